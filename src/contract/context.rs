//! What contractors and splitting strategies share on one thread.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use super::{Contractor, Statistics, Tolerance};
use crate::domain::{Cell, Empty, Gap, IntervalDomain, Rational};
use crate::tape::System;

/// The work between two looks at the clock: well under a millisecond in `f64`.
const POLL: u64 = 20_000;

/// Stops a search from another thread. Clones share one flag.
///
/// ```
/// use boxset::contract::Cancel;
/// use boxset::search::Status;
/// use boxset::{F64, Model, Solver};
///
/// let model: Model = "variables x in [0,1]; constraints sin(1/x) = 0; end".parse()?;
/// let cancel = Cancel::new();
/// let solver = Solver::<F64>::new(&model).cancel(cancel.clone());
/// std::thread::spawn(move || cancel.cancel()).join().unwrap();
/// assert_eq!(solver.solve()?.status(), Status::Interrupted);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    /// A flag that is not raised.
    pub fn new() -> Self {
        Self::default()
    }

    /// Raises the flag, for good.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether the flag is raised.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// Adopts a flag that something else raises, such as a signal handler.
impl From<Arc<AtomicBool>> for Cancel {
    fn from(flag: Arc<AtomicBool>) -> Self {
        Self(flag)
    }
}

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

/// The tolerance, the counts and the stop signal of one thread of a search.
pub struct Context<I: IntervalDomain> {
    pub(crate) tolerance: Tolerance<I>,
    pub(crate) statistics: Statistics,
    pub(crate) observer: Option<Arc<dyn Observer<I>>>,
    pub(crate) cancel: Cancel,
    pub(crate) deadline: Option<Instant>,
    /// Newton found the Jacobian regular on the current box, so a proof is worth trying.
    pub(crate) suggests_proof: bool,
    /// A threshold cut a fixpoint short or left a gap unsplit.
    pub(crate) was_cut_short: bool,
    is_stopped: bool,
    next_poll: u64,
    poll_period: u64,
    /// The work when the current node began, and a running mean of a node's work.
    node_start: u64,
    node_work: f64,
}

impl<I: IntervalDomain> Context<I> {
    /// A context for running strategies by hand: the tolerance is the model's or 1e-8, and nothing stops it.
    pub fn new(system: &System<I>) -> Self {
        Self {
            tolerance: Tolerance::by_default(system, [&Rational::from(0), &Tolerance::<I>::standard()]),
            statistics: Statistics::default(),
            observer: None,
            cancel: Cancel::new(),
            deadline: None,
            suggests_proof: false,
            was_cut_short: false,
            is_stopped: false,
            next_poll: 0,
            poll_period: POLL / u64::from(I::bits(system.precision()) / 32).max(1).pow(2),
            node_start: 0,
            node_work: 0.0,
        }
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
        if contractor.is_combinator() {
            return contractor.contract(cell, self);
        }
        let (start, before) = (self.statistics.work, self.observer.is_some().then(|| cell.clone()));
        self.spend(1);
        let result = contractor.contract(cell, self);
        let work = self.statistics.work - start;
        let usage = self.statistics.usage(contractor.name());
        usage.calls += 1;
        usage.refutations += u64::from(result.is_err());
        usage.work += work;
        if let (Some(observer), Some(before)) = (&self.observer, before) {
            observer.contraction(
                contractor.name(),
                before.variables(),
                result.ok().map(|()| cell.variables()),
            );
            let is_known = |gap: &Gap<I>| {
                before
                    .gaps()
                    .iter()
                    .any(|old| old.variable == gap.variable && gap.interval.is_subset(&old.interval))
            };
            let is_news =
                |gap: &&Gap<I>| result.is_ok() && gap.variable < cell.variables().len() && !is_known(gap);
            cell.gaps().iter().filter(is_news).for_each(|gap| observer.gap(cell.variables(), gap));
        }
        result
    }

    /// Counts work, in units of about one interval product. A [`Schedule`](super::Schedule) learns from it.
    #[inline]
    pub fn spend(&mut self, work: u64) {
        self.statistics.work += work;
    }

    /// Whether the search was cancelled or is out of time. The box is then kept as it is.
    pub fn is_stopped(&mut self) -> bool {
        self.is_stopped |=
            self.cancel.is_cancelled() || self.deadline.is_some_and(|end| Instant::now() >= end);
        self.is_stopped
    }

    /// Counts work, and asks [`is_stopped`](Self::is_stopped) rarely enough for an inner loop.
    #[inline]
    pub(crate) fn spend_or_stop(&mut self, work: u64) -> bool {
        self.spend(work);
        self.statistics.work >= self.next_poll && self.poll()
    }

    #[cold]
    fn poll(&mut self) -> bool {
        self.is_stopped() || {
            self.next_poll = self.statistics.work + self.poll_period;
            false
        }
    }

    /// Whether a variable's domain is wider than the tolerance, and has a number inside to cut at.
    #[inline]
    pub fn is_splittable(&self, cell: &Cell<I>, variable: usize) -> bool {
        self.tolerance.is_exceeded(variable, &cell[variable])
    }

    /// The counts so far.
    pub fn statistics(&self) -> &Statistics {
        &self.statistics
    }

    /// Shows the observer the gaps between the pieces of a projection.
    pub(crate) fn observe_gaps(&self, cell: &Cell<I>, variable: usize, pieces: &[I]) {
        if let Some(observer) = &self.observer {
            for pair in pieces.windows(2) {
                observer
                    .gap(cell.variables(), &Gap { variable, interval: I::new(pair[0].hi(), pair[1].lo()) });
            }
        }
    }

    pub(crate) fn begin_node(&mut self) {
        let last = (self.statistics.work - self.node_start) as f64;
        self.node_work += (last - self.node_work) / self.statistics.nodes.clamp(1, 64) as f64;
        (self.node_start, self.suggests_proof) = (self.statistics.work, false);
        self.statistics.nodes += 1;
    }

    /// The work of a typical node, or of the current one if that is more.
    pub(crate) fn node_work(&self) -> f64 {
        self.node_work.max((self.statistics.work - self.node_start) as f64)
    }
}

impl<I: IntervalDomain> fmt::Debug for Context<I> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Context").field("statistics", &self.statistics).finish_non_exhaustive()
    }
}
