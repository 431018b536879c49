//! What may stop a search before its end.

use std::num::NonZeroUsize;
use std::sync::LazyLock;
use std::time::{Duration, Instant};

use crate::domain::{IntervalDomain, StopScope};
use crate::tape::System;
use crate::work::Cancel;

/// The default limit on the memory of the open boxes, in bytes.
const MEMORY: usize = 2_000_000_000;

/// Asking the operating system takes as long as a small search.
static CORES: LazyLock<usize> =
    LazyLock::new(|| std::thread::available_parallelism().map_or(1, NonZeroUsize::get));

/// Why a search ended. Whatever the reason, its boxes cover every solution.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Status {
    /// No box is pending.
    Complete,
    /// See [`Solver::timeout`](crate::Solver::timeout).
    TimeLimit,
    /// See [`Solver::max_nodes`](crate::Solver::max_nodes).
    NodeLimit,
    /// See [`Solver::max_solutions`](crate::Solver::max_solutions).
    SolutionLimit,
    /// See [`Solver::max_boxes`](crate::Solver::max_boxes).
    BoxLimit,
    /// See [`Solver::cancel`](crate::Solver::cancel).
    Interrupted,
    /// See [`Solver::max_memory`](crate::Solver::max_memory).
    MemoryLimit,
}

#[derive(Clone, Debug)]
pub(crate) struct Limits {
    /// The number of threads; `None` means all cores.
    pub threads: Option<usize>,
    pub timeout: Option<Duration>,
    pub cancel: Cancel,
    pub max_nodes: u64,
    /// The work of each thread. It stops the search as the node limit does.
    pub max_work: u64,
    pub max_solutions: usize,
    /// The results that may be stored; `None` leaves that to the task.
    pub max_boxes: Option<usize>,
    /// The bytes that the open boxes may take.
    pub max_memory: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            threads: None,
            timeout: None,
            cancel: Cancel::new(),
            max_nodes: u64::MAX,
            max_work: u64::MAX,
            max_solutions: usize::MAX,
            max_boxes: None,
            max_memory: MEMORY,
        }
    }
}

impl Limits {
    /// The limits of a search that serves this one: one thread, the same time and memory, and no counts.
    pub fn for_side_search(&self) -> Self {
        Self { threads: Some(1), max_nodes: u64::MAX, max_solutions: usize::MAX, ..self.clone() }
    }

    pub fn threads(&self) -> usize {
        self.threads.unwrap_or_else(|| *CORES)
    }

    pub fn deadline(&self, start: Instant) -> Option<Instant> {
        start.checked_add(self.timeout?)
    }

    /// Whether a search that began at `start` is cancelled or out of time, and which.
    pub fn why_stopped(&self, start: Instant) -> Option<Status> {
        if self.cancel.is_cancelled() {
            return Some(Status::Interrupted);
        }
        self.deadline(start).filter(|&end| Instant::now() >= end).map(|_| Status::TimeLimit)
    }

    /// Lets the arithmetic on this thread see the time limit and the signal to cancel.
    pub fn stop_scope(&self, start: Instant) -> StopScope {
        let limits = self.clone();
        StopScope::new(move || limits.why_stopped(start).is_some())
    }

    /// The open boxes that fit in the memory limit.
    pub fn max_open<I: IntervalDomain>(&self, system: &System<I>) -> usize {
        /// The bytes of an `f64` interval, and those that a cell keeps beside each: a flag and a change to follow up.
        const INTERVAL: usize = 16;
        const NOTES: usize = 16;
        /// The bytes of a box without its intervals.
        const HEADER: usize = 256;

        let intervals = system.cell().domains().len();
        (self.max_memory / (HEADER + intervals * (INTERVAL * weight(system) + NOTES))).max(1)
    }

    /// The number of boxes that take some hundred megabytes: the default limit on the results.
    pub fn capacity<I: IntervalDomain>(system: &System<I>) -> usize {
        /// The `f64` intervals that may be stored.
        const INTERVALS: usize = 10_000_000;
        const FEWEST_BOXES: usize = 100;
        const MOST_BOXES: usize = 1_000_000;

        (INTERVALS / weight(system) / system.dimension()).clamp(FEWEST_BOXES, MOST_BOXES)
    }
}

/// The memory of an interval, over that of one in `f64`. A longer number has a header and a block of words.
fn weight<I: IntervalDomain>(system: &System<I>) -> usize {
    match I::bits(system.precision()) {
        ..=f64::MANTISSA_DIGITS => 1,
        bits => 4 + bits as usize / 64,
    }
}
