//! The terms' values and slopes on a box. A formula is 1 where it is true, and 0 where it is false.

use super::checker_arithmetic;
use super::statement::Statement;
use super::term::{Id, Property, Term};
use crate::domain::{Binary, F64, IntervalDomain, Tools, reals};

#[derive(Clone, Debug)]
pub(super) struct Values<'s> {
    pub statement: &'s Statement,
    pub range: Vec<F64>,
    /// For each term: it is defined on the whole box, and a formula is true there. It is kept up to date only if a
    /// formula is negated: see [`Self::certainties`].
    is_certain: Vec<bool>,
    has_negation: bool,
    /// For a function: its last argument, and the image of that.
    last_call: Vec<[F64; 2]>,
}

impl<'s> Values<'s> {
    pub fn new(statement: &'s Statement) -> Self {
        let n = statement.terms.len();
        let mut values = Self {
            statement,
            range: vec![reals(); n],
            is_certain: vec![false; n],
            has_negation: statement.terms.iter().any(|term| matches!(term, Term::Not(_))),
            last_call: vec![[reals().empty(); 2]; n],
        };
        for (id, term) in statement.terms.iter().enumerate() {
            values.range[id] = match term {
                Term::Number(decimal) => checker_arithmetic::number(decimal),
                _ => values.image(id),
            };
            values.is_certain[id] = values.certainty(id, &values.is_certain);
        }
        values
    }

    /// Evaluates the terms of a program, each within its bounds.
    #[inline]
    pub fn run(&mut self, program: &[Id], bounds: &[F64]) {
        for &id in program {
            self.update(id, bounds[id]);
        }
    }

    /// Evaluates all terms. Those past the end of `bounds` have none, so it may be a box of the variables.
    pub fn run_all(&mut self, bounds: &[F64]) {
        for id in (0..self.range.len()).filter(|&id| !self.statement.is_constant[id]) {
            self.update(id, bounds.get(id).copied().unwrap_or(reals()));
        }
    }

    #[inline(always)]
    pub fn update(&mut self, id: Id, bounds: F64) {
        self.range[id] = self.image(id).intersect(&bounds);
        if self.has_negation {
            self.is_certain[id] = self.certainty(id, &self.is_certain);
        }
    }

    /// Takes a formula to be false, whatever its terms are.
    pub fn deny(&mut self, formula: Id) {
        self.range[formula] = F64::point(0.0);
        self.is_certain[formula] = false;
    }

    /// A term's value from those of its arguments. A formula is never found to be true: see [`Self::certainties`].
    #[inline(always)]
    pub fn image(&mut self, id: Id) -> F64 {
        match self.statement.terms[id] {
            Term::Variable(_) => reals(),
            Term::Neg(a) => -self.range[a],
            Term::Binary(op, a, b) => checker_arithmetic::binary(op, self.range[a], self.range[b]),
            Term::Unary(op, a) => {
                let x = self.range[a];
                if self.last_call[id][0] != x {
                    self.last_call[id] = [x, if x.is_empty() { x } else { checker_arithmetic::unary(op, x) }];
                }
                self.last_call[id][1]
            }
            _ => self.rare_image(id),
        }
    }

    fn rare_image(&self, id: Id) -> F64 {
        let may_hold = match self.statement.terms[id] {
            Term::Number(_) => return self.range[id],
            Term::Pi => return checker_arithmetic::pi(),
            Term::Parameter(ends, _) => return self.outer(ends),
            Term::Remainder(function, order) => {
                let Term::Unary(op, a) = self.statement.terms[function] else { return reals() };
                return checker_arithmetic::remainder(op, order, self.range[a]);
            }
            Term::Is(Property::Negative, a) => self.range[a].lo() < 0.0,
            Term::Is(Property::Integer, a) => !self.range[a].integer_hull().is_empty(),
            Term::Is(_, a) | Term::Within(a, _) => self.range[a].meets(&self.allowed(id)),
            Term::AtLeast(k, ref parts) => parts.iter().filter(|&&part| self.may_hold(part)).count() >= k,
            Term::Not(part) => !self.is_certain[part],
            _ => return reals(),
        };
        F64::new(0.0, may_hold.into())
    }

