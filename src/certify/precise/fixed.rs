//! Intervals whose ends have a fixed number of decimal places. They hold the checker's at a few more digits, and
//! print exactly.

use std::cell::Cell;

use num_bigint::BigInt;
use num_traits::Signed;

use crate::domain::{F64, IntervalDomain, Rational, Round, Unary, divide, layout};

/// The digits that the checker gets beyond those of the longest number.
const GUARD_DIGITS: u64 = 12;

/// Its ends, in units of the grid.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Fixed {
    pub lo: BigInt,
    pub hi: BigInt,
}

impl Fixed {
    pub fn point(x: &BigInt) -> Self {
        Self { lo: x.clone(), hi: x.clone() }
    }

    pub fn plus(&self, y: &Self) -> Self {
        Self { lo: &self.lo + &y.lo, hi: &self.hi + &y.hi }
    }

    pub fn minus(&self, y: &Self) -> Self {
        Self { lo: &self.lo - &y.hi, hi: &self.hi - &y.lo }
    }

    pub fn negated(&self) -> Self {
        Self { lo: -&self.hi, hi: -&self.lo }
    }

    pub fn widened(&self, margin: &BigInt) -> Self {
        Self { lo: &self.lo - margin, hi: &self.hi + margin }
    }

    pub fn mid(&self) -> BigInt {
        (&self.lo + &self.hi) >> 1
    }

    pub fn width(&self) -> BigInt {
        &self.hi - &self.lo
    }

    pub fn mag(&self) -> BigInt {
        self.lo.abs().max(self.hi.abs())
    }

    pub fn has_zero(&self) -> bool {
        !self.lo.is_positive() && !self.hi.is_negative()
    }

    pub fn is_subset(&self, outer: &Self) -> bool {
        outer.lo <= self.lo && self.hi <= outer.hi
    }
}

/// The multiples of `10^-places`.
#[derive(Debug)]
pub struct Grid {
    pub places: u32,
    /// The number 1, in units.
    pub one: BigInt,
    /// The bits of the longest number so far.
    longest: Cell<u64>,
}

impl Grid {
    pub fn new(places: u32) -> Self {
        let one = BigInt::from(10).pow(places);
        Self { places, longest: one.bits().into(), one }
    }

    /// The precision at which the checker is at least as accurate as all that has been computed here.
    pub fn digits(&self) -> u64 {
        self.longest.get() * 302 / 1000 + GUARD_DIGITS
    }

    pub fn text(&self, x: &BigInt) -> String {
        layout(x, self.places.into())
    }

    pub fn value(&self, x: &BigInt) -> Rational {
        Rational(num_rational::BigRational::new(x.clone(), self.one.clone()))
    }

    /// From `lo / divisor` to `hi / divisor`, for a positive divisor.
    fn rounded(&self, lo: &BigInt, hi: &BigInt, divisor: &BigInt) -> Fixed {
        let x = Fixed { lo: divide(lo, divisor, Round::Down), hi: divide(hi, divisor, Round::Up) };
        self.longest.set(self.longest.get().max(x.lo.bits()).max(x.hi.bits()));
        x
    }

    pub fn number(&self, value: &Rational) -> Fixed {
        let (numerator, denominator) = value.parts();
        let scaled = numerator * &self.one;
        self.rounded(&scaled, &scaled, denominator)
    }

    pub fn integer(&self, n: i32) -> Fixed {
        Fixed::point(&(&self.one * n))
    }

    /// `None` if it is empty or has no bounds.
    pub fn outward<I: IntervalDomain>(&self, x: &I) -> Option<Fixed> {
        if x.is_empty() {
            return None;
        }
        Some(Fixed { lo: self.number(&I::exact(&x.lo())?).lo, hi: self.number(&I::exact(&x.hi())?).hi })
    }

    /// Its ends may be in the wrong order, and then nothing lies in it.
    pub fn inward(&self, [lo, hi]: &[Rational; 2]) -> Fixed {
        Fixed { lo: self.number(lo).hi, hi: self.number(hi).lo }
    }

    pub fn convert<I: IntervalDomain>(&self, x: &Fixed, precision: I::Precision) -> I {
        let [lo, hi] = [&x.lo, &x.hi].map(|end| I::from_rational(&self.value(end), precision));
        lo.hull(&hi)
    }

    pub fn floats(&self, x: &[Fixed]) -> Vec<F64> {
        x.iter().map(|side| self.convert(side, ())).collect()
    }

    pub fn mul(&self, x: &Fixed, y: &Fixed) -> Fixed {
        let [a, b, c, d] = [&x.lo * &y.lo, &x.lo * &y.hi, &x.hi * &y.lo, &x.hi * &y.hi];
        self.rounded((&a).min(&b).min(&c).min(&d), (&a).max(&b).max(&c).max(&d), &self.one)
    }

    /// `None` if the divisor may be zero.
    pub fn div(&self, x: &Fixed, y: &Fixed) -> Option<Fixed> {
        if y.has_zero() {
            return None;
        } else if y.hi.is_negative() {
            return self.div(&x.negated(), &y.negated());
        }
        let [lo, hi] = [&x.lo * &self.one, &x.hi * &self.one];
        let [by_lo, by_hi] = [&y.lo, &y.hi].map(|divisor| self.rounded(&lo, &hi, divisor));
        Some(Fixed { lo: by_lo.lo.min(by_hi.lo), hi: by_lo.hi.max(by_hi.hi) })
    }

    pub fn power(&self, x: &Fixed, n: u32) -> Fixed {
        let [at_lo, at_hi] = [&x.lo, &x.hi].map(|end| self.power_at(&Fixed::point(end), n));
        let has_trough = n > 0 && n.is_multiple_of(2) && x.has_zero();
        Fixed {
            lo: if has_trough { BigInt::ZERO } else { at_lo.lo.min(at_hi.lo) },
            hi: at_lo.hi.max(at_hi.hi),
        }
    }

    fn power_at(&self, x: &Fixed, n: u32) -> Fixed {
        match n {
            0 => self.integer(1),
            1 => x.clone(),
            _ if n.is_multiple_of(2) => self.power_at(&self.mul(x, x), n / 2),
            _ => self.mul(x, &self.power_at(x, n - 1)),
        }
    }

    /// `None` unless `x` is positive.
    pub fn sqrt(&self, x: &Fixed) -> Option<Fixed> {
        x.lo.is_positive()
            .then(|| Fixed { lo: (&x.lo * &self.one).sqrt(), hi: (&x.hi * &self.one).sqrt() + 1 })
    }

    /// An elementary function, by MPFR. `None` where it may be undefined, or where the checker gives up.
    #[cfg(feature = "mpfr")]
    pub fn apply(&self, op: Unary, x: &Fixed) -> Option<Fixed> {
        use crate::domain::{Bits, Mpfr};
        let reach = match op {
            Unary::Exp => 690_i64,
            Unary::Sin | Unary::Cos => 10_000_000_000,
            Unary::Asin => 1,
            _ => i64::MAX,
        };
        if x.mag() >= &self.one * reach || (op == Unary::Ln && !x.lo.is_positive()) {
            return None;
        }
        let bits = Bits::new(self.longest.get() as u32 + 64)?;
        Some(self.outward(&self.convert::<Mpfr>(x, bits).apply(op))?.widened(&1.into()))
    }

    #[cfg(not(feature = "mpfr"))]
    pub fn apply(&self, _: Unary, _: &Fixed) -> Option<Fixed> {
        None
    }
}
