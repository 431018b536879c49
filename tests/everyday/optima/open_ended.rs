//! Optima with no bounds, at a `0/0`, and with no least value. The values are from calculus.

use std::f64::consts::{E, PI, SQRT_2};

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use super::{config, parse};
use boxset::Solver;
use boxset::domain::{F64, IntervalDomain};
use boxset::search::{Conclusion, Goal};

/// The conclusion and the bounds on each backend, after a limit on the nodes.
fn answers(text: &str, nodes: u64) -> Vec<(Conclusion, [f64; 2])> {
    fn on<I: IntervalDomain>(text: &str, nodes: u64, precision: I::Precision) -> (Conclusion, [f64; 2]) {
        let model = parse(&format!("variables {text}"));
        let solver = Solver::<I>::with_precision(&model, precision).goal(Goal::new().gap(1e-6));
        let optimum = solver.threads(1).max_nodes(nodes).optimize().unwrap();
        (optimum.conclusion(), optimum.decimals().map(|end| end.parse().unwrap()))
    }
    vec![
        on::<F64>(text, nodes, ()),
        #[cfg(any(target_arch = "aarch64", all(target_feature = "avx2", target_feature = "fma")))]
        on::<boxset::domain::Inari>(text, nodes, ()),
        #[cfg(feature = "mpfr")]
        on::<boxset::domain::Mpfr>(text, nodes, boxset::domain::Bits::new(80).unwrap()),
    ]
}

fn holds([lower, upper]: [f64; 2], value: f64) -> bool {
    let error = 1e-13 * value.abs().max(1.0);
    lower <= value + error && value - error <= upper
}

fn assert_closed(cases: &[(&str, f64)]) {
    for &(text, value) in cases {
        for (conclusion, bounds) in answers(text, 2000) {
            assert!(
                conclusion == Conclusion::Optimal && holds(bounds, value),
                "{text}: {conclusion:?} {bounds:?}"
            );
        }
    }
}

#[test]
fn an_objective_that_grows_needs_no_bounds() {
    assert_closed(&[
        ("x; y; minimize x^4 + y^4 - 8*x*y;", -8.0),
        ("x; y; minimize 2*x^2 - 1.05*x^4 + x^6/6 + x*y + y^2;", 0.0),
        ("x; y; f; minimize f; constraints f = x^4 + y^4 - 8*x*y; end", -8.0),
        ("p in [0,oo]; maximize (p - 3)*exp(-0.2*p);", 5.0 * (-1.6_f64).exp()),
        ("x in [0,oo]; maximize x^3*exp(-x);", 27.0 / E.powi(3)),
    ]);
}

#[test]
fn linear_rows_and_products_bound_their_variables() {
    assert_closed(&[
        ("a; b; e; minimize e; constraints abs(b) <= e; abs(a + b - 1) <= e; abs(2*a + b) <= e; end", 0.5),
        (
            "x in [0,oo]; y in [0,oo]; z in [0,oo]; minimize x*y + 2*y*z + 2*z*x; constraints x*y*z >= 32; end",
            48.0,
        ),
        ("r in [0,oo]; h in [0,oo]; minimize pi*r^2 + 2*pi*r*h; constraints r^2*h = 8; end", 12.0 * PI),
    ]);
}

#[test]
fn a_removable_singularity_is_bounded() {
    assert_closed(&[
        ("x in [-2,3]; maximize (1 - cos(x))/x^2;", 0.5),
        ("x in [-1,1]; y in [-1,1]; maximize x^2*y/(x^2 + y^2);", 0.5),
        ("x in [-5,5]; y in [-1,9]; maximize sin(x)/x + sin(y)/y;", 2.0),
        ("x in [2,4]; minimize sin(x)/(x - pi);", -1.0),
        ("x in [0,3]; y; minimize y; constraints y = (exp(x) - 1)/x; end", 1.0),
        ("x in [-2,2]; y in [-1,3]; maximize sin(x - y)/(x - y);", 1.0),
    ]);
}

#[test]
fn a_homogeneous_quotient_is_closed() {
    assert_closed(&[
        ("x; y; minimize (3*x^2 + 2*x*y + y^2)/(x^2 + y^2);", 2.0 - SQRT_2),
        ("a in [0,1]; b in [0,2]; maximize (3*a + 4*b)/sqrt(a^2 + b^2);", 5.0),
        ("a in [0,oo]; b in [0,oo]; maximize (3*a + 4*b)/sqrt(a^2 + b^2); constraints a + b <= 1; end", 5.0),
    ]);
}

/// `x + y <= z` with quotients, and two functions of one sum `s`, whose product `s (s - 3)` is least at 1.5.
#[test]
fn a_common_denominator_and_a_common_sum_need_no_split() {
    for (text, value) in [
        ("x in [1,9]; y in [2,9]; z in [1,99]; minimize z - x - y; constraints x/z + y/z <= 1; end", 0.0),
        ("x in [0,9]; y in [0,9]; z in [0,9]; minimize -(x + y + z)*(3 - x - y - z);", -2.25),
    ] {
        for (conclusion, bounds) in answers(text, 1) {
            assert!(conclusion == Conclusion::Optimal && holds(bounds, value), "{text}: {bounds:?}");
        }
    }
}

