//! Terms as polynomials in *atoms*, and polynomials as terms. An atom is a term that is not multiplied out.

use num_bigint::BigInt;
use num_traits::One;
use rustc_hash::FxHashMap;

use super::extension::{Extension, Multiple};
use super::signs::Signs;
use crate::algebra::{Budget, GaveUp, MAX_VARIABLES, Monomial, Polynomial};
use crate::certify::statement::Statement;
use crate::certify::term::{Id, Term};
use crate::domain::{Binary, F64, IntervalDomain, Rational, Unary};

#[derive(Clone, Debug)]
pub struct Fraction {
    pub numerator: Polynomial,
    /// Without an [`Expansion`] it is 1.
    pub denominator: Polynomial,
}

/// How terms are written near a point. The first atoms are the variables' distances from it.
struct Expansion {
    /// The number of those.
    distances: usize,
    /// That of each Taylor remainder.
    order: u32,
}

pub struct Ring {
    pub extension: Extension,
    /// The term of each variable of the polynomials.
    pub atoms: Vec<Id>,
    known: FxHashMap<Id, Fraction>,
    expansion: Option<Expansion>,
}

impl From<Polynomial> for Fraction {
    fn from(numerator: Polynomial) -> Self {
        Self { numerator, denominator: Polynomial::integer(1) }
    }
}

impl Ring {
    /// Each function, and each quotient by more than a number, is an atom.
    pub fn new(statement: &Statement) -> Self {
        Self {
            extension: Extension::new(statement),
            atoms: vec![],
            known: FxHashMap::default(),
            expansion: None,
        }
    }

    /// In the distances of some variables from a point. Quotients are cleared, and a function is replaced by its
    /// Taylor expansion if the format has one there.
    pub fn around(
        statement: &Statement,
        point: &[(Id, Rational)],
        order: u32,
        budget: &mut Budget<'_>,
    ) -> Result<Self, GaveUp> {
        let mut ring =
            Self { expansion: Some(Expansion { distances: point.len(), order }), ..Self::new(statement) };
        for (variable, value) in point {
            let centre = ring.extension.rational(value);
            let distance = if value.is_zero() {
                *variable
            } else {
                ring.extension.binary(Binary::Sub, *variable, centre)
            };
            let shifted = ring.atom(distance)?.plus(&Polynomial::constant(value), budget)?;
            ring.known.insert(*variable, shifted.into());
        }
        Ok(ring)
    }

    /// Makes a term an atom.
    pub fn atom(&mut self, term: Id) -> Result<Polynomial, GaveUp> {
        if self.atoms.len() == MAX_VARIABLES - 1 {
            return Err(GaveUp::ForGood);
        }
        let atom = Polynomial::variable(self.atoms.len());
        self.atoms.push(term);
        self.known.insert(term, atom.clone().into());
        Ok(atom)
    }

    pub fn polynomial(&mut self, term: Id, budget: &mut Budget<'_>) -> Result<Polynomial, GaveUp> {
        Ok(self.fraction(term, budget)?.numerator)
    }

    pub fn fraction(&mut self, root: Id, budget: &mut Budget<'_>) -> Result<Fraction, GaveUp> {
        let mut pending = vec![root];
        while let Some(&id) = pending.last() {
            if self.known.contains_key(&id) {
                pending.pop();
            } else if let Some(missing) =
                self.parts(id).into_iter().find(|part| !self.known.contains_key(part))
            {
                pending.push(missing);
            } else {
                let fraction = self.definition(id, budget)?;
                self.known.insert(id, fraction);
            }
        }
        Ok(self.known[&root].clone())
    }

    /// The arguments that a term's definition needs.
    pub fn parts(&self, id: Id) -> Vec<Id> {
        match self.extension.statement.terms[id] {
            Term::Neg(a) | Term::Unary(Unary::Powi(_), a) => vec![a],
            Term::Unary(op, a) if self.expansion.is_some() && expansion_point(op).is_some() => vec![a],
            Term::Binary(Binary::Add | Binary::Sub | Binary::Mul | Binary::Div, a, b) => vec![a, b],
            _ => vec![],
        }
    }

