//! Greatest common divisors, and the factors that they reveal.

use num_bigint::{BigInt, Sign};
use num_integer::Integer;
use num_traits::One;

use super::{Budget, GaveUp, Multivariate, Univariate};
use crate::algebra::integer::gcd;
use crate::algebra::modular::Field;
use crate::domain::Rational;

/// The longest integers, in bits, into which a gcd is packed.
const PACKED_BITS: u64 = 1 << 19;
/// The bits that each packed coefficient has to spare, for what the cofactors' values have in common.
const SPARE_BITS: u64 = 24;

impl Multivariate {
    /// Square-free factors with their multiplicities. Each is [normalised](Self::normalised), and has no factor that
    /// lacks one of its variables. The polynomial is their product, times a number of its
    /// [leading sign](Self::leading_sign). They need not be irreducible.
    pub fn factors(&self, budget: &mut Budget<'_>) -> Result<Vec<(Self, usize)>, GaveUp> {
        let mut factors = vec![];
        let mut pending = vec![self.clone()];
        while let Some(p) = pending.pop() {
            p.pay(budget)?;
            let p = p.normalised(budget)?;
            if p.total_degree() <= 1 {
                factors.extend(p.main().is_some().then_some((p, 1)));
            } else if let Some(factor) = p.plain_factor(budget)? {
                pending.push(p.divided(&factor, budget)?);
                pending.push(factor);
            } else {
                p.add_square_free_factors(&mut factors, budget)?;
            }
        }
        let mut merged: Vec<(Self, usize)> = vec![];
        for (factor, multiplicity) in factors {
            match merged.iter_mut().find(|(other, _)| *other == factor) {
                Some((_, sum)) => *sum += multiplicity,
                None => merged.push((factor, multiplicity)),
            }
        }
        Ok(merged)
    }

    /// Its main variable if that divides it, or else its content with respect to some variable if that is no number.
    fn plain_factor(&self, budget: &mut Budget<'_>) -> Result<Option<Self>, GaveUp> {
        if self.coefficients()[0].is_zero() {
            return Ok(self.main().map(Self::variable));
        }
        for variable in self.degrees().into_keys().rev() {
            self.pay(budget)?;
            let content = Self::gcd_of(self.coefficients_in(variable).iter(), budget)?;
            if content.main().is_some() {
                return Ok(Some(content));
            }
        }
        Ok(None)
    }

    /// Musser's algorithm, for a primitive polynomial: `gcd(p, p')` has each factor once less than `p`.
    fn add_square_free_factors(
        self,
        factors: &mut Vec<(Self, usize)>,
        budget: &mut Budget<'_>,
    ) -> Result<(), GaveUp> {
        let degrees = self.degrees();
        // Every factor has every variable, so a square has each to the second power.
        let Some(main) = self.main().filter(|_| degrees.values().all(|&degree| degree > 1)) else {
            factors.push((self, 1));
            return Ok(());
        };
        let mut repeated = self.primitive_gcd(&self.derivative(main).primitive(budget)?, budget)?;
        let mut distinct = self.divided(&repeated, budget)?;
        let mut multiplicity = 1;
        while distinct.main().is_some() {
            let further = distinct.gcd(&repeated, budget)?;
            let factor = distinct.divided(&further, budget)?;
            factors.extend(factor.main().is_some().then_some((factor, multiplicity)));
            repeated = repeated.divided(&further, budget)?;
            distinct = further;
            multiplicity += 1;
        }
        if repeated.main().is_some() { Err(GaveUp::ForGood) } else { Ok(()) }
    }

    /// The greatest common divisor, with a positive leading sign.
    pub fn gcd(&self, other: &Self, budget: &mut Budget<'_>) -> Result<Self, GaveUp> {
        let (a, b) = if self.main() >= other.main() { (self, other) } else { (other, self) };
        match (a, b) {
            (Self::Constant(a), Self::Constant(b)) => gcd(a, b, budget).map(Self::Constant),
            _ if b.is_zero() || a == b => Ok(a.clone().with_positive_lead()),
            _ if a.main() > b.main() => Self::gcd_of(a.coefficients().iter().chain([b]), budget),
            _ => {
                let contents = [a.content(budget)?, b.content(budget)?];
                let (a, b) = (a.divided(&contents[0], budget)?, b.divided(&contents[1], budget)?);
                contents[0].gcd(&contents[1], budget)?.times(&a.primitive_gcd(&b, budget)?, budget)
            }
        }
    }

    fn with_positive_lead(self) -> Self {
        if self.leading_sign() == Sign::Minus { self.negated() } else { self }
    }

