//! Propagation on unions against brute force.

use boxset::domain::IntervalDomain;
use boxset::search::{Consistency, Kind, Status};
use boxset::{Expr, F64, Model, Set, Solver};
use proptest::prelude::*;

/// Coefficients of the four variables, and the interval that their sum lies in.
type Row = ([i32; 4], i32, i32);

/// Removes each value that some row has no support for, until none is left to remove.
fn arc_consistent(mut domains: Vec<Vec<i32>>, rows: &[Row]) -> Vec<Vec<i32>> {
    loop {
        let before = domains.clone();
        for &(coefficients, least, width) in rows {
            let extend = |points: Vec<Vec<i32>>, domain: &Vec<i32>| {
                points
                    .iter()
                    .flat_map(|point| domain.iter().map(|&value| [&point[..], &[value]].concat()))
                    .collect()
            };
            let mut points = domains.iter().fold(vec![vec![]], extend);
            let sum = |point: &[i32]| point.iter().zip(coefficients).map(|(x, c)| x * c).sum::<i32>();
            points.retain(|point| (least..=least + width).contains(&sum(point)));
            for (variable, domain) in domains.iter_mut().enumerate() {
                domain.retain(|&value| points.iter().any(|point| point[variable] == value));
            }
        }
        if domains == before {
            return domains;
        }
    }
}

proptest! {
    #![proptest_config(crate::config(200))]

    #[test]
    fn with_room_for_every_piece_it_is_arc_consistency(
        domains in prop::collection::vec(prop::collection::btree_set(-8..=8, 2..6), 4),
        rows in prop::collection::vec((prop::array::uniform4(-2..=2), -6..=6, 0..3), 1..4),
    ) {
        let domains: Vec<Vec<i32>> = domains.into_iter().map(Vec::from_iter).collect();
        let mut model = Model::new();
        let declare = |(i, values): (usize, &Vec<i32>)| {
            model.var(format!("x{i}"), values.iter().map(|&value| Set::point(value)).collect::<Set>())
        };
        let x: Vec<_> = domains.iter().enumerate().map(declare).collect();
        for &(coefficients, least, width) in &rows {
            model.require(x.iter().zip(coefficients).map(|(x, c)| c * x).sum::<Expr>().within(least..=least + width));
        }
        let outcome = Solver::<F64>::new(&model).capacity(256).filter(Consistency::Union).unwrap();
        let expected = arc_consistent(domains, &rows);
        prop_assert_eq!(outcome.boxes().len(), usize::from(!expected[0].is_empty()));
        for found in outcome.boxes() {
            for (variable, values) in expected.iter().enumerate() {
                let points: Vec<_> = values.iter().map(|&value| F64::point(value.into())).collect();
                prop_assert_eq!(found.pieces(variable), points);
            }
        }
    }
}

#[test]
fn mirror_choices_tied_by_a_sum_take_few_nodes() {
    let solve = |n: u64, choice: &str, tie: &str| {
        let text =
            format!("constants n = {n}; variables x[n]; constraints for i = 1:n; {choice}; end {tie}; end");
        let outcome =
            Solver::<F64>::new(&text.parse().unwrap()).threads(1).max_nodes(20 * n).solve().unwrap();
        assert_eq!(outcome.status(), Status::Complete, "{text}");
        outcome
    };
    for n in [33, 101] {
        for (choice, tie) in [
            ("x(i)^2 = 1", "sum(i = 1:n, x(i)) = 0"),
            ("x(i)^2 = 1e-24", "sum(i = 1:n, x(i)) = 0"),
            ("(x(i) - 1e6*i)^2 = 2", "sum(i = 1:n, x(i)) = 1e6*n*(n + 1)/2"),
            ("(x(i) - 3)*(x(i) - 5.2) = 0", "sum(i = 1:n, x(i)) = 4.1*n"),
            ("x(i) = 1e20 or x(i) = 3e20", "sum(i = 1:n, x(i)) = 2e20*n"),
        ] {
            assert!(solve(n, choice, tie).boxes().is_empty());
        }
    }
    assert_eq!(solve(33, "x(i)^2 = 1", "sum(i = 1:n, x(i)) = n - 2").count(Kind::Solution), 33);
}

#[test]
fn gaps_that_multiply_for_ever_end_the_filter() {
    // Each pass takes the middle third out of each piece of Cantor's set.
    let text = "variables x in [0,1]; y in [0,1]; constraints 3*x = y or 3*x = y + 2; y = x; end";
    let outcome = Solver::<F64>::new(&text.parse().unwrap()).capacity(16).filter(Consistency::Union).unwrap();
    let pieces = outcome.boxes()[0].pieces(0);
    assert!(
        pieces.len() >= 8 && [0.0, 0.25, 1.0].iter().all(|x| pieces.iter().any(|piece| piece.contains(x)))
    );
}
