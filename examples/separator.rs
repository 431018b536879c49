//! A new separator, for a region that is known to be convex: a box lies in it if its corners do.
//!
//! A corner is a point, so no variable that occurs twice makes the test pessimistic. On a region that is not convex,
//! this separator would break its law.

use boxset::contract::{Context, Contractor, Propagation};
use boxset::domain::{Cell, Empty, IntervalDomain};
use boxset::prove::{InnerContraction, Separator};
use boxset::search::Kind;
use boxset::{F64, Model, Solver};

/// An ellipse of area `2 pi / sqrt(3)`.
const MODEL: &str = "variables x in [-2,2]; y in [-2,2]; constraints x^2 - x*y + y^2 <= 1; end";

/// It has a contractor, whose `holds` decides a corner.
struct Corners<C>(C);

impl<C: Contractor<F64>> Separator<F64> for Corners<C> {
    fn separate(
        &mut self,
        cell: &mut Cell<F64>,
        inner: &mut Vec<Vec<F64>>,
        cx: &mut Context<F64>,
    ) -> Result<(), Empty> {
        let x = cell.variables();
        let mut corner_holds = |bits: usize| {
            let end = |v: usize| if bits >> v & 1 == 0 { x[v].lo() } else { x[v].hi() };
            cx.spend(10);
            self.0.holds(&(0..x.len()).map(end).map(F64::point).collect::<Vec<_>>())
        };
        if x.iter().all(F64::is_bounded) && (0..1 << x.len()).all(&mut corner_holds) {
            inner.push(x.to_vec());
            return Err(Empty);
        }
        Ok(())
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let model: Model = MODEL.parse()?;
    let built_in = Solver::<F64>::new(&model).tolerance(0.05).threads(1);
    let none = built_in.clone().separator(|_| None::<InnerContraction<F64>>);
    let corners = built_in.clone().separator(|system| Some(Corners(Propagation::hc4(system))));
    for (name, solver) in [("evaluation", none), ("corners", corners), ("inner contraction", built_in)] {
        let outcome = solver.solve()?;
        let [lower, upper] = outcome.paving().ok_or("no region")?.volume();
        println!("{name}: area in [{lower}, {upper}], {} inner boxes", outcome.count(Kind::Inner));
    }
    Ok(())
}
