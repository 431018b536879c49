//! That a backend of more than 53 bits uses all bits of an argument.
//!
//! A backend that hands a function to `f64` must round the argument outward. One that rounds it to the nearest float
//! errs by far less than the margin of the [oracle](super::oracle). So this law takes arguments `a + d`, for a float
//! `a` and less than half a step `d` toward the next, and encloses the value more sharply:
//!
//! `f(a + d)` lies in `f(a) + f'([a, a + d]) d`.
//!
//! The two enclosures on the right are those of [`F64`], and the sum is exact.

use num_rational::BigRational;
use num_traits::{One, Signed};

use super::dice::{Verdict, ensure};
use super::oracle::{BINARY, Real, unary_operators};
use crate::domain::{Binary, F64, Hull, IntervalDomain, Rational, Regularity, Tools, Unary};

/// 2^-20.
const SMALL: f64 = 1.0 / 1_048_576.0;
/// At some of these floats each function is steep, or has a value that is a float.
const ANCHORS: [f64; 9] = [0.0, 1.0 - SMALL, 1.0, 1.0 + SMALL, SMALL - 1.0, 4.0, 8.0, 20.0, 700.0];
/// Floats at which a [series](by_series) is sharp.
const NEAR_ZERO: [f64; 3] = [SMALL * SMALL, 1.25 * SMALL * SMALL, 1.75 * SMALL * SMALL];
/// `erf'(0) = 2 / sqrt(pi)`, to 40 digits.
const SLOPE_OF_ERF: &str = "1.128379167095512573896158903121545171688";

/// The number `a + d`.
struct Argument {
    anchor: F64,
    /// From the anchor to the next float.
    step: F64,
    offset: BigRational,
    value: BigRational,
}

impl Argument {
    fn new(anchor: f64, next: f64) -> Self {
        let offset = (exact(next) - exact(anchor)) * exact(7.0 / 16.0);
        let step = F64::point(anchor).hull(&F64::point(next));
        Self { anchor: F64::point(anchor), step, value: exact(anchor) + &offset, offset }
    }

    fn real(&self) -> Real {
        Real::between(self.value.clone(), self.value.clone())
    }

    /// `at_anchor + slope d`.
    fn mean_value(&self, at_anchor: F64, slope: F64) -> Option<Real> {
        if !at_anchor.is_bounded() || !slope.is_bounded() {
            return None;
        }
        let mut changes = slope.to_f64().map(|slope| exact(slope) * &self.offset);
        changes.sort();
        let [least, most] = changes;
        Some(Real::between(exact(at_anchor.lo()) + least, exact(at_anchor.hi()) + most))
    }

    fn apply(&self, op: Unary) -> Option<Real> {
        let image = self.step.apply(op);
        let is_smooth = !image.is_empty() && op.regularity(&self.step, &image) == Regularity::Lipschitz;
        match op {
            Unary::Abs | Unary::Sign | Unary::Floor | Unary::Ceil => self.real().apply(op),
            _ if !is_smooth => None,
            _ => by_series(op, &self.value)
                .or_else(|| self.mean_value(self.anchor.apply(op), op.derivative(&self.step, &image))),
        }
    }

    /// With this number as the operand at `side`, and `other` as the other one.
    fn combine(&self, op: Binary, side: usize, other: f64) -> Option<Real> {
        let [x, y] = placed(side, self.step, F64::point(other));
        let [a, b] = placed(side, self.anchor, F64::point(other));
        if op.regularity(&x, &y) < Regularity::Lipschitz {
            return None;
        }
        self.mean_value(a.combine(op, &b), op.derivatives(&x, &y, &x.combine(op, &y))[side])
    }
}

fn exact(value: f64) -> BigRational {
    BigRational::from_float(value).unwrap_or_default()
}

fn placed<T>(side: usize, own: T, other: T) -> [T; 2] {
    if side == 0 { [own, other] } else { [other, own] }
}

/// Some odd functions are nowhere steep. For `|x| <= 2^-20` they lie within `|x|^3` of `f'(0) x`.
fn by_series(op: Unary, x: &BigRational) -> Option<Real> {
    let slope = match op {
        _ if x.abs() > exact(SMALL) || x.abs() < exact(NEAR_ZERO[0] / 2.0) => return None,
        Unary::Atan | Unary::Tanh | Unary::Asinh => BigRational::one(),
        Unary::Erf => SLOPE_OF_ERF.parse::<Rational>().ok()?.0,
        _ => return None,
    };
    let rest = x.abs().pow(3);
    Some(Real::between(&slope * x - &rest, &slope * x + &rest))
}

pub(super) fn are_kept<I: IntervalDomain>(precision: I::Precision) -> Verdict {
    if I::bits(precision) <= f64::MANTISSA_DIGITS {
        return Ok(());
    }
    let neighbours = |a: f64| [a.next_down(), a.next_up()].map(|next| Argument::new(a, next));
    for argument in ANCHORS.into_iter().chain(NEAR_ZERO).flat_map(neighbours) {
        let x: I = argument.real().enclosure(precision);
        for op in unary_operators() {
            let image = x.apply(op);
            let holds = argument.apply(op).is_none_or(|value| value.meets(&image));
            ensure!(holds, "{op:?} of {x:?} is not in {image:?}: the low bits are lost");
        }
        for (op, side) in BINARY.into_iter().flat_map(|op| [(op, 0), (op, 1)]) {
            for other in [0.0, 0.5, 100.0] {
                let [a, b] = placed(side, x.clone(), x.constant(other));
                let image = a.combine(op, &b);
                let holds = argument.combine(op, side, other).is_none_or(|value| value.meets(&image));
                ensure!(holds, "{op:?} of {a:?} and {b:?} is not in {image:?}: the low bits are lost");
            }
        }
        for n in [3, 4] {
            let power = argument.value.pow(n);
            let z: I = Real::between(power.clone(), power).enclosure(precision);
            let roots = Hull::of(&x, |out| Unary::Powi(n).preimage(&z, &x, out));
            ensure!(
                argument.real().meets(&roots),
                "root {n} of {z:?} is not in {roots:?}: the low bits are lost"
            );
        }
    }
    Ok(())
}
