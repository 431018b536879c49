//! The operators that a user's backend may not know: `log2`, `log10`, `cbrt`, `hypot` and the special functions.
//!
//! A backend answers an unknown operation with `[-inf, inf]`. The rules then ask the `f64` backend, so that these
//! operators work on every backend, to the precision of `f64` at least.

use num_traits::ToPrimitive;

use super::Unary;
use crate::domain::{F64, IntervalDomain, Scalar, Tools};

/// The image of `x` under an operator that rises on it.
pub(super) fn rising<I: IntervalDomain>(op: Unary, x: &I) -> I {
    if x.is_empty() { x.clone() } else { between_values(op, x, &x.lo(), &x.hi()) }
}

/// The image of `x` under an operator that falls on it.
pub(super) fn falling<I: IntervalDomain>(op: Unary, x: &I) -> I {
    if x.is_empty() { x.clone() } else { between_values(op, x, &x.hi(), &x.lo()) }
}

/// `hypot(x, y)` grows with `|x|` and with `|y|`.
pub(super) fn distance<I: IntervalDomain>(x: &I, y: &I) -> I {
    let [least, most] = I::enclose(Scalar::Hypot(&x.mig(), &y.mig()), x.precision());
    if is_unknown(x, &least, &most) {
        return x.sqr().add(&y.sqr()).sqrt();
    }
    I::new(least, x.up(Scalar::Hypot(&x.mag(), &y.mag())))
}

/// The image of `x`, on which `op` is least at `lowest` and greatest at `highest`.
fn between_values<I: IntervalDomain>(op: Unary, x: &I, lowest: &I::Bound, highest: &I::Bound) -> I {
    let [lo, hi] = value(op, lowest, x);
    if x.is_point() {
        return I::new(lo, hi);
    }
    let [_, hi] = value(op, highest, x);
    I::new(lo, hi)
}

/// Bounds on `op(at)`, at the precision of `like`.
fn value<I: IntervalDomain>(op: Unary, at: &I::Bound, like: &I) -> [I::Bound; 2] {
    let [lo, hi] = I::enclose(Scalar::Unary(op, at), like.precision());
    if !is_unknown(like, &lo, &hi) {
        return [lo, hi];
    }
    let point = I::point(at.clone());
    let around = if point.is_empty() { [at.to_f64().unwrap_or(f64::NAN); 2] } else { point.to_f64() };
    let [lo, hi] = match around {
        [below, above] if below == above => F64::enclose(Scalar::Unary(op, &below), ()),
        [below, above] if below < above => F64::new(below, above).apply(op).to_f64(),
        _ => return [lo, hi],
    };
    [like.down(Scalar::Float(lo)), like.up(Scalar::Float(hi))]
}

fn is_unknown<I: IntervalDomain>(like: &I, lo: &I::Bound, hi: &I::Bound) -> bool {
    let infinity = like.number(f64::INFINITY);
    *hi == infinity && *lo == -infinity
}
