//! The real roots of a polynomial in the next variable, over a point.

use std::rc::Rc;

use num_bigint::{BigInt, Sign};
use num_traits::{One, Signed};

use super::number::Number;
use super::point::Point;
use crate::algebra::multivariate::{Multivariate, pseudo_division};
use crate::algebra::real_root::{isolate, root_bound};
use crate::algebra::univariate::Univariate;
use crate::algebra::{Budget, GaveUp};
use crate::domain::Rational;

impl Point<'_> {
    /// Each root once, in any order. A polynomial that vanishes over the point gets none.
    pub fn roots(&self, p: &Multivariate, budget: &mut Budget<'_>) -> Result<Vec<Number>, GaveUp> {
        let variable = self.0.len();
        let mut p = self.trimmed(self.reduced(p, budget)?, budget)?;
        if p.main() != Some(variable) {
            return Ok(vec![]);
        }
        let repeated = self.gcd(&p, &p.derivative(variable), budget)?;
        if repeated.main() == Some(variable) {
            let [quotient, _] =
                pseudo_division(p.coefficients().to_vec(), repeated.coefficients(), true, budget)?;
            p = self.reduced(&Multivariate::from_coefficients(variable, quotient), budget)?;
        }
        // Its content divides the leading coefficient, and so is not zero at the point.
        let p = Rc::new(p.primitive(budget)?);
        let intervals = match p.as_univariate() {
            Some(linear) if linear.degree() == 1 => {
                let [b, a] = [0, 1].map(|power| linear.coefficients()[power].clone());
                return Ok(vec![Rational::from_parts(-b, a).into()]);
            }
            Some(p) => isolate(&p, budget)?.iter().map(|root| root.ends()).collect(),
            None => self.isolate(&p, budget)?,
        };
        intervals.into_iter().map(|ends| Number::root(&p, ends, *self, budget)).collect()
    }

    /// As [`isolate`], with coefficients that are algebraic numbers.
    fn isolate(&self, p: &Multivariate, budget: &mut Budget<'_>) -> Result<Vec<[Rational; 2]>, GaveUp> {
        let bound = root_bound(&self.majorant(p, budget)?);
        let mut intervals = vec![];
        if self.sign(&p.coefficients()[0], budget)? == Sign::NoSign {
            intervals.push([0.into(), 0.into()]);
        }
        for side in [1, -1] {
            // Each part is `side 2^bound (index, index + 1) / 2^depth`, with `p` carried from there to (0, 1).
            let mut whole = vec![];
            for (c, power) in p.coefficients().iter().zip(0..) {
                whole.push(
                    c.clone()
                        .scaled(&(BigInt::from(side).pow(power % 2) << (bound * u64::from(power))), budget)?,
                );
            }
            let mut parts = vec![(whole, BigInt::ZERO, 0)];
            while let Some((mut part, index, depth)) = parts.pop() {
                let end = |index: BigInt, depth: i64| Rational::dyadic(index * side, bound as i64 - depth);
                let mut signs = vec![];
                for c in translated(part.iter().rev().cloned().collect(), budget)? {
                    signs.push(self.sign(&c, budget)?);
                }
                let has_root_at_an_end = [signs.first(), signs.last()].contains(&Some(&Sign::NoSign));
                signs.retain(|&sign| sign != Sign::NoSign);
                match signs.windows(2).filter(|pair| pair[0] != pair[1]).count() {
                    0 => {}
                    1 if !has_root_at_an_end => {
                        let mut ends = [end(index.clone(), depth), end(index + 1, depth)];
                        ends.sort();
                        intervals.push(ends);
                    }
                    _ => {
                        part.iter_mut()
                            .rev()
                            .zip(0..)
                            .for_each(|(c, codegree)| *c = std::mem::take(c).shifted(codegree));
                        let upper = translated(part.clone(), budget)?;
                        let middle: BigInt = 2 * &index + 1;
                        if self.sign(&upper[0], budget)? == Sign::NoSign {
                            intervals.push([(); 2].map(|()| end(middle.clone(), depth + 1)));
                        }
                        parts.push((upper, middle, depth + 1));
                        parts.push((part, 2 * index, depth + 1));
                    }
                }
            }
        }
        Ok(intervals)
    }

    /// Up to a common factor, its leading coefficient is no larger in size than that of `p`, and the others no smaller.
    fn majorant(&self, p: &Multivariate, budget: &mut Budget<'_>) -> Result<Univariate, GaveUp> {
        let mut bits = 8;
        let lead = loop {
            let [lo, hi] = self.enclose(p.lead(), bits, budget)?;
            if lo.sign() == hi.sign() {
                break lo.abs().min(hi.abs());
            }
            bits *= 2;
        };
        let mut sizes = vec![];
        for c in &p.coefficients()[..p.degree()] {
            let [lo, hi] = self.enclose(c, bits, budget)?;
            sizes.push(lo.abs().max(hi.abs()).max(BigInt::one()));
        }
        sizes.push(lead);
        Ok(Univariate::new(sizes))
    }
}

/// The coefficients of `p(y + 1)`, by repeated Horner steps.
fn translated(mut p: Vec<Multivariate>, budget: &mut Budget<'_>) -> Result<Vec<Multivariate>, GaveUp> {
    for first in 0..p.len() {
        for power in (first + 1..p.len()).rev() {
            p[power].pay(budget)?;
            let term = p[power].clone();
            p[power - 1].add(term);
        }
    }
    Ok(p)
}
