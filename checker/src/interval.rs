//! Closed intervals of reals. Each operation holds every result of arguments in its operands.

use std::ops::{Add, Div, Mul, Neg, Sub};

use crate::rounding::{add_up, div_up, mul_up, sqrt_bounds};

const INF: f64 = f64::INFINITY;

/// The reals from `lo` to `hi`. An end may be infinite.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    /// The lower end.
    pub lo: f64,
    /// The upper end.
    pub hi: f64,
}

pub const EMPTY: Interval = Interval { lo: INF, hi: -INF };
pub const REALS: Interval = Interval { lo: -INF, hi: INF };
pub const NON_NEGATIVE: Interval = Interval { lo: 0.0, hi: INF };
pub const ZERO: Interval = point(0.0);
pub const ONE: Interval = point(1.0);
pub const TWO: Interval = point(2.0);

/// One finite number.
pub const fn point(x: f64) -> Interval {
    Interval { lo: x, hi: x }
}

#[inline]
pub fn between(lo: f64, hi: f64) -> Interval {
    if lo > hi || lo == INF || hi == -INF { EMPTY } else { Interval { lo, hi } }
}

impl Interval {
    /// Holds a decimal, as in `-12.5e-3`, at its exact value.
    pub(crate) fn of_decimal(text: &str) -> Option<Self> {
        let (significand, exponent) = text.split_once('e').unwrap_or((text, "0"));
        let (whole, fraction) = significand.split_once('.').unwrap_or((significand, ""));
        let digits = [whole.strip_prefix('-').unwrap_or(whole), fraction].concat();
        digits.bytes().all(|digit| digit.is_ascii_digit()).then_some(())?;
        // `str::parse::<f64>` stops reading an exponent at 2^16.
        let exponent = i64::from(exponent.parse::<i16>().ok()?) - fraction.len() as i64;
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
    pub(crate) fn is_empty(self) -> bool {
        self.lo > self.hi
    }

    pub(crate) fn is_point(self) -> bool {
        self.lo == self.hi
    }

    pub(crate) fn is_bounded(self) -> bool {
        self.lo.is_finite() && self.hi.is_finite()
    }

    /// Whether it holds this number.
    pub fn contains(self, x: f64) -> bool {
        self.lo <= x && x <= self.hi
    }

    /// Whether it lies in `outer`, and is not empty.
    pub(crate) fn is_within(self, outer: Self) -> bool {
        outer.lo <= self.lo && self.lo <= self.hi && self.hi <= outer.hi
    }

    #[inline]
    pub(crate) fn intersect(self, other: Self) -> Self {
        between(self.lo.max(other.lo), self.hi.min(other.hi))
    }

    pub(crate) fn meets(self, other: Self) -> bool {
        !self.intersect(other).is_empty()
    }

    pub(crate) fn hull(self, other: Self) -> Self {
        between(self.lo.min(other.lo), self.hi.max(other.hi))
    }

    /// The hull of the whole numbers in it.
    pub(crate) fn whole_numbers(self) -> Self {
        between(-floor(-self.lo), floor(self.hi))
    }

    /// A finite point of it: its middle, or else its point nearest to zero.
    pub(crate) fn centre(self) -> f64 {
        let middle = if self.is_bounded() { self.lo * 0.5 + self.hi * 0.5 } else { 0.0 };
        middle.max(self.lo).min(self.hi)
    }

    pub(crate) fn abs(self) -> Self {
        self.intersect(NON_NEGATIVE).hull((-self).intersect(NON_NEGATIVE))
    }

    /// Of the part that is not negative.
    pub(crate) fn sqrt(self) -> Self {
        let x = self.intersect(NON_NEGATIVE);
        if x.is_empty() { EMPTY } else { between(sqrt_bounds(x.lo)[0], sqrt_bounds(x.hi)[1]) }
    }

    pub(crate) fn power(self, n: u32) -> Self {
        if n.is_multiple_of(2) {
            return self.abs().size_power(n);
        }
        self.intersect(NON_NEGATIVE).size_power(n).hull(-(-self).intersect(NON_NEGATIVE).size_power(n))
    }

    /// For an interval that is not negative, by repeated squaring.
    fn size_power(self, n: u32) -> Self {
        match n {
            0 => ONE,
            1 => self,
            _ if n.is_multiple_of(2) => (self * self).size_power(n / 2),
            _ => self * self.size_power(n - 1),
        }
    }

    /// For a divisor that is not negative.
    fn over(self, y: Self) -> Self {
        if self.is_empty() || y.hi <= 0.0 {
            return EMPTY;
        }
        let lo = -div_up(-self.lo, if self.lo >= 0.0 { y.hi } else { y.lo });
        let hi = div_up(self.hi, if self.hi <= 0.0 { y.hi } else { y.lo });
        between(lo, hi)
    }
}

/// Through an integer, so that no function of the platform's library is called. From `2^52` on all floats are whole.
pub fn floor(x: f64) -> f64 {
    let truncated = if x.abs() < (1_u64 << 52) as f64 { x as i64 as f64 } else { x };
    if truncated > x { truncated - 1.0 } else { truncated }
}

impl Neg for Interval {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        Self { lo: -self.hi, hi: -self.lo }
    }
}

impl Add for Interval {
    type Output = Self;

    #[inline]
    fn add(self, y: Self) -> Self {
        if self.is_empty() || y.is_empty() {
            return EMPTY;
        }
        Self { lo: -add_up(-self.lo, -y.lo), hi: add_up(self.hi, y.hi) }
    }
}

impl Sub for Interval {
    type Output = Self;

    #[inline]
    fn sub(self, y: Self) -> Self {
        self + -y
    }
}

impl Mul for Interval {
    type Output = Self;

    fn mul(self, y: Self) -> Self {
        if self.is_empty() || y.is_empty() {
            return EMPTY;
        }
        // The greatest product is that of the upper ends or of the lower ends, unless no product is positive.
        let greatest = |x: Self| match (x.lo >= 0.0, x.hi <= 0.0) {
            (true, _) => mul_up(if y.hi >= 0.0 { x.hi } else { x.lo }, y.hi),
            (_, true) => mul_up(if y.lo <= 0.0 { x.lo } else { x.hi }, y.lo),
            _ => mul_up(x.lo, y.lo).max(mul_up(x.hi, y.hi)),
        };
        Self { lo: -greatest(-self), hi: greatest(self) }
    }
}

/// Leaves out the division by zero.
impl Div for Interval {
    type Output = Self;

    fn div(self, y: Self) -> Self {
        self.over(y.intersect(NON_NEGATIVE)).hull((-self).over((-y).intersect(NON_NEGATIVE)))
    }
}
