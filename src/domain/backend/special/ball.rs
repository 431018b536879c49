//! Ball arithmetic on double-word numbers: about 100 bits, a bound on the error, and no overflow.
//!
//! The centres use the exact sum and product of Dekker (1971). Each other rounding errs by at most `U` times its
//! result, and goes into the radius as it happens.

use std::ops::{Add, Div, Mul, Neg, Sub};

use super::super::rounding::{add_up, mul_up, two_to};

/// The unit roundoff of `f64`.
const U: f64 = f64::EPSILON / 2.0;
/// A radius is computed to nearest, from fewer than 16 roundings and neglected low words. This factor covers them.
const SLACK: f64 = 1.0 + 32.0 * U;
/// Added to each radius for whatever underflowed on the way, even if a division then magnified it by `1 / SMALL`.
const UNDERFLOW: f64 = 1e-200;
/// The size of the words is kept between these, so that no product or quotient overflows.
const SMALL: f64 = 1e-60;
const LARGE: f64 = 1e60;
/// A shift down by this number of bits takes any float below `LARGE`, and one below `LARGE` to within `UNDERFLOW`.
const MAX_SHIFT: i32 = 1000;

/// The numbers `(high + low + e) 2^exponent` with `|e| <= radius`, where `|low| <= U |high|`.
///
/// A radius that is infinite or NaN says that nothing is known, and stays so in every result.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ball {
    high: f64,
    low: f64,
    radius: f64,
    exponent: i32,
}

/// `a + b`, and what rounding took off it.
#[inline(always)]
fn two_sum(a: f64, b: f64) -> (f64, f64) {
    let sum = a + b;
    let b_part = sum - a;
    (sum, (a - (sum - b_part)) + (b - b_part))
}

/// `floor(log2 |x|)`, or -1023 below the normal numbers.
fn binade(x: f64) -> i32 {
    (x.abs().to_bits() >> 52) as i32 - 1023
}

impl Ball {
    pub const ZERO: Self = Self { high: 0.0, low: 0.0, radius: 0.0, exponent: 0 };
    pub const ONE: Self = Self { high: 1.0, ..Self::ZERO };
    pub const UNKNOWN: Self = Self { radius: f64::INFINITY, ..Self::ZERO };

    /// A constant near 1, from its nearest float and the nearest float to the rest.
    pub const fn constant(high: f64, low: f64) -> Self {
        Self { high, low, radius: U * low.abs(), exponent: 0 }
    }

    /// The ball around `a + b`, with a radius that was computed to nearest.
    #[inline(always)]
    fn around(a: f64, b: f64, radius: f64, exponent: i32) -> Self {
        let (high, low) = two_sum(a, b);
        Self { high, low, radius: radius * SLACK + UNDERFLOW, exponent }.in_range()
    }

    #[inline(always)]
    fn in_range(self) -> Self {
        let size = self.high.abs() + self.radius;
        if size > SMALL && size < LARGE { self } else { self.rescaled(size) }
    }

    #[cold]
    fn rescaled(self, size: f64) -> Self {
        match size {
            0.0 => Self::ZERO,
            _ if size.is_finite() => self.with_exponent(self.exponent + binade(size).min(MAX_SHIFT)),
            _ => Self::UNKNOWN,
        }
    }

    /// The same numbers with another exponent, which is at most 1023 lower. It may be more than `MAX_SHIFT` higher
    /// only if the ball is in range.
    fn with_exponent(self, exponent: i32) -> Self {
        let factor = two_to((self.exponent - exponent).max(-MAX_SHIFT));
        let radius = self.radius * factor * SLACK + UNDERFLOW;
        Self { high: self.high * factor, low: self.low * factor, radius, exponent }
    }

    /// `self * 2^power`.
    pub fn shifted(self, power: i32) -> Self {
        Self { exponent: self.exponent + power, ..self }
    }

    /// About `log2` of the centre.
    pub fn binade(self) -> i32 {
        self.exponent + binade(self.high * std::f64::consts::SQRT_2)
    }

    /// The centre, as a ball of no radius.
    pub fn centre(self) -> Self {
        Self { radius: 0.0, ..self }.in_range()
    }

    /// The ball of the same radius around zero.
    pub fn error(self) -> Self {
        Self { high: 0.0, low: 0.0, ..self }.in_range()
    }

    /// `self + t * error` for every `|t| <= 1`.
    #[inline]
    pub fn give_or_take(self, error: Self) -> Self {
        self + Self::around(0.0, 0.0, error.high.abs() + error.radius, error.exponent)
    }

    /// A float near the centre. It is no bound.
    #[inline]
    pub fn estimate(self) -> f64 {
        if self.exponent == 0 { self.high } else { scale_up(self.high, self.exponent) }
    }

    /// An upper bound on the absolute value.
    #[inline]
    pub fn magnitude(self) -> f64 {
        let size = (self.high.abs() + self.radius) * SLACK;
        if self.exponent == 0 { size } else { scale_up(size, self.exponent) }
    }

    /// A lower and an upper bound.
    pub fn bounds(self) -> [f64; 2] {
        if !self.radius.is_finite() {
            return super::UNKNOWN;
        }
        let upper = |x: Self| scale_up(add_up(x.high, add_up(x.low, x.radius)), x.exponent);
        [-upper(-self), upper(self)]
    }

    #[cold]
    fn add_unaligned(self, other: Self) -> Self {
        let is_zero = |x: Self| x.high == 0.0 && x.radius == 0.0;
        match self.exponent > other.exponent {
            _ if is_zero(self) => other,
            _ if is_zero(other) => self,
            true => self + other.with_exponent(self.exponent),
            false => self.with_exponent(other.exponent) + other,
        }
    }
}

