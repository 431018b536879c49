//! A new splitting strategy: settle each variable's sign first, since products and squares are monotonic then.

use boxset::contract::Context;
use boxset::domain::Cell;
use boxset::search::{Contraction, Kind};
use boxset::split::{LargestFirst, Split, SplitStrategy};
use boxset::{F64, Model, Solver};

struct AtZero;

impl SplitStrategy<F64> for AtZero {
    fn split(&mut self, cell: &mut Cell<F64>, cx: &mut Context<F64>) -> Option<Split<F64>> {
        let mut candidates = (0..cell.variables().len()).filter(|&variable| cx.is_splittable(cell, variable));
        candidates.find_map(|variable| Split::at(cell, variable, 0.0))
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let model: Model =
        "variables x[3] in [-50,70]; constraints x(1)*x(2) = 2; x(2)*x(3) = 6; x(1)*x(3) + x(2)^2 = 7; end"
            .parse()?;
    let solver = Solver::<F64>::new(&model).contraction(Contraction::Hull).threads(1);
    for (name, outcome) in [
        ("largest first", solver.clone().splitter(|_| LargestFirst).solve()?),
        ("signs first", solver.splitter(|_| AtZero.or_else(LargestFirst)).solve()?),
    ] {
        println!("{name}: {} solutions, {} nodes", outcome.count(Kind::Solution), outcome.statistics().nodes);
    }
    Ok(())
}
