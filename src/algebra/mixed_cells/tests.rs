use std::collections::BTreeSet;

use proptest::collection::{btree_set, vec};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::{Budget, MixedCells, Random};

type Set = BTreeSet<Vec<u8>>;

fn mixed_volume(sets: &[Set]) -> i64 {
    let sparse = |point: &Vec<u8>| point.iter().copied().enumerate().filter(|(_, e)| *e > 0).collect();
    let sets: Vec<_> = sets.iter().map(|set| set.iter().map(sparse).collect()).collect();
    let mut cells = MixedCells::new(&sets, &mut Random::default());
    let mut meter = crate::work::Meter::new();
    let mut budget = Budget::unlimited(&mut meter);
    let all = std::iter::from_fn(|| cells.next(&mut budget).unwrap()).flatten();
    all.inspect(|cell| assert_eq!(cell.slacks.iter().filter(|slack| **slack <= 0.0).count(), 2 * sets.len()))
        .map(|cell| cell.volume)
        .sum()
}

/// Twice the area of the convex hull, by the shoelace formula on its lower and upper chains.
fn double_area(set: &Set) -> i64 {
    let cross = |a: [i64; 2], b: [i64; 2]| a[0] * b[1] - a[1] * b[0];
    let chain = |points: &mut dyn Iterator<Item = &Vec<u8>>| {
        let mut hull: Vec<[i64; 2]> = vec![];
        for c in points.map(|point| [point[0].into(), point[1].into()]) {
            while matches!(hull[..], [.., a, b] if cross(a, b) + cross(b, c) + cross(c, a) <= 0) {
                hull.pop();
            }
            hull.push(c);
        }
        hull.windows(2).map(|side| cross(side[0], side[1])).sum::<i64>()
    };
    chain(&mut set.iter()) + chain(&mut set.iter().rev())
}

fn sum(a: &Set, b: &Set) -> Set {
    a.iter().flat_map(|a| b.iter().map(move |b| a.iter().zip(b).map(|(a, b)| a + b).collect())).collect()
}

fn permanent(rows: &[Vec<u8>], free: &[usize]) -> i64 {
    let Some((row, rest)) = rows.split_first() else { return 1 };
    let without = |j: usize| free.iter().copied().filter(|&other| other != j).collect::<Vec<_>>();
    free.iter().map(|&j| i64::from(row[j]) * permanent(rest, &without(j))).sum()
}

#[test]
fn cyclic_systems_have_their_known_volumes() {
    for (n, volume) in [(3, 6), (4, 16), (5, 70), (6, 156), (7, 924)] {
        let run =
            |length: usize, first: usize| (0..n).map(|j| u8::from((j + n - first) % n < length)).collect();
        let mut sets: Vec<Set> =
            (1..=n).map(|length| (0..n).map(|first| run(length, first)).collect()).collect();
        sets[n - 1].insert(vec![0; n]);
        assert_eq!(mixed_volume(&sets), volume);
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn in_the_plane_it_is_a_difference_of_areas(sets in vec(btree_set(vec(0..7_u8, 2), 1..9), 2)) {
        let excess = double_area(&sum(&sets[0], &sets[1])) - double_area(&sets[0]) - double_area(&sets[1]);
        prop_assert_eq!(2 * mixed_volume(&sets), excess);
    }

    #[test]
    fn of_boxes_it_is_the_permanent_of_their_sides(sides in vec(vec(0..3_u8, 4), 4)) {
        let side = |j: usize, length: u8| (0..=length).map(|e| (0..4).map(|k| if k == j { e } else { 0 }).collect()).collect();
        let points = |sides: &Vec<u8>| (0..4).map(|j| side(j, sides[j])).reduce(|a, b| sum(&a, &b)).unwrap();
        let sets: Vec<_> = sides.iter().map(points).collect();
        prop_assert_eq!(mixed_volume(&sets), permanent(&sides, &[0, 1, 2, 3]));
    }

    #[test]
    fn it_is_symmetric_and_additive(sets in vec(btree_set(vec(0..3_u8, 4), 2..6), 5)) {
        let with = |last: &Set| mixed_volume(&[&sets[..3], std::slice::from_ref(last)].concat());
        let first = mixed_volume(&[&[sum(&sets[3], &sets[4])], &sets[..3]].concat());
        prop_assert_eq!(first, with(&sets[3]) + with(&sets[4]));
    }
}
