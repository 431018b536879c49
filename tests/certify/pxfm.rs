//! Each function that the f64 backends take from `pxfm`, against MPFR. One step each way must hold the true value.

use boxset::domain::{Binary, F64, IntervalDomain, Unary};
use rug::Float;
use rug::ops::Pow;

use crate::support::{Dice, cases};

const SAMPLES: u32 = 10_000;

pub fn big(x: f64) -> Float {
    Float::with_val(128, x)
}

/// Returns false where the function is undefined.
#[track_caller]
fn compare(enclosure: F64, value: &Float, what: std::fmt::Arguments<'_>) -> bool {
    let [lo, hi] = enclosure.to_f64();
    let is_tight = hi <= lo.next_up().next_up().next_up().next_up();
    assert!(
        !value.is_finite() || (lo <= *value && *value <= hi && is_tight),
        "{what}: {enclosure:?} for {value}"
    );
    value.is_finite()
}

#[test]
fn each_function_of_one_argument_is_within_an_ulp() {
    type Exact = fn(Float) -> Float;
    let functions: [(Unary, Exact); 17] = [
        (Unary::Exp, Float::exp),
        (Unary::Ln, Float::ln),
        (Unary::Log2, Float::log2),
        (Unary::Log10, Float::log10),
        (Unary::Sin, Float::sin),
        (Unary::Cos, Float::cos),
        (Unary::Tan, Float::tan),
        (Unary::Asin, Float::asin),
        (Unary::Acos, Float::acos),
        (Unary::Atan, Float::atan),
        (Unary::Sinh, Float::sinh),
        (Unary::Cosh, Float::cosh),
        (Unary::Tanh, Float::tanh),
        (Unary::Asinh, Float::asinh),
        (Unary::Acosh, Float::acosh),
        (Unary::Atanh, Float::atanh),
        (Unary::Cbrt, Float::cbrt),
    ];
    let mut dice = Dice::new(4);
    for (op, exact) in functions {
        let mut compared = 0;
        while compared < cases(SAMPLES) {
            let x = dice.float();
            let [lo, hi] = F64::enclose(boxset::domain::Scalar::Unary(op, &x), ());
            compared += u32::from(compare(F64::new(lo, hi), &exact(big(x)), format_args!("{op:?}({x:e})")));
        }
    }
}

/// `pxfm` claims nothing for it. An error in the logarithm shows most where the result is nearly out of range.
#[test]
fn a_real_power_is_within_an_ulp() {
    let mut dice = Dice::new(5);
    for _ in 0..cases(10 * SAMPLES) {
        let x = dice.float().abs();
        let y = if dice.below(2) == 0 { dice.float() } else { dice.between(-750.0, 712.0) / x.ln() };
        let value = big(x).pow(big(y));
        if x > 0.0 && y.is_finite() && !value.is_zero() {
            compare(F64::point(x).combine(Binary::Pow, &F64::point(y)), &value, format_args!("{x:e}^{y:e}"));
        }
    }
}

#[test]
fn an_angle_is_within_an_ulp() {
    let mut dice = Dice::new(6);
    for _ in 0..cases(2 * SAMPLES) {
        let [y, x] = [(); 2].map(|()| dice.float() + 0.0);
        if x != 0.0 || y != 0.0 {
            let angle = F64::point(y).combine(Binary::Atan2, &F64::point(x));
            compare(angle, &big(y).atan2(&big(x)), format_args!("atan2({y:e}, {x:e})"));
        }
    }
}
