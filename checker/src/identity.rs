//! The reason `identity a b`: two terms are equal by exact algebra, and evaluation shows that they differ.
//!
//! Many a term `t` has an equation `lead * t^n = rest` in other terms, with `lead` not zero where `t` is defined.
//! Starting from `a - b`, these replace one term after another. If nothing is left, then `a = b` wherever both are
//! defined. The latest terms go first, so what cancels early is never multiplied out.

use std::collections::{HashMap, HashSet};

use crate::decimal::Decimal;
use crate::interval::ZERO;
use crate::operator::{Binary, Unary};
use crate::polynomial::{Polynomial, quotient};
use crate::problem::{Id, Problem, Term};
use crate::state::State;
use crate::taylor::Remainder;
use crate::values::Values;
use crate::{Verdict, ensure, limits, work};

/// The pairs of terms that have been shown equal.
#[derive(Default)]
pub struct Identities(HashSet<[Id; 2]>);

impl Identities {
    /// Whether the identity leaves the box no point that matters.
    pub fn refutes(
        &mut self,
        problem: &Problem,
        state: &State,
        values: &mut Values,
        [a, b]: [Id; 2],
    ) -> Verdict<bool> {
        let terms = problem.below([a, b]);
        if !self.0.contains(&[a, b]) {
            ensure(
                Expansion::new(problem, &terms).are_equal(a, b)?,
                "these terms are not shown to be equal",
            )?;
            self.0.extend((self.0.len() < limits::IDENTITIES).then_some([a, b]));
        }
        let nonzero = state.evaluate_strictly(problem, values, &terms);
        ensure(values.is_defined[a] && values.is_defined[b], "a solution may leave this term undefined")?;
        let common = values.range[a].intersect(&values.range[b]);
        Ok(common.is_empty() || (common == ZERO && (nonzero.contains(&a) || nonzero.contains(&b))))
    }
}

/// `lead * t^n = rest`. With no `lead`, that is 1.
struct Equation {
    lead: Option<Polynomial>,
    rest: Polynomial,
}

struct Expansion<'p> {
    problem: &'p Problem,
    /// For an argument: its sine, if that is among the terms.
    sines: HashMap<Id, Id>,
    /// For a function: the last of its remainders among the terms.
    remainders: HashMap<Id, (Id, Remainder)>,
}

impl<'p> Expansion<'p> {
    /// `terms` are all that the two sides are built from.
    fn new(problem: &'p Problem, terms: &[Id]) -> Self {
        let mut expansion = Self { problem, sines: HashMap::new(), remainders: HashMap::new() };
        for &id in terms {
            match problem.terms[id] {
                Term::Unary(Unary::Sin, a) => _ = expansion.sines.insert(a, id),
                Term::Remainder(remainder) => {
                    _ = expansion.remainders.insert(remainder.function, (id, remainder))
                }
                _ => {}
            }
        }
        expansion
    }

    fn are_equal(&self, a: Id, b: Id) -> Verdict<bool> {
        // Their sum is zero exactly where `a - b` is. No equation applies to `done`.
        let mut pending = self.term(a).plus(&Decimal::new(-1, 0), &self.term(b))?;
        let mut done = Polynomial::default();
        while let Some((monomial, coefficient)) = pending.pop() {
            let reducible = |&(unknown, _): &(Id, u32)| {
                let id = unknown.checked_sub(self.problem.terms.len())?;
                Some((id, quotient(&monomial, unknown, self.degree(id)?)?))
            };
            work::spend(monomial.len().pow(2) as u64);
            let Some((id, cofactor)) = monomial.iter().find_map(reducible) else {
                done.add_term(monomial, coefficient)?;
                continue;
            };
            let Equation { lead, rest } = self.equation(id)?;
            if let Some(lead) = lead {
                // lead (p + t q) = lead p + rest q
                for mut part in [std::mem::take(&mut pending), std::mem::take(&mut done)] {
                    while let Some((monomial, coefficient)) = part.pop() {
                        match quotient(&monomial, self.unknown(id), 1) {
                            Some(cofactor) => pending.add_multiple(&cofactor, &coefficient, &rest)?,
                            None => pending.add_multiple(&monomial, &coefficient, &lead)?,
                        }
                    }
                }
            }
            pending.add_multiple(&cofactor, &coefficient, &rest)?;
        }
        Ok(done.is_zero())
    }

