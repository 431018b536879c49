//! Known inequalities are proven, false ones are not, and the check rejects each kind of wrong proof.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::proof::{Lemma, Product};
use super::*;
use crate::algebra::polynomial::Polynomial;
use crate::algebra::semialgebraic::Semialgebraic;
use crate::work::Meter;

fn budget(limit: u64) -> Budget<'static> {
    Budget::new(limit, Box::leak(Box::default()))
}

fn polynomial(text: &str) -> Polynomial {
    let model = format!("variables a; b; c; x; y; z; constraints {text} = 0; end").parse().unwrap();
    Semialgebraic::new(&model, &mut Budget::unlimited(&mut Meter::new())).unwrap().equations.remove(0)
}

fn facts(text: &str) -> Vec<Fact> {
    let fact = |text: &str| {
        let relations = [(">=", Sign::NonNegative), (">", Sign::Positive), ("=", Sign::Zero)];
        let (relation, sign) = relations.into_iter().find(|(relation, _)| text.contains(relation)).unwrap();
        let (left, right) = text.split_once(relation).unwrap();
        Fact { polynomial: polynomial(&format!("({left}) - ({right})")), sign }
    };
    text.split(';').map(fact).collect()
}

#[test]
fn one_identity_proves_the_classical_inequalities() {
    for text in [
        "2*x*y > x^2 + y^2",
        "x >= 0; y >= 0; z >= 0; 3*x*y*z > x^3 + y^3 + z^3",
        "4*a*b*x*y > a^4 + b^4 + x^4 + y^4",
        "(a*x + b*y + c*z)^2 > (a^2 + b^2 + c^2)*(x^2 + y^2 + z^2)",
        // Motzkin's polynomial is no sum of squares.
        "3*x^2*y^2 > x^4*y^2 + x^2*y^4 + 1",
        // Vasile Cîrtoaje's, which touches at irrational points.
        "3*(a^3*b + b^3*c + c^3*a) > (a^2 + b^2 + c^2)^2",
        "x^2 + y^2 + z^2 = 3; x + y + z > 3",
        "0 > (x - 1)^6 + (y - x)^4",
        "0 > (1.2345*x - 0.777*y)^2 + (0.31*y - z)^2",
        "x >= 290; 310 >= x; y >= 2; 3 >= y; (x - 300)*((y - 2.5)^2 - x + 300) - 20*(y - 2.5)^2 > 0",
        "1 >= 2*(a^2 + b^2 + c^2); a*(b*c - a) + b*(a^2 - 2*b - c^3) + c*(0.3*a - c) > 0",
    ] {
        let (facts, budget) = (facts(text), &mut budget(1 << 24));
        let identity = Prover::new(&facts).contradiction(usize::MAX, budget).unwrap().expect(text);
        assert!(Refutation::from(identity).refutes(&facts, budget).unwrap(), "{text}");
    }
}

#[test]
fn lemmas_prove_what_one_identity_does_not() {
    for text in [
        // Schur's inequality of degree 5, by cones.
        "x >= 0; y >= 0; z >= 0; 0 > x^3*(x - y)*(x - z) + y^3*(y - x)*(y - z) + z^3*(z - x)*(z - y)",
        // Motzkin's form, whose multiplier vanishes at the origin.
        "3*x^2*y^2*z^2 > x^4*y^2 + x^2*y^4 + z^6",
        // Nesbitt's inequality, with quotients and with reciprocals.
        "a > 0; b > 0; c > 0; x*(b + c) = a; y*(a + c) = b; z*(a + b) = c; 3/2 > x + y + z",
        "a >= 0; b >= 0; c >= 0; x*(b + c) = 1; y*(a + c) = 1; z*(a + b) = 1; 3/2 > a*x + b*y + c*z",
        // Denominators of either sign, and a negative one.
        "x*a = 1; 2 > a^2 + x^2",
        "a^2 > 0; x*a = b; 2*b > a^2 + x^2",
        "0 > a; x*a = 1; a + x > -2",
        "a >= 0; b >= 0; c >= 0; x^3 = a*b*c; 3*x > a + b + c",
    ] {
        assert!(refute(&facts(text), &mut budget(1 << 24)).is_ok(), "{text}");
    }
}

