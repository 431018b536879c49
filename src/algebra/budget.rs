//! Counted work, since exact algebra can take doubly exponential time.

use num_bigint::BigInt;

/// The work between two questions to the caller: about a millisecond.
const POLL: u64 = 100_000;

/// Why there is no exact answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum GaveUp {
    /// The budget is spent, or the caller said to stop. More work may bring the answer.
    ForNow,
    /// The system is too large, is not algebraic, or has infinitely many complex solutions.
    ForGood,
}

/// Work in the search's unit, of about one interval product.
pub(crate) struct Budget<'a> {
    limit: u64,
    spent: u64,
    next_poll: u64,
    is_stopped: &'a dyn Fn() -> bool,
}

impl<'a> Budget<'a> {
    pub fn new(limit: u64, is_stopped: &'a dyn Fn() -> bool) -> Self {
        Self { limit, spent: 0, next_poll: 0, is_stopped }
    }

    pub fn spent(&self) -> u64 {
        self.spent
    }

    pub fn spend(&mut self, work: usize) -> Result<(), GaveUp> {
        self.spent = self.spent.saturating_add(work as u64);
        if self.spent >= self.next_poll {
            self.next_poll = self.spent.saturating_add(POLL);
            if (self.is_stopped)() {
                self.limit = 0;
            }
        }
        if self.spent > self.limit { Err(GaveUp::ForNow) } else { Ok(()) }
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
