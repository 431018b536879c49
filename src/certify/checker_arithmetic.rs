//! Enclosures that hold the checker's, so that what follows here follows there.
//!
//! Both have the tightest `+ - * /` and `sqrt`, and so the same powers. For any other function the checker may be off by a few dozen ulps in
//! its argument and in its value, and so these are wider by more than that. No theorem rests on this file: were an
//! enclosure too narrow, the checker would refuse the step.

use super::term::Term;
use crate::domain::{Binary, F64, IntervalDomain, Rational, Regularity, Scalar, Tools, Unary, reals};

const ARGUMENT_ERROR: f64 = 16.0 * f64::EPSILON;
const VALUE_ERROR: f64 = 128.0 * f64::EPSILON;
/// The checker may treat smaller numbers as underflow, and their reciprocals as overflow.
const TINY: f64 = 1e-290;
/// It may give up on a sine from here on.
const LAST_PERIOD: f64 = 1e13;

/// Moves each end outward by a share of its size. Zero stays.
fn loosen(x: F64, share: f64) -> F64 {
    let raise = |end: f64| match end.abs() {
        0.0 => 0.0,
        ..TINY => {
            if end > 0.0 {
                TINY
            } else {
                0.0
            }
        }
        size if size > 1.0 / TINY => {
            if end > 0.0 {
                f64::INFINITY
            } else {
                -1.0 / TINY
            }
        }
        size => end + share * size,
    };
    if x.is_empty() { x } else { F64::new(-raise(-x.lo()), raise(x.hi())) }
}

/// The checker's enclosure is the tightest if the digits and the power of ten are both floats.
pub(super) fn number(decimal: &str) -> F64 {
    let value = decimal.parse::<Rational>().map_or(reals(), |value| F64::from_rational(&value, ()));
    if is_short(decimal) { value } else { loosen(value, 3.0 * f64::EPSILON) }
}

fn is_short(decimal: &str) -> bool {
    decimal.len() <= 15
        && (decimal == "0" || decimal.parse().is_ok_and(|near: f64| (1e-7..=1e15).contains(&near.abs())))
}

/// Whether the checker computes the very same enclosure of a term, from the same arguments.
pub(super) fn is_reproducible(term: &Term) -> bool {
    match term {
        Term::Number(decimal) => is_short(decimal),
        Term::Unary(op, _) => {
            matches!(op, Unary::Powi(_) | Unary::Sqrt | Unary::Abs | Unary::Sign | Unary::Floor)
        }
        Term::Binary(op, ..) => !matches!(op, Binary::Pow | Binary::Atan2),
        _ => true,
    }
}

/// By repeated squaring at each end, as the format prescribes.
fn power(x: F64, n: i32) -> F64 {
    fn of_size(size: F64, n: i32) -> F64 {
        match n {
            1 => size,
            _ if n % 2 == 0 => of_size(size.sqr(), n / 2),
            _ => size * of_size(size, n - 1),
        }
    }
    match (n % 2 == 0, x.lo() >= 0.0, x.hi() <= 0.0) {
        (true, _, _) => of_size(x.sqr(), n / 2),
        (_, true, _) => of_size(x, n),
        (_, _, true) => -of_size(-x, n),
        _ => of_size(x.positive_part(), n).hull(&-of_size((-x).positive_part(), n)),
    }
}

pub(super) fn pi() -> F64 {
    reals().around(Scalar::Pi)
}

pub(super) fn unary(op: Unary, x: F64) -> F64 {
    use Unary::*;
    match op {
        Powi(2) => x.sqr(),
        Sqrt | Abs | Sign | Floor => x.apply(op),
        Powi(n) => power(x, n),
        Ln if x == F64::point(1.0) => F64::point(0.0),
        Exp | Cos if x.is_zero() => F64::point(1.0),
        Sin | Cos if x.mag() > LAST_PERIOD => F64::new(-1.0, 1.0),
        Sin | Cos => transcendental(op, x).intersect(&F64::new(-1.0, 1.0)),
        _ => transcendental(op, x),
    }
}

fn transcendental(op: Unary, x: F64) -> F64 {
    loosen(loosen(x, ARGUMENT_ERROR).apply(op), VALUE_ERROR)
}

#[inline(always)]
pub(super) fn binary(op: Binary, x: F64, y: F64) -> F64 {
    match op {
        Binary::Add => x + y,
        Binary::Sub => x - y,
        Binary::Mul => x * y,
        Binary::Div => x / y,
        _ => rare_binary(op, x, y),
    }
}

