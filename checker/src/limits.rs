//! The limits on a file. They bound the memory whatever it holds, and the work on long numbers by its length.
//!
//! Where numbers are counted, a long one counts as [`weight`](crate::work::weight) floats.

pub const LINE_BYTES: u64 = 1 << 27;
pub const NAME_BYTES: usize = 100;
/// The lines of the problem, and those that define a term.
pub const PROBLEM_BYTES: usize = 1 << 25;
/// In one term, written out.
pub const PRINTED_OPERATIONS: usize = 1 << 22;
/// The terms below each term that a reason names, summed.
pub const EVALUATED_TERMS: usize = 1 << 25;
/// Pending splits.
pub const DEPTH: usize = 100_000;
/// The narrowings since the oldest pending split.
pub const TRAIL: usize = 1 << 24;
/// Declared regions.
pub const REGIONS: usize = 200_000;
/// The regions times the variables.
pub const SIDES: usize = 1 << 23;
/// In Krawczyk's test.
pub const UNKNOWNS: usize = 2000;

/// The least precision that a file may name, in decimal digits.
pub const LEAST_DIGITS: usize = 20;
/// The greatest.
pub const MOST_DIGITS: usize = 20_000;
/// The terms, and the entries of an inverse, times their weight.
pub const LONG_NUMBERS: usize = 1 << 22;
/// The digits of an exact decimal, and its order of magnitude either way.
pub const DECIMAL_PLACES: i64 = 100_000;
/// The order of a Taylor expansion.
pub const TAYLOR_ORDER: u32 = 64;
/// The memory of a polynomial, in machine words.
pub const POLYNOMIAL_WORDS: usize = 1 << 23;
/// The identities that are remembered, and not expanded again.
pub const IDENTITIES: usize = 1 << 16;
/// The work that every file may take, in products of two machine words. A fuzzer has no time for more than a little.
pub const FREE_WORK: u64 = if cfg!(fuzzing) { 1 << 22 } else { 1 << 32 };
/// The further work that each of its bytes pays for.
pub const WORK_PER_BYTE: u64 = if cfg!(fuzzing) { 1 << 10 } else { 1 << 17 };
pub const TOO_MUCH_WORK: &str = "this takes too much work for a file of this length";
