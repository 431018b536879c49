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
    pub(crate) threads: usize,
    is_stopped: bool,
    /// The count of work at which the flag and the clock are next read.
    next_poll: u64,
    poll_period: u64,
    /// The count of work past which the part that is running must return.
    limit: u64,
}

/// A limit on the work that is in force.
#[must_use = "the limit holds until this is handed back"]
pub(crate) struct Allowance {
    /// The limit before it.
    outer: u64,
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
            threads: 1,
            is_stopped: false,
            next_poll: 0,
            limit: u64::MAX,
            // A product takes time in proportion to the square of the number of words.
            poll_period: POLL / u64::from(bits / u32::BITS).max(1).pow(2),
        }
    }

    /// [Stops](Self::is_stopped) when `cancel` is raised.
    #[must_use]
    pub fn with_cancel(self, cancel: Cancel) -> Self {
        Self { cancel, ..self }
    }

    /// A meter at zero for another thread, which stops when this one would.
    pub(super) fn fork(&self) -> Self {
        let limit = self.limit.saturating_sub(self.work());
        Self {
            cancel: self.cancel.clone(),
            deadline: self.deadline,
            limit,
            poll_period: self.poll_period,
            ..Self::new()
        }
    }

    /// Counts work, in units of about one interval product.
    #[inline]
    pub fn spend(&mut self, work: u64) {
        self.statistics.work += work;
    }

    /// Counts work, and tells whether to return now: the caller's allowance is spent, or the search
    /// [is stopped](Self::is_stopped). It is cheap enough for an inner loop.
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

    /// Until the [allowance ends](Self::end_allowance), [`spend_or_stop`](Self::spend_or_stop) says to return once
    /// more than `work` is spent. An allowance inside another ends with that one at the latest.
    pub(crate) fn begin_allowance(&mut self, work: u64) -> Allowance {
        let outer = self.limit;
        self.limit = outer.min(self.work().saturating_add(work));
        self.next_poll = self.next_poll.min(self.limit);
        Allowance { outer }
    }

    pub(crate) fn end_allowance(&mut self, allowance: Allowance) {
        self.limit = allowance.outer;
    }

    #[cold]
    fn poll(&mut self) -> bool {
        if !self.is_stopped() {
            self.next_poll = (self.work() + self.poll_period).min(self.limit);
        }
        self.is_stopped || self.work() > self.limit
    }
}

/// The time of a unit of work on numbers of `bits` bits, over that in `f64`. A product grows with the square of the words.
pub(crate) fn slowness(bits: u32) -> u64 {
    /// The cost of calling MPFR at all.
    const OVERHEAD: u64 = 16;

    if bits <= f64::MANTISSA_DIGITS { 1 } else { OVERHEAD + u64::from(bits / u64::BITS).pow(2) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_allowance_stops_the_part_inside_it_and_nothing_else() {
        let mut meter = Meter::new();
        assert!(!meter.spend_or_stop(5));
        let outer = meter.begin_allowance(10);
        let inner = meter.begin_allowance(100);
        assert!(!meter.spend_or_stop(10));
        assert!(meter.spend_or_stop(1) && meter.spend_or_stop(0) && !meter.is_stopped());
        meter.end_allowance(inner);
        assert!(meter.spend_or_stop(0));
        meter.end_allowance(outer);
        assert!(!meter.spend_or_stop(1000));
    }
}