    /// A term by its parts, which must have been expanded.
    pub fn definition(&mut self, id: Id, budget: &mut Budget<'_>) -> Result<Fraction, GaveUp> {
        let of = |a: Id| &self.known[&a];
        let found = match self.extension.statement.terms[id] {
            Term::Number(ref decimal) => {
                Some(Polynomial::constant(&decimal.parse().or(Err(GaveUp::ForGood))?).into())
            }
            Term::Neg(a) => Some(of(a).clone().negated()),
            Term::Unary(Unary::Powi(n), a) => Some(of(a).power(n.unsigned_abs(), budget)?),
            Term::Binary(Binary::Add, a, b) => Some(of(a).plus(of(b), budget)?),
            Term::Binary(Binary::Sub, a, b) => Some(of(a).plus(&of(b).clone().negated(), budget)?),
            Term::Binary(Binary::Mul, a, b) => Some(of(a).times(of(b), budget)?),
            Term::Binary(Binary::Div, a, b) if self.expansion.is_some() || of(b).numerator.degree() == 0 => {
                of(b).reciprocal(budget)?.map(|reciprocal| of(a).times(&reciprocal, budget)).transpose()?
            }
            Term::Unary(op, a) => self.taylor(id, op, a, budget)?,
            _ => None,
        };
        found.map_or_else(|| Ok(self.atom(id)?.into()), Ok)
    }

    /// `f(p + u) = sum over j < k of f^(j)(p) u^j / j! + D u^k / k!`, if the argument is `p` at the point.
    fn taylor(
        &mut self,
        id: Id,
        op: Unary,
        argument: Id,
        budget: &mut Budget<'_>,
    ) -> Result<Option<Fraction>, GaveUp> {
        let (Some(Expansion { order, .. }), Some(p)) = (&self.expansion, expansion_point(op)) else {
            return Ok(None);
        };
        let (order, Fraction { numerator, denominator }) = (*order, &self.known[&argument]);
        let u = numerator.minus(&Polynomial::integer(p), budget)?;
        if denominator.degree() > 0 || !self.vanishes_at_point(&u) {
            return Ok(None);
        }
        let remainder = self.extension.add(Term::Remainder(id, order));
        let mut series = self.atom(remainder)?;
        for j in (0..i64::from(order)).rev() {
            let step = Polynomial::constant(&Rational::from_parts(BigInt::one(), (j + 1).into()));
            series = series
                .times(&u, budget)?
                .times(&step, budget)?
                .plus(&Polynomial::constant(&derivative(op, j)), budget)?;
        }
        Ok(Some(series.into()))
    }

    /// The part of a monomial in the distances from the point.
    pub fn distance_part(&self, monomial: &Monomial) -> Monomial {
        let distances = self.expansion.as_ref().map_or(0, |expansion| expansion.distances);
        let others = monomial.variables().filter(|&atom| atom >= distances);
        others.fold(*monomial, |part, atom| {
            (0..monomial.exponent(atom)).fold(part, |part, _| part.over(&Monomial::variable(atom)))
        })
    }

    pub fn vanishes_at_point(&self, polynomial: &Polynomial) -> bool {
        polynomial.terms.keys().all(|monomial| self.distance_part(monomial) != Monomial::ONE)
    }

    /// The range of each atom on a box of the variables.
    pub fn ranges(&self, x: &[F64]) -> Vec<F64> {
        let signs = Signs::new(&self.extension.statement, x, &[], &[]);
        self.atoms.iter().map(|&atom| signs.range[atom]).collect()
    }

    /// A polynomial as a sum of monomials. The factor is positive.
    pub fn term(&mut self, polynomial: &Polynomial) -> Multiple {
        let summand = |(monomial, coefficient): (&Monomial, &BigInt)| {
            self.monomial(monomial).scaled(&Rational::from_parts(coefficient.clone(), BigInt::one()))
        };
        let summands = Vec::from_iter(polynomial.terms.iter().map(summand));
        self.extension
            .sum(&summands)
            .scaled(&Rational::from_parts(BigInt::one(), polynomial.denominator.clone()))
    }

    pub fn monomial(&mut self, monomial: &Monomial) -> Multiple {
        let power =
            |atom: usize| Multiple::of(self.extension.power(self.atoms[atom], monomial.exponent(atom)));
        let powers = Vec::from_iter(monomial.variables().map(power));
        self.extension.product(powers)
    }

    /// `term * polynomial`.
    pub fn times(&mut self, term: Id, polynomial: &Polynomial) -> Multiple {
        let factor = self.term(polynomial);
        self.extension.product([Multiple::of(term), factor])
    }
}

