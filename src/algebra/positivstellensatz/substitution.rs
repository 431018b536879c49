//! Eliminates a variable `w` by an equation `d w = n`, where `d` is not zero.
//!
//! A fact `g` of degree `k` in `w` becomes `d^k g(n / d)`. Unless the sign of `d` is proven, `k` is rounded up to even.

use num_traits::Signed;

use super::cone;
use super::proof::{Fact, Identity, Lemma, Product, Sign};
use super::prover::Prover;
use crate::algebra::monomial::Monomial;
use crate::algebra::polynomial::{Polynomial, Terms};
use crate::algebra::{Budget, GaveUp};
use crate::domain::Rational;

/// A substitution may not raise the degree of a fact past this.
const MAX_DEGREE: usize = 24;

/// `d w - n`, which is the equation or its negative.
struct Definition {
    equation: usize,
    is_negated: bool,
    variable: usize,
    d: Polynomial,
    n: Polynomial,
}

/// What is known of `d`.
#[derive(Clone, Copy)]
enum Divisor {
    /// It is a positive number.
    Constant,
    /// This fact is `d > 0`.
    Positive(usize),
    /// This fact is `d^2 > 0`.
    NonZero(usize),
}

impl Definition {
    fn negate(&mut self) {
        self.is_negated = !self.is_negated;
        self.d = self.d.clone().negated();
        self.n = self.n.clone().negated();
    }

    /// Whether the equation itself shows that `d` is not zero.
    fn is_reciprocal(&self) -> bool {
        self.n.degree() == 0 && !self.n.terms.is_empty()
    }

    /// `multiplier * (d w - n)`, as a multiple of the equation.
    fn multiple(&self, multiplier: Polynomial) -> (usize, Polynomial) {
        (self.equation, if self.is_negated { multiplier.negated() } else { multiplier })
    }

    /// `n^2 + w^2 (-d^2) + (d w + n) (d w - n) = 0`, where the factors make up `-d^2`.
    fn square_identity(&self, factors: Vec<usize>, budget: &mut Budget<'_>) -> Result<Identity, GaveUp> {
        let w = Polynomial::variable(self.variable);
        let multiples = vec![self.multiple(self.d.times(&w, budget)?.plus(&self.n, budget)?)];
        let square = |root, factors| Product { root, ..Product::of(factors) };
        Ok(Identity { products: vec![square(self.n.clone(), vec![]), square(w, factors)], multiples })
    }
}

/// The coefficients of the powers of a variable, the lowest first.
fn coefficients(p: &Polynomial, variable: usize, budget: &mut Budget<'_>) -> Result<Vec<Polynomial>, GaveUp> {
    let w = Monomial::variable(variable);
    let mut by_power = vec![Terms::new(); degree_in(p, variable) + 1];
    for (monomial, c) in &p.terms {
        let power = monomial.exponent(variable);
        by_power[power].insert((0..power).fold(*monomial, |rest, _| rest.over(&w)), c.clone());
    }
    let reduced = |terms| Polynomial { terms, denominator: p.denominator.clone() }.in_lowest_terms(budget);
    by_power.into_iter().map(reduced).collect()
}

fn degree_in(p: &Polynomial, variable: usize) -> usize {
    p.terms.keys().map(|monomial| monomial.exponent(variable)).max().unwrap_or(0)
}

impl Prover {
    /// Returns whether there was one to eliminate.
    pub(super) fn eliminate_a_variable(&mut self, budget: &mut Budget<'_>) -> Result<bool, GaveUp> {
        for mut definition in self.definitions(budget)? {
            let Some(divisor) = self.study_divisor(&mut definition, budget)? else { continue };
            self.active.retain(|&index| index != definition.equation);
            for place in 0..self.active.len() {
                self.active[place] = self.substitute(self.active[place], &definition, divisor, budget)?;
            }
            self.drop_truisms();
            return Ok(true);
        }
        Ok(false)
    }

    /// Linear equations come first. Then the last variable of an equation is preferred, since it may stand for an operation.
    fn definitions(&self, budget: &mut Budget<'_>) -> Result<Vec<Definition>, GaveUp> {
        let mut by_rank: [Vec<Definition>; 4] = Default::default();
        for &equation in self.active.iter().filter(|&&index| self.facts[index].sign == Sign::Zero) {
            let h = &self.facts[equation].polynomial;
            let variables = cone::variables([h]);
            for &variable in variables.iter().rev().filter(|&&v| degree_in(h, v) == 1) {
                let Ok([rest, d]) = <[_; 2]>::try_from(coefficients(h, variable, budget)?) else { continue };
                budget
                    .spend(self.active.iter().map(|&index| self.facts[index].polynomial.terms.len()).sum())?;
                let growth = d.degree().max(rest.degree().saturating_sub(1));
                let stays_small = |&index: &usize| {
                    let g = &self.facts[index].polynomial;
                    g.degree() + growth * degree_in(g, variable) <= MAX_DEGREE.max(g.degree())
                };
                let definition = Definition { equation, is_negated: false, variable, d, n: rest.negated() };
                let rank = match definition.d.degree() {
                    _ if h.degree() == 1 => 0,
                    _ if variables.last() == Some(&variable) => 1,
                    0 => 2,
                    _ => 3,
                };
                if self.active.iter().all(stays_small) {
                    by_rank[rank].push(definition);
                }
            }
        }
        Ok(by_rank.into_iter().flatten().collect())
    }

