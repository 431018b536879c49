//! A search under way: depth first on each thread, with the oldest open box handed to any thread that has none.

use std::fmt;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use rayon::{Scope, ThreadPool, ThreadPoolBuilder};

use super::ledger::{Entry, Ledger};
use super::open::{Open, deal, overlap};
use super::pilot::Resolution;
use super::worker::Worker;
use super::{Found, Kind, Outcome, Solver, Status, cluster};
use crate::contract::{Statistics, Tolerance};
use crate::domain::{IntervalDomain, Tools};
use crate::tape::System;

/// So many unknown boxes that touch show a curve or a region where isolated roots were expected.
const PAVING: usize = 1000;

/// A search that runs in steps, so that its caller can show progress or save it. Made by [`Solver::start`].
///
/// ```
/// use std::time::Duration;
///
/// use boxset::{F64, Model, Solver};
///
/// let model: Model = "variables x in [0,100]; constraints sin(x) = 0.5; end".parse()?;
/// let mut search = Solver::<F64>::new(&model).start()?;
/// while search.advance(Duration::from_millis(100)).is_none() {
///     eprintln!("{:.0}%", 100.0 * search.progress().explored);
/// }
/// assert_eq!(search.finish().boxes().len(), 32);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Search<'a, I: IntervalDomain> {
    pub(super) solver: Solver<'a, I>,
    pub(super) system: System<I>,
    pub(super) start: Instant,
    /// Between steps: all open boxes, the next one last.
    pub(super) open: Mutex<Vec<Open<I>>>,
    pub(super) results: Mutex<Results<I>>,
    /// The counts of what came before this process took the search over.
    pub(super) earlier: Statistics,
    /// For each rank of an MPI job.
    pub(super) loans: Vec<Loan<I>>,
    #[cfg(feature = "mpi")]
    pub(super) lead: Option<super::distributed::Lead<'a, I>>,
    pub(super) max_work: u64,
    pub(super) paving: usize,
    idle_workers: Mutex<Vec<Worker<'a, I>>>,
    pool: Option<ThreadPool>,
    pub(super) nodes: AtomicU64,
    /// Counts the changes of resolution.
    epoch: AtomicUsize,
    pub(super) limit: OnceLock<Status>,
}

/// The boxes that another process is at work on, as they were sent, and its counts so far.
#[derive(Clone)]
pub(super) struct Loan<I> {
    pub open: Vec<Open<I>>,
    pub statistics: Statistics,
}

pub(super) struct Results<I> {
    pub ledger: Ledger<I>,
    pub resolution: Resolution,
    /// Since the last change of resolution: the unknown boxes that touched the one before.
    paved: usize,
}

/// How far a [`Search`] has come.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// The share of the search tree that is done, from 0 to 1, if each split divided it evenly.
    pub explored: f64,
    /// The boxes that were contracted.
    pub nodes: u64,
    /// The boxes that are proven to hold a solution.
    pub solutions: usize,
    /// The boxes that wait.
    pub open: usize,
}

/// A panic in a user's strategy ends the search, so a poisoned lock guards nothing that is used again.
pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// One step of the search.
struct Slice {
    end: Option<Instant>,
    /// The stacks that are being worked on, or wait for a thread.
    tasks: AtomicUsize,
}

impl<'a, I: IntervalDomain> Search<'a, I> {
    pub(super) fn from_root(
        solver: Solver<'a, I>,
        system: &System<I>,
        resolution: Resolution,
        start: Instant,
    ) -> Self {
        Self::new(solver, system, resolution, start, vec![Open::root(system)])
    }

    pub(super) fn new(
        solver: Solver<'a, I>,
        system: &System<I>,
        resolution: Resolution,
        start: Instant,
        open: Vec<Open<I>>,
    ) -> Self {
        let threads = solver.settings.threads;
        Self {
            solver,
            system: system.clone(),
            start,
            open: Mutex::new(open),
            results: Mutex::new(Results { ledger: Ledger::new(), resolution, paved: 0 }),
            earlier: Statistics::default(),
            loans: vec![],
            #[cfg(feature = "mpi")]
            lead: None,
            max_work: u64::MAX,
            paving: PAVING,
            idle_workers: Mutex::new(vec![]),
            // Where no thread can be started, the caller's does the work.
            pool: (threads > 1).then(|| ThreadPoolBuilder::new().num_threads(threads).build().ok()).flatten(),
            nodes: AtomicU64::new(0),
            epoch: AtomicUsize::new(0),
            limit: OnceLock::new(),
        }
    }

