//! The meter of one thread.

use std::time::Instant;

use super::{Cancel, Statistics};

/// The work between two looks at the clock: well under a millisecond in `f64`.
const POLL: u64 = 20_000;

/// Counts the work of one thread, and tells it when to stop.
///
/// A [`Context`](crate::contract::Context) holds one and dereferences to it, so `cx` can be passed for a `&mut Meter`.
///
/// ```
/// use boxset::work::{Cancel, Meter};
///
/// let cancel = Cancel::new();
/// let mut meter = Meter::new().with_cancel(cancel.clone());
/// meter.book("my method", |meter| meter.spend(40));
/// assert_eq!((meter.work(), meter.is_stopped()), (40, false));
/// cancel.cancel();
/// assert!(meter.is_stopped());
/// ```
#[derive(Debug)]
pub struct Meter {
    pub(crate) statistics: Statistics,
    pub(crate) cancel: Cancel,
    pub(crate) deadline: Option<Instant>,
    is_stopped: bool,
    /// The count of work at which the flag and the clock are next read.
    next_poll: u64,
    poll_period: u64,
}

impl Default for Meter {
    fn default() -> Self {
        Self::new()
    }
}

impl Meter {
    /// A meter at zero, which nothing stops.
    pub fn new() -> Self {
        Self::for_precision(f64::MANTISSA_DIGITS)
    }

    /// A meter for arithmetic on numbers of `bits` bits, where a unit of work takes longer.
    pub(crate) fn for_precision(bits: u32) -> Self {
        Self {
            statistics: Statistics::default(),
            cancel: Cancel::new(),
            deadline: None,
            is_stopped: false,
            next_poll: 0,
            // A product takes time in proportion to the square of the number of words.
            poll_period: POLL / u64::from(bits / u32::BITS).max(1).pow(2),
        }
    }

    /// [Stops](Self::is_stopped) when `cancel` is raised.
    #[must_use]
    pub fn with_cancel(self, cancel: Cancel) -> Self {
        Self { cancel, ..self }
    }

    /// Counts work, in units of about one interval product.
    #[inline]
    pub fn spend(&mut self, work: u64) {
        self.statistics.work += work;
    }

    /// Counts work, and asks [`is_stopped`](Self::is_stopped) rarely enough for an inner loop.
    #[inline]
    pub fn spend_or_stop(&mut self, work: u64) -> bool {
        self.spend(work);
        self.statistics.work >= self.next_poll && self.poll()
    }

    /// Whether the search was cancelled or is out of time.
    pub fn is_stopped(&mut self) -> bool {
        self.is_stopped |=
            self.cancel.is_cancelled() || self.deadline.is_some_and(|end| Instant::now() >= end);
        self.is_stopped
    }

    /// Runs `part`, and lists the work that it spends under `name` in the statistics.
    pub fn book<T>(&mut self, name: &str, part: impl FnOnce(&mut Self) -> T) -> T {
        let start = self.work();
        let result = part(self);
        self.book_since(start, name);
        result
    }

    /// All the work so far.
    #[inline]
    pub fn work(&self) -> u64 {
        self.statistics.work
    }

    /// The counts so far.
    pub fn statistics(&self) -> &Statistics {
        &self.statistics
    }

    /// Lists the work since the count was `start` as one call of `name`, if there was any.
    pub(crate) fn book_since(&mut self, start: u64, name: &str) {
        if let work @ 1.. = self.work() - start {
            let usage = self.statistics.usage(name);
            usage.calls += 1;
            usage.work += work;
        }
    }

    #[cold]
    fn poll(&mut self) -> bool {
        if !self.is_stopped() {
            self.next_poll = self.statistics.work + self.poll_period;
        }
        self.is_stopped
    }
}
