//! The Newton operator and its parts, on systems whose roots are known.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::comparison::Comparison;
use super::gauss_seidel::solve_row;
use super::*;
use crate::domain::{F64, Rational};
use crate::linalg::{DenseProduct, SparseSystem};
use crate::model::{Expr, Model};

/// What a step found, with one image for each unknown.
#[derive(Debug)]
struct Found {
    images: Vec<F64>,
    gaps: Vec<F64>,
    is_regular: bool,
    is_interior: bool,
}

/// One step on the model's domains.
fn step(model: &Model, matrix: Matrix) -> Option<Found> {
    let system = System::<F64>::new(model).unwrap();
    let mut operator = HansenSengupta::new(&system);
    let mut cx = Context::new(&system);
    let cell = system.cell();
    assert!(operator.choose_unknowns(cell.variables(), &mut cx));
    let step = operator.step(cell.variables(), matrix, &mut cx)?;
    let intervals = |list: &[(usize, F64)]| list.iter().map(|(_, interval)| *interval).collect();
    Some(Found {
        images: intervals(step.images),
        gaps: intervals(step.gaps),
        is_regular: step.is_regular,
        is_interior: step.is_interior,
    })
}

fn step_on(variables: &str, constraints: &str) -> Option<Found> {
    step(
        &format!("variables {variables}; constraints {constraints}; end").parse().unwrap(),
        Matrix::Derivatives,
    )
}

#[test]
fn a_row_is_solved_by_the_formula() {
    // [2, 4] d_0 + [-1, 1] [0, 2] + 6 = 0.
    let ranges = [F64::new(-3.0, 3.0), F64::new(0.0, 2.0)];
    let solved = solve_row(0, &[F64::new(2.0, 4.0), F64::new(-1.0, 1.0)], &F64::point(6.0), &ranges);
    assert_eq!((solved.hull, solved.pieces), (F64::new(-4.0, -1.0), None));
    // [-1, 2] d_0 = 2.
    let solved = solve_row(0, &[F64::new(-1.0, 2.0), F64::point(0.0)], &F64::point(-2.0), &ranges);
    assert_eq!(solved.pieces, Some([F64::new(-3.0, -2.0), F64::new(1.0, 3.0)]));
    // [-1, 2] d_0 = 0 leaves it free.
    let solved = solve_row(0, &[F64::new(-1.0, 2.0), F64::point(0.0)], &F64::point(0.0), &ranges);
    assert_eq!((solved.hull, solved.pieces), (ranges[0], None));
}

#[test]
fn in_one_variable_it_is_the_interval_newton_step() {
    // 1.5 - (1.5^2 - 2) / [2, 4].
    let found = step_on("x in [1,2]", "x^2 = 2").unwrap();
    assert!(
        (found.images[0].lo() - 1.375).abs() < 1e-15 && (found.images[0].hi() - 1.4375).abs() < 1e-15,
        "{found:?}"
    );
    assert!(found.is_interior && found.is_regular);
}

#[test]
fn two_roots_are_parted_by_a_gap_and_nothing_is_proven() {
    // 0.5 + 3.75 / [-5, 7] leaves out (-0.25, 0.5 + 3.75 / 7).
    let found = step_on("x in [-2.5,3.5]", "x^2 = 4").unwrap();
    let gap = found.gaps[0];
    assert!((gap.lo() + 0.25).abs() < 1e-15 && (gap.hi() - 0.5 - 3.75 / 7.0).abs() < 1e-15, "{found:?}");
    assert!(!found.is_interior && !found.is_regular);
}

#[test]
fn a_root_that_is_outside_or_double_is_not_proven() {
    let outside = step_on("x in [2,3]", "x^2 = 2").unwrap();
    assert!(outside.images[0].hi() < 2.0 && !outside.is_interior, "{outside:?}");
    let double = step_on("x in [-0.1,0.2]; y in [-0.1,0.2]", "y = x^2; y = 0").unwrap();
    assert!(double.images.iter().all(|image| image.contains(&0.0)) && !double.is_regular, "{double:?}");
}

#[test]
fn it_declines_where_the_mean_value_theorem_fails() {
    for equation in ["tan(x) = 0", "1/x = 1", "sqrt(x) = 1", "x + floor(x) = 1", "x + sign(x) = 1"] {
        assert!(step_on("x in [-1,2]", equation).is_none(), "{equation}");
    }
    assert!(step_on("x in [0,oo]", "x^2 + x = 2").is_none());
}

#[test]
fn an_image_holds_the_root_for_each_value_of_a_parameter() {
    // x has the larger derivative and is the unknown: x = (1 - p) / 4.
    let found = step_on("x in [-1,1]; p in [0,1]", "4*x + p = 1").unwrap();
    assert_eq!(found.images, [F64::new(0.0, 0.25)]);
    assert!(found.is_interior);
}

