//! Floats that print in few digits.

use crate::domain::{F64, IntervalDomain};
use crate::lp::End;

/// A bound is moved outward by at most this share of the width.
const SLACK: f64 = 0.01;
/// No interval is made narrower than this share of its magnitude: rounding errors would decide the steps.
pub(super) const RESOLUTION: f64 = 1e-12;

/// A multiple of the greatest power of ten in `unit`, as `round` chooses it. If there is none, `value` itself.
pub(super) fn on_grid(value: f64, unit: f64, round: impl Fn(f64) -> f64) -> f64 {
    // The binary exponent gives the decimal one, or one less.
    let binary = (unit.to_bits() >> 52) as i32 - 1023;
    let decimal = (f64::from(binary) * std::f64::consts::LOG10_2).floor() as i32;
    let scale = 10_f64.powi(decimal.abs());
    let short = if decimal < 0 { round(value * scale) / scale } else { round(value / scale) * scale };
    if short.is_finite() { short } else { value }
}

pub(super) fn with_digits(value: f64, digits: i32) -> f64 {
    on_grid(value, value.abs() / 10_f64.powi(digits - 1), f64::round)
}

/// A bound a little beyond one end of `x`. The room between them takes up the checker's other rounding errors.
/// An end near zero keeps its order of magnitude, which matters in a wide domain.
pub(super) fn beyond(x: &F64, end: End) -> f64 {
    let bound = if end == End::Lower { x.lo() } else { -x.hi() };
    let scale = if x.is_bounded() { x.width().min(bound.abs().max(1e-6 * x.width())) } else { bound.abs() };
    let unit = (SLACK * scale).max(RESOLUTION * bound.abs()).max(1e-20 * f64::from(scale == 0.0));
    end.inward() * on_grid(bound, unit, |steps| (steps - 0.05).floor())
}