/// Holds a polynomial where its variables lie in `ranges`.
pub fn enclose(polynomial: &Polynomial, ranges: &[F64]) -> F64 {
    let number = |n: &BigInt| F64::from_rational(&Rational::from_parts(n.clone(), BigInt::one()), ());
    let mut sum = F64::point(0.0);
    for (monomial, coefficient) in &polynomial.terms {
        let powers =
            monomial.variables().map(|atom| ranges[atom].apply(Unary::Powi(monomial.exponent(atom) as i32)));
        sum = sum + powers.fold(number(coefficient), |product, power| product * power);
    }
    sum / number(&polynomial.denominator)
}

/// The terms that `divisor` divides, over it; and the others.
pub fn divided(
    polynomial: &Polynomial,
    divisor: &Monomial,
    budget: &mut Budget<'_>,
) -> Result<[Polynomial; 2], GaveUp> {
    let mut quotient = Polynomial { denominator: polynomial.denominator.clone(), ..Polynomial::integer(0) };
    let mut rest = quotient.clone();
    budget.spend(polynomial.terms.len())?;
    for (monomial, coefficient) in &polynomial.terms {
        match divisor.divides(monomial) {
            true => quotient.terms.insert(monomial.over(divisor), coefficient.clone()),
            false => rest.terms.insert(*monomial, coefficient.clone()),
        };
    }
    Ok([quotient.in_lowest_terms(budget)?, rest.in_lowest_terms(budget)?])
}

/// `atom^n`.
pub fn pure_power(atom: usize, n: usize) -> Result<Monomial, GaveUp> {
    (0..n).try_fold(Monomial::ONE, |power, _| power.times(&Monomial::variable(atom)))
}

pub fn of_monomial(monomial: Monomial) -> Polynomial {
    Polynomial { terms: [(monomial, BigInt::one())].into(), denominator: BigInt::one() }
}

impl Fraction {
    fn negated(self) -> Self {
        Self { numerator: self.numerator.negated(), ..self }
    }

    fn plus(&self, other: &Self, budget: &mut Budget<'_>) -> Result<Self, GaveUp> {
        if self.denominator == other.denominator {
            return Ok(Self {
                numerator: self.numerator.plus(&other.numerator, budget)?,
                denominator: self.denominator.clone(),
            });
        }
        let ours = self.numerator.times(&other.denominator, budget)?;
        let numerator = other.numerator.times(&self.denominator, budget)?.plus(&ours, budget)?;
        Ok(Self { numerator, denominator: self.denominator.times(&other.denominator, budget)? })
    }

    fn times(&self, other: &Self, budget: &mut Budget<'_>) -> Result<Self, GaveUp> {
        let numerator = self.numerator.times(&other.numerator, budget)?;
        Ok(Self { numerator, denominator: self.denominator.times(&other.denominator, budget)? })
    }

    fn power(&self, n: u32, budget: &mut Budget<'_>) -> Result<Self, GaveUp> {
        Ok(Self {
            numerator: self.numerator.power(n, budget)?,
            denominator: self.denominator.power(n, budget)?,
        })
    }

    /// Its denominator has the leading coefficient 1. `None` for zero.
    fn reciprocal(&self, budget: &mut Budget<'_>) -> Result<Option<Self>, GaveUp> {
        let Some(scale) = self.numerator.reciprocal_of_lead(budget)? else { return Ok(None) };
        Ok(Some(Self {
            numerator: self.denominator.times(&scale, budget)?,
            denominator: self.numerator.times(&scale, budget)?,
        }))
    }
}

/// The point at which the format expands a function.
fn expansion_point(op: Unary) -> Option<i64> {
    match op {
        Unary::Exp | Unary::Sin | Unary::Cos | Unary::Atan => Some(0),
        Unary::Ln | Unary::Sqrt => Some(1),
        _ => None,
    }
}

/// The derivative of order `j` there.
fn derivative(op: Unary, j: i64) -> Rational {
    let sine = |quarters: i64| Rational::from([0, 1, 0, -1][quarters as usize % 4]);
    match op {
        Unary::Exp => 1.into(),
        Unary::Sin => sine(j),
        Unary::Cos => sine(j + 1),
        Unary::Atan => (1..j).fold(sine(j), |product, i| product * i),
        Unary::Ln => (1..j).fold(j.min(1).into(), |product: Rational, i| product * -i),
        _ => (0..j).map(|i| Rational::from_parts((1 - 2 * i).into(), 2.into())).product(),
    }
}
