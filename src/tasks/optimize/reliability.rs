//! Branching on the integer whose rounding raises the bound most.

use super::{Branching, Epigraph, RelaxedSolution, ViolationTransfer};
use crate::contract::Context;
use crate::contract::bound::score;
use crate::domain::{Cell, IntervalDomain, Tools};
use crate::split::Split;

/// The dive rounds up from this fraction on: a variable that is switched on tends to settle others.
const UPWARD: f64 = 0.3;

/// Splits the fractional integer with the greatest product of its two [rises](RelaxedSolution::rises) (Achterberg, Koch
/// and Martin 2005). Where no rounding raises the bound, it is [`ViolationTransfer`].
#[derive(Clone, Debug)]
pub struct ReliabilityBranching<I> {
    otherwise: ViolationTransfer<I>,
}

impl<I: IntervalDomain> ReliabilityBranching<I> {
    /// The rule for a problem.
    pub fn new(problem: &Epigraph<I>) -> Self {
        Self { otherwise: ViolationTransfer::new(problem) }
    }
}

impl<I: IntervalDomain> Branching<I> for ReliabilityBranching<I> {
    fn branch(
        &mut self,
        cell: &mut Cell<I>,
        relaxed: Option<&RelaxedSolution>,
        cx: &mut Context<I>,
    ) -> Option<Split<I>> {
        let on_integer = relaxed.and_then(|RelaxedSolution { point, rises, .. }| {
            let is_candidate = |&v: &usize| {
                score(rises[v]) > 0.0
                    && cell[v].between(point[v].floor(), point[v].ceil()).is_subset(&cell[v])
            };
            let better = |&a: &usize, &b: &usize| score(rises[a]).total_cmp(&score(rises[b]));
            let variable = (0..rises.len()).filter(is_candidate).max_by(better)?;
            let at = point[variable];
            Some(
                Split::at(cell, variable, cell[variable].number(at.floor() + 0.5))?
                    .toward((at - UPWARD).ceil()),
            )
        });
        on_integer.or_else(|| self.otherwise.branch(cell, relaxed, cx))
    }
}
