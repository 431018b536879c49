//! Instances of the rule of signs that a solution of the relaxation breaks.
//!
//! Each lemma says: if some polynomials have these signs, their product has the product of the signs. The product is
//! multiplied out, so that it shares its monomials with the constraints.

use std::collections::hash_map::Entry;
use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use num_bigint::{BigInt, Sign};
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::algebra::integer::remove_content;
use crate::algebra::multivariate::{Multivariate, Powers, TERM};
use crate::algebra::sentence::{Constraint, Formula, Signs};
use crate::algebra::{Budget, GaveUp};
use crate::domain::Rational;

/// The most lemmas of one kind in one round, but for the signs of monomials.
const PER_ROUND: usize = 24;
/// The most products of terms in a product of two constraints.
const MAX_PRODUCTS: usize = 256;
/// The most monomials that a product of two constraints may bring in.
const MAX_NEW_MONOMIALS: usize = 2;
/// The point of a tangent plane is rounded if it has more bits than this, and then has a third of them after the point.
const TANGENT_BITS: u64 = 24;

/// A solution of the relaxation.
pub(super) struct Solution<'a> {
    pub monomials: &'a IndexMap<Powers, usize, FxBuildHasher>,
    pub values: &'a [Rational],
}

impl Solution<'_> {
    pub fn variable(&self, variable: usize) -> Rational {
        self.monomials.get(&[(variable, 1)][..]).map_or(0.into(), |&own| self.values[own].clone())
    }

    /// What the monomial would be, by the values of its variables.
    fn true_value(&self, powers: &[(usize, usize)], budget: &mut Budget<'_>) -> Result<Rational, GaveUp> {
        let mut parts = [BigInt::from(1), BigInt::from(1)];
        for &(variable, exponent) in powers {
            let x = self.variable(variable);
            let size = 1 + exponent * x.bits() as usize / 64;
            budget.multiply(4 * TERM, size + (parts[0].bits() + parts[1].bits()) as usize / 64, size)?;
            parts =
                [&parts[0] * x.parts().0.pow(exponent as u32), &parts[1] * x.parts().1.pow(exponent as u32)];
        }
        remove_content(parts.iter_mut(), budget)?;
        let [numerator, denominator] = parts;
        Ok(Rational::from_parts(numerator, denominator))
    }

    fn value(&self, powers: &[(usize, usize)], budget: &mut Budget<'_>) -> Result<Rational, GaveUp> {
        self.monomials
            .get(powers)
            .map_or_else(|| self.true_value(powers, budget), |&own| Ok(self.values[own].clone()))
    }

    /// The sign of a polynomial, with the relaxation's value for each monomial that has one.
    fn sign(&self, terms: &[(Powers, BigInt)], budget: &mut Budget<'_>) -> Result<Sign, GaveUp> {
        let (mut sum, mut scale) = (BigInt::ZERO, BigInt::from(1));
        for (powers, c) in terms {
            let value = self.value(powers, budget)?;
            let (numerator, denominator) = value.parts();
            budget.multiply(TERM, 1 + scale.bits() as usize / 64, 1 + value.bits() as usize / 64)?;
            if *denominator != scale && !value.is_zero() {
                sum = sum * denominator + c * numerator * &scale;
                scale *= denominator;
            } else {
                sum += c * numerator;
            }
        }
        Ok(sum.sign())
    }
}

/// A polynomial with some signs, and its power in a product.
type Factor = (Multivariate, Signs, usize);

/// The rule of signs, for one product.
fn lemma(factors: Vec<Factor>, budget: &mut Budget<'_>) -> Result<Formula, GaveUp> {
    let mut clause = vec![];
    let mut product = Multivariate::integer(1);
    let mut signs = Signs::POSITIVE;
    let has_zero = factors.iter().any(|(_, own, _)| *own == Signs::ZERO);
    for (p, own, exponent) in factors {
        let own = match own {
            Signs::ZERO => own,
            _ if has_zero => Signs::ANY,
            _ if exponent % 2 == 0 => Signs { zero: own.zero, ..Signs::ANY },
            _ => own,
        };
        product = product.times(&p.power(exponent, budget)?, budget)?;
        signs = signs * own.power(exponent);
        clause.push(Formula::atom(p, !own, budget)?);
    }
    clause.push(Formula::atom(product, signs, budget)?);
    Ok(Formula::any(clause))
}

