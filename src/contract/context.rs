//! What contractors and splitting strategies share on one thread.

use std::fmt;
use std::mem::swap;
use std::ops::{Deref, DerefMut};
use std::sync::Arc;

use super::pace::{Clock, Pace, next_serial};
use super::{CALL_COST, Contractor, Tolerance};
use crate::domain::{Cell, Empty, Gap, IntervalDomain, Rational};
use crate::tape::System;
use crate::work::{Cancel, Meter, Statistics};

/// Sees each contraction, gap and split, on whichever thread it happens. Without one, nothing is copied or called.
#[expect(unused_variables, reason = "the provided methods ignore their events")]
pub trait Observer<I: IntervalDomain>: Send + Sync {
    /// A contractor ran. `after` is `None` if it refuted the box.
    fn contraction(&self, name: &str, before: &[I], after: Option<&[I]>) {}

    /// A contractor or TAC found a gap in the box `x`.
    fn gap(&self, x: &[I], gap: &Gap<I>) {}

    /// The box `x` is replaced by one box for each of `pieces`, the new domains of `variable`.
    fn split(&self, x: &[I], variable: usize, pieces: &[I]) {}
}

/// The tolerance, the observer and the [`Meter`] of one thread of a search. It dereferences to that meter.
///
/// A loop of your own makes one, and for each box calls [`begin_node`](Self::begin_node), [`apply`](Self::apply), a
/// [splitting strategy](crate::split::SplitStrategy) and [`Split::children`](crate::split::Split::children).
/// `examples/branch_and_prune.rs` is such a loop.
pub struct Context<I: IntervalDomain> {
    pub(crate) tolerance: Tolerance<I>,
    pub(crate) meter: Meter,
    pub(crate) observer: Option<Arc<dyn Observer<I>>>,
    /// Newton found the Jacobian regular on the current box, so a proof is worth trying.
    pub(crate) suggests_proof: bool,
    /// A threshold cut a fixpoint short or left a gap unsplit.
    pub(crate) was_cut_short: bool,
    pace: Pace,
    /// Tells it from other contexts, for the contractors that outlive it.
    serial: u64,
}

impl<I: IntervalDomain> Context<I> {
    /// A context for running strategies by hand: the tolerance is the model's or 1e-8, and nothing stops it.
    pub fn new(system: &System<I>) -> Self {
        Self {
            tolerance: Tolerance::by_default(system, [&Rational::from(0), &Tolerance::<I>::standard()]),
            meter: Meter::for_precision(I::bits(system.precision())),
            observer: None,
            suggests_proof: false,
            was_cut_short: false,
            pace: Pace::default(),
            serial: next_serial(),
        }
    }

    /// Leaves a domain of `system` whole, and a gap closed, if it is no wider than this.
    #[must_use]
    pub fn with_tolerance(self, system: &System<I>, width: f64) -> Self {
        let tolerance = Tolerance::uniform(system, [&0.into(), &Tolerance::<I>::decimal(width)]);
        Self { tolerance, ..self }
    }

    /// Shows each contraction, gap and split to `observer`.
    #[must_use]
    pub fn with_observer(self, observer: Arc<dyn Observer<I>>) -> Self {
        Self { observer: Some(observer), ..self }
    }

    /// [Stops](Self::is_stopped) when `cancel` is raised.
    #[must_use]
    pub fn with_cancel(self, cancel: Cancel) -> Self {
        Self { meter: self.meter.with_cancel(cancel), ..self }
    }

    /// Marks the start of the work on another box, and counts it as a node.
    ///
    /// Adaptive contractors weigh their cost against that of a whole node, its split included. In a loop that marks
    /// no nodes, each call of a [`Schedule`](super::Schedule) stands for one.
    pub fn begin_node(&mut self) {
        self.pace.begin_node(self.meter.work());
        self.suggests_proof = false;
        self.statistics.nodes += 1;
    }

    /// Tells the search that the box has closed in on a regular root: a proof is now worth more than contraction.
    /// [`Newton`](super::Newton) says so when it has converged. It is only a hint, and cannot cause a false claim.
    pub fn suggest_proof(&mut self) {
        self.suggests_proof = true;
    }

    /// Whether a contractor has [suggested a proof](Self::suggest_proof) since the node [began](Self::begin_node).
    pub fn suggests_proof(&self) -> bool {
        self.suggests_proof
    }

    /// Runs a contractor in sight of the statistics and the observer. A combinator runs its parts this way.
    ///
    /// # Errors
    /// If the box holds no solution.
    pub fn apply<C: Contractor<I> + ?Sized>(
        &mut self,
        contractor: &mut C,
        cell: &mut Cell<I>,
    ) -> Result<(), Empty> {
        self.apply_at_cost(CALL_COST, contractor, cell)
    }

