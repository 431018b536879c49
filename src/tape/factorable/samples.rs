//! Random expressions and boxes, for the tests of all that reads the factorable form.

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use crate::Model;

/// Of the variables `#0` to `#3`, the first two are positive.
pub const VARIABLES: usize = 4;

pub fn config(cases: u32) -> ProptestConfig {
    let effort = std::env::var("BOXSET_EFFORT").ok().and_then(|text| text.parse().ok()).unwrap_or(1);
    ProptestConfig {
        cases: cases * effort,
        rng_seed: RngSeed::Fixed(15),
        failure_persistence: None,
        max_shrink_iters: 200,
        ..Default::default()
    }
}

pub fn parse(text: &str) -> Model {
    text.parse().unwrap_or_else(|error| panic!("{text}: {error}"))
}

/// Puts names or values in place of the variables.
pub fn substitute(template: &str, values: &[String]) -> String {
    values
        .iter()
        .enumerate()
        .fold(template.into(), |text, (i, value)| text.replace(&format!("#{i}"), &format!("({value})")))
}

pub fn names() -> Vec<String> {
    (0..VARIABLES).map(|i| format!("x{i}")).collect()
}

/// An expression that is defined wherever `#0` and `#1` are positive.
pub fn expression() -> impl Strategy<Value = String> {
    const LEAVES: &[&str] = &[
        "#0",
        "#1",
        "#2",
        "#3",
        "#2",
        "#3",
        "(#2 - 0.3)",
        "(#0 + 2*#3)",
        "ln(#0)",
        "#1*ln(#1)",
        "sqrt(#0)",
        "#1^1.5",
        "#0^(-0.7)",
        "1/#1",
        "#2/#0",
        "#0*#1^2",
        "#0^0.3/#1",
        "#0^#2",
        "(#0 + #1)*ln(#0 + #1)",
        "acosh(1 + #0)",
        "log10(#1)",
        "atan2(#2, #0)",
    ];
    const UNARY: &[&str] = &[
        "(@)^2",
        "(@)^3",
        "(-1.5*@)",
        "sin(@)",
        "cos(2*@)",
        "exp(atan(@))",
        "abs(@)",
        "tanh(@)",
        "ln(1 + (@)^2)",
        "sqrt(abs(@))",
        "1/(2 + sin(@))",
        "asinh(@)",
        "cbrt(@)",
        "((@)^4 - 3*(@)^2 + @)",
        "(@)*sin(@)",
        "asin(tanh(@)/2)",
        "tan(sin(@))",
        "cosh(cos(@))",
    ];
    const BINARY: &[&str] = &[
        "(@ + $)",
        "(@ - $)",
        "(@ + 0.7*$)",
        "(@)*($)",
        "(@)*($)",
        "(@)/(1 + ($)^2)",
        "max(@, $)",
        "min(@, $)",
        "hypot(@, $)",
    ];
    select(LEAVES).prop_map(String::from).prop_recursive(3, 8, 2, |inner| {
        prop_oneof![
            2 => (select(UNARY), inner.clone()).prop_map(|(op, a)| op.replace('@', &format!("({a})"))),
            3 => (select(BINARY), inner.clone(), inner).prop_map(|(op, a, b)| op.replace('@', &format!("({a})")).replace('$', &format!("({b})"))),
        ]
    })
}

/// A point, and a domain around each of its values.
#[derive(Clone, Debug)]
pub struct Site {
    pub point: Vec<f64>,
    pub domains: Vec<[f64; 2]>,
}

/// All its numbers are multiples of 1/64, and so print exactly. The point is often on a bound.
pub fn site() -> impl Strategy<Value = Site> {
    let reach = || select(&[0.0, 1.0 / 64.0, 0.25, 1.0, 3.0][..]);
    proptest::collection::vec((-128..128, reach(), reach()), VARIABLES).prop_map(|sides| {
        let mut site = Site { point: vec![], domains: vec![] };
        for (i, (value, below, above)) in sides.into_iter().enumerate() {
            let value = f64::from(if i < 2 { 1 + i32::abs(value) } else { value }) / 64.0;
            let least = if i < 2 { 1.0 / 64.0 } else { f64::MIN };
            site.point.push(value);
            site.domains.push([(value - below).max(least), value + above + 1.0 / 64.0]);
        }
        site
    })
}

impl Site {
    pub fn declarations(&self) -> String {
        self.domains.iter().enumerate().map(|(i, [lo, hi])| format!("x{i} in [{lo}, {hi}]; ")).collect()
    }

    pub fn values(&self) -> Vec<String> {
        self.point.iter().map(f64::to_string).collect()
    }

    /// `e(x) - e(point)`.
    pub fn change(&self, e: &str) -> String {
        format!("({e} - ({}))", substitute(e, &self.values()))
    }
}
