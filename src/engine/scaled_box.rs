//! Sizes and distances of boxes, as shares of the domains.

use crate::domain::IntervalDomain;
use crate::tape::{Domain, System};

/// Puts two values of a discrete variable further apart than any two of a continuous one.
const DISCRETE_SCALE: f64 = 1e12;

/// A box in coordinates that take each continuous domain to an interval of length one, the whole line too.
/// Far from zero they measure relatively.
#[derive(Clone, Debug)]
pub(crate) struct ScaledBox(Vec<[f64; 2]>);

impl ScaledBox {
    pub fn of<I: IntervalDomain>(x: &[I], system: &System<I>) -> Self {
        Self(x.iter().zip(system.domains()).map(|(x, domain)| side(x, domain)).collect())
    }

    /// The share that it takes of each domain.
    pub fn shares(&self) -> impl Iterator<Item = f64> {
        self.0.iter().map(|[lo, hi]| hi - lo)
    }

    /// The greatest share that the hull of the two takes of a domain.
    pub fn span(&self, other: &Self) -> f64 {
        self.0.iter().zip(&other.0).map(|(a, b)| a[1].max(b[1]) - a[0].min(b[0])).fold(0.0, f64::max)
    }

    pub fn size(&self) -> f64 {
        self.span(self)
    }
}

fn side<I: IntervalDomain>(x: &I, domain: &Domain<I>) -> [f64; 2] {
    if domain.is_discrete {
        let value =
            domain.only_value(x).map(|value| (DISCRETE_SCALE * value.to_f64()[0]).clamp(f64::MIN, f64::MAX));
        return value.map_or([f64::MIN, f64::MAX], |value| [value; 2]);
    }
    let [lo, hi] = domain.hull.outer.to_f64();
    let share = |part: f64, whole: f64| if whole > 0.0 && whole.is_finite() { part / whole } else { 0.0 };
    let ways = if (hi - lo).is_finite() { 2.0 } else { 1.0 };
    x.to_f64().map(|end| (share(end - lo, hi - lo) + share(warp(end) - warp(lo), warp(hi) - warp(lo))) / ways)
}

/// `ln(1 + ln(1 + |x|))`, with the sign of `x`. It is like `x` near zero, and under seven at the largest float.
fn warp(x: f64) -> f64 {
    pxfm::f_log1p(pxfm::f_log1p(x.abs().min(f64::MAX))).copysign(x)
}

/// How far the nearest point of a box lies from the origin, in its farthest variable.
pub(crate) fn remoteness<I: IntervalDomain>(x: &[I]) -> f64 {
    x.iter().map(I::to_f64).map(|[lo, hi]| lo.max(-hi)).fold(0.0, f64::max)
}
