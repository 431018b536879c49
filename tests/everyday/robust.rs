//! Models with `forall` as people write them. Each expected value is from a closed form.

use boxset::domain::IntervalDomain;
use boxset::model::ModelError;
use boxset::search::{Answer, Conclusion, Kind, Verdict, Verifier};
use boxset::{Expr, F64, Model, Set, Solver};

use crate::{has_roots, model, solve, solver};

#[track_caller]
fn has_optimum(text: &str, value: f64) {
    let optimum = solver(&text.parse().unwrap()).optimize().unwrap();
    let [lower, upper] = optimum.objective();
    assert_eq!(optimum.conclusion(), Conclusion::Optimal, "{text}");
    assert!(lower <= value + 1e-15 && value - 1e-15 <= upper, "{text}: [{lower}, {upper}]");
}

#[track_caller]
fn has_volume(variables: &str, constraints: &str, volume: f64) {
    let outcome = solver(&model(variables, constraints)).tolerance(0.02).solve().unwrap();
    let [least, most] = outcome.paving().unwrap().volume();
    assert!(least <= volume && volume <= most && most - least < 0.1, "{constraints}: [{least}, {most}]");
}

#[track_caller]
fn verdict(text: &str) -> Verdict {
    solver(&text.parse().unwrap()).prove().unwrap().verdict()
}

#[test]
fn the_order_of_the_quantifiers_counts() {
    has_volume("x in [0,2]; forall a in [0,1]; exists b in [-2,2]", "abs(b - a) <= x", 2.0);
    has_volume("x in [0,2]; exists b in [-2,2]; forall a in [0,1]", "abs(b - a) <= x", 1.5);
    has_volume(
        "x in [0,2]; forall a in [0,1]; exists b in [-2,2]; forall c in [-1,1]",
        "abs(b - a + c/4) <= x",
        1.75,
    );
}

#[test]
fn an_inner_for_all_need_not_have_the_outer_variable() {
    // Each demand rises to 1 between the ends of a, so q is at least 1.5.
    for (most, demand) in [(2.0, "sin(5*a)"), (1.2, "4*a*(1-a)*(1-a)*27/16")] {
        let variables = format!("q in [0,4]; forall a in [0,1]; exists b in [0,{most}]; forall c in [0,1]");
        has_volume(&variables, &format!("b >= {demand}; b + c <= q + 0.5"), 2.5);
    }
}

#[test]
fn a_root_for_each_value_may_be_singular() {
    has_volume("r in [-3,3]; forall a in [0,1]; exists b in [-1,2]", "b^5 = r - a", 3.0);
}

#[test]
fn a_constraint_fails_where_it_is_undefined_unless_a_guard_keeps_that_out() {
    has_volume("x in [-3,3]; forall y in [0,2]", "sqrt(x - y) <= 5", 1.0);
    has_volume("x in [-3,3]; forall y in [-1,4]", "if y >= 0 then sqrt(y) <= x", 1.0);
}

#[test]
fn a_universal_variable_needs_no_bounds() {
    // The least value is c - 3, at y = -1.
    has_volume("c in [0,5]; forall y", "y^4 + 4*y + c >= 0", 2.0);
}

#[test]
fn a_root_counts_only_if_it_is_robust() {
    has_roots("x in [-3,3]; forall t in [0,1]", "x^2 = 2; x + t >= 0", &[&[2_f64.sqrt()]]);
    let primes = "integer(n); integer(a); integer(b); not a*b = n";
    has_roots("n in [2,10]; forall a in [2,5]; forall b in [2,5]", primes, &[&[2.0], &[3.0], &[5.0], &[7.0]]);
    assert!(solve("x in [0,3]; forall t in [0,1]", "x*t > 0").boxes().is_empty());
}

#[test]
fn a_curve_keeps_its_proven_pieces() {
    let outcome = solve("forall t in [0,1]; x in [0,1]; y in [0,1]", "y = x; x >= t/2");
    let mut pieces = outcome.boxes().iter().filter(|found| found.kind() == Kind::Solution).peekable();
    assert!(pieces.peek().is_some() && pieces.all(|piece| piece[0].lo() >= 0.5));
}

#[test]
fn the_best_polynomial_has_the_error_of_chebyshev() {
    has_optimum("variables a; b; c; forall t in [-1,1]; minimize abs(a + b*t + c*t^2 - t^3);", 0.25);
}

#[test]
fn a_guard_may_be_a_disc_or_its_rim() {
    for guard in ["<=", "="] {
        let variables = "variables x in [0,9]; forall u in [-1,1]; forall v in [-1,1]; minimize x;";
        has_optimum(&format!("{variables} constraints if u^2 + v^2 {guard} 1 then 3*u + 4*v <= x; end"), 5.0);
    }
}

#[test]
fn an_existential_variable_answers_the_worst_case() {
    has_optimum(
        "variables x in [0,1]; forall y in [0,1]; exists z in [0,0.5]; minimize abs(y - z - x);",
        0.25,
    );
}

