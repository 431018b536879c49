//! `Lazy_BoxSet`: Algorithm 1 of the paper, as an iterator over an explicit stack.

use std::time::Instant;

use super::{Found, Kind, Outcome, Solver, Status};
use crate::contract::{Context, Contractor, Propagation, Tolerance};
use crate::domain::{Cell, FloatMode, IntervalDomain, Rational, SharedSort};
use crate::engine::{Limits, OpenBox};
use crate::model::ModelError;
use crate::project::Hc4Revise;
use crate::prove::LabelledBox;
use crate::split::{Natural, SplitStrategy};
use crate::tape::System;

/// A filter on unions follows up any change of this share of a piece. Like any loop with a ratio, it gives up after
/// 100 projections for each constraint.
const UNION_RATIO: f64 = 1e-6;

/// What the boxes of a [`BoxSet`] are, up to rounding. They always cover every solution.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Guarantee {
    /// The box-set of the problem (Proposition 4.2).
    Exact,
    /// A variable occurs twice in a constraint: the boxes are as tight as those of the problem in which each
    /// occurrence is renamed (Proposition 4.4).
    Renaming,
    /// Only a cover: a threshold cut a fixpoint short or left a gap closed, the model has formulas or special
    /// functions, or the parts are not the paper's.
    Cover,
}

/// What [`Solver::filter`] enforces.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Consistency {
    /// HC4 + TAC with natural splitting.
    #[default]
    BoxSet,
    /// HC4 alone, which gives one box at most.
    Hull,
    /// [Propagation on unions](Propagation::unions), which gives one box at most, with [pieces](Found::pieces).
    Union,
}

/// The maximal arc-consistent boxes of a system, one at a time: there may be exponentially many.
///
/// ```
/// use boxset::search::{BoxSet, Guarantee};
/// use boxset::{F64, Model, System};
///
/// let model: Model = "variables x in [-10,10]; y in [1,4]; constraints x^2 = y; end".parse()?;
/// let mut boxes = BoxSet::new(&System::<F64>::new(&model)?);
/// assert_eq!(format!("{:?}", boxes.next().unwrap().variables()), "[[-2.0, -1.0], [1.0, 4.0]]");
/// assert_eq!(boxes.by_ref().count(), 1);
/// assert_eq!(boxes.guarantee(), Guarantee::Exact);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct BoxSet<I: IntervalDomain, C = Propagation<I, Hc4Revise<I>>, S = Natural<I>> {
    system: System<I>,
    contractor: C,
    splitter: S,
    stack: Vec<OpenBox<I>>,
    cx: Context<I>,
    guarantee: Guarantee,
    max_nodes: u64,
}

impl<I: IntervalDomain> BoxSet<I> {
    /// The paper's HC4+TAC, run to the fixpoint of the arithmetic.
    pub fn new(system: &System<I>) -> Self {
        let is_simple = system.constraints().all(|constraint| constraint.is_simple());
        let parts = Self::with(system, Propagation::hc4(system).ratio(0.0), Natural::new(system).ratio(0.0));
        if system.has_loose_rules() {
            return parts;
        }
        Self { guarantee: if is_simple { Guarantee::Exact } else { Guarantee::Renaming }, ..parts }
    }
}

impl<I: IntervalDomain, C: Contractor<I>, S: SplitStrategy<I>> BoxSet<I, C, S> {
    /// The same loop over any parts: it contracts, splits, and yields the boxes that `splitter` leaves whole.
    pub fn with(system: &System<I>, contractor: C, splitter: S) -> Self {
        Self {
            system: system.clone(),
            contractor,
            splitter,
            stack: Vec::from_iter(OpenBox::root(system)),
            cx: Context::new(system),
            guarantee: Guarantee::Cover,
            max_nodes: u64::MAX,
        }
    }

    /// Leaves a gap closed, and a domain whole, if it is no wider than this. The default is 1e-8.
    #[must_use]
    pub fn tolerance(self, width: f64) -> Self {
        self.exact_tolerance(Tolerance::<I>::decimal(width))
    }

    /// As [`tolerance`](Self::tolerance), with any number: one below the range of `f64` too.
    #[must_use]
    pub fn exact_tolerance(mut self, width: Rational) -> Self {
        self.cx.tolerance = Tolerance::uniform(&self.system, [&0.into(), &width]);
        self
    }

    /// What the boxes so far are.
    pub fn guarantee(&self) -> Guarantee {
        if self.cx.was_cut_short { Guarantee::Cover } else { self.guarantee }
    }

