//! Whether there is a solution, and whether a claim is true.

use boxset::contract::{Context, Contractor};
use boxset::domain::{Cell, Empty, IntervalDomain, Rational};
use boxset::methods::{Finding, GlobalMethod, Method, SearchView};
use boxset::model::ModelError;
use boxset::search::{Answer, Cause, Conclusion, Decision, Kind, Proof, Status, Verdict};
use boxset::{F64, Model, Solver};

use super::{causes, model, solver};

fn exact(text: &str) -> Rational {
    text.parse().unwrap()
}

/// With the search for a witness as the only global method.
fn decide(variables: &str, constraints: &str) -> Decision<F64> {
    solver(&model(variables, constraints)).methods(&[Method::Witness]).decide().unwrap()
}

#[track_caller]
fn point(variables: &str, constraints: &str) -> Vec<Rational> {
    let decision = decide(variables, constraints);
    let witness = decision.witness().unwrap_or_else(|| panic!("{constraints}: {}", decision.outcome()));
    assert_eq!((decision.outcome().status(), decision.outcome().boxes().len()), (Status::Complete, 0));
    witness
        .values()
        .iter()
        .cloned()
        .collect::<Option<_>>()
        .unwrap_or_else(|| panic!("{constraints}: {witness}"))
}

fn prove(text: &str) -> Proof<F64> {
    solver(&text.parse().unwrap()).prove().unwrap()
}

#[test]
fn a_witness_is_rational_where_the_equations_allow_it() {
    assert_eq!(point("x; y", "3*x = 1; 7*y = x"), ["1/3", "1/21"].map(exact));
    // Dependent equations, and two inequalities that leave one value.
    let p = point("x; y; z", "x + y + z = 1/7; 3*x + 3*y + 3*z = 3/7; x*y = 5; z^2 > 9");
    assert!(&p[0] + &p[1] + &p[2] == exact("1/7") && &p[0] * &p[1] == 5.into() && &p[2] * &p[2] > 9.into());
    let p = point("x; y", "3*x <= y; y <= 3*x; x*y > 1/10; y < 1");
    assert!(&p[0] * 3 == p[1] && &p[0] * &p[1] > exact("0.1") && p[1] < 1.into());
    // Each equation defines a variable.
    let p = point("c; b; a", "c = b^3 - a; b = a^2 + 1/3; a > 0.1; a < 0.11");
    assert!(p[1] == &p[2] * &p[2] + exact("1/3") && p[0] == &p[1] * &p[1] * &p[1] - &p[2]);
    // The only solution is a double root.
    assert_eq!(point("x; y", "(3*x - 1)^2 + (x - 7*y)^2 <= 0"), ["1/3", "1/21"].map(exact));
    assert_eq!(point("x in [0.1, 0.1]; n", "integer(n); n*x > 2; n < 22"), ["0.1", "21"].map(exact));
}

#[test]
fn a_witness_is_found_far_out_and_in_a_thin_set() {
    let p = point("x; y", "x*y = 1; x > 1e12; y > 0");
    assert!(&p[0] * &p[1] == 1.into() && p[0] > exact("1e12"));
    let p = point("x; y", "y > x^2; y < x^2 + 1e-9; x > 3");
    assert!(p[1] > &p[0] * &p[0] && p[1] < &p[0] * &p[0] + exact("1e-9") && p[0] > 3.into());
    let p = point("x; exists y", "x < 0 or x*y = 1/3; not x <= 2");
    assert_eq!(&p[0] * &p[1], exact("1/3"));
}

#[test]
fn an_irrational_witness_is_enclosed() {
    let decision = decide("x; y", "x^2 + y^2 = 3; x > y; y > 1");
    let [x, y] = decision.witness().unwrap().bounds() else { panic!() };
    assert!(x.sqr().add(&y.sqr()).contains(&3.0) && x.lo() > y.hi() && y.lo() > 1.0 && x.width() < 1e-12);
    assert!(decision.witness().unwrap().values().contains(&None), "the circle has no rational point");
}

