//! Where a box is split in an optimisation.

use super::{Epigraph, RelaxedSolution};
use crate::contract::Context;
use crate::domain::{Cell, IntervalDomain, Tools, outward};
use crate::split::Split;
use crate::tape::{Impact, System};

/// The weight of a variable's smear, beside that of its blame.
const SMEAR: f64 = 0.1;
/// The weight of an integer variable's distance from a whole number.
const FRACTION: f64 = 4.0;
/// A score that outweighs all of those.
const DECISIVE: f64 = 10.0;
/// A domain of less relative width is split only if no other can be.
const THIN: f64 = 1e-11;
/// A cut lies this share of the way from the middle to the solution of the relaxation.
const PULL: f64 = 0.3;
/// An integer variable this far from a whole number is fractional.
const FRACTIONAL: f64 = 1e-4;
/// A domain whose ends differ in size by this factor is cut at their geometric mean.
const FAR_APART: f64 = 1e4;

/// A [splitting strategy](crate::split::SplitStrategy) that sees the solution of the relaxation. The law is the same:
/// every solution in the box lies in one of the children. Where it declines, the built-in one is asked.
///
/// ```
/// use boxset::contract::Context;
/// use boxset::domain::Cell;
/// use boxset::split::Split;
/// use boxset::tasks::optimize::{Branching, RelaxedSolution};
/// use boxset::{F64, Model, Solver};
///
/// /// Bisects the variable that is most to blame.
/// struct MostBlame;
///
/// impl Branching<F64> for MostBlame {
///     fn branch(&mut self, cell: &mut Cell<F64>, relaxed: Option<&RelaxedSolution>, cx: &mut Context<F64>) -> Option<Split<F64>> {
///         let blame = &relaxed?.blame;
///         let splittable = (0..blame.len()).filter(|&v| blame[v] > 0.0 && cx.is_splittable(cell, v));
///         Split::bisect(cell, splittable.max_by(|&a, &b| blame[a].total_cmp(&blame[b]))?)
///     }
/// }
///
/// let model: Model = "variables x in [-3,3]; y in [-3,3]; minimize x*y; constraints x^2 + y^2 <= 2; end".parse()?;
/// let [lower, upper] = Solver::<F64>::new(&model).branching(|_| MostBlame).optimize()?.objective();
/// assert!(lower <= -1.0 && -1.0 <= upper && upper - lower < 1e-5);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub trait Branching<I: IntervalDomain> {
    /// A split of one of the model's variables. The search dives into the child that is nearest to the split's
    /// [`aim`](Split::aim), or else to the relaxed solution.
    fn branch(
        &mut self,
        cell: &mut Cell<I>,
        relaxed: Option<&RelaxedSolution>,
        cx: &mut Context<I>,
    ) -> Option<Split<I>>;
}

/// A branching rule chosen at run time.
pub type BoxedBranching<'a, I> = Box<dyn Branching<I> + Send + 'a>;

/// Splits the variable that is most to blame for the error of the relaxation (Tawarmalani and Sahinidis 2004), or a
/// fractional integer. The smear counts a little too, and alone where there is no relaxation.
#[derive(Clone, Debug)]
pub struct ViolationTransfer<I> {
    system: System<I>,
    impact: Impact<I>,
}

impl<I: IntervalDomain> ViolationTransfer<I> {
    /// The rule for a problem.
    pub fn new(problem: &Epigraph<I>) -> Self {
        Self { system: problem.system().clone(), impact: Impact::new(problem.system()) }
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

impl<I: IntervalDomain> Branching<I> for ViolationTransfer<I> {
    fn branch(
        &mut self,
        cell: &mut Cell<I>,
        relaxed: Option<&RelaxedSolution>,
        cx: &mut Context<I>,
    ) -> Option<Split<I>> {
        let n = cell.variables().len() - 1;
        let mut scores = relaxed.map_or_else(|| vec![0.0; n], |relaxed| relaxed.blame.clone());
        cx.spend(self.impact.cost());
        let smears = &self.impact.measure(cell)[..n];
        let total = smears.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        for (variable, score) in scores.iter_mut().enumerate() {
            let domain = &self.system.domains()[variable];
            let at = relaxed.map_or(0.0, |relaxed| relaxed.point[variable]);
            let fraction = (at - at.round()).abs();
            if domain.is_discrete || relaxed.is_none_or(|relaxed| relaxed.is_nonlinear[variable]) {
                *score += SMEAR * smears[variable] / total;
            }
            if domain.is_integer && fraction > FRACTIONAL {
                *score += FRACTION * fraction;
            }
            // The relaxation is exact in a linear variable, with bounds or without.
            let is_exact = relaxed.is_some_and(|relaxed| !relaxed.is_nonlinear[variable])
                && cell[n].to_f64()[0].is_finite();
            if !cell[variable].is_bounded() && !is_exact {
                // Of the unbounded ones, that which is least far out.
                *score = DECISIVE + 1.0 / (1.0 + outward(&cell[variable]).mig());
            } else if cell[variable].size() < THIN * cell[variable].magnitude() && !domain.is_discrete {
                *score -= DECISIVE;
            }
        }
        let by_score = |&a: &usize, &b: &usize| {
            scores[a].total_cmp(&scores[b]).then(cell[a].size().total_cmp(&cell[b].size()))
        };
        let variable = (0..n).filter(|&variable| cx.is_splittable(cell, variable)).max_by(by_score)?;
        let cut = self.cut(variable, &cell[variable], relaxed.map(|relaxed| relaxed.point[variable]));
        cut.and_then(|cut| Split::at(cell, variable, cell[variable].number(cut)))
            .or_else(|| Split::bisect(cell, variable))
    }
}
