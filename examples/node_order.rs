//! A new node order: the widest box first.
//!
//! Depth first, a paving that is stopped early has one corner done and the rest untouched. Widest first, it is equally
//! fine everywhere, and so bounds the area at any time. The price is memory: a whole level of the tree is open at once.

use boxset::domain::IntervalDomain;
use boxset::engine::{NodeOrder, OpenBox};
use boxset::{F64, Model, Solver};

/// A ring of area `3 pi`.
const MODEL: &str = "variables x in [-3,3]; y in [-3,3]; constraints x^2 + y^2 in [1, 4]; end";

struct WidestFirst;

impl NodeOrder<F64> for WidestFirst {
    /// No box stays on a thread's stack: all go to the queue.
    fn keep(&mut self, _: &[OpenBox<F64>], _: Option<f64>) -> usize {
        0
    }

    /// The least comes out first.
    fn priority(&self, open: &OpenBox<F64>) -> f64 {
        -open.bounds().iter().map(F64::width).fold(0.0, f64::max)
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    #[cfg(feature = "conformance")]
    boxset::conformance::node_order::<F64, _>((), 30, |_| WidestFirst)?;

    let model: Model = MODEL.parse()?;
    let depth_first = Solver::<F64>::new(&model).tolerance(1e-6).threads(1).max_nodes(500);
    let widest_first = depth_first.clone().order(|_| WidestFirst);
    for (name, solver) in [("depth first", depth_first), ("widest first", widest_first)] {
        let [lower, upper] = solver.solve()?.paving().ok_or("no region")?.volume();
        println!("{name}: area in [{lower}, {upper}]");
    }
    Ok(())
}
