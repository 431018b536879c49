//! The formulas of a system, for a contractor that refutes one atom at a time.

use std::ops::Range;

use crate::domain::{Cell, Choice, Empty, F64, IntervalDomain, Tools};
use crate::tape::{Op, Requirement, Row, System, Tally, Truth};

/// A row that is no formula.
#[derive(Clone, Copy, Debug)]
pub(super) struct Atom {
    pub row: usize,
    /// It holds in each solution of the cell.
    pub is_required: bool,
}

#[derive(Clone, Debug)]
pub(super) struct Logic {
    constraints: usize,
    /// For each row that is a formula: how many of its parts must hold, and those.
    formulas: Vec<Option<(usize, Range<usize>)>>,
    /// For each row: the formula that it is a part of.
    parents: Vec<Option<usize>>,
}

impl Logic {
    pub fn new<I: IntervalDomain>(system: &System<I>) -> Self {
        let formula = |row| match system.constraint(row).requirement() {
            Requirement::AtLeast { count, parts } => Some((*count, parts.clone())),
            _ => None,
        };
        let [constraints, _] = system.rows();
        let formulas: Vec<_> = own_rows(system).map(formula).collect();
        let mut parents = vec![None; formulas.len()];
        for (row, formula) in formulas.iter().enumerate() {
            formula.iter().for_each(|(_, parts)| parents[parts.clone()].fill(Some(row)));
        }
        Self { constraints: constraints.end, formulas, parents }
    }

    pub fn rows(&self) -> usize {
        self.formulas.len()
    }

    /// The atoms that still matter under some choices.
    pub fn atoms(&self, choices: &[Choice]) -> Vec<Atom> {
        let mut atoms = vec![];
        (0..self.constraints)
            .for_each(|row| self.add_atoms(Atom { row, is_required: true }, choices, &mut atoms));
        atoms
    }

    fn add_atoms(&self, part: Atom, choices: &[Choice], atoms: &mut Vec<Atom>) {
        let Some(tally) = self.tally(part.row, choices) else { return atoms.push(part) };
        for row in tally.required() {
            self.add_atoms(Atom { row, ..part }, choices, atoms);
        }
        for row in tally.parts(Choice::Open).filter(|_| tally.is_undecided()) {
            self.add_atoms(Atom { row, is_required: false }, choices, atoms);
        }
    }

    /// Whether some constraint is false wherever the atoms that are marked are.
    pub fn fails(&self, choices: &[Choice], is_refuted: &[bool]) -> bool {
        (0..self.constraints).any(|row| self.part_fails(row, choices, is_refuted))
    }

    /// Whether it makes no difference to the constraints that an atom holds, wherever those that are marked are false.
    pub fn is_moot(&self, atom: usize, choices: &[Choice], is_refuted: &[bool]) -> bool {
        let mut enclosing = std::iter::successors(Some(atom), |&row| self.parents[row]);
        enclosing.any(|row| self.part_fails(row, choices, is_refuted)) || self.fails(choices, is_refuted)
    }

    fn part_fails(&self, row: usize, choices: &[Choice], is_refuted: &[bool]) -> bool {
        let Some(tally) = self.tally(row, choices) else { return is_refuted[row] };
        let fails = |&part: &usize| self.part_fails(part, choices, is_refuted);
        tally.parts(Choice::Assumed).any(|part| fails(&part))
            || tally.open - tally.parts(Choice::Open).filter(fails).count() < tally.needed
    }

    /// Drops the atoms that are marked, and so hold at no point of the cell.
    pub fn drop_refuted<I: IntervalDomain>(
        &self,
        system: &System<I>,
        is_refuted: &[bool],
        cell: &mut Cell<I>,
    ) -> Result<(), Empty> {
        if self.fails(cell.choices(), is_refuted) {
            return Err(Empty);
        }
        for row in (self.constraints..self.rows()).filter(|&row| is_refuted[row]) {
            if cell.choices()[row] == Choice::Open {
                cell.choose(row, Choice::Dropped);
                system.constraint(row).variables().iter().take(1).for_each(|&variable| cell.wake(variable));
            }
        }
        Ok(())
    }

    fn tally<'a>(&self, row: usize, choices: &'a [Choice]) -> Option<Tally<'a>> {
        self.formulas[row].as_ref().map(|(count, parts)| Tally::new(*count, parts, choices))
    }
}

/// What is proven of an atom where its expression has these values. `is_defined` says that it is so at every point.
pub(super) fn truth(system: &System<F64>, row: usize, value: F64, is_defined: bool) -> Truth {
    match system.constraint(row).requirement() {
        Requirement::Table { .. } => Truth::Undecided,
        requirement => requirement.truth(&value, is_defined, &[], 0, |_| None),
    }
}

/// Whether the sign of its expression, or that this has one, decides a requirement.
pub(super) fn turns_on_the_sign<I: IntervalDomain>(requirement: &Requirement<I>) -> bool {
    match requirement {
        Requirement::Zero | Requirement::NonPositive | Requirement::Negative | Requirement::Undefined => true,
        Requirement::Outside(pieces) => pieces.iter().all(|piece| piece.outer.is_zero()),
        _ => false,
    }
}

/// The rows of the constraints and of their parts.
pub(super) fn own_rows<I: IntervalDomain>(system: &System<I>) -> Range<usize> {
    0..system.complement().map_or(system.plain().rows.len(), |complement| complement.number)
}

/// Whether a row is an inequality that the natural extension overestimates, since a variable occurs in it twice.
pub(super) fn is_hard_inequality<I: IntervalDomain>(system: &System<I>, row: usize) -> bool {
    let requirement = system.constraint(row).requirement();
    let row = &system.plain().rows[row];
    requirement.is_comparison() && !matches!(requirement, Requirement::Zero) && row.repeats && !is_linear(row)
}

pub(super) fn is_linear(row: &Row) -> bool {
    row.program.steps.iter().all(|step| matches!(step.op, Op::Sum { .. } | Op::Constant(_)))
}