    fn gcd_of<'a>(all: impl Iterator<Item = &'a Self>, budget: &mut Budget<'_>) -> Result<Self, GaveUp> {
        let mut all: Vec<_> = all.filter(|p| !p.is_zero()).collect();
        budget.spend(super::TERM * all.len())?;
        all.sort_by_cached_key(|p| (p.size(), p.main()));
        let Some((&first, rest)) = all.split_first() else { return Ok(Self::default()) };
        let mut common = first.clone().with_positive_lead();
        for p in rest {
            if common.as_constant().is_some_and(One::is_one) {
                break;
            } else if p.over(&common, budget)?.is_none() {
                common = common.gcd(p, budget)?;
            }
        }
        Ok(common)
    }

    /// The gcd of the coefficients of the main variable.
    fn content(&self, budget: &mut Budget<'_>) -> Result<Self, GaveUp> {
        Self::gcd_of(self.coefficients().iter(), budget)
    }

    /// Without its content, and with a positive leading sign.
    pub fn primitive(&self, budget: &mut Budget<'_>) -> Result<Self, GaveUp> {
        Ok(self.divided(&self.content(budget)?, budget)?.with_positive_lead())
    }

    /// The gcd of two primitive polynomials of one main variable.
    ///
    /// An image in one variable that keeps the leading coefficient has a gcd of at least the true degree. So a common
    /// divisor of that degree is the greatest.
    fn primitive_gcd(&self, other: &Self, budget: &mut Budget<'_>) -> Result<Self, GaveUp> {
        let Some(main) = self.main() else { return Ok(Self::integer(1)) };
        budget.spend(super::TERM * (self.size() + other.size() + 16) + self.degree() * other.degree())?;
        let [a, b] = [self, other].map(Self::image);
        let image = a.gcd_modulo(&b, Field::FIRST).filter(|_| a.degree() == self.degree());
        let degree = image.map(|gcd| gcd.len() - 1);
        if degree == Some(0) {
            return Ok(Self::integer(1));
        } else if let (Some(a), Some(b)) = (self.as_univariate(), other.as_univariate()) {
            return Ok(Self::from_univariate(main, &a.gcd(&b, budget)?).with_positive_lead());
        }
        let guess = match [self, other].into_iter().find(|p| Some(p.degree()) == degree) {
            Some(whole) => Some(whole.clone().with_positive_lead()),
            None => self.packed_gcd(other, main, budget)?,
        };
        if let Some(guess) =
            guess.filter(|guess| guess.main() == Some(main) && Some(guess.degree()) == degree)
            && self.over(&guess, budget)?.is_some()
            && other.over(&guess, budget)?.is_some()
        {
            return Ok(guess);
        }
        match self.subresultants(other, budget)?.pop() {
            Some(last) if last.main() == Some(main) => last.primitive(budget),
            _ => Ok(Self::integer(1)),
        }
    }

    /// Modulo a prime, with a fixed scattered value for each variable but the main one.
    fn image(&self) -> Univariate {
        fn residue(p: &Multivariate) -> u32 {
            let field = Field::FIRST;
            match p {
                Multivariate::Constant(value) => field.residue(value),
                Multivariate::In(variable, coefficients) => {
                    let x = (*variable as u32 + 12_345).wrapping_pow(5) >> 2;
                    coefficients.iter().rev().fold(0, |sum, c| field.plus(field.times(sum, x), residue(c)))
                }
            }
        }
        Univariate::new(self.coefficients().iter().map(|c| residue(c).into()).collect())
    }

    /// A guess of the gcd: that of the values at a large power of two, read back digit by digit (Char, Geddes and
    /// Gonnet's GCDHEU).
    fn packed_gcd(&self, other: &Self, main: usize, budget: &mut Budget<'_>) -> Result<Option<Self>, GaveUp> {
        let bits = self.bits().min(other.bits()) + SPARE_BITS;
        let length =
            |p: &Self| p.degrees().values().fold(bits, |n, &degree| n.saturating_mul(degree as u64 + 1));
        if length(self).max(length(other)) > PACKED_BITS {
            return Ok(None);
        }
        let base = BigInt::one() << bits;
        let value = |variable| (variable == main).then(|| Rational::dyadic(base.clone(), 0));
        let packed = self.at(&value, budget)?.gcd(&other.at(&value, budget)?, budget)?;
        let half = &base >> 1_u8;
        let mut guess = Self::default();
        for (powers, mut rest) in packed.terms() {
            let mut digits = vec![];
            while rest.sign() != Sign::NoSign {
                budget.multiply(2, super::words(&rest), super::words(&base))?;
                let (higher, digit) = (rest + &half).div_mod_floor(&base);
                digits.push(Self::term(&powers, digit - &half));
                rest = higher;
            }
            guess.add(Self::from_coefficients(main, digits));
        }
        if guess.is_zero() { Ok(None) } else { guess.primitive(budget).map(Some) }
    }
}