fn rare_binary(op: Binary, x: F64, y: F64) -> F64 {
    match op {
        _ if x.is_empty() || y.is_empty() => x.empty(),
        Binary::Atan2 if may_jump(x, y) => loosen(pi().symmetric(), VALUE_ERROR),
        // The checker takes one quotient over the box, and so gets no more than the extreme angles.
        Binary::Pow | Binary::Atan2 => {
            let value = loosen(x, ARGUMENT_ERROR).combine(op, &loosen(y, VALUE_ERROR));
            loosen(value, VALUE_ERROR)
                + if op == Binary::Atan2 { F64::new(-VALUE_ERROR, VALUE_ERROR) } else { F64::point(0.0) }
        }
        _ => x.combine(op, &y),
    }
}

/// Whether a box may meet the cut of `atan2(y, x)`.
fn may_jump(y: F64, x: F64) -> bool {
    y.has_zero() && x.lo() <= 0.0
}

pub(super) fn is_unary_defined(op: Unary, x: F64) -> bool {
    !matches!(op, Unary::Sqrt | Unary::Ln | Unary::Asin) || op.regularity(&x, &x) >= Regularity::Defined
}

pub(super) fn is_binary_defined(op: Binary, x: F64, y: F64) -> bool {
    op.regularity(&x, &y) >= Regularity::Defined
}

/// The slopes between any two points of `x`, given its image `z`.
pub(super) fn unary_slopes(op: Unary, x: F64, z: F64) -> F64 {
    match op {
        Unary::Powi(2) => x + x,
        Unary::Sin => unary(Unary::Cos, x),
        Unary::Cos => -unary(Unary::Sin, x),
        _ if op.regularity(&x, &z) < Regularity::Lipschitz => reals(),
        Unary::Powi(n) => unary(Unary::Powi(n - 1), x) * F64::point(n.into()),
        _ => loosen(op.derivative(&x, &z), VALUE_ERROR),
    }
}

/// The partial slopes on the box `x` times `y`.
pub(super) fn binary_slopes(op: Binary, x: F64, y: F64) -> [F64; 2] {
    let z = binary(op, x, y);
    let is_smooth =
        op.regularity(&x, &y) == Regularity::Lipschitz && !(op == Binary::Atan2 && may_jump(x, y));
    match op {
        _ if !is_smooth => [reals(); 2],
        Binary::Pow => [y * binary(op, x, y - F64::point(1.0)), unary(Unary::Ln, x) * z],
        Binary::Div | Binary::Atan2 => op.derivatives(&x, &y, &z).map(|slope| loosen(slope, VALUE_ERROR)),
        _ => op.derivatives(&x, &y, &z),
    }
}

/// The second derivative on `x`, given its image `z`. All reals, where there may be none.
pub(super) fn curvature(op: Unary, x: F64, z: F64) -> F64 {
    let first = || unary_slopes(op, x, z);
    let second = match op {
        Unary::Powi(2) => return F64::point(2.0),
        Unary::Powi(3) => F64::point(6.0) * x,
        Unary::Powi(n) => F64::point(f64::from(n) * f64::from(n - 1)) * unary(Unary::Powi(n - 2), x),
        Unary::Exp => z,
        Unary::Sin | Unary::Cos => -z,
        Unary::Ln => -first().sqr(),
        Unary::Sqrt if x.lo() > 0.0 => -first().apply(Unary::Powi(3)) * F64::point(2.0),
        Unary::Asin => x * first().apply(Unary::Powi(3)),
        Unary::Atan => F64::point(-2.0) * x * first().sqr(),
        Unary::Abs if x.lo() >= 0.0 || x.hi() <= 0.0 => F64::point(0.0),
        _ => reals(),
    };
    loosen(second, VALUE_ERROR)
}

/// The derivative of order `k` of a function, between `u` and the point at which the format expands it.
pub(super) fn remainder(op: Unary, k: u32, u: F64) -> F64 {
    let one = F64::point(1.0);
    let v = u.hull(&F64::point(matches!(op, Unary::Ln | Unary::Sqrt).into()));
    let falling = |a: f64| (1..k).fold(one, |product, i| product * F64::point(a - f64::from(i)));
    let wave = |quarters: u32| {
        let value = unary(if quarters.is_multiple_of(2) { Unary::Sin } else { Unary::Cos }, v);
        if quarters % 4 < 2 { value } else { -value }
    };
    let derivative = match op {
        Unary::Exp => unary(op, v),
        Unary::Sin => wave(k),
        Unary::Cos => wave(k + 1),
        Unary::Atan => {
            let angle = loosen(unary(op, v) + pi() * F64::point(0.5), VALUE_ERROR) * F64::point(k.into());
            falling(k.into()) * unary(Unary::Sin, angle) / power(unary(Unary::Sqrt, one + v.sqr()), k as i32)
        }
        Unary::Ln => falling(0.0) / power(v.positive_part(), k as i32),
        _ => F64::point(0.5) * falling(0.5) / power(unary(Unary::Sqrt, v), 2 * k as i32 - 1),
    };
    loosen(derivative, VALUE_ERROR)
}
