//! The one loop: each thread searches its own stack, and shares a queue with the others.

use std::collections::BinaryHeap;
use std::mem::take;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Condvar, Mutex, PoisonError};
use std::time::{Duration, Instant};

use rayon::ThreadPoolBuilder;

use super::frontier::Ranked;
use super::open::deal;
use super::state::Searcher;
use super::{Engine, Frontier, Limits, NodeOrder, OpenBox, Stack, Status};
use crate::domain::{FloatMode, IntervalDomain};
use crate::prove::{Cause, LabelledBox};
use crate::work::lock;

/// The work that the caller's thread does alone: about a millisecond. Starting others would double a small search.
const ALONE: u64 = 1 << 17;

/// What the threads share during one step of the search.
struct Step<I> {
    end: Option<Instant>,
    /// The step ends too when the whole search has done this much work.
    max_work: u64,
    /// The boxes that the queue may hold before the search turns depth first.
    capacity: usize,
    threads: usize,
    shared: Mutex<Shared<I>>,
    /// Wakes the threads that wait for a box.
    news: Condvar,
    /// Copies that are read without the lock: the length of the queue, the bits of its least priority, and the
    /// number of threads that wait.
    queued: AtomicUsize,
    least: AtomicU64,
    waiting: AtomicUsize,
    /// The number of open boxes, wherever they are.
    open: AtomicUsize,
}

struct Shared<I> {
    queue: BinaryHeap<Ranked<I>>,
    /// The stacks that no thread has taken yet, and later those that the threads leave.
    hands: Vec<Vec<OpenBox<I>>>,
    left: Vec<OpenBox<I>>,
    is_over: bool,
}

impl<I: IntervalDomain> Step<I> {
    fn publish(&self, queue: &BinaryHeap<Ranked<I>>) {
        self.queued.store(queue.len(), Relaxed);
        self.least.store(queue.peek().map_or(0, |first| first.priority.to_bits()), Relaxed);
    }

    /// Moves to the queue the boxes that the order does not keep, or the oldest one if a thread waits for work.
    fn share(&self, stack: &mut Vec<OpenBox<I>>, order: &mut dyn NodeOrder<I>) {
        let queued = self.queued.load(Relaxed);
        let rival = (queued > 0).then(|| f64::from_bits(self.least.load(Relaxed)));
        let unwanted = stack.len().saturating_sub(order.keep(stack, rival));
        let for_a_waiter = usize::from(stack.len() > 1 && self.waiting.load(Relaxed) > queued);
        let count = if queued < self.capacity { unwanted.max(for_a_waiter) } else { 0 };
        if count > 0 {
            let mut shared = lock(&self.shared);
            shared
                .queue
                .extend(stack.drain(..count).map(|open| Ranked { priority: order.priority(&open), open }));
            self.publish(&shared.queue);
            (0..count.min(self.waiting.load(Relaxed))).for_each(|_| self.news.notify_one());
        }
    }

    /// The first box of the queue. It waits for one while another thread is at work.
    fn wait_for_box(&self) -> Option<OpenBox<I>> {
        let mut shared = lock(&self.shared);
        while !shared.is_over {
            if let Some(first) = shared.queue.pop() {
                self.publish(&shared.queue);
                return Some(first.open);
            } else if self.waiting.load(Relaxed) + 1 == self.threads {
                break;
            }
            self.waiting.fetch_add(1, Relaxed);
            shared = self.news.wait(shared).unwrap_or_else(PoisonError::into_inner);
            self.waiting.fetch_sub(1, Relaxed);
        }
        None
    }
}

/// A thread's stack. When the thread leaves the step, by a panic too, it hands that back and releases the others.
struct Hand<'s, I> {
    boxes: Vec<OpenBox<I>>,
    step: &'s Step<I>,
}

impl<I> Drop for Hand<'_, I> {
    fn drop(&mut self) {
        let mut shared = lock(&self.step.shared);
        shared.left.append(&mut self.boxes);
        shared.is_over = true;
        if self.step.threads > 1 {
            self.step.news.notify_all();
        }
    }
}

