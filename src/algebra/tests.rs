//! Each step against facts that are known without it.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_integer::Integer;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::real_root::isolate;
use super::univariate::Univariate;
use super::{Budget, Elimination, GaveUp, RealSolutions, integer};
use crate::domain::Rational;
use crate::model::Model;
use crate::work::Meter;

fn plenty() -> Budget<'static> {
    Budget::new(1 << 28, Box::leak(Box::default()))
}

fn model(variables: &str, constraints: &str) -> Model {
    format!("variables {variables}; constraints {constraints}; end").parse().unwrap()
}

fn solve(variables: &str, constraints: &str) -> Result<RealSolutions, GaveUp> {
    Elimination::new(&model(variables, constraints), &mut plenty())?.solve(&mut plenty())
}

/// The product of the `7 t - root`.
fn with_roots<'a>(roots: impl IntoIterator<Item = &'a i64>) -> Univariate {
    let factor = |root: &i64| Univariate::new(vec![BigInt::from(-root), 7.into()]);
    roots
        .into_iter()
        .fold(Univariate::new(vec![1.into()]), |p, root| p.times(&factor(root), &mut plenty()).unwrap())
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 200, rng_seed: RngSeed::Fixed(1976), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn the_gcd_is_euclids(words in prop::array::uniform3(prop::collection::vec(any::<u8>(), 0..60))) {
        let [a, b, common] = words.map(|bytes| BigInt::from_signed_bytes_le(&bytes));
        let [a, b] = [a, b].map(|n| n * &common);
        prop_assert_eq!(integer::gcd(&a, &b, &mut plenty()).unwrap(), a.gcd(&b));
    }

    #[test]
    fn each_real_root_is_isolated_and_kept(roots in prop::collection::btree_set(-60..60_i64, 1..8)) {
        // t^2 + t + 1 has no real root.
        let p = with_roots(&roots).times(&Univariate::new(vec![1.into(); 3]), &mut plenty()).unwrap();
        let mut isolated = isolate(&p, &mut plenty()).unwrap();
        prop_assert_eq!(isolated.len(), roots.len());
        for _ in 0..6 {
            isolated.iter_mut().for_each(|root| root.refine(&p, &mut plenty()).unwrap());
            for root in roots.iter().map(|&root| Rational::from_parts(root.into(), 7.into())) {
                prop_assert_eq!(isolated.iter().filter(|own| own.may_lie_in(&root, &root)).count(), 1);
            }
        }
    }

    #[test]
    fn the_gcd_of_polynomials_has_the_common_roots(
        roots in prop::array::uniform2(prop::collection::btree_set(-6..6_i64, 0..7)),
    ) {
        let gcd = with_roots(&roots[0]).gcd(&with_roots(&roots[1]), &mut plenty()).unwrap();
        let common = with_roots(roots[0].intersection(&roots[1])).primitive(&mut plenty()).unwrap();
        prop_assert_eq!(gcd.over(&common, &mut plenty()).unwrap().map(|unit| unit.degree()), Some(0));
    }
}

#[test]
fn the_symmetric_functions_give_each_permutation() {
    let mut solutions = solve("x; y; z", "x + y + z = 6; x*y + y*z + z*x = 11; x*y*z = 6").unwrap();
    let mut value = |solution, variable| {
        (1..=3)
            .find(|&k| solutions.compare(solution, variable, &k.into(), &mut plenty()) == Ok(Ordering::Equal))
    };
    let mut points: Vec<_> =
        (0..6).map(|solution| [0, 1, 2].map(|variable| value(solution, variable).unwrap())).collect();
    points.sort_unstable();
    assert_eq!(points, [[1, 2, 3], [1, 3, 2], [2, 1, 3], [2, 3, 1], [3, 1, 2], [3, 2, 1]]);
    assert_eq!(solutions.len(), 6);
}

#[test]
fn a_root_is_singular_where_the_curves_touch() {
    // The parabola touches the circle at its vertex, and crosses it twice.
    let mut solutions = solve("x; y", "x^2 + y^2 = 1; y = x^2 - 1").unwrap();
    assert_eq!(solutions.len(), 3);
    for solution in 0..3 {
        let is_vertex = solutions.compare(solution, 0, &0.into(), &mut plenty()) == Ok(Ordering::Equal);
        assert_eq!(solutions.is_singular(solution), is_vertex);
    }
}

#[test]
fn an_undefined_point_is_no_solution() {
    let count = |constraints| solve("x", constraints).unwrap().len();
    assert_eq!(["x^2/x = 0", "x + 0*sqrt(x) = -1", "x^(1/3) = -2", "x^(-1/2)*x = 0"].map(count), [0; 4]);
    assert_eq!(["cbrt(x) = -2", "hypot(x, 3) = 5", "hypot(x, 3) = -5"].map(count), [1, 2, 0]);
    assert_eq!(["x^0 = x + 1", "x^(2/3) = 0", "sign(x) = x/2", "min(x, -x) = -1"].map(count), [1, 1, 3, 2]);
}

#[test]
fn it_gives_up_on_what_it_cannot_list() {
    assert_eq!(solve("x; y", "x*y = 0; x*(y - 1) = 0").err(), Some(GaveUp::ForGood));
    assert_eq!(solve("x", "x = 1; sin(x) = 1/2").err(), Some(GaveUp::ForGood));
    assert!(!solve("x in [0,pi]", "x^2 = 10").unwrap().is_whole());
}

#[test]
fn it_goes_on_where_its_budget_ran_out() {
    let model = model("x; y; z", "x^2 + y + z = 1; x + y^2 + z = 1; x + y + z^2 = 1");
    let mut elimination = Elimination::new(&model, &mut plenty()).unwrap();
    let mut attempts = (0..).map(|k| elimination.solve(&mut Budget::new(50 * k * k, &mut Meter::new())));
    assert_eq!(attempts.next().unwrap().err(), Some(GaveUp::ForNow));
    // Cox, Little and O'Shea, chapter 3: the three unit vectors, and x = y = z = -1 + sqrt(2) or -1 - sqrt(2).
    assert_eq!(
        attempts.find(|attempt| attempt.as_ref().err() != Some(&GaveUp::ForNow)).unwrap().unwrap().len(),
        5
    );
}
