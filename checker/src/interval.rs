//! Closed intervals of reals. Each operation holds every result of arguments in its operands.

use std::borrow::Borrow;
use std::ops::{Add, Div, Mul, Neg, Sub};

use crate::decimal::{self, Decimal};
use crate::real::Real;
use crate::work;

pub const INF: f64 = f64::INFINITY;

/// The reals from `lo` to `hi`. An end may be infinite.
#[derive(Clone, Debug, PartialEq)]
pub struct Interval {
    pub lo: Real,
    pub hi: Real,
}

pub const EMPTY: Interval = floats(INF, -INF);
pub const REALS: Interval = floats(-INF, INF);
pub const NON_NEGATIVE: Interval = floats(0.0, INF);
pub const NON_POSITIVE: Interval = floats(-INF, 0.0);
pub const UNIT: Interval = floats(-1.0, 1.0);
pub const ZERO_TO_ONE: Interval = floats(0.0, 1.0);
pub const ZERO: Interval = point(0.0);
pub const ONE: Interval = point(1.0);
pub const TWO: Interval = point(2.0);

const fn floats(lo: f64, hi: f64) -> Interval {
    Interval { lo: Real::Short(lo), hi: Real::Short(hi) }
}

/// One finite float.
pub const fn point(x: f64) -> Interval {
    floats(x, x)
}

/// One finite number.
#[inline]
pub fn at(x: &Real) -> Interval {
    Interval { lo: x.clone(), hi: x.clone() }
}

#[inline]
pub fn between(lo: impl Into<Real>, hi: impl Into<Real>) -> Interval {
    let (lo, hi) = (lo.into(), hi.into());
    if lo > hi || lo == INF || hi == -INF { EMPTY } else { Interval { lo, hi } }
}

impl Interval {
    /// Holds a decimal, as in `-12.5e-3`, at its exact value.
    pub fn of_decimal(text: &str) -> Option<Self> {
        if work::digits().is_some()
            && !work::is_spent()
            && let Some(exact) = Decimal::parse(text)
        {
            return Some(between(-&Real::above(exact.negated()), Real::above(exact)));
        }
        let (digits, exponent) = decimal::split(text)?;
        let near: f64 = text.parse().ok()?;
        let size = match digits.parse::<u64>() {
            // Both the digits and the power of ten are floats.
            Ok(digits) if digits < 1 << 53 && exponent.abs() <= 22 => {
                let scale = point(10.0).power(exponent.unsigned_abs() as u32);
                if exponent < 0 { point(digits as f64) / scale } else { point(digits as f64) * scale }
            }
            _ => between(near.abs().next_down(), near.abs().next_up()),
        };
        Some(if text.starts_with('-') { -size } else { size })
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        // Only `EMPTY` starts there.
        self.lo == INF
    }

    pub fn is_point(&self) -> bool {
        self.lo == self.hi
    }

    pub fn is_bounded(&self) -> bool {
        self.lo.is_finite() && self.hi.is_finite()
    }

    pub fn contains(&self, x: f64) -> bool {
        self.lo <= x && self.hi >= x
    }

    /// Whether it lies in `outer`, and is not empty.
    pub fn is_within(&self, outer: &Self) -> bool {
        outer.lo <= self.lo && self.lo <= self.hi && self.hi <= outer.hi
    }

    #[inline]
    pub fn intersect(&self, other: &Self) -> Self {
        between(self.lo.max(&other.lo), self.hi.min(&other.hi))
    }

    pub fn meets(&self, other: &Self) -> bool {
        !self.intersect(other).is_empty()
    }

    pub fn hull(&self, other: &Self) -> Self {
        between(self.lo.min(&other.lo), self.hi.max(&other.hi))
    }

    /// The hull of the whole numbers in it.
    pub fn whole_numbers(&self) -> Self {
        between(-&(-&self.lo).floor(), self.hi.floor())
    }

