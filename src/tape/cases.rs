//! What the formulas of a system come down to under the choices of a cell.

use std::sync::Arc;

use super::formula::{Case, Tally};
use super::{Requirement, System};
use crate::domain::{Choice, IntervalDomain};

/// The choices of the two children of a cell.
pub(crate) struct Branching {
    /// One that the formula has.
    pub variable: usize,
    pub sides: [Vec<(usize, Choice)>; 2],
}

impl<I: IntervalDomain> System<I> {
    /// The constraints that are formulas.
    pub(crate) fn formulas(&self) -> &[usize] {
        &self.0.formulas.rows
    }

    /// Whether a formula has an equation, so that the equations differ from case to case.
    pub(crate) fn has_cases(&self) -> bool {
        self.formulas().iter().any(|&row| self.has_equation(row))
    }

    pub(crate) fn is_a_case(&self) -> bool {
        self.1.is_some()
    }

    pub(crate) fn has_equation(&self, row: usize) -> bool {
        self.0.formulas.has_equation[row]
    }

    /// Whether each solution satisfies some equation.
    pub(crate) fn needs_equations(&self) -> bool {
        self.0.equations.len() + self.0.formulas.fewest_equations > 0
    }

    /// Whether a part of a formula is one of the [`equations`](Self::equations).
    pub(super) fn is_among_equations(&self, row: usize) -> bool {
        self.equations().binary_search(&self.0.formulas.twins[row]).is_ok()
    }

    /// `None` for an atom.
    pub(crate) fn tally<'a>(&self, row: usize, choices: &'a [Choice]) -> Option<Tally<'a>> {
        match &self.0.requirements[row] {
            Requirement::AtLeast { count, parts } => Some(Tally::new(*count, parts, choices)),
            _ => None,
        }
    }

    /// The comparisons in formulas that each solution with these choices satisfies, in increasing order.
    pub(crate) fn implied(&self, choices: &[Choice]) -> Vec<usize> {
        let mut atoms = vec![];
        self.formulas().iter().for_each(|&row| self.add_implied(row, choices, &mut atoms));
        atoms.retain(|&row| row >= self.0.constraints);
        atoms.sort_unstable();
        atoms.dedup();
        atoms
    }

    pub(crate) fn implied_equations(&self, choices: &[Choice]) -> Vec<usize> {
        self.implied(choices).into_iter().filter(|&row| self.has_equation(row)).collect()
    }

    fn add_implied(&self, row: usize, choices: &[Choice], atoms: &mut Vec<usize>) {
        let Some(tally) = self.tally(row, choices) else {
            return atoms
                .extend(self.0.requirements[row].is_comparison().then_some(self.0.formulas.twins[row]));
        };
        tally.required().for_each(|part| self.add_implied(part, choices, atoms));
        // Only equations have twins.
        if tally.is_undecided() && self.has_equation(row) {
            let mut all = vec![];
            for part in tally.parts(Choice::Open) {
                let mut own = vec![];
                self.add_implied(part, choices, &mut own);
                own.sort_unstable();
                own.dedup();
                all.extend(own);
            }
            all.sort_unstable();
            let shared = all.chunk_by(|a, b| a == b).filter(|same| same.len() > tally.open - tally.needed);
            atoms.extend(shared.map(|same| same[0]));
        }
    }

    /// The same system, in which these atoms count among the comparisons and the equations. It shares all else.
    pub(crate) fn case(&self, implied: Vec<usize>) -> Self {
        let further = implied.iter().copied().filter(|&row| self.has_equation(row));
        let equations = self.0.equations.iter().copied().chain(further).collect();
        Self(Arc::clone(&self.0), Some(Arc::new(Case { implied, equations })))
    }

    /// Splits the undecided formula of the fewest open parts, among those that must hold and have a part that `counts`.
    pub(crate) fn branching(&self, choices: &[Choice], counts: impl Fn(usize) -> bool) -> Option<Branching> {
        let mut required = self.formulas().to_vec();
        let mut best: Option<(usize, Tally<'_>)> = None;
        while let Some(row) = required.pop() {
            let Some(tally) = self.tally(row, choices) else { continue };
            required.extend(tally.required());
            let is_smaller = best.as_ref().is_none_or(|(_, best)| tally.open <= best.open);
            if is_smaller && tally.is_undecided() && tally.parts(Choice::Open).any(&counts) {
                best = Some((row, tally));
            }
        }
        let (row, tally) = best?;
        let open: Vec<_> = tally.parts(Choice::Open).collect();
        let dropped = |parts: &[usize]| parts.iter().map(|&part| (part, Choice::Dropped)).collect();
        let sides = match open.split_at(open.len() / 2) {
            (first, second) if tally.needed == 1 => [dropped(second), dropped(first)],
            _ => [vec![(open[0], Choice::Assumed)], dropped(&open[..1])],
        };
        Some(Branching {
            variable: self.plain().rows[row].program.variables.first().copied().unwrap_or(0),
            sides,
        })
    }
}
