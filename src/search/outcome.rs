//! The answer of a search.

use std::cmp::Ordering;
use std::fmt;
use std::ops::Index;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;
use std::time::Duration;

use super::{Cause, Consistency, Guarantee, Kind, Status};
use crate::contract::Statistics;
use crate::domain::{FloatMode, IntervalDomain, Rational, Round, all_digits};
use crate::engine::Stated;
use crate::model::{Model, Var};
use crate::prove::{LabelledBox, Unknown, hull};

/// One box of an answer. Index it with a [`Var`], or with a position.
#[derive(Clone, Debug)]
pub struct Found<I> {
    kind: Kind,
    bounds: Vec<I>,
    /// From a filter on unions: the pieces of each variable.
    pub(super) unions: Vec<Vec<I>>,
    parameters: Vec<usize>,
    cause: Option<Cause>,
    holds_solution: bool,
    is_singular: bool,
    names: Arc<[String]>,
}

impl<I: IntervalDomain> Found<I> {
    pub(super) fn new(labelled: LabelledBox<I>, names: &Arc<[String]>) -> Self {
        let kind = labelled.kind();
        let plain = |bounds| Self {
            kind,
            bounds,
            unions: vec![],
            parameters: vec![],
            cause: None,
            holds_solution: kind.is_proven(),
            is_singular: false,
            names: Arc::clone(names),
        };
        match labelled {
            LabelledBox::Root(_, root) => plain(root.enclosure),
            LabelledBox::Exact { bounds, is_singular, .. } => Self { is_singular, ..plain(bounds) },
            LabelledBox::Unknown(Unknown { bounds, cause, holds_solution }) => {
                Self { cause: Some(cause), holds_solution, ..plain(bounds) }
            }
            LabelledBox::Other { bounds, parameters, .. } => Self { parameters, ..plain(bounds) },
        }
    }

    /// What is proven about it.
    pub fn kind(&self) -> Kind {
        self.kind
    }

    /// For an [`Unknown`](Kind::Unknown) box: why it is left open.
    pub fn cause(&self) -> Option<Cause> {
        self.cause
    }

    /// Whether at least one solution is proven to lie in it. That may be so of an unknown box too.
    pub fn holds_solution(&self) -> bool {
        self.holds_solution
    }

    /// Whether its root is proven to be a multiple one, which the least change of the equations may part or remove.
    pub fn is_singular(&self) -> bool {
        self.is_singular
    }

    #[cfg(feature = "report")]
    pub(crate) fn names(&self) -> &[String] {
        &self.names
    }

    /// One interval for each variable that is not existential, in the order of declaration.
    pub fn bounds(&self) -> &[I] {
        &self.bounds
    }

    /// The values of the variable at this position: its interval, or from a filter on unions its pieces.
    ///
    /// # Panics
    /// If the box has no such position.
    pub fn pieces(&self, position: usize) -> &[I] {
        self.unions.get(position).map_or(std::slice::from_ref(&self.bounds[position]), Vec::as_slice)
    }

    /// The decimals of each variable's pieces, from a filter on unions.
    #[cfg(feature = "report")]
    pub(crate) fn union_decimals(&self) -> Vec<Vec<[String; 2]>> {
        self.unions.iter().map(|pieces| pieces.iter().map(|piece| decimals(piece, false)).collect()).collect()
    }

    /// With fewer equations than variables: the positions of the variables that the proof leaves free.
    pub fn parameters(&self) -> &[usize] {
        &self.parameters
    }

    /// The bounds as decimals, or `-inf` and `inf`, for which [`kind`](Self::kind) still holds.
    ///
    /// They are rounded outward by less than one unit in the last place. Where a proof speaks of every point of
    /// an interval or of one number, so that it may not grow at all, they are exact.
    pub fn decimals(&self) -> impl Iterator<Item = [String; 2]> + '_ {
        self.bounds.iter().enumerate().map(|(variable, x)| {
            let is_exact = match self.kind {
                Kind::Inner => true,
                Kind::Solution | Kind::Boundary => {
                    x.lo() == x.hi() || self.parameters.binary_search(&variable).is_ok()
                }
                _ => false,
            };
            decimals(x, is_exact)
        })
    }

    pub(super) fn order(&self, other: &Self) -> Ordering {
        let by = |end: fn(&I) -> I::Bound| {
            self.bounds.iter().map(end).partial_cmp(other.bounds.iter().map(end)).unwrap_or(Ordering::Equal)
        };
        by(I::lo).then_with(|| by(I::hi)).then(self.kind.cmp(&other.kind))
    }
}

/// Rounded outward, unless they are to be exact and can be.
pub(super) fn decimals<I: IntervalDomain>(x: &I, is_exact: bool) -> [String; 2] {
    let _mode = FloatMode::standard();
    let digits = all_digits(x);
    [(x.lo(), Round::Down, "-inf"), (x.hi(), Round::Up, "inf")].map(|(end, round, infinity)| {
        let exact = if is_exact { I::exact(&end).and_then(|end| end.to_exact_decimal()) } else { None };
        exact.or_else(|| I::bound_to_decimal(&end, digits, round)).unwrap_or_else(|| infinity.into())
    })
}

impl<I> Index<usize> for Found<I> {
    type Output = I;