#[test]
fn only_a_regular_matrix_passes_for_an_h_matrix() {
    let is_h_matrix = |rows: [[F64; 2]; 2]| {
        let mut comparison = Comparison::default();
        comparison.reset(&[F64::new(0.0, 1.0); 2]);
        rows.iter().enumerate().for_each(|(i, row)| comparison.set_row(i, row));
        comparison.is_h_matrix()
    };
    // With ones on the diagonal, it is regular just if the product of the other two sizes is below 1.
    let with_sizes =
        |a: f64, b: f64| [[F64::point(1.0), F64::new(-a, a)], [F64::new(-b, b), F64::point(1.0)]];
    assert!(is_h_matrix(with_sizes(0.9, 0.9)));
    assert!(is_h_matrix(with_sizes(2.0, 0.1)), "other weights than equal ones are found");
    assert!(!is_h_matrix(with_sizes(1.0, 1.0)));
    assert!(!is_h_matrix(with_sizes(4.0, 0.25)));
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 40, rng_seed: RngSeed::Fixed(1981), failure_persistence: None, ..ProptestConfig::default() })]

    /// `M (x - r) + (x - r)^2 = 0` with a dominant diagonal, from one unknown to past the order of a dense product.
    #[test]
    fn a_planted_root_is_kept_and_proven(n in 1..14_usize, entries in prop::collection::vec(-3..4_i32, 169), thirds in prop::collection::vec(-9..9_i32, 13)) {
        let mut model = Model::new();
        let roots: Vec<_> = thirds[..n].iter().map(|&third| Expr::from(third) / 3).collect();
        let offsets: Vec<_> = (0..n).map(|j| {
            let near = f64::from(thirds[j]) / 3.0;
            model.var(format!("x{j}"), near - 0.05..=near + 0.1) - &roots[j]
        }).collect();
        for i in 0..n {
            let terms = (0..n).map(|j| &offsets[j] * if i == j { 50 } else { entries[i * n + j] });
            model.require(terms.fold(offsets[i].sqr(), |sum, term| sum + term).eq(0));
        }
        for matrix in [Matrix::Slopes, Matrix::Derivatives] {
            let found = step(&model, matrix).unwrap();
            prop_assert!(found.is_interior && found.images.len() == n, "{found:?}");
            for (image, &third) in found.images.iter().zip(&thirds) {
                let root = F64::point(third.into()) / F64::point(3.0);
                prop_assert!(root.is_subset(image) && image.width() < 0.01, "{image} for {root}");
            }
        }
    }

    #[test]
    fn a_dense_product_holds_the_exact_one(left in prop::array::uniform9(-1e3..1e3), right in prop::array::uniform9(-1.0..1.0)) {
        let intervals = right.map(F64::point);
        let product = DenseProduct::new(3, &left, intervals.iter().enumerate().map(|(at, entry)| (at / 3, at % 3, entry)));
        let exact = |x: f64| Rational::try_from(x).unwrap().0;
        for i in 0..3 {
            for (j, entry) in product.row::<F64>(i, ()).enumerate() {
                let sum = (0..3).map(|k| exact(left[3 * i + k]) * exact(right[3 * k + j])).sum();
                prop_assert!(exact(entry.lo()) <= sum && sum <= exact(entry.hi()) && entry.width() < 1e-10, "{entry}");
            }
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn elimination_encloses_a_planted_solution(
        rows in prop::collection::vec((prop::collection::btree_map(0..8_usize, -4..=4, 0..4), -9..=9), 8),
        radius in prop::sample::select(&[0.0, 1e-9, 0.01][..]),
        weight in 0..20,
    ) {
        // Whole numbers, so that `b = -A d` is exact. Row `i` has a further entry in column `3 i mod 8`.
        let d: Vec<_> = rows.iter().map(|row| f64::from(row.1)).collect();
        let row = |(i, (entries, _)): (usize, &(std::collections::BTreeMap<usize, i32>, i32))| {
            let mut entries = entries.clone();
            *entries.entry(3 * i % 8).or_default() += weight;
            let side: f64 = entries.iter().map(|(&j, &a)| -f64::from(a) * d[j]).sum();
            let widened = entries.into_iter().map(|(j, a)| (j, F64::new(f64::from(a), f64::from(a) + radius)));
            (widened.collect(), F64::point(side))
        };
        let system = System::<F64>::new(&"variables x; constraints end".parse().unwrap()).unwrap();
        let found = SparseSystem::new(rows.iter().enumerate().map(row)).solve(&mut Context::new(&system));
        // With a weight above 16, that entry dominates its row.
        prop_assert!(found.is_some() || weight <= 16);
        prop_assert!(found.iter().flatten().zip(&d).all(|(range, d)| range.contains(d)), "{found:?}");
    }
}
