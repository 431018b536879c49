//! What exact algebra decides.

use std::f64::consts::SQRT_2;

use boxset::F64;
use boxset::contract::{Context, Contractor};
use boxset::domain::{Cell, Empty, IntervalDomain, Rational};
use boxset::search::{Cause, Doubt, Kind, Verifier};

use crate::{has_roots, holds, model, solve, solver};

#[test]
fn a_multiple_root_is_a_solution_and_is_called_singular() {
    // (x^2 - 2)^2 (x - 3)
    let outcome =
        has_roots("x", "x^5 - 3*x^4 - 4*x^3 + 12*x^2 + 4*x - 12 = 0", &[&[-SQRT_2], &[SQRT_2], &[3.0]]);
    assert_eq!(
        outcome.boxes().iter().map(|found| found.is_singular()).collect::<Vec<_>>(),
        [true, true, false]
    );
    // A line that touches a circle.
    assert!(has_roots("x; y", "x^2 + y^2 = 25; 3*x + 4*y = 25", &[&[3.0, 4.0]]).boxes()[0].is_singular());
}

#[test]
fn a_root_that_is_multiple_only_modulo_a_prime_is_not_called_singular() {
    let singular = |second: &str| {
        let constraints = format!("(x^2 - 2)^2 = 0; {second} = 0");
        let outcome = has_roots("x", &constraints, &[&[-SQRT_2], &[SQRT_2]]);
        outcome.boxes().iter().filter(|found| found.is_singular()).count()
    };
    // The factor is the first prime that exact algebra uses.
    assert_eq!(singular("(x^2 - 2)^2 + 2038074743*(x^2 - 2)"), 0);
    assert_eq!(singular("x*(x^2 - 2)^2"), 2);
}

#[test]
fn a_near_miss_is_no_root() {
    has_roots("x in [-5,5]", "x^2 - 0.2*x + 0.01 + 1e-40 = 0", &[]);
    has_roots("x; y", "x + y = 0.7; x - y = 0.1; x*y = 0.12 + 1e-30", &[]);
    has_roots("s in [0,1]", "0.3*s = 0.3 + 1e-30", &[]);
}

#[test]
fn surplus_equations_and_bounds_are_decided() {
    has_roots("x; y", "x + y = 0.7; x - y = 0.1; x*y = 0.12", &[&[0.4, 0.3]]);
    has_roots("s in [0,0.7]", "0.3*s = 0.21", &[&[0.7]]);
    has_roots("s in [0,9]", "0.3*s = 0.21; s < 0.7", &[]);
    has_roots("s in [0,9]", "s^2 = 0.02; s <= sqrt(2)/10", &[&[SQRT_2 / 10.0]]);
    has_roots("a in [0,9]; b in [0,9]", "a + b = 3; a + b > 3", &[]);
}

#[test]
fn roots_and_kinks_keep_their_branch() {
    has_roots("x", "sqrt(x - 0.1) = 0.1 - x", &[&[0.1]]);
    has_roots("x", "abs(x - 0.1) + (x - 0.1)/2 = 0", &[&[0.1]]);
    has_roots("x", "max(x - 0.3, 0.3 - x)^2 + x^2 - 0.6*x + 0.09 = 0", &[&[0.3]]);
}

#[test]
fn scale_is_no_obstacle() {
    has_roots("a in [-1,1]", "a^2 - 4e-30*a + 3e-60 = 0", &[&[1e-30], &[3e-30]]);
    has_roots("a", "a^2 - 4e30*a + 3e60 = 0", &[&[1e30], &[3e30]]);
}

#[test]
fn roots_between_two_floats_share_a_box_that_holds_a_solution() {
    let outcome = solve("x", "x^2 - 0.2*x + 0.01 = 1e-60");
    let [pair] = outcome.boxes() else { panic!("{:?}", outcome.boxes()) };
    assert!(pair.kind() == Kind::Unknown && pair.holds_solution() && holds(pair, &[0.1]));
    assert_eq!(pair.cause(), Some(Cause::Singular));
}

#[test]
fn it_can_be_turned_off() {
    let model = model("x in [1,2]", "(x^3 - x - 1)^2 = 0");
    assert_eq!(solver(&model).solve().unwrap().count(Kind::Solution), 1);
    assert_eq!(solver(&model).eliminate(false).solve().unwrap().count(Kind::Solution), 0);
}

struct Positive;

impl Contractor<F64> for Positive {
    fn contract(&mut self, cell: &mut Cell<F64>, _: &mut Context<F64>) -> Result<(), Empty> {
        cell.narrow(0, &F64::new(0.0, f64::INFINITY))
    }

    fn holds(&mut self, x: &[F64]) -> bool {
        x[0].lo() >= 0.0
    }
}

#[test]
fn a_constraint_that_is_a_contractor_still_counts() {
    let model = model("x", "x^4 - 4*x^2 + 4 = 0");
    let solver = solver(&model).require(|_| Positive);
    let outcome = solver.solve().unwrap();
    assert!(matches!(outcome.boxes(), [only] if only.kind() == Kind::Solution && holds(only, &[SQRT_2])));
    #[cfg(feature = "mpfr")]
    assert_eq!(solver.solve_to_digits(40).unwrap().boxes().len(), 1);
}

#[test]
fn the_verifier_proves_them_again() {
    let model = model("x", "x^5 - 3*x^4 - 4*x^3 + 12*x^2 + 4*x - 12 = 0");
    let ends = |lo: &str, hi: &str| [[lo, hi].map(|end| end.parse::<Rational>().unwrap())];
    let mut verifier = Verifier::<F64>::new(&model, ()).unwrap();
    for found in solver(&model).solve().unwrap() {
        let [lo, hi] = found.decimals().next().unwrap();
        assert_eq!(verifier.confirm(&ends(&lo, &hi), &[]), Ok(()));
    }
    assert_eq!(verifier.confirm(&ends("1.4", "1.5"), &[]), Err(Doubt::Repeated(1)));
    assert_eq!(verifier.confirm(&ends("-2", "2"), &[]), Err(Doubt::NotUnique));
    assert_eq!(verifier.confirm(&ends("1.414213562373095048802", "1.5"), &[]), Err(Doubt::NoSolution));
    assert!(holds(&verifier.near(&["1.41".parse().unwrap()]).unwrap(), &[SQRT_2]));
}

#[test]
#[cfg(feature = "mpfr")]
fn more_digits_enclose_them_again_and_part_close_ones() {
    let double = solver(&model("x in [0,9]", "x^4 - 4*x^2 + 4 = 0")).solve_to_digits(60).unwrap();
    let [root] = double.boxes() else { panic!("{:?}", double.boxes()) };
    assert!(root.kind() == Kind::Solution && root.is_singular());
    let digits = "1.41421356237309504880168872420969807856967187537694807317667";
    assert!(root.decimals().flatten().all(|end| end.starts_with(digits)));

    let pair = solver(&model("x", "x^2 - 0.2*x + 0.01 = 1e-60")).solve_to_digits(20).unwrap();
    assert_eq!((pair.count(Kind::Solution), pair.boxes().len()), (2, 2));
}
