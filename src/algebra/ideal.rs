//! An ideal of polynomials over the rationals: a proven bound on the number of its zeros, and its images modulo primes.
//!
//! A basis modulo a prime `p` alone proves no bound: `p x = 1` has a solution, and none modulo `p`. But a solution can be
//! lost only to infinity. Suppose that the generators' parts of highest degree have no common zero but 0 modulo `p`. Then
//! their multiples span all forms of some degree modulo `p`, and so they do over the ring `Z_(p)` of fractions whose
//! denominator `p` does not divide. Hence `Z_(p)[x] / I` is a finitely generated module, and its rank is at most its
//! dimension modulo `p`.
//!
//! Where there are zeros at infinity, the basis is first computed in integers. As a further set of generators it has none.

use num_bigint::BigInt;

use super::groebner::{ExactReplay, F4, has_each_power};
use super::image::Image;
use super::modular::{Field, Lift};
use super::monomial::Monomial;
use super::polynomial::Terms;
use super::quotient::Quotient;
use super::{Budget, GaveUp};

/// The most primes that are tried for a trace.
const MAX_PRIMES: usize = 12;

#[derive(Clone, Debug)]
pub(super) struct Ideal {
    /// None is zero.
    generators: Vec<Terms<BigInt>>,
    variables: usize,
    /// It divides no leading coefficient.
    field: Field,
    /// The primes that were found unlucky.
    failures: usize,
    basis: F4,
    /// The basis of the parts of highest degree.
    at_infinity: F4,
    exact: ExactReplay,
    /// The one that the budget has interrupted, if any.
    lift: Lift,
}

impl Ideal {
    pub fn new(mut generators: Vec<Terms<BigInt>>, variables: usize) -> Self {
        generators.retain(|f| !f.is_empty());
        Self::from_prime(generators, variables, 0)
    }

    fn from_prime(generators: Vec<Terms<BigInt>>, variables: usize, failures: usize) -> Self {
        let leads = || generators.iter().filter_map(|f| f.last_key_value());
        let mut fields =
            Field::FIRST.and_smaller().filter(|field| leads().all(|(_, c)| field.residue(c) != 0));
        let field = fields.nth(failures).expect("no model has room for the product of all primes");
        let highest = |(f, (lead, _)): (&Terms<BigInt>, (&Monomial, _))| {
            f.iter().filter(|(m, _)| m.degree() == lead.degree()).map(|(m, c)| (*m, c.clone())).collect()
        };
        let forms: Vec<_> = generators.iter().zip(leads()).map(highest).collect();
        let (basis, at_infinity) = (F4::new(&generators, field), F4::new(&forms, field));
        Self {
            exact: ExactReplay::new(&generators),
            generators,
            variables,
            field,
            failures,
            basis,
            at_infinity,
            lift: Lift::default(),
        }
    }

    /// With further generators.
    pub fn with(&self, more: Vec<Terms<BigInt>>) -> Self {
        Self::from_prime([self.generators.clone(), more].concat(), self.variables, self.failures)
    }

    fn try_another_prime(&mut self) -> Result<(), GaveUp> {
        if self.failures >= MAX_PRIMES {
            return Err(GaveUp::ForGood);
        }
        *self = Self::from_prime(std::mem::take(&mut self.generators), self.variables, self.failures + 1);
        Ok(())
    }

    /// The number of its zeros modulo its prime. That proves nothing, but tells how hard the rest will be.
    pub fn survey(&mut self, budget: &mut Budget<'_>) -> Result<usize, GaveUp> {
        Ok(self.quotient_modulo_prime(budget)?.dimension())
    }

    /// It gives up once a second prime too sees infinitely many zeros.
    fn quotient_modulo_prime(&mut self, budget: &mut Budget<'_>) -> Result<Quotient, GaveUp> {
        self.basis.complete(budget)?;
        let may_be_finite = self.failures == 0 && self.generators.len() >= self.variables;
        if may_be_finite && !self.basis.is_zero_dimensional(self.variables, budget)? {
            self.try_another_prime()?;
            self.basis.complete(budget)?;
        }
        Quotient::new(self.basis.trace().basis(), self.variables, budget)
    }

    /// Its dimension bounds the number of complex zeros, each counted with its multiplicity.
    pub fn quotient(&mut self, budget: &mut Budget<'_>) -> Result<Quotient, GaveUp> {
        loop {
            let quotient = self.quotient_modulo_prime(budget)?;
            let leads = self.generators.iter().filter_map(|f| f.keys().next_back());
            if has_each_power(leads, self.variables)
                || self.at_infinity.is_zero_dimensional(self.variables, budget)?
            {
                return Ok(quotient);
            }
            if let Some(basis) = self.exact_basis(budget)? {
                *self = self.with(basis);
            }
        }
    }

    /// Polynomials of the ideal with the monomials of the [quotient](Self::quotient)'s basis. `None` if the prime was
    /// unlucky: the ideal then starts over with another.
    pub fn exact_basis(&mut self, budget: &mut Budget<'_>) -> Result<Option<Vec<Terms<BigInt>>>, GaveUp> {
        let basis = self.exact.basis(self.basis.trace(), budget)?;
        if basis.is_none() {
            self.try_another_prime()?;
        }
        Ok(basis)
    }

    /// The quotient modulo the prime of the trace.
    pub fn first_image<'a>(
        &self,
        quotient: &'a Quotient,
        budget: &mut Budget<'_>,
    ) -> Result<Image<'a>, GaveUp> {
        let basis = self.basis.trace().replay(self.field, budget)?.ok_or(GaveUp::ForGood)?;
        Ok(Image::new(quotient, &basis, self.field))
    }

    /// [Lifts](Lift) what `read` finds in the quotient modulo each prime. `None` as for the [basis](Self::exact_basis).
    /// If the budget runs out, the next call is to ask for the same.
    pub fn lift<T>(
        &mut self,
        quotient: &Quotient,
        read: impl Fn(Image<'_>, &mut Budget<'_>) -> Result<Option<Vec<u32>>, GaveUp> + Sync,
        check: impl FnMut(&[BigInt], &mut Budget<'_>) -> Result<Option<T>, GaveUp>,
        budget: &mut Budget<'_>,
    ) -> Result<Option<T>, GaveUp> {
        let trace = self.basis.trace();
        let image = |field, budget: &mut Budget<'_>| match trace.replay(field, budget)? {
            Some(basis) => read(Image::new(quotient, &basis, field), budget),
            None => Ok(None),
        };
        let answer = self.lift.run(&image, check, budget)?;
        self.lift = Lift::default();
        if answer.is_none() {
            self.try_another_prime()?;
        }
        Ok(answer)
    }
}
