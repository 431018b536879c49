//! The elementary functions, from their series. Each series is summed in intervals, and so is its remainder.

use std::f64::consts;

use crate::interval::{EMPTY, Interval, NON_NEGATIVE, ONE, REALS, TWO, ZERO, between, floor, point};

// The standard library's constants are the nearest floats.
pub const PI: Interval = Interval { lo: consts::PI, hi: consts::PI.next_up() };
const HALF_PI: Interval = Interval { lo: PI.lo / 2.0, hi: PI.hi / 2.0 };
const LN_2: Interval = Interval { lo: consts::LN_2, hi: consts::LN_2.next_up() };
pub const UNIT: Interval = Interval { lo: -1.0, hi: 1.0 };

/// The image of a non-empty interval under an increasing function, given at single points.
fn increasing(x: Interval, f: fn(f64) -> Interval) -> Interval {
    if x.is_point() { f(x.lo) } else { between(f(x.lo).lo, f(x.hi).hi) }
}

pub fn exp(x: Interval) -> Interval {
    if x.is_empty() { EMPTY } else { increasing(x, exp_at) }
}

/// `exp(k ln 2 + r) = 2^k (1 + r/1 (1 + r/2 (1 + ... (1 + r/14 R))))`, where `R` lies between 1 and `exp(r)`.
fn exp_at(x: f64) -> Interval {
    if x.abs() > 700.0 {
        return if x > 0.0 { between(exp_at(700.0).lo, f64::INFINITY) } else { ZERO.hull(exp_at(-700.0)) };
    }
    let k = floor(x / LN_2.lo + 0.5);
    // |r| < 0.35
    let r = point(x) - point(k) * LN_2;
    let series = (1..=14).rev().fold(between(0.5, 2.0), |tail, n| ONE + r * tail / point(n.into()));
    series * point(f64::from_bits(((k as i64 + 1023) as u64) << 52))
}

/// Of the positive part.
pub fn ln(x: Interval) -> Interval {
    if x.hi <= 0.0 { EMPTY } else { increasing(x, ln_at) }
}

/// `ln(2^k m) = k ln 2 + 2 atanh((m - 1) / (m + 1))`.
fn ln_at(x: f64) -> Interval {
    match x {
        ..=0.0 | f64::INFINITY => REALS,
        ..1e-300 => ln_at(x * (1_u64 << 60) as f64 * (1_u64 << 60) as f64) - point(120.0) * LN_2,
        _ => {
            // x = 2^k m, with m from 0.75 to 1.5: adding half a unit to the exponent's field rounds it.
            let k = ((x.to_bits() + (1 << 51)) >> 52) as i64 - 1023;
            let m = point(f64::from_bits(x.to_bits().wrapping_sub((k as u64) << 52)));
            let t = (m - ONE) / (m + ONE);
            point(k as f64) * LN_2 + TWO * t * odd_series(t.power(2))
        }
    }
}

/// `1 + s/3 + s^2/5 + ...`, for `|s| <= 1/20`. Times `t`, it is `atanh(t)` for `s = t^2` and `atan(t)` for `-t^2`.
/// The terms from `s^12` on sum to `s^12 R`, with `0 < R < 1/20`.
fn odd_series(s: Interval) -> Interval {
    (0..12).rev().fold(between(0.0, 0.05), |tail, n| ONE / point((2 * n + 1).into()) + s * tail)
}

pub fn atan(x: Interval) -> Interval {
    if x.is_empty() { EMPTY } else { increasing(x, atan_at) }
}

fn atan_at(x: f64) -> Interval {
    match x {
        ..0.0 => -atan_at(-x),
        ..=1.0 => small_atan(point(x)),
        f64::INFINITY => HALF_PI,
        _ => HALF_PI - small_atan(ONE / point(x)),
    }
}

/// For `|t| <= 1.01`. Twice `tan(a/2) = tan(a) / (1 + sqrt(1 + tan(a)^2))` brings it below 0.21.
fn small_atan(t: Interval) -> Interval {
    let halve = |t: Interval| t / (ONE + (ONE + t.power(2)).sqrt());
    let t = halve(halve(t));
    point(4.0) * t * odd_series(-t.power(2))
}

/// Of the part in `[-1, 1]`: `asin(x) = 2 atan(x / (1 + sqrt(1 - x^2)))`.
pub fn asin(x: Interval) -> Interval {
    let at = |x| TWO * small_atan(point(x) / (ONE + ((ONE - point(x)) * (ONE + point(x))).sqrt()));
    if x.meets(UNIT) { increasing(x.intersect(UNIT), at) } else { EMPTY }
}

/// The angle of `(x, y)` in `(-pi, pi]`.
pub fn atan2(y: Interval, x: Interval) -> Interval {
    if x.lo > 0.0 {
        atan(y / x)
    } else if y.lo > 0.0 {
        HALF_PI - atan(x / y)
    } else if y.hi < 0.0 {
        -HALF_PI - atan(x / y)
    } else {
        PI.hull(-PI)
    }
}

/// `x^y = exp(y ln x)` for `x > 0`, and `0^y = 0` for `y > 0`.
pub fn pow(x: Interval, y: Interval) -> Interval {
    let at_zero = if x.contains(0.0) && y.hi > 0.0 { ZERO } else { EMPTY };
    exp(y * ln(x.intersect(NON_NEGATIVE))).hull(at_zero)
}

pub fn sin(x: Interval) -> Interval {
    wave(x, 0)
}

pub fn cos(x: Interval) -> Interval {
    wave(x, 1)
}

/// `sin(x + quarters pi/2)`. It is monotone between the multiples of `pi/2`, and there it is 0, 1, 0 and -1.
fn wave(x: Interval, quarters: i64) -> Interval {
    if x.is_empty() {
        return EMPTY;
    }
    if x.abs().hi > 1e14 || x.hi - x.lo > 7.0 {
        return UNIT;
    }
    let at_lo = wave_at(x.lo, quarters);
    let at_ends = if x.is_point() { at_lo } else { at_lo.hull(wave_at(x.hi, quarters)) };
    let multiples = (x / HALF_PI).whole_numbers();
    let inside = (multiples.lo as i64..=multiples.hi as i64).map(|k| match (k + quarters).rem_euclid(4) {
        1 => ONE,
        3 => -ONE,
        _ => EMPTY,
    });
    inside.fold(at_ends, Interval::hull).intersect(UNIT)
}

/// With `x = k pi/2 + r`. By Lagrange, each series ends in a factor from `[-1, 1]`, whatever `r` is:
///
/// ```text
/// sin r = r (1 - r^2/(2 3) (1 - r^2/(4 5) (1 - ...)))        cos r = 1 - r^2/(1 2) (1 - r^2/(3 4) (1 - ...))
/// ```
fn wave_at(x: f64, quarters: i64) -> Interval {
    let k = floor(x / HALF_PI.lo + 0.5);
    let r = point(x) - point(k) * HALF_PI;
    let square = r.power(2);
    let series = |first: i32| {
        let divisors = (0..9).rev().map(|i| (first + 2 * i) * (first + 2 * i + 1));
        divisors.fold(UNIT, |tail, divisor| ONE - square * tail / point(divisor.into()))
    };
    match (k as i64 + quarters).rem_euclid(4) {
        0 => r * series(2),
        1 => series(1),
        2 => -r * series(2),
        _ => -series(1),
    }
}
