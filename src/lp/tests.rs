//! The simplex and its certificates, against the vertices of polygons.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::simplex::LEAST_PROGRESS;
use super::*;
use crate::domain::{Empty, F64, IntervalDomain, Tools};
use crate::work::{Cancel, Meter};

/// Both columns span `[-SIDE, SIDE]`.
const SIDE: i32 = 10;

/// `a x + b y <= c`.
type HalfPlane = [i32; 3];

fn polygon(half_planes: &[HalfPlane]) -> Result<Polytope, Empty> {
    let mut polytope = Polytope::default();
    polytope.reset([F64::new((-SIDE).into(), SIDE.into()); 2].into_iter());
    for &[a, b, c] in half_planes {
        let terms = [a, b].map(|coefficient| F64::point(coefficient.into())).into_iter().enumerate();
        polytope.add_row(terms, F64::new(f64::NEG_INFINITY, c.into()))?;
    }
    Ok(polytope)
}

/// The range of each column, by optimising and certifying its ends one after another from one basis.
fn extents<S: LpSolver>(program: &mut LinearProgram<S>, polytope: Polytope) -> Result<Vec<F64>, Empty> {
    let meter = &mut Meter::new();
    program.polytope = polytope;
    program.load(meter);
    for column in 0..program.polytope.columns().len() {
        for end in End::BOTH {
            assert_ne!(program.optimize(column, end, meter), Solved::Unfinished);
            if let Some(range) = program.certify(column, meter)? {
                program.narrow(column, &range);
            }
        }
    }
    Ok(program.polytope.columns().to_vec())
}

/// Three terms, and the room below and above their sum at the point of ones. All numbers are in tenths.
type PlantedRow = ([(usize, i32); 3], [i32; 2]);

fn planted(rows: &[PlantedRow], range: F64) -> Polytope {
    let tenths = |n: i32| F64::point(n.into()) / F64::point(10.0);
    let mut polytope = Polytope::new([range; 8]);
    polytope.keeps_unbounded = true;
    polytope.add_row((0..8).map(|column| (column, tenths(1))), tenths(40).and_below()).unwrap();
    for (terms, [below, above]) in rows {
        let sum: i32 = terms.iter().map(|term| term.1).sum();
        let range = tenths(sum - below).hull(&tenths(sum + above));
        polytope.add_row(terms.map(|(column, c)| (column, tenths(c))), range).unwrap();
    }
    polytope
}

/// The crossings of two edges that lie in all half-planes, by Cramer's rule in integers.
fn vertices(half_planes: &[HalfPlane]) -> Vec<[f64; 2]> {
    let all = [half_planes, &[[1, 0, SIDE], [-1, 0, SIDE], [0, 1, SIDE], [0, -1, SIDE]]].concat();
    let mut vertices = vec![];
    for [a, b, c] in &all {
        for [d, e, f] in &all {
            let determinant = a * e - b * d;
            let [x, y] = [c * e - b * f, a * f - c * d];
            if determinant > 0 && all.iter().all(|[p, q, r]| p * x + q * y <= r * determinant) {
                vertices.push([x, y].map(|numerator| f64::from(numerator) / f64::from(determinant)));
            }
        }
    }
    vertices
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 500, rng_seed: RngSeed::Fixed(1947), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn the_extents_are_those_of_the_vertices(half_planes in prop::collection::vec([-4..5, -4..5, -12..25], 1..7), is_sparse: bool) {
        let vertices = vertices(&half_planes);
        let found = polygon(&half_planes).and_then(|polytope| match is_sparse {
            true => extents(&mut LinearProgram::new(SparseSimplex::new()), polytope),
            false => extents(&mut LinearProgram::new(Simplex::default()), polytope),
        });
        let Ok(extents) = found else {
            prop_assert!(vertices.is_empty(), "{vertices:?} are lost");
            return Ok(());
        };
        prop_assert!(!vertices.is_empty(), "an empty polygon is not refuted");
        for (column, extent) in extents.iter().enumerate() {
            let hull = vertices.iter().map(|vertex| F64::point(vertex[column])).reduce(|a, b| a.hull(&b)).unwrap();
            let slack = LEAST_PROGRESS * f64::from(SIDE) * 1.01;
            prop_assert!(hull.is_subset(extent) && extent.is_subset(&(hull + F64::new(-slack, slack))), "{extent} for {hull}");
        }
    }

    /// The first row keeps each column below 40, so the sparse solver needs no upper ends. It starts each polytope from
    /// the basis of another.
    #[test]
    fn the_sparse_solver_agrees_with_the_dense_one(
        rows in prop::collection::vec((prop::array::uniform3((0..8_usize, -30..30)), [0..3, 0..9]), 2..12),
    ) {
        let mut sparse = LinearProgram::new(SparseSimplex::new());
        for rows in [&rows[1..], &rows[..rows.len() - 1]] {
            let theirs = extents(&mut LinearProgram::new(Simplex::default()), planted(rows, F64::new(0.0, 41.0))).unwrap();
            let ours = extents(&mut sparse, planted(rows, F64::new(0.0, f64::INFINITY))).unwrap();
            for (ours, theirs) in ours.iter().zip(theirs) {
                prop_assert!(ours.contains(&1.0) && ours.is_subset(&(theirs + F64::new(-1e-4, 1e-4))), "{ours} for {theirs}");
            }
        }
    }

    #[test]
    fn any_multipliers_give_a_true_bound(
        half_planes in prop::collection::vec([-4..5, -4..5, 0..25], 1..7),
        multipliers in prop::array::uniform6(prop_oneof![4 => -3.0..3.0, 1 => any::<f64>()]),
    ) {
        let mut polytope = polygon(&half_planes).unwrap();
        let rows = polytope.rows().len();
        let range = polytope.certify(multipliers.into_iter().enumerate().take(rows), 0, &mut Meter::new()).unwrap();
        prop_assert!(vertices(&half_planes).iter().all(|[x, _]| range.contains(x)), "{range}");
    }
}

#[test]
fn each_solver_stops_when_told_to() {
    stops_when_told_to(LinearProgram::new(Simplex::default()));
    stops_when_told_to(LinearProgram::new(SparseSimplex::new()));
}

fn stops_when_told_to<S: LpSolver>(mut program: LinearProgram<S>) {
    program.polytope = polygon(&[[1, 1, 0], [1, -1, 0]]).unwrap();
    program.load(&mut Meter::new());
    let cancel = Cancel::new();
    cancel.cancel();
    assert_eq!(program.optimize(0, End::Upper, &mut Meter::new().with_cancel(cancel)), Solved::Unfinished);
    assert_eq!(program.optimize(0, End::Upper, &mut Meter::new()), Solved::Optimal);
    // The greatest x is 0, one radius from its end.
    assert!((program.progress(0, End::Upper) - 1.0).abs() < 1e-9);
}