    /// Proves that `d` is not zero, and makes it positive if its sign is known.
    fn study_divisor(
        &mut self,
        definition: &mut Definition,
        budget: &mut Budget<'_>,
    ) -> Result<Option<Divisor>, GaveUp> {
        if definition.d.terms.values().next_back().is_some_and(Signed::is_negative) {
            definition.negate();
        }
        if definition.d.degree() == 0 {
            return Ok(Some(Divisor::Constant));
        }
        let sign = if definition.is_reciprocal() { Sign::NonNegative } else { Sign::Positive };
        for _ in 0..2 {
            let polynomial = definition.d.clone();
            if let Some(mut known) =
                self.prove_simply(Fact { polynomial: polynomial.clone(), sign }, budget)?
            {
                if sign == Sign::NonNegative {
                    let identity = definition.square_identity(vec![known, self.facts.len()], budget)?;
                    let fact = Fact { polynomial, sign: Sign::Positive };
                    known = self.learn(fact.clone(), Lemma::Indirect(fact, identity.into()));
                }
                let weaker = Fact { polynomial: definition.d.clone(), sign: Sign::NonNegative };
                for index in self.active.iter_mut().filter(|index| self.facts[**index] == weaker) {
                    *index = known;
                }
                return Ok(Some(Divisor::Positive(known)));
            }
            definition.negate();
        }
        let fact = Fact { polynomial: definition.d.power(2, budget)?, sign: Sign::Positive };
        if !definition.is_reciprocal() {
            return Ok(self.prove_simply(fact, budget)?.map(Divisor::NonZero));
        }
        let identity = definition.square_identity(vec![self.facts.len()], budget)?;
        Ok(Some(Divisor::NonZero(self.learn(fact.clone(), Lemma::Indirect(fact, identity.into())))))
    }

    /// Proves an inequality from those that have no other variables and no higher degree. Returns its place.
    fn prove_simply(&mut self, claim: Fact, budget: &mut Budget<'_>) -> Result<Option<usize>, GaveUp> {
        if let Some(&known) = self.active.iter().find(|&&index| self.facts[index] == claim) {
            return Ok(Some(known));
        }
        let degree = claim.polynomial.degree();
        let variables = cone::variables([&claim.polynomial]);
        let is_relevant = |&index: &usize| {
            let Fact { polynomial, sign } = &self.facts[index];
            let is_within = || cone::variables([polynomial]).iter().all(|v| variables.contains(v));
            *sign != Sign::Zero && polynomial.degree() <= degree && is_within()
        };
        let active = self.active.iter().copied().filter(is_relevant).chain([self.facts.len()]).collect();
        let mut trial = Self { facts: std::mem::take(&mut self.facts), active, lemmas: vec![] };
        trial.facts.push(claim.negation());
        let refutation = match cone::refute(&mut trial.facts, &trial.active, budget)? {
            Some(refutation) => Some(refutation),
            None => trial.contradiction(degree, budget)?.map(Into::into),
        };
        self.facts = trial.facts;
        self.facts.pop();
        Ok(refutation.map(|refutation| self.learn(claim.clone(), Lemma::Indirect(claim, refutation))))
    }

    /// Derives the fact that takes the place of this one.
    fn substitute(
        &mut self,
        index: usize,
        definition: &Definition,
        divisor: Divisor,
        budget: &mut Budget<'_>,
    ) -> Result<usize, GaveUp> {
        let Definition { d, n, variable, .. } = definition;
        let sign = self.facts[index].sign;
        let mut parts = coefficients(&self.facts[index].polynomial, *variable, budget)?;
        if parts.len() == 1 {
            return Ok(index);
        } else if matches!(divisor, Divisor::NonZero(_)) && sign != Sign::Zero && parts.len() % 2 == 0 {
            parts.push(Polynomial::integer(0));
        }
        let k = parts.len() - 1;

        // Horner's rule keeps `power * (g so far) = value + quotient * (d w - n)`, where `power = d^steps`.
        let dw = d.times(&Polynomial::variable(*variable), budget)?;
        let (mut power, mut value, mut quotient) =
            (Polynomial::integer(1), parts[k].clone(), Polynomial::integer(0));
        for part in parts[..k].iter().rev() {
            power = power.times(d, budget)?;
            quotient = quotient.times(&dw, budget)?.plus(&value, budget)?;
            value = value.times(n, budget)?.plus(&power.times(part, budget)?, budget)?;
        }
        let multiple = definition.multiple(quotient.negated());
        let fact = Fact { polynomial: value, sign };
        if sign == Sign::Zero {
            return Ok(self.learn(fact, Lemma::Combination(vec![(index, power), multiple])));
        }

        // d^k g + (-value) - quotient (d w - n) = 0
        let mut scaled = match divisor {
            Divisor::Constant => {
                let weight = Rational::from_parts(power.terms[&Monomial::ONE].clone(), power.denominator);
                Product { weight, ..Product::of(vec![]) }
            }
            Divisor::Positive(d) => Product::of(vec![d; k]),
            Divisor::NonZero(square) => Product::of(vec![square; k / 2]),
        };
        scaled.factors.push(index);
        let products = vec![scaled, Product::of(vec![self.facts.len()])];
        let identity = Identity { products, multiples: vec![multiple] };
        Ok(self.learn(fact.clone(), Lemma::Indirect(fact, identity.into())))
    }
}
