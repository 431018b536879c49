//! Roots that Newton's method cannot prove, at points that have a closed form.

use std::f64::consts::{E, FRAC_PI_2, PI};

use boxset::F64;
use boxset::search::{Kind, Verifier};

use crate::{has_roots, model, solve};

#[test]
fn a_tangent_root_is_a_solution() {
    has_roots("x", "sin(x) = x", &[&[0.0]]);
    has_roots("x", "ln(x) = x/exp(1)", &[&[E]]);
    has_roots("x in [0,5]", "sin(x + 1) = 1", &[&[FRAC_PI_2 - 1.0]]);
    has_roots("x in [990,1000]", "cos(x) = -1", &[&[317.0 * PI]]);
    has_roots("x; y", "y = exp(x); y = exp(1)*x", &[&[1.0, E]]);
    has_roots("x; y", "y = cosh(x); x^2 + y^2 = 1", &[&[0.0, 1.0]]);
}

#[test]
fn the_other_constraints_still_count() {
    has_roots("x in [0,10]", "cos(x) = -1; sin(x/2) < 0", &[&[3.0 * PI]]);
    assert_eq!(solve("x in [0,5]", "cos(x) = -1; x < pi").count(Kind::Solution), 0);
    assert_eq!(solve("x in [-1,1]", "(exp(x) - 1)^2/x = 0").count(Kind::Solution), 0);
}

#[test]
fn it_is_verified() {
    let model = model("x", "cos(x) = -1");
    let confirms = |lo: &str, hi: &str| {
        let ends = [lo, hi].map(|end| end.parse().unwrap());
        Verifier::<F64>::new(&model, ()).unwrap().confirm(&[ends], &[]).is_ok()
    };
    assert!(confirms("3.14159265358979", "3.1415926535898"));
    assert!(!confirms("3.1415926535898", "3.1415926536"));
    assert!(!confirms("3", "10"));
}

#[test]
#[cfg(feature = "mpfr")]
fn it_gets_more_digits() {
    let outcome = crate::solver(&model("x in [0,5]", "cos(x) = -1")).solve_to_digits(40).unwrap();
    assert!(
        outcome.to_string().starts_with("solution: x = [3.14159265358979323846264338327950288419"),
        "{outcome}"
    );
}
