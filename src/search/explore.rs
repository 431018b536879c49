//! Depth first on each thread, with the oldest open box handed to any thread that has none.

use std::sync::PoisonError;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};

use rayon::{Scope, ThreadPoolBuilder};

use super::open::{Open, deal};
use super::optimize::Frontier;
use super::run::lock;
use super::worker::Worker;
use super::{Search, Status};
use crate::domain::{FloatMode, IntervalDomain};
use crate::prove::{Cause, Verdict};

/// The work that the caller's thread does alone: about a millisecond. Starting others would double a small search.
const ALONE: u64 = 1 << 17;

/// One step of the search.
pub(super) struct Slice {
    end: Option<Instant>,
    /// It ends too when the whole search has done this much.
    max_work: u64,
    /// The stacks that are being worked on, or wait for a thread.
    tasks: AtomicUsize,
}

impl<I: IntervalDomain> Search<'_, I> {
    /// One step on the threads of this process.
    pub(super) fn advance_here(&self, time: Duration) {
        let is_young = self.solver.settings.threads != Some(1) && self.work.load(Relaxed) < ALONE;
        let threads = if is_young { 1 } else { self.solver.settings.threads() };
        let max_work = if is_young { ALONE.min(self.review.due) } else { self.review.due };
        let slice = &Slice { end: Instant::now().checked_add(time), max_work, tasks: AtomicUsize::new(1) };
        let stack = std::mem::take(&mut *lock(&self.open));
        let start_pool =
            || self.pool.get_or_init(|| ThreadPoolBuilder::new().num_threads(threads).build().ok()).as_ref();
        let pool = (threads > 1).then(start_pool).flatten();
        if self.solver.settings.goal.is_some() {
            let frontier = Frontier::new(stack);
            match pool {
                Some(pool) => _ = pool.broadcast(|_| self.explore_best_first(&frontier, slice)),
                None => self.explore_best_first(&frontier, slice),
            }
            *lock(&self.open) = frontier.into_inner().unwrap_or_else(PoisonError::into_inner).into_open();
            return;
        }
        match pool {
            Some(pool) => pool.scope(|scope| {
                let stacks = deal(stack, threads);
                slice.tasks.store(stacks.len(), Relaxed);
                for stack in stacks {
                    scope.spawn(move |scope| self.explore(stack, slice, Some(scope)));
                }
            }),
            None => self.explore(stack, slice, None),
        }
    }

    fn explore<'s>(&'s self, mut stack: Vec<Open<I>>, slice: &'s Slice, scope: Option<&Scope<'s>>) {
        let _mode = FloatMode::standard();
        let _stop = self.solver.stop_scope(self.start);
        let mut worker = self.take_worker();
        while !stack.is_empty() && self.may_go_on(&*worker) {
            if let Some(scope) = scope
                .filter(|_| stack.len() > 1 && slice.tasks.load(Relaxed) < self.solver.settings.threads())
            {
                slice.tasks.fetch_add(1, Relaxed);
                let oldest = stack.remove(0);
                scope.spawn(move |scope| self.explore(vec![oldest], slice, Some(scope)));
            }
            let Some(open) = stack.pop() else { break };
            self.step(&mut *worker, open, &mut stack);
            if self.is_over(slice) {
                break;
            }
        }
        // A thread that is out of time is not out of work, and is handed no box.
        slice.tasks.fetch_sub(usize::from(stack.is_empty()), Relaxed);
        lock(&self.open).append(&mut stack);
        lock(&self.idle_workers).push(worker);
    }

    /// Hands one box to a worker, and records what comes of it.
    pub(super) fn step(&self, worker: &mut dyn Worker<I>, open: Open<I>, stack: &mut Vec<Open<I>>) {
        let before = worker.statistics().work;
        match self.review.horizon {
            Some(horizon) if self.lies_beyond(horizon, open.cell.variables()) => {
                self.admit(Verdict::unknown(open.cell.variables().to_vec(), Cause::Unbounded));
            }
            _ => worker.step(open, stack).for_each(|verdict| self.admit(verdict)),
        }
        self.work.fetch_add(worker.statistics().work - before, Relaxed);
    }

    pub(super) fn is_over(&self, slice: &Slice) -> bool {
        self.work.load(Relaxed) >= slice.max_work || slice.end.is_some_and(|end| Instant::now() >= end)
    }

    pub(super) fn may_go_on(&self, worker: &dyn Worker<I>) -> bool {
        let max_nodes = self.solver.settings.max_nodes;
        let is_spent = || {
            worker.statistics().work > self.max_work
                || (max_nodes < u64::MAX && self.nodes.fetch_add(1, Relaxed) >= max_nodes)
        };
        if let Some(status) =
            self.solver.why_stopped(self.start).or_else(|| is_spent().then_some(Status::NodeLimit))
        {
            _ = self.limit.set(status);
        }
        self.limit.get().is_none()
    }
}