    /// Stops each thread after this much work, as at a node limit.
    pub(super) fn within(self, max_work: u64) -> Self {
        Self { max_work, ..self }
    }

    /// Searches for about this long: each thread finishes the box that it is on. Returns why the search ended,
    /// or `None` if it goes on.
    pub fn advance(&mut self, time: Duration) -> Option<Status> {
        #[cfg(feature = "mpi")]
        if let Some(mut lead) = self.lead.take() {
            lead.advance(self, time);
            self.lead = Some(lead);
            return self.status();
        }
        self.advance_here(time);
        self.status()
    }

    /// One step on the threads of this process.
    pub(super) fn advance_here(&self, time: Duration) {
        let slice = &Slice { end: Instant::now().checked_add(time), tasks: AtomicUsize::new(1) };
        let stack = std::mem::take(&mut *lock(&self.open));
        match &self.pool {
            Some(pool) => pool.scope(|scope| {
                let stacks = deal(stack, self.solver.settings.threads);
                slice.tasks.store(stacks.len(), Relaxed);
                for stack in stacks {
                    scope.spawn(move |scope| self.explore(stack, slice, Some(scope)));
                }
            }),
            None => self.explore(stack, slice, None),
        }
    }

    pub(super) fn status(&self) -> Option<Status> {
        let is_complete = lock(&self.open).is_empty() && self.lent().next().is_none();
        if is_complete { Some(Status::Complete) } else { self.limit.get().copied() }
    }

    pub(super) fn lent(&self) -> impl Iterator<Item = &Open<I>> {
        self.loans.iter().flat_map(|loan| &loan.open)
    }

    /// How far it has come.
    pub fn progress(&self) -> Progress {
        let here = lock(&self.open);
        let open: Vec<_> = here.iter().chain(self.lent()).collect();
        Progress {
            explored: (1.0 - open.iter().map(|open| open.share).sum::<f64>()).clamp(0.0, 1.0),
            nodes: self.statistics().nodes,
            solutions: lock(&self.results).ledger.proven(),
            open: open.len(),
        }
    }

    /// Runs it to its end or to a limit, and gives the answer.
    pub fn finish(mut self) -> Outcome<I> {
        let status = self.run();
        let (entries, resolution) = self.take_entries();
        self.outcome(status, entries, self.statistics(), I::bits(self.system.precision()), resolution)
    }

    pub(super) fn outcome<J: IntervalDomain>(
        &self,
        status: Status,
        entries: Vec<Entry<J>>,
        statistics: Statistics,
        precision: u32,
        resolution: Resolution,
    ) -> Outcome<J> {
        let names = self.solver.names();
        let found = |entry| match entry {
            Entry::Root(kind, root) => {
                Found { kind, bounds: root.enclosure, parameters: vec![], names: names.clone() }
            }
            Entry::Other { kind, bounds, parameters } => {
                Found { kind, bounds, parameters, names: names.clone() }
            }
        };
        let mut boxes: Vec<_> = entries.into_iter().map(found).collect();
        boxes.sort_by(Found::order);
        Outcome {
            status,
            boxes,
            statistics,
            elapsed: self.start.elapsed(),
            precision,
            tolerance: resolution.absolute,
            has_interval_constants: self.system.has_interval_constants(),
            guarantee: None,
        }
    }

    pub(super) fn run(&mut self) -> Status {
        loop {
            if let Some(status) = self.advance(Duration::MAX) {
                return status;
            }
        }
    }

    /// Every box, open ones too, with the unknown ones merged where the solutions should be isolated.
    pub(super) fn take_entries(&mut self) -> (Vec<Entry<I>>, Resolution) {
        let mut results = lock(&self.results);
        let mut entries = std::mem::replace(&mut results.ledger, Ledger::new()).into_entries();
        if self.system.freedom() == 0 {
            let tolerance = results.resolution.tolerance(&self.system);
            let unknown = entries
                .extract_if(.., |entry| entry.kind() == Kind::Unknown)
                .map(Entry::into_bounds)
                .collect();
            entries.extend(
                cluster::merge(unknown, |v, x| with_margin(&tolerance, v, x))
                    .into_iter()
                    .map(|x| Entry::plain(Kind::Unknown, x)),
            );
        }
        entries.extend(
            lock(&self.open)
                .drain(..)
                .map(|open| Entry::plain(Kind::Pending, open.cell.variables().to_vec())),
        );
        (entries, results.resolution.clone())
    }