#[test]
fn eight_points_keep_apart_on_a_sphere() {
    let mut model = Model::new();
    let points: Vec<_> = (0..8).map(|i| model.vars(&format!("p{i}"), 3, ..)).collect();
    for (i, p) in points.iter().enumerate() {
        model.require((p[0].sqr() + p[1].sqr() + p[2].sqr()).eq(1));
        points[..i].iter().for_each(|q| model.require((p[0] * q[0] + p[1] * q[1] + p[2] * q[2]).le(0.5)));
    }
    let decision = solver(&model).methods(&[Method::Witness]).decide().unwrap();
    assert_eq!(decision.answer(), Answer::Satisfiable);
}

#[test]
fn a_decision_cuts_as_finely_as_it_must() {
    let decision = decide("x in [-9,9]; unused", "x^4 - 4*x + 3 + 1e-11 < 0");
    assert_eq!(decision.answer(), Answer::Unsatisfiable);
    assert_eq!(decide("x in [0,1]", "x > 1").answer(), Answer::Unsatisfiable);
}

#[test]
fn what_stays_open_covers_the_solutions() {
    // The one solution is pi, where no float or rational lies.
    let double = model("x in [3,4]", "(x - pi)^2 <= 0");
    let decision = solver(&double).methods(&[]).decide().unwrap();
    assert_eq!((decision.answer(), decision.outcome().status()), (Answer::Open, Status::Complete));
    assert_eq!(causes(decision.outcome()), [Cause::Singular]);
    assert!(super::holds(&decision.outcome().boxes()[0], &[std::f64::consts::PI]));

    let stopped = solver(&double).max_nodes(0).decide().unwrap();
    assert_eq!((stopped.answer(), stopped.outcome().count(Kind::Pending)), (Answer::Open, 1));
}

#[test]
fn a_witness_keeps_to_the_window_and_to_the_required_constraints() {
    struct AboveFive;
    impl Contractor<F64> for AboveFive {
        fn contract(&mut self, _: &mut Cell<F64>, _: &mut Context<F64>) -> Result<(), Empty> {
            Ok(())
        }

        fn holds(&mut self, x: &[F64]) -> bool {
            x[0].lo() > 5.0
        }
    }
    let model = model("x in [0,9]; y", "3*y = x");
    let first = |solver: Solver<'_, F64>| solver.decide().unwrap().witness().unwrap().bounds()[0];
    assert!(first(solver(&model).require(|_| AboveFive)).lo() > 5.0);
    assert!(
        first(solver(&model).within(&[F64::new(2.5, 2.75), F64::new(0.0, 9.0)]))
            .is_subset(&F64::new(2.5, 2.75))
    );
}

/// Says one thing, once its allowance has reached a given size.
struct Oracle(fn() -> Finding<F64>, u64);

impl GlobalMethod<F64> for Oracle {
    fn run(&mut self, search: &SearchView<'_, F64>, cx: &mut Context<F64>) -> Finding<F64> {
        cx.spend(search.allowance());
        if search.allowance() >= self.1 { self.0() } else { Finding::Nothing }
    }
}

#[test]
fn a_methods_point_is_checked_and_its_allowance_grows_after_the_search() {
    let double = model("x in [0,1]", "9*x^2 - 6*x + 1 <= 0");
    let answer = |say, work| {
        let solver = solver(&double).methods(&[]).max_boxes(4).global_method(move |_| Oracle(say, work));
        solver.decide().unwrap().answer()
    };
    assert_eq!(answer(|| Finding::Point(vec![exact("1/3")]), 1 << 28), Answer::Satisfiable);
    assert_eq!(answer(|| Finding::Point(vec![exact("0.33333333333333333333")]), 0), Answer::Open);
    assert_eq!(answer(|| Finding::Point(vec![]), 0), Answer::Open);
}

