//! Where a box is split in an optimisation.

use crate::contract::Context;
use crate::contract::bound::Relaxation;
use crate::domain::{Cell, IntervalDomain, Tools, outward};
use crate::split::Split;
use crate::tape::{Impact, System};

/// The weight of the smears, beside that of the blame.
const SMEAR: f64 = 0.1;
/// That of the distance of an integer from a whole number.
const FRACTION: f64 = 4.0;
/// A domain of less relative width is split only if no other can be.
const THIN: f64 = 1e-11;
/// A cut lies this share of the way from the middle to the solution of the relaxation.
const PULL: f64 = 0.3;
/// An integer this far from a whole number is fractional.
const FRACTIONAL: f64 = 1e-4;
/// A domain with ends so many times apart in size is cut at their geometric mean.
const FAR_APART: f64 = 1e4;

/// Splits the variable that is most to blame for the error of the relaxation. Its smear counts a little too, and alone
/// where there is no relaxation.
#[derive(Clone, Debug)]
pub struct Branching<I> {
    system: System<I>,
    impact: Impact<I>,
}

impl<I: IntervalDomain> Branching<I> {
    pub fn new(system: &System<I>) -> Self {
        Self { system: system.clone(), impact: Impact::new(system) }
    }

    pub fn split(
        &mut self,
        cell: &Cell<I>,
        relaxation: &Relaxation,
        cx: &mut Context<I>,
    ) -> Option<Split<I>> {
        let n = cell.variables().len() - 1;
        let point = relaxation.relaxed().map(|relaxed| &relaxed.point[..n]);
        let mut scores = relaxation.blame().unwrap_or_else(|| vec![0.0; n]);
        cx.spend(self.impact.cost());
        let smears = &self.impact.measure(cell)[..n];
        let total = smears.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        for (variable, score) in scores.iter_mut().enumerate() {
            let fraction = point.map_or(0.0, |point| (point[variable] - point[variable].round()).abs());
            if relaxation.is_nonlinear(variable)
                || point.is_none()
                || self.system.domains()[variable].is_discrete
            {
                *score += SMEAR * smears[variable] / total;
            }
            if self.system.domains()[variable].is_integer && fraction > FRACTIONAL {
                *score += FRACTION * fraction;
            }
            if !cell[variable].is_bounded() {
                // Of the unbounded ones, that which is least far out.
                *score = 10.0 + 1.0 / (1.0 + outward(&cell[variable]).mig());
            } else if cell[variable].size() < THIN * cell[variable].magnitude()
                && !self.system.domains()[variable].is_discrete
            {
                *score -= 10.0;
            }
        }
        let by_score = |&a: &usize, &b: &usize| {
            scores[a].total_cmp(&scores[b]).then(cell[a].size().total_cmp(&cell[b].size()))
        };
        let variable = (0..n).filter(|&variable| cx.is_splittable(cell, variable)).max_by(by_score)?;
        let cut = self.cut(variable, &cell[variable], point.map(|point| point[variable]));
        cut.and_then(|cut| Split::at(cell, variable, cell[variable].number(cut)))
            .or_else(|| Split::bisect(cell, variable))
    }

    fn cut(&self, variable: usize, x: &I, relaxed: Option<f64>) -> Option<f64> {
        let x = Some(outward(x)).filter(IntervalDomain::is_bounded)?;
        let near = x.mig().max(1.0);
        if x.mag() > FAR_APART * near {
            return Some((near.sqrt() * x.mag().sqrt()).copysign(x.mid()));
        }
        let at = relaxed?;
        match self.system.domains()[variable].is_integer && (at - at.round()).abs() > FRACTIONAL {
            true => Some(at),
            false => Some(x.mid() + PULL * (at - x.mid())),
        }
    }
}
