//! Puts numbers, polynomials or other variables in the place of variables.

use num_bigint::BigInt;
use num_traits::{One, Pow};

use super::{Budget, GaveUp, Multivariate};
use crate::domain::Rational;

/// A variable, its degree in the whole polynomial, and its value.
type Assignment = (usize, usize, Rational);

impl Multivariate {
    /// A positive multiple of the polynomial in which each variable that has a value is replaced by it.
    pub fn at(
        &self,
        value: &dyn Fn(usize) -> Option<Rational>,
        budget: &mut Budget<'_>,
    ) -> Result<Self, GaveUp> {
        self.pay(budget)?;
        let assigned = self.degrees().into_iter().filter_map(|(v, degree)| Some((v, degree, value(v)?)));
        self.assigned(&assigned.collect::<Vec<_>>(), budget)
    }

    /// For each `x = a / b` of degree `d`: `b^d p(a / b)`, by Horner's rule.
    fn assigned(&self, values: &[Assignment], budget: &mut Budget<'_>) -> Result<Self, GaveUp> {
        let Some(((variable, degree, value), earlier)) = values.split_last().filter(|_| !self.is_zero())
        else {
            return Ok(self.clone());
        };
        if let Some(main) = self.main().filter(|main| main > variable) {
            let coefficients = self.coefficients().iter().map(|c| c.assigned(values, budget));
            return Ok(Self::from_coefficients(main, coefficients.collect::<Result<_, _>>()?));
        }
        let (a, b) = value.parts();
        let coefficients = self.coefficients_of(*variable);
        let mut scale: BigInt = Pow::pow(b, degree + 1 - coefficients.len());
        let mut sum = Self::default();
        for c in coefficients.iter().rev() {
            sum = sum.scaled(a, budget)?.plus(c.assigned(earlier, budget)?.scaled(&scale, budget)?);
            if !b.is_one() {
                scale *= b;
            }
        }
        Ok(sum)
    }

    /// The coefficients of the powers of any variable. They may have later variables.
    pub fn coefficients_in(&self, variable: usize) -> Vec<Self> {
        let Some(main) = self.main().filter(|&main| main > variable) else {
            return self.coefficients_of(variable).to_vec();
        };
        let mut columns: Vec<Vec<Self>> = vec![];
        for (power, c) in self.coefficients().iter().enumerate() {
            for (own, part) in c.coefficients_in(variable).into_iter().enumerate() {
                columns.resize(columns.len().max(own + 1), vec![]);
                columns[own].resize(power, Self::default());
                columns[own].push(part);
            }
        }
        columns.into_iter().map(|column| Self::from_coefficients(main, column)).collect()
    }

    /// `b^d p(a / b)`, for the polynomial `p` that has these `d + 1` coefficients.
    pub fn composed(
        coefficients: &[Self],
        a: &Self,
        b: &Self,
        budget: &mut Budget<'_>,
    ) -> Result<Self, GaveUp> {
        let Some((lead, rest)) = coefficients.split_last() else { return Ok(Self::default()) };
        let mut sum = lead.clone();
        let mut scale = Self::integer(1);
        for c in rest.iter().rev() {
            scale = scale.times(b, budget)?;
            sum = sum.times(a, budget)?.plus(c.times(&scale, budget)?);
        }
        Ok(sum)
    }

    /// With `names[v]` for each variable `v`. No two of its variables get the same name.
    pub fn renamed(&self, names: &[usize], budget: &mut Budget<'_>) -> Result<Self, GaveUp> {
        let mut sum = Self::default();
        for (mut powers, coefficient) in self.terms() {
            budget.spend(super::TERM * (2 + 2 * powers.len()))?;
            powers.iter_mut().for_each(|(variable, _)| *variable = names[*variable]);
            powers.sort_unstable();
            sum.add(Self::term(&powers, coefficient));
        }
        Ok(sum)
    }
}
