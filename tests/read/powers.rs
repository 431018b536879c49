//! Which bases a power takes. The expected solutions come from arithmetic by hand.

use boxset::domain::{Binary, IntervalDomain};
use boxset::report::Report;
use boxset::search::{Conclusion, Kind, Status};
use boxset::{Expr, F64, Model, Set, Solver, System};

fn read(text: &str) -> Model {
    text.parse().unwrap_or_else(|error| panic!("{text}: {error}"))
}

/// Each solution is proven in a box of its own, and there is no other box.
#[track_caller]
fn assert_solutions_on<I: IntervalDomain>(model: &Model, precision: I::Precision, solutions: &[&[f64]]) {
    let outcome = Solver::<I>::with_precision(model, precision).threads(1).max_nodes(5_000).solve().unwrap();
    let shown = format!("{:?}: {:?}", model.to_text(), outcome.boxes());
    assert_eq!(outcome.status(), Status::Complete, "{shown}");
    assert_eq!([outcome.count(Kind::Solution), outcome.boxes().len()], [solutions.len(); 2], "{shown}");
    for solution in solutions {
        let holds =
            |x: &[I]| x.iter().zip(*solution).all(|(x, v)| x.to_f64()[0] <= *v && *v <= x.to_f64()[1]);
        assert!(outcome.boxes().iter().any(|found| holds(found.bounds())), "{solution:?} in {shown}");
    }
}

#[track_caller]
fn assert_solutions(model: &Model, solutions: &[&[f64]]) {
    assert_solutions_on::<F64>(model, (), solutions);
    #[cfg(feature = "mpfr")]
    assert_solutions_on::<boxset::domain::Mpfr>(model, boxset::domain::Bits::new(128).unwrap(), solutions);
}

fn of_x_and_n(constraints: &str) -> Model {
    read(&format!("variables x in [-9,9]; n in [-3,3]; constraints {constraints}; end"))
}

fn tells_of_negative_bases(model: &Model) -> bool {
    let report = Report::new(model, Solver::<F64>::new(model).threads(1).max_nodes(10).solve().unwrap());
    report.notes().lines().iter().any(|line| line.contains("negative base"))
}

#[test]
fn an_exponent_that_must_be_an_integer_takes_every_base() {
    for (constraints, solutions) in [
        ("x^n = -8; integer(n)", &[&[-8.0, 1.0][..], &[-2.0, 3.0], &[-0.125, -1.0], &[-0.5, -3.0]][..]),
        ("integer(n); x^(2*n + 1) = -32; n >= 1; integer(x)", &[&[-2.0, 2.0]]),
        ("x^n = -8; n = 3", &[&[-2.0, 3.0]]),
        ("x^floor(n) = 4; n = 2.5", &[&[-2.0, 2.5], &[2.0, 2.5]]),
        ("x^(2*n) = -8; integer(2*n); n = 1.5", &[&[-2.0, 1.5]]),
        ("x^n = 1; integer(x); integer(n); abs(x) <= 0.5", &[&[0.0, 0.0]]),
        ("x^n <= 99; integer(x); integer(n); abs(x) <= 0.5; n <= -1", &[]),
        ("integer(n); diff(x^n + x, x) = 1; integer(x); abs(x) <= 0.5; n <= 0", &[&[0.0, 0.0]]),
        ("diff(x^n + x, x) = 1; integer(n); integer(x); abs(x) <= 0.5; n <= 0", &[&[0.0, 0.0]]),
        // Between -2 and -1 the exponent is -2, and the derivatives are -2/x^3 and 2x.
        ("diff(x^floor(x), x) = 16/27; x in [-1.9,-1.1]; n = 0", &[&[-1.5, 0.0]]),
        ("diff((-1)^floor(x) * x^2, x) = -3; x in [-1.9,-1.1]; n = 0", &[&[-1.5, 0.0]]),
    ] {
        let model = of_x_and_n(constraints);
        assert_solutions(&model, solutions);
        assert!(!tells_of_negative_bases(&model), "{constraints}");
    }
    assert_solutions(&read("Variables x in [-9,9], n in {2, 3}; Constraints x^n == -8;"), &[&[-2.0, 3.0]]);
}

#[test]
fn a_negative_constant_has_its_powers_at_the_integers() {
    for (constraint, solutions) in [
        ("(-2)^x = 4", &[&[2.0][..]][..]),
        ("(-2)^x = -0.125", &[&[-3.0]]),
        ("(-2)^x = 8", &[]),
        ("(-1)^x*x = -5", &[&[5.0]]),
        ("chi(x, 0, (-2)^x) = 16", &[&[4.0]]),
    ] {
        assert_solutions(&read(&format!("variables x in [-9,9]; constraints {constraint}; end")), solutions);
    }
}

#[test]
fn a_real_exponent_leaves_negative_bases_out_and_says_so() {
    for constraints in
        ["x^n = -8", "x^(1/3) = -2", "x^(n/2) = -8; integer(n)", "x^n = -8; integer(n) or x = 1"]
    {
        let model = of_x_and_n(constraints);
        assert_solutions(&model, &[]);
        assert!(tells_of_negative_bases(&model), "{constraints}");
    }
    assert!(!tells_of_negative_bases(&of_x_and_n("(x + 9)^n = 2; abs(x)^(1/3) = 1")));
}

#[test]
fn the_least_power_has_a_negative_base() {
    let mut model = Model::new();
    let base = model.var("base", -2.5..=2.0);
    let n = model.var("n", 0..=4);
    model.minimize(base.pow(n));
    model.require(n.is_integer());
    let optimum = Solver::<F64>::new(&model).threads(1).max_nodes(2_000).optimize().unwrap();
    assert_eq!(optimum.conclusion(), Conclusion::Optimal);
    assert!(F64::new(optimum.objective()[0], optimum.objective()[1]).contains(&-15.625));
}

#[test]
fn a_named_constant_may_change_the_kind_of_a_power() {
    let mut model = Model::new();
    let x = model.var("x", -9..=9);
    let n = model.integer("n", Set::point(2));
    let k = model.constant("k", 0.5);
    model.require(x.pow(n * k + n - 1).eq(-8));
    let mut system = System::<F64>::reformulated(&model, ()).unwrap();
    for (value, solutions) in [(1.0, 1), (0.25, 0), (0.0, 1)] {
        model.set(k, value).unwrap();
        system.update(&model).unwrap();
        assert_eq!(Solver::with_system(&model, &system).solve().unwrap().boxes().len(), solutions, "{value}");
    }
}

#[test]
fn each_kind_of_power_is_printed_and_read_back() {
    let mut model = Model::new();
    let x = model.var("x", -9..=9);
    let n = model.integer("n", 3..=3);
    model.require((x.pow(n) + x.combine(Binary::GeneralPow, x + 4)).eq(Expr::from(-4)));
    let again = read(&model.to_text().unwrap());
    assert_solutions(&of_x_and_n("gpow(x, n) = 4; x = -2"), &[&[-2.0, 2.0]]);
    assert_eq!(again.to_text(), model.to_text());
}

/// A checkpoint of a model whose solutions are as they were must still be resumed.
#[test]
fn the_fingerprint_stays_where_the_base_is_positive() {
    let model = read("variables x in [1,9]; n in [0,3]; constraints integer(n); x^n = 2^n; end");
    assert_eq!(model.fingerprint(), "cd1febc0f44e25c19db75cd4c3c50335");
}
