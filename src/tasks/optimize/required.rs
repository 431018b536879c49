//! A user's constraint in the epigraph.

use crate::contract::{Context, Contractor};
use crate::domain::{Cell, Empty, IntervalDomain};

/// A contractor of the model's variables, on boxes that have the objective's value after those.
pub(crate) struct WithoutObjective<C>(pub C);

impl<I: IntervalDomain, C: Contractor<I>> Contractor<I> for WithoutObjective<C> {
    fn contract(&mut self, cell: &mut Cell<I>, cx: &mut Context<I>) -> Result<(), Empty> {
        let mut own = Cell::new(cell.variables()[..cell.variables().len() - 1].to_vec());
        cx.apply(&mut self.0, &mut own)?;
        own.variables().iter().enumerate().try_for_each(|(variable, x)| cell.narrow(variable, x))
    }

    fn holds(&mut self, x: &[I]) -> bool {
        self.0.holds(&x[..x.len() - 1])
    }

    fn is_combinator(&self) -> bool {
        true
    }
}
