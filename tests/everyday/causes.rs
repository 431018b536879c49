//! What is said of the boxes that stay open.

use std::f64::consts::PI;

use boxset::domain::IntervalDomain;
use boxset::search::{Cause, Found, Kind};

use crate::{causes, has_roots, holds, listing, model, proves, solve, solver};

#[test]
fn a_root_of_odd_multiplicity_is_proven_to_exist() {
    let cases: [(_, _, &[f64]); 2] = [
        ("x in [-1,2]", "sin(x - sin(0.1)) = x - sin(0.1)", &[0.1_f64.sin()]),
        (
            "x in [-1,2]; y in [-3,3]",
            "u = x - sin(0.1); y = sin(u); y + exp(y) = u + exp(u)",
            &[0.1_f64.sin(), 0.0],
        ),
    ];
    for (variables, constraints, root) in cases {
        let outcome = solve(variables, constraints);
        let [only] = outcome.boxes() else { panic!("{}", listing(&outcome)) };
        assert!(only.holds_solution() && holds(only, root) && only[0].width() < 1e-2, "{only}");
        assert_eq!(only.cause(), Some(Cause::Singular));
    }
}

#[test]
fn a_near_miss_is_not() {
    // The left side is at least 1.
    let near_miss = model("x in [-1,2]", "exp(x - 0.1) - (x - 0.1) = 1 - 1e-30");
    assert!(solver(&near_miss).solve().unwrap().boxes().is_empty());
    let outcome = solver(&near_miss).eliminate(false).solve().unwrap();
    assert_eq!(causes(&outcome), [Cause::Singular]);
    assert!(!outcome.boxes().iter().any(Found::holds_solution));
    // The sign changes, at a jump that no chart reaches.
    let outcome = solve(
        "x in [1,2]; y in [0,9]",
        "y = sin(x); x^3 + sign(x - 1.1) + sign(exp(x) - exp(1.1)) = 1.331 + 1e-30",
    );
    assert!(!outcome.boxes().iter().any(Found::holds_solution), "{}", listing(&outcome));
}

#[test]
fn a_cluster_does_not_swallow_its_neighbour() {
    let outcome = solve("x in [-1,2]", "(sin(x - 0.1) - (x - 0.1))*(exp(x) - exp(0.1005)) = 0");
    assert!(outcome.boxes().iter().any(|found| found.holds_solution() && holds(found, &[0.1005])));
    assert!(outcome.boxes().iter().all(|found| found[0].width() < 2e-4), "{}", listing(&outcome));
    assert_eq!(outcome.tolerance(), &"1e-8".parse().unwrap());
}

#[test]
fn many_double_roots_are_not_taken_for_a_curve() {
    let outcome = solve("x in [1,630]", "cos(x)^2 + 2*cos(x) + 1 + sin(x)^2*exp(-x) = 0");
    assert_eq!((outcome.boxes().len(), causes(&outcome)), (100, vec![Cause::Singular]));
    assert!((0..100).all(|k| holds(&outcome.boxes()[k], &[(2 * k + 1) as f64 * PI])));
}

#[test]
fn a_curve_is_paved_and_its_points_are_not_called_solutions() {
    let outcome =
        solve("x in [-4,4]; y in [-4,4]", "(x^2 + y^2 - 4)*(x - 0.5) = 0; (x^2 + y^2 - 4)*(y + x) = 0");
    proves(&outcome, &[0.5, -0.5]);
    assert_eq!((outcome.count(Kind::Solution), causes(&outcome)), (1, vec![Cause::NotIsolated]));
    assert!(outcome.boxes().iter().all(|found| found.bounds().iter().all(|x| x.width() < 1.0)));
    for angle in (0..100).map(|k| f64::from(k) * PI / 50.0) {
        assert!(outcome.boxes().iter().any(|found| holds(found, &[2.0 * angle.cos(), 2.0 * angle.sin()])));
    }
}

#[test]
fn surplus_equations_are_named() {
    has_roots("x in [0,3]", "exp(x) = 2; sinh(x) = 0.75", &[&[2_f64.ln()]]);
    let outcome = solve("x in [0,3]", "cos(x) = x; x^2 + sin(x)^2 = 1");
    assert_eq!((outcome.boxes().len(), causes(&outcome)), (1, vec![Cause::SurplusEquations]));
    has_roots(
        "x in [-1,3]; y in [-1,3]",
        "exp(x) + x*y = 1; sin(x) + y^3 + y = 2; cos(x) + x = y",
        &[&[0.0, 1.0]],
    );
}

#[test]
fn a_pole_and_a_rim_are_named() {
    let outcome = solve("x in [-1,1]; y in [-1,1]", "x/(x^2 + y^2) = exp(y); y/(x^2 + y^2) = sin(x)*y/x + y");
    assert!(causes(&outcome).iter().all(|&cause| cause == Cause::Undefined), "{}", listing(&outcome));
    assert_eq!(causes(&solve("x in [-2,2]", "sin(x) <= 0.5")), [Cause::Tolerance]);
    assert_eq!(causes(&solve("x in [-2,2]", "sqrt(exp(x) - 2) <= 9")), [Cause::Undefined]);
}

#[test]
fn a_variable_that_no_constraint_uses_coarsens_nothing() {
    let outcome =
        solve("x in [0,9]; unused in [-1e8,20]; y in [0,9]; other", "sin(x) = 0.5; y = x/2 + sin(x)");
    assert_eq!((outcome.count(Kind::Solution), outcome.boxes().len()), (4, 4), "{}", listing(&outcome));
    assert!(outcome.boxes().iter().all(|found| found.parameters() == [1, 3] && found[0].width() < 1e-12));
    proves(&outcome, &[PI / 6.0, -1e8, PI / 12.0 + 0.5, 1e300]);
}

#[test]
fn a_surface_that_is_too_large_to_pave_gets_some_proven_pieces() {
    let sum =
        |term: &str| (1..=12).map(|i| term.replace('#', &i.to_string())).collect::<Vec<_>>().join(" + ");
    let outcome = solve("x[12] in [-2,2]", &format!("{} = 7; {} = 1", sum("x(#)^2"), sum("sin(x(#))")));
    let pieces: Vec<_> = outcome.boxes().iter().filter(|found| found.kind() == Kind::Solution).collect();
    assert!(!pieces.is_empty() && outcome.count(Kind::Unknown) > 0);
    for piece in pieces {
        let square = piece.bounds().iter().fold(boxset::F64::point(0.0), |sum, x| sum.add(&x.sqr()));
        assert!(piece.parameters().len() == 10 && square.contains(&7.0), "{piece}");
    }
}

#[test]
fn an_overflow_is_not_taken_for_a_pole() {
    // With b near zero, b exp(c) may have any value however large c is.
    let outcome = solve("a; b; c in [-9,2000]", "a + b*exp(c) = 3; a + b*exp(2*c) = 5; a + b*exp(3*c) = 9");
    proves(&outcome, &[1.0, 1.0, 2_f64.ln()]);
    assert_eq!(causes(&outcome), [Cause::Unbounded], "{}", listing(&outcome));
}

#[test]
fn a_root_beside_a_solid_of_solutions_is_proven() {
    let factors = "(x(1) + x(2) + x(3) + x(4) - 1)*(exp(x(i)) - exp(4.9 - i/10))";
    let outcome = solve("x[4] in [-5,5]", &format!("for i=1:4; {factors} = 0; end"));
    proves(&outcome, &[4.8, 4.7, 4.6, 4.5]);
    assert_eq!((outcome.count(Kind::Solution), causes(&outcome)), (1, vec![Cause::NotIsolated]));
}
