//! Polynomial systems that the homotopy takes over from the search.

use std::time::Duration;

use boxset::domain::IntervalDomain;
use boxset::search::{Kind, Outcome, Status};
use boxset::{F64, Model, Solver};

/// The cyclic roots of order 7: 924 complex ones, of which 56 are real (Backelin and Fröberg 1991).
fn cyclic(further: &str) -> Model {
    let run = |length: usize, first: usize| {
        (first..first + length).map(|k| format!("x({})", k % 7 + 1)).collect::<Vec<_>>().join("*")
    };
    let sum = |length| (0..7).map(|first| run(length, first)).collect::<Vec<_>>().join(" + ") + " = 0;";
    let sums: String = (1..7).map(sum).collect();
    format!("variables x[7]; constraints {sums} {} = 1; {further} end", run(7, 0)).parse().unwrap()
}

fn solve(solver: Solver<'_, F64>) -> Outcome<F64> {
    solver.timeout(Duration::from_secs(120)).solve().unwrap()
}

#[test]
fn it_ends_a_search_with_no_bounds() {
    let outcome = solve(Solver::new(&cyclic("")));
    assert_eq!(outcome.status(), Status::Complete);
    assert_eq!((outcome.solutions().count(), outcome.boxes().len()), (56, 56));
}

#[test]
fn inequalities_still_apply() {
    let count = |further| solve(Solver::new(&cyclic(further)).threads(1)).count(Kind::Solution);
    let [above, below] = ["x(1) >= 0.01;", "x(1) <= 0.01;"].map(count);
    assert!(above > 0 && below > 0);
    assert_eq!(above + below, 56);
}

#[test]
fn a_limit_on_the_solutions_is_kept() {
    let outcome = solve(Solver::new(&cyclic("")).threads(1).max_solutions(50));
    assert_eq!((outcome.status(), outcome.count(Kind::Solution)), (Status::SolutionLimit, 50));
}

#[test]
fn three_threads_find_the_roots_of_one() {
    let [one, three] = [1, 3].map(|threads| solve(Solver::new(&cyclic("")).threads(threads)));
    assert_eq!((three.status(), three.boxes().len()), (Status::Complete, 56));
    for root in one.boxes() {
        let meets = |other: &[F64]| root.bounds().iter().zip(other).all(|(a, b)| !a.intersect(b).is_empty());
        assert_eq!(three.solutions().filter(|other| meets(other.bounds())).count(), 1);
    }
}