#[test]
fn what_just_has_a_solution_is_not_refuted() {
    for text in [
        "2*x*y >= x^2 + y^2",
        "2.000000000000000001*x*y > x^2 + y^2",
        "3*x^2*y^2 + 1e-30 > x^4*y^2 + x^2*y^4 + 1",
        "a > 0; b > 0; c > 0; x*(b + c) = a; y*(a + c) = b; z*(a + b) = c; 3/2 >= x + y + z",
        "x*a = 1; 2 > a + x",
        "x*a = b; x > 1; 0 >= a^2 + b^2",
    ] {
        assert!(refute(&facts(text), &mut budget(1 << 21)).is_err(), "{text}");
    }
}

#[test]
fn the_check_rejects_each_kind_of_wrong_proof() {
    let product = |weight: i64, root: &str, factors: &[usize]| Product {
        weight: weight.into(),
        root: polynomial(root),
        factors: factors.to_vec(),
    };
    let identity = |products: &[Product]| Identity { products: products.to_vec(), multiples: vec![] };
    let refutes = |text: &str, lemmas: &[Lemma], contradiction: &Identity| {
        let refutation = Refutation { lemmas: lemmas.to_vec(), contradiction: contradiction.clone() };
        refutation.refutes(&facts(text), &mut budget(1 << 20)).unwrap()
    };
    let square = identity(&[Product::of(vec![0]), product(1, "x - y", &[])]);
    assert!(refutes("2*x*y > x^2 + y^2", &[], &square));
    assert!(!refutes("2*x*y >= x^2 + y^2", &[], &square));
    assert!(!refutes("3*x*y > x^2 + y^2", &[], &square));
    assert!(!refutes("x^2 > 0", &[], &identity(&[Product::of(vec![0]), product(-1, "x", &[])])));

    let by_equation =
        Identity { products: vec![Product::of(vec![0])], multiples: vec![(1, Polynomial::integer(-1))] };
    assert!(refutes("x > 0; x = 0", &[], &by_equation));
    assert!(!refutes("x > 0; x >= 0", &[], &by_equation));

    // `x y + y (-x) = 0` shows that `x` vanishes only if `y` is positive.
    let vanishing =
        [Lemma::Vanishing(identity(&[Product::of(vec![0, 1]), Product::of(vec![1, 2])]), vec![0])];
    let by_lemma = Identity { products: vec![Product::of(vec![3])], multiples: vec![(4, polynomial("-z"))] };
    assert!(refutes("x >= 0; y > 0; -x >= 0; x*z > 0", &vanishing, &by_lemma));
    assert!(!refutes("x >= 0; y >= 0; -x >= 0; x*z > 0", &vanishing, &by_lemma));

    // `x >= 0` gives itself, but not `x > 0`.
    let indirect = |claim: &str| {
        let opposite = identity(&[Product::of(vec![0]), Product::of(vec![2])]);
        [Lemma::Indirect(facts(claim).remove(0), opposite.into())]
    };
    let opposite = identity(&[Product::of(vec![1]), Product::of(vec![2])]);
    assert!(refutes("x >= 0; -x > 0", &indirect("x >= 0"), &opposite));
    assert!(!refutes("x >= 0; -x >= 0", &indirect("x > 0"), &opposite));
}

/// A polynomial of degree 2 that vanishes at `(x, y) = (p, q)`.
fn through([p, q]: [i8; 2], c: [i8; 5]) -> String {
    let (u, v) = (format!("(x - ({p}))"), format!("(y - ({q}))"));
    format!("(({})*{u} + ({})*{v} + ({})*{u}^2 + ({})*{u}*{v} + ({})*{v}^2)", c[0], c[1], c[2], c[3], c[4])
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 12, rng_seed: RngSeed::Fixed(1974), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_sum_of_squares_that_touches_is_found_and_keeps_its_zero(
        point in prop::array::uniform2(-2..3_i8),
        rows in prop::array::uniform7(prop::array::uniform5(-3..4_i8)),
    ) {
        let sum = rows.map(|c| format!("{}^2", through(point, c))).join(" + ");
        let is_refuted = |text: String| refute(&facts(&text), &mut budget(1 << 19)).is_ok();
        let (below, at) = (format!("0 > {sum}"), format!("0 >= {sum}; {} = 0", through(point, rows[0])));
        prop_assert!(is_refuted(below));
        prop_assert!(!is_refuted(at));
    }
}
