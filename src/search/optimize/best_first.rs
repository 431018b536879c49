//! Best first, with diving (Neveu, Trombettoni and Araya 2016): a thread takes the open box of the least lower bound,
//! and follows one child after another for as long as that promises. The other children wait in one heap.

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::sync::Mutex;
use std::time::Duration;

use crate::domain::{FloatMode, IntervalDomain};
use crate::search::Search;
use crate::search::explore::Slice;
use crate::search::open::Open;
use crate::search::run::lock;

/// A dive goes on while its lower bound is within this share of the gap.
const PROMISING: f64 = 0.1;
/// No dive is longer, so that an endless one cannot starve the other boxes.
const LONGEST_DIVE: usize = 200;
/// A thread without a box looks again after this long.
const NAP: Duration = Duration::from_micros(20);

struct Ranked<I> {
    lower: f64,
    open: Open<I>,
}

impl<I: IntervalDomain> From<Open<I>> for Ranked<I> {
    fn from(open: Open<I>) -> Self {
        Self { lower: open.objective().to_f64()[0], open }
    }
}

/// The greatest has the least bound; of equal ones, the larger share of the search.
impl<I> Ord for Ranked<I> {
    fn cmp(&self, other: &Self) -> Ordering {
        other.lower.total_cmp(&self.lower).then(self.open.share.total_cmp(&other.open.share))
    }
}

impl<I> PartialOrd for Ranked<I> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<I> PartialEq for Ranked<I> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl<I> Eq for Ranked<I> {}

/// The open boxes during one step.
pub struct Frontier<I> {
    heap: BinaryHeap<Ranked<I>>,
    /// The threads that hold a box.
    divers: usize,
}

impl<I: IntervalDomain> Frontier<I> {
    pub fn new(open: Vec<Open<I>>) -> Mutex<Self> {
        Mutex::new(Self { heap: open.into_iter().map(Ranked::from).collect(), divers: 0 })
    }

    pub fn into_open(self) -> Vec<Open<I>> {
        self.heap.into_iter().map(|ranked| ranked.open).collect()
    }

    fn promises(&self, open: &Open<I>) -> bool {
        let [lower, upper] = open.objective().to_f64();
        // An infinite gap tells nothing against it.
        !self.heap.peek().is_some_and(|best| lower - best.lower > PROMISING * (upper - best.lower))
    }
}

impl<I: IntervalDomain> Open<I> {
    /// In an optimisation: the last variable.
    pub(in crate::search) fn objective(&self) -> &I {
        &self.cell[self.cell.variables().len() - 1]
    }
}

impl<I: IntervalDomain> Search<'_, I> {
    /// The work of one thread in one step.
    pub(in crate::search) fn explore_best_first(&self, frontier: &Mutex<Frontier<I>>, slice: &Slice) {
        let _mode = FloatMode::standard();
        let _stop = self.solver.stop_scope(self.start);
        let mut worker = self.take_worker();
        let capacity = self.solver.settings.capacity_for(&self.system);
        let mut dive = vec![];
        let mut depth = 0;
        let mut is_over = false;
        loop {
            let mut shared = lock(frontier);
            shared.divers -= usize::from(depth > 0);
            // With a full heap the search is depth first, which takes no more memory.
            if is_over || shared.heap.len() < capacity {
                let goes_on =
                    !is_over && depth < LONGEST_DIVE && dive.last().is_some_and(|open| shared.promises(open));
                shared.heap.extend(dive.drain(..dive.len() - usize::from(goes_on)).map(Ranked::from));
            }
            depth = if dive.is_empty() { 0 } else { depth };
            if is_over || (dive.is_empty() && shared.heap.is_empty() && shared.divers == 0) {
                break;
            }
            let Some(open) = dive.pop().or_else(|| Some(shared.heap.pop()?.open)) else {
                drop(shared);
                std::thread::sleep(NAP);
                is_over = self.is_over(slice) || self.limit.get().is_some();
                continue;
            };
            shared.divers += 1;
            depth += 1;
            drop(shared);
            let _alarm = Alarm(self);
            match self.may_go_on(&*worker) {
                true => self.step(&mut *worker, open, &mut dive),
                false => dive.push(open),
            }
            is_over = self.is_over(slice) || self.limit.get().is_some();
        }
        lock(&self.idle_workers).push(worker);
    }
}

/// Stops the search if a user's strategy panics: the other threads would wait for its box.
struct Alarm<'s, 'a, I: IntervalDomain>(&'s Search<'a, I>);

impl<I: IntervalDomain> Drop for Alarm<'_, '_, I> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            _ = self.0.limit.set(crate::search::Status::Interrupted);
        }
    }
}
