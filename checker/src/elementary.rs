//! The elementary functions, from their series. Each series is summed in intervals, and so is its remainder.

use std::cell::RefCell;
use std::f64::consts;

use crate::interval::{EMPTY, INF, Interval, NON_NEGATIVE, ONE, REALS, TWO, UNIT, ZERO, at, between, point};
use crate::real::Real;
use crate::rounding::floor;
use crate::work;

/// The length of a series, given that for binary64. A remainder holds at any length.
fn terms(usual: u32) -> u32 {
    usual * work::digits().filter(|_| !work::is_spent()).map_or(1, |digits| digits.div_ceil(15) as u32)
}

/// `[pi, ln 2]`.
fn constants() -> [Interval; 2] {
    thread_local!(static LAST: RefCell<(usize, [Interval; 2])> = const { RefCell::new((0, [REALS, REALS])) });
    let Some(digits) = work::digits() else {
        // The standard library's constants are the nearest floats, and both lie below.
        return [consts::PI, consts::LN_2].map(|below| between(below, below.next_up()));
    };
    LAST.with_borrow_mut(|last| {
        if last.0 != digits {
            let both = [point(4.0) * small_atan(ONE), TWO * small_ln(&TWO.sqrt())];
            *last = (if work::is_spent() { 0 } else { digits }, both);
        }
        last.1.clone()
    })
}

pub fn pi() -> Interval {
    let [pi, _] = constants();
    pi
}

pub fn half_pi() -> Interval {
    pi() * point(0.5)
}

fn ln_2() -> Interval {
    let [_, ln_2] = constants();
    ln_2
}

/// For `|k| < 1023`.
fn power_of_two(k: i64) -> Interval {
    point(f64::from_bits(((k + 1023) as u64) << 52))
}

/// The image of a non-empty interval under an increasing function, given at single points.
fn increasing(x: &Interval, f: fn(&Real) -> Interval) -> Interval {
    if x.is_point() { f(&x.lo) } else { between(f(&x.lo).lo, f(&x.hi).hi) }
}

pub fn exp(x: &Interval) -> Interval {
    if x.is_empty() { EMPTY } else { increasing(x, exp_at) }
}

/// `exp(k ln 2 + r) = 2^k (1 + r/1 (1 + r/2 (1 + ... (1 + r/n R))))`, where `R` lies between 1 and `exp(r)`.
fn exp_at(x: &Real) -> Interval {
    if *x > 700.0 {
        return between(exp_at(&700.0.into()).lo, INF);
    } else if *x < -700.0 {
        return ZERO.hull(&exp_at(&(-700.0).into()));
    }
    let k = floor(x.near() / consts::LN_2 + 0.5);
    // |r| < 0.35
    let r = at(x) - point(k) * ln_2();
    let series = (1..=terms(14)).rev().fold(between(0.5, 2.0), |tail, n| ONE + &r * tail / point(n.into()));
    series * power_of_two(k as i64)
}

/// Of the positive part.
pub fn ln(x: &Interval) -> Interval {
    if x.hi <= 0.0 { EMPTY } else { increasing(x, ln_at) }
}

/// `ln(2^k m) = k ln 2 + ln m`, with `m` from 0.75 to 1.5.
fn ln_at(x: &Real) -> Interval {
    if *x <= 0.0 || !x.is_finite() {
        return REALS;
    }
    let (mut m, mut k) = (at(x), 0);
    while m.hi < 1e-300 || m.lo > 1e300 {
        let step = if m.lo > 1.0 { 900 } else { -900 };
        (m, k) = (m * power_of_two(-step), k + step);
    }
    // Adding half a unit to the exponent's field rounds it.
    let step = (m.lo.near().to_bits().wrapping_add(1 << 51) >> 52) as i64 - 1023;
    point((k + step) as f64) * ln_2() + small_ln(&(m * power_of_two(-step)))
}

/// For `m` from 0.7 to 1.55: `ln m = 2 atanh((m - 1) / (m + 1))`.
fn small_ln(m: &Interval) -> Interval {
    let t = (m - ONE) / (m + ONE);
    TWO * &t * odd_series(&t.power(2))
}

/// `1 + s/3 + s^2/5 + ...`, for `|s| <= 1/20`. Times `t`, it is `atanh(t)` for `s = t^2` and `atan(t)` for `-t^2`.
/// For `n >= 12`, the terms from `s^n` on sum to `s^n R`, with `0 < R < 1/20`.
fn odd_series(s: &Interval) -> Interval {
    (0..terms(12)).rev().fold(between(0.0, 0.05), |tail, n| ONE / point((2 * n + 1).into()) + s * tail)
}

