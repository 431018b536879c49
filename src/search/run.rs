//! The state of a search under way.

use std::fmt;
use std::sync::atomic::AtomicU64;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use rayon::ThreadPool;

use super::ledger::Ledger;
use super::open::Open;
use super::optimize::{Best, BranchAndBound, Incumbent};
use super::projection::Projection;
use super::prune::BranchAndPrune;
use super::resolution::Resolution;
use super::review::Review;
use super::worker::BoxedWorker;
use super::{Kind, Solver, Status};
use crate::contract::Statistics;
use crate::domain::{FloatMode, IntervalDomain};
use crate::prove::Verdict;
use crate::tape::System;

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
    pub(super) resolution: Resolution,
    pub(super) start: Instant,
    /// Between steps: all open boxes, the next one last.
    pub(super) open: Mutex<Vec<Open<I>>>,
    pub(super) ledger: Mutex<Ledger<I>>,
    /// That of an optimisation. The ledger has it too, as a `Solution`.
    pub(super) incumbent: Arc<Incumbent<I>>,
    /// The counts of what came before this process took the search over.
    pub(super) earlier: Statistics,
    /// For each rank of an MPI job.
    pub(super) loans: Vec<Loan<I>>,
    #[cfg(feature = "mpi")]
    pub(super) lead: Option<super::distributed::Lead<'a, I>>,
    pub(super) max_work: u64,
    /// The work of the threads of this process.
    pub(super) work: AtomicU64,
    pub(super) review: Review<I>,
    pub(super) idle_workers: Mutex<Vec<BoxedWorker<'a, I>>>,
    /// It is started late. Where no thread can be, the caller's does the work.
    pub(super) pool: OnceLock<Option<ThreadPool>>,
    pub(super) nodes: AtomicU64,
    pub(super) limit: OnceLock<Status>,
}

/// The boxes that another process is at work on, as they were sent, and its counts so far.
#[derive(Clone)]
pub(super) struct Loan<I> {
    pub open: Vec<Open<I>>,
    pub statistics: Statistics,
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
    /// For an optimisation: the bounds on the optimum so far, rounded to the nearest floats.
    pub objective: Option<[f64; 2]>,
}

/// A panic in a user's strategy ends the search, so a poisoned lock guards nothing that is used again.
pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl<'a, I: IntervalDomain> Search<'a, I> {
    /// A search of these boxes alone.
    pub(super) fn new(
        solver: Solver<'a, I>,
        system: &System<I>,
        resolution: Resolution,
        start: Instant,
        open: Vec<Open<I>>,
    ) -> Self {
        Self {
            solver,
            system: system.clone(),
            resolution,
            start,
            open: Mutex::new(open),
            ledger: Mutex::new(Ledger::new()),
            incumbent: Arc::new(Incumbent::new()),
            earlier: Statistics::default(),
            loans: vec![],
            #[cfg(feature = "mpi")]
            lead: None,
            max_work: u64::MAX,
            work: AtomicU64::new(0),
            review: Review::never(),
            idle_workers: Mutex::new(vec![]),
            pool: OnceLock::new(),
            nodes: AtomicU64::new(0),
            limit: OnceLock::new(),
        }
    }

    /// Makes it the search of the whole model, which may draw on all that is known of that.
    pub(super) fn reviewed(self) -> Self {
        if self.solver.settings.goal.is_some() { self } else { Self { review: Review::new(), ..self } }
    }

    /// Stops each thread after this much work, as at a node limit.
    pub(super) fn within(self, max_work: u64) -> Self {
        Self { max_work, ..self }
    }

    /// Searches for about this long: each thread finishes the box that it is on, and each helper its share of the
    /// work. Returns why the search ended, or `None` if it goes on.
    pub fn advance(&mut self, time: Duration) -> Option<Status> {
        let _mode = FloatMode::standard();
        let _stop = self.solver.stop_scope(self.start);
        let start = Instant::now();
        loop {
            if self.status() != Some(Status::Complete) {
                self.advance_to_review(time.saturating_sub(start.elapsed()));
            }
            self.review();
            if self.status().is_some() || start.elapsed() >= time {
                return self.status();
            }
        }
    }

    fn advance_to_review(&mut self, time: Duration) {
        #[cfg(feature = "mpi")]
        if let Some(mut lead) = self.lead.take() {
            lead.advance(self, time);
            self.lead = Some(lead);
            return;
        }
        self.advance_here(time);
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
        let aim = self.solver.settings.goal.as_ref().zip(self.solver.model.sense());
        let objective = aim.map(|(goal, sense)| sense.apply(self.bounds_so_far(goal)));
        let here = lock(&self.open);
        let open: Vec<_> = here.iter().chain(self.lent()).collect();
        Progress {
            explored: (1.0 - open.iter().map(|open| open.share).sum::<f64>()).clamp(0.0, 1.0),
            nodes: self.statistics().nodes,
            solutions: lock(&self.ledger).proven(),
            open: open.len(),
            objective,
        }
    }

    pub(super) fn statistics(&self) -> Statistics {
        let mut total = self.earlier.clone();
        self.loans.iter().for_each(|loan| total.absorb(&loan.statistics));
        lock(&self.idle_workers).iter().for_each(|worker| total.absorb(worker.statistics()));
        total
    }

    /// An idle worker, or else a new one.
    pub(super) fn take_worker(&self) -> BoxedWorker<'a, I> {
        let idle = lock(&self.idle_workers).pop();
        idle.unwrap_or_else(|| self.new_worker())
    }

    fn new_worker(&self) -> BoxedWorker<'a, I> {
        let Self { solver, system, resolution, incumbent, .. } = self;
        let cx = solver.context(system, self.start);
        match &solver.settings.goal {
            Some(goal) => Box::new(BranchAndBound::new(solver, system, resolution, goal, incumbent, cx)),
            None if system.is_projection() => Box::new(Projection::new(solver, system, resolution, cx)),
            None => Box::new(BranchAndPrune::new(solver, system, resolution, cx)),
        }
    }

    pub(super) fn admit(&self, verdict: Verdict<I>) {
        if self.solver.settings.goal.is_some() && verdict.kind() == Kind::Solution {
            self.incumbent.offer(Best(verdict.bounds().to_vec()));
        }
        let mut ledger = lock(&self.ledger);
        ledger.add(verdict);
        // Each best point of an optimisation takes the place of the last.
        let superseded = if self.solver.settings.goal.is_some() { ledger.proven() } else { 0 };
        if ledger.proven() >= self.solver.settings.max_solutions {
            _ = self.limit.set(Status::SolutionLimit);
        } else if ledger.verdicts().len() - superseded >= self.solver.settings.box_limit(&self.system) {
            _ = self.limit.set(Status::BoxLimit);
        }
    }
}

impl<I: IntervalDomain> fmt::Debug for Search<'_, I> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Search").field("progress", &self.progress()).finish_non_exhaustive()
    }
}
