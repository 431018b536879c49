//! Sparse polynomials in several variables.

use std::collections::BTreeMap;

use num_bigint::BigInt;
use num_traits::{One, Signed, Zero};

use super::budget::words;
use super::integer::{gcd, remove_content};
use super::monomial::Monomial;
use super::{Budget, GaveUp};
use crate::domain::Rational;

/// The terms, none of them zero. The last one leads.
pub(super) type Terms<C> = BTreeMap<Monomial, C>;

/// The work of finding a monomial among the terms.
pub(super) const LOOKUP: usize = 16;

/// A polynomial over the rationals: integer terms over one positive denominator, in lowest terms.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Polynomial {
    pub terms: Terms<BigInt>,
    pub denominator: BigInt,
}

impl Polynomial {
    pub fn constant(value: &Rational) -> Self {
        let (numerator, denominator) = value.parts();
        let term = (!numerator.is_zero()).then(|| (Monomial::ONE, numerator.clone()));
        Self { terms: term.into_iter().collect(), denominator: denominator.clone() }
    }

    pub fn integer(value: i64) -> Self {
        Self::constant(&value.into())
    }

    pub fn variable(index: usize) -> Self {
        Terms::from([(Monomial::variable(index), BigInt::one())]).into()
    }

    pub fn degree(&self) -> usize {
        self.terms.last_key_value().map_or(0, |(lead, _)| lead.degree())
    }

    /// One over the leading coefficient, unless the polynomial is zero.
    pub fn reciprocal_of_lead(&self, budget: &mut Budget<'_>) -> Result<Option<Self>, GaveUp> {
        let Some((_, lead)) = self.terms.last_key_value() else { return Ok(None) };
        let terms = Terms::from([(Monomial::ONE, &self.denominator * lead.signum())]);
        Self { terms, denominator: lead.abs() }.in_lowest_terms(budget).map(Some)
    }

    pub fn negated(mut self) -> Self {
        self.terms.values_mut().for_each(|c| *c = -std::mem::take(c));
        self
    }

    pub fn plus(&self, other: &Self, budget: &mut Budget<'_>) -> Result<Self, GaveUp> {
        let common = gcd(&self.denominator, &other.denominator, budget)?;
        let ours = &other.denominator / &common;
        let theirs = &self.denominator / &common;
        // A long sum grows term by term, so it is copied, and not built anew.
        let mut terms = self.terms.clone();
        budget.multiply(terms.len(), terms.values().map(words).max().unwrap_or(1), words(&ours))?;
        terms.values_mut().for_each(|c| *c *= &ours);
        add_multiple(&mut terms, &theirs, &Monomial::ONE, &other.terms, budget)?;
        Self { terms, denominator: &self.denominator * ours }.in_lowest_terms(budget)
    }

    pub fn minus(&self, other: &Self, budget: &mut Budget<'_>) -> Result<Self, GaveUp> {
        self.plus(&other.clone().negated(), budget)
    }

    pub fn times(&self, other: &Self, budget: &mut Budget<'_>) -> Result<Self, GaveUp> {
        let mut terms = Terms::new();
        for (monomial, coefficient) in &self.terms {
            add_multiple(&mut terms, coefficient, monomial, &other.terms, budget)?;
        }
        Self { terms, denominator: &self.denominator * &other.denominator }.in_lowest_terms(budget)
    }

    pub fn power(&self, exponent: u32, budget: &mut Budget<'_>) -> Result<Self, GaveUp> {
        if exponent == 0 {
            return Ok(Self::integer(1));
        }
        let half = self.power(exponent / 2, budget)?;
        let square = half.times(&half, budget)?;
        if exponent % 2 == 1 { square.times(self, budget) } else { Ok(square) }
    }

    /// With a variable replaced by the value that it has where `definition = c x + rest` is zero. `rest` is free of it.
    pub fn without(
        &self,
        variable: usize,
        definition: &Self,
        budget: &mut Budget<'_>,
    ) -> Result<Self, GaveUp> {
        let x = Monomial::variable(variable);
        let mut rest = definition.terms.clone();
        let c = rest.remove(&x).ok_or(GaveUp::ForGood)?;
        rest.values_mut().for_each(|term| *term *= -c.signum());
        let value = Self { terms: rest, denominator: c.abs() };
        // Horner's rule, on the coefficients of the powers of x.
        let mut by_power: Vec<Terms<BigInt>> = vec![];
        for (monomial, coefficient) in &self.terms {
            let power = monomial.exponent(variable);
            by_power.resize(by_power.len().max(power + 1), Terms::new());
            by_power[power].insert((0..power).fold(*monomial, |rest, _| rest.over(&x)), coefficient.clone());
        }
        by_power.into_iter().rev().try_fold(Self::integer(0), |sum, terms| {
            sum.times(&value, budget)?.plus(&Self { terms, denominator: self.denominator.clone() }, budget)
        })
    }

    pub fn in_lowest_terms(mut self, budget: &mut Budget<'_>) -> Result<Self, GaveUp> {
        remove_content(self.terms.values_mut().chain([&mut self.denominator]), budget)?;
        Ok(self)
    }
}

impl From<Terms<BigInt>> for Polynomial {
    fn from(terms: Terms<BigInt>) -> Self {
        Self { terms, denominator: BigInt::one() }
    }
}

/// `sum += factor * shift * terms`.
pub(super) fn add_multiple<'a>(
    sum: &mut Terms<BigInt>,
    factor: &BigInt,
    shift: &Monomial,
    terms: impl IntoIterator<Item = (&'a Monomial, &'a BigInt)>,
    budget: &mut Budget<'_>,
) -> Result<(), GaveUp> {
    for (monomial, coefficient) in terms {
        budget.spend(LOOKUP)?;
        budget.multiply(1, words(factor), words(coefficient))?;
        let monomial = monomial.times(shift)?;
        let entry = sum.entry(monomial).or_default();
        *entry += factor * coefficient;
        if entry.is_zero() {
            sum.remove(&monomial);
        }
    }
    Ok(())
}
