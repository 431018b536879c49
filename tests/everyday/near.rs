//! Rounded data: near misses, and relaxed equations.

use boxset::domain::Tools;

use crate::*;

const JOINTS: &str = "a in [-3.2,3.2]; b in [-3.2,3.2]; c in [-3.2,3.2]";

/// A planar arm with links of 1, 0.8 and 0.3 reaches for the pose of the joints 0.4, 0.9 and -0.5, given to six digits.
fn pose(unit: f64) -> Model {
    let [a, ab, abc] = [0.4_f64, 1.3, 0.8];
    let [x, y] = [f64::cos, f64::sin].map(|f| f(a) + 0.8 * f(ab) + 0.3 * f(abc));
    let reach = |f: &str| format!("{unit:e}*({f}(a) + 0.8*{f}(a+b) + 0.3*{f}(a+b+c))");
    let position = format!("{} = {:.5e}; {} = {:.5e}", reach("cos"), unit * x, reach("sin"), unit * y);
    model(JOINTS, &format!("{position}; cos(a+b+c) = {:.6}; sin(a+b+c) = {:.6}", abc.cos(), abc.sin()))
}

#[test]
fn a_rounded_pose_is_a_near_miss_in_any_units() {
    for unit in [1.0, 1e-9, 1e6] {
        let model = pose(unit);
        assert!(solver(&model).solve().unwrap().boxes().is_empty());
        let miss = solver(&model).near_miss().unwrap();
        assert!(miss.is_in_equations() && miss.residual().to_f64() <= 1e-5 * unit.max(1.0), "{miss:?}");
        let wrist: f64 = miss.point().iter().sum();
        assert!((wrist.cos() - 0.8_f64.cos()).abs() < 1e-5);
    }
}

#[test]
fn each_pose_of_the_relaxed_equations_is_one_narrow_box() {
    let mut model = pose(1.0);
    model.relax_equations("1e-5".parse().unwrap());
    let outcome = solver(&model).solve().unwrap();
    // The elbow is up or down.
    assert_eq!(outcome.boxes().len(), 2, "{}", listing(&outcome));
    assert!(holds(&outcome.boxes()[0], &[0.4, 0.9, -0.5]));
    for found in &outcome {
        assert!(found.holds_solution() && found.bounds().iter().all(|x| x.size() < 1e-3), "{found}");
    }
}

#[test]
fn a_slack_of_zero_restores_the_equations() {
    let mut model = pose(1.0);
    let fingerprint = model.fingerprint();
    model.relax_equations(1.into());
    assert_ne!(model.fingerprint(), fingerprint);
    model.relax_equations(0.into());
    assert_eq!(model.fingerprint(), fingerprint);
}

#[test]
fn what_misses_by_much_is_not_called_near() {
    for (variables, constraints) in [
        ("x", "x^2 = -1e-12"),
        ("x", "exp(x) = 0"),
        ("x", "1/(x - 1) = 0"),
        ("x in [0,1e-9]", "x = 2e-9"),
        ("x in [-1e9,1e9]; y in [-1e9,1e9]", "x + y = 1; x + y = 2"),
        ("x; y", "(x - 1000)^2 + (y - 1000)^2 = 1; x = 1003"),
        ("n in [0,1e6]", "integer(n); 2*n = 200001"),
    ] {
        let miss = solver(&model(variables, constraints)).near_miss();
        assert!(miss.is_none(), "{constraints}: {miss:?}");
    }
}

#[test]
fn a_near_miss_is_no_less_than_the_least_one() {
    for (variables, constraints, least, is_in_equations) in [
        ("x in [0,1]", "x = 1.000001", 1e-6, true),
        ("x", "x = 1.000001; x^2 <= 1", 1e-6, true),
        ("x; y", "y = 0; x + y = 1; 2*x = 2.000003", 7.5e-7, true),
        ("n in [0,9]", "integer(n); n/3 = 0.333333", 3.3e-7, true),
        ("x", "x <= 0.2; x + 0.7 >= 0.900002", 1e-6, false),
    ] {
        let miss = solver(&model(variables, constraints)).near_miss().expect(constraints);
        assert!((least..=10.0 * least).contains(&miss.residual().to_f64()), "{constraints}: {miss:?}");
        assert_eq!(miss.is_in_equations(), is_in_equations, "{constraints}");
    }
}

#[test]
fn relaxing_keeps_the_roots_at_which_an_equation_made_an_exponent_whole() {
    let mut model = model("b in [-3,3]; n in [0,9]", "n = 3; b^n = -8");
    let has_root =
        |model: &Model| solver(model).solve().unwrap().boxes().iter().any(|found| holds(found, &[-2.0, 3.0]));
    assert!(has_root(&model));
    model.relax_equations("1e-6".parse().unwrap());
    assert!(has_root(&model));
}