#[test]
fn the_parts_of_an_inner_for_all_may_share_an_expression() {
    let variables = "variables x in [0,2]; forall a in [0,1]; exists b in [0,5]; forall y in [0,2];";
    let constraints = "b + a <= x; max(0, exp(y)) <= b + exp(y) + y - 1/2;";
    has_optimum(&format!("{variables} minimize x; constraints {constraints} end"), 1.5);

    // It fails at b = 1.
    let claim = "claim not (if exp(y) <= 2 then (y >= b - 9 and y <= b + a/10 + 0.2));";
    let text = format!("variables exists a in [0,1]; forall b in [0,1]; exists y in [0,2]; {claim}");
    assert_eq!(verdict(&text), Verdict::Refuted);
}

#[test]
fn a_model_with_no_robust_point_is_infeasible() {
    let model =
        "variables x; forall t in [0,1]; minimize x; constraints (x - t)^2 <= 0.2; end".parse().unwrap();
    assert_eq!(solver(&model).optimize().unwrap().conclusion(), Conclusion::Infeasible);
}

#[test]
fn a_closed_formula_is_decided() {
    let sentence = |radius| {
        format!("variables exists y in [0,1]; forall x in [0,1]; claim abs(exp(x) - 3*y) <= {radius};")
    };
    // Half of e - 1 is 0.859.
    assert_eq!(verdict(&sentence(0.87)), Verdict::Proven);
    assert_eq!(verdict(&sentence(0.85)), Verdict::Refuted);

    let closed = model("forall x in [0,1]; exists y in [0,2]", "y = sin(x) + 1");
    let decision = solver(&closed).decide().unwrap();
    assert_eq!(decision.answer(), Answer::Satisfiable);
    assert_eq!(decision.witness().unwrap().values(), [None, None]);
    assert_eq!(solver(&closed).solve().unwrap_err(), ModelError::NoVariable);
}

#[test]
fn a_hypothesis_that_the_claim_does_not_reach_keeps_its_quantifier() {
    let gains = |least| {
        format!("variables k in [0,9]; forall m in [1,2]; claim k >= {least}; constraints k^2 >= 4*m; end")
    };
    assert_eq!(verdict(&gains(2.8)), Verdict::Proven);
    assert_eq!(verdict(&gains(2.9)), Verdict::Refuted);
}

#[test]
fn an_unbounded_constant_at_an_end_bounds_nothing() {
    let mut model = Model::new();
    model.var("x", 0..=1);
    let a = model.forall("a", 0..);
    let b = model.exists("b", Set::between(0, Expr::interval(1, f64::INFINITY)));
    model.require(b.ge(a));
    // Exact algebra has the first turn. No later one can settle it.
    let second = std::time::Duration::from_secs(1);
    assert_ne!(solver(&model).timeout(second).decide().unwrap().answer(), Answer::Unsatisfiable);
}

#[test]
fn a_domain_that_may_be_empty_is_refused() {
    let model = model("x in [0,1]; forall n in [0.2,0.8]", "integer(n); x >= 2");
    assert_eq!(solver(&model).solve().unwrap_err(), ModelError::EmptyQuantifier("n".into()));
}

#[test]
fn a_power_keeps_its_meaning_at_a_counterexample() {
    // With a real exponent, a negative base is left out. An instance at y = 2 must not let it in.
    let text =
        "variables x in [-2,2]; forall y in [2,2]; z in [1,2]; minimize x; constraints x^(y*z) <= 9; end";
    has_optimum(text, 0.0);
}

#[test]
fn what_cannot_take_a_universal_variable_refuses_it() {
    let model: Model = model("x in [0,1]; forall t in [0,1]", "x >= t");
    let filtered = Solver::<F64>::new(&model).filter(boxset::search::Consistency::Hull);
    assert_eq!(filtered.unwrap_err(), ModelError::Universal);
    assert_eq!(Verifier::<F64>::new(&model, ()).unwrap_err(), ModelError::Universal);
}

#[test]
fn a_checkpoint_is_of_the_whole_model() {
    let path = std::env::temp_dir().join(format!("robust-{}.checkpoint", std::process::id()));
    let [own, other] = ["x >= t^2", "x >= t^3 + 1"].map(|text| model("x in [0,3]; forall t in [0,1]", text));
    solver(&own).tolerance(0.1).start().unwrap().save(&path).unwrap();
    assert!(solver(&other).resume(&path).is_err());
    assert_eq!(solver(&own).resume(&path).unwrap().finish().paving().unwrap().volume()[1], 2.0);
    std::fs::remove_file(path).unwrap();
}

#[test]
fn a_guess_that_overflows_is_no_feasible_point() {
    let text = "variables x in [-1,oo]; forall y in [1,3]; maximize y*y;
        constraints integer(y); min(x, x)^2 + y <= x; end";
    let model: Model = text.parse().unwrap();
    let optimum = solver(&model).methods(&[]).max_nodes(30).tolerance(0.25).optimize().unwrap();
    assert!(optimum.best().is_none());
}
