//! Runs the contractors that pay on this model.

use std::fmt;

use super::payoff::{Payoff, REFUTED, Terms, Trial, gain};
use super::{BoxedContractor, Context, Contractor};
use crate::domain::{Cell, Empty, IntervalDomain, SharedSort};

/// A refutation is taken to save four nodes, and each step has an allowance of its own.
const TERMS: Terms = Terms { worth: 4.0, peers: 1 };
/// A round that gains this much does better than a bisection, and is followed by another.
const PROGRESS: f64 = 0.5;
/// Rounds that converge only linearly could go on to the limit of the precision.
const MAX_ROUNDS: usize = 200;

/// A step of the [standard](Schedule::standard) schedule, by name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum StandardStep {
    /// The [`UnionFilter`](super::UnionFilter).
    Unions,
    /// Interval [`Newton`](super::Newton).
    Newton,
    /// The relaxation by [affine forms](super::Forms::Affine).
    AffineRelaxation,
    /// Vectorised [`Shaving`](super::Shaving).
    Shaving,
    /// The relaxation by [Taylor forms](super::Forms::Taylor).
    TaylorRelaxation,
    /// The [`Monotonicity`](super::Monotonicity) of inequalities.
    Monotonicity,
    /// [`TaylorModels`](super::TaylorModels).
    TaylorModels,
    /// [`PointsOfEquality`](super::PointsOfEquality).
    PointsOfEquality,
    /// [`Divisibility`](super::Divisibility).
    Divisibility,
    /// [`Rescaling`](super::Rescaling).
    Rescaling,
}

/// A cheap contractor that always runs, and costly ones that run as often as they pay.
///
/// It weighs what each step takes off the box against the work that the step [counts](Context::spend), never
/// against the clock. One that falls short is backed off from, and tried again now and then. The steps run
/// in the order of their yield so far, and start over as long as they do better than a bisection would.
///
/// To try a step of your own, add it to the [standard](Self::standard) schedule. Do not make that the base of another:
/// the whole of it would then run again after your step, and your step would get the credit.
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
    steps: Vec<Step<'a, I>>,
    deferred: Vec<Deferred<'a, I>>,
    /// The steps that run after the rounds, on every box.
    last: Vec<(BoxedContractor<'a, I>, Option<StandardStep>)>,
    before_round: Vec<I>,
    before_step: Vec<I>,
}

/// A step that is not built yet.
struct Deferred<'a, I> {
    /// The work of the search at which it is due.
    work: u64,
    build: Box<dyn FnOnce() -> Option<BoxedContractor<'a, I>> + Send + 'a>,
    name: Option<StandardStep>,
}

struct Step<'a, I> {
    contractor: BoxedContractor<'a, I>,
    payoff: Payoff,
    name: Option<StandardStep>,
}

impl<'a, I: IntervalDomain, C: Contractor<I>> Schedule<'a, I, C> {
    /// `base` runs first, and after each step that narrows the box.
    pub fn new(base: C) -> Self {
        Self {
            base,
            steps: vec![],
            deferred: vec![],
            last: vec![],
            before_round: vec![],
            before_step: vec![],
        }
    }

    /// Adds a step, which is first tried after the others. It may be skipped, so it must not be the only one to
    /// enforce a constraint.
    ///
    /// The step costs just the work that it counts. One that counts none and narrows nothing leaves the search as it was.
    #[must_use]
    pub fn with(self, step: impl Contractor<I> + Send + 'a) -> Self {
        self.with_named(None, step.boxed())
    }

