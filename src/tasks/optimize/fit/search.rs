//! The search for a better fit.

use std::sync::Arc;

use super::LeastSquares;
use crate::contract::Context;
use crate::contract::bound::Stationary;
use crate::domain::IntervalDomain;
use crate::local::{GaussNewton, scatter};
use crate::tasks::optimize::{LocalMinimum, LocalSearch, PointProver, UpperBounding};

/// The share of the work that descents which bring nothing get.
const SHARE: f64 = 0.1;
/// The same while no feasible point is known.
const SHARE_WITHOUT_POINT: f64 = 0.5;
/// A value that is better by less than this share is the same minimum again.
const LEAST_GAIN: f64 = 1e-10;

/// Descends by Levenberg and Marquardt's method in the nonlinear variables, with the best linear ones at each step
/// (Golub and Pereyra 1973). It heeds only the bounds, so a [`LocalSearch`] helps where there are other constraints.
#[derive(Clone, Debug)]
pub struct VariableProjection {
    method: GaussNewton,
    general: LocalSearch,
    is_constrained: bool,
    descents: u32,
    work_on_failed_descents: u64,
}

impl VariableProjection {
    /// The search for a fit.
    pub fn new(fit: &LeastSquares) -> Self {
        Self {
            method: GaussNewton::new(Arc::clone(&fit.squares), &fit.domains),
            general: LocalSearch::new(),
            is_constrained: fit.is_constrained,
            descents: 0,
            work_on_failed_descents: 0,
        }
    }

    fn descend<I: IntervalDomain>(
        &mut self,
        x: &[I],
        guess: &[f64],
        prover: &mut PointProver<'_, I>,
        cx: &mut Context<I>,
    ) -> Option<LocalMinimum> {
        let upper = prover.upper();
        let share = if upper.is_finite() { SHARE } else { SHARE_WITHOUT_POINT };
        if self.work_on_failed_descents as f64 > share * cx.work() as f64 {
            return None;
        }
        let start = cx.work();
        self.descents += 1;
        // The bound tends to point to corners, so every other start is anywhere in the box.
        let mut point =
            if self.descents.is_multiple_of(2) { scatter(x, self.descents) } else { guess.to_vec() };
        let is_better = cx.book("variable projection", |cx| {
            let value = self.method.descend(&mut point, upper, cx);
            value.is_some_and(|value| value + LEAST_GAIN * value.abs() < upper)
                && prover.prove_near(&point, cx)
        });
        self.work_on_failed_descents += if is_better { 0 } else { cx.work() - start };
        is_better.then(|| LocalMinimum(Stationary { point, multipliers: [(0, 1.0)].into_iter().collect() }))
    }
}

impl<I: IntervalDomain> UpperBounding<I> for VariableProjection {
    fn search(
        &mut self,
        x: &[I],
        guess: &[f64],
        prover: &mut PointProver<'_, I>,
        cx: &mut Context<I>,
    ) -> Option<LocalMinimum> {
        let found = self.descend(x, guess, prover, cx);
        if self.is_constrained { self.general.search(x, guess, prover, cx) } else { found }
    }

    fn last_search(
        &mut self,
        x: &[I],
        guess: &[f64],
        prover: &mut PointProver<'_, I>,
        cx: &mut Context<I>,
    ) -> Option<LocalMinimum> {
        self.general.last_search(x, guess, prover, cx)
    }
}
