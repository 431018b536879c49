//! The same problems in other units.

use boxset::domain::Tools;

use crate::*;

/// The bounds on the area of `u v <= 1` within `[0.1, 10]^2`, where `u` and `v` are `x` and `y` in these units.
fn area_in_units(x: f64, y: f64) -> [f64; 2] {
    let mut model = Model::new();
    let (u, v) = (model.var("x", 0.1 * x..=10.0 * x), model.var("y", 0.1 * y..=10.0 * y));
    model.require((u * v).le(x * y));
    solver(&model).solve().unwrap().paving().unwrap().volume().map(|volume| volume / (x * y))
}

#[test]
fn a_region_is_paved_alike_in_any_units() {
    // The integral of 1/u - 0.1.
    let area = 100_f64.ln() - 0.99;
    let [plain, mixed] = [area_in_units(1.0, 1.0), area_in_units(3.7e-11, 4.2e5)];
    for [least, most] in [plain, mixed] {
        assert!(least < area && area < most && most < 1.01 * least, "{least} to {most}");
    }
    let ratio = (mixed[1] - mixed[0]) / (plain[1] - plain[0]);
    assert!((0.8..1.25).contains(&ratio), "{ratio}");
}

#[test]
fn a_loose_domain_makes_no_tolerance_coarse() {
    let outcome = solve("x in [-1e8,1e8]; y in [-1,1]", "x*x - 2*x*y + 2*y*y <= 1");
    let [least, most] = outcome.paving().unwrap().volume();
    assert!(least < std::f64::consts::PI && std::f64::consts::PI < most && most < 1.02 * least);
}

#[test]
fn a_curve_in_tiny_units_is_proven() {
    let outcome = solve("x in [-2e-10,2e-10]; y in [-2,2]", "(1e10*x)^2 + y^2 = 1");
    assert!(outcome.count(Kind::Solution) >= 32, "{}", listing(&outcome));
    assert!(outcome.boxes().iter().all(|found| found[0].size() < 2e-11));
}

#[test]
fn roots_in_tiny_units_are_told_apart() {
    // The roots are k pi 1e-12, for k from 1 to 318.
    let outcome = solve("t in [1e-12,1e-9]", "sin(1e12*t) = 0");
    assert_eq!((outcome.count(Kind::Solution), outcome.boxes().len()), (318, 318));
}

#[test]
fn each_variable_is_cut_down_to_its_own_tolerance() {
    let model = model("x in [-2,2]; y in [-2,2]", "sin(x*y) + x*y <= 0.5");
    let y = model.find("y").unwrap();
    let outcome = solver(&model).tolerance(0.5).tolerance_of(y, 0.01).solve().unwrap();
    let unknown = || outcome.boxes().iter().filter(|found| found.kind() == Kind::Unknown);
    let widest = |variable: usize| unknown().map(|found| found[variable].size()).fold(0.0, f64::max);
    assert!((0.05..=0.5).contains(&widest(0)) && (0.001..=0.01).contains(&widest(1)));
    assert_eq!(outcome.tolerance().to_string(), "0.01");
}

#[test]
fn an_outcome_is_shown_box_by_box() {
    assert_eq!(solve("x", "x^2 = 4").to_string(), "solution: x = -2\nsolution: x = 2");
    assert_eq!(solve("x", "x^2 = -4").to_string(), "no box");
}
