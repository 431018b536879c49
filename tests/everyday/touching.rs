//! Inequalities that touch and strict ones, which subdivision alone never settles.

use boxset::Model;
use boxset::methods::Method;
use boxset::search::{Answer, Conclusion, Verdict};

use crate::{model, solve, solver};

const POSITIVE: &str = "a in [0,oo]; b in [0,oo]; c in [0,oo]";

fn verdict(variables: &str, claim: &str) -> Verdict {
    let model: Model = format!("variables {variables}; claim {claim};").parse().unwrap();
    solver(&model).prove().unwrap().verdict()
}

#[test]
fn classical_inequalities_are_proven_and_fail_if_strict() {
    for (variables, left, right) in [
        ("a; b", "a^2 + b^2", "2*a*b"),
        ("a; b; x; y", "(a^2 + b^2)*(x^2 + y^2)", "(a*x + b*y)^2"),
        ("x; y", "x^4*y^2 + x^2*y^4 + 1", "3*x^2*y^2"),
        (POSITIVE, "a + b", "2*sqrt(a*b)"),
        (POSITIVE, "a^3 + b^3 + c^3", "3*a*b*c"),
        (POSITIVE, "a*(a - b)*(a - c) + b*(b - a)*(b - c) + c*(c - a)*(c - b)", "0"),
    ] {
        assert_eq!(verdict(variables, &format!("{left} >= {right}")), Verdict::Proven, "{left}");
        assert_eq!(verdict(variables, &format!("{left} > {right}")), Verdict::Refuted, "{left}");
    }
}

#[test]
fn an_empty_region_has_no_box_and_no_optimum() {
    for constraints in ["x < y; y < x", "x^2 + y^2 < 2*x*y", "not sin(x)^2 + cos(x)^2 = 1"] {
        assert!(solve("x; y", constraints).boxes().is_empty(), "{constraints}");
    }
    let model: Model =
        "variables x in [0,1]; y in [0,1]; minimize x; constraints x < y; y < x; end".parse().unwrap();
    assert_eq!(solver(&model).optimize().unwrap().conclusion(), Conclusion::Infeasible);
}

#[test]
fn each_exact_method_works_alone() {
    let model = model("x in [0,1]; y in [0,1]", "x < y; y < x");
    let answer =
        |methods: &[Method]| solver(&model).methods(methods).max_nodes(500).decide().unwrap().answer();
    for method in [Method::Signs, Method::Covering, Method::Squares] {
        assert_eq!(answer(&[method]), Answer::Unsatisfiable, "{method:?}");
    }
    assert_eq!(answer(&[]), Answer::Open);
}

#[test]
fn the_covering_decides_quantifiers_without_bounds() {
    let decide = |constraints| solver(&model("b; forall x", constraints)).decide().unwrap();
    let decision = decide("x^2 + b*x + 1 >= 0; b >= 2");
    assert_eq!(decision.witness().unwrap().values(), [Some(2.into()), None]);
    assert_eq!(decide("x^2 + b*x + 1 > 0; b >= 2").answer(), Answer::Unsatisfiable);
}
