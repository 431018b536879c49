//! Each step against facts that are known without it.

use std::cmp::Ordering;
use std::collections::BTreeSet;

use num_bigint::BigInt;
use num_integer::Integer;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::ball::Ball;
use super::modular::{Field, Lift};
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
                prop_assert_eq!(isolated.iter().map(|own| own.ends()).filter(|[lo, hi]| *lo <= root && root <= *hi).count(), 1);
            }
        }
    }

    #[test]
    fn a_rounded_value_has_the_bits_that_it_claims(
        coefficients in prop::collection::vec((-99..99_i64, 0..200_u8), 0..40),
        lo: i64,
        width in 1..1000_u64,
        shift in 0..90_u64,
    ) {
        let h = Univariate::new(coefficients.iter().map(|&(c, twos)| BigInt::from(c) << twos).collect());
        let [lo, hi] = [BigInt::from(lo), BigInt::from(lo) + width];
        let over = Ball::over(&h, &lo, &hi, shift, &mut plenty()).unwrap();
        for x in [&lo, &hi] {
            let exact = h.scaled_value(x, shift, h.degree(), &mut plenty()).unwrap();
            let at = Ball::at(&h, x, shift, 30, &mut plenty()).unwrap();
            prop_assert!(at.has_bits(30));
            for ball in [&over, &at] {
                let scale = ball.exponent + (shift as usize * h.degree()) as i64;
                let centre = &ball.centre << scale.max(0);
                let error = (&exact << (-scale).max(0)) - &centre;
                if let Some(bits) = (0..200).rfind(|&bits| ball.has_bits(bits)) {
                    prop_assert!(error.magnitude() << bits <= *centre.magnitude());
                }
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

/// The product of the first primes that are used.
fn first_primes(count: usize) -> BigInt {
    Field::FIRST.and_smaller().take(count).map(|field| BigInt::from(field.prime())).product()
}

/// The number of real solutions and of the singular ones, where `P` stands for a multiple of the first primes.
fn counts_with_unlucky_primes(primes: usize, variables: &str, constraints: &str) -> (usize, usize) {
    let constraints = constraints.replace('P', &first_primes(primes).to_string());
    let solutions = solve(variables, &constraints).unwrap_or_else(|why| panic!("{constraints}: {why:?}"));
    (solutions.len(), (0..solutions.len()).filter(|&solution| solutions.is_singular(solution)).count())
}

#[test]
fn a_root_that_a_prime_sends_to_infinity_is_not_lost() {
    for primes in 1..=3 {
        let count = |variables, constraints| counts_with_unlucky_primes(primes, variables, constraints).0;
        assert_eq!(count("x", "P*x = 1"), 1);
        assert_eq!(count("x", "P*x^2 + x = 1"), 2);
        // No leading coefficient shows it: the lines are parallel modulo the primes.
        assert_eq!(count("x; y", "x + y = 1; x + (1 + P)*y = 2"), 1);
        assert_eq!(count("x; y", "x + y = 1; x + (1 + P)*y = 2; 2*x + (2 + P)*y = 3"), 1);
        // y = 1/x, and P x^2 + x = 1.
        assert_eq!(count("x; y", "x*y = 1; x^2*y + P*x^2 = 1"), 2);
        // The line is parallel to an asymptote modulo the primes, and then meets the hyperbola once.
        assert_eq!(count("x; y", "x^2 - y^2 = 1; x = (1 + P)*y + 2"), 2);
    }
}

#[test]
fn a_root_that_only_a_prime_sees_is_not_claimed() {
    for primes in 1..=3 {
        let count = |variables, constraints| counts_with_unlucky_primes(primes, variables, constraints).0;
        assert_eq!(count("x", "x = 1; x = 1 + P"), 0);
        assert_eq!(count("x; y", "x^2 = 2; y^2 = 3; x^2*y^2 = 6 + P"), 0);
        assert_eq!(count("x", "(x - 1)*(x - 2) = 0; (x - 1)*(x - 2 - P) = 0"), 1);
    }
}

#[test]
fn roots_that_a_prime_merges_stay_apart() {
    for primes in 1..=3 {
        let counts = |variables, constraints| counts_with_unlucky_primes(primes, variables, constraints);
        assert_eq!(counts("x", "x*(x - P) = 0"), (2, 0));
        assert_eq!(counts("x", "x^2 + P = 0"), (0, 0));
        assert_eq!(counts("x; y", "x^2 + y^2 = 1 + P; y = 1"), (2, 0));
        assert_eq!(counts("x", "x^2*(x - P) = 0"), (2, 1));
        assert_eq!(counts("x; y", "x*(x - P) = 0; (y - 1)^2*(y - 2) = 0"), (4, 2));
    }
}

#[test]
fn a_curve_that_a_prime_hides_gets_no_answer() {
    // Modulo the prime the common factor is 1, and the only root is the origin.
    let line = format!("({}*x + 1)", first_primes(1));
    assert_eq!(solve("x; y", &format!("{line}*x = 0; {line}*y = 0")).err(), Some(GaveUp::ForGood));
    let (a, b) = (format!("x + y + z + {line}"), "x + y + z");
    assert_eq!(solve("x; y; z", &format!("{a} = 0; {b} = 0")).err(), Some(GaveUp::ForGood));
}

#[test]
fn an_unlucky_prime_does_not_spoil_a_lift() {
    let (numerator, denominator) = (BigInt::from(3).pow(200), BigInt::from(7).pow(90));
    let image = |field: Field, _: &mut Budget<'_>| {
        let right = field.times(field.residue(&numerator), field.inverse(field.residue(&denominator)));
        Ok(Some(vec![if field.prime() == Field::FIRST.prime() { 5 } else { right }, 1]))
    };
    let check = |guess: &[BigInt], _: &mut Budget<'_>| {
        Ok((&guess[0] * &denominator == &guess[1] * &numerator).then_some(()))
    };
    assert_eq!(Lift::default().run(&image, check, &mut plenty()), Ok(Some(())));
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 60, rng_seed: RngSeed::Fixed(1999), failure_persistence: None, ..ProptestConfig::default() })]

    /// `u = x + y` and `v = x + (1 + k P) y` take given values, some of them twice. The values may meet modulo the first
    /// prime `P`, and for `k = 1` the coordinates do.
    #[test]
    fn a_grid_has_all_its_points_whatever_the_prime_makes_of_it(
        values in prop::array::uniform2(prop::collection::vec((-2..3_i64, 0..2_i64), 1..4)),
        is_skewed: bool,
        threads in 1..3_usize,
    ) {
        let p = i64::from(Field::FIRST.prime());
        let values = values.map(|values| values.iter().map(|(a, b)| a + b * p).collect::<Vec<_>>());
        let product = |form: &str, values: &[i64]| {
            values.iter().map(|value| format!("({form} - ({value}))")).collect::<Vec<_>>().join("*")
        };
        let u = product("x + y", &values[0]);
        let v = product(&format!("x + {}*y", if is_skewed { 1 + p } else { 2 }), &values[1]);
        let mut meter = Meter::new();
        meter.threads = threads;
        let budget = &mut Budget::new(1 << 28, &mut meter);
        let model = model("x; y", &format!("{u} = 0; {v} + (x - 3)*{u} = 0"));
        let solutions = Elimination::new(&model, budget).unwrap().solve(budget).unwrap();
        // Those that occur at most so often.
        let points = |most: usize| -> usize {
            let is_rare = |all: &[i64], value: i64| all.iter().filter(|&&other| other == value).count() <= most;
            values.iter().map(|all| all.iter().filter(|&&value| is_rare(all, value)).collect::<BTreeSet<_>>().len()).product()
        };
        prop_assert_eq!(solutions.len(), points(usize::MAX));
        prop_assert_eq!((0..solutions.len()).filter(|&solution| !solutions.is_singular(solution)).count(), points(1));
    }
}
