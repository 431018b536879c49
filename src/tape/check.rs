//! Decides constraints on a whole box.

use super::symbolic::Id;
use super::{Domain, Program, Requirement, System, Truth, Values};
use crate::domain::{Cell, Choice, IntervalDomain, Regularity, Tools};

/// Checks the domains and some constraints of a system.
#[derive(Clone, Debug)]
pub(crate) struct Checker<I> {
    system: System<I>,
    /// Those that are no formulas.
    constraints: Vec<usize>,
    program: Program,
    formulas: Vec<usize>,
    /// The work that those last took, and the exact evaluations.
    formula_cost: u64,
    /// The system's equations hold, where they are parts of formulas too.
    assumes_equations: bool,
    has_discrete: bool,
    /// The rows that are known to hold wherever they are defined, in increasing order.
    settled: Vec<usize>,
    values: Values<I>,
}

impl<I: IntervalDomain> Checker<I> {
    pub fn of_all(system: &System<I>) -> Self {
        Self::new(system, |_| true)
    }

    /// All that interval Newton does not prove.
    pub fn of_conditions(system: &System<I>) -> Self {
        Self {
            assumes_equations: true,
            ..Self::new(system, |row| system.equations().binary_search(&row).is_err())
        }
    }

    /// The equations that have no continuous variable.
    pub fn of_discrete_equations(system: &System<I>) -> Self {
        let is_zero = |row| matches!(system.constraint(row).requirement(), Requirement::Zero);
        Self::new(system, |row| is_zero(row) && system.equations().binary_search(&row).is_err())
    }

    fn new(system: &System<I>, includes: impl Fn(usize) -> bool) -> Self {
        let tape = system.plain();
        let [rows, _] = system.rows();
        let (formulas, constraints): (Vec<_>, Vec<_>) = rows
            .filter(|&row| includes(row))
            .partition(|&row| system.constraint(row).requirement().is_formula());
        Self {
            system: system.clone(),
            program: tape.joint_program(constraints.iter().copied()),
            constraints,
            formulas,
            formula_cost: 0,
            assumes_equations: false,
            has_discrete: system.domains().iter().any(|domain| domain.is_discrete),
            settled: vec![],
            values: Values::new(tape, system.zero()),
        }
    }

    pub fn skip_formulas(&mut self) {
        self.formulas.clear();
    }

    pub fn cost(&self) -> u64 {
        self.program.cost + self.formula_cost
    }

    /// As [`check`](Self::check), for the solutions that a cell stands for: it may have dropped branches.
    pub fn check_cell(&mut self, cell: &Cell<I>) -> Truth {
        self.check_at(cell.variables(), &[], cell.choices())
    }

    /// What evaluation on `x` says of each part of the formulas. One with an equation is never entailed, so that
    /// it is still implied on a box that is its root.
    pub fn choices(&mut self, x: &[I]) -> Vec<Choice> {
        let mut choices = vec![Choice::Open; self.system.plain().rows.len()];
        self.formula_cost = 0;
        for position in 0..self.formulas.len() {
            self.choose(self.formulas[position], x, &mut choices);
        }
        choices
    }

    fn choose(&mut self, row: usize, x: &[I], choices: &mut [Choice]) -> Truth {
        let truth = match self.system.constraint(row).requirement() {
            Requirement::AtLeast { count, parts } => {
                let count = *count;
                at_least(count, parts.clone().map(|part| self.choose(part, x, choices)))
            }
            _ => self.part(row, x, &[], &[]),
        };
        choices[row] = match truth {
            Truth::Never => Choice::Dropped,
            Truth::Always if !self.system.has_equation(row) => Choice::Entailed,
            _ => Choice::Open,
        };
        truth
    }

    pub fn check(&mut self, x: &[I]) -> Truth {
        self.check_at(x, &[], &[])
    }

    /// As [`check`](Self::check), where a variable that `is_fixed` stands for the one listed number that it encloses.
    pub fn check_fixed(&mut self, x: &[I], is_fixed: impl Fn(usize) -> bool) -> Truth {
        let number = |(v, domain): (usize, &Domain<I>)| {
            domain.only_listed(&x[v]).filter(|listed| listed.outer.is_subset(&x[v]) && is_fixed(v))?.number
        };
        let numbers: Vec<_> = self.system.domains().iter().enumerate().map(number).collect();
        self.check_at(x, &numbers, &[])
    }

    /// Whether the constraints are proven on `x`, whatever the domains say.
    pub fn constraints_hold(&mut self, x: &[I]) -> bool {
        self.constraints(x, &[], &[]) == Truth::Always
    }

    /// Marks the position of each plain constraint that is not proven to hold on `x`.
    pub fn mark_unproven(&mut self, x: &[I], marks: &mut [bool]) {
        self.values.evaluate(self.system.plain(), &self.program, x);
        self.values.grade(self.system.plain(), &self.program);
        for (mark, &row) in marks.iter_mut().zip(&self.constraints) {
            *mark = *mark || self.atom(row, x, &[]) != Truth::Always;
        }
    }

    /// Whether a point of `x` is a solution, given that the `settled` rows hold at it if they are all defined, and that each
    /// variable that `is_at_end` has there the value of an end of its declared domain.
    pub fn holds_given(&mut self, x: &[I], mut settled: Vec<usize>, is_at_end: &[bool]) -> bool {
        // Other rows may rest on a part of a formula, even if the formula holds without it.
        let [constraints, _] = self.system.rows();
        let tape = self.system.plain();
        for &part in settled.iter().filter(|&&row| row >= constraints.end) {
            let row = &tape.rows[part];
            self.values.evaluate(tape, &row.program, x);
            self.values.grade(tape, &row.program);
            if self.values.regularity(row) < Regularity::Defined {
                return false;
            }
        }
        settled.sort_unstable();
        self.settled = settled;
        let constraints_hold = self.constraints_hold(x);
        self.settled.clear();
        let lies_in = |(v, Domain { hull, .. }): (usize, &Domain<I>)| {
            let has_ends =
                self.system.window().is_none() && (hull.number.is_some() || !hull.inner.is_empty());
            hull.holds(&x[v], None) || (has_ends && is_at_end.get(v) == Some(&true))
        };
        constraints_hold && self.system.domains().iter().enumerate().all(lies_in)
    }

