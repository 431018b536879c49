//! A search loop of your own, from the solver's parts. It proves its roots, and ends with the solver's kind of answer.

use boxset::contract::Context;
use boxset::prove::Prover;
use boxset::search::{Bisector, Contraction, Splitting};
use boxset::{F64, Model, Solver, System};

const MODEL: &str = "variables x in [-9,9]; y in [-9,9]; z in [-9,9];
    constraints x^2 + y + z = 8; x + y^2 + z = 8; x + y + z^2 = 8; end";

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let model: Model = MODEL.parse()?;
    let system = System::<F64>::reformulated(&model, ())?;
    let mut contractor = Contraction::Auto.build(&system);
    let mut splitter = Splitting::Natural.build(&system, Bisector::RoundRobin);
    let mut prover = Prover::new(&system);
    let mut cx = Context::new(&system);

    let mut stack = vec![system.cell()];
    while let Some(mut cell) = stack.pop() {
        cx.begin_node();
        if cx.apply(&mut contractor, &mut cell).and_then(|()| prover.examine(&mut cell, &mut cx)).is_err() {
            continue;
        }
        match splitter.split(&mut cell, &mut cx) {
            Some(split) => stack.extend(split.children(cell, &system, &mut cx).rev()),
            None => prover.conclude(cell, &mut cx),
        }
    }
    let outcome =
        Solver::with_system(&model, &system).outcome(prover.into_proofs(), &stack, cx.statistics())?;
    println!("{outcome}\n{}", outcome.statistics());
    Ok(())
}
