use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::{RngSeed, TestRunner};

use super::Homotopy;
use crate::algebra::{Budget, Elimination};
use crate::domain::{F64, IntervalDomain, Tools, reals};
use crate::prove::{enclose, lies_in, overlap};
use crate::{Expr, Model, System};

/// All real roots, if it can tell.
fn roots(model: &Model, bound: Option<usize>) -> Option<Vec<Vec<F64>>> {
    let meter = &mut crate::work::Meter::new();
    let budget = &mut Budget::new(1 << 28, meter);
    let mut homotopy = Homotopy::new(Elimination::new(model, budget).ok()?.square(budget).ok()??)?;
    while !homotopy.has_all_roots(bound) {
        homotopy.advance(budget).ok()?;
    }
    Some(homotopy.real_roots(&vec![reals(); model.names().len()]).collect())
}

fn model(constraints: &str) -> Model {
    format!("variables x; y; constraints {constraints} end").parse().unwrap()
}

#[test]
fn it_counts_the_roots_that_are_not_real() {
    let found = roots(&model("x^4 = 16; y^3 = x^3;"), None).unwrap();
    assert_eq!(found.len(), 2);
    for value in [-2.0, 2.0] {
        assert!(found.iter().any(|root| lies_in(&[F64::point(value); 2], root)));
    }
    assert_eq!(roots(&model("x^2 + y^2 = -1; x = 2*y;"), None), Some(vec![]));
}

#[test]
fn roots_on_the_axes_are_among_them() {
    assert_eq!(roots(&model("x^2 = x; y^3 = y;"), None).unwrap().len(), 6);
}

#[test]
fn a_curve_or_a_multiple_root_gets_no_answer() {
    for constraints in [
        "(x - 1)*(x - 2) = 0; (x - 1)*(y - 3) = 0;",
        "x*(x - 1) = 0; x*(y - 1) = 0;",
        "x*y = 1; 2*x*y = 2;",
        "x = 1; x^2 = 1;",
        "x^2 + y^2 = 1; y = 1;",
    ] {
        assert_eq!(roots(&model(constraints), None), None, "{constraints}");
    }
}

#[test]
fn a_bound_from_algebra_makes_up_for_roots_at_infinity() {
    // Two circles meet twice, and the mixed volume is four.
    let circles = model("x^2 + y^2 = 25; (x - 6)^2 + y^2 = 25;");
    assert_eq!(roots(&circles, None), None);
    let found = roots(&circles, Some(2)).unwrap();
    for y in [-4.0, 4.0] {
        assert!(found.iter().any(|root| lies_in(&[3.0, y].map(F64::point), root)));
    }
}

#[test]
fn a_surplus_system_gets_the_roots_of_a_square_part() {
    // The second equation repeats the first, and the last keeps one root of four.
    let surplus = model("x^2 = 1; 2*x^2 = 2; y^2 + x = 5; x^3*y^3 = 8;");
    for bound in [None, Some(1)] {
        let found = roots(&surplus, bound).unwrap();
        assert_eq!(found.len(), 4);
        assert!(found.iter().any(|root| lies_in(&[1.0, 2.0].map(F64::point), root)));
    }
}

#[test]
fn ill_conditioned_roots_get_narrow_boxes() {
    let factors: Vec<_> = (1..=12).map(|k| format!("(10*x - {k})")).collect();
    let found = roots(&model(&format!("{} = 0; y = 1;", factors.join("*"))), None).unwrap();
    assert_eq!(found.len(), 12);
    for k in 1..=12 {
        let tenths = F64::point(k.into()) / F64::point(10.0);
        assert!(found.iter().any(|root| root[0].meets(&tenths) && root[0].width() < 1e-14));
    }
}

#[test]
fn a_name_for_a_product_is_left_to_the_search() {
    let text = "variables x; y; p; constraints 3*p = 2*x*y; x + y = 5; p^2 = 16; end";
    let found = roots(&text.parse().unwrap(), None).unwrap();
    assert_eq!(found.len(), 4);
    for point in [[2.0, 3.0, 4.0], [3.0, 2.0, 4.0], [6.0, -1.0, -4.0], [-1.0, 6.0, -4.0]] {
        assert!(found.iter().any(|root| lies_in(&point.map(F64::point), root)));
    }
}

#[test]
fn a_variable_under_a_square_root_is_enclosed() {
    let found = roots(&model("sqrt(x) + sqrt(y) = 5; sqrt(x)*sqrt(y) = 6;"), None).unwrap();
    assert!(found.iter().flatten().all(|side| side.width() < 1e-9));
    for point in [[4.0, 9.0], [9.0, 4.0]] {
        assert!(found.iter().any(|root| lies_in(&point.map(F64::point), root)));
    }
}

/// Small coefficients and few terms, so that many of the systems are degenerate.
#[test]
fn each_answer_is_that_of_exact_algebra() {
    let systems = vec(vec((prop::array::uniform3(0..3), -3..4), 2..6), 3);
    let config = ProptestConfig {
        cases: 300,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    };
    let answers = std::cell::Cell::new(0);
    let check = |rows: Vec<Vec<([i32; 3], i32)>>| {
        let mut model = Model::new();
        let x = ["x", "y", "z"].map(|name| Expr::from(model.var(name, ..)));
        for (row, constant) in rows.iter().zip([1, rows[1][0].1, rows[2][0].1]) {
            let power =
                |exponents: &[i32; 3]| x.iter().zip(exponents).map(|(x, &e)| x.powi(e)).product::<Expr>();
            model.require(
                row[1..].iter().map(|(exponents, c)| power(exponents) * *c).sum::<Expr>().eq(constant),
            );
        }
        let Some(found) = roots(&model, None) else { return Ok(()) };
        answers.set(answers.get() + 1);
        let meter = &mut crate::work::Meter::new();
        let budget = &mut Budget::unlimited(meter);
        let mut exact = Elimination::new(&model, budget).and_then(|mut all| all.solve(budget)).unwrap();
        prop_assert_eq!(exact.len(), found.len());
        let system = System::<F64>::new(&model).unwrap();
        for solution in 0..exact.len() {
            let root = enclose(&mut exact, solution, &system, budget).unwrap();
            prop_assert!(found.iter().any(|found| overlap(found, &root)));
        }
        Ok(())
    };
    TestRunner::new(config).run(&systems, check).unwrap();
    assert!(answers.get() > 60, "only {} answers", answers.get());
}
