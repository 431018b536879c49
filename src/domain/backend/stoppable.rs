//! Slow operations of MPFR that a [stop](crate::domain::stop) does not wait for.
//!
//! MPFR cannot be interrupted. So a second thread computes, and the first waits for the result or for the stop. A
//! thread that is left behind ends with its one value.

use std::cell::RefCell;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread;
use std::time::Duration;

use rug::float::{FreeCache, free_cache};

use crate::domain::stop;

/// The time between two looks at the signal.
const POLL: Duration = Duration::from_millis(10);

type Job = Box<dyn FnOnce() + Send>;

thread_local! {
    /// The queue of this thread's second one. That lives on between jobs, since MPFR caches constants by thread.
    static JOBS: RefCell<Option<Sender<Job>>> = const { RefCell::new(None) };
}

/// The result of `work`, or `None` if the search on this thread is stopped first.
pub(super) fn unless_stopped<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> Option<T> {
    let (sender, result) = mpsc::channel();
    let job: Job = Box::new(move || _ = sender.send(work()));
    let jobs = JOBS.take().or_else(start_thread);
    match &jobs {
        Some(jobs) => jobs.send(job).unwrap_or_else(|refused| refused.0()),
        None => job(),
    }
    loop {
        match result.recv_timeout(POLL) {
            Ok(value) => {
                JOBS.set(jobs);
                return Some(value);
            }
            Err(RecvTimeoutError::Timeout) if !stop::is_due() => {}
            Err(_) => return None,
        }
    }
}

fn start_thread() -> Option<Sender<Job>> {
    let (jobs, queue) = mpsc::channel::<Job>();
    let serve = move || {
        queue.into_iter().for_each(|job| job());
        free_cache(FreeCache::Local);
    };
    thread::Builder::new().spawn(serve).ok().map(|_| jobs)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::domain::{Bits, IntervalDomain, Mpfr, StopScope, Tools, Unary};

    #[test]
    fn a_stop_does_not_wait_for_the_work() {
        let (release, gate) = mpsc::channel::<()>();
        let scope = StopScope::new(|| true);
        assert_eq!(unless_stopped(move || gate.recv()), None);
        drop(scope);
        // The first job still blocks its thread.
        assert_eq!(unless_stopped(|| 7), Some(7));
        release.send(()).unwrap();
    }

    #[test]
    fn values_are_wider_while_the_search_is_stopped_and_only_then() {
        let x = Mpfr::from_f64(2.5, 2.5, Bits::new(1500).unwrap());
        for op in [Unary::Gamma, Unary::Polygamma(1), Unary::Erf, Unary::BesselY(2), Unary::Exp] {
            let under = |is_stopped: bool| {
                let _scope = StopScope::new(move || is_stopped);
                x.apply(op)
            };
            let [wide, narrow] = [true, false].map(under);
            assert!(narrow == x.apply(op) && narrow.size() < 1e-300, "{op:?}");
            assert!(narrow.is_subset(&wide) && (1e-20..1e-14).contains(&wide.size()), "{op:?}");
        }
    }
}
