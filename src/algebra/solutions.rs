//! Real algebraic points: their signs, bounds and multiplicity.

use std::cmp::Ordering;

use num_bigint::{BigInt, Sign};
use num_integer::Integer;
use rustc_hash::FxHashMap;

use super::parametrisation::{Fraction, Parametrisation};
use super::polynomial::Polynomial;
use super::radical::proven_multiple_part;
use super::real_root::{RealRoot, isolate};
use super::semialgebraic::{Condition, Fidelity, Inequality};
use super::univariate::Univariate;
use super::{Budget, GaveUp};
use crate::domain::Rational;

/// A value whose sign is undecided with this number of bits of the root may be zero, and gets the exact test.
const PATIENCE: u64 = 64;
/// The work by which the proof that some solutions are multiple may overdraw the budget: about a second.
const FOR_MULTIPLE_ROOTS: u64 = 1 << 26;

/// All the real solutions of a model, each an algebraic point that can be enclosed as tightly as one likes.
#[derive(Clone, Debug)]
pub(crate) struct RealSolutions {
    parametrisation: Parametrisation,
    roots: Vec<RealRoot>,
    /// The gcd with the eliminant, of each polynomial that has been tested for a zero.
    divisors: FxHashMap<Univariate, Univariate>,
    is_singular: Vec<bool>,
    fidelity: Fidelity,
}

impl RealSolutions {
    pub(super) fn new(
        parametrisation: Parametrisation,
        fidelity: Fidelity,
        budget: &mut Budget<'_>,
    ) -> Result<Self, GaveUp> {
        let roots = isolate(&parametrisation.eliminant, budget)?;
        Ok(Self { parametrisation, roots, divisors: FxHashMap::default(), is_singular: vec![], fidelity })
    }

    pub fn len(&self) -> usize {
        self.roots.len()
    }

    /// If not, a condition that is not algebraic may still exclude some.
    pub fn is_whole(&self) -> bool {
        self.fidelity == Fidelity::Whole
    }

    /// Whether each satisfies the model's formulas.
    pub fn has_decided_formulas(&self) -> bool {
        self.fidelity >= Fidelity::Formulas
    }

    /// Whether it is proven to be a multiple root of the equations.
    pub fn is_singular(&self, solution: usize) -> bool {
        self.is_singular[solution]
    }

    /// Bounds on one variable, which differ by at most `2^-bits` of their size.
    pub fn bounds(
        &mut self,
        solution: usize,
        variable: usize,
        bits: u32,
        budget: &mut Budget<'_>,
    ) -> Result<[Rational; 2], GaveUp> {
        let value = self.parametrisation.variable(variable, budget)?;
        self.enclose(solution, &value, bits.into(), budget)
    }

    /// How one variable compares with a number.
    pub fn compare(
        &mut self,
        solution: usize,
        variable: usize,
        with: &Rational,
        budget: &mut Budget<'_>,
    ) -> Result<Ordering, GaveUp> {
        let difference = Polynomial::variable(variable).minus(&Polynomial::constant(with), budget)?;
        let difference = self.parametrisation.substitute(&difference, budget)?;
        Ok(self.sign(solution, &difference, budget)?.cmp(&Sign::NoSign))
    }

    fn sign(&mut self, solution: usize, value: &Fraction, budget: &mut Budget<'_>) -> Result<Sign, GaveUp> {
        Ok(self.sign_of(solution, &value.numerator, budget)?
            * self.sign_of(solution, &value.denominator, budget)?)
    }

    /// The root is refined until an enclosure shows the sign. That never ends for a zero, which a gcd shows.
    fn sign_of(&mut self, solution: usize, h: &Univariate, budget: &mut Budget<'_>) -> Result<Sign, GaveUp> {
        loop {
            let ball = self.roots[solution].enclose(h, 0, budget)?;
            if ball.has_bits(0) {
                return Ok(ball.centre.sign());
            } else if self.roots[solution].accuracy() >= PATIENCE && self.vanishes(solution, h, budget)? {
                return Ok(Sign::NoSign);
            }
            self.roots[solution].refine(&self.parametrisation.eliminant, budget)?;
        }
    }

    fn vanishes(&mut self, solution: usize, h: &Univariate, budget: &mut Budget<'_>) -> Result<bool, GaveUp> {
        if !self.divisors.contains_key(h) {
            self.divisors.insert(h.clone(), self.parametrisation.eliminant.gcd(h, budget)?);
        }
        self.roots[solution].is_root_of(&self.divisors[h], budget)
    }