    /// The counts so far.
    pub fn statistics(&self) -> &crate::contract::Statistics {
        self.cx.statistics()
    }

    /// Collects the boxes within the limits of `solver`.
    fn collect_for(mut self, solver: &Solver<'_, I>, consistency: Consistency, start: Instant) -> Outcome<I> {
        let limits = &solver.settings.limits;
        let names = solver.names();
        let resolution = solver.preset_resolution(&self.system);
        self.cx = solver.contexts(start)(&self.system);
        self.cx.tolerance = resolution.tolerance(&self.system);
        self.max_nodes = limits.max_nodes;
        let shown = self.system.shown();
        let found = |kind, cell: &Cell<I>| {
            let bounds = shown.iter().map(|&variable| cell[variable].clone()).collect();
            let mut found = Found::new(LabelledBox::plain(kind, bounds), &names);
            if consistency == Consistency::Union {
                found.unions = shown.iter().map(|&variable| cell.pieces(variable).collect()).collect();
            }
            found
        };
        let most =
            limits.max_boxes.unwrap_or_else(|| Limits::capacity(&self.system)).min(limits.max_solutions);
        let mut boxes: Vec<_> = self.by_ref().take(most).map(|cell| found(Kind::Consistent, &cell)).collect();
        let status = match boxes.len() {
            _ if self.stack.is_empty() => Status::Complete,
            count if count == limits.max_solutions => Status::SolutionLimit,
            count if count == most => Status::BoxLimit,
            _ => limits.why_stopped(start).unwrap_or(Status::NodeLimit),
        };
        boxes.extend(self.stack.iter().map(|open| found(Kind::Pending, &open.cell)));
        boxes.order_by(Found::order);
        // They may differ in existential variables alone.
        boxes.dedup_by(|a, b| a.order(b).is_eq());
        let guarantee = if status == Status::Complete { self.guarantee() } else { Guarantee::Cover };
        Outcome {
            status,
            boxes,
            guarantee: (consistency == Consistency::BoxSet).then_some(guarantee),
            is_paving: false,
            is_refined: false,
            model: None,
            statistics: self.cx.meter.statistics,
            elapsed: start.elapsed(),
            precision: I::bits(self.system.precision()),
            tolerance: resolution.stated(&self.system, names.len()),
            has_interval_constants: self.system.has_interval_constants(),
            digits: None,
            consistency: Some(consistency),
        }
    }
}

impl<I: IntervalDomain, C: Contractor<I>, S: SplitStrategy<I>> Iterator for BoxSet<I, C, S> {
    type Item = Cell<I>;

    fn next(&mut self) -> Option<Cell<I>> {
        let _mode = FloatMode::standard();
        while self.cx.statistics.nodes < self.max_nodes {
            let mut open = self.stack.pop()?;
            self.cx.begin_node();
            if self
                .cx
                .apply(&mut self.contractor, &mut open.cell)
                .and_then(|()| open.cell.tidy_gaps())
                .is_err()
            {
                continue;
            }
            let split = self.splitter.split(&mut open.cell, &mut self.cx);
            if self.cx.is_stopped() {
                self.stack.push(open);
                break;
            }
            match split {
                Some(split) => open.branch(&split, &self.system, &mut self.stack, &mut self.cx),
                None => return Some(open.cell),
            }
        }
        None
    }
}

impl<I: IntervalDomain> Solver<'_, I> {
    /// Enforces a consistency on the constraints as written, on one thread and within the limits that are set.
    /// The solver's strategies and [`require`](Self::require) play no part. For one box at a time, see [`BoxSet`].
    ///
    /// # Errors
    /// If the model has a mistake.
    pub fn filter(&self, consistency: Consistency) -> Result<Outcome<I>, ModelError> {
        let _mode = FloatMode::standard();
        let start = Instant::now();
        let _stop = self.settings.limits.stop_scope(start);
        let system = self.restrict(System::with_precision(&self.model, self.precision)?)?;
        let no_split = None::<Natural<I>>;
        Ok(match consistency {
            Consistency::BoxSet => BoxSet::new(&system).collect_for(self, consistency, start),
            Consistency::Hull => {
                let hc4 = Propagation::hc4(&system).ratio(0.0);
                BoxSet::with(&system, hc4, no_split).collect_for(self, consistency, start)
            }
            Consistency::Union => {
                let unions = Propagation::unions(&system, self.settings.capacity).ratio(UNION_RATIO);
                BoxSet::with(&system, unions, no_split).collect_for(self, consistency, start)
            }
        })
    }
}
