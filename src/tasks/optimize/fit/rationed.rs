//! The general parts beside those of a fit, on a share of the work.

use super::LeastSquares;
use crate::contract::{Context, Contractor};
use crate::domain::{Cell, Empty, IntervalDomain};
use crate::prove::is_bounded;
use crate::tasks::optimize::{LocalMinimum, LowerBounding};

/// The share of the work that a rationed part gets.
const SHARE: f64 = 0.05;
/// The same where there are constraints, of which the parts of a fit know nothing.
const SHARE_IF_CONSTRAINED: f64 = 0.4;
/// A first turn of a lower bound is expected to cost this many evaluations of the objective for each row: its linear
/// program has several columns and constraints for each.
const EVALUATIONS_PER_ROW: u64 = 20;

/// A contractor or a lower bound whose turns keep to a share of the work. On a fit, the
/// general ones cost far more than the [bound](super::GaussNewtonBound), and seldom add to it.
///
/// A contractor also gets each box that is unbounded, has a discrete variable or cannot be split, and its refutations are
/// free. Those of a lower bound are free where there are constraints. It gives no guess and no relaxed solution.
#[derive(Clone, Debug)]
pub struct Rationed<P> {
    part: P,
    is_constrained: bool,
    has_discrete: bool,
    /// The work of the turns that count.
    spent: u64,
    /// What a lower bound counts as spent before its first turn.
    deposit: u64,
}

impl<P> Rationed<P> {
    /// `part`, beside the parts of `fit`.
    pub fn new(part: P, fit: &LeastSquares) -> Self {
        let deposit = EVALUATIONS_PER_ROW * fit.cost * fit.rows() as u64;
        Self { part, is_constrained: fit.is_constrained, has_discrete: fit.has_discrete, spent: 0, deposit }
    }

    fn is_due(&self, deposit: u64, work: u64) -> bool {
        let share = if self.is_constrained { SHARE_IF_CONSTRAINED } else { SHARE };
        self.spent.max(deposit) as f64 <= share * work as f64
    }

    /// Counts the work of a turn. That of a refutation may be free.
    fn charge(
        &mut self,
        work: u64,
        result: Result<(), Empty>,
        is_refutation_free: bool,
    ) -> Result<(), Empty> {
        self.spent += if result.is_err() && is_refutation_free { 0 } else { work };
        result
    }
}

impl<I: IntervalDomain, P: Contractor<I>> Contractor<I> for Rationed<P> {
    fn contract(&mut self, cell: &mut Cell<I>, cx: &mut Context<I>) -> Result<(), Empty> {
        let (sides, start) = (cell.variables(), cx.work());
        if self.has_discrete || !is_bounded(&sides[..sides.len() - 1]) || !cx.has_splittable(cell) {
            return cx.apply(&mut self.part, cell);
        } else if !self.is_due(0, start) {
            return Ok(());
        }
        let result = cx.apply(&mut self.part, cell);
        self.charge(cx.work() - start, result, true)
    }

    fn is_combinator(&self) -> bool {
        true
    }
}

impl<I: IntervalDomain, P: LowerBounding<I>> LowerBounding<I> for Rationed<P> {
    fn bound(&mut self, cell: &mut Cell<I>, cx: &mut Context<I>) -> Result<(), Empty> {
        let start = cx.work();
        if !self.is_due(self.deposit, start) {
            return Ok(());
        }
        let result = self.part.bound(cell, cx);
        self.charge(cx.work() - start, result, self.is_constrained)
    }

    fn note_best(&mut self, minimum: Option<&LocalMinimum>) {
        self.part.note_best(minimum);
    }
}
