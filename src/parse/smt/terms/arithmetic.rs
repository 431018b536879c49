//! Sums and products. Like terms are collected, and a product of sums is not expanded.

use std::collections::BTreeMap;

use super::{MERGED_PARTS, Node, Term, Terms};
use crate::domain::Rational;
use crate::parse::error::Result;
use crate::parse::limits::arithmetic_price;

/// The largest exponent that merging powers may give.
const MAX_MERGED_EXPONENT: u32 = 1 << 20;

/// A constant, and the coefficients of distinct terms.
type Linear = (Rational, Vec<(Term, Rational)>);

/// The price of arithmetic on fractions of this size. Their gcds take a subtraction for each bit.
pub(super) fn fraction_price(bits: u64) -> usize {
    arithmetic_price(bits).saturating_add((bits.saturating_mul(bits) >> 14) as usize)
}

impl Terms {
    pub fn add_numbers(&mut self, a: &Rational, b: &Rational) -> Result<Rational> {
        self.spend(fraction_price(a.bits() + b.bits()))?;
        Ok(a.fold_add(b).unwrap_or_else(|| Rational(&a.0 + &b.0)))
    }

    pub fn multiply_numbers(&mut self, a: &Rational, b: &Rational) -> Result<Rational> {
        self.spend(fraction_price(a.bits() + b.bits()))?;
        Ok(a.fold_mul(b).unwrap_or_else(|| a.times(b)))
    }

    /// `constant + sum of coefficient * term`.
    pub fn linear(&mut self, constant: Rational, parts: Vec<(Term, Rational)>) -> Result<Term> {
        let (constant, parts) = self.collect(constant, parts, MERGED_PARTS)?;
        self.collected(constant, parts)
    }

    /// The same, with no sum left among its parts.
    pub fn linear_in_full(&mut self, constant: Rational, parts: Vec<(Term, Rational)>) -> Result<Term> {
        let (constant, parts) = self.collect(constant, parts, usize::MAX)?;
        self.collected(constant, parts)
    }

    pub fn sum(&mut self, parts: &[Term]) -> Result<Term> {
        self.linear(0.into(), parts.iter().map(|&part| (part, 1.into())).collect())
    }

    pub fn difference(&mut self, a: Term, b: Term) -> Result<Term> {
        self.linear(0.into(), vec![(a, 1.into()), (b, (-1).into())])
    }

    pub fn scaled(&mut self, term: Term, factor: impl Into<Rational>) -> Result<Term> {
        self.linear(0.into(), vec![(term, factor.into())])
    }

    pub fn product(&mut self, factors: &[Term]) -> Result<Term> {
        self.powers(factors.iter().map(|&factor| (factor, 1)).collect())
    }

    /// The product of `term ^ exponent`.
    pub fn powers(&mut self, mut pending: Vec<(Term, u32)>) -> Result<Term> {
        let mut coefficient = Rational::from(1);
        let mut factors: Vec<(Term, u32)> = vec![];
        while let Some((term, n)) = pending.pop() {
            self.spend(1)?;
            let power = |base: &Rational| if n == 1 { Some(base.clone()) } else { base.fold_powi(n as i32) };
            let fits = |inner: &(Term, u32)| inner.1.saturating_mul(n) <= MAX_MERGED_EXPONENT;
            let (number, rest) = match &self[term] {
                _ if n == 0 => continue,
                Node::Number(value) => (power(value), None),
                Node::Sum(constant, parts) if constant.is_zero() && parts.len() == 1 => {
                    (power(&parts[0].1), Some((parts[0].0, n)))
                }
                Node::Product(inner) if inner.len() <= MERGED_PARTS && inner.iter().all(fits) => {
                    pending.extend(inner.iter().map(|&(base, exponent)| (base, exponent * n)));
                    continue;
                }
                _ => (None, None),
            };
            match number {
                Some(number) => {
                    coefficient = self.multiply_numbers(&coefficient, &number)?;
                    pending.extend(rest);
                }
                None => factors.push((term, n)),
            }
        }
        factors.sort_unstable();
        factors.dedup_by(|next, kept| {
            let merges = next.0 == kept.0 && next.1 + kept.1 <= 2 * MAX_MERGED_EXPONENT;
            kept.1 += if merges { next.1 } else { 0 };
            merges
        });
        let monomial = match factors[..] {
            [] => return self.number(coefficient),
            [(only, 1)] => only,
            _ => self.intern(Node::Product(factors))?,
        };
        if coefficient.is_one() { Ok(monomial) } else { self.scaled(monomial, coefficient) }
    }

    /// A term as a constant and multiples of terms that are no sums.
    pub fn as_linear(&mut self, term: Term) -> Result<Linear> {
        self.collect(0.into(), vec![(term, 1.into())], usize::MAX)
    }

    /// Collects like terms, and merges the sums of at most `merged` parts. The latest term goes first, so that a sum
    /// which is used many times is opened once.
    fn collect(
        &mut self,
        mut constant: Rational,
        mut parts: Vec<(Term, Rational)>,
        merged: usize,
    ) -> Result<Linear> {
        let mut pending = BTreeMap::new();
        let mut kept = vec![];
        loop {
            for (term, coefficient) in parts.drain(..) {
                self.spend(2)?;
                let total = match pending.get(&term) {
                    Some(earlier) => self.add_numbers(earlier, &coefficient)?,
                    None => coefficient,
                };
                pending.insert(term, total);
            }
            let Some((term, coefficient)) = pending.pop_last() else { break };
            match &*self.node(term) {
                _ if coefficient.is_zero() => {}
                Node::Number(value) => {
                    let value = self.multiply_numbers(value, &coefficient)?;
                    constant = self.add_numbers(&constant, &value)?;
                }
                Node::Sum(own, inner) if inner.len() <= merged => {
                    let own = self.multiply_numbers(own, &coefficient)?;
                    constant = self.add_numbers(&constant, &own)?;
                    for (part, factor) in inner {
                        parts.push((*part, self.multiply_numbers(factor, &coefficient)?));
                    }
                }
                _ => kept.push((term, coefficient)),
            }
        }
        kept.reverse();
        Ok((constant, kept))
    }

    /// The term for a sum whose like terms are collected.
    pub(super) fn collected(&mut self, constant: Rational, parts: Vec<(Term, Rational)>) -> Result<Term> {
        match &parts[..] {
            [] => self.number(constant),
            [(only, coefficient)] if constant.is_zero() && coefficient.is_one() => Ok(*only),
            _ => self.intern(Node::Sum(constant, parts)),
        }
    }
}