pub fn atan(x: &Interval) -> Interval {
    if x.is_empty() { EMPTY } else { increasing(x, atan_at) }
}

fn atan_at(x: &Real) -> Interval {
    match x {
        _ if *x < 0.0 => -atan_at(&-x),
        _ if *x <= 1.0 => small_atan(at(x)),
        _ if *x == INF => half_pi(),
        _ => half_pi() - small_atan(ONE / at(x)),
    }
}

/// For `|t| <= 1.01`. Twice `tan(a/2) = tan(a) / (1 + sqrt(1 + tan(a)^2))` brings it below 0.21.
fn small_atan(t: Interval) -> Interval {
    let halve = |t: Interval| &t / (ONE + (ONE + t.power(2)).sqrt());
    let t = halve(halve(t));
    point(4.0) * &t * odd_series(&-t.power(2))
}

/// Of the part in `[-1, 1]`: `asin(x) = 2 atan(x / (1 + sqrt(1 - x^2)))`.
pub fn asin(x: &Interval) -> Interval {
    let asin_at = |x: &Real| TWO * small_atan(at(x) / (ONE + ((ONE - at(x)) * (ONE + at(x))).sqrt()));
    if x.meets(&UNIT) { increasing(&x.intersect(&UNIT), asin_at) } else { EMPTY }
}

/// The angle of `(x, y)` in `(-pi, pi]`.
pub fn atan2(y: &Interval, x: &Interval) -> Interval {
    if x.lo > 0.0 {
        atan(&(y / x))
    } else if y.lo > 0.0 {
        half_pi() - atan(&(x / y))
    } else if y.hi < 0.0 {
        -half_pi() - atan(&(x / y))
    } else {
        pi() * UNIT
    }
}

/// `x^y = exp(y ln x)` for `x > 0`, and `0^y = 0` for `y > 0`.
pub fn pow(x: &Interval, y: &Interval) -> Interval {
    let at_zero = if x.contains(0.0) && y.hi > 0.0 { ZERO } else { EMPTY };
    exp(&(y * ln(&x.intersect(&NON_NEGATIVE)))).hull(&at_zero)
}

pub fn sin(x: &Interval) -> Interval {
    wave(x, 0)
}

pub fn cos(x: &Interval) -> Interval {
    wave(x, 1)
}

/// `sin(x + quarters pi/2)`. It is monotone between the multiples of `pi/2`, and there it is 0, 1, 0 and -1.
pub fn wave(x: &Interval, quarters: i64) -> Interval {
    if x.is_empty() {
        return EMPTY;
    }
    if x.abs().hi > 1e14 || x.hi.near() - x.lo.near() > 7.0 {
        return UNIT;
    }
    let at_lo = wave_at(&x.lo, quarters);
    let at_ends = if x.is_point() { at_lo } else { at_lo.hull(&wave_at(&x.hi, quarters)) };
    let multiples = (x / half_pi()).whole_numbers();
    // Four multiples in a row have all the values that there are.
    let inside = (multiples.lo.near() as i64..=multiples.hi.near() as i64).take(4);
    let with_peak = |image: Interval, k: i64| match (k + quarters).rem_euclid(4) {
        1 => image.hull(&ONE),
        3 => image.hull(&-ONE),
        _ => image,
    };
    inside.fold(at_ends, with_peak).intersect(&UNIT)
}

/// With `x = k pi/2 + r`. By Lagrange, each series ends in a factor from `[-1, 1]`, whatever `r` is:
///
/// ```text
/// sin r = r (1 - r^2/(2 3) (1 - r^2/(4 5) (1 - ...)))        cos r = 1 - r^2/(1 2) (1 - r^2/(3 4) (1 - ...))
/// ```
fn wave_at(x: &Real, quarters: i64) -> Interval {
    let k = floor(x.near() / consts::FRAC_PI_2 + 0.5);
    let r = at(x) - point(k) * half_pi();
    let square = r.power(2);
    let series = |first: u32| {
        let divisors = (0..terms(9)).rev().map(|i| (first + 2 * i) * (first + 2 * i + 1));
        divisors.fold(UNIT, |tail, divisor| ONE - &square * tail / point(divisor.into()))
    };
    match (k as i64 + quarters).rem_euclid(4) {
        0 => r * series(2),
        1 => series(1),
        2 => -r * series(2),
        _ => -series(1),
    }
}
