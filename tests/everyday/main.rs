//! Small systems as people type them: with no bounds, no flags, and roots that are not simple.

mod again;
mod causes;
mod chains;
mod complex;
mod constructed;
mod decisions;
mod equality;
mod exact;
mod homotopy;
#[cfg(feature = "report")]
mod hostile_names;
mod infinity;
mod integers;
mod near;
mod optima;
mod overflow;
mod poles;
mod robust;
mod sets;
mod tangents;
mod touching;
mod units;
mod witnesses;

use boxset::domain::IntervalDomain;
use boxset::search::{Cause, Found, Kind, Outcome, Status};
use boxset::{F64, Model, Solver};

fn model(variables: &str, constraints: &str) -> Model {
    let text = format!("variables {variables}; constraints {constraints}; end");
    text.parse().unwrap_or_else(|error| panic!("{text}: {error}"))
}

/// This limit makes a search that would not end fail, whatever the machine.
const MAX_NODES: u64 = 400_000;

fn solver(model: &Model) -> Solver<'_, F64> {
    Solver::new(model).threads(1).max_nodes(MAX_NODES)
}

fn solve(variables: &str, constraints: &str) -> Outcome<F64> {
    let outcome = solver(&model(variables, constraints)).solve().unwrap();
    assert_eq!(outcome.status(), Status::Complete, "{constraints}");
    outcome
}

/// Whether a box holds a point that is known to about fourteen digits.
fn holds(found: &Found<F64>, point: &[f64]) -> bool {
    let is_near = |(x, value): (&F64, &f64)| {
        x.lo() <= value + 1e-14 * value.abs() && value - 1e-14 * value.abs() <= x.hi()
    };
    found.bounds().iter().zip(point).all(is_near)
}

fn listing<I: IntervalDomain>(outcome: &Outcome<I>) -> String {
    outcome.boxes().iter().take(20).map(|found| format!("\n{found} {:?}", found.cause())).collect()
}

/// The answer is these roots, each proven, and nothing else.
#[track_caller]
fn has_roots(variables: &str, constraints: &str, roots: &[&[f64]]) -> Outcome<F64> {
    let outcome = solve(variables, constraints);
    assert_eq!(outcome.boxes().len(), roots.len(), "{constraints}: {}", listing(&outcome));
    roots.iter().for_each(|root| proves(&outcome, root));
    outcome
}

#[track_caller]
fn proves(outcome: &Outcome<F64>, root: &[f64]) {
    let is_proof = |found: &&Found<F64>| found.kind() == Kind::Solution && holds(found, root);
    assert_eq!(outcome.boxes().iter().filter(is_proof).count(), 1, "{root:?}: {}", listing(outcome));
}

fn causes(outcome: &Outcome<F64>) -> Vec<Cause> {
    let mut causes: Vec<_> = outcome.boxes().iter().filter_map(Found::cause).collect();
    causes.sort();
    causes.dedup();
    causes
}
