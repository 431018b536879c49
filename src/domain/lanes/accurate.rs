//! `exp`, `ln`, `sin` and `cos` in all lanes at once, to nearly the last digit, and `+ - * /` as operators.
//!
//! The operators round to nearest. They name no instruction set: the compiler vectorises them for that of the build.

use std::array::from_fn;
use std::f64::consts::{FRAC_PI_2, LN_2, LOG2_E, PI, SQRT_2, TAU};
use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub};

use super::elementary::{ROUNDER, taylor};
use super::{Elementary, Floats, Isa, Portable, splat};

/// More than [`Floats::exp`] and [`Floats::ln`] err by, relatively, with a few further roundings.
pub(crate) const ACCURACY: f64 = 16.0 * f64::EPSILON;

macro_rules! operators {
    ($($operator:ident $method:ident),*) => {$(
        impl $operator for Floats {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Portable.$method(self, other)
            }
        }

        impl $operator<f64> for Floats {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                Portable.$method(self, splat(other))
            }
        }
    )*};
}
operators!(Add add, Sub sub, Mul mul, Div div);

impl AddAssign for Floats {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Neg for Floats {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Portable.neg(self)
    }
}

impl Floats {
    #[inline(always)]
    pub fn abs(self) -> Self {
        Portable.abs(self)
    }

    /// The sum of the lanes.
    #[inline(always)]
    pub fn total(self) -> f64 {
        self.0.iter().sum()
    }

    /// `exp(x) = 2^k exp(r)`, with `|r| <= ln(2) / 2`. Fourteen terms leave a relative 1e-17, and Horner's rule errs by
    /// less than `4 eps`. An `x` beyond 700 in size counts as 700.
    pub fn exp(self) -> Self {
        /// `ln 2` in two parts, of which the first has exact products with each `k`.
        const LN_2_PARTS: [f64; 2] = [0.693_147_180_369_123_8, 1.908_214_929_270_587_7e-10];

        let x = Portable.min(Portable.max(self, splat(-700.0)), splat(700.0));
        let shifted = x * LOG2_E + ROUNDER;
        let k = shifted - ROUNDER;
        let r = x - k * LN_2_PARTS[0] - k * LN_2_PARTS[1];
        let power = |k: f64| f64::from_bits((k.to_bits() << 52).wrapping_add(1.0_f64.to_bits()));
        Portable.horner(const { taylor::<14>(0, 1, 1.0) }, r) * Self(shifted.0.map(power))
    }

    /// For a positive normal float `2^k m`, with `s = (m - 1) / (m + 1)` below 0.172 in size:
    ///
    /// `ln z = k ln 2 + 2 (s + s^3 / 3 + ...)`. Eleven terms leave a relative 1e-18. The second part errs by less than
    /// `3 eps`, and cancels at most half of the first.
    pub fn ln(self) -> Self {
        let series: [f64; 11] = from_fn(|k| 2.0 / (2 * k + 1) as f64);
        let exponents =
            self.0.map(|z| (z.to_bits().wrapping_sub((SQRT_2 / 2.0).to_bits()) as i64 >> 52) as u64);
        let m =
            Self(from_fn(|lane| f64::from_bits(self.0[lane].to_bits().wrapping_sub(exponents[lane] << 52))));
        let k = Self(exponents.map(|k| f64::from_bits(ROUNDER.to_bits().wrapping_add(k)))) - ROUNDER;
        let s = (m - 1.0) / (m + 1.0);
        k * LN_2 + s * Portable.horner(series, s * s)
    }

    /// The sine and the cosine, each within `ACCURACY (1 + |x|)`.
    ///
    /// With `r = x` less whole turns, `cos r = sin(pi/2 - |r|)` and `|sin r| = sin(min(|r|, pi - |r|))`. Both angles lie
    /// within a quarter turn, where eleven terms leave 2e-18.
    pub fn sin_cos(self) -> [Self; 2] {
        let r = self - Portable.round(self / TAU) * TAU;
        let size = Portable.min(r.abs(), splat(PI));
        let sine = |angle: Self| angle * Portable.horner(const { taylor::<11>(1, 2, -1.0) }, angle * angle);
        let unsigned = sine(Portable.min(size, -size + PI));
        [Portable.if_less(r, splat(0.0), -unsigned, unsigned), sine(-size + FRAC_PI_2)]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::domain::{F64, IntervalDomain, Unary};

    /// Half of the bound is left for the roundings that follow.
    #[test]
    fn each_function_is_within_half_of_its_bound_on_a_fine_grid() {
        let errs = |op, x: f64, value: Floats| (F64::point(x).apply(op) - F64::point(value.0[5])).mag();
        for k in -10_000..10_000 {
            let unit = (f64::from(k) + 0.3) / 10_000.0;
            for x in [unit, 699.0 * unit] {
                assert!(errs(Unary::Exp, x, splat(x).exp()) <= ACCURACY / 2.0 * x.exp(), "exp {x}");
            }
            for x in [1.0 + 1e-9 * unit, unit.exp(), (230.0 * unit).exp()] {
                assert!(errs(Unary::Ln, x, splat(x).ln()) <= ACCURACY / 2.0 * x.ln().abs(), "ln {x}");
            }
            for x in [7.0 * unit, 1e6 * unit, 1e17 * unit] {
                let [sine, cosine] = splat(x).sin_cos();
                let error = errs(Unary::Sin, x, sine).max(errs(Unary::Cos, x, cosine));
                assert!(error <= ACCURACY / 2.0 * (1.0 + x.abs()), "sin or cos {x}");
            }
        }
    }
}
