//! Certificates: proofs that can be checked without trusting this crate.
//!
//! The search keeps no log. A second pass takes its answer as advice, and finds a proof in the few rules that the
//! program `boxset-check` knows. `docs/certificates.md` specifies them.

mod advice;
mod allowance;
mod checker_arithmetic;
mod combination;
mod conditions;
mod conflict;
mod cut;
mod exact;
mod far;
mod forms;
mod matrix;
mod monotone;
mod parameters;
mod precise;
mod propagation;
mod regions;
mod relaxation;
mod roots;
mod short;
mod side;
mod state;
mod statement;
mod stop;
mod summary;
mod term;
mod tree;
mod values;
mod writer;

use std::io::{self, Write};
use std::time::{Duration, Instant};

use advice::{Advice, Advised, Content};
use parameters::checkable_statement;
use precise::Precise;
use regions::Regions;
use side::Side;
use state::{CheckerState, Rows};
use statement::{Goal, Statement};
use stop::Stop;
pub use summary::Summary;
use term::{Id, Term};
use tree::{Outlook, Tree};
use writer::{ProofWriter, Reason};

use crate::domain::{F64, FloatMode, IntervalDomain, reals};
use crate::lp::End;
use crate::model::{Model, ModelError, Sense};
use crate::search::{Outcome, Proof};
use crate::work::Cancel;

/// The boxes that the second pass may always take, unless a limit is set.
const LEAST_BOXES: u64 = 300_000;
/// The further boxes that it may take for each node of the search.
const BOXES_PER_NODE: u64 = 100;
/// A variable that no rule bounds is searched to this multiple of the magnitude of the answer, or of 1.
const HORIZON: f64 = 1e3;
/// A bound on an optimum is weakened by this share of its magnitude, or of 1. It may be attained, and then rounding
/// errors would leave it undecided.
const LEEWAY: f64 = 1e-8;
/// A claim with up to this number of parts is proven part by part.
const MAX_CASES: usize = 64;

/// Writes certificates for a model.
///
/// Whatever it is told, and wherever it stops, what it writes is a proof: a part that it cannot settle is left as an
/// open box in the theorem. That theorem is about the model alone. It knows nothing of
/// [`Solver::require`](crate::Solver::require) or [`Solver::within`](crate::Solver::within).
///
/// ```
/// use boxset::certify::Certifier;
/// use boxset::{F64, Model, Solver};
///
/// let model: Model = "variables x in [-9,9]; constraints x^2 = 2; end".parse()?;
/// let outcome = Solver::<F64>::new(&model).solve()?;
/// let mut certificate = vec![];
/// let summary = Certifier::new(&model).solutions(&outcome, &mut certificate)?;
/// assert!(summary.is_complete() && summary.solutions == 2);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Certifier<'m> {
    model: &'m Model,
    timeout: Duration,
    max_boxes: Option<u64>,
    cancel: Cancel,
}

