//! Whether a model has a solution.

mod emptiness;
mod proof;
mod run;

use std::time::Instant;

pub(super) use emptiness::EmptinessCheck;
pub use proof::{Proof, Verdict};
pub(super) use run::Decider;

use super::{Outcome, Solver};
use crate::domain::{FloatMode, IntervalDomain};
use crate::model::ModelError;
use crate::prove::Witness;

/// Whether there is a solution. The first two are proven.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Answer {
    /// There is one: the [witness](Decision::witness).
    Satisfiable,
    /// There is none.
    Unsatisfiable,
    /// Neither is known.
    Open,
}

/// What [`Solver::decide`] has shown. With interval constants, an answer holds for each of their values.
#[derive(Clone, Debug)]
pub struct Decision<I> {
    pub(super) witness: Option<Witness<I>>,
    outcome: Outcome<I>,
}

impl<I> Decision<I> {
    /// Whether there is a solution.
    pub fn answer(&self) -> Answer {
        match (&self.witness, self.outcome.boxes()) {
            (Some(_), _) => Answer::Satisfiable,
            (None, []) => Answer::Unsatisfiable,
            (None, _) => Answer::Open,
        }
    }

    /// The solution that was found.
    pub fn witness(&self) -> Option<&Witness<I>> {
        self.witness.as_ref()
    }

    /// How the search went. If the answer is open, its boxes cover every solution; otherwise it is complete, and has none.
    pub fn outcome(&self) -> &Outcome<I> {
        &self.outcome
    }

    /// The same, by value.
    pub fn into_outcome(self) -> Outcome<I> {
        self.outcome
    }
}

impl<I: IntervalDomain> Solver<'_, I> {
    /// Decides whether the constraints have a solution. It refines until it knows or a limit stops it, and stops at the
    /// first witness. Unless they are set, there is no tolerance, the order is [`Outward`](crate::engine::Outward),
    /// and the limit on boxes is 100,000.
    ///
    /// ```
    /// use boxset::search::Answer;
    /// use boxset::{F64, Model, Solver};
    ///
    /// let model: Model = "variables x; y; constraints 3*x = 1; x*y > 1; y < 5; end".parse()?;
    /// let decision = Solver::<F64>::new(&model).decide()?;
    /// assert_eq!(decision.answer(), Answer::Satisfiable);
    /// assert_eq!(decision.witness().unwrap().values()[0], Some("1/3".parse()?));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If the model has a mistake.
    pub fn decide(&self) -> Result<Decision<I>, ModelError> {
        self.decide_within(u64::MAX, Instant::now())
    }

    /// As [`decide`](Self::decide), with about this much work at most, and with the time limit counted from `start`.
    pub(crate) fn decide_within(&self, work: u64, start: Instant) -> Result<Decision<I>, ModelError> {
        let _mode = FloatMode::standard();
        let _stop = self.settings.limits.stop_scope(start);
        let mut solver = self.without_goal();
        if solver.model.has_universal() {
            return solver.decide_quantified(work, start);
        } else if solver.model.shown_names().count() == 0 && solver.model.names().len() > 0 {
            solver = solver.about(solver.model.taken_apart()?);
        }
        let mut decider = Decider::new(&solver, &solver.compile()?, start);
        decider.run(work);
        Ok(decider.finish())
    }
}