    /// A finite point of it: its middle, or else its point nearest to zero.
    pub fn centre(&self) -> Real {
        let half = |end: &Real| end.over(&2.0.into());
        let middle = if self.is_bounded() { half(&self.lo).plus(&half(&self.hi)) } else { 0.0.into() };
        middle.max(&self.lo).min(&self.hi).clone()
    }

    pub fn abs(&self) -> Self {
        self.intersect(&NON_NEGATIVE).hull(&(-self).intersect(&NON_NEGATIVE))
    }

    /// Of the part that is not negative.
    pub fn sqrt(&self) -> Self {
        let x = self.intersect(&NON_NEGATIVE);
        if x.is_empty() { EMPTY } else { between(&x.lo.sqrt_bounds()[0], &x.hi.sqrt_bounds()[1]) }
    }

    pub fn power(&self, n: u32) -> Self {
        if n.is_multiple_of(2) {
            return self.abs().size_power(n);
        }
        self.intersect(&NON_NEGATIVE).size_power(n).hull(&-(-self).intersect(&NON_NEGATIVE).size_power(n))
    }

    /// For an interval that is not negative, by repeated squaring.
    fn size_power(&self, n: u32) -> Self {
        match n {
            0 => ONE,
            1 => self.clone(),
            _ if n.is_multiple_of(2) => (self * self).size_power(n / 2),
            _ => self * self.size_power(n - 1),
        }
    }

    /// For a divisor that is not negative.
    fn over(&self, y: &Self) -> Self {
        if self.is_empty() || y.hi <= 0.0 {
            return EMPTY;
        }
        let lo = -&(-&self.lo).div_up(if self.lo >= 0.0 { &y.hi } else { &y.lo });
        let hi = self.hi.div_up(if self.hi <= 0.0 { &y.hi } else { &y.lo });
        between(lo, hi)
    }
}

#[inline]
fn sum(x: &Interval, y: &Interval) -> Interval {
    if x.is_empty() || y.is_empty() {
        return EMPTY;
    }
    Interval { lo: -&(-&x.lo).add_up(&-&y.lo), hi: x.hi.add_up(&y.hi) }
}

#[inline]
fn difference(x: &Interval, y: &Interval) -> Interval {
    sum(x, &-y)
}

fn product(x: &Interval, y: &Interval) -> Interval {
    if x.is_empty() || y.is_empty() {
        return EMPTY;
    }
    // The greatest product is that of the upper ends or of the lower ends, unless no product is positive.
    let greatest = |x: &Interval| match (x.lo >= 0.0, x.hi <= 0.0) {
        (true, _) => y.hi.mul_up(if y.hi >= 0.0 { &x.hi } else { &x.lo }),
        (_, true) => y.lo.mul_up(if y.lo <= 0.0 { &x.lo } else { &x.hi }),
        _ => x.lo.mul_up(&y.lo).max(&x.hi.mul_up(&y.hi)).clone(),
    };
    Interval { lo: -&greatest(&-x), hi: greatest(x) }
}

/// Leaves out the division by zero.
fn quotient(x: &Interval, y: &Interval) -> Interval {
    x.over(&y.intersect(&NON_NEGATIVE)).hull(&(-x).over(&(-y).intersect(&NON_NEGATIVE)))
}

/// Lets `+ - * /` take each operand by value or by reference.
macro_rules! operators {
    ($left:ty) => {
        impl Neg for $left {
            type Output = Interval;

            #[inline]
            fn neg(self) -> Interval {
                Interval { lo: -&self.hi, hi: -&self.lo }
            }
        }

        operators!($left, Add add sum, Sub sub difference, Mul mul product, Div div quotient);
    };
    ($left:ty, $($operator:ident $method:ident $function:ident),*) => {$(
        impl<Right: Borrow<Interval>> $operator<Right> for $left {
            type Output = Interval;

            #[inline]
            fn $method(self, y: Right) -> Interval {
                $function(self.borrow(), y.borrow())
            }
        }
    )*};
}

operators!(Interval);
operators!(&Interval);
