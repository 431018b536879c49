//! A new projector: box consistency (BC3; Benhamou, McAllester and Van Hentenryck).
//!
//! HC4Revise and TAC treat each occurrence of a variable as another variable. BC3 searches for the outermost
//! slices of a domain that evaluation cannot refute, so it sees that they are one.

use boxset::contract::{Context, Contractor, Propagation};
use boxset::domain::{Cell, Empty, IntervalDomain};
use boxset::project::{Convexity, Hc4Revise, Projector, Tac};
use boxset::tape::{Constraint, Evaluator};
use boxset::{F64, Model, System};

/// A slice this many halvings down is taken as it is.
const DEPTH: u32 = 20;

struct Bc3<I> {
    evaluator: Evaluator<I>,
    /// The box, with one domain replaced by a slice.
    probe: Vec<I>,
}

impl<I: IntervalDomain> Bc3<I> {
    /// The lowest or the highest thin slice of `slice` on which the constraint may hold.
    fn outermost(
        &mut self,
        c: Constraint<'_, I>,
        variable: usize,
        slice: I,
        depth: u32,
        lowest: bool,
    ) -> Option<I> {
        self.probe[variable] = slice.clone();
        if self.evaluator.value(c, &self.probe).intersect(c.range()).is_empty() {
            return None;
        }
        if depth == DEPTH || !slice.is_bounded() {
            return Some(slice);
        }
        let (below, above) = (I::new(slice.lo(), slice.mid()), I::new(slice.mid(), slice.hi()));
        let halves = if lowest { [below, above] } else { [above, below] };
        halves.into_iter().find_map(|half| self.outermost(c, variable, half, depth + 1, lowest))
    }
}

impl<I: IntervalDomain> Projector<I> for Bc3<I> {
    fn project(&mut self, c: Constraint<'_, I>, cell: &mut Cell<I>) -> Result<Convexity, Empty> {
        cell.domains().clone_into(&mut self.probe);
        for &variable in c.variables() {
            let [left, right] =
                [true, false].map(|lowest| self.outermost(c, variable, cell[variable].clone(), 0, lowest));
            cell.narrow(variable, &left.ok_or(Empty)?.hull(&right.ok_or(Empty)?))?;
            self.probe[variable] = cell[variable].clone();
        }
        // It never looks between the two ends.
        Ok(Convexity::Unknown)
    }
}

fn show(name: &str, system: &System<F64>, projector: impl Projector<F64>) -> Result<(), Empty> {
    let mut cell = system.cell();
    Propagation::new(system, projector).contract(&mut cell, &mut Context::new(system))?;
    println!("{name:9} x in [{:.4}, {:.4}]", cell[0].lo(), cell[0].hi());
    Ok(())
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    // x (4 - x) >= 3 holds on [1, 3].
    let mut model = Model::new();
    let x = model.var("x", 0..=4);
    model.require((x * (4 - x) * (x.sqr() + 1)).ge(3 * (x.sqr() + 1)));
    let system = System::<F64>::new(&model)?;

    show("HC4Revise", &system, Hc4Revise::new())?;
    show("TAC", &system, Tac::new())?;
    show("BC3", &system, Bc3 { evaluator: Evaluator::new(), probe: vec![] })?;
    Ok(())
}
