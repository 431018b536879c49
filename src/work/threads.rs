//! Independent jobs, on all the threads that a meter may use.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::thread;

use super::Meter;

/// The work that a thread gets at a time: a few milliseconds, beside which starting it is cheap.
const SHIFT: u64 = 1 << 19;
/// The most jobs that a thread gets at a time.
const MOST_JOBS: u64 = 64;

impl Meter {
    /// The threads that [`map`](Self::map) uses. In a [review](crate::methods) they are those of the search, and
    /// elsewhere there is one.
    pub fn threads(&self) -> usize {
        self.threads
    }

    /// Runs `job` on each item, and returns the results in their order. The work of all is counted here.
    ///
    /// ```
    /// let mut meter = boxset::work::Meter::new();
    /// let squares = meter.map(&[1, 2, 3], |n, meter| {
    ///     meter.spend(10);
    ///     n * n
    /// });
    /// assert_eq!((squares, meter.work()), (vec![1, 4, 9], 30));
    /// ```
    pub fn map<T: Sync, R: Send>(&mut self, items: &[T], job: impl Fn(&T, &mut Self) -> R + Sync) -> Vec<R> {
        let results: Vec<_> = items.iter().map(|_| std::sync::Mutex::new(None)).collect();
        self.for_each(items.len(), &|index, meter| {
            *super::lock(&results[index]) = Some(job(&items[index], meter))
        });
        results.iter().filter_map(|result| super::lock(result).take()).collect()
    }

    /// How many jobs of this `work` each to [map](Self::map) at once, of `done` so far and an unknown number to come.
    /// It is one until they have shown that other threads are worth starting.
    pub(crate) fn batch(&self, done: usize, work: u64) -> usize {
        if self.threads == 1 || done == 0 || work < SHIFT / 4 {
            return 1;
        }
        let each = (SHIFT * done as u64 / work).clamp(1, MOST_JOBS) as usize;
        (self.threads * each).min(done.next_multiple_of(self.threads))
    }

    fn for_each(&mut self, count: usize, job: &(dyn Fn(usize, &mut Self) + Sync)) {
        if self.threads.min(count) <= 1 {
            return (0..count).for_each(|index| job(index, self));
        }
        let next = AtomicUsize::new(0);
        let take_jobs = |mut meter: Self| {
            let indices = std::iter::repeat_with(|| next.fetch_add(1, Relaxed));
            indices.take_while(|&index| index < count).for_each(|index| job(index, &mut meter));
            meter.work()
        };
        let work = thread::scope(|scope| {
            let start = |meter| thread::Builder::new().spawn_scoped(scope, move || take_jobs(meter)).ok();
            // Where no thread can be started, the caller's does all.
            let others: Vec<_> = (1..self.threads.min(count)).filter_map(|_| start(self.fork())).collect();
            let own = take_jobs(self.fork());
            let finish = |other: thread::ScopedJoinHandle<'_, u64>| {
                other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            };
            own + others.into_iter().map(finish).sum::<u64>()
        });
        self.spend(work);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::work::Cancel;

    #[test]
    fn the_results_keep_their_order_and_each_thread_sees_the_signal() {
        let cancel = Cancel::new();
        let mut meter = Meter::new().with_cancel(cancel.clone());
        meter.threads = 3;
        let items: Vec<u64> = (0..100).collect();
        let job = |&n: &u64, meter: &mut Meter| (n, meter.spend_or_stop(n));
        assert!(meter.map(&items, job).into_iter().eq(items.iter().map(|&n| (n, false))));
        assert_eq!(meter.work(), 4950);
        cancel.cancel();
        assert!(meter.map(&items, job).iter().all(|&(_, is_stopped)| is_stopped));
    }
}
