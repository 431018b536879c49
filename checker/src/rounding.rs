//! The least float at or above a sum, a product, a quotient or a square root.
//!
//! The machine gives one of the two floats around the true result; which one does not matter, so neither does the
//! rounding mode. An exact comparison then tells whether it fell short.

use std::cmp::Ordering;
use std::hint::black_box;

/// The difference with the larger operand is exact (Dekker 1971), so one of the tests sees a sum that fell short.
#[inline]
pub fn add_up(a: f64, b: f64) -> f64 {
    let sum = a + b;
    if sum - a < b || sum - b < a { sum.next_up() } else { sum }
}

/// An infinite operand is a limit of reals, so zero times it is zero.
#[inline]
pub fn mul_up(a: f64, b: f64) -> f64 {
    let product = a * b;
    if a == 0.0 || b == 0.0 {
        0.0
    } else if a.is_infinite() || b.is_infinite() {
        product
    } else {
        step_up(product, compare_sizes(a, b, product))
    }
}

/// For `b >= 0`, with +0 as the limit from above. At most one operand is infinite.
#[inline]
pub fn div_up(a: f64, b: f64) -> f64 {
    let quotient = a / b.abs();
    if a == 0.0 {
        0.0
    } else if b == 0.0 || a.is_infinite() || b.is_infinite() {
        quotient
    } else {
        step_up(quotient, compare_sizes(quotient, b, a).reverse())
    }
}

/// The floats just below and just above the root of `a >= 0`.
pub fn sqrt_bounds(a: f64) -> [f64; 2] {
    let root = a.sqrt();
    match compare_sizes(root, root, a) {
        _ if a.is_infinite() => [root, root],
        Ordering::Less => [root, root.next_up()],
        Ordering::Equal => [root, root],
        Ordering::Greater => [root.next_down(), root],
    }
}

/// Through an integer, so that no function of the platform's library is called. From `2^52` on all floats are whole.
pub fn floor(x: f64) -> f64 {
    let truncated = if x.abs() < (1_u64 << 52) as f64 { x as i64 as f64 } else { x };
    if truncated > x { truncated - 1.0 } else { truncated }
}

/// `size` compares the true result with `rounded`, both without their sign.
#[inline]
fn step_up(rounded: f64, size: Ordering) -> f64 {
    let short = if rounded.is_sign_negative() { Ordering::Less } else { Ordering::Greater };
    if rounded == f64::NEG_INFINITY || size == short { rounded.next_up() } else { rounded }
}

/// Compares `|a b|` with `|c|`, in integers.
#[inline]
fn compare_sizes(a: f64, b: f64, c: f64) -> Ordering {
    let [(a, i), (b, j), (c, k)] = [parts(a), parts(b), parts(c)];
    let shift = k - (i + j);
    if shift >= 0 { (a * b).cmp(&shifted(c, shift)) } else { shifted(a * b, -shift).cmp(&c) }
}

/// `|x| = m 2^e`. Infinity counts as `2^1024`.
#[inline]
pub fn parts(x: f64) -> (u128, i32) {
    let fraction = u128::from(x.to_bits() & ((1 << 52) - 1));
    match (x.to_bits() >> 52 & 0x7ff) as i32 {
        0 => (fraction, -1074),
        biased => (fraction | 1 << 52, biased - 1075),
    }
}

/// `m 2^shift`, or the greatest integer if that does not fit.
#[inline]
fn shifted(m: u128, shift: i32) -> u128 {
    match m {
        0 => 0,
        _ if shift > m.leading_zeros() as i32 => u128::MAX,
        _ => m << shift,
    }
}

/// Whether this thread computes with subnormal numbers. A library may have set it to flush them to zero.
pub fn has_subnormals() -> bool {
    black_box(black_box(f64::MIN_POSITIVE) / 2.0) * 2.0 == f64::MIN_POSITIVE
}