/// `x * 2^power`, rounded up.
fn scale_up(mut x: f64, power: i32) -> f64 {
    // Three such steps take every float out of range.
    const STEP: i32 = 1000;
    let mut rest = power.clamp(-3 * STEP, 3 * STEP);
    while rest != 0 {
        let step = rest.clamp(-STEP, STEP);
        x = mul_up(x, two_to(step));
        rest -= step;
    }
    x
}

impl From<f64> for Ball {
    #[inline(always)]
    fn from(value: f64) -> Self {
        Self { high: value, ..Self::ZERO }.in_range()
    }
}

impl From<u32> for Ball {
    #[inline(always)]
    fn from(value: u32) -> Self {
        Self { high: value.into(), ..Self::ZERO }
    }
}

impl Neg for Ball {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self { high: -self.high, low: -self.low, ..self }
    }
}

impl Add for Ball {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        if self.exponent != other.exponent {
            return self.add_unaligned(other);
        }
        let (sum, carry) = two_sum(self.high, other.high);
        let lows = self.low + other.low;
        let rest = carry + lows;
        let rounding = U * (lows.abs() + rest.abs());
        Self::around(sum, rest, self.radius + other.radius + rounding, self.exponent)
    }
}

impl Sub for Ball {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Ball {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        let product = self.high * other.high;
        let carry = self.high.mul_add(other.high, -product);
        let cross = self.high.mul_add(other.low, carry);
        let rest = self.low.mul_add(other.high, cross);
        // The last term stands for the product of the low words, which is left out.
        let rounding = U * (cross.abs() + rest.abs() + U * product.abs());
        let spread = self.high.abs() * other.radius + (other.high.abs() + other.radius) * self.radius;
        Self::around(product, rest, spread + rounding, self.exponent + other.exponent)
    }
}

impl Div for Ball {
    type Output = Self;

    /// For any `q`, `|a / b - q| = |a - q b| / |b|`.
    #[inline(always)]
    fn div(self, other: Self) -> Self {
        let is_clear_of_zero = 2.0 * other.radius < other.high.abs();
        if !is_clear_of_zero {
            return Self::UNKNOWN;
        }
        let quotient = self.high / other.high;
        // The remainder of a rounded quotient is a float.
        let remainder = (-quotient).mul_add(other.high, self.high) + self.low;
        let residual = (-quotient).mul_add(other.low, remainder);
        let rest = residual / other.high;
        // `residual` errs by its own rounding, by that of `rest`, and by leaving out `rest * other.low`.
        let rounding = U * (remainder.abs() + 3.0 * residual.abs());
        let spread = self.radius + (quotient.abs() + rest.abs()) * other.radius;
        let radius = (spread + rounding) / (other.high.abs() - other.radius);
        Self::around(quotient, rest, radius, self.exponent - other.exponent)
    }
}

#[cfg(test)]
mod tests {
    use num_rational::BigRational;
    use num_traits::Signed;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn exact(x: f64) -> BigRational {
        BigRational::from_float(x).unwrap()
    }

    /// The point of the ball that lies `t` radii from its centre.
    fn member(x: Ball, t: f64) -> BigRational {
        (exact(x.high) + exact(x.low) + exact(t) * exact(x.radius)) * exact(2.0).pow(x.exponent)
    }

    fn ball() -> impl Strategy<Value = Ball> {
        let high = prop_oneof![-2.0..2.0, Just(1.0), Just(-1.0), Just(0.0)];
        let scale = prop::sample::select(vec![1.0, 1.0, 1.0, 1e-17, 1e55, 1e-55, 1e300, 1.7e308, 1e-310]);
        let radius = prop::sample::select(vec![0.0, 0.0, 1e-32, 1e-10, 0.4]);
        (high, -1.0..1.0, radius, scale).prop_map(|(high, low, radius, scale): (f64, f64, f64, f64)| {
            let (high, low) = two_sum(high, low * U * high);
            let ball = Ball { high, low, radius, exponent: 0 }.in_range();
            if scale == 1.0 { ball } else { ball * scale.into() }
        })
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 400, rng_seed: RngSeed::Fixed(1971), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn results_hold_those_of_the_ends(a in ball(), b in ball(), s in prop::bool::ANY, t in prop::bool::ANY) {
            let [u, v] = [(a, s), (b, t)].map(|(x, is_upper)| member(x, if is_upper { 1.0 } else { -1.0 }));
            let mut cases = vec![(a + b, &u + &v), (a - b, &u - &v), (a * b, &u * &v)];
            if b.high.abs() > 2.0 * b.radius {
                cases.push((a / b, &u / &v));
            }
            for (result, value) in cases {
                prop_assert!(member(result, -1.0) <= value && value <= member(result, 1.0), "{result:?}");
                let [lo, hi] = result.bounds().map(BigRational::from_float);
                prop_assert!(lo.is_none_or(|lo| lo <= value) && hi.is_none_or(|hi| value <= hi), "{result:?}");
                prop_assert!(BigRational::from_float(result.magnitude()).is_none_or(|size| value.abs() <= size));
            }
        }
    }

    #[test]
    fn every_float_is_taken_exactly() {
        for x in [f64::MAX, 1e305, 1e60, 1.0, 1e-60, f64::MIN_POSITIVE, 5e-324] {
            let ball = Ball::from(x);
            assert!(member(ball, -1.0) <= exact(x) && exact(x) <= member(ball, 1.0), "{ball:?}");
        }
    }

    #[test]
    fn what_is_unknown_stays_so() {
        let unknown = Ball::ONE / Ball::ZERO;
        for result in
            [unknown * Ball::ZERO, unknown + Ball::from(1e300), Ball::ONE / unknown, unknown.error()]
        {
            assert_eq!(result.bounds(), [f64::NEG_INFINITY, f64::INFINITY]);
        }
    }
}
