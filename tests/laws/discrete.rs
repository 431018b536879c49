//! Proofs with integer variables and lists of values.

use boxset::domain::{IntervalDomain, Rational};
use boxset::search::{Contraction, Doubt, Kind, Outcome, Splitting, Status, Verifier};
use boxset::{F64, Model, Solver};

fn solve(text: &str) -> (Model, Outcome<F64>) {
    let model: Model = text.parse().unwrap();
    let outcome = Solver::<F64>::new(&model).threads(1).solve().unwrap();
    assert_eq!(outcome.status(), Status::Complete);
    (model, outcome)
}

fn kinds<I: IntervalDomain>(outcome: &Outcome<I>) -> Vec<Kind> {
    outcome.boxes().iter().map(|found| found.kind()).collect()
}

fn printed<I: IntervalDomain>(outcome: &Outcome<I>, at: usize) -> Vec<[Rational; 2]> {
    outcome.boxes()[at].decimals().map(|ends| ends.map(|end| end.parse().unwrap())).collect()
}

#[test]
fn equations_between_discrete_variables_fix_no_continuous_one() {
    for text in [
        "Variables x in [0,1], k integer in [0,5], m integer in [0,5]; Constraints k+m == 3, k-m == 1;",
        "variables x in [0,1]; a in [1,1]; b in [2,2]; constraints a = 1; b = 2; end",
    ] {
        let (_, outcome) = solve(text);
        assert_eq!((kinds(&outcome), outcome.boxes()[0][0]), (vec![Kind::Inner], F64::new(0.0, 1.0)));
    }
    let (_, circle) = solve(
        "Variables x in [-2,2], y in [-2,2], k integer in [0,5], m integer in [0,5];
         Constraints k+m == 3, k-m == 1, x^2 + y^2 == 1;",
    );
    assert!(circle.count(Kind::Solution) > 0);
    assert!(
        circle.boxes().iter().all(|found| found.kind() != Kind::Solution || found.parameters().len() == 1)
    );
}

#[test]
fn an_equation_that_mixes_the_two_keeps_its_roots_apart() {
    // k = 2, m = 1, and x^2 = 1/4.
    let (_, outcome) = solve(
        "Variables x in [-1,1], k integer in [0,5], m integer in [0,5];
         Constraints k+m == 3, k - m + 0.001*x^2 == 1.00025;",
    );
    assert_eq!(kinds(&outcome), [Kind::Solution; 2]);
    assert!(outcome.boxes().iter().zip([-0.5, 0.5]).all(|(found, x)| found[0].contains(&x)));
}

#[test]
fn surplus_equations_prove_no_family() {
    // With k = m = 0, every x solves it.
    let (_, outcome) = solve(
        "Variables x in [1,2], k integer in [0,0], m integer in [0,0];
         Constraints sin(k)*x + k == 0, sin(m)*x + m == 0;",
    );
    assert!(kinds(&outcome).iter().all(|kind| matches!(kind, Kind::Unknown | Kind::Inner)));
    assert!([1.0, 1.3, 2.0].iter().all(|x| outcome.boxes().iter().any(|found| found[0].contains(x))));
}

#[test]
fn an_undecided_equation_between_integers_is_no_boundary() {
    let beside = |equation: &str| {
        kinds(
            &solve(&format!("Variables x in [0,9], k integer in [1,1]; Constraints x^2 == 2, {equation};")).1,
        )
    };
    assert_eq!(beside("sin(3*k) == 3*sin(k) - 4*sin(k)^3"), [Kind::Unknown]);
    assert_eq!(beside("sin(pi*k) == 1e-30"), []);
}

/// Between 2^53 and 2^54 every other integer is no float.
#[test]
fn values_that_floats_cannot_part_are_not_taken_for_one() {
    let model: Model =
        "Variables x in [0,3], k integer in {9007199254740990, [9007199254740992,9007199254740994]};
        Constraints x^2 == 2;"
            .parse()
            .unwrap();
    let solver = Solver::<F64>::new(&model).contraction(Contraction::Hull).splitting(Splitting::Bisect);
    let outcome = solver.solve().unwrap();
    for k in [9007199254740990_i64, 9007199254740992, 9007199254740993, 9007199254740994].map(Rational::from)
    {
        assert!(
            (0..outcome.boxes().len()).map(|at| printed(&outcome, at)).any(|x| x[1][0] <= k && k <= x[1][1])
        );
    }
    assert!(outcome.boxes().iter().all(|found| found.kind() == Kind::Unknown || found[1].width() == 0.0));
    #[cfg(feature = "mpfr")]
    assert_eq!(kinds(&solver.solve_to_digits(30).unwrap()), [Kind::Solution; 4]);

    let (_model, close) = solve("Variables x in [0,3], k in {0.1, 0.1 + 1e-20}; Constraints x^2 == 2;");
    assert_eq!(kinds(&close), [Kind::Unknown]);
    #[cfg(feature = "mpfr")]
    assert_eq!(kinds(&Solver::<F64>::new(&_model).solve_to_digits(30).unwrap()), [Kind::Solution; 2]);
}

