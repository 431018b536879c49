//! Polynomials over the rationals: the values of a model's expressions.

use num_bigint::BigInt;
use num_traits::{One, Signed};

use crate::algebra::integer::gcd;
use crate::algebra::multivariate::Multivariate;
use crate::algebra::{Budget, GaveUp};
use crate::domain::Rational;

/// In lowest terms, with a positive denominator.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Value {
    pub numerator: Multivariate,
    pub denominator: BigInt,
}

impl From<Multivariate> for Value {
    fn from(numerator: Multivariate) -> Self {
        Self { numerator, denominator: BigInt::one() }
    }
}

impl From<i64> for Value {
    fn from(value: i64) -> Self {
        Multivariate::integer(value).into()
    }
}

impl From<&Rational> for Value {
    fn from(value: &Rational) -> Self {
        let (numerator, denominator) = value.parts();
        Self { numerator: Multivariate::Constant(numerator.clone()), denominator: denominator.clone() }
    }
}

impl Value {
    /// The denominator is not zero.
    pub fn new(
        numerator: Multivariate,
        denominator: BigInt,
        budget: &mut Budget<'_>,
    ) -> Result<Self, GaveUp> {
        let mut numerator = if denominator.is_negative() { numerator.negated() } else { numerator };
        let mut denominator = [denominator.abs()];
        if !denominator[0].is_one() {
            numerator.reduce_with(&mut denominator, budget)?;
        }
        let [denominator] = denominator;
        Ok(Self { numerator, denominator })
    }

    pub fn as_number(&self) -> Option<Rational> {
        Some(Rational::from_parts(self.numerator.as_constant()?.clone(), self.denominator.clone()))
    }

    pub fn negated(self) -> Self {
        Self { numerator: self.numerator.negated(), ..self }
    }

    pub fn plus(self, other: Self, budget: &mut Budget<'_>) -> Result<Self, GaveUp> {
        other.numerator.pay(budget)?;
        let common = gcd(&self.denominator, &other.denominator, budget)?;
        let ours = &other.denominator / &common;
        let theirs = &self.denominator / &common;
        let sum = self.numerator.scaled(&ours, budget)?.plus(other.numerator.scaled(&theirs, budget)?);
        Self::new(sum, self.denominator * ours, budget)
    }

    pub fn minus(&self, other: &Self, budget: &mut Budget<'_>) -> Result<Self, GaveUp> {
        self.numerator.pay(budget)?;
        self.clone().plus(other.clone().negated(), budget)
    }

    pub fn times(&self, other: &Self, budget: &mut Budget<'_>) -> Result<Self, GaveUp> {
        Self::new(
            self.numerator.times(&other.numerator, budget)?,
            &self.denominator * &other.denominator,
            budget,
        )
    }

    pub fn power(&self, exponent: u32, budget: &mut Budget<'_>) -> Result<Self, GaveUp> {
        (0..exponent).try_fold(Self::from(1), |power, _| power.times(self, budget))
    }

    /// The quotient by a divisor that is not zero, if that is a polynomial.
    pub fn over(&self, divisor: &Self, budget: &mut Budget<'_>) -> Result<Option<Self>, GaveUp> {
        // By Gauss's lemma, the quotient by a primitive polynomial has integer coefficients.
        let primitive = divisor.numerator.clone().normalised(budget)?;
        let Some(quotient) = self.numerator.over(&primitive, budget)? else { return Ok(None) };
        let content = divisor.numerator.divided(&primitive, budget)?;
        let content = content.as_constant().ok_or(GaveUp::ForGood)?;
        Self::new(quotient.scaled(&divisor.denominator, budget)?, &self.denominator * content, budget)
            .map(Some)
    }
}