    /// Whether a constraint evaluates to the whole line, with a part that overflows at every point of `x`.
    pub fn overflows(&mut self, x: &[I]) -> bool {
        let tape = self.system.plain();
        self.values.evaluate(tape, &self.program, x);
        let values = &self.values.values;
        self.constraints.iter().map(|&constraint| &tape.rows[constraint]).any(|row| {
            values[row.root].entire().is_subset(&values[row.root])
                && row.program.steps.iter().any(|step| is_beyond(&values[step.node as usize]))
        })
    }

    /// Whether some operation overflows at every point of `x`.
    pub fn has_overflow(&mut self, x: &[I]) -> bool {
        self.values.evaluate(self.system.plain(), &self.program, x);
        self.program.steps.iter().any(|step| is_beyond(&self.values.values[step.node as usize]))
    }

    /// What is proven of every constraint's expression on all of `x`.
    pub fn regularity(&mut self, x: &[I]) -> Regularity {
        let tape = self.system.plain();
        self.values.evaluate(tape, &self.program, x);
        self.values.grade(tape, &self.program);
        let rows = self.constraints.iter().map(|&constraint| self.values.regularity(&tape.rows[constraint]));
        rows.min().unwrap_or(Regularity::Lipschitz)
    }

    fn check_at(&mut self, x: &[I], numbers: &[Option<Id>], choices: &[Choice]) -> Truth {
        let constraints = self.constraints(x, numbers, choices);
        let domains = self.system.domains().iter().zip(x).enumerate().map(|(v, (Domain { hull, .. }, x))| {
            Truth::new(hull.holds(x, numbers.get(v).copied().flatten()), x.meets(&hull.outer))
        });
        domains.fold(constraints, Truth::min)
    }

    fn constraints(&mut self, x: &[I], numbers: &[Option<Id>], choices: &[Choice]) -> Truth {
        let tape = self.system.plain();
        self.values.evaluate(tape, &self.program, x);
        self.values.grade(tape, &self.program);
        self.formula_cost = 0;
        let atoms = self.constraints.iter().map(|&row| self.atom(row, x, numbers));
        let mut atoms = atoms.min().unwrap_or(Truth::Always);
        if atoms == Truth::Undecided && self.has_discrete {
            let count = self.constraints.len();
            let exactly = |at: usize| self.atom_exactly(self.constraints[at], x, numbers);
            atoms = (0..count).map(exactly).min().unwrap_or(Truth::Always);
        }
        (0..self.formulas.len())
            .fold(atoms, |all, at| all.min(self.part(self.formulas[at], x, numbers, choices)))
    }

    /// One that has just been evaluated and graded.
    fn atom(&self, row: usize, x: &[I], numbers: &[Option<Id>]) -> Truth {
        let requirement = self.system.constraint(row).requirement();
        let is_settled = self.settled.binary_search(&row).is_ok();
        let row = &self.system.plain().rows[row];
        let is_defined = self.values.regularity(row) >= Regularity::Defined;
        if is_settled && is_defined {
            return Truth::Always;
        }
        let number = |v: usize| numbers.get(v).copied().flatten();
        requirement.truth(&self.values.values[row.root], is_defined, x, row.root, number)
    }

    /// The same, in closed form where rounding leaves it undecided.
    fn atom_exactly(&mut self, row: usize, x: &[I], numbers: &[Option<Id>]) -> Truth {
        let rounded = self.atom(row, x, numbers);
        let exact =
            (rounded == Truth::Undecided && self.has_discrete).then(|| self.system.exact_truth(row, x));
        let Some((truth, work)) = exact.flatten() else { return rounded };
        self.formula_cost += work;
        truth
    }

    /// A formula or a part of one, which is evaluated on its own.
    fn part(&mut self, row: usize, x: &[I], numbers: &[Option<Id>], choices: &[Choice]) -> Truth {
        match self.system.constraint(row).requirement() {
            _ if choices.get(row) == Some(&Choice::Dropped) => Truth::Never,
            _ if self.assumes_equations && self.system.is_among_equations(row) => Truth::Always,
            Requirement::AtLeast { count, parts } => {
                let count = *count;
                at_least(count, parts.clone().map(|part| self.part(part, x, numbers, choices)))
            }
            _ => {
                let tape = self.system.plain();
                let program = &tape.rows[row].program;
                self.values.evaluate(tape, program, x);
                self.values.grade(tape, program);
                self.formula_cost += program.cost;
                self.atom_exactly(row, x, numbers)
            }
        }
    }
}

/// Kleene's logic of three values.
fn at_least(count: usize, parts: impl Iterator<Item = Truth>) -> Truth {
    let mut certain = 0;
    let mut possible = 0;
    for part in parts {
        certain += usize::from(part == Truth::Always);
        possible += usize::from(part > Truth::Never);
    }
    Truth::new(certain >= count, possible >= count)
}

/// Whether all its points are about as large as the largest number, or larger.
fn is_beyond<I: IntervalDomain>(x: &I) -> bool {
    !x.is_empty() && !I::point(x.mig()).scale(&x.constant(2.0)).is_bounded()
}