    pub(super) fn statistics(&self) -> Statistics {
        let mut total = self.earlier.clone();
        self.loans.iter().for_each(|loan| total.absorb(&loan.statistics));
        lock(&self.idle_workers).iter().for_each(|worker| total.absorb(&worker.cx.statistics));
        total
    }

    pub(super) fn new_worker(&self) -> Worker<'a, I> {
        Worker::new(&self.solver, &self.system, self.solver.context(&self.system, self.start))
    }

    fn explore<'s>(&'s self, mut stack: Vec<Open<I>>, slice: &'s Slice, scope: Option<&Scope<'s>>) {
        let idle = lock(&self.idle_workers).pop();
        let (mut worker, mut epoch, mut last_unknown) =
            (idle.unwrap_or_else(|| self.new_worker()), None, vec![]);
        while !stack.is_empty() && self.may_go_on(&mut worker) {
            if epoch.replace(self.epoch.load(Relaxed)) != epoch {
                worker.cx.tolerance = lock(&self.results).resolution.tolerance(&self.system);
            }
            if let Some(scope) =
                scope.filter(|_| stack.len() > 1 && slice.tasks.load(Relaxed) < self.solver.settings.threads)
            {
                slice.tasks.fetch_add(1, Relaxed);
                let oldest = stack.remove(0);
                scope.spawn(move |scope| self.explore(vec![oldest], slice, Some(scope)));
            }
            let Some(open) = stack.pop() else { break };
            worker.visit(open, &mut stack);
            for entry in worker.entries.drain(..) {
                self.record(entry, &mut last_unknown, &worker.cx.tolerance);
            }
            if slice.end.is_some_and(|end| Instant::now() >= end) {
                break;
            }
        }
        // A thread that is out of time is not out of work, and is handed no box.
        slice.tasks.fetch_sub(usize::from(stack.is_empty()), Relaxed);
        lock(&self.open).append(&mut stack);
        lock(&self.idle_workers).push(worker);
    }

    fn may_go_on(&self, worker: &mut Worker<'a, I>) -> bool {
        let max_nodes = self.solver.settings.max_nodes;
        let is_spent = || {
            worker.cx.statistics.work > self.max_work
                || (max_nodes < u64::MAX && self.nodes.fetch_add(1, Relaxed) >= max_nodes)
        };
        if let Some(status) =
            self.solver.why_stopped(self.start).or_else(|| is_spent().then_some(Status::NodeLimit))
        {
            _ = self.limit.set(status);
        }
        self.limit.get().is_none()
    }

    fn record(&self, entry: Entry<I>, last_unknown: &mut Vec<I>, tolerance: &Tolerance<I>) {
        let mut results = lock(&self.results);
        if let Entry::Other { kind: Kind::Unknown, bounds, .. } = &entry
            && !results.resolution.is_fixed
            && self.system.freedom() == 0
        {
            results.paved += usize::from(!last_unknown.is_empty() && overlap(bounds, last_unknown));
            *last_unknown = bounds.iter().enumerate().map(|(v, x)| with_margin(tolerance, v, x)).collect();
            if results.paved >= self.paving {
                results.paved = 0;
                results.resolution.coarsen(I::bits(self.system.precision()));
                self.epoch.fetch_add(1, Relaxed);
            }
        }
        self.admit(&mut results, entry);
    }

    pub(super) fn admit(&self, results: &mut Results<I>, entry: Entry<I>) {
        results.ledger.add(entry);
        if results.ledger.proven() >= self.solver.settings.max_solutions {
            _ = self.limit.set(Status::SolutionLimit);
        } else if results.ledger.entries().len() >= self.solver.settings.box_limit(&self.system) {
            _ = self.limit.set(Status::BoxLimit);
        }
    }
}

/// Boxes are neighbours if they meet with this margin: contraction leaves small gaps within one cluster.
fn with_margin<I: IntervalDomain>(tolerance: &Tolerance<I>, variable: usize, x: &I) -> I {
    if !x.is_bounded() {
        return x.clone();
    }
    let margin = tolerance.width(variable, x) + x.ulp();
    x.add(&I::new(-margin.clone(), margin)).hull(x)
}

impl<I: IntervalDomain> fmt::Debug for Search<'_, I> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Search").field("progress", &self.progress()).finish_non_exhaustive()
    }
}
