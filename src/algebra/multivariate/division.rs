//! Exact division, pseudo-division and subresultants.

use num_integer::Integer;
use num_traits::Zero;

use super::{Budget, GaveUp, Multivariate, words};

/// The coefficients of `q` and `r` with `lc(b)^(deg a - deg b + 1) a = q b + r`, from those of `a` and `b`.
/// If `a` has the lower degree, it is the remainder.
pub(in crate::algebra) fn pseudo_division(
    mut a: Vec<Multivariate>,
    b: &[Multivariate],
    wants_quotient: bool,
    budget: &mut Budget<'_>,
) -> Result<[Vec<Multivariate>; 2], GaveUp> {
    let Some((lead, tail)) = b.split_last() else { return Err(GaveUp::ForGood) };
    let mut quotient = vec![];
    for shift in (0..a.len().saturating_sub(tail.len())).rev() {
        let factor = a.pop().unwrap_or_default();
        for c in a.iter_mut().chain(&mut quotient) {
            *c = c.times(lead, budget)?;
        }
        if wants_quotient {
            quotient.insert(0, factor.clone());
        }
        let factor = factor.negated();
        for (c, d) in a[shift..].iter_mut().zip(tail) {
            c.add(factor.times(d, budget)?);
        }
    }
    Ok([quotient, a])
}

impl Multivariate {
    /// The quotient by a divisor that is not zero, if there is no remainder.
    pub fn over(&self, divisor: &Self, budget: &mut Budget<'_>) -> Result<Option<Self>, GaveUp> {
        if self.is_zero() {
            return Ok(Some(Self::default()));
        }
        let variable = match (self, divisor) {
            (Self::Constant(a), Self::Constant(b)) => {
                budget.multiply(2, 1 + words(a).saturating_sub(words(b)), words(b))?;
                let (quotient, remainder) = a.div_rem(b);
                return Ok(remainder.is_zero().then_some(Self::Constant(quotient)));
            }
            (Self::In(variable, _), _) if self.main() >= divisor.main() => *variable,
            _ => return Ok(None),
        };
        let Some((lead, tail)) = divisor.coefficients_of(variable).split_last() else { return Ok(None) };
        budget.spend(super::TERM)?;
        let mut rest = self.coefficients().to_vec();
        let mut quotient = vec![Self::default(); rest.len().saturating_sub(tail.len())];
        for shift in (0..quotient.len()).rev() {
            let Some(factor) = rest.pop().unwrap_or_default().over(lead, budget)? else { return Ok(None) };
            if !tail.is_empty() && !factor.is_zero() {
                let opposite = factor.clone().negated();
                for (c, d) in rest[shift..].iter_mut().zip(tail).filter(|(_, d)| !d.is_zero()) {
                    c.add_product(&opposite, d, budget)?;
                }
            }
            quotient[shift] = factor;
        }
        Ok(rest.iter().all(Self::is_zero).then(|| Self::from_coefficients(variable, quotient)))
    }

    /// The quotient by what is known to be a divisor.
    pub fn divided(&self, divisor: &Self, budget: &mut Budget<'_>) -> Result<Self, GaveUp> {
        let quotient = self.over(divisor, budget)?;
        debug_assert!(quotient.is_some(), "{divisor:?} does not divide {self:?}");
        quotient.ok_or(GaveUp::ForGood)
    }

    /// The regular subresultants of two polynomials of one main variable, up to their signs, by falling degree. The first
    /// is the one of the two that has the lower degree. The last is the resultant, or else a multiple of their gcd.
    ///
    /// It is the subresultant algorithm as in Ducos, *Optimizations of the subresultant algorithm* (2000), with
    /// Lazard's way to the regular one of each block.
    pub fn subresultants(&self, other: &Self, budget: &mut Budget<'_>) -> Result<Vec<Self>, GaveUp> {
        let (p, q) = if self.degree() >= other.degree() { (self, other) } else { (other, self) };
        let Some(variable) = q.main() else { return Err(GaveUp::ForGood) };
        let remainder = |a: &Self, b: &Self, budget: &mut Budget<'_>| {
            let [_, rest] = pseudo_division(a.coefficients().to_vec(), b.coefficients(), false, budget)?;
            Ok(Self::from_coefficients(variable, rest))
        };
        let mut chain = vec![q.clone()];
        let mut b = remainder(p, q, budget)?;
        // The principal coefficient of the last subresultant.
        let mut s =
            if q.degree() > 1 { q.lead().power(p.degree() - q.degree(), budget)? } else { Self::integer(1) };
        while !b.is_zero() {
            let a = &chain[chain.len() - 1];
            let degree = b.coefficients_of(variable).len() - 1;
            let lead = &b.coefficients_of(variable)[degree];
            let gap = a.degree() - degree;
            // c = lc(b)^(gap - 1) b / s^(gap - 1)
            let mut c = b.clone();
            for _ in 1..gap {
                c = c.times(lead, budget)?.divided(&s, budget)?;
            }
            if degree == 0 {
                chain.push(c);
                break;
            }
            let divisor = s.power(gap, budget)?.times(a.lead(), budget)?;
            b = remainder(a, &b, budget)?.divided(&divisor, budget)?;
            s = c.lead().clone();
            chain.push(c);
        }
        Ok(chain)
    }

    /// The resultant of two polynomials of one main variable, up to its sign.
    pub fn resultant(&self, other: &Self, budget: &mut Budget<'_>) -> Result<Self, GaveUp> {
        let last = self.subresultants(other, budget)?.pop();
        Ok(last.filter(|last| last.main() < self.main()).unwrap_or_default())
    }

    /// `res(p, p') / lc(p)`, up to its sign.
    pub fn discriminant(&self, budget: &mut Budget<'_>) -> Result<Self, GaveUp> {
        match (self.main(), self.coefficients()) {
            (_, [c, b, a]) => Ok(b.times(b, budget)?.plus(a.times(c, budget)?.shifted(2).negated())),
            (Some(variable), [_, _, _, ..]) => {
                self.resultant(&self.derivative(variable), budget)?.divided(self.lead(), budget)
            }
            _ => Ok(Self::integer(1)),
        }
    }
}
