//! The exact sign of a polynomial at a point with algebraic coordinates.
//!
//! Intervals find a sign that is not zero. A zero is found by a gcd with the polynomial of the last coordinate, whose
//! coefficients are tested in the same way. No polynomial need be irreducible (Della Dora, Dicrescenzo and Duval 1985).

use num_bigint::{BigInt, Sign};
use num_integer::Integer;
use num_traits::Signed;

use super::number::Number;
use crate::algebra::budget::words;
use crate::algebra::multivariate::{Multivariate, pseudo_division};
use crate::algebra::{Budget, GaveUp};
use crate::domain::Rational;

/// The bits after the point with which a sign is first tried.
const FIRST_BITS: u64 = 12;
/// A value that may still be zero with this many bits is tested exactly.
const TEST_BITS: u64 = 40;
/// The further bits of the fixed-point arithmetic.
const GUARD_BITS: u64 = 16;

/// The values of the first variables. It is asked only about polynomials in those, and in the next one.
#[derive(Clone, Copy)]
pub(in crate::algebra) struct Point<'a>(pub &'a [Number]);

impl Point<'_> {
    fn before(&self, variable: usize) -> Point<'_> {
        Point(&self.0[..variable])
    }

    /// A positive multiple of `p`, with the rational coordinates put in.
    pub(super) fn specialised(
        &self,
        p: &Multivariate,
        budget: &mut Budget<'_>,
    ) -> Result<Multivariate, GaveUp> {
        p.at(&|variable| self.0.get(variable)?.as_rational(), budget)
    }

    pub fn sign(&self, p: &Multivariate, budget: &mut Budget<'_>) -> Result<Sign, GaveUp> {
        let p = self.specialised(p, budget)?;
        if let Some(value) = p.as_constant() {
            return Ok(value.sign());
        }
        let known = p.degrees().keys().map(|&variable| self.0[variable].accuracy()).min().unwrap_or(0);
        let mut bits = known.max(FIRST_BITS);
        let mut may_be_zero = true;
        loop {
            let [lo, hi] = self.enclose(&p, bits, budget)?;
            if lo.sign() == hi.sign() {
                return Ok(lo.sign());
            } else if bits >= TEST_BITS && std::mem::take(&mut may_be_zero) && self.is_zero(&p, budget)? {
                return Ok(Sign::NoSign);
            }
            bits += bits / 2;
        }
    }

    /// The sign of `p` where the next variable has this value.
    pub(super) fn sign_above(
        &self,
        p: &Multivariate,
        value: &Rational,
        budget: &mut Budget<'_>,
    ) -> Result<Sign, GaveUp> {
        if let Some(p) = p.as_univariate().filter(|_| p.main() == Some(self.0.len()))
            && let (numerator, denominator) = value.parts()
            && denominator.trailing_zeros() == Some(denominator.bits() - 1)
        {
            return Ok(p.scaled_value(numerator, denominator.bits() - 1, p.degree(), budget)?.sign());
        }
        self.sign(&p.at(&|variable| (variable == self.0.len()).then(|| value.clone()), budget)?, budget)
    }

    /// Narrows a coordinate to a width of `2^-bits`.
    pub fn refine(&self, variable: usize, bits: u64, budget: &mut Budget<'_>) -> Result<(), GaveUp> {
        self.0[variable].refine(bits, self.before(variable), budget)
    }

    /// Makes a root over the point a rational, if it is a simple one.
    pub fn try_rational(&self, root: &Number, budget: &mut Budget<'_>) -> Result<(), GaveUp> {
        root.try_rational(*self, budget)
    }

    /// The largest integer that is not above a coordinate, and whether that is the coordinate.
    pub fn floor(&self, variable: usize, budget: &mut Budget<'_>) -> Result<(Rational, bool), GaveUp> {
        self.refine(variable, 1, budget)?;
        let number = &self.0[variable];
        let floor = number.ends()[1].floor();
        let order = number.compare_rational(&floor, self.before(variable), budget)?;
        Ok((if order.is_lt() { floor - 1 } else { floor }, order.is_eq()))
    }

    /// Bounds on the value of `p` times a power of two that depends on `bits` alone, from coordinates of that accuracy.
    pub(super) fn enclose(
        &self,
        p: &Multivariate,
        bits: u64,
        budget: &mut Budget<'_>,
    ) -> Result<[BigInt; 2], GaveUp> {
        let shift = bits + GUARD_BITS;
        let mut coordinates = vec![[BigInt::ZERO; 2]; self.0.len()];
        for variable in p.degrees().into_keys() {
            self.refine(variable, bits, budget)?;
            let [lo, hi] = self.0[variable].ends();
            let lo = (lo.parts().0 << shift).div_floor(lo.parts().1);
            coordinates[variable] = [lo, Integer::div_ceil(&(hi.parts().0 << shift), hi.parts().1)];
        }
        horner(p, &coordinates, shift, budget)
    }

    pub(super) fn is_zero(&self, p: &Multivariate, budget: &mut Budget<'_>) -> Result<bool, GaveUp> {
        let p = self.reduced(p, budget)?;
        let Some(variable) = p.main() else { return Ok(p.is_zero()) };
        let before = self.before(variable);
        let p = before.trimmed(p, budget)?;
        let number = &self.0[variable];
        let Some(own) = number.polynomial().filter(|_| p.main() == Some(variable)) else {
            return Ok(p.is_zero());
        };
        let common = before.gcd(&before.specialised(&own, budget)?, &p, budget)?;
        Ok(common.main() == Some(variable) && number.adopt(common, before, budget)?)
    }

    /// `p` modulo the polynomials of the coordinates. At the point, it is `p` times a number that is not zero.
    pub(super) fn reduced(&self, p: &Multivariate, budget: &mut Budget<'_>) -> Result<Multivariate, GaveUp> {
        let mut p = self.specialised(p, budget)?;
        for (variable, number) in self.0.iter().enumerate().rev() {
            let Some(own) = number.polynomial().filter(|_| p.has(variable)) else { continue };
            let coefficients = p.coefficients_in(variable);
            if coefficients.len() > own.degree() {
                let own = self.before(variable).specialised(&own, budget)?;
                let [_, rest] = pseudo_division(coefficients, own.coefficients(), false, budget)?;
                let [x, one] = [Multivariate::variable(variable), Multivariate::integer(1)];
                p = Multivariate::composed(&rest, &x, &one, budget)?.normalised(budget)?;
            }
        }
        p.normalised(budget)
    }

    /// A polynomial in the next variable, without the leading coefficients that vanish at the point.
    pub(super) fn trimmed(&self, p: Multivariate, budget: &mut Budget<'_>) -> Result<Multivariate, GaveUp> {
        let mut coefficients = p.coefficients_of(self.0.len()).to_vec();
        while let Some(lead) = coefficients.last()
            && self.sign(lead, budget)? == Sign::NoSign
        {
            coefficients.pop();
        }
        Ok(Multivariate::from_coefficients(self.0.len(), coefficients))
    }

    /// The gcd at the point of two [trimmed](Self::trimmed) polynomials in the next variable: the first subresultant
    /// whose principal coefficient does not vanish there.
    pub(super) fn gcd(
        &self,
        p: &Multivariate,
        q: &Multivariate,
        budget: &mut Budget<'_>,
    ) -> Result<Multivariate, GaveUp> {
        let variable = self.0.len();
        if p.main() != Some(variable) || q.main() != Some(variable) {
            return Ok(Multivariate::integer(1));
        } else if let (Some(p), Some(q)) = (p.as_univariate(), q.as_univariate()) {
            return Ok(Multivariate::from_univariate(variable, &p.gcd(&q, budget)?));
        }
        for subresultant in p.subresultants(q, budget)?.iter().rev() {
            let coefficients = subresultant.coefficients_of(variable);
            if self.sign(&coefficients[coefficients.len() - 1], budget)? != Sign::NoSign {
                return self.reduced(subresultant, budget);
            }
        }
        Err(GaveUp::ForGood)
    }
}

/// Horner's rule on intervals whose ends are integers over `2^shift`.
fn horner(
    p: &Multivariate,
    coordinates: &[[BigInt; 2]],
    shift: u64,
    budget: &mut Budget<'_>,
) -> Result<[BigInt; 2], GaveUp> {
    let (variable, coefficients) = match p {
        Multivariate::Constant(value) => return Ok([value << shift, value << shift]),
        Multivariate::In(variable, coefficients) => (*variable, coefficients),
    };
    let [a, b] = &coordinates[variable];
    let mut sum = [BigInt::ZERO; 2];
    for c in coefficients.iter().rev() {
        let [lo, hi] = &sum;
        budget.multiply(8, words(hi), words(b))?;
        // For a fixed factor, the product is monotone in the other.
        let least = |x: &BigInt| x * if x.is_negative() { hi } else { lo };
        let most = |x: &BigInt| x * if x.is_negative() { lo } else { hi };
        let product = [least(a).min(least(b)) >> shift, -((-most(a).max(most(b))) >> shift)];
        let [below, above] = horner(c, coordinates, shift, budget)?;
        sum = [below + &product[0], above + &product[1]];
    }
    Ok(sum)
}
