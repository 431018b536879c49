//! The logic of a system's formulas: what follows from the choices of a cell, and how they are split in two.
//!
//! With `n` parts open and `k` more needed, an atom *is implied* if more than `n - k` of those parts imply it, since
//! any `k` of them include one of those. A *case* is the system with the implied atoms as further constraints.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::{Requirement, Tape};
use crate::domain::{Choice, IntervalDomain};

#[derive(Clone, Debug, Default)]
pub(super) struct Formulas {
    /// The constraints that are formulas.
    pub rows: Vec<usize>,
    pub complement: Option<usize>,
    /// For each row, if there are formulas: the first row that is the same equation, or itself.
    pub twins: Vec<usize>,
    /// Likewise: it is an equation with a continuous variable, or has one as a part.
    pub has_equation: Vec<bool>,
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
    /// The number of open parts that must hold.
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
