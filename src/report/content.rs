//! An outcome without its backend, so that the writers are compiled once.

use std::fmt;
use std::time::Duration;

use super::assumptions::Assumptions;
use super::facts::Facts;
use super::sets::Shape;
use crate::Model;
use crate::certify::Summary;
use crate::contract::Statistics;
use crate::domain::{IntervalDomain, Rational, Round};
use crate::search::{Cause, Consistency, Found, Guarantee, Kind, NearMiss, Outcome, Paving, Status};

/// A [`Found`] of any backend. Its decimals are made on demand: a table shows few of a million boxes.
pub(super) trait AnyBox: Send + Sync {
    fn kind(&self) -> Kind;
    fn parameters(&self) -> &[usize];
    fn cause(&self) -> Option<Cause>;
    fn holds_solution(&self) -> bool;
    fn is_singular(&self) -> bool;
    fn decimals(&self) -> Vec<[String; 2]>;
    /// Empty, unless it is from a filter on unions.
    fn unions(&self) -> Vec<Vec<[String; 2]>>;
    fn floats(&self, variable: usize) -> [f64; 2];

    /// Whether it encloses one isolated root of the equations.
    fn is_root(&self) -> bool {
        matches!(self.kind(), Kind::Solution | Kind::Boundary) && self.parameters().is_empty()
    }
}

impl<I: IntervalDomain> AnyBox for Found<I> {
    fn kind(&self) -> Kind {
        self.kind()
    }

    fn parameters(&self) -> &[usize] {
        self.parameters()
    }

    fn cause(&self) -> Option<Cause> {
        self.cause()
    }

    fn holds_solution(&self) -> bool {
        self.holds_solution()
    }

    fn is_singular(&self) -> bool {
        self.is_singular()
    }

    fn decimals(&self) -> Vec<[String; 2]> {
        self.decimals().collect()
    }

    fn unions(&self) -> Vec<Vec<[String; 2]>> {
        self.union_decimals()
    }

    fn floats(&self, variable: usize) -> [f64; 2] {
        self[variable].to_f64()
    }
}

/// An [`Outcome`] on any backend, ready to be written. See the [module](super) for an example.
pub struct Report {
    pub(super) status: Status,
    pub(super) consistency: Option<Consistency>,
    pub(super) digits: Option<u32>,
    pub(super) variables: Vec<String>,
    pub(super) fingerprint: String,
    pub(super) precision: u32,
    pub(super) tolerance: String,
    /// Where they differ: a variable's name, and its tolerance.
    pub(super) tolerances: Vec<(String, String)>,
    pub(super) is_tolerance_coarsened: bool,
    pub(super) has_interval_constants: bool,
    pub(super) assumptions: Assumptions,
    pub(super) guarantee: Option<Guarantee>,
    pub(super) paving: Option<Paving>,
    pub(super) shape: Shape,
    pub(super) optimum: Option<super::optimum::Bounds>,
    pub(super) proof: Option<super::proof::Judgement>,
    pub(super) facts: Facts,
    /// The slack of a model whose equations are relaxed.
    pub(super) relaxed_by: Option<String>,
    pub(super) near_miss: Option<NearMiss>,
    /// The boxes that an unfinished certificate does not settle.
    pub(super) uncertified: Option<usize>,
    pub(super) stresses_real: bool,
    pub(super) statistics: Statistics,
    pub(super) elapsed: Duration,
    pub(super) boxes: Vec<Box<dyn AnyBox>>,
}

impl Report {
    /// The report of an outcome of this model.
    ///
    /// # Panics
    /// If the boxes have another number of variables than the model.
    pub fn new<I: IntervalDomain>(model: &Model, outcome: Outcome<I>) -> Self {
        let fits =
            outcome.boxes().first().is_none_or(|found| found.bounds().len() == model.shown_names().count());
        assert!(fits, "the outcome and the model differ in their variables");
        let variables: Vec<_> = model.shown_names().map(String::from).collect();
        let named = |(column, width): &(usize, Rational)| (variables[*column].clone(), decimal(width));
        let paving = outcome.paving();
        Self {
            status: outcome.status(),
            consistency: outcome.consistency(),
            digits: outcome.digits(),
            tolerances: outcome.tolerances().iter().map(named).collect(),
            is_tolerance_coarsened: outcome.is_tolerance_coarsened(),
            variables,
            fingerprint: model.fingerprint(),
            precision: outcome.precision(),
            tolerance: decimal(outcome.tolerance()),
            has_interval_constants: outcome.has_interval_constants(),
            assumptions: Assumptions::of(model),
            guarantee: outcome.guarantee(),
            shape: Shape::of(&outcome, paving.is_some()),
            paving,
            optimum: None,
            proof: None,
            facts: Facts::of(model),
            relaxed_by: model.relaxed_by().map(decimal),
            near_miss: None,
            uncertified: None,
            stresses_real: false,
            statistics: outcome.statistics().clone(),
            elapsed: outcome.elapsed(),
            boxes: outcome.into_iter().map(|found| Box::new(found) as _).collect(),
        }
    }

    /// States this time in place of the search's own, so that it may include the reading of the model.
    #[must_use]
    pub fn with_elapsed(self, elapsed: Duration) -> Self {
        Self { elapsed, ..self }
    }

    /// Adds what [`Solver::near_miss`](crate::Solver::near_miss) found to an answer that has no solution.
    #[must_use]
    pub fn with_near_miss(self, near_miss: Option<NearMiss>) -> Self {
        Self { near_miss: near_miss.filter(|_| self.proves_none()), ..self }
    }

    /// Makes the notes and the JSON say so, if the certificate of this answer is unfinished.
    #[must_use]
    pub fn with_certificate(self, summary: &Summary) -> Self {
        Self {
            uncertified: (!summary.is_complete()).then_some(summary.open.len() + summary.doubtful),
            ..self
        }
    }

    /// Whether it is proven that there is no solution, or no feasible point.
    pub fn proves_none(&self) -> bool {
        self.status == Status::Complete && self.boxes.is_empty() && self.best().is_none()
    }

    /// How far the equations were relaxed, by the goal or in the model.
    pub(super) fn slack(&self) -> Option<&str> {
        self.optimum.as_ref().and_then(|optimum| optimum.relaxed_by.as_deref()).or(self.relaxed_by.as_deref())
    }

    pub(super) fn count(&self, kind: Kind) -> usize {
        self.boxes.iter().filter(|found| found.kind() == kind).count()
    }
}

impl fmt::Debug for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Report")
            .field("status", &self.status)
            .field("boxes", &self.boxes.len())
            .finish_non_exhaustive()
    }
}

/// The names of a box's parameters.
pub(super) fn parameters<'a>(found: &dyn AnyBox, variables: &'a [String]) -> Vec<&'a str> {
    found.parameters().iter().map(|&variable| variables[variable].as_str()).collect()
}

/// Bounds to the given number of digits, rounded outward.
pub(super) fn outward([lo, hi]: [f64; 2], digits: usize) -> [String; 2] {
    [(lo, Round::Down, "-inf"), (hi, Round::Up, "inf")].map(|(end, round, infinity)| {
        Rational::try_from(end).map_or_else(|_| infinity.into(), |end| end.to_decimal(digits, round))
    })
}

pub(super) fn decimal(value: &Rational) -> String {
    value.to_exact_decimal().unwrap_or_else(|| value.to_decimal(17, Round::Down))
}
