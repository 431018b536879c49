//! The precision in force on this thread, and the work that is left for long numbers.
//!
//! A short line can ask for an enormous computation, so each byte of the file pays for a fixed amount. Once that is
//! spent, long arithmetic gives up at once, and the step is refused whatever it has found.

use std::cell::Cell;

use crate::limits;

thread_local! {
    static DIGITS: Cell<Option<usize>> = const { Cell::new(None) };
    /// In products of two machine words. It stays at 0 once it is there.
    static LEFT: Cell<u64> = const { Cell::new(limits::FREE_WORK) };
}

/// Starts a file.
pub fn begin() {
    DIGITS.set(None);
    LEFT.set(limits::FREE_WORK);
}

/// The decimal digits that each result keeps. `None` is binary64.
#[inline]
pub fn digits() -> Option<usize> {
    DIGITS.get()
}

pub fn set_digits(digits: Option<usize>) {
    DIGITS.set(digits);
}

/// The memory of a number at this precision, with that of a binary64 as the unit.
pub fn weight() -> usize {
    digits().map_or(1, |digits| 6 + digits / 32)
}

pub fn earn(bytes: usize) {
    if !is_spent() {
        LEFT.set(LEFT.get().saturating_add(bytes as u64 * limits::WORK_PER_BYTE));
    }
}

pub fn spend(work: u64) {
    LEFT.set(LEFT.get().saturating_sub(work));
}

pub fn is_spent() -> bool {
    LEFT.get() == 0
}
