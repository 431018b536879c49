//! Common divisors of long integers.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, ToPrimitive, Zero};

use super::budget::words;
use super::{Budget, GaveUp};

/// The leading bits on which Euclid's steps are guessed. Their cofactors then fit `i64`.
const LEADING_BITS: u64 = 62;
/// The cost of a gcd, in products.
const PRODUCTS_PER_GCD: usize = 12;

/// Lehmer's gcd (Knuth, *Seminumerical Algorithms*, algorithm 4.5.2 L). `num-bigint`'s own takes one bit a pass.
pub(super) fn gcd(a: &BigInt, b: &BigInt, budget: &mut Budget<'_>) -> Result<BigInt, GaveUp> {
    budget.multiply(PRODUCTS_PER_GCD, words(a), words(b))?;
    let (mut u, mut v) = (a.abs().max(b.abs()), a.abs().min(b.abs()));
    while !v.is_zero() {
        if let (Some(u), Some(v)) = (u.to_u64(), v.to_u64()) {
            return Ok(u.gcd(&v).into());
        }
        (u, v) = match leading_steps(&u, &v, i64::MAX) {
            [_, 0, _, _] => (v.clone(), u % v),
            [a, b, c, d] => (&u * a + &v * b, u * c + v * d),
        };
    }
    Ok(u)
}

/// The matrix of those steps of Euclid's algorithm on `u >= v` that their leading bits decide. It ends before
/// a quotient past `limit`.
pub(super) fn leading_steps(u: &BigInt, v: &BigInt, limit: i64) -> [i64; 4] {
    let leading = |n: &BigInt| (n >> u.bits().saturating_sub(LEADING_BITS)).to_i64().unwrap_or(0);
    let (mut x, mut y) = (leading(u), leading(v));
    let [mut a, mut b, mut c, mut d] = [1, 0, 0, 1];
    while y + c != 0 && y + d != 0 && (x + a) / (y + c) == (x + b) / (y + d) {
        let quotient = (x + a) / (y + c);
        if quotient > limit {
            break;
        }
        (a, c) = (c, a - quotient * c);
        (b, d) = (d, b - quotient * d);
        (x, y) = (y, x - quotient * y);
    }
    [a, b, c, d]
}

/// Divides the numbers by their greatest common divisor, which is positive.
pub(super) fn remove_content<'a>(
    numbers: impl Iterator<Item = &'a mut BigInt>,
    budget: &mut Budget<'_>,
) -> Result<(), GaveUp> {
    let numbers: Vec<_> = numbers.filter(|n| !n.is_zero()).collect();
    let Some(mut content) = numbers.iter().min_by_key(|n| n.bits()).map(|n| n.abs()) else { return Ok(()) };
    for n in &numbers {
        if content.is_one() {
            return Ok(());
        }
        budget.multiply(4, words(&content), 1 + words(n) - words(&content))?;
        let remainder = &**n % &content;
        if !remainder.is_zero() {
            content = gcd(&content, &remainder, budget)?;
        }
    }
    numbers.into_iter().for_each(|n| *n /= &content);
    Ok(())
}
