//! Polynomials with exact decimal coefficients, whose unknowns are terms.

use std::collections::BTreeMap;

use crate::decimal::Decimal;
use crate::problem::Id;
use crate::{Verdict, ensure, limits, work};

/// Each unknown with its exponent, the latest term first. So the greatest monomial has the latest term of all.
pub type Monomial = Vec<(Id, u32)>;

/// The work of finding a monomial among the others, for each of its words.
const LOOKUP: u64 = 40;

#[derive(Clone, Default)]
pub struct Polynomial {
    /// No coefficient is zero.
    terms: BTreeMap<Monomial, Decimal>,
    /// Its memory.
    words: usize,
}

fn words(monomial: &Monomial, coefficient: &Decimal) -> usize {
    12 + 2 * monomial.len() + coefficient.length() as usize / 19
}

impl Polynomial {
    pub fn single(monomial: Monomial, coefficient: Decimal) -> Self {
        let words = words(&monomial, &coefficient);
        if coefficient.sign().is_eq() {
            Self::default()
        } else {
            Self { terms: [(monomial, coefficient)].into(), words }
        }
    }

    pub fn integer(n: i64) -> Self {
        Self::single(vec![], Decimal::new(n, 0))
    }

    pub fn is_zero(&self) -> bool {
        self.terms.is_empty()
    }

    /// Takes out the greatest monomial.
    pub fn pop(&mut self) -> Option<(Monomial, Decimal)> {
        self.terms.pop_last().inspect(|(monomial, coefficient)| self.words -= words(monomial, coefficient))
    }

    pub fn add_term(&mut self, monomial: Monomial, mut coefficient: Decimal) -> Verdict {
        work::spend(LOOKUP * words(&monomial, &coefficient) as u64);
        ensure(!work::is_spent(), limits::TOO_MUCH_WORK)?;
        let places = coefficient.length().max(coefficient.order().abs());
        ensure(places <= limits::DECIMAL_PLACES, "a coefficient is too long")?;
        if let Some(earlier) = self.terms.remove(&monomial) {
            self.words -= words(&monomial, &earlier);
            coefficient = coefficient.plus(&earlier);
        }
        if coefficient.sign().is_ne() {
            self.words += words(&monomial, &coefficient);
            self.terms.insert(monomial, coefficient);
        }
        ensure(self.words <= limits::POLYNOMIAL_WORDS, "the polynomial is too large")
    }

    /// Adds `coefficient * monomial * other`.
    pub fn add_multiple(&mut self, monomial: &Monomial, coefficient: &Decimal, other: &Self) -> Verdict {
        other.terms.iter().try_for_each(|(m, c)| self.add_term(product(monomial, m)?, coefficient.times(c)))
    }

    /// `self + factor * other`.
    pub fn plus(mut self, factor: &Decimal, other: &Self) -> Verdict<Self> {
        self.add_multiple(&vec![], factor, other).map(|()| self)
    }

    pub fn times(&self, other: &Self) -> Verdict<Self> {
        let mut product = Self::default();
        self.terms.iter().try_for_each(|(m, c)| product.add_multiple(m, c, other)).map(|()| product)
    }

    pub fn power(&self, n: u32) -> Verdict<Self> {
        match n {
            0 => Ok(Self::integer(1)),
            1 => Ok(self.clone()),
            _ if n.is_multiple_of(2) => self.times(self)?.power(n / 2),
            _ => self.times(&self.power(n - 1)?),
        }
    }
}

fn product(a: &Monomial, b: &Monomial) -> Verdict<Monomial> {
    let mut product = a.clone();
    for &(id, exponent) in b {
        match product.binary_search_by(|(other, _)| id.cmp(other)) {
            Ok(k) => product[k].1 = product[k].1.checked_add(exponent).ok_or("an exponent is too large")?,
            Err(k) => product.insert(k, (id, exponent)),
        }
    }
    Ok(product)
}

/// `monomial / id^n`, if that is a monomial.
pub fn quotient(monomial: &Monomial, id: Id, n: u32) -> Option<Monomial> {
    let k = monomial.iter().position(|&(other, exponent)| other == id && exponent >= n)?;
    let mut quotient = monomial.clone();
    quotient[k].1 -= n;
    quotient.retain(|&(_, exponent)| exponent > 0);
    Some(quotient)
}