/// Why no certificate was written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum CertifyError {
    /// The model has a mistake.
    #[error(transparent)]
    Model(#[from] ModelError),
    /// A box does not have one interval for each of the model's variables.
    #[error("the answer is that of another model")]
    OtherModel,
    /// Bounds on an optimum were asked for, and the model has no objective.
    #[error("the model has no objective")]
    NoObjective,
    /// The model has existential variables. A certificate speaks of all variables alike.
    #[error("a certificate cannot leave out existential variables")]
    Existential,
    /// The model has universal variables. A certificate has no rule for a quantifier.
    #[error("a certificate cannot cover a `forall` variable; in a claim, a plain variable means the same")]
    Universal,
    /// The output failed.
    #[error(transparent)]
    Io(#[from] io::Error),
}

impl<'m> Certifier<'m> {
    /// A certifier with no time limit.
    pub fn new(model: &'m Model) -> Self {
        Self { model, timeout: Duration::MAX, max_boxes: None, cancel: Cancel::new() }
    }

    /// Leaves open what is not done after this time.
    #[must_use]
    pub fn timeout(self, timeout: Duration) -> Self {
        Self { timeout, ..self }
    }

    /// Leaves open what is not done after this number of boxes. The default is 300,000, and 100 for each of the search's.
    #[must_use]
    pub fn max_boxes(self, boxes: u64) -> Self {
        Self { max_boxes: Some(boxes), ..self }
    }

    /// Leaves open what is not done when this is raised.
    #[must_use]
    pub fn cancel(self, cancel: Cancel) -> Self {
        Self { cancel, ..self }
    }

    /// Tells at once, before any search, whether the format can state this model.
    ///
    /// # Errors
    /// If the model has a quantified variable.
    pub fn check_model(&self) -> Result<(), CertifyError> {
        if self.model.has_universal() {
            Err(CertifyError::Universal)
        } else if self.model.shown_names().count() < self.model.names().len() {
            Err(CertifyError::Existential)
        } else {
            Ok(())
        }
    }

    /// Writes a proof that some boxes hold exactly one solution each, and that there is no other.
    ///
    /// The outcome is only advice. A root that it lacks is found and listed, and a false one is left out. If it has
    /// more digits than a float, so have the boxes of the theorem.
    ///
    /// # Errors
    /// If the model has a mistake, if the outcome has other variables, or if `out` fails.
    pub fn solutions<I: IntervalDomain>(
        &self,
        outcome: &Outcome<I>,
        mut out: impl Write,
    ) -> Result<Summary, CertifyError> {
        let _mode = FloatMode::standard();
        let boxes = outcome.boxes().iter().map(Advised::of_found).collect();
        self.write(Advice::of_outcome(outcome, boxes), Goal::Solutions, &mut out)
    }

    /// Writes a proof of the model's [claim](Model::claim), or of a counterexample to it. `proof` is only advice.
    ///
    /// # Errors
    /// If the model has a mistake or no claim, if the proof has other variables, or if `out` fails.
    pub fn claim<I: IntervalDomain>(
        &self,
        proof: &Proof<I>,
        mut out: impl Write,
    ) -> Result<Summary, CertifyError> {
        let _mode = FloatMode::standard();
        if !self.model.has_claim() {
            return Err(ModelError::NoClaim.into());
        }
        let outcome = proof.outcome();
        let boxes = match proof.counterexample() {
            Some(witness) => vec![Advised::new(witness.bounds(), Content::Feasible)],
            None => outcome.boxes().iter().map(Advised::of_undecided).collect(),
        };
        self.write(Advice::of_outcome(outcome, boxes), Goal::Claim, &mut out)
    }

    /// Writes a proof of two bounds on the optimum of the model's objective.
    ///
    /// `bound` is the one that no solution passes: the lower one for a minimum. It is weakened by a hundred-millionth
    /// of its size, or of 1. The other is the objective at a solution in or very near the narrow box `feasible`.
    ///
    /// ```
    /// use boxset::certify::Certifier;
    /// use boxset::domain::IntervalDomain;
    /// use boxset::{F64, Model};
    ///
    /// let mut model = Model::new();
    /// let x = model.var("x", 1..=9);
    /// model.minimize(x + 4 / x);
    /// let summary = Certifier::new(&model).optimum(3.999, Some(&[F64::point(2.0)]), std::io::sink())?;
    /// assert!(summary.is_complete() && summary.optimum.is_some_and(|[lo, hi]| lo > 3.998 && hi == 4.0));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If the model has a mistake or no objective, if the box has other variables, or if `out` fails.
    pub fn optimum<I: IntervalDomain>(
        &self,
        bound: f64,
        feasible: Option<&[I]>,
        mut out: impl Write,
    ) -> Result<Summary, CertifyError> {
        let _mode = FloatMode::standard();
        let sense = self.model.objective.ok_or(CertifyError::NoObjective)?.sense;
        let bound = if sense == Sense::Maximize { raised(bound) } else { -raised(-bound) };
        let boxes = Vec::from_iter(feasible.map(|sides| Advised::new(sides, Content::Feasible)));
        self.write(Advice { boxes, nodes: 0, digits: None }, Goal::Bound(bound), &mut out)
    }

    fn write(&self, advice: Advice, goal: Goal, out: &mut dyn Write) -> Result<Summary, CertifyError> {
        self.check(&advice)?;
        let usual_boxes = LEAST_BOXES.saturating_add(advice.nodes.saturating_mul(BOXES_PER_NODE));
        let stop = Stop {
            cancel: self.cancel.clone(),
            deadline: Instant::now().checked_add(self.timeout),
            max_boxes: self.max_boxes.unwrap_or(usual_boxes),
        };
        let horizon = short::with_digits((HORIZON * advice.magnitude()).min(1e300), 1);

        let outlook =
            Outlook { horizon, may_be_empty: !advice.has_solution() && !matches!(goal, Goal::Bound(_)) };
        let is_refuted =
            matches!((goal, &advice.boxes[..]), (Goal::Claim, [Advised { content: Content::Feasible, .. }]));

        let statement = checkable_statement(self.model, goal);
        let rows = Rows::new(&statement, &[], &[]);
        let mut writer = ProofWriter::begin(out, &statement);
        let mut regions =
            Regions::new(Precise { statement: &statement, rows: &rows, stop: &stop, digits: advice.digits });
        regions.follow(advice, &mut writer);
        if is_refuted {
            // No more is to be proven, but the format wants each box closed.
            regions.add_open("counterexample", vec![reals(); statement.variables]);
            regions.close_inside(0, &mut writer);
            regions.summary.has_counterexample = regions.attained.is_some();
            regions.summary.open.retain(|_| regions.attained.is_none());
        } else {
            prove_each_case(&statement, &stop, outlook, &mut regions, &mut writer);
        }

        let attained = regions.attained.unwrap_or(reals());
        let optimum = statement.objective.map(|Side { end, value, .. }| match end {
            End::Upper => [value, attained.hi()],
            End::Lower => [attained.lo(), value],
        });
        let summary = Summary { optimum, steps: writer.steps, ..regions.summary };
        writer.end()?;
        Ok(summary)
    }

    fn check(&self, advice: &Advice) -> Result<(), CertifyError> {
        self.check_model()?;
        crate::System::<F64>::new(self.model)?;
        let variables = self.model.names().len();
        let fits = advice.boxes.iter().all(|advised| advised.sides.len() == variables);
        fits.then_some(()).ok_or(CertifyError::OtherModel)
    }
}

/// Closes the first box. If the claim is a conjunction, each part in turn is taken to be the first that fails.
fn prove_each_case(
    statement: &Statement,
    stop: &Stop,
    outlook: Outlook,
    regions: &mut Regions<'_>,
    writer: &mut ProofWriter<'_>,
) {
    let mut prove = |case: &[(Id, bool)], writer: &mut ProofWriter<'_>| {
        let signs = exact::prove_signs(statement, &Rows::new(statement, case, &[]), writer);
        let rows = Rows::new(statement, case, &signs);
        Tree::new(CheckerState::new(statement, &rows, stop), regions, writer, outlook).prove();
    };
    let conjunction = statement.claim.and_then(|claim| match &statement.terms[claim] {
        Term::AtLeast(k, parts) if *k == parts.len() && *k <= MAX_CASES => Some((claim, parts)),
        _ => None,
    });
    let Some((claim, parts)) = conjunction else { return prove(&[], writer) };
    let mut case = vec![];
    for &part in parts {
        writer.split(Side::truth(part, false));
        prove(&[&case[..], &[(part, false)]].concat(), writer);
        case.push((part, true));
    }
    writer.empty(Reason::By(claim));
}

/// An upper bound, weakened to a short number. One that is no number says nothing.
fn raised(bound: f64) -> f64 {
    let leeway = LEEWAY * bound.abs().clamp(1.0, f64::MAX);
    if bound.is_nan() { f64::INFINITY } else { short::on_grid(bound + leeway, leeway, f64::ceil) }
}
