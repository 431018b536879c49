//! An end of an interval: a binary64 or a long decimal, with arithmetic at the precision in force.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::ops::Neg;
use std::sync::Arc;

use crate::decimal::Decimal;
use crate::{limits, rounding, work};

use Real::{Long, Short};

/// A real number or an infinity. The two kinds mix freely, and compare by their exact values.
#[derive(Clone, Debug)]
pub enum Real {
    Short(f64),
    /// It is not zero.
    Long(Arc<Decimal>),
}

/// The digits of a result that is not computed in binary64.
fn digits() -> usize {
    work::digits().unwrap_or(limits::LEAST_DIGITS)
}

impl Real {
    /// A number at or just above a decimal. It is exact if the precision has room for it.
    pub fn above(x: Decimal) -> Self {
        const LAST: i64 = limits::DECIMAL_PLACES;
        match (x.sign(), x.order()) {
            (Ordering::Equal, _) => Short(0.0),
            (Ordering::Greater, LAST..) => Short(f64::INFINITY),
            (Ordering::Less, LAST..) => Short(f64::MIN),
            (Ordering::Greater, order) if order < -LAST => Short(f64::MIN_POSITIVE),
            (Ordering::Less, order) if order < -LAST => Short(0.0),
            _ => Long(Arc::new(x.rounded_up(digits()))),
        }
    }

    /// One of the two floats around it.
    #[inline]
    pub fn near(&self) -> f64 {
        match self {
            Short(x) => *x,
            Long(x) => x.near(),
        }
    }

    #[inline]
    pub fn is_finite(&self) -> bool {
        !matches!(self, Short(x) if !x.is_finite())
    }

    /// Of a finite number.
    fn decimal(&self) -> Cow<'_, Decimal> {
        match self {
            Short(x) => Cow::Owned(Decimal::of_float(*x)),
            Long(x) => Cow::Borrowed(x),
        }
    }

    /// A float that acts as it does beside an infinity or a zero, where only its sign matters.
    fn stand_in(&self) -> f64 {
        match self {
            Short(x) => *x,
            Long(x) => f64::from(x.sign() as i8),
        }
    }

    /// An operation, by its version for floats and that for decimals. The latter declines to divide by zero.
    #[inline(always)]
    fn combine(
        &self,
        y: &Self,
        short: fn(f64, f64) -> f64,
        long: fn(&Decimal, &Decimal) -> Option<Decimal>,
    ) -> Self {
        match (self, y) {
            (Short(a), Short(b)) if work::digits().is_none() => Short(short(*a, *b)),
            _ => self.combine_long(y, long).unwrap_or_else(|| Short(short(self.stand_in(), y.stand_in()))),
        }
    }

    #[cold]
    fn combine_long(&self, y: &Self, long: fn(&Decimal, &Decimal) -> Option<Decimal>) -> Option<Self> {
        match self.is_finite() && y.is_finite() {
            false => None,
            true if work::is_spent() => Some(Short(f64::INFINITY)),
            true => long(&self.decimal(), &y.decimal()).map(Self::above),
        }
    }

    #[inline]
    pub fn add_up(&self, y: &Self) -> Self {
        self.combine(y, rounding::add_up, |a, b| Some(a.plus(b)))
    }

    /// Zero times an infinity is zero.
    #[inline]
    pub fn mul_up(&self, y: &Self) -> Self {
        self.combine(y, rounding::mul_up, |a, b| Some(a.times(b)))
    }

    /// For `y >= 0`, with 0 as the limit from above. At most one operand is infinite.
    #[inline]
    pub fn div_up(&self, y: &Self) -> Self {
        self.combine(y, rounding::div_up, |a, b| a.over(b, digits()))
    }

    /// Near the sum, on either side. It serves only for choices.
    pub fn plus(&self, y: &Self) -> Self {
        self.combine(y, |a, b| a + b, |a, b| Some(a.plus(b)))
    }

    /// Near the quotient by `y >= 0`, on either side. It serves only for choices.
    pub fn over(&self, y: &Self) -> Self {
        self.combine(y, |a, b| a / b, |a, b| a.over(b, digits()))
    }

    /// At or below and at or above the root of a number that is not negative.
    pub fn sqrt_bounds(&self) -> [Self; 2] {
        match self {
            Short(x) if work::digits().is_none() || *x == 0.0 || x.is_infinite() => {
                rounding::sqrt_bounds(*x).map(Short)
            }
            _ if work::is_spent() => [Short(0.0), Short(f64::INFINITY)],
            _ => {
                let [below, above] = self.decimal().sqrt_bounds(digits());
                [-&Self::above(below.negated()), Self::above(above)]
            }
        }
    }

    /// It is exact.
    pub fn floor(&self) -> Self {
        match self {
            Short(x) => Short(rounding::floor(*x)),
            Long(x) if x.order() < 0 => Short(if x.sign().is_lt() { -1.0 } else { 0.0 }),
            Long(x) => Some(x.floor()).filter(|n| n.sign().is_ne()).map_or(Short(0.0), |n| Long(n.into())),
        }
    }

    #[inline]
    pub fn min<'a>(&'a self, y: &'a Self) -> &'a Self {
        if y < self { y } else { self }
    }

    #[inline]
    pub fn max<'a>(&'a self, y: &'a Self) -> &'a Self {
        if y > self { y } else { self }
    }

    #[cold]
    fn compare_long(&self, y: &Self) -> Option<Ordering> {
        let [a, b] = [self.stand_in(), y.stand_in()];
        if a.is_finite() && b.is_finite() && a != 0.0 && b != 0.0 {
            Some(self.decimal().compare(&y.decimal()))
        } else {
            a.partial_cmp(&b)
        }
    }
}

impl Neg for &Real {
    type Output = Real;

    #[inline]
    fn neg(self) -> Real {
        match self {
            Short(x) => Short(-x),
            Long(x) => Long(Arc::new(x.negated())),
        }
    }
}

impl From<f64> for Real {
    #[inline]
    fn from(x: f64) -> Self {
        Short(x)
    }
}

impl From<&Real> for Real {
    #[inline]
    fn from(x: &Real) -> Self {
        x.clone()
    }
}

impl PartialOrd for Real {
    #[inline]
    fn partial_cmp(&self, y: &Self) -> Option<Ordering> {
        match (self, y) {
            (Short(a), Short(b)) => a.partial_cmp(b),
            _ => self.compare_long(y),
        }
    }
}

impl PartialEq for Real {
    #[inline]
    fn eq(&self, y: &Self) -> bool {
        self.partial_cmp(y) == Some(Ordering::Equal)
    }
}

impl PartialOrd<f64> for Real {
    #[inline]
    fn partial_cmp(&self, y: &f64) -> Option<Ordering> {
        self.partial_cmp(&Short(*y))
    }
}

impl PartialEq<f64> for Real {
    #[inline]
    fn eq(&self, y: &f64) -> bool {
        *self == Short(*y)
    }
}
