//! Integer variables, with no bounds or with operators that rounding blurs.

use boxset::Model;
use boxset::search::Kind;

use crate::{has_roots, model, proves, solver};

#[test]
fn the_search_goes_outward() {
    let model = model("x; y", "integer(x); integer(y); x^2 - 2*y^2 = 1");
    let outcome = solver(&model).max_nodes(3000).solve().unwrap();
    for [x, y] in [[1.0, 0.0], [3.0, 2.0], [17.0, 12.0]] {
        proves(&outcome, &[x, y]);
        proves(&outcome, &[-x, -y]);
    }
}

#[test]
fn divisibility_refutes_what_no_search_could() {
    for equations in
        ["6*x + 9*y - 12*z = 10", "x = 2*y; x = 2*z + 1", "x^2 + y^2 = 4*z + 3", "x^3 + y^3 + z^3 = 13"]
    {
        has_roots("x; y; z", &format!("integer(x); integer(y); integer(z); {equations}"), &[]);
    }
}

#[test]
fn a_solution_modulo_each_number_is_not_refuted() {
    let model = model("x; y", "integer(x); integer(y); x^3/2 - (y + 1)^2*x/4 = -23");
    proves(&solver(&model).max_nodes(3000).solve().unwrap(), &[-4.0, 2.0]);
}

#[test]
fn remainders_are_combined() {
    let n = 123_456_789_012_i64;
    let remainders = [10_007, 10_009, 10_037].map(|m| format!("n % {m} = {}", n % m));
    has_roots("n in [0,1e12]", &format!("integer(n); {}", remainders.join("; ")), &[&[n as f64]]);
}

#[test]
fn an_integer_point_is_evaluated_exactly() {
    has_roots("n", "integer(n); 3^n = 3^40", &[&[40.0]]);
    has_roots("n", "integer(n); 3^n = 3^40 + 1", &[]);
    has_roots("n in [2,30]", "integer(n); integer(n^(1/3))", &[&[8.0], &[27.0]]);
    has_roots("n in [1,7]", "integer(n); sin(n*pi/3) = 0", &[&[3.0], &[6.0]]);
    has_roots("n in [1,70]", "integer(n); mod(2^n, 25) = 1", &[&[20.0], &[40.0], &[60.0]]);
    has_roots("n in [6,7]; y", "integer(n); y = mod(n^2, 7) + 0.5", &[&[6.0, 1.5], &[7.0, 0.5]]);
    // It is undefined at 7, where rounding leaves the divisor some room.
    has_roots("n in [7,8]", "integer(n); 0/(n/7 - 1) = 0", &[&[8.0]]);
}

#[test]
fn the_builder_has_a_remainder() {
    let mut model = Model::new();
    let x = model.var("x", -5..=5);
    model.require((x % -3).eq(-0.5));
    let outcome = solver(&model).solve().unwrap();
    assert_eq!(outcome.count(Kind::Solution), 3);
    [-3.5, -0.5, 2.5].iter().for_each(|&x| proves(&outcome, &[x]));
}

#[test]
fn a_model_may_still_have_the_name_mod() {
    has_roots("mod in [0,9]", "mod % 4 = 3.5; mod < 4", &[&[3.5]]);
}