    fn index(&self, variable: usize) -> &I {
        &self.bounds[variable]
    }
}

/// It panics for an existential variable.
impl<I> Index<Var> for Found<I> {
    type Output = I;

    fn index(&self, variable: Var) -> &I {
        &self.bounds[variable.column().expect("an answer leaves out the existential variables")]
    }
}

/// `solution: x = [1.4142135623730949, 1.4142135623730952], y = 3`
impl<I: IntervalDomain> fmt::Display for Found<I> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.kind)?;
        for (i, (name, [lo, hi])) in self.names.iter().zip(self.decimals()).enumerate() {
            write!(f, "{} {name} = ", if i == 0 { ":" } else { "," })?;
            if lo == hi { f.write_str(&lo) } else { write!(f, "[{lo}, {hi}]") }?;
        }
        Ok(())
    }
}

/// Boxes that cover every solution, sorted, and how the search went.
#[derive(Clone, Debug)]
pub struct Outcome<I> {
    pub(super) status: Status,
    pub(super) boxes: Vec<Found<I>>,
    pub(super) statistics: Statistics,
    pub(super) elapsed: Duration,
    pub(super) precision: u32,
    pub(super) tolerance: Stated,
    pub(super) has_interval_constants: bool,
    pub(super) is_paving: bool,
    pub(super) is_refined: bool,
    /// That of a paving, if the search had no other constraint. It is only ever read.
    pub(super) model: Option<Arc<AssertUnwindSafe<Model>>>,
    pub(super) guarantee: Option<Guarantee>,
    pub(super) digits: Option<u32>,
    pub(super) consistency: Option<Consistency>,
}

impl<I> Outcome<I> {
    /// Why the search ended.
    pub fn status(&self) -> Status {
        self.status
    }

    /// The boxes, by their lower bounds.
    pub fn boxes(&self) -> &[Found<I>] {
        &self.boxes
    }

    /// The boxes of the kind [`Kind::Solution`]. Boxes of other kinds may hold further solutions.
    pub fn solutions(&self) -> impl Iterator<Item = &Found<I>> {
        self.boxes.iter().filter(|found| found.kind == Kind::Solution)
    }

    /// The number of boxes of one kind.
    pub fn count(&self, kind: Kind) -> usize {
        self.boxes.iter().filter(|found| found.kind == kind).count()
    }

    /// The counts of the search.
    pub fn statistics(&self) -> &Statistics {
        &self.statistics
    }

    /// Its wall time.
    pub fn elapsed(&self) -> Duration {
        self.elapsed
    }

    /// The bits of the bounds; the most, if they differ.
    pub fn precision(&self) -> u32 {
        self.precision
    }

    /// The width below which no box was cut: the one that was set, or the one that the solver chose. Where the
    /// variables differ, it is the least of the [`tolerances`](Self::tolerances).
    pub fn tolerance(&self) -> &Rational {
        &self.tolerance.least
    }

    /// Whether the paving was [refined](crate::Solver::refine) below that tolerance.
    pub fn is_refined(&self) -> bool {
        self.is_refined
    }

    /// Where they differ: the position in a box and the tolerance of each continuous variable, but for those that
    /// have the model's own.
    pub fn tolerances(&self) -> &[(usize, Rational)] {
        &self.tolerance.each
    }

    #[cfg(feature = "report")]
    pub(crate) fn is_tolerance_coarsened(&self) -> bool {
        self.tolerance.is_coarsened
    }

    /// Whether the model has interval constants. Each label then holds for each of their values.
    pub fn has_interval_constants(&self) -> bool {
        self.has_interval_constants
    }

    /// The digits that were asked for, if any.
    pub fn digits(&self) -> Option<u32> {
        self.digits
    }

    /// For a filter: what it enforced.
    pub fn consistency(&self) -> Option<Consistency> {
        self.consistency
    }

    /// For a box-set filter: what the boxes are.
    pub fn guarantee(&self) -> Option<Guarantee> {
        self.guarantee
    }
}

impl<I: IntervalDomain> Outcome<I> {
    /// The least box that holds all the boxes, and so every solution. `None` if there is none.
    pub fn hull(&self) -> Option<Vec<I>> {
        let (first, rest) = self.boxes.split_first()?;
        Some(rest.iter().fold(first.bounds.clone(), |all, found| hull(&all, &found.bounds)))
    }
}

/// Each box on a line of its own, or `no box`. A search that was stopped says so first.
impl<I: IntervalDomain> fmt::Display for Outcome<I> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some((first, rest)) = self.boxes.split_first() else { return f.write_str("no box") };
        if self.status != Status::Complete {
            writeln!(f, "stopped early")?;
        }
        write!(f, "{first}")?;
        rest.iter().try_for_each(|found| write!(f, "\n{found}"))
    }
}

impl<I> IntoIterator for Outcome<I> {
    type Item = Found<I>;
    type IntoIter = std::vec::IntoIter<Found<I>>;

    fn into_iter(self) -> Self::IntoIter {
        self.boxes.into_iter()
    }
}

impl<'a, I> IntoIterator for &'a Outcome<I> {
    type Item = &'a Found<I>;
    type IntoIter = std::slice::Iter<'a, Found<I>>;

    fn into_iter(self) -> Self::IntoIter {
        self.boxes.iter()
    }
}
