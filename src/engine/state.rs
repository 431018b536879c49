//! The state of a search under way.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock};
use std::time::{Duration, Instant};

use rayon::ThreadPool;

use super::{
    BoxedNodeOrder, BoxedWorker, Frontier, Limits, OpenBox, Resolution, SolutionStore, Status, Task,
};
use crate::domain::IntervalDomain;
use crate::prove::LabelledBox;
use crate::tape::System;
use crate::work::{Statistics, lock};

/// Is shown each result as it comes, on whichever thread. It may be shown one root twice.
pub(crate) type Listener<'a, I> = Arc<dyn Fn(&LabelledBox<I>) + Send + Sync + 'a>;

/// At every moment, its open boxes, its loans and its results cover every solution.
pub(crate) struct Engine<'a, I: IntervalDomain> {
    pub task: Arc<dyn Task<'a, I> + 'a>,
    pub system: System<I>,
    pub resolution: Resolution,
    pub limits: Limits,
    pub start: Instant,
    pub open: Frontier<I>,
    /// The counts of all work but that of this process's workers.
    pub other_work: Statistics,
    /// The count of work at which a step ends early.
    pub pause_at: u64,
    /// The distance from zero beyond which the boxes of unbounded variables are given up.
    pub horizon: Option<f64>,
    pub listener: Option<Listener<'a, I>>,
    store: Mutex<SolutionStore<I>>,
    /// The limits on the results and on the open boxes, as counts.
    max_boxes: usize,
    pub(super) max_open: usize,
    /// For each rank of an MPI job.
    pub(super) loans: Vec<Loan<I>>,
    #[cfg(feature = "mpi")]
    pub(super) lead: Option<super::distributed::Lead<'a, I>>,
    /// The work of this process's workers.
    pub(super) work: AtomicU64,
    /// The nodes that count toward the node limit.
    pub(super) nodes: AtomicU64,
    /// The first limit that was reached.
    pub(super) limit: OnceLock<Status>,
    pub(super) idle: Mutex<Vec<Searcher<'a, I>>>,
    /// The threads are started late. Where none can be, the caller's does the work.
    pub(super) pool: OnceLock<Option<ThreadPool>>,
}

/// The parts of one thread, with all that they have learnt.
pub(super) struct Searcher<'a, I> {
    pub worker: BoxedWorker<'a, I>,
    pub order: BoxedNodeOrder<'a, I>,
}

/// The boxes that another process is at work on, as they were sent, and its counts so far.
#[derive(Clone)]
pub(super) struct Loan<I> {
    pub open: Vec<OpenBox<I>>,
    pub statistics: Statistics,
}

impl<'a, I: IntervalDomain> Engine<'a, I> {
    /// A search of these boxes, whose time counts from `start`.
    pub fn new(
        task: Arc<dyn Task<'a, I> + 'a>,
        system: &System<I>,
        resolution: Resolution,
        limits: Limits,
        start: Instant,
        open: Vec<OpenBox<I>>,
    ) -> Self {
        Self {
            max_boxes: limits.max_boxes.unwrap_or_else(|| Limits::capacity(system).min(task.max_boxes())),
            max_open: limits.max_open(system),
            task,
            system: system.clone(),
            resolution,
            limits,
            start,
            open: open.into(),
            other_work: Statistics::default(),
            pause_at: u64::MAX,
            horizon: None,
            listener: None,
            store: Mutex::new(SolutionStore::new()),
            loans: vec![],
            #[cfg(feature = "mpi")]
            lead: None,
            work: AtomicU64::new(0),
            nodes: AtomicU64::new(0),
            limit: OnceLock::new(),
            idle: Mutex::new(vec![]),
            pool: OnceLock::new(),
        }
    }

