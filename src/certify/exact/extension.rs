//! A statement with further terms. They are written, as `let` lines, only once a step names them.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::One;
use rustc_hash::FxHashMap;

use crate::certify::side::Side;
use crate::certify::statement::Statement;
use crate::certify::term::{Id, Property, Term};
use crate::certify::writer::{ProofWriter, Reason};
use crate::domain::{Binary, Rational, Unary};

/// `factor * term`. Each quotient makes the checker's expansion longer, so denominators are kept out of the terms.
#[derive(Clone, Debug)]
pub struct Multiple {
    pub factor: Rational,
    pub term: Id,
}

impl Multiple {
    pub fn of(term: Id) -> Self {
        Self { factor: 1.into(), term }
    }

    pub fn scaled(self, factor: &Rational) -> Self {
        Self { factor: &self.factor * factor, ..self }
    }
}

#[derive(Debug)]
pub struct Extension {
    pub statement: Statement,
    /// The number of terms that the certificate has already.
    stated: usize,
    /// The further ones. None stands for a term of the problem, whose bounds the second pass must know.
    index: FxHashMap<Term, Id>,
    /// Their numbers in the certificate.
    numbers: FxHashMap<Id, Id>,
}

impl Extension {
    pub fn new(statement: &Statement) -> Self {
        let (index, numbers) = Default::default();
        Self { statement: statement.clone(), stated: statement.terms.len(), index, numbers }
    }

    pub fn add(&mut self, term: Term) -> Id {
        let Statement { terms, is_constant, .. } = &mut self.statement;
        *self.index.entry(term).or_insert_with_key(|term| {
            is_constant.push(term.arguments().all(|a| is_constant[a]));
            terms.push(term.clone());
            terms.len() - 1
        })
    }

    pub fn binary(&mut self, op: Binary, a: Id, b: Id) -> Id {
        self.add(Term::Binary(op, a, b))
    }

    pub fn integer(&mut self, n: impl Into<BigInt>) -> Id {
        self.add(Term::Number(n.into().to_string()))
    }

    pub fn rational(&mut self, value: &Rational) -> Id {
        if let Some(decimal) = value.to_exact_decimal() {
            return self.add(Term::Number(decimal));
        }
        let (numerator, denominator) = value.parts();
        let [a, b] = [numerator, denominator].map(|part| self.integer(part.clone()));
        self.binary(Binary::Div, a, b)
    }

    /// For `n >= 1`.
    pub fn power(&mut self, a: Id, n: usize) -> Id {
        if n == 1 { a } else { self.add(Term::Unary(Unary::Powi(n as i32), a)) }
    }

    pub fn square(&mut self, a: &Multiple) -> Multiple {
        Multiple { factor: &a.factor * &a.factor, term: self.power(a.term, 2) }
    }

    pub fn product(&mut self, parts: impl IntoIterator<Item = Multiple>) -> Multiple {
        let one = self.integer(1);
        let mut product = Multiple::of(one);
        for Multiple { factor, term } in parts {
            product = product.scaled(&factor);
            if term != one {
                product.term =
                    if product.term == one { term } else { self.binary(Binary::Mul, product.term, term) };
            }
        }
        product
    }

    /// Its factor is positive.
    pub fn sum(&mut self, parts: &[Multiple]) -> Multiple {
        let denominator = parts.iter().fold(BigInt::one(), |common, part| common.lcm(part.factor.parts().1));
        let mut sum = None;
        for Multiple { factor, term } in parts {
            let (numerator, own) = factor.parts();
            let summand = self.times_integer(numerator * (&denominator / own), *term);
            sum = Some(sum.map_or(summand, |sum| self.binary(Binary::Add, sum, summand)));
        }
        Multiple {
            factor: Rational::from_parts(BigInt::one(), denominator),
            term: sum.unwrap_or_else(|| self.integer(0)),
        }
    }

    fn times_integer(&mut self, n: BigInt, term: Id) -> Id {
        let n = self.integer(n);
        self.product([n, term].map(Multiple::of)).term
    }

    /// Two terms that are equal where the two multiples are.
    pub fn equate(&mut self, a: &Multiple, b: &Multiple) -> [Id; 2] {
        let [(p, q), (r, s)] = [a.factor.parts(), b.factor.parts()];
        let common = (p * s).gcd(&(r * q)).max(BigInt::one());
        [self.times_integer(p * s / &common, a.term), self.times_integer(r * q / &common, b.term)]
    }

    /// A term's number in the certificate. The lines that define it are written if they have not been.
    pub fn declare(&mut self, id: Id, writer: &mut ProofWriter<'_>) -> Id {
        let number = |numbers: &FxHashMap<Id, Id>, id: Id| {
            if id < self.stated { Some(id) } else { numbers.get(&id).copied() }
        };
        let mut pending = vec![id];
        while let Some(&next) = pending.last() {
            let term = &self.statement.terms[next];
            if number(&self.numbers, next).is_some() {
                pending.pop();
            } else if let Some(missing) = term.arguments().find(|&a| number(&self.numbers, a).is_none()) {
                pending.push(missing);
            } else {
                let written = writer.define(&term.renumbered(|a| number(&self.numbers, a).unwrap_or(a)));
                self.numbers.insert(next, written);
            }
        }
        number(&self.numbers, id).unwrap_or(id)
    }

    pub fn identity(&mut self, terms: [Id; 2], writer: &mut ProofWriter<'_>) -> Reason<'static> {
        Reason::Identity(terms.map(|id| self.declare(id, writer)))
    }

    /// The side on which the formula `property(term)` has this truth.
    pub fn side(
        &mut self,
        property: Property,
        term: Id,
        is_true: bool,
        writer: &mut ProofWriter<'_>,
    ) -> Side {
        let formula = self.add(Term::Is(property, term));
        Side::truth(self.declare(formula, writer), is_true)
    }
}
