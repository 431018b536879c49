//! The logic of a system's formulas: what follows from the choices of a cell, and how they are split in two.
//!
//! With `n` parts open and `k` more needed, an atom *is implied* if more than `n - k` of those parts imply it, since
//! any `k` of them include one of those. A *case* is the system with the implied atoms as further constraints.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Requirement, System, Tape};
use crate::domain::{Choice, IntervalDomain};

#[derive(Clone, Debug, Default)]
pub(super) struct Formulas {
    /// The constraints that are formulas.
    pub rows: Vec<usize>,
    pub complement: Option<usize>,
    /// For each row, if there are formulas: the first row that is the same equation, or itself.
    twins: Vec<usize>,
    /// Likewise: it is an equation with a continuous variable, or has one as a part.
    has_equation: Vec<bool>,
    /// The fewest such equations that satisfy the formulas.
    pub fewest_equations: usize,
}

impl Formulas {
    /// `equations` has the parts of formulas too.
    pub fn new<I: IntervalDomain>(
        tape: &Tape<I>,
        requirements: &[Requirement<I>],
        constraints: usize,
        complement: Option<usize>,
        equations: &[usize],
    ) -> Self {
        let rows: Vec<_> = (0..constraints).filter(|&row| requirements[row].is_formula()).collect();
        if rows.is_empty() {
            return Self { complement, ..Self::default() };
        }
        let mut twins: Vec<_> = (0..requirements.len()).collect();
        let mut fewest = vec![0; requirements.len()];
        let mut first_with_root = FxHashMap::default();
        for &row in equations {
            twins[row] = *first_with_root.entry(tape.rows[row].root).or_insert(row);
            fewest[row] = 1;
        }
        let mut has_equation: Vec<_> = fewest.iter().map(|&count| count > 0).collect();
        for (row, requirement) in requirements.iter().enumerate().rev() {
            if let Requirement::AtLeast { count, parts } = requirement {
                let mut counts = fewest[parts.clone()].to_vec();
                counts.sort_unstable();
                fewest[row] = counts.iter().take(*count).sum();
                has_equation[row] = has_equation[parts.clone()].contains(&true);
            }
        }
        Self {
            fewest_equations: rows.iter().map(|&row| fewest[row]).sum(),
            rows,
            complement,
            twins,
            has_equation,
        }
    }
}

/// The atoms that count as constraints in one case.
#[derive(Debug)]
pub(super) struct Case {
    pub implied: Vec<usize>,
    /// Those that are equations, after the system's own.
    pub equations: Vec<usize>,
}

/// A formula under some choices.
pub(crate) struct Tally<'a> {
    parts: Range<usize>,
    choices: &'a [Choice],
    /// So many of the open parts must hold.
    pub needed: usize,
    pub open: usize,
}

impl<'a> Tally<'a> {
    /// Without choices, all parts are open.
    pub fn new(count: usize, parts: &Range<usize>, choices: &'a [Choice]) -> Self {
        let mut tally = Self { parts: parts.clone(), choices, needed: count, open: 0 };
        for part in parts.clone() {
            match tally.choice(part) {
                Choice::Open => tally.open += 1,
                Choice::Assumed | Choice::Entailed => tally.needed = tally.needed.saturating_sub(1),
                Choice::Dropped => {}
            }
        }
        tally
    }

    fn choice(&self, part: usize) -> Choice {
        self.choices.get(part).copied().unwrap_or_default()
    }

    pub fn parts(&self, choice: Choice) -> impl Iterator<Item = usize> {
        self.parts.clone().filter(move |&part| self.choice(part) == choice)
    }

    /// Whether there is more than one way to satisfy it.
    pub fn is_undecided(&self) -> bool {
        (1..self.open).contains(&self.needed)
    }

    /// The parts that must hold.
    pub fn required(&self) -> impl Iterator<Item = usize> {
        self.parts(Choice::Assumed).chain(self.parts(Choice::Open).filter(|_| self.needed >= self.open))
    }
}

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