#[test]
fn an_empty_region_is_reported_as_empty() {
    let strict: Model =
        "variables x in [0,1]; y in [0,1]; minimize x; constraints x + y > 2; end".parse().unwrap();
    assert_eq!(solver(&strict).optimize().unwrap().conclusion(), Conclusion::Infeasible);
    // Only a method can refute this one.
    let touching: Model =
        "variables x in [3,4]; minimize x; constraints sin(x)^2 + x < x; end".parse().unwrap();
    let told = solver(&touching).max_boxes(8).global_method(|_| Oracle(|| Finding::NoSolution, 0));
    assert_eq!(told.optimize().unwrap().conclusion(), Conclusion::Infeasible);
    // A paving would stop at a tolerance that leaves unknown boxes.
    assert!(super::solve("x in [-9,9]", "x^4 - 4*x + 3 + 1e-11 < 0").boxes().is_empty());
}

#[test]
fn a_search_for_one_solution_stops_at_a_witness() {
    for (variables, constraints) in
        [("x[6]", "x'*x = 1; x(1)*x(2) > 0.49"), ("x; y", "3*x = y; x + 2*y = 7*x; x > 1")]
    {
        let outcome = solver(&model(variables, constraints)).max_solutions(1).solve().unwrap();
        assert_eq!(outcome.status(), Status::SolutionLimit);
        assert!(outcome.boxes().iter().any(|found| found.holds_solution()), "{outcome}");
        assert!(outcome.count(Kind::Pending) > 0 && outcome.statistics().nodes < 500, "{outcome}");
    }
}

#[test]
fn a_claim_is_proven_or_refuted_under_its_hypotheses() {
    let proof = prove("variables x; claim x^3 > 7; constraints x > 2; end");
    assert_eq!((proof.verdict(), proof.is_vacuous()), (Verdict::Proven, false));
    let proof = prove("variables x; claim x^3 > 8; constraints x >= 2; end");
    assert_eq!(proof.counterexample().unwrap().values(), [Some(2.into())]);
    assert!(!proof.is_undefined());
    let proof = prove("variables x; claim if x^2 = 2 then x > 0;");
    assert!(proof.counterexample().unwrap().bounds()[0].contains(&-std::f64::consts::SQRT_2));
    assert_eq!(
        prove("variables x; exists y in [1,2]; claim x >= 1; constraints x = y^2; end").verdict(),
        Verdict::Proven
    );
}

#[test]
fn a_claim_declares_no_integer() {
    for (text, verdict) in [
        ("variables x in [0,1]; claim integer(x);", Verdict::Refuted),
        ("variables forall x in [0,1]; claim integer(x);", Verdict::Refuted),
        ("variables x in [0,1]; claim integer(x); claim x*(1 - x) <= 0;", Verdict::Refuted),
        ("variables n in [0,3]; claim integer(n); constraints integer(n); end", Verdict::Proven),
    ] {
        assert_eq!(prove(text).verdict(), verdict, "{text}");
    }
}

#[test]
fn a_claim_gives_a_power_no_further_bases() {
    // The exponent is real, so the hypothesis holds nowhere.
    for claim in ["not (n = 2)", "not integer(n)", "n < 2 or n > 2"] {
        let text = format!("variables x in [-2,-1]; n in [1,3]; claim {claim}; constraints x^n >= 0; end");
        assert_eq!(prove(&text).verdict(), Verdict::Proven, "{claim}");
    }
}

#[test]
fn a_verdict_that_may_surprise_says_why() {
    assert!(prove("variables x in [-1,1]; claim x > 5; constraints x^2 > 2; end").is_vacuous());
    let proof = prove("variables x in [0,1]; claim 1/x > 0;");
    assert!(proof.is_undefined() && proof.counterexample().unwrap().values() == [Some(0.into())]);
    // The second part fails whatever the first is.
    assert!(!prove("variables x in [-2,-1]; claim sqrt(x) > 0 and x > 0;").is_undefined());
    assert_eq!(solver(&model("x", "x = 1")).prove().unwrap_err(), ModelError::NoClaim);
}
