//! The volume of a union of boxes. Those of a formula's branches, or of a projection, may overlap.
//!
//! In any order of the boxes, `vol(B_1 u ... u B_n) = sum_i vol(B_i \ (B_1 u ... u B_(i-1)))`. The inner boxes come
//! first, so their terms add up to the volume of their own union.

use super::contacts::Tree;
use crate::domain::{F64, IntervalDomain};
use crate::prove::hull;
use crate::search::{Found, Kind};

/// The most earlier boxes that are taken out of one box. Past this limit or the next, its term is only bounded.
const MAX_OVERLAPS: usize = 256;
/// The most parts that one box is cut into.
const MAX_PARTS: usize = 256;

/// For each box: bounds on the volume of the solutions that lie in it, and in no box that is counted before it.
pub(super) fn shares<I: IntervalDomain>(boxes: &[Found<I>]) -> Vec<F64> {
    let volumes: Vec<_> = boxes.iter().map(|found| volume(found.bounds())).collect();
    // Large boxes go early, since each may meet many small ones.
    let rank = |at: usize| (boxes[at].kind() != Kind::Inner, -volumes[at].hi(), at);
    let mut earlier = vec![vec![]; boxes.len()];
    Tree::new(boxes.iter().map(Found::bounds)).for_each_overlap(|a, b| {
        let [first, second] = if rank(a) < rank(b) { [a, b] } else { [b, a] };
        if earlier[second].len() < MAX_OVERLAPS {
            earlier[second].push(first);
        }
    });
    let share = |(at, earlier): (usize, Vec<usize>)| {
        let mut is_exact = earlier.len() < MAX_OVERLAPS;
        let mut parts = vec![boxes[at].bounds().to_vec()];
        for other in earlier {
            if parts.len() >= MAX_PARTS {
                is_exact = false;
                break;
            }
            parts = parts.into_iter().flat_map(|part| difference(part, boxes[other].bounds())).collect();
        }
        let sum = parts.iter().fold(F64::point(0.0), |sum, part| sum + volume(part));
        if is_exact && boxes[at].kind() == Kind::Inner { sum } else { sum.hull(&F64::point(0.0)) }
    };
    earlier.into_iter().enumerate().map(share).collect()
}

/// Lowers the upper bound on a volume to that of the hull of its boxes.
pub(super) fn within_hull<'a, I: IntervalDomain>(
    bounds: F64,
    mut boxes: impl Iterator<Item = &'a [I]>,
) -> F64 {
    let Some(first) = boxes.next() else { return bounds };
    let all = boxes.fold(first.to_vec(), |all, x| hull(&all, x));
    F64::new(bounds.lo(), bounds.hi().min(volume(&all).hi()))
}

/// Boxes that share no volume, and whose union is `x \ hole` with its boundary.
fn difference<I: IntervalDomain>(mut x: Vec<I>, hole: &[I]) -> Vec<Vec<I>> {
    if !x.iter().zip(hole).all(|(x, hole)| x.lo() < hole.hi() && hole.lo() < x.hi()) {
        return vec![x];
    }
    let mut parts = vec![];
    for (axis, hole) in hole.iter().enumerate() {
        let side = x[axis].clone();
        for (lo, hi) in [(side.lo(), hole.lo()), (hole.hi(), side.hi())] {
            if lo < hi {
                x[axis] = I::new(lo, hi);
                parts.push(x.clone());
            }
        }
        x[axis] = side.intersect(hole);
    }
    parts
}

fn volume<I: IntervalDomain>(x: &[I]) -> F64 {
    let width = |x: &I| match x.is_bounded() {
        true => I::point(x.hi()).sub(&I::point(x.lo())).to_f64(),
        false => [f64::MAX, f64::INFINITY],
    };
    x.iter().map(width).fold(F64::point(1.0), |volume, [lo, hi]| volume * F64::new(lo, hi))
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;
    use crate::prove::LabelledBox;

    /// Whether it is inner, and the start and the length of each side, on a grid of 12 cells a side.
    type GridBox = (bool, [(u8, u8); 3]);

    fn cells<'a>(boxes: impl Iterator<Item = &'a GridBox> + Clone) -> f64 {
        let is_covered = |&cell: &u32| {
            let corner = [cell % 12, cell / 12 % 12, cell / 144].map(|at| at as u8);
            let holds = |(&(start, length), at): (&(u8, u8), u8)| (start..start + length).contains(&at);
            boxes.clone().any(|(_, sides)| sides.iter().zip(corner).all(holds))
        };
        (0..12 * 12 * 12).filter(is_covered).count() as f64
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, cases: 64, ..Default::default() })]

        #[test]
        fn the_bounds_are_the_counts_of_the_covered_cells(
            grid in prop::collection::vec((any::<bool>(), prop::array::uniform3((0..6_u8, 0..7_u8))), 1..12),
        ) {
            let found = |(is_inner, sides): &GridBox| {
                let bounds = sides.map(|(start, length)| F64::new(start.into(), (start + length).into()));
                let kind = if *is_inner { Kind::Inner } else { Kind::Unknown };
                Found::new(LabelledBox::plain(kind, bounds.to_vec()), &Arc::default())
            };
            let boxes: Vec<_> = grid.iter().map(found).collect();
            let sum = shares(&boxes).into_iter().fold(F64::point(0.0), |sum, share| sum + share);
            let inner = grid.iter().filter(|(is_inner, _)| *is_inner);
            prop_assert_eq!(sum.to_f64(), [cells(inner), cells(grid.iter())]);
        }
    }
}