/// The first constraint always holds. The others leave the point (2.5, 0.5).
#[test]
fn a_sum_with_a_huge_constant_does_not_blur_another() {
    assert_closed(&[(
        "x in [0,3]; y in [0,3]; minimize x*y - x;
         constraints atan(x + y + 1e17) >= 0; x <= 5*y; cos(x + y + 1) + x*y/9 <= 0.2; end",
        -1.25,
    )]);
}

#[test]
fn all_optimizers_of_a_homogeneous_quotient_stay_covered() {
    let model = parse("variables x in [0,1]; y in [0,1]; maximize x*y/(x^2 + y^2);");
    let solver = Solver::<F64>::new(&model).goal(Goal::new().all_optimizers(true));
    let optimum = solver.threads(1).max_nodes(50).optimize().unwrap();
    assert!(optimum.outcome().boxes().iter().any(|found| found.bounds().iter().all(|x| x.contains(&0.25))));
}

#[test]
fn unboundedness_is_proven_along_curves_through_formulas_and_at_poles() {
    for text in [
        "x in [1,oo]; minimize -ln(x);",
        "n in [1,oo]; maximize ln(n); constraints integer(n); end",
        "x; y; maximize x; constraints y = x^2; end",
        "x; y; minimize x + y; constraints x*y = 1; end",
        "r in [0,oo]; h in [0,oo]; maximize r^2 + r*h; constraints r^2*h = 8; end",
        "x; y; maximize x; constraints y >= x^2 or (y = 1 and x <= 1); end",
        "x in [0,1]; minimize ln(x);",
        "x in [0,2]; minimize 1/(x^2 - 2);",
        "x in [0,2]; maximize tan(x);",
        "x in [-1,1]; y in [-1,2]; maximize 1/(x^2 + y^2);",
    ] {
        assert!(answers(text, 300).iter().all(|answer| answer.0 == Conclusion::Unbounded), "{text}");
    }
}

/// Each looks unbounded as far as floats reach.
#[test]
fn a_curve_that_ends_proves_nothing() {
    for text in [
        "x in [0,1]; minimize ln(x + 1e-400);",
        "x in [1e-400,1]; minimize ln(x);",
        "x in [0,1]; maximize 1/((x - 0.3)^2 + 1e-400);",
        "x in [0,2]; minimize 1/(x^2 - 2); constraints x^2 - 2 <= -1e-400; end",
        "x in [1,oo]; maximize x; constraints ln(x) <= 800 or x <= 3; end",
        "x in [1,oo]; maximize x + 0*sqrt(1e400 - x);",
        "x; y in [0,1e400]; maximize x; constraints y = x^2; end",
        "x in [1,oo]; y; maximize x; constraints y^2 = 1 - x/1e400; end",
        "x in [1,oo]; maximize ln(x) - x/1e400;",
        "n in [1,oo]; y in [0,1]; maximize ln(n); constraints n*y = 1e400; y >= 1e-400; end",
    ] {
        assert!(answers(text, 60).iter().all(|answer| answer.0 != Conclusion::Unbounded), "{text}");
    }
}

fn combination(atoms: &'static [&'static str]) -> impl Strategy<Value = String> {
    let term = (-3..=3, select(atoms)).prop_map(|(c, atom)| format!("({c})*{atom}"));
    vec(term, 1..4).prop_map(|terms| terms.join(" + "))
}

/// No bound may cut off a point: the lower one is at most the value there.
fn assert_keeps(domains: &str, objective: &str, side: &str, point: [f64; 2], nodes: u64) {
    let at_point =
        |e: &str| e.replace('X', &format!("({})", point[0])).replace('Y', &format!("({})", point[1]));
    let value = answers(&format!("z in [0,0]; minimize {};", at_point(objective)), 1)[0];
    let text = format!("{domains} minimize {objective}; constraints {side} <= {}; end", at_point(side));
    for (_, [lower, _]) in answers(&text, nodes) {
        assert!(lower <= value.1[1], "{text}: {lower} is above {value:?} at {point:?}");
    }
}

proptest! {
    #![proptest_config(config(12))]

    /// A narrow well of depth 1 lies at a point that may be far out.
    #[test]
    fn a_far_well_is_not_cut_off(
        rest in combination(&["X", "Y", "X*Y", "X^2*Y", "Y^4", "abs(X - Y)", "X/(1 + Y^2)"]),
        side in combination(&["X", "Y", "X*Y", "X^2", "X^2*Y"]),
        point in prop::array::uniform2((1..4, -3..12).prop_map(|(m, e)| f64::from(m) * 2_f64.powi(e))),
    ) {
        let [x, y] = point;
        let bowl = format!("X^2 + Y^6 + {rest}");
        let objective = format!("({bowl}) - 1e30*exp(-1e6*((X - {x})^2 + (Y - {y})^2))");
        assert_keeps("X in [0,oo]; Y;", &objective, &side, point, 12);
    }

    #[test]
    fn no_point_beside_a_singularity_is_cut_off(
        numerator in combination(&["X*Y", "X^2", "Y^2", "X*abs(Y)", "(1 - cos(X))", "X*sin(Y)", "Y^3"]),
        side in combination(&["X", "Y", "X*Y", "X^2"]),
        point in prop::array::uniform2(select(&[-2.0, -1.0, -0.5, 0.25, 1.0][..])),
        scale in 0..12,
    ) {
        let point = point.map(|x| x / 2_f64.powi(scale));
        assert_keeps("X in [-2,1]; Y in [-2,3];", &format!("({numerator})/(X^2 + 2*Y^2)"), &side, point, 2);
    }
}