#[test]
fn listed_decimals_are_proven_and_verified() {
    for text in [
        "Variables x in [0,3], k in {0.1, 0.3}; Constraints x^2 == k;",
        "Variables x in [0,3], k in [0,1], m in [0,1]; Constraints x^2 == k, table({k,m}, {0.1,0.7, 0.3,0.9});",
        "Variables x in {0.1, 0.2, 0.7}, k in [0.3,0.3]; Constraints x <= k;",
    ] {
        let (model, outcome) = solve(text);
        assert_eq!(kinds(&outcome), [Kind::Solution; 2], "{text}");
        let mut verifier = Verifier::<F64>::new(&model, ()).unwrap();
        assert_eq!([0, 1].map(|at| verifier.confirm(&printed(&outcome, at), &[])), [Ok(()); 2], "{text}");
        #[cfg(feature = "mpfr")]
        {
            let precise = Solver::<F64>::new(&model).solve_to_digits(30).unwrap();
            assert_eq!(kinds(&precise), [Kind::Solution; 2]);
            assert!(
                precise.boxes().iter().flat_map(|found| found.bounds()).all(|x| {
                    num_traits::ToPrimitive::to_f64(&x.width()).is_some_and(|width| width < 1e-30)
                })
            );
        }
    }
}

#[test]
fn a_claim_over_two_listed_values_or_beside_one_is_not_confirmed() {
    let model: Model = "Variables x in [0,3], k in {0.1, 0.3}; Constraints x^2 == 2;".parse().unwrap();
    let confirm = |k: [&str; 2], parameters: &[usize]| {
        let bounds = [["1.4", "1.5"], k].map(|ends| ends.map(|end| end.parse().unwrap()));
        Verifier::<F64>::new(&model, ()).unwrap().confirm(&bounds, parameters)
    };
    assert_eq!(confirm(["0.05", "0.15"], &[]), Ok(()));
    assert_eq!(confirm(["0.05", "0.35"], &[]), Err(Doubt::NotUnique));
    assert_eq!(confirm(["0.100000000000000000001", "0.15"], &[]), Err(Doubt::NotInside));
    assert_eq!(confirm(["0.05", "0.15"], &[1]), Err(Doubt::Excluded));
}

#[test]
fn a_proven_point_is_printed_exactly() {
    let (model, point) = ("variables x; constraints x <= 1; end".parse().unwrap(), 2.0_f64.powi(-30));
    let point = Rational::try_from(point).unwrap();
    let found = Verifier::<F64>::new(&model, ()).unwrap().near(std::slice::from_ref(&point)).unwrap();
    assert!(found.decimals().flatten().all(|end| end.parse::<Rational>().unwrap() == point));
}

#[test]
fn a_listed_number_with_a_loose_enclosure_is_not_paved() {
    let (_, outcome) = solve("Variables k in {cos(pi/2), 1}; Constraints k >= 0;");
    assert_eq!(kinds(&outcome), [Kind::Unknown, Kind::Solution]);
    assert!(outcome.boxes()[0][0].contains(&0.0));
}

#[test]
fn a_region_beside_a_listed_decimal_is_proven_for_each_of_its_points() {
    // x runs up to 1.1.
    let (model, outcome) = solve("variables x in [0,2]; k in [0.21,0.21]; constraints x^2 <= 1 + k; end");
    let (mut verifier, mut length) = (Verifier::<F64>::new(&model, ()).unwrap(), 0.0);
    for (at, found) in outcome.boxes().iter().enumerate().filter(|(_, found)| found.kind() == Kind::Solution)
    {
        assert!(found.parameters() == [0] && found[0].hi() <= 1.1);
        assert_eq!(verifier.confirm(&printed(&outcome, at), &[0]), Ok(()));
        length += found[0].width();
    }
    assert!(length > 1.099);
}
