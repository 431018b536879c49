//! The limits on a model file, and the budget that keeps reading short in time and memory.

use super::error::{ErrorKind, ParseError, Result};

/// The limit on the size of a file: 64 MiB.
pub const MAX_FILE_BYTES: usize = 64 << 20;

/// The limit on the depth of brackets, signs, powers, loops and calls inside one another.
/// The length of a sum or a product does not count.
pub const MAX_NESTING: usize = 200;

/// The limit on the number of variables, and on the entries of a vector or a matrix.
pub const MAX_DIMENSION: usize = 1_000_000;

/// The limit on the work of reading a model and of expanding its loops, sums and functions.
/// A term of a sum takes about ten steps, and a long number takes more.
pub const MAX_STEPS: usize = 24_000_000;

/// The steps taken so far. Prices are set so that a step stands for about 30 ns and 30 bytes at most.
#[derive(Debug, Default)]
pub(super) struct Budget(usize);

impl Budget {
    pub fn spend(&mut self, steps: usize) -> Result<()> {
        self.0 = self.0.saturating_add(steps);
        if self.0 > MAX_STEPS { Err(exhausted()) } else { Ok(()) }
    }
}

/// The price of keeping one more term or factor in a syntax tree.
pub(super) const LINK_PRICE: usize = 4;

/// The price of arithmetic on numbers of this size: gcds and long divisions are quadratic.
pub(super) fn arithmetic_price(bits: u64) -> usize {
    let steps = if bits <= 32 { 2 } else { bits + bits * bits / (1 << 19) };
    steps.try_into().unwrap_or(usize::MAX)
}

/// The price of converting a decimal: quadratic in its digits, and a power of ten for its exponent.
pub(super) fn literal_price(digits: usize, exponent: usize) -> usize {
    16 + digits / 4 + (digits / 128).pow(2) + exponent / 16 + (exponent / 512).pow(2)
}

#[cold]
fn exhausted() -> ParseError {
    past("the work of reading and expanding the model", MAX_STEPS, "steps")
        .advise("shorten its loops, sums, nested calls or very long numbers")
}

#[cold]
pub(super) fn past(what: &str, limit: usize, unit: &str) -> ParseError {
    ParseError::new(ErrorKind::Limit, format!("{what} is past the limit of {limit} {unit}"))
}
