//! Counted work, since exact algebra can take doubly exponential time.

use num_bigint::BigInt;

use crate::work::Meter;

/// One step counts as this much work at most, so that no count overflows. It would take days.
const DEAREST_STEP: u64 = 1 << 48;

/// Why there is no exact answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum GaveUp {
    /// The budget is spent, or the search is stopped. More work may bring the answer.
    ForNow,
    /// The system is too large, is not algebraic, or has infinitely many complex solutions.
    ForGood,
}

/// A limit on the work that may go on a [`Meter`].
pub(crate) struct Budget<'a> {
    meter: &'a mut Meter,
    /// The count of the meter past which the budget is spent.
    last_work: u64,
}

impl<'a> Budget<'a> {
    pub fn new(limit: u64, meter: &'a mut Meter) -> Self {
        Self { last_work: meter.work().saturating_add(limit), meter }
    }

    /// A budget that ends only if the search is stopped.
    pub fn unlimited(meter: &'a mut Meter) -> Self {
        Self::new(u64::MAX, meter)
    }

    /// A budget of the work that is left, divided by `divisor`. What it spends, this one does too.
    pub fn share(&mut self, divisor: u64) -> Budget<'_> {
        Budget::new(self.last_work.saturating_sub(self.meter.work()) / divisor, self.meter)
    }

    /// This budget with some more work, for a step that would be lost if it were interrupted.
    pub(super) fn overdrawn(&mut self, more: u64) -> Budget<'_> {
        Budget { last_work: self.last_work.saturating_add(more), meter: self.meter }
    }

    pub fn spend(&mut self, work: usize) -> Result<(), GaveUp> {
        let is_stopped = self.meter.spend_or_stop((work as u64).min(DEAREST_STEP));
        if is_stopped || self.meter.work() > self.last_work { Err(GaveUp::ForNow) } else { Ok(()) }
    }

    /// Counts work that cannot be left half done. The next [`spend`](Self::spend) tells if it was too much.
    pub fn owe(&mut self, work: usize) {
        self.meter.spend(work as u64);
    }

    /// The count of the meter.
    pub fn work(&self) -> u64 {
        self.meter.work()
    }

    /// See [`Meter::batch`].
    pub fn batch(&self, done: usize, work: u64) -> usize {
        self.meter.batch(done, work)
    }

    /// Runs a job for each item, on all threads. Each may spend what is left now.
    pub fn map<T: Sync, R: Send>(
        &mut self,
        items: &[T],
        job: impl Fn(&T, &mut Budget<'_>) -> R + Sync,
    ) -> Vec<R> {
        let left = self.last_work.saturating_sub(self.meter.work());
        self.meter.map(items, |item, meter| job(item, &mut Budget::new(left, meter)))
    }

    /// Pays for `count` products of integers of `a` and `b` words.
    pub(super) fn multiply(&mut self, count: usize, a: usize, b: usize) -> Result<(), GaveUp> {
        /// Allocating the result, and adding it to something.
        const OVERHEAD: usize = 5;
        const WORD_PRODUCTS_PER_UNIT: usize = 10;

        let short = a.min(b);
        let long = a.max(b);
        // Past some dozens of words, Karatsuba's and Toom's methods take about n^1.5 steps.
        let passes = 1 + short.min(7 * short.isqrt());
        self.spend(count.saturating_mul(OVERHEAD + long.saturating_mul(passes) / WORD_PRODUCTS_PER_UNIT))
    }
}

/// The size of an integer in machine words.
pub(super) fn words(n: &BigInt) -> usize {
    1 + n.bits() as usize / 64
}
