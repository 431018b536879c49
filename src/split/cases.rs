//! Branching on a disjunction.

use super::{Split, SplitStrategy};
use crate::contract::Context;
use crate::domain::{Cell, IntervalDomain};
use crate::tape::System;

/// Splits a formula, not a domain: each child keeps half of the branches, or takes or leaves one part of an "at least".
///
/// A choice brings in an equation at once, for Newton and the relaxation, where cuts would have to part the branches
/// first. So it splits the formula of the fewest branches, for as long as a box has fewer equations than unknowns.
///
/// The children overlap. A root is reported once all the same, but a region would be paved twice: so it acts only
/// where the solutions should be isolated.
#[derive(Clone, Debug)]
pub struct Cases<I> {
    system: System<I>,
    applies: bool,
}

impl<I: IntervalDomain> Cases<I> {
    /// The strategy for the formulas of `system`.
    pub fn new(system: &System<I>) -> Self {
        Self { system: system.clone(), applies: system.has_cases() && system.freedom() == 0 }
    }
}

impl<I: IntervalDomain> SplitStrategy<I> for Cases<I> {
    fn split(&mut self, cell: &mut Cell<I>, cx: &mut Context<I>) -> Option<Split<I>> {
        if !self.applies {
            return None;
        }
        self.system.adopt(cell);
        cx.spend(cell.choices().len() as u64 / 2);
        // A box at the tolerance is left to the proofs, which look at all its cases.
        (0..self.system.dimension()).find(|&variable| cx.is_splittable(cell, variable))?;
        if self.system.case(self.system.implied_equations(cell.choices())).freedom() == 0 {
            return None;
        }
        let branching = self.system.branching(cell.choices(), |part| self.system.has_equation(part))?;
        Some(Split::of_formula(cell, branching))
    }
}