    /// One step: searches for about this long, or until the work reaches [`pause_at`](Self::pause_at).
    pub fn advance(&mut self, time: Duration) {
        if self.status() == Some(Status::Complete) {
            return;
        }
        #[cfg(feature = "mpi")]
        if let Some(mut lead) = self.lead.take() {
            lead.advance(self, time);
            self.lead = Some(lead);
            return;
        }
        self.advance_here(time);
    }

    /// Searches to the end, or to a limit.
    pub fn run(&mut self) -> Status {
        loop {
            match self.status() {
                Some(status) => return status,
                None => self.advance(Duration::MAX),
            }
        }
    }

    /// Why the search has ended, or `None` if it goes on.
    pub fn status(&self) -> Option<Status> {
        if self.all_open().next().is_none() { Some(Status::Complete) } else { self.limit.get().copied() }
    }

    /// Ends the search at a limit, unless another came first.
    pub fn stop(&self, status: Status) {
        _ = self.limit.set(status);
    }

    pub fn has_reached_a_limit(&self) -> bool {
        self.limit.get().is_some()
    }

    /// The open boxes of all processes.
    pub fn all_open(&self) -> impl Iterator<Item = &OpenBox<I>> {
        self.lent().chain(self.open.iter())
    }

    pub(super) fn lent(&self) -> impl Iterator<Item = &OpenBox<I>> {
        self.loans.iter().flat_map(|loan| &loan.open)
    }

    /// Puts these boxes in the place of all open ones.
    pub fn replace_open(&mut self, open: Vec<OpenBox<I>>) {
        self.open = open.into();
        self.loans.iter_mut().for_each(|loan| loan.open.clear());
        self.horizon = None;
        // Under MPI the search ends here, so that no rank's late answer is taken for that of a new loan.
        while !self.loans.is_empty() && self.status().is_none() {
            self.advance_here(Duration::MAX);
        }
    }

    /// The share of the search tree that is done, if each split divided it evenly.
    pub fn explored(&self) -> f64 {
        (1.0 - self.all_open().map(|open| open.share).sum::<f64>()).clamp(0.0, 1.0)
    }

    /// The work of this process's workers.
    pub fn work(&self) -> u64 {
        self.work.load(Relaxed)
    }

    pub fn statistics(&self) -> Statistics {
        let mut total = self.other_work.clone();
        self.loans.iter().for_each(|loan| total.absorb(&loan.statistics));
        lock(&self.idle).iter().for_each(|searcher| total.absorb(searcher.worker.statistics()));
        total
    }

    pub fn store(&self) -> MutexGuard<'_, SolutionStore<I>> {
        lock(&self.store)
    }

    /// Empties the store.
    pub fn take_results(&mut self) -> Vec<LabelledBox<I>> {
        std::mem::replace(&mut *self.store(), SolutionStore::new()).into_results()
    }

    /// Records a result, and stops the search if that reaches a limit.
    pub fn admit(&self, result: LabelledBox<I>) {
        self.task.note(&result);
        self.listener.iter().for_each(|listener| listener(&result));
        let mut store = self.store();
        store.add(result);
        if store.proven() >= self.limits.max_solutions {
            self.stop(Status::SolutionLimit);
        } else if self.task.counted(&store) >= self.max_boxes {
            self.stop(Status::BoxLimit);
        }
    }

    /// Whether a variable that has no bound on that side lies wholly beyond a horizon.
    pub fn lies_beyond(&self, horizon: f64, x: &[I]) -> bool {
        x.iter().zip(self.system.domains()).any(|(x, domain)| {
            let [lo, hi] = x.to_f64();
            let [least, most] = domain.hull.outer.to_f64();
            (lo >= horizon && most.is_infinite()) || (hi <= -horizon && least.is_infinite())
        })
    }

    /// The parts of a thread that is idle, or else new ones.
    pub(super) fn take_searcher(&self) -> Searcher<'a, I> {
        let idle = lock(&self.idle).pop();
        idle.unwrap_or_else(|| Searcher {
            worker: self.task.worker(&self.resolution),
            order: self.task.order(),
        })
    }
}
