//! An answer on any backend. Python asks for each part when it needs it, so a small solve pays for none.

use std::io;
use std::sync::{Arc, OnceLock};

use boxset::certify::Summary;
use boxset::contract::Statistics;
use boxset::domain::{FloatMode, IntervalDomain};
use boxset::report::Report;
use boxset::search::{Found, Goal, Optimum, Outcome, Proof, Witness};
use boxset::{F64, Solver};
use pyo3::prelude::*;

use crate::interval::{Pair, pair};
use crate::model::{Model, SaysReal};
use crate::options::Options;
use crate::sets;

/// An interval: its ends rounded outward to floats, and on a wider backend its exact ends as decimals.
type Side = (Pair, Option<(String, String)>);

/// A box: its kind, its sides, the pieces of those that have several, its parameters, its cause, whether it holds a
/// solution, and whether that is singular.
pub type Sides = (String, Vec<Side>, Vec<(usize, Vec<Side>)>, Vec<usize>, Option<String>, bool, bool);

/// The conclusion, the bounds, and the best box.
type Bounds = (&'static str, Side, Option<Sides>);

/// The verdict; the sides and the exact values of the counterexample; whether the proof is vacuous;
/// and whether the claim is undefined at the counterexample.
type Judgement = (&'static str, Option<(Vec<Side>, Vec<Option<String>>)>, bool, bool);

fn side<I: IntervalDomain>(x: &I) -> Side {
    let decimal = |end, infinity: &str| I::exact(&end).map_or(infinity.into(), |end| end.to_string());
    let is_long = I::bits(x.precision()) > f64::MANTISSA_DIGITS;
    (pair(x), is_long.then(|| (decimal(x.lo(), "-inf"), decimal(x.hi(), "inf"))))
}

pub fn sides<I: IntervalDomain>(found: &Found<I>) -> Sides {
    let unions = (0..found.bounds().len()).filter(|&variable| found.pieces(variable).len() > 1);
    (
        found.kind().to_string(),
        found.bounds().iter().map(side).collect(),
        unions.map(|variable| (variable, found.pieces(variable).iter().map(side).collect())).collect(),
        found.parameters().to_vec(),
        found.cause().map(|cause| cause.to_string()),
        found.holds_solution(),
        found.is_singular(),
    )
}

/// Rounded outward. Both are the same infinity if the model is infeasible or unbounded.
pub fn objective<I: IntervalDomain>(optimum: &Optimum<I>) -> Pair {
    let _mode = FloatMode::standard();
    let [lower, upper] = optimum.objective();
    match I::new(lower, upper) {
        value if !value.is_empty() => pair(&value),
        _ => optimum.decimals().map(|infinity| infinity.parse().unwrap_or(f64::NAN)).into(),
    }
}

/// An [`Outcome`], an [`Optimum`] or a [`Proof`].
pub trait Ending: Send + Sync + 'static {
    type Interval: IntervalDomain;

    fn outcome(&self) -> &Outcome<Self::Interval>;
    fn report(&self, model: &boxset::Model) -> Report;

    fn bounds(&self) -> Option<Bounds> {
        None
    }

    fn judgement(&self) -> Option<Judgement> {
        None
    }
}

impl<I: IntervalDomain> Ending for Outcome<I> {
    type Interval = I;

    fn outcome(&self) -> &Self {
        self
    }

    fn report(&self, model: &boxset::Model) -> Report {
        Report::new(model, self.clone())
    }
}

impl<I: IntervalDomain> Ending for Proof<I> {
    type Interval = I;

    fn outcome(&self) -> &Outcome<I> {
        self.outcome()
    }

    fn report(&self, model: &boxset::Model) -> Report {
        Report::of_proof(model, self.clone())
    }

    fn judgement(&self) -> Option<Judgement> {
        let point = |witness: &Witness<I>| {
            let values = witness.values().iter().map(|value| value.as_ref().map(ToString::to_string));
            (witness.bounds().iter().map(side).collect(), values.collect())
        };
        Some((
            self.verdict().name(),
            self.counterexample().map(point),
            self.is_vacuous(),
            self.is_undefined(),
        ))
    }
}

impl<I: IntervalDomain> Ending for Optimum<I> {
    type Interval = I;

    fn outcome(&self) -> &Outcome<I> {
        self.outcome()
    }

    fn report(&self, model: &boxset::Model) -> Report {
        Report::of_optimum(model, self.clone())
    }

    fn bounds(&self) -> Option<Bounds> {
        let [lower, upper] = self.objective();
        let exact =
            Some(I::new(lower, upper)).filter(|value| !value.is_empty()).and_then(|value| side(&value).1);
        Some((self.conclusion().name(), (objective(self), exact), self.best().map(sides)))
    }
}

/// The status, the nodes, the seconds, the precision and the tolerance.
type Facts = (&'static str, u64, f64, u32, String);
/// The volume, and the boxes of each component.
type Paving = (Pair, Vec<Vec<usize>>);

/// An [`Ending`] without its backend.
trait AnyEnding: Send + Sync {
    fn facts(&self) -> Facts;
    fn tolerances(&self) -> Vec<(usize, String)>;
    fn boxes(&self) -> Vec<Sides>;
    fn intervals(&self) -> Option<Vec<sets::Stretch>>;
    fn branches(&self) -> Vec<sets::Branch>;
    fn paving(&self) -> Option<Paving>;
    fn bounds(&self) -> Option<Bounds>;
    fn judgement(&self) -> Option<Judgement>;
    fn report(&self, model: &boxset::Model) -> Report;
}

impl<E: Ending> AnyEnding for E {
    fn facts(&self) -> Facts {
        let outcome = self.outcome();
        let status = outcome.status().name();
        let Statistics { nodes, .. } = *outcome.statistics();
        (status, nodes, outcome.elapsed().as_secs_f64(), outcome.precision(), outcome.tolerance().to_string())
    }

    fn tolerances(&self) -> Vec<(usize, String)> {
        self.outcome().tolerances().iter().map(|(column, width)| (*column, width.to_string())).collect()
    }

    fn boxes(&self) -> Vec<Sides> {
        self.outcome().boxes().iter().map(sides).collect()
    }

    fn intervals(&self) -> Option<Vec<sets::Stretch>> {
        sets::intervals(self.outcome())
    }

    fn branches(&self) -> Vec<sets::Branch> {
        sets::branches(self.outcome())
    }

    fn paving(&self) -> Option<Paving> {
        let paving = self.outcome().paving()?;
        Some((paving.volume().into(), paving.components().iter().map(|part| part.boxes().to_vec()).collect()))
    }

    fn bounds(&self) -> Option<Bounds> {
        Ending::bounds(self)
    }

    fn judgement(&self) -> Option<Judgement> {
        Ending::judgement(self)
    }

    fn report(&self, model: &boxset::Model) -> Report {
        Ending::report(self, model)
    }
}

#[pyclass(frozen, module = "boxset._native")]
pub struct Answer {
    model: Arc<boxset::Model>,
    ending: Box<dyn AnyEnding>,
    report: OnceLock<Report>,
    is_tolerance_given: bool,
    certificate: Option<Summary>,
    says_real: SaysReal,
    /// Whether a near miss can explain an answer with no solution. It cannot for a filter, a proof, or with `require`.
    may_miss: bool,
    goal: Option<Goal>,
}

impl Answer {
    pub fn new(model: &Model, ending: impl Ending, options: &Options, certificate: Option<Summary>) -> Self {
        Self {
            model: Arc::clone(&model.inner),
            ending: Box::new(ending),
            report: OnceLock::new(),
            is_tolerance_given: options.has_tolerance(),
            certificate,
            says_real: model.says_real,
            may_miss: options.consistency.is_none() && !options.proves && options.required.is_empty(),
            goal: options.goal(),
        }
    }

    fn report(&self) -> &Report {
        let _mode = FloatMode::standard();
        self.report.get_or_init(|| self.new_report())
    }

    fn new_report(&self) -> Report {
        let mut report =
            self.certificate.iter().fold(self.ending.report(&self.model), Report::with_certificate);
        if self.may_miss && report.proves_none() {
            let solver = self.goal.clone().into_iter().fold(Solver::<F64>::new(&self.model), Solver::goal);
            report = report.with_near_miss(solver.near_miss());
        }
        let says_real = match self.says_real {
            SaysReal::Always => true,
            SaysReal::IfPolynomial => report.may_have_complex_solutions(),
            SaysReal::Never => false,
        };
        report.stress_real(says_real)
    }

    fn written(&self, write: impl FnOnce(&Report, &mut Vec<u8>) -> io::Result<()>) -> PyResult<String> {
        let mut text = vec![];
        write(self.report(), &mut text)?;
        Ok(String::from_utf8(text)?)
    }
}

/// The advice below a table that leaves out some boxes.
const HINT: &str = "`boxes` has everything";

#[pymethods]
impl Answer {
    fn facts(&self) -> Facts {
        self.ending.facts()
    }

    /// The position and the tolerance of each variable, if they differ.
    fn tolerances(&self) -> Vec<(usize, String)> {
        self.ending.tolerances()
    }

    fn boxes(&self) -> Vec<Sides> {
        let _mode = FloatMode::standard();
        self.ending.boxes()
    }

    fn intervals(&self) -> Option<Vec<sets::Stretch>> {
        self.ending.intervals()
    }

    fn branches(&self) -> Vec<sets::Branch> {
        self.ending.branches()
    }

    fn paving(&self) -> Option<Paving> {
        let _mode = FloatMode::standard();
        self.ending.paving()
    }

    fn bounds(&self) -> Option<Bounds> {
        let _mode = FloatMode::standard();
        self.ending.bounds()
    }

    fn judgement(&self) -> Option<Judgement> {
        let _mode = FloatMode::standard();
        let (verdict, point, is_vacuous, is_undefined) = self.ending.judgement()?;
        let shown = |(sides, values): (Vec<Side>, Vec<Option<String>>)| {
            let all = self.model.variables().zip(sides.into_iter().zip(values));
            all.filter_map(|(variable, side)| variable.column().map(|_| side)).unzip()
        };
        Some((verdict, point.map(shown), is_vacuous, is_undefined))
    }

    /// The headline, and the notes below it.
    fn lines(&self) -> Vec<String> {
        let report = self.report();
        let notes = report.notes().tolerance_given(self.is_tolerance_given).with_keywords().lines();
        [report.headline()].into_iter().chain(report.paving_line()).chain(notes).collect()
    }

    /// Whether there is a certificate that settles every box. The notes tell of one that does not.
    fn is_certified(&self) -> bool {
        self.certificate.as_ref().is_some_and(Summary::is_complete)
    }

    fn table(&self) -> PyResult<String> {
        self.written(|report, out| report.table().hint(HINT).write(out))
    }

    fn html(&self) -> PyResult<String> {
        self.written(|report, out| report.table().hint(HINT).write_html(out))
    }

    fn json(&self) -> PyResult<String> {
        self.written(|report, out| report.write_json(out))
    }
}