    fn enclose(
        &mut self,
        solution: usize,
        value: &Fraction,
        bits: u64,
        budget: &mut Budget<'_>,
    ) -> Result<[Rational; 2], GaveUp> {
        loop {
            let above = self.roots[solution].enclose(&value.numerator, bits + 5, budget)?;
            if (!above.has_bits(0) || above.centre.sign() == Sign::NoSign)
                && self.sign_of(solution, &value.numerator, budget)? == Sign::NoSign
            {
                return Ok([0.into(), 0.into()]);
            }
            if above.has_bits(bits + 5)
                && let below = self.roots[solution].enclose(&value.denominator, bits + 5, budget)?
                && below.has_bits(bits + 5)
            {
                // The quotient of the centres errs by under 2^-(bits + 3) of itself, and cutting it by one unit.
                let shift = (bits + 8 + below.centre.bits()).saturating_sub(above.centre.bits());
                let quotient = (above.centre << shift).div_floor(&below.centre);
                let error = BigInt::from(quotient.magnitude() >> (bits + 3)) + 2;
                let ends = [&quotient - &error, quotient + error];
                return Ok(
                    ends.map(|end| Rational::dyadic(end, above.exponent - below.exponent - shift as i64))
                );
            }
            self.roots[solution].refine(&self.parametrisation.eliminant, budget)?;
        }
    }

    /// Keeps those that satisfy a condition.
    pub(super) fn retain(&mut self, condition: &Condition, budget: &mut Budget<'_>) -> Result<(), GaveUp> {
        if self.roots.is_empty() {
            return Ok(());
        }
        let mut holds = self.decide(condition, budget)?.into_iter();
        self.roots.retain(|_| holds.next() == Some(true));
        Ok(())
    }

    /// For each solution: whether a condition holds.
    fn decide(&mut self, condition: &Condition, budget: &mut Budget<'_>) -> Result<Vec<bool>, GaveUp> {
        Ok(match condition {
            Condition::Not(part) => self.decide(part, budget)?.into_iter().map(|holds| !holds).collect(),
            Condition::AtLeast(count, parts) => {
                let mut counts = vec![0; self.len()];
                for part in parts {
                    let holds = self.decide(part, budget)?;
                    counts.iter_mut().zip(holds).for_each(|(count, holds)| *count += usize::from(holds));
                }
                counts.iter().map(|held| held >= count).collect()
            }
            Condition::Integer(f) => (0..self.len())
                .map(|solution| self.is_integer(solution, f, budget))
                .collect::<Result<_, _>>()?,
            Condition::AnyOf(rows) => {
                let mut any = vec![false; self.len()];
                for row in rows {
                    let all = self.satisfy(row, budget)?;
                    any.iter_mut().zip(all).for_each(|(any, all)| *any |= all);
                }
                any
            }
        })
    }

    /// For each solution: whether all the inequalities hold.
    fn satisfy(&mut self, inequalities: &[Inequality], budget: &mut Budget<'_>) -> Result<Vec<bool>, GaveUp> {
        let mut all = vec![true; self.len()];
        for Inequality { polynomial, is_strict } in inequalities {
            let value = self.parametrisation.substitute(polynomial, budget)?;
            for (solution, holds) in all.iter_mut().enumerate().filter(|(_, holds)| **holds) {
                let sign = self.sign(solution, &value, budget)?;
                *holds = sign == Sign::Minus || (sign == Sign::NoSign && !is_strict);
            }
        }
        Ok(all)
    }

    fn is_integer(
        &mut self,
        solution: usize,
        f: &Polynomial,
        budget: &mut Budget<'_>,
    ) -> Result<bool, GaveUp> {
        let value = self.parametrisation.substitute(f, budget)?;
        let [rough, _] = self.enclose(solution, &value, 4, budget)?;
        // These bounds lie less than one apart, so they hold one integer at most.
        let [lo, _] = self.enclose(solution, &value, rough.abs().ceil().bits() + 4, budget)?;
        let difference = f.minus(&Polynomial::constant(&lo.ceil()), budget)?;
        let difference = self.parametrisation.substitute(&difference, budget)?;
        Ok(self.sign(solution, &difference, budget)? == Sign::NoSign)
    }

    /// Notes those roots of `guess`, a divisor of the eliminant, that are proven to be multiple solutions. If the proof
    /// takes too long, none is noted.
    pub(super) fn mark_singular(
        &mut self,
        guess: &Univariate,
        equations: &[Polynomial],
        budget: &mut Budget<'_>,
    ) -> Result<(), GaveUp> {
        self.is_singular = vec![false; self.len()];
        if self.are_roots_of(guess, budget)?.contains(&true) {
            let mut budget = budget.overdrawn(FOR_MULTIPLE_ROOTS);
            if let Ok(proven) = proven_multiple_part(guess, &self.parametrisation, equations, &mut budget)
                && let Ok(is_singular) = self.are_roots_of(&proven, &mut budget)
            {
                self.is_singular = is_singular;
            }
        }
        Ok(())
    }

    /// For each solution: whether it is a root of this divisor of the eliminant.
    fn are_roots_of(&self, divisor: &Univariate, budget: &mut Budget<'_>) -> Result<Vec<bool>, GaveUp> {
        if divisor.degree() == 0 {
            return Ok(vec![false; self.len()]);
        }
        self.roots.iter().map(|root| root.is_root_of(divisor, budget)).collect()
    }
}
