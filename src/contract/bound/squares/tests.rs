//! The bound keeps a planted point that fits its data closely, and whose value is the last that is wanted.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::tape::Evaluator;
use crate::{Model, System};

/// Each is a model of the input `s`, in the variables `a`, `b`, `u` and `v`.
const MODELS: [&str; 10] = [
    "a*exp(u*s) + b + 0.01*v^2",
    "a*(1 - exp(-u*s)) + b*s*v^2",
    "a*exp(-s/u) + b*exp(v*s)",
    "a*exp(-s/u) - b + v^3",
    "(a + b*s)/(1 + u*s + v*s^2)",
    "a*s/(u + s) + b*cos(v*s)",
    "a*s^u + b + v^3",
    "a*exp(-((s - u)/v)^2) + b",
    "a*ln(s + u) + b*max(s - v, 0)",
    "a + b*s + u*s^2 + v*exp(s)",
];
const INPUTS: [f64; 11] = [0.0, 0.25, 0.5, 1.0, 1.0, 1.5, 2.0, 2.5, 3.0, 3.5, 4.0];

fn epigraph(objective: &str) -> System<F64> {
    let model: Model = format!("variables a; b; u; v; minimize {objective};").parse().unwrap();
    System::new(&model.epigraph(None).unwrap()).unwrap()
}

fn at(model: &str, input: f64) -> String {
    model.replace("cos", "COS").replace('s', &format!("({input})")).replace("COS", "cos")
}

/// The objective at a point, unless it is undefined or overflows.
fn value(system: &System<F64>, point: &[f64; 4]) -> Option<F64> {
    let x: Vec<_> = point.iter().chain(&[0.0]).map(|&x| F64::point(x)).collect();
    Some(Evaluator::new().value(system.constraints().next()?, &x)).filter(F64::is_bounded)
}

fn squares(objective: &str) -> Option<SumOfSquares> {
    SumOfSquares::of(&epigraph(objective))
}

/// Near zero and far out, the coefficients that fit are huge or tiny.
fn point() -> impl Strategy<Value = [f64; 4]> {
    let rate = || prop_oneof![-2.0..2.0, -2.0..2.0, -1e-4..1e-4, -40.0..40.0, -1e5..1e5];
    let size = prop::sample::select(&[1.0, 1.0, 1e4, 1e-30][..]);
    (-2.0..2.0, -2.0..2.0, rate(), rate(), size).prop_map(|(a, b, u, v, size): (f64, f64, f64, f64, f64)| {
        [a * size, if size > 1.0 { b - a * size } else { b }, u, v]
    })
}

/// How far a side reaches from the point, in each direction, as a multiple of the point's size.
fn reaches() -> impl Strategy<Value = [[f64; 2]; 4]> {
    let of = |reaches: &'static [f64]| prop::array::uniform2(prop::sample::select(reaches));
    let linear = || of(&[0.0, 0.1, 10.0, f64::INFINITY, f64::INFINITY]);
    let nonlinear = || of(&[0.0, 0.0, 1e-6, 1e-3, 0.05, 0.05, 0.5, 1.0, 3.0, f64::INFINITY]);
    (linear(), linear(), nonlinear(), nonlinear()).prop_map(Into::into)
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 1000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn a_point_whose_value_is_wanted_stays(
        model in prop::sample::select(&MODELS[..]),
        point in point(),
        reaches in reaches(),
        noise in prop::array::uniform11(-1.0..1.0_f64),
        size in prop::sample::select(&[0.0, 1e-7, 1e-3, 0.3][..]),
        is_root: bool,
    ) {
        let term = |(row, (&input, noise)): (usize, (&f64, f64))| {
            let own = at(model, input);
            let observed = value(&epigraph(&own), &point)?.mid() * (1.0 + size * noise) + size;
            Some(format!("{}*(({own} - ({observed:e}))/{})^2", 1 + row % 3, [1.0, 0.3][row % 2]))
        };
        let sum = INPUTS.iter().zip(noise).enumerate().filter_map(term).collect::<Vec<_>>().join(" + ");
        if sum.is_empty() {
            return Ok(());
        }
        let system = epigraph(&if is_root { format!("2*sqrt({sum}) - 1e-9") } else { sum });
        let Some((squares, value)) = SumOfSquares::of(&system).zip(value(&system, &point)) else { return Ok(()) };
        let side = |(&x, [below, above]): (&f64, [f64; 2])| F64::new(x - below * x.abs(), x + above * x.abs());
        let mut sides: Vec<_> = point.iter().zip(reaches).map(side).chain([value.and_below()]).collect();
        let mut bound = SquaresBound::new(Arc::new(squares), vec![reals(); 4]);
        for _ in 0..2 {
            prop_assert!(bound.contract(&mut sides, &mut Meter::new()).is_ok());
            prop_assert!(sides.iter().zip(&point).all(|(side, x)| side.contains(x)), "{sides:?}");
        }
    }
}

#[test]
fn the_linear_variables_are_as_many_as_can_be() {
    for (residual, linear) in [
        ("a*exp(u*i) + b + sin(v)", &[0, 1][..]),
        ("a*(b + u*i + v*i^2)", &[1, 2, 3]),
        ("(a + b*i)/(u + v*i)", &[0, 1]),
        ("a*exp(a*i) + b^2 + u*v*i", &[2]),
    ] {
        assert_eq!(
            squares(&format!("sum(i=1:6, ({residual} - i)^2)/6")).unwrap().rows.linear,
            linear,
            "{residual}"
        );
    }
}

#[test]
fn other_objectives_are_no_sums_of_squares() {
    for objective in
        ["(a - 1)^2 - (b - u)^2", "(a - 1)^2 + v", "sqrt((a - u)^2 - 1)", "-sqrt(a^2 + b^2)", "a^2*b"]
    {
        assert!(squares(objective).is_none(), "{objective}");
    }
}

/// No curve `a exp(u s) + b` comes near a bump: not with `u` near 0, where `a` is huge, and not far out.
#[test]
fn free_coefficients_are_refuted_at_zero_and_at_infinity() {
    let squares = Arc::new(squares("sum(i=0:6, (a*exp(u*i) + b - i*(6 - i))^2)").unwrap());
    for u in [F64::new(-0.01, 0.01), F64::new(5.0, f64::INFINITY), F64::new(f64::NEG_INFINITY, -5.0)] {
        let mut sides = [reals(), reals(), u, reals(), F64::new(0.0, 20.0)];
        let mut bound = SquaresBound::new(Arc::clone(&squares), vec![reals(); 4]);
        assert!(bound.contract(&mut sides, &mut Meter::new()).is_err(), "{u}");
    }
}