    /// As [`apply`](Self::apply), where the call itself counts as `cost`.
    pub(super) fn apply_at_cost<C: Contractor<I> + ?Sized>(
        &mut self,
        cost: u64,
        contractor: &mut C,
        cell: &mut Cell<I>,
    ) -> Result<(), Empty> {
        if contractor.is_combinator() {
            return contractor.contract(cell, self);
        }
        let start = self.statistics.work;
        let before = self.observer.is_some().then(|| cell.clone());
        self.spend(cost);
        let result = contractor.contract(cell, self);
        let work = self.statistics.work - start;
        let usage = self.meter.statistics.usage(contractor.name());
        usage.calls += 1;
        usage.refutations += u64::from(result.is_err());
        usage.work += work;
        if let (Some(observer), Some(before)) = (&self.observer, before) {
            report(&**observer, contractor.name(), &before, result.ok().map(|()| &*cell));
        }
        result
    }

    /// As [`Meter::book`], for a part that needs the whole context.
    pub fn book<T>(&mut self, name: &str, part: impl FnOnce(&mut Self) -> T) -> T {
        let start = self.work();
        let result = part(self);
        self.book_since(start, name);
        result
    }

    /// Counts work, in units of about one interval product. A [`Schedule`](super::Schedule) learns from it.
    #[inline]
    pub fn spend(&mut self, work: u64) {
        self.meter.spend(work);
    }

    /// Whether the search was cancelled or is out of time. The box is then kept as it is.
    pub fn is_stopped(&mut self) -> bool {
        self.meter.is_stopped()
    }

    /// Counts work, and tells whether to return now, as [`Meter::spend_or_stop`] does.
    #[inline]
    pub fn spend_or_stop(&mut self, work: u64) -> bool {
        self.meter.spend_or_stop(work)
    }

    /// Whether a variable's domain is wider than the tolerance, and has a number inside to cut at.
    #[inline]
    pub fn is_splittable(&self, cell: &Cell<I>, variable: usize) -> bool {
        self.tolerance.is_exceeded(variable, &cell[variable])
    }

    /// Whether some variable [is splittable](Self::is_splittable).
    pub(crate) fn has_splittable(&self, cell: &Cell<I>) -> bool {
        (0..cell.variables().len()).any(|variable| self.is_splittable(cell, variable))
    }

    /// Whether a part of a variable's domain, such as a gap, is wider than the tolerance and has a number inside.
    #[inline]
    pub fn exceeds_tolerance(&self, variable: usize, part: &I) -> bool {
        self.tolerance.is_exceeded(variable, part)
    }

    /// The counts so far.
    pub fn statistics(&self) -> &Statistics {
        &self.statistics
    }

    /// Shows the observer the gaps between the sorted pieces of a projection. Those that a contractor records in the
    /// cell it sees anyway.
    pub fn observe_gaps(&self, cell: &Cell<I>, variable: usize, pieces: &[I]) {
        if let Some(observer) = &self.observer {
            for pair in pieces.windows(2) {
                observer
                    .gap(cell.variables(), &Gap { variable, interval: I::new(pair[0].hi(), pair[1].lo()) });
            }
        }
    }

    /// Exchanges all but the tolerance and the observer with a context of another backend.
    pub(super) fn swap_counts<J: IntervalDomain>(&mut self, other: &mut Context<J>) {
        swap(&mut self.meter, &mut other.meter);
        swap(&mut self.suggests_proof, &mut other.suggests_proof);
        swap(&mut self.was_cut_short, &mut other.was_cut_short);
        swap(&mut self.pace, &mut other.pace);
        swap(&mut self.serial, &mut other.serial);
    }

    /// Begins a node for the purpose of timing, unless the loop marks its nodes itself.
    pub(super) fn begin_unmarked_node(&mut self) {
        if self.statistics.nodes == 0 {
            self.pace.begin_node(self.meter.work());
        }
    }

    /// The work of a typical node, or of the current one if that is more.
    pub(super) fn node_work(&self) -> f64 {
        self.pace.node_work(self.statistics.work)
    }

    /// The time on a contractor's own clock.
    #[inline]
    pub(super) fn now(&self, clock: &mut Clock) -> u64 {
        clock.read(self.serial, self.statistics.work)
    }
}

impl<I: IntervalDomain> Deref for Context<I> {
    type Target = Meter;

    #[inline]
    fn deref(&self) -> &Meter {
        &self.meter
    }
}

impl<I: IntervalDomain> DerefMut for Context<I> {
    #[inline]
    fn deref_mut(&mut self) -> &mut Meter {
        &mut self.meter
    }
}

/// Shows an observer one contraction, and the gaps that it found in the model's variables.
fn report<I: IntervalDomain>(
    observer: &dyn Observer<I>,
    name: &str,
    before: &Cell<I>,
    after: Option<&Cell<I>>,
) {
    observer.contraction(name, before.variables(), after.map(Cell::variables));
    let Some(after) = after else { return };
    for gap in after.gaps() {
        let covers = |old: &Gap<I>| old.variable == gap.variable && gap.interval.is_subset(&old.interval);
        if gap.variable < after.variables().len() && !before.gaps().iter().any(covers) {
            observer.gap(after.variables(), gap);
        }
    }
}

impl<I: IntervalDomain> fmt::Debug for Context<I> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Context").field("statistics", &self.statistics).finish_non_exhaustive()
    }
}
