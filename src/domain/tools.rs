//! The helpers that contractors, splitters and functions share.

use num_traits::{One, ToPrimitive, Zero};

use super::scalar::{max, min};
use super::{IntervalDomain, Scalar, Unary};

/// Where a bounded interval is cut, as a share of its width.
const CUT: f64 = 31.0 / 64.0;

/// Shorthands for generic code, which every [`IntervalDomain`] has. Those that make a value take their precision
/// from `self`. An interval that is derived from an empty one is empty, and a float is NaN, on every backend.
///
/// ```
/// use boxset::domain::{F64, IntervalDomain, Tools};
///
/// /// The points of `x` that are at least 2.
/// fn from_two<I: IntervalDomain>(x: &I) -> I {
///     x.intersect(&x.constant(2.0).and_above())
/// }
///
/// let x = F64::new(0.0, 8.0);
/// assert_eq!(from_two(&x).share_of(&x), 0.75);
/// assert!(x.has_zero() && !from_two(&x).has_zero());
/// ```
pub trait Tools: IntervalDomain {
    /// A bound at or below the exact value.
    #[inline(always)]
    fn down(&self, value: Scalar<'_, &Self::Bound>) -> Self::Bound {
        let [lo, _] = Self::enclose(value, self.precision());
        lo
    }

    /// A bound at or above the exact value.
    #[inline(always)]
    fn up(&self, value: Scalar<'_, &Self::Bound>) -> Self::Bound {
        let [_, hi] = Self::enclose(value, self.precision());
        hi
    }

    /// An interval that holds the exact value.
    #[inline(always)]
    fn around(&self, value: Scalar<'_, &Self::Bound>) -> Self {
        let [lo, hi] = Self::enclose(value, self.precision());
        Self::new(lo, hi)
    }

    /// A bound at or just below `value`.
    #[inline(always)]
    fn number(&self, value: f64) -> Self::Bound {
        self.down(Scalar::Float(value))
    }

    /// An interval that holds this float. For a decimal, see [`from_rational`](IntervalDomain::from_rational).
    #[inline(always)]
    fn constant(&self, value: f64) -> Self {
        self.around(Scalar::Float(value))
    }

    /// An interval that holds `[lo, hi]`.
    #[inline(always)]
    fn between(&self, lo: f64, hi: f64) -> Self {
        Self::from_f64(lo, hi, self.precision())
    }

    /// The empty interval.
    #[inline(always)]
    fn empty(&self) -> Self {
        self.between(1.0, 0.0)
    }

    /// The whole real line.
    #[inline(always)]
    fn entire(&self) -> Self {
        self.between(f64::NEG_INFINITY, f64::INFINITY)
    }

    /// `[lo, inf)`.
    #[inline(always)]
    fn and_above(&self) -> Self {
        if self.is_empty() { self.clone() } else { Self::new(self.lo(), self.number(f64::INFINITY)) }
    }

    /// `(-inf, hi]`.
    #[inline(always)]
    fn and_below(&self) -> Self {
        if self.is_empty() { self.clone() } else { Self::new(self.number(f64::NEG_INFINITY), self.hi()) }
    }

    /// `[-mag, mag]`.
    #[inline(always)]
    fn symmetric(&self) -> Self {
        if self.is_empty() { self.clone() } else { Self::new(-self.mag(), self.mag()) }
    }

    /// Its points that are not negative.
    #[inline(always)]
    fn positive_part(&self) -> Self {
        self.intersect(&self.between(0.0, f64::INFINITY))
    }

    /// The absolute values of its points.
    #[inline(always)]
    fn abs(&self) -> Self {
        if self.is_empty() { self.clone() } else { Self::new(self.mig(), self.mag()) }
    }

    /// Whether it holds zero.
    #[inline(always)]
    fn has_zero(&self) -> bool {
        self.contains(&Self::Bound::zero())
    }

    /// Whether it holds exactly one number.
    #[inline(always)]
    fn is_point(&self) -> bool {
        !self.is_empty() && self.lo() == self.hi()
    }

    /// Whether it is `[0, 0]`.
    #[inline(always)]
    fn is_zero(&self) -> bool {
        !self.is_empty() && self.lo().is_zero() && self.hi().is_zero()
    }

    /// Whether the two have a point in common.
    #[inline(always)]
    fn meets(&self, other: &Self) -> bool {
        !self.intersect(other).is_empty()
    }

