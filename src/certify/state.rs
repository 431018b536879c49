//! The box that the checker will have at this line, and the rows that bear on it.

use super::conditions::{Condition, conditions};
use super::side::Side;
use super::statement::Statement;
use super::stop::Stop;
use super::term::{Id, Property, Term};
use super::values::Values;
use crate::domain::{Binary, F64, IntervalDomain, Tools, Unary, reals};

/// The box has been closed: it holds no solution that the certificate has not listed.
#[derive(Clone, Copy, Debug)]
pub(super) struct Closed;

/// A term that the problem restricts.
#[derive(Debug)]
pub(super) struct Row {
    pub term: Id,
    /// See [`Statement::program`].
    pub program: Vec<Id>,
}

/// What stays the same throughout a proof.
#[derive(Debug)]
pub(super) struct Rows {
    pub all: Vec<Row>,
    /// For each term: the rows that it is in.
    pub users: Vec<Vec<usize>>,
    /// For each term: steps narrow it. These are the variables, the divisors, and the terms that are used twice.
    pub is_tracked: Vec<bool>,
    pub is_whole: Vec<bool>,
    /// For each term: it is plainly defined at each solution.
    pub is_needed: Vec<bool>,
    /// All that the checker knows of the terms at the start. `start` lacks those whose term may be undefined.
    pub conditions: Vec<Condition>,
    /// The box that the proof starts from.
    pub start: Vec<F64>,
}

impl Rows {
    /// `case` are further formulas with a known truth, and `signs` is what has been proven of some variables.
    pub fn new(statement: &Statement, case: &[(Id, bool)], signs: &[Condition]) -> Self {
        let n = statement.terms.len();
        let mut values = Values::new(statement);
        let mut start = vec![reals(); n];
        let mut is_whole = vec![false; n];
        let mut is_row = vec![false; n];
        for &formula in &statement.required {
            start[formula] = F64::point(1.0);
            match statement.terms[formula] {
                Term::Is(property, a) => {
                    is_whole[a] |= property == Property::Integer;
                    is_row[formula] = property == Property::Negative;
                    is_row[a] = true;
                    start[a] = start[a].intersect(&values.allowed(formula));
                }
                Term::Within(a, _) => {
                    is_row[a] = true;
                    start[a] = start[a].intersect(&values.allowed(formula));
                }
                _ => is_row[formula] = true,
            }
        }
        if let Some(side) = statement.objective {
            is_row[side.term] = true;
            start[side.term] = start[side.term].intersect(&side.range());
        }
        let mut is_needed = vec![false; n];
        let needed = (0..n)
            .filter(|&id| id < statement.variables || (is_row[id] && !statement.terms[id].is_formula()));
        statement.below(needed.collect(), |_| true).into_iter().for_each(|id| is_needed[id] = true);

        let demanded = statement.required.iter().map(|&formula| (formula, true)).chain(case.iter().copied());
        let conditions = [&conditions(&values, demanded.collect()), signs].concat();
        signs.iter().for_each(|sign| start[sign.term] = start[sign.term].intersect(&sign.range));
        values.run_all(&start);
        let is_defined = values.certainties(&[]);
        for &Condition { term, range, .. } in
            conditions.iter().filter(|c| is_defined[c.term] && c.range != reals())
        {
            is_row[term] = true;
            start[term] = start[term].intersect(&range);
        }
        (0..n).filter(|&id| is_whole[id]).for_each(|id| start[id] = start[id].integer_hull());

        // A variable's own bounds say nothing more, unless they are empty.
        let rows = (0..n).filter(|&id| is_row[id] && (id >= statement.variables || start[id].is_empty()));
        let all = Vec::from_iter(rows.map(|term| Row { term, program: statement.program(term) }));
        let mut users = vec![vec![]; n];
        all.iter().enumerate().for_each(|(r, row)| row.program.iter().for_each(|&id| users[id].push(r)));
        Self { all, users, is_tracked: tracked(statement, &is_whole), is_whole, is_needed, conditions, start }
    }

    /// The size by which nearness to a variable's value is judged.
    pub fn scale(&self, variable: Id, value: f64) -> f64 {
        let width = self.start[variable].width();
        value.abs().max(if width > 0.0 { width.min(1.0) } else { 1.0 })
    }
}

fn tracked(statement: &Statement, is_whole: &[bool]) -> Vec<bool> {
    let mut uses = vec![0; statement.terms.len()];
    for term in &statement.terms {
        term.arguments().for_each(|a| uses[a] += 1);
        if let Term::Binary(Binary::Div, _, divisor) = *term {
            uses[divisor] += 1;
        }
    }
    let is_tracked = |(id, term): (Id, &Term)| match *term {
        _ if statement.is_constant[id] || term.is_formula() => false,
        Term::Variable(_) => true,
        _ if is_whole[id] => true,
        // The bounds of its argument say the same.
        Term::Neg(_) | Term::Unary(Unary::Exp | Unary::Ln | Unary::Sqrt, _) => false,
        Term::Binary(Binary::Mul, factor, _) if statement.is_constant[factor] => false,
        _ => uses[id] > 1,
    };
    statement.terms.iter().enumerate().map(is_tracked).collect()
}

#[derive(Debug)]
pub(super) struct CheckerState<'s> {
    pub statement: &'s Statement,
    pub rows: &'s Rows,
    pub stop: &'s Stop,
    /// An interval for each term.
    pub bounds: Vec<F64>,
    pub values: Values<'s>,
}

impl<'s> CheckerState<'s> {
    pub fn new(statement: &'s Statement, rows: &'s Rows, stop: &'s Stop) -> Self {
        Self { statement, rows, stop, bounds: rows.start.clone(), values: Values::new(statement) }
    }

    pub fn variables(&self) -> &[F64] {
        &self.bounds[..self.statement.variables]
    }

    /// What a term's bounds would be on one side.
    pub fn part(&self, side: Side) -> F64 {
        let part = self.bounds[side.term].intersect(&side.range());
        if self.rows.is_whole[side.term] { part.integer_hull() } else { part }
    }

    /// Keeps one side, and returns the bounds that the term had.
    pub fn keep(&mut self, side: Side) -> F64 {
        let part = self.part(side);
        std::mem::replace(&mut self.bounds[side.term], part)
    }

    /// Looks at the checker's state as it would be on one side.
    pub fn supposing<T>(&mut self, side: Side, look: impl FnOnce(&mut Self) -> T) -> T {
        let before = self.keep(side);
        let seen = look(self);
        self.bounds[side.term] = before;
        seen
    }

    /// The rule `by`: whether evaluation leaves a row's term no value.
    pub fn is_refuted_by(&mut self, row: usize) -> bool {
        let Row { term, program } = &self.rows.all[row];
        self.values.run(program, &self.bounds);
        self.values.range[*term].is_empty()
    }
}