/// Each monomial has the sign that its variables give it.
pub(super) fn of_monomials(solution: &Solution<'_>, budget: &mut Budget<'_>) -> Result<Vec<Formula>, GaveUp> {
    let mut lemmas = vec![];
    for (powers, &own) in solution.monomials {
        budget.spend(TERM * powers.len())?;
        let mut signs: Vec<_> =
            powers.iter().map(|&(v, _)| Signs::from(solution.variable(v).parts().0.sign())).collect();
        let product =
            signs.iter().zip(powers).fold(Signs::POSITIVE, |product, (s, &(_, n))| product * s.power(n));
        let actual = solution.values[own].parts().0.sign();
        if product.has(actual) {
            continue;
        }
        if let Some(first) = signs.iter().position(|&sign| sign == Signs::ZERO) {
            signs.iter_mut().skip(first + 1).for_each(|sign| *sign = Signs::ANY);
        } else if actual != Sign::NoSign {
            // The weak form speaks of more cases, and is broken too.
            let weak = powers
                .iter()
                .zip(&signs)
                .map(|(&(v, n), &s)| (Multivariate::variable(v), Signs { zero: true, ..s }, n));
            lemmas.push(lemma(weak.collect(), budget)?);
        }
        lemmas.push(lemma(
            powers.iter().zip(signs).map(|(&(v, n), s)| (Multivariate::variable(v), s, n)).collect(),
            budget,
        )?);
    }
    Ok(lemmas)
}

/// Finds lemmas, and keeps what it has multiplied and factored for the next round.
#[derive(Default)]
pub(super) struct Lemmas {
    polynomials: IndexSet<Arc<Multivariate>, FxBuildHasher>,
    products: FxHashMap<(usize, usize), Vec<(Powers, BigInt)>>,
    factors: FxHashMap<usize, Vec<(Multivariate, usize)>>,
}

impl Lemmas {
    /// Each constraint has the sign that its factors give it.
    pub fn of_factors(
        &mut self,
        atoms: &[Constraint],
        solution: &Solution<'_>,
        budget: &mut Budget<'_>,
    ) -> Result<Vec<Formula>, GaveUp> {
        let mut lemmas = vec![];
        for atom in atoms.iter().filter(|atom| atom.polynomial.size() <= MAX_PRODUCTS) {
            let id = self.polynomials.insert_full(atom.polynomial.clone()).0;
            if let Entry::Vacant(entry) = self.factors.entry(id) {
                entry.insert(atom.polynomial.factors(budget)?);
            }
            let mut factors = vec![];
            let mut product = Signs::POSITIVE;
            for (factor, multiplicity) in &self.factors[&id] {
                let signs = Signs::from(solution.sign(&factor.terms(), budget)?);
                product = product * signs.power(*multiplicity);
                factors.push((factor.clone(), signs, *multiplicity));
            }
            if !product.implies(atom.signs) {
                lemmas.push(lemma(factors, budget)?);
            }
        }
        Ok(lemmas)
    }