    pub fn may_hold(&self, formula: Id) -> bool {
        self.range[formula].contains(&1.0)
    }

    /// The hull of the values that an atomic formula allows its term.
    pub fn allowed(&self, formula: Id) -> F64 {
        match self.statement.terms[formula] {
            Term::Is(Property::Zero, _) => F64::point(0.0),
            Term::Is(Property::NonPositive | Property::Negative, _) => F64::point(0.0).and_below(),
            Term::Within(_, ends) => self.outer(ends),
            _ => reals(),
        }
    }

    fn outer(&self, ends: [Option<Id>; 2]) -> F64 {
        let [lo, hi] = ends.map(|end| end.map_or(reals(), |id| self.range[id]));
        F64::new(lo.lo(), hi.hi())
    }

    /// After [`run_all`](Self::run_all), for each term: it is defined on the whole box, and a formula is true there.
    /// The formulas `given` are taken to be true.
    pub fn certainties(&self, given: &[Id]) -> Vec<bool> {
        let mut is_certain = vec![false; self.range.len()];
        given.iter().for_each(|&formula| is_certain[formula] = true);
        (0..is_certain.len()).for_each(|id| is_certain[id] |= self.certainty(id, &is_certain));
        is_certain
    }

    /// That of a term, from those of its arguments.
    fn certainty(&self, id: Id, is_certain: &[bool]) -> bool {
        let x = |id: Id| self.range[id];
        let term = &self.statement.terms[id];
        let holds = match *term {
            Term::AtLeast(k, ref parts) => {
                return parts.iter().filter(|&&part| is_certain[part]).count() >= k;
            }
            Term::Not(part) => return !self.may_hold(part) && !is_certain[part],
            Term::Opaque(..) => false,
            Term::Unary(op, a) => checker_arithmetic::is_unary_defined(op, x(a)),
            Term::Binary(op, a, b) => checker_arithmetic::is_binary_defined(op, x(a), x(b)),
            Term::Is(Property::Negative, a) => x(a).hi() < 0.0,
            Term::Is(Property::Integer, a) => x(a).is_point() && self.may_hold(id),
            Term::Is(_, a) => x(a).is_subset(&self.allowed(id)),
            Term::Within(a, [lo, hi]) => {
                lo.is_none_or(|lo| x(lo).hi() <= x(a).lo()) && hi.is_none_or(|hi| x(a).hi() <= x(hi).lo())
            }
            _ => true,
        };
        holds && !x(id).is_empty() && term.arguments().all(|argument| is_certain[argument])
    }

    /// The slopes of the last term of a program, by each variable in it, on the box that was evaluated last.
    /// `adjoints` is all zeros, before and after.
    pub fn gradient(&mut self, program: &[Id], adjoints: &mut [F64], mut visit: impl FnMut(Id, F64)) {
        let Self { statement, range, .. } = self;
        program.last().into_iter().for_each(|&root| adjoints[root] = F64::point(1.0));
        for &id in program.iter().rev() {
            let adjoint = std::mem::replace(&mut adjoints[id], F64::point(0.0));
            let mut pass = |a: Id, part: F64| {
                if !statement.is_constant[a] {
                    adjoints[a] = adjoints[a] + part;
                }
            };
            match statement.terms[id] {
                Term::Variable(_) => visit(id, adjoint),
                Term::Neg(a) => pass(a, -adjoint),
                Term::Unary(op, a) => {
                    pass(a, adjoint * checker_arithmetic::unary_slopes(op, range[a], self.last_call[id][1]))
                }
                Term::Binary(op @ (Binary::Add | Binary::Sub), a, b) => {
                    pass(a, adjoint);
                    pass(b, if op == Binary::Add { adjoint } else { -adjoint });
                }
                Term::Binary(op, a, b) => {
                    let [by_a, by_b] = checker_arithmetic::binary_slopes(op, range[a], range[b]);
                    pass(a, adjoint * by_a);
                    pass(b, adjoint * by_b);
                }
                _ => {}
            }
        }
    }
}