    /// A decimal, or else an unknown.
    fn term(&self, id: Id) -> Polynomial {
        let value =
            if let Term::Number(text) = &self.problem.terms[id] { Decimal::parse(text) } else { None };
        match value {
            Some(value) => Polynomial::single(vec![], value),
            None => Polynomial::single(vec![(self.unknown(id), 1)], Decimal::new(1, 0)),
        }
    }

    /// A term's place in the order of the unknowns. Those with an equation come after all others, so that no
    /// remainder or other function lets an early term be replaced ahead of a later one.
    fn unknown(&self, id: Id) -> Id {
        if self.degree(id).is_some() { id + self.problem.terms.len() } else { id }
    }

    /// The `n` of a term's equation, if it has one. It is 1 where there is a `lead`.
    fn degree(&self, id: Id) -> Option<u32> {
        match self.problem.terms[id] {
            _ if self.remainders.contains_key(&id) => Some(1),
            Term::Unary(Unary::Neg | Unary::Power(_), _) => Some(1),
            Term::Binary(Binary::Add | Binary::Sub | Binary::Mul | Binary::Div, ..) => Some(1),
            Term::Unary(Unary::Sqrt | Unary::Abs, _) => Some(2),
            Term::Unary(Unary::Cos, a) if self.sines.contains_key(&a) => Some(2),
            _ => None,
        }
    }

    fn equation(&self, id: Id) -> Verdict<Equation> {
        if let Some(&(derivative, remainder)) = self.remainders.get(&id) {
            return self.taylor(derivative, remainder);
        }
        let [plus, minus] = [1, -1].map(|sign| Decimal::new(sign, 0));
        let rest = match self.problem.terms[id] {
            Term::Unary(Unary::Neg, a) => Polynomial::default().plus(&minus, &self.term(a))?,
            Term::Unary(Unary::Power(n), a) => self.term(a).power(n)?,
            Term::Unary(Unary::Sqrt, a) => self.term(a),
            Term::Unary(Unary::Abs, a) => self.term(a).power(2)?,
            Term::Unary(Unary::Cos, a) => {
                Polynomial::integer(1).plus(&minus, &self.term(self.sines[&a]).power(2)?)?
            }
            Term::Binary(Binary::Add, a, b) => self.term(a).plus(&plus, &self.term(b))?,
            Term::Binary(Binary::Sub, a, b) => self.term(a).plus(&minus, &self.term(b))?,
            Term::Binary(Binary::Mul, a, b) => self.term(a).times(&self.term(b))?,
            Term::Binary(Binary::Div, a, b) => {
                return Ok(Equation { lead: Some(self.term(b)), rest: self.term(a) });
            }
            _ => return Err("this term has no equation".into()),
        };
        Ok(Equation { lead: None, rest })
    }

    /// `k! f(u) = sum over j < k of (k! / j!) f^(j)(p) h^j + D h^k`, by Horner's rule.
    fn taylor(&self, derivative: Id, remainder: Remainder) -> Verdict<Equation> {
        let one = Polynomial::integer(1);
        let h = self.term(remainder.argument).plus(&Decimal::new((-remainder.point()).into(), 0), &one)?;
        let mut rest = self.term(derivative);
        let mut factor = Decimal::new(1, 0);
        for j in (0..remainder.order).rev() {
            factor = factor.times(&Decimal::new((j + 1).into(), 0));
            rest = rest.times(&h)?.plus(&factor.times(&remainder.derivative(j)), &one)?;
        }
        Ok(Equation { lead: Some(Polynomial::single(vec![], factor)), rest })
    }
}