    /// Adds a step that is built when it is first due: once the search has done `work`. A small search so spends nothing
    /// on building it. `build` gives `None` if the step turns out not to apply.
    #[must_use]
    pub fn with_deferred<S: Contractor<I> + Send + 'a>(
        self,
        work: u64,
        build: impl FnOnce() -> Option<S> + Send + 'a,
    ) -> Self {
        self.with_named_deferred(None, work, build)
    }

    /// Adds a step that is never skipped. It runs once on each box, after the others, and must limit its own work.
    ///
    /// That suits a step that seldom acts, but without which the search would not end.
    #[must_use]
    pub fn finally(self, step: impl Contractor<I> + Send + 'a) -> Self {
        self.finally_named(None, step.boxed())
    }

    /// Takes a step out of the [standard](Self::standard) schedule. Steps that you added stay.
    #[must_use]
    pub fn without(mut self, step: StandardStep) -> Self {
        self.steps.retain(|other| other.name != Some(step));
        self.deferred.retain(|other| other.name != Some(step));
        self.last.retain(|(_, name)| *name != Some(step));
        self
    }

    pub(super) fn finally_named(mut self, name: Option<StandardStep>, step: BoxedContractor<'a, I>) -> Self {
        self.last.push((step, name));
        self
    }

    pub(super) fn with_named(
        mut self,
        name: Option<StandardStep>,
        contractor: BoxedContractor<'a, I>,
    ) -> Self {
        self.steps.push(Step { contractor, payoff: Payoff::default(), name });
        self
    }

    pub(super) fn with_named_deferred<S: Contractor<I> + Send + 'a>(
        mut self,
        name: Option<StandardStep>,
        work: u64,
        build: impl FnOnce() -> Option<S> + Send + 'a,
    ) -> Self {
        self.deferred.push(Deferred { work, build: Box::new(|| build().map(Contractor::boxed)), name });
        self
    }

    fn rounds(&mut self, cell: &mut Cell<I>, cx: &mut Context<I>) -> Result<(), Empty> {
        for Deferred { build, name, .. } in self.deferred.extract_if(.., |step| step.work <= cx.work()) {
            self.steps.extend(build().map(|contractor| Step { contractor, payoff: Payoff::default(), name }));
        }
        cx.apply(&mut self.base, cell)?;
        for _ in 0..MAX_ROUNDS {
            if !self.round(cell, cx)? {
                break;
            }
        }
        self.last.iter_mut().try_for_each(|(step, _)| cx.apply_at_cost(0, step, cell))
    }

    /// Runs the steps that are due, best first, until they have made progress. Returns whether they did.
    fn round(&mut self, cell: &mut Cell<I>, cx: &mut Context<I>) -> Result<bool, Empty> {
        self.steps.order_by(|a, b| b.payoff.rate().total_cmp(&a.payoff.rate()));
        cell.variables().clone_into(&mut self.before_round);
        for Step { contractor, payoff, .. } in &mut self.steps {
            if cx.suggests_proof || cx.is_stopped() {
                break;
            } else if !payoff.is_due(cx) {
                continue;
            }
            cell.variables().clone_into(&mut self.before_step);
            let start = cx.statistics.work;
            let result = cx.apply_at_cost(0, contractor, cell).and_then(|()| {
                let is_same = |(new, old): (&I, &I)| old.is_subset(new);
                let was_idle =
                    cx.work() == start && cell.variables().iter().zip(&self.before_step).all(is_same);
                if was_idle { Ok(()) } else { cx.apply(&mut self.base, cell) }
            });
            let gained = if result.is_ok() { gain(&self.before_step, cell.variables()) } else { REFUTED };
            payoff.record(Trial { gain: gained, work: cx.statistics.work - start }, TERMS, cx);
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
        cx.begin_unmarked_node();
        // An earlier suggestion may be about another box, and must not end the rounds on this one.
        let was_suggested = std::mem::take(&mut cx.suggests_proof);
        let result = self.rounds(cell, cx);
        cx.suggests_proof |= was_suggested;
        result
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
        let steps: Vec<_> = self.steps.iter().map(|step| step.contractor.name()).collect();
        f.debug_struct("Schedule").field("base", &self.base).field("steps", &steps).finish_non_exhaustive()
    }
}
