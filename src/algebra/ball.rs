//! The value of a polynomial to as many bits as are needed, which are far fewer than the exact value has.

use num_bigint::BigInt;
use num_traits::{One, Signed, Zero};

use super::budget::words;
use super::univariate::Univariate;
use super::{Budget, GaveUp};

/// The bits that a sum has beyond those of its argument.
const GUARD: u64 = 64;
/// The logarithm of an argument is counted in this many parts of a bit.
const PARTS: i64 = 8;

/// A number lies within `radius` of `centre`, both times `2^exponent`.
pub(super) struct Ball {
    pub centre: BigInt,
    radius: BigInt,
    pub exponent: i64,
}

impl Ball {
    /// Whether the radius is below `2^-bits` of the number. The centre then has its sign.
    pub fn has_bits(&self, bits: u64) -> bool {
        self.radius.is_zero() || self.radius.bits() + bits + 1 < self.centre.bits()
    }

    /// `h(x / 2^shift)`, with these `bits`.
    pub fn at(
        h: &Univariate,
        x: &BigInt,
        shift: u64,
        bits: u64,
        budget: &mut Budget<'_>,
    ) -> Result<Self, GaveUp> {
        let mut precision = x.bits() + bits + h.degree() as u64 + GUARD;
        // Only a zero needs all the bits of the exact value.
        while !x.is_zero() && 4 * precision < h.degree() as u64 * x.bits().max(shift) {
            let ball = Horner::new(h, &x.abs(), shift).value(x, precision, budget)?;
            if ball.has_bits(bits) {
                return Ok(ball);
            }
            precision *= 2;
        }
        let centre = h.scaled_value(x, shift, h.degree(), budget)?;
        Ok(Self { centre, radius: BigInt::zero(), exponent: -(shift as i64) * h.degree() as i64 })
    }

    /// `h(x / 2^shift)` for each `x` from `lo` to `hi`, which is greater.
    ///
    /// With `s` for the greatest `|x|`, the term `c x^k` moves by at most `k |c| s^k (hi - lo) / s`.
    pub fn over(
        h: &Univariate,
        lo: &BigInt,
        hi: &BigInt,
        shift: u64,
        budget: &mut Budget<'_>,
    ) -> Result<Self, GaveUp> {
        let size = lo.abs().max(hi.abs());
        let precision = size.bits() + GUARD;
        let mut ball = Horner::new(h, &size, shift).value(lo, precision, budget)?;
        if !h.is_zero() {
            ball.radius += (((hi - lo) * h.degree().pow(2)) << precision) / size + 1;
        }
        Ok(ball)
    }
}

/// Horner's rule in fixed point, with a unit for each step, for arguments up to a size `s`.
struct Horner<'a> {
    h: &'a Univariate,
    shift: u64,
    /// At least `PARTS log2(s)`.
    logarithm: i64,
}

impl<'a> Horner<'a> {
    /// For `s = size / 2^shift`, which is positive.
    fn new(h: &'a Univariate, size: &BigInt, shift: u64) -> Self {
        let cut = size.bits() as i64 - 32;
        let leading: BigInt = shifted(size.clone(), -cut) + BigInt::one();
        Self { h, shift, logarithm: leading.pow(PARTS as u32).bits() as i64 + PARTS * (cut - shift as i64) }
    }

    /// `s^k` is at most two to this power.
    fn growth(&self, k: usize) -> i64 {
        -(-self.logarithm * k as i64).div_euclid(PARTS)
    }

    /// No term passes `2^precision` units of the ball. Step `k` makes two cuts, each by less than its own unit, which `x^k`
    /// carries to at most one of the ball.
    fn value(&self, x: &BigInt, precision: u64, budget: &mut Budget<'_>) -> Result<Ball, GaveUp> {
        let terms = || self.h.coefficients().iter().enumerate();
        budget.multiply(2 * terms().len() + 8, 1 + precision as usize / 64, words(x).div_ceil(2))?;
        let greatest =
            terms().filter(|(_, c)| !c.is_zero()).map(|(k, c)| c.bits() as i64 + self.growth(k)).max();
        let exponent = greatest.unwrap_or(0) - precision as i64;
        let mut centre = BigInt::zero();
        for (k, c) in terms().rev() {
            centre = shifted(centre * x, self.growth(k) - self.growth(k + 1) - self.shift as i64);
            centre += match self.growth(k) - exponent {
                left @ 0.. => c << left,
                right => BigInt::from_biguint(c.sign(), c.magnitude() >> -right),
            };
        }
        Ok(Ball { centre, radius: (2 * terms().len()).into(), exponent })
    }
}

/// `n 2^by`, cut toward zero.
fn shifted(n: BigInt, by: i64) -> BigInt {
    let (sign, magnitude) = n.into_parts();
    BigInt::from_biguint(sign, if by < 0 { magnitude >> -by } else { magnitude << by })
}
