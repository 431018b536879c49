//! The time limit and the signals.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use boxset::contract::Cancel;
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

use crate::failure::{Exit, Failure};

/// Signals this close together are one request: `timeout` signals a process, and then its group.
const ECHO: Duration = Duration::from_millis(250);

/// Work that cannot be asked to stop is given up after this long at the earliest, so that a model in a pipe gets
/// its cover even with `--timeout 0`.
const PATIENCE: Duration = Duration::from_millis(400);

/// When to stop early.
#[derive(Debug)]
pub struct Stop {
    pub cancel: Cancel,
    pub start: Instant,
    timeout: Option<Duration>,
}

impl Stop {
    /// From now on Ctrl-C and the signals of a scheduler raise `cancel`, and a second Ctrl-C ends the process without an answer.
    pub fn install(start: Instant, timeout: Option<Duration>) -> Self {
        let [is_raised, is_impatient] = [(); 2].map(|()| Arc::new(AtomicBool::new(false)));
        // Where a handler is refused, the signal keeps its usual effect.
        _ = flag::register_conditional_default(SIGINT, Arc::clone(&is_impatient));
        for signal in requests_to_stop() {
            _ = flag::register(signal, Arc::clone(&is_raised));
        }
        let cancel = Cancel::from(is_raised);
        let watched = cancel.clone();
        _ = thread::Builder::new().spawn(move || {
            while !watched.is_cancelled() {
                thread::sleep(ECHO);
            }
            thread::sleep(ECHO);
            is_impatient.store(true, Ordering::Relaxed);
        });
        Self { cancel, start, timeout }
    }

    pub fn time_left(&self) -> Option<Duration> {
        self.timeout.map(|timeout| timeout.saturating_sub(self.start.elapsed()))
    }

    /// Does work that cannot be asked to stop, and abandons it when the time is up or a signal comes.
    pub fn within<T: Send + 'static>(
        &self,
        when: &str,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> Result<T, Failure> {
        let (sender, receiver) = mpsc::channel();
        let worker = thread::Builder::new().spawn(move || _ = sender.send(work()));
        let worker = worker.map_err(|error| Failure::input(format!("cannot start a thread: {error}")))?;
        loop {
            match receiver.recv_timeout(PATIENCE) {
                Ok(output) => return Ok(output),
                Err(RecvTimeoutError::Disconnected) => std::panic::resume_unwind(worker.join().unwrap_err()),
                Err(_) if self.is_due() => {
                    return Err(Failure::new(Exit::Stopped, format!("stopped {when}")));
                }
                Err(_) => {}
            }
        }
    }

    pub fn is_due(&self) -> bool {
        self.cancel.is_cancelled() || self.time_left() == Some(Duration::ZERO)
    }
}

#[cfg(not(unix))]
fn requests_to_stop() -> impl Iterator<Item = i32> {
    [SIGINT, SIGTERM].into_iter()
}

#[cfg(unix)]
fn requests_to_stop() -> impl Iterator<Item = i32> {
    use signal_hook::consts::{SIGHUP, SIGUSR1, SIGXCPU};
    [SIGINT, SIGTERM, SIGUSR1, SIGXCPU].into_iter().chain((!is_under_nohup()).then_some(SIGHUP))
}

/// `nohup` has SIGHUP ignored, which a handler would undo. Linux tells. Elsewhere the sign is that it leaves no
/// terminal on standard error.
#[cfg(unix)]
fn is_under_nohup() -> bool {
    use std::io::IsTerminal;
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let ignored = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    match ignored.and_then(|mask| u128::from_str_radix(mask.trim(), 16).ok()) {
        Some(mask) => mask >> (signal_hook::consts::SIGHUP - 1) & 1 == 1,
        None => !std::io::stderr().is_terminal(),
    }
}