    /// Whether `self` is not empty, and lies in the interior of `other`.
    #[inline(always)]
    fn is_interior(&self, other: &Self) -> bool {
        !self.is_empty() && !other.is_empty() && other.lo() < self.lo() && self.hi() < other.hi()
    }

    /// The image under an increasing operator, of an interval within the closure of its domain.
    #[inline(always)]
    fn increasing(&self, op: Unary) -> Self {
        if self.is_empty() {
            self.clone()
        } else if self.is_point() {
            self.around(Scalar::Unary(op, &self.lo()))
        } else {
            Self::new(self.down(Scalar::Unary(op, &self.lo())), self.up(Scalar::Unary(op, &self.hi())))
        }
    }

    /// The hull of the whole numbers inside.
    fn integer_hull(&self) -> Self {
        if self.is_empty() {
            return self.clone();
        }
        Self::new(
            self.down(Scalar::Unary(Unary::Ceil, &self.lo())),
            self.up(Scalar::Unary(Unary::Floor, &self.hi())),
        )
    }

    /// A point strictly inside, to bisect at. It lies just off the middle, where roots like to sit. A half-line
    /// is cut at zero, then at one, then at the square of its end, so that any magnitude is soon reached.
    /// That ends past 1e1000: a paving out to the limit of MPFR has bounds too long to print.
    #[inline]
    fn cut(&self) -> Option<Self::Bound> {
        if self.is_empty() {
            return None;
        }
        let lo = self.lo();
        let hi = self.hi();
        let infinity = self.number(f64::INFINITY);
        let beyond = |end: Self::Bound| match end {
            end if end < self.number(0.0) => self.number(0.0),
            end if end < self.number(1.0) => self.number(1.0),
            end if (0..4).fold(end.clone(), |end, _| end * self.number(1e-250)) > self.number(1.0) => end,
            end => end.clone() * (end + self.number(1.0)),
        };
        let point = match (lo > -infinity.clone(), hi < infinity) {
            (true, true) => lo.clone() * self.number(1.0 - CUT) + hi.clone() * self.number(CUT),
            (false, true) => -beyond(-hi.clone()),
            (_, false) => beyond(lo.clone()),
        };
        (lo < point && point < hi).then_some(point)
    }

    /// About the spacing of the numbers at its larger end; not zero.
    #[inline]
    fn ulp(&self) -> Self::Bound {
        let size = self.mag();
        let mut bits = Self::bits(self.precision()) - 1;
        let mut ulp = if size.is_zero() { self.number(f64::MIN_POSITIVE) } else { size };
        // `size * 2^-bits`, in factors that fit a float.
        while bits > 0 {
            let step = bits.min(1000);
            ulp = ulp * self.number(f64::from_bits(u64::from(1023 - step) << 52));
            bits -= step;
        }
        if ulp.is_zero() { self.up(Scalar::Float(f64::from_bits(1))) } else { ulp }
    }

    /// The width as a float, for heuristics.
    #[inline(always)]
    fn size(&self) -> f64 {
        if self.is_empty() { f64::NAN } else { self.width().to_f64().unwrap_or(f64::INFINITY) }
    }

    /// The magnitude as a float, for heuristics.
    #[inline(always)]
    fn magnitude(&self) -> f64 {
        if self.is_empty() { f64::NAN } else { self.mag().to_f64().unwrap_or(f64::INFINITY) }
    }

    /// How much of `outer` this sub-interval keeps, from 0 to 1. Losing an infinite end keeps nothing;
    /// moving the finite end of a half-line is measured against that end's magnitude.
    #[inline(always)]
    fn share_of(&self, outer: &Self) -> f64 {
        if self.is_empty() || outer.is_empty() {
            return f64::NAN;
        }
        let infinity = self.number(f64::INFINITY);
        let whole = outer.width();
        let share = if whole.is_zero() {
            return 1.0;
        } else if whole < infinity {
            self.width() / whole
        } else {
            let kept = |old: Self::Bound, new: Self::Bound| {
                let size = max(max(old.clone(), -old.clone()), max(new.clone(), -new.clone()));
                match (old == new, size < infinity) {
                    (true, _) => Self::Bound::one(),
                    (_, false) => Self::Bound::zero(),
                    _ => Self::Bound::one() - min((new - old) / size, Self::Bound::one()),
                }
            };
            min(kept(outer.lo(), self.lo()), kept(-outer.hi(), -self.hi()))
        };
        share.to_f64().unwrap_or(1.0)
    }
}

impl<I: IntervalDomain> Tools for I {}
