//! 10,000 solves of a small system with a changing constant: `cargo bench --bench again`.

mod common;

use boxset::search::{Kind, Status};
use boxset::{F64, Model, Solver, System};
use common::Ratio;

const SOLVES: u32 = 10_000;

/// A circle whose radius changes, and a cubic: two to six roots.
fn circle_and_cubic(radius: impl FnOnce(&mut Model) -> boxset::Expr) -> Model {
    let mut model = Model::new();
    let [x, y] = ["x", "y"].map(|name| model.var(name, -9..=9));
    let radius = radius(&mut model);
    model.require((x.sqr() + y.sqr()).eq(radius.sqr()));
    model.require(y.eq(x.powi(3) - 3 * x + 0.25));
    model
}

fn radius(k: u32) -> f64 {
    f64::from(SOLVES + 2 * k) / f64::from(SOLVES)
}

/// A search that may take no node builds every strategy, and then stops.
fn solve(solver: Solver<'_, F64>, max_nodes: u64) {
    let outcome = solver.max_nodes(max_nodes).solve().expect("the model is valid");
    assert!(max_nodes == 0 || (outcome.status() == Status::Complete && outcome.count(Kind::Solution) >= 2));
}

fn compiled_each_time(max_nodes: u64) {
    (0..SOLVES).for_each(|k| solve(Solver::new(&circle_and_cubic(|_| radius(k).into())), max_nodes));
}

fn compiled_once(max_nodes: u64) {
    let mut constant = None;
    let mut model = circle_and_cubic(|model| (*constant.insert(model.constant("radius", 1))).into());
    let mut system = System::<F64>::reformulated(&model, ()).expect("the model is valid");
    for k in 0..SOLVES {
        model.set(constant.expect("it is declared"), radius(k)).expect("it is a number");
        system.update(&model).expect("the model is valid");
        solve(Solver::with_system(&model, &system), max_nodes);
    }
}

fn main() -> std::io::Result<()> {
    let mut rows = vec![];
    for (name, run) in
        [("built and compiled each time", compiled_each_time as fn(u64)), ("compiled once", compiled_once)]
    {
        let share = Ratio::measure(5, || run(0), || run(u64::MAX));
        let each = common::seconds(|| run(u64::MAX)) / f64::from(SOLVES);
        let [least, greatest] = share.range().map(|share| 100.0 * share);
        rows.push(format!(
            "{name} | {:.0} µs | {:.0}% | {least:.0}% to {greatest:.0}%",
            1e6 * each,
            100.0 * share.median()
        ));
    }
    common::page::publish("again", "The model is | A solve | Set-up | Range of five rounds", &rows)
}
