//! The simplex and its certificates, against the vertices of polygons.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::simplex::LEAST_PROGRESS;
use super::*;
use crate::domain::{Empty, F64, IntervalDomain};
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

/// The range of each column, by optimising and certifying its ends one after another from one tableau.
fn extents(half_planes: &[HalfPlane]) -> Result<Vec<F64>, Empty> {
    let meter = &mut Meter::new();
    let mut program = loaded(polygon(half_planes)?);
    for column in 0..2 {
        for end in End::BOTH {
            assert_ne!(program.optimize(column, end, meter), Solved::Unfinished);
            if let Some(range) = program.certify(column, meter)? {
                program.narrow(column, &range);
            }
        }
    }
    Ok(program.polytope.columns().to_vec())
}

fn loaded(polytope: Polytope) -> LinearProgram {
    let mut program = LinearProgram::new(Simplex::default());
    program.polytope = polytope;
    program.load(&mut Meter::new());
    program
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
    fn the_extents_are_those_of_the_vertices(half_planes in prop::collection::vec([-4..5, -4..5, -12..25], 1..7)) {
        let vertices = vertices(&half_planes);
        let Ok(extents) = extents(&half_planes) else {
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
fn it_stops_when_told_to() {
    let mut program = loaded(polygon(&[[1, 1, 0], [1, -1, 0]]).unwrap());
    let cancel = Cancel::new();
    cancel.cancel();
    assert_eq!(program.optimize(0, End::Upper, &mut Meter::new().with_cancel(cancel)), Solved::Unfinished);
    assert_eq!(program.optimize(0, End::Upper, &mut Meter::new()), Solved::Optimal);
    // The greatest x is 0, one radius from its end.
    assert!((program.progress(0, End::Upper) - 1.0).abs() < 1e-9);
}