impl<I: IntervalDomain> Engine<'_, I> {
    /// One step on the threads of this process.
    pub(super) fn advance_here(&mut self, time: Duration) {
        let Frontier { queue, stack } = std::mem::replace(&mut self.open, vec![].into());
        let is_young = self.limits.threads != Some(1) && self.work() < ALONE;
        let wanted = if is_young { 1 } else { self.limits.threads() };
        let start_pool =
            || self.pool.get_or_init(|| ThreadPoolBuilder::new().num_threads(wanted).build().ok());
        let pool = if wanted > 1 { start_pool().as_ref() } else { None };
        let threads = pool.map_or(1, |pool| pool.current_num_threads());
        let step = Step {
            end: Instant::now().checked_add(time),
            max_work: if is_young { ALONE.min(self.pause_at) } else { self.pause_at },
            capacity: Limits::capacity(&self.system).min(self.max_open.div_ceil(2)),
            threads,
            news: Condvar::new(),
            queued: AtomicUsize::new(0),
            least: AtomicU64::new(0),
            waiting: AtomicUsize::new(0),
            open: AtomicUsize::new(queue.len() + stack.len()),
            shared: Mutex::new(Shared { queue, hands: deal(stack, threads), left: vec![], is_over: false }),
        };
        step.publish(&lock(&step.shared).queue);
        match pool {
            Some(pool) => _ = pool.broadcast(|_| self.explore(&step)),
            None => self.explore(&step),
        }
        let mut shared = lock(&step.shared);
        self.open = Frontier { queue: take(&mut shared.queue), stack: take(&mut shared.left) };
    }

    /// The work of one thread in one step.
    fn explore(&self, step: &Step<I>) {
        let _mode = FloatMode::standard();
        let _stop = self.limits.stop_scope(self.start);
        let boxes = lock(&step.shared).hands.pop().unwrap_or_default();
        let mut hand = Hand { boxes, step };
        // A thread that never gets a box builds no worker.
        if hand.boxes.is_empty() && step.threads > 1 {
            let Some(open) = step.wait_for_box() else { return };
            hand.boxes.push(open);
        }
        let mut searcher = self.take_searcher();
        loop {
            step.share(&mut hand.boxes, &mut *searcher.order);
            let Some(open) = hand.boxes.pop().or_else(|| step.wait_for_box()) else { break };
            if !self.may_go_on(&searcher, step) {
                hand.boxes.push(open);
                break;
            }
            let before = hand.boxes.len() + 1;
            self.search_box(&mut searcher, open, &mut hand.boxes);
            step.open.fetch_add(hand.boxes.len().wrapping_sub(before), Relaxed);
            if self.work() >= step.max_work || step.end.is_some_and(|end| Instant::now() >= end) {
                break;
            }
        }
        lock(&self.idle).push(searcher);
    }

    /// Hands one box to a worker, and records what comes of it.
    fn search_box(&self, searcher: &mut Searcher<'_, I>, open: OpenBox<I>, boxes: &mut Vec<OpenBox<I>>) {
        if self.horizon.is_some_and(|horizon| self.lies_beyond(horizon, open.bounds())) {
            return self.admit(LabelledBox::unknown(open.bounds().to_vec(), Cause::Unbounded));
        }
        let Searcher { worker, order } = searcher;
        let before = worker.statistics().work;
        worker.step(open, &mut Stack { boxes, order: &mut **order }).for_each(|result| self.admit(result));
        if order.rearrange(boxes, worker.statistics().nodes) {
            worker.note_rearrangement();
        }
        self.work.fetch_add(worker.statistics().work - before, Relaxed);
    }

    fn may_go_on(&self, searcher: &Searcher<'_, I>, step: &Step<I>) -> bool {
        let Limits { max_nodes, max_work, .. } = self.limits;
        if let Some(status) = self.limits.why_stopped(self.start) {
            self.stop(status);
        } else if searcher.worker.statistics().work > max_work
            || (max_nodes < u64::MAX && self.nodes.fetch_add(1, Relaxed) >= max_nodes)
        {
            self.stop(Status::NodeLimit);
        } else if step.open.load(Relaxed) > self.max_open {
            self.stop(Status::MemoryLimit);
        }
        self.limit.get().is_none()
    }
}
