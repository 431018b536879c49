//! Dense polynomials in one variable, with integer coefficients.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, Zero};

use super::budget::words;
use super::integer::remove_content;
use super::modular::{Field, lift};
use super::{Budget, GaveUp};

/// The lowest coefficient first, and the last one not zero.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Univariate(Vec<BigInt>);

impl Univariate {
    pub fn new(mut coefficients: Vec<BigInt>) -> Self {
        while coefficients.last().is_some_and(Zero::is_zero) {
            coefficients.pop();
        }
        Self(coefficients)
    }

    pub fn one() -> Self {
        Self(vec![1.into()])
    }

    pub fn coefficients(&self) -> &[BigInt] {
        &self.0
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    pub fn degree(&self) -> usize {
        self.0.len().saturating_sub(1)
    }

    /// The size of the longest coefficient.
    pub fn words(&self) -> usize {
        self.0.iter().map(words).max().unwrap_or(1)
    }

    pub fn derivative(&self) -> Self {
        Self(self.0.iter().enumerate().skip(1).map(|(power, c)| c * power).collect())
    }

    /// A number of bits that the sum of the coefficients' sizes does not pass.
    pub fn norm_bits(&self) -> u64 {
        self.0.iter().map(Signed::abs).sum::<BigInt>().bits()
    }

    pub fn plus(mut self, other: &Self) -> Self {
        self.0.resize(self.0.len().max(other.0.len()), BigInt::zero());
        self.0.iter_mut().zip(&other.0).for_each(|(sum, c)| *sum += c);
        Self::new(self.0)
    }

    pub fn times(&self, other: &Self, budget: &mut Budget<'_>) -> Result<Self, GaveUp> {
        let mut product = vec![BigInt::zero(); self.0.len() + other.0.len()];
        let size = other.words();
        for (shift, a) in self.0.iter().enumerate().filter(|(_, a)| !a.is_zero()) {
            budget.multiply(other.0.len(), words(a), size)?;
            product[shift..].iter_mut().zip(&other.0).for_each(|(sum, b)| *sum += a * b);
        }
        Ok(Self::new(product))
    }

    /// The same roots, and coefficients with no common factor.
    pub fn primitive(mut self, budget: &mut Budget<'_>) -> Result<Self, GaveUp> {
        remove_content(self.0.iter_mut(), budget)?;
        Ok(self)
    }

    /// The quotient by a primitive divisor, if there is no remainder. By Gauss's lemma it then has integer
    /// coefficients.
    pub fn over(&self, divisor: &Self, budget: &mut Budget<'_>) -> Result<Option<Self>, GaveUp> {
        let Some((lead, tail)) = divisor.0.split_last() else { return Ok(None) };
        let mut rest = self.0.clone();
        let mut quotient = vec![BigInt::zero(); rest.len().saturating_sub(tail.len())];
        let size = divisor.words();
        for shift in (0..quotient.len()).rev() {
            let (factor, remainder) = rest.pop().unwrap_or_default().div_rem(lead);
            if !remainder.is_zero() {
                return Ok(None);
            }
            budget.multiply(divisor.0.len(), words(&factor), size)?;
            rest[shift..].iter_mut().zip(tail).for_each(|(c, d)| *c -= &factor * d);
            quotient[shift] = factor;
        }
        Ok(rest.iter().all(Zero::is_zero).then(|| Self::new(quotient)))
    }

    /// The remainders by a divisor, all times the same number, which is not zero.
    pub fn remainders(
        mut all: Vec<Self>,
        divisor: &Self,
        budget: &mut Budget<'_>,
    ) -> Result<Vec<Self>, GaveUp> {
        let (lead, tail) = divisor.0.split_last().ok_or(GaveUp::ForGood)?;
        let length = all.iter().map(|f| f.0.len()).max().unwrap_or(0);
        let size = divisor.words();
        for f in &mut all {
            f.0.resize(length, BigInt::zero());
            for shift in (0..length.saturating_sub(tail.len())).rev() {
                budget.multiply(f.0.len() + tail.len(), f.words(), size)?;
                let factor = f.0.pop().unwrap_or_default();
                f.0.iter_mut().for_each(|c| *c *= lead);
                f.0[shift..].iter_mut().zip(tail).for_each(|(c, d)| *c -= &factor * d);
            }
        }
        remove_content(all.iter_mut().flat_map(|f| f.0.iter_mut()), budget)?;
        Ok(all.into_iter().map(|f| Self::new(f.0)).collect())
    }

    /// The primitive greatest common divisor, where `self` is not zero.
    ///
    /// Modulo a prime that spares the leading coefficient, the gcd has at least the true degree. So a common
    /// divisor of that degree is the greatest (Brown 1971).
    pub fn gcd(&self, other: &Self, budget: &mut Budget<'_>) -> Result<Self, GaveUp> {
        let image = |field: Field, budget: &mut Budget<'_>| {
            budget
                .spend((self.0.len() + other.0.len()) * (self.words() + other.words() + self.0.len() + 40))?;
            Ok(self.gcd_modulo(other, field))
        };
        let check = |guess: &[BigInt], budget: &mut Budget<'_>| {
            let length = guess.len();
            let guess = Self::new(guess.to_vec()).primitive(budget)?;
            let is_common = guess.0.len() == length
                && self.over(&guess, budget)?.is_some()
                && other.over(&guess, budget)?.is_some();
            Ok(is_common.then_some(guess))
        };
        lift(&image, check, budget)
    }

    /// The monic gcd by Euclid's algorithm, or `None` if the prime divides the leading coefficient of `self`.
    pub(super) fn gcd_modulo(&self, other: &Self, field: Field) -> Option<Vec<u32>> {
        let residues = |of: &Self| of.0.iter().map(|c| field.residue(c)).collect::<Vec<_>>();
        let divisor = Some(residues(self)).filter(|residues| residues.last() != Some(&0))?;
        Some(field.gcd(divisor, residues(other)))
    }

    /// `2^(shift * degree) * p(numerator / 2^shift)` by Horner's rule, for a `degree` that is at least its own.
    pub fn scaled_value(
        &self,
        numerator: &BigInt,
        shift: u64,
        degree: usize,
        budget: &mut Budget<'_>,
    ) -> Result<BigInt, GaveUp> {
        let mut value = BigInt::zero();
        for (power, coefficient) in self.0.iter().enumerate().rev() {
            let scale = shift * (degree - power) as u64;
            budget.multiply(1, words(&value).max(scale as usize / 64), words(numerator) + 1)?;
            value = value * numerator + (coefficient << scale);
        }
        Ok(value)
    }
}
