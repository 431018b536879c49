//! Claims whose two sides touch, and others that fail by a hair.

use boxset::Model;
use boxset::search::Verdict;

use crate::{has_roots, solver};

fn verdict(variables: &str, claim: &str) -> Verdict {
    let model: Model = format!("variables {variables}; claim {claim};").parse().unwrap();
    solver(&model).max_nodes(3000).prove().unwrap().verdict()
}

const TOUCHING: [(&str, &str, &str); 7] = [
    ("x", "1 - x^2/2 + x^4/24", "cos(x)"),
    ("x in [0,oo]", "ln(1 + x)", "2*x/(2 + x)"),
    ("x in [0.01,5]", "x*ln(x)", "-1/exp(1)"),
    ("x in [0,3]", "sqrt(2)", "sin(x + 0.3) + cos(x + 0.3)"),
    ("x; y", "exp(x) + exp(y)", "2 + x + y"),
    ("x in [0.1,3]; y in [0.1,3]", "x*ln(x/y)", "x - y"),
    ("x in [0,3]; y in [0,3]", "3*sqrt(3)/2", "sin(x) + sin(y) + sin(x + y)"),
];

#[test]
fn an_inequality_is_proven_where_it_touches() {
    for (variables, greater, lesser) in TOUCHING {
        assert_eq!(verdict(variables, &format!("{greater} >= {lesser}")), Verdict::Proven, "{greater}");
    }
}

#[test]
fn it_is_not_proven_to_be_strict() {
    for (variables, greater, lesser) in TOUCHING {
        let model: Model = format!("variables {variables}; claim {greater} > {lesser};").parse().unwrap();
        assert_ne!(solver(&model).max_nodes(300).prove().unwrap().verdict(), Verdict::Proven, "{greater}");
    }
}

#[test]
fn an_empty_region_has_no_box() {
    has_roots("x", "exp(x - 2) < x - 1", &[]);
}