    /// Products of two constraints, or of a constraint and a variable's sign. Those that bring in the fewest monomials.
    pub fn of_products(
        &mut self,
        atoms: &[Constraint],
        solution: &Solution<'_>,
        budget: &mut Budget<'_>,
    ) -> Result<Vec<Formula>, GaveUp> {
        let mut factors = IndexSet::<_, FxBuildHasher>::default();
        for atom in atoms.iter().filter(|atom| atom.signs != Signs::NON_ZERO) {
            factors.insert((self.polynomials.insert_full(atom.polynomial.clone()).0, atom.signs));
        }
        let mut highest = IndexMap::<_, _, FxBuildHasher>::default();
        for powers in solution.monomials.keys() {
            let degree: usize = powers.iter().map(|(_, exponent)| exponent).sum();
            for &(variable, _) in powers.iter().filter(|_| degree > 1) {
                let own = highest.entry(variable).or_insert(degree);
                *own = degree.max(*own);
            }
        }
        for &variable in highest.keys() {
            let id = self.polynomials.insert_full(Arc::new(Multivariate::variable(variable))).0;
            factors.insert((id, solution.variable(variable).parts().0.sign().into()));
        }
        // For each factor: its degree, and the highest that a product with it can have and still share a monomial.
        let mut shapes = vec![];
        for &(id, signs) in &factors {
            let p = &self.polynomials[id];
            p.pay(budget)?;
            let reach = p.degrees().keys().filter_map(|variable| highest.get(variable)).max().copied();
            shapes.push((id, signs, p.total_degree(), reach.unwrap_or(0), p.size()));
        }
        let mut broken = vec![];
        for (i, &(a, signs, degree, reach, size)) in shapes.iter().enumerate() {
            budget.spend(i)?;
            for &(b, other_signs, other_degree, other_reach, other_size) in &shapes[..=i] {
                if degree + other_degree > reach.min(other_reach)
                    || !(2..=MAX_PRODUCTS).contains(&(size * other_size))
                {
                    continue;
                }
                if !self.products.contains_key(&(a, b)) {
                    budget.spend(4 * TERM * size * other_size)?;
                    self.products
                        .insert((a, b), self.polynomials[a].times(&self.polynomials[b], budget)?.terms());
                }
                let terms = &self.products[&(a, b)];
                budget.spend(TERM * terms.len())?;
                let nonlinear = terms.iter().filter(|(powers, _)| !matches!(powers[..], [] | [(_, 1)]));
                let new =
                    nonlinear.clone().filter(|(powers, _)| !solution.monomials.contains_key(powers)).count();
                if new <= MAX_NEW_MONOMIALS
                    && new < nonlinear.count()
                    && !(signs * other_signs).has(solution.sign(terms, budget)?)
                {
                    broken.push((new, terms.len(), [(a, signs), (b, other_signs)]));
                }
            }
        }
        broken.sort_by_key(|&(new, size, _)| (new, size));
        let fewest = broken.first().map(|&(new, ..)| new);
        let chosen = broken.into_iter().take_while(|&(new, ..)| Some(new) == fewest).take(PER_ROUND);
        let factor = |(id, signs): (usize, Signs)| ((*self.polynomials[id]).clone(), signs, 1);
        chosen.map(|(.., pair)| lemma(pair.map(factor).into(), budget)).collect()
    }
}

/// Tangent planes: for a monomial `x m` that is not the product of the values `a` of `x` and `b` of `m`, the sign of
/// `(x - a) (m - b)` in each quadrant and on its axes (Cimatti, Griggio, Irfan, Roveri and Sebastiani 2018).
pub(super) fn of_tangents(
    broken: &[Constraint],
    solution: &Solution<'_>,
    budget: &mut Budget<'_>,
) -> Result<Vec<Formula>, GaveUp> {
    let mut pending: Vec<_> =
        broken.iter().flat_map(|atom| atom.polynomial.terms()).map(|(powers, _)| powers).collect();
    let mut seen = IndexSet::<_, FxBuildHasher>::default();
    let mut lemmas = vec![];
    let mut planes = 0;
    while let Some(powers) = pending.pop().filter(|_| planes < PER_ROUND) {
        if matches!(powers[..], [] | [(_, 1)]) || !seen.insert(powers.clone()) {
            continue;
        }
        let mut rest = powers.clone();
        rest[0].1 -= 1;
        rest.retain(|&(_, exponent)| exponent > 0);
        let x = [(powers[0].0, 1)];
        let [a, b] = [solution.value(&x, budget)?, solution.value(&rest, budget)?];
        if solution.value(&powers, budget)? != &a * &b {
            let [p, q] = [offset(&x, &a), offset(&rest, &b)];
            for signs in [Signs::NEGATIVE, Signs::POSITIVE] {
                for other in [Signs::NEGATIVE, Signs::POSITIVE] {
                    lemmas.push(lemma(vec![(p.clone(), signs, 1), (q.clone(), other, 1)], budget)?);
                }
            }
            lemmas.push(lemma(vec![(p.clone(), Signs::ZERO, 1), (q.clone(), Signs::ANY, 1)], budget)?);
            lemmas.push(lemma(vec![(p, Signs::ANY, 1), (q, Signs::ZERO, 1)], budget)?);
            planes += 1;
        }
        pending.push(rest);
    }
    Ok(lemmas)
}

/// A positive multiple of `monomial - value`, for a short number near the value.
fn offset(monomial: &[(usize, usize)], value: &Rational) -> Multivariate {
    let (mut numerator, mut denominator) = (value.parts().0.clone(), value.parts().1.clone());
    if value.bits() > TANGENT_BITS {
        numerator = (numerator << (TANGENT_BITS / 3)) / denominator;
        denominator = BigInt::from(1) << (TANGENT_BITS / 3);
    }
    Multivariate::term(monomial, denominator).plus(Multivariate::Constant(-numerator))
}
