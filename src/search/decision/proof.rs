//! Whether a model's claim is true.

use std::time::Instant;

use super::{Answer, Decision};
use crate::domain::{FloatMode, IntervalDomain};
use crate::model::ModelError;
use crate::prove::Witness;
use crate::search::{Outcome, Solver};
use crate::work::Meter;

/// The work for showing that the hypotheses of a proven claim have no solution, beyond a quarter of that of the proof.
const FOR_VACUITY: u64 = 1 << 21;

/// Whether a claim is true. The first two are proven.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Verdict {
    /// It holds at each solution of the constraints.
    Proven,
    /// It fails at the [counterexample](Proof::counterexample).
    Refuted,
    /// Neither is known.
    Open,
}

impl Verdict {
    /// Its name in the JSON result, such as `proven`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Proven => "proven",
            Self::Refuted => "refuted",
            Self::Open => "open",
        }
    }
}

/// What [`Solver::prove`] has shown. With interval constants, a verdict holds for each of their values.
#[derive(Clone, Debug)]
pub struct Proof<I> {
    /// Whether there is a counterexample.
    decision: Decision<I>,
    is_vacuous: bool,
    is_undefined: bool,
}

impl<I> Proof<I> {
    /// Whether the claim is true.
    pub fn verdict(&self) -> Verdict {
        match self.decision.answer() {
            Answer::Unsatisfiable => Verdict::Proven,
            Answer::Satisfiable => Verdict::Refuted,
            Answer::Open => Verdict::Open,
        }
    }

    /// A point that satisfies the constraints, and at which the claim fails.
    pub fn counterexample(&self) -> Option<&Witness<I>> {
        self.decision.witness()
    }

    /// Whether the claim is proven, and so is that no point satisfies the constraints. Any claim would then be true.
    pub fn is_vacuous(&self) -> bool {
        self.is_vacuous
    }

    /// Whether the claim fails at the counterexample only because a part of it has no value there.
    pub fn is_undefined(&self) -> bool {
        self.is_undefined
    }

    /// How the search went. If the verdict is open, its boxes cover every counterexample; otherwise it has none.
    pub fn outcome(&self) -> &Outcome<I> {
        self.decision.outcome()
    }

    /// The same, by value.
    pub fn into_outcome(self) -> Outcome<I> {
        self.decision.into_outcome()
    }
}

#[cfg(feature = "report")]
impl<I: IntervalDomain> Proof<I> {
    /// The box of the counterexample, as an answer for this model shows it.
    pub(crate) fn shown_counterexample(&self, model: &crate::Model) -> Option<crate::search::Found<I>> {
        let shown: Vec<_> = model.variables().filter(|v| v.column().is_some()).map(|v| v.index()).collect();
        let names = model.shown_names().map(String::from).collect();
        Some(crate::search::optimum::best_point(self.counterexample()?.bounds(), &shown, &names))
    }
}

impl<I: IntervalDomain> Solver<'_, I> {
    /// Proves the model's [claim](crate::Model::claim) or refutes it: it [decides](Self::decide) whether there are
    /// [counterexamples](crate::Model::counterexamples). The parts of your own are built for that model.
    ///
    /// ```
    /// use boxset::search::Verdict;
    /// use boxset::{F64, Model, Solver};
    ///
    /// let mut model = Model::new();
    /// let x = model.var("x", 0..=2);
    /// model.claim(x.cos().gt(1 - x.sqr() / 2 - 0.001));
    /// assert_eq!(Solver::<F64>::new(&model).prove()?.verdict(), Verdict::Proven);
    ///
    /// model.claim(x.sqr().ge(x));
    /// let proof = Solver::<F64>::new(&model).prove()?;
    /// assert_eq!(proof.verdict(), Verdict::Refuted);
    /// println!("it fails at {}", proof.counterexample().unwrap());
    /// # Ok::<(), boxset::model::ModelError>(())
    /// ```
    ///
    /// # Errors
    /// If the model has a mistake, or no claim.
    pub fn prove(&self) -> Result<Proof<I>, ModelError> {
        let _mode = FloatMode::standard();
        let start = Instant::now();
        let decision = self.about(self.model.counterexamples()?).decide_within(u64::MAX, start)?;
        let is_undefined =
            |witness: &Witness<I>| self.model.is_claim_undefined_at(&witness.point(), &mut Meter::new());
        Ok(Proof {
            is_vacuous: decision.answer() == Answer::Unsatisfiable && self.has_no_solution(&decision, start),
            is_undefined: decision.witness().is_some_and(is_undefined),
            decision,
        })
    }

    fn has_no_solution(&self, proof: &Decision<I>, start: Instant) -> bool {
        if self.model.has_quantified_claim() {
            return false;
        }
        let work = FOR_VACUITY + proof.outcome().statistics().work / 4;
        let decision = self.aside().decide_within(work, start);
        decision.is_ok_and(|decision| decision.answer() == Answer::Unsatisfiable)
    }
}
