//! Decides constraints on a whole box.

use super::{Program, Requirement, System, Values};
use crate::domain::{IntervalDomain, Regularity, Tools};

/// What is proven about the points of a box.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Truth {
    /// None satisfies the constraints.
    Never,
    Undecided,
    /// All do.
    Always,
}

/// Checks the domains and some constraints of a system.
#[derive(Clone, Debug)]
pub(crate) struct Checker<I> {
    system: System<I>,
    constraints: Vec<usize>,
    program: Program,
    values: Values<I>,
}

impl<I: IntervalDomain> Checker<I> {
    pub fn of_all(system: &System<I>) -> Self {
        Self::new(system, |_| true)
    }

    pub fn without_equations(system: &System<I>) -> Self {
        Self::new(system, |requirement| !matches!(requirement, Requirement::Zero))
    }

    fn new(system: &System<I>, includes: impl Fn(&Requirement<I>) -> bool) -> Self {
        let tape = system.plain();
        let constraints: Vec<_> =
            (0..tape.rows.len()).filter(|&row| includes(system.constraint(row).requirement())).collect();
        let program = tape.joint_program(constraints.iter().copied());
        Self { system: system.clone(), constraints, program, values: Values::new(tape, system.zero()) }
    }

    pub fn cost(&self) -> u64 {
        self.program.cost
    }

    pub fn check(&mut self, x: &[I]) -> Truth {
        let truth = |always, maybe| match (always, maybe) {
            (true, _) => Truth::Always,
            (_, true) => Truth::Undecided,
            _ => Truth::Never,
        };
        let tape = self.system.plain();
        self.values.evaluate(tape, &self.program, x);
        self.values.grade(tape, &self.program);
        let domains = (self.system.domains().iter().zip(x))
            .map(|(domain, x)| truth(x.is_subset(&domain.hull.inner), x.meets(&domain.hull.outer)));
        let constraints = self.constraints.iter().map(|&constraint| {
            let (row, requirement) =
                (&tape.rows[constraint], self.system.constraint(constraint).requirement());
            let (value, is_defined) =
                (&self.values.values[row.root], self.values.regularity(row) >= Regularity::Defined);
            truth(is_defined && requirement.holds(value, x), requirement.may_hold(value, x))
        });
        domains.chain(constraints).min().unwrap_or(Truth::Always)
    }
}
