//! Runs the contractors that pay on this model.

use std::fmt;

use super::payoff::{Payoff, gain};
use super::{BoxedContractor, Context, Contractor};
use crate::domain::{Cell, Empty, IntervalDomain};

/// The nodes that a refutation is taken to save.
const WORTH: f64 = 4.0;
/// A round that gains this much does better than a bisection, and is followed by another.
const PROGRESS: f64 = 0.5;
const MAX_ROUNDS: usize = 200;

/// A cheap contractor that always runs, and costly ones that run as often as they pay.
///
/// It weighs what each step takes off the box against the work that the step [counts](Context::spend), never
/// against the clock. One that falls short is backed off from, and tried again now and then. The steps run
/// in the order of their yield so far, and start over as long as they do better than a bisection would.
///
/// ```
/// use boxset::contract::{Newton, Propagation, Schedule, Shaving};
/// use boxset::{F64, Model, Solver};
///
/// let model: Model = "variables x in [-9,9]; y; constraints x^2 + y^2 = 25; x*y = 12; end".parse()?;
/// let solver = Solver::<F64>::new(&model).contractor(|system| {
///     let hc4 = Propagation::hc4(system);
///     Schedule::new(hc4.clone()).with(Shaving::new(system, hc4)).with(Newton::new(system))
/// });
/// assert_eq!(solver.solve()?.boxes().len(), 4);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Schedule<'a, I, C> {
    base: C,
    steps: Vec<(BoxedContractor<'a, I>, Payoff)>,
    before_round: Vec<I>,
    before_step: Vec<I>,
}

impl<'a, I: IntervalDomain, C: Contractor<I>> Schedule<'a, I, C> {
    /// `base` runs first, and after each step that narrows the box.
    pub fn new(base: C) -> Self {
        Self { base, steps: vec![], before_round: vec![], before_step: vec![] }
    }

    /// Adds a step, which is first tried after the others. It may be skipped, so it must not be the only one to enforce a constraint.
    #[must_use]
    pub fn with(mut self, step: impl Contractor<I> + Send + 'a) -> Self {
        self.steps.push((step.boxed(), Payoff::default()));
        self
    }

    /// Runs the steps that are due, best first, until they have made progress. Returns whether they did.
    fn round(&mut self, cell: &mut Cell<I>, cx: &mut Context<I>) -> Result<bool, Empty> {
        self.steps.sort_by(|(_, a), (_, b)| b.rate().total_cmp(&a.rate()));
        cell.variables().clone_into(&mut self.before_round);
        for (step, payoff) in &mut self.steps {
            if cx.suggests_proof || cx.is_stopped() {
                break;
            } else if !payoff.is_due(cx) {
                continue;
            }
            cell.variables().clone_into(&mut self.before_step);
            let start = cx.statistics.work;
            let result = cx.apply(step, cell).and_then(|()| cx.apply(&mut self.base, cell));
            let gained = if result.is_ok() { gain(&self.before_step, cell.variables()) } else { 1.0 };
            payoff.record(gained, cx.statistics.work - start, WORTH, 1, cx);
            result?;
            if gain(&self.before_round, cell.variables()) >= PROGRESS {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

impl<I: IntervalDomain, C: Contractor<I>> Contractor<I> for Schedule<'_, I, C> {
    fn contract(&mut self, cell: &mut Cell<I>, cx: &mut Context<I>) -> Result<(), Empty> {
        cx.apply(&mut self.base, cell)?;
        for _ in 0..MAX_ROUNDS {
            if !self.round(cell, cx)? {
                break;
            }
        }
        Ok(())
    }

    fn holds(&mut self, x: &[I]) -> bool {
        self.base.holds(x)
    }

    fn is_combinator(&self) -> bool {
        true
    }
}

impl<I: IntervalDomain, C: fmt::Debug> fmt::Debug for Schedule<'_, I, C> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let steps: Vec<_> = self.steps.iter().map(|(step, _)| step.name()).collect();
        f.debug_struct("Schedule").field("base", &self.base).field("steps", &steps).finish_non_exhaustive()
    }
}
