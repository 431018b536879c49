//! Guesses at roots, by Newton's method from scattered points. Only a proof makes a guess count.

use super::branin::BraninCurves;
use super::equations::{Compiled, Equations};
use super::newton::{MAX_LOCAL_STEPS, damped_newton};
use crate::domain::{IntervalDomain, Random, Tools};
use crate::tape::System;
use crate::work::Meter;

/// A larger system gets no guesses, since each step inverts a dense matrix.
const MAX_UNKNOWNS: usize = 200;
/// The most steps from a point that may be far from any root.
const MAX_STEPS: usize = 60;
/// The decades of the starting values: what quantities in ordinary units take.
const DECADES: [f64; 2] = [-3.0, 4.0];

#[derive(Debug)]
pub struct ScatteredNewton<I: IntervalDomain> {
    equations: Compiled<I>,
    random: Random,
    curves: BraninCurves,
    /// How much more work the curves have had than the fresh starts.
    lead_of_curves: i64,
}

impl<I: IntervalDomain> ScatteredNewton<I> {
    /// For a system of continuous variables, with no more equations than those.
    pub fn new(system: &System<I>) -> Option<Self> {
        let is_continuous = system.domains().iter().all(|domain| !domain.is_discrete);
        let equations = system.equations();
        (is_continuous && (1..=system.dimension().min(MAX_UNKNOWNS)).contains(&equations.len())).then(|| {
            Self {
                equations: Compiled::new(system),
                random: Random::default(),
                curves: BraninCurves::default(),
                lead_of_curves: 0,
            }
        })
    }

    /// The variables that the last guess was solved for, in increasing order.
    pub fn unknowns(&self) -> &[usize] {
        self.equations.unknowns()
    }

    /// The point to which the iteration converges from a likely one of a wide box, if it does. Half of the work goes
    /// to the [`BraninCurves`] from the roots so far.
    pub fn guess(&mut self, x: &[I], meter: &mut Meter) -> Option<Vec<I>> {
        let before = meter.work();
        let follows_a_curve = !self.curves.is_empty() && self.lead_of_curves <= 0;
        let point = match follows_a_curve {
            true => self.curves.follow_one(&mut self.equations, &mut self.random, meter),
            false => self.guess_afresh(x, meter),
        };
        let work = (meter.work() - before) as i64;
        self.lead_of_curves = (self.lead_of_curves + if follows_a_curve { work } else { -work }).max(0);
        Some(self.equations.as_box(&point?))
    }

    fn guess_afresh(&mut self, x: &[I], meter: &mut Meter) -> Option<Vec<f64>> {
        let start = likely_point(&mut self.random, &Vec::from_iter(x.iter().map(I::to_f64)));
        let point = damped_newton(&mut self.equations, start, MAX_STEPS, meter)?;
        if point.len() == self.unknowns().len() {
            self.curves.note(&point);
        }
        Some(point)
    }

    /// As [`guess`](Self::guess), from any point of a narrow box, if the iteration ends in that box.
    pub fn guess_within(&mut self, x: &[I], meter: &mut Meter) -> Option<Vec<I>> {
        let sides = Vec::from_iter(x.iter().map(I::to_f64));
        let start = match x.iter().all(I::is_bounded) {
            true => sides.iter().map(|[lo, hi]| lo + (hi - lo) * self.random.uniform()).collect(),
            false => likely_point(&mut self.random, &sides),
        };
        let steps = if self.equations.system().freedom() == 0 { MAX_LOCAL_STEPS } else { MAX_STEPS };
        let point = damped_newton(&mut self.equations, start, steps, meter)?;
        let point = self.equations.as_box(&point);
        point.iter().zip(x).all(|(value, side)| value.meets(side)).then_some(point)
    }
}

/// Half of the starts are positive, as most quantities are. The magnitudes scatter about one of their own,
/// from not at all to widely.
fn likely_point(random: &mut Random, x: &[[f64; 2]]) -> Vec<f64> {
    let [least, most] = DECADES;
    let negative_share = if random.uniform() < 0.5 { 0.0 } else { 0.5 };
    let centre = if random.uniform() < 0.5 { -0.5 } else { least + (most - least) * random.uniform() };
    let scatter = random.uniform();
    let mut value = |x: &[f64; 2]| {
        let own = least + (most - least) * random.uniform();
        let decade = if random.uniform() < scatter * scatter { own } else { centre + random.uniform() - 0.5 };
        let size = pxfm::f_exp10(decade);
        let value = if random.uniform() < negative_share { -size } else { size };
        match *x {
            [lo, hi] if lo < value && value < hi => value,
            [lo, hi] if hi - lo < 2.0 * size => lo + (hi - lo) * random.uniform(),
            [lo, hi] => {
                if value <= lo {
                    lo + size
                } else {
                    hi - size
                }
            }
        }
    };
    x.iter().map(&mut value).collect()
}
