//! The backends, rules and algorithms against oracles from outside the crate.

mod allocations;
mod analysis;
mod answers;
mod complex;
mod composition;
mod discrete;
mod floats;
mod formulas;
mod itf1788;
#[cfg(feature = "conformance")]
mod kit;
mod layers;
mod notation;
mod operators;
mod own_loop;
mod parts;
mod planted;
mod precision;
mod propositions;
mod quantifiers;
#[cfg(feature = "mpfr")]
mod reference;
#[cfg(feature = "mpfr")]
mod special;
mod unions;

use proptest::test_runner::{Config, RngSeed};

/// Seeded. `BOXSET_EFFORT` multiplies the number of cases.
fn config(cases: u32) -> Config {
    let effort: u32 = std::env::var("BOXSET_EFFORT").map_or(1, |text| text.parse().unwrap());
    Config {
        cases: cases * effort,
        rng_seed: RngSeed::Fixed(1788),
        failure_persistence: None,
        ..Config::default()
    }
}

const UNARY: [boxset::domain::Unary; 29] = {
    use boxset::domain::Unary::*;
    [
        Sqrt,
        Exp,
        Ln,
        Sin,
        Cos,
        Tan,
        Asin,
        Acos,
        Atan,
        Sinh,
        Cosh,
        Tanh,
        Asinh,
        Acosh,
        Atanh,
        Abs,
        Sign,
        Floor,
        Ceil,
        Log2,
        Log10,
        Cbrt,
        Powi(2),
        Powi(3),
        Powi(8),
        Powi(11),
        Powi(-1),
        Powi(-2),
        Powi(-9),
    ]
};
