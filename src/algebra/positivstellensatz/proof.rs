//! Refutations, and their exact check. Nothing else in this folder has to be trusted.

use num_bigint::BigInt;
use num_traits::One;

use crate::algebra::integer::gcd;
use crate::algebra::monomial::Monomial;
use crate::algebra::polynomial::{Polynomial, Terms, add_multiple};
use crate::algebra::{Budget, GaveUp};
use crate::domain::{Rational, SharedSort};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sign {
    Zero,
    NonNegative,
    Positive,
}

/// `polynomial = 0`, `>= 0` or `> 0`. A proof names a fact by its place in a list.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Fact {
    pub polynomial: Polynomial,
    pub sign: Sign,
}

/// `weight * root^2 * factors`, which is not negative where the facts hold.
#[derive(Clone, Debug)]
pub(crate) struct Product {
    /// Positive.
    pub weight: Rational,
    pub root: Polynomial,
    /// Facts, which may repeat.
    pub factors: Vec<usize>,
}

/// Equations among the facts, each with the polynomial that multiplies it.
pub(crate) type Multiples = Vec<(usize, Polynomial)>;

/// The sum of the products and of the multiples is the zero polynomial.
#[derive(Clone, Debug, Default)]
pub(crate) struct Identity {
    pub products: Vec<Product>,
    pub multiples: Multiples,
}

/// A step that appends facts to the list.
#[derive(Clone, Debug)]
pub(crate) enum Lemma {
    /// This inequality, whose negation in its place is refuted.
    Indirect(Fact, Refutation),
    /// The sum of these multiples is zero.
    Combination(Multiples),
    /// Each product of an identity is zero. For those at these places: so is the root times the factors that are not
    /// known to be positive.
    Vanishing(Identity, Vec<usize>),
}

/// A proof that no real point satisfies a list of facts.
#[derive(Clone, Debug)]
pub(crate) struct Refutation {
    pub lemmas: Vec<Lemma>,
    /// One of its products is positive.
    pub contradiction: Identity,
}

impl Fact {
    pub(super) fn equation(polynomial: Polynomial) -> Self {
        Self { polynomial, sign: Sign::Zero }
    }

    /// Of an inequality.
    pub(super) fn negation(&self) -> Self {
        let sign = if self.sign == Sign::Positive { Sign::NonNegative } else { Sign::Positive };
        Self { polynomial: self.polynomial.clone().negated(), sign }
    }
}

impl Product {
    pub(super) fn of(factors: Vec<usize>) -> Self {
        Self { weight: 1.into(), root: Polynomial::integer(1), factors }
    }

    fn is_positive(&self, facts: &[Fact]) -> bool {
        let is_nonzero_constant = self.root.degree() == 0 && !self.root.terms.is_empty();
        is_nonzero_constant && self.factors.iter().all(|&factor| facts[factor].sign == Sign::Positive)
    }

    /// What vanishes wherever the product does.
    pub(super) fn weak_part(&self, facts: &[Fact], budget: &mut Budget<'_>) -> Result<Polynomial, GaveUp> {
        let mut weak = self.factors.iter().map(|&factor| &facts[factor]).filter(|f| f.sign != Sign::Positive);
        weak.try_fold(self.root.clone(), |part, fact| part.times(&fact.polynomial, budget))
    }
}

impl Identity {
    pub(super) fn has_positive_product(&self, facts: &[Fact]) -> bool {
        self.products.iter().any(|product| product.is_positive(facts))
    }

    fn holds(&self, facts: &[Fact], budget: &mut Budget<'_>) -> Result<bool, GaveUp> {
        let Some(multiples) = combination(&self.multiples, facts, budget)? else { return Ok(false) };
        if self.products.iter().any(|product| product.weight <= 0.into()) {
            return Ok(false);
        }
        let mut products: Vec<_> = self.products.iter().collect();
        products.order_by(|a, b| a.factors.cmp(&b.factors));
        Ok(horner(&products, 0, facts, budget)?.plus(&multiples, budget)?.terms.is_empty())
    }
}

impl Refutation {
    pub(super) fn refutes(&self, facts: &[Fact], budget: &mut Budget<'_>) -> Result<bool, GaveUp> {
        self.check(&mut facts.to_vec(), budget)
    }

    /// Leaves the facts of its lemmas in the list.
    fn check(&self, facts: &mut Vec<Fact>, budget: &mut Budget<'_>) -> Result<bool, GaveUp> {
        for lemma in &self.lemmas {
            match lemma {
                Lemma::Indirect(fact, refutation) => {
                    let known = facts.len();
                    facts.push(fact.negation());
                    if fact.sign == Sign::Zero || !refutation.check(facts, budget)? {
                        return Ok(false);
                    }
                    facts.truncate(known);
                    facts.push(fact.clone());
                }
                Lemma::Combination(multiples) => {
                    let Some(sum) = combination(multiples, facts, budget)? else { return Ok(false) };
                    facts.push(Fact::equation(sum));
                }
                Lemma::Vanishing(identity, places) => {
                    if !identity.holds(facts, budget)? {
                        return Ok(false);
                    }
                    for &place in places {
                        facts.push(Fact::equation(identity.products[place].weak_part(facts, budget)?));
                    }
                }
            }
        }
        Ok(self.contradiction.has_positive_product(facts) && self.contradiction.holds(facts, budget)?)
    }
}

impl From<Identity> for Refutation {
    fn from(contradiction: Identity) -> Self {
        Self { lemmas: vec![], contradiction }
    }
}

/// The sum of the multiples, unless one of their facts is no equation.
fn combination(
    multiples: &Multiples,
    facts: &[Fact],
    budget: &mut Budget<'_>,
) -> Result<Option<Polynomial>, GaveUp> {
    let mut parts = vec![];
    for (equation, multiplier) in multiples {
        if facts[*equation].sign != Sign::Zero {
            return Ok(None);
        }
        parts.push(multiplier.times(&facts[*equation].polynomial, budget)?);
    }
    sum(&parts, budget).map(Some)
}

/// The sum of sorted products without their first `depth` factors, in which they agree.
fn horner(
    products: &[&Product],
    depth: usize,
    facts: &[Fact],
    budget: &mut Budget<'_>,
) -> Result<Polynomial, GaveUp> {
    let mut parts = vec![];
    for group in products.chunk_by(|a, b| a.factors.get(depth) == b.factors.get(depth)) {
        if let Some(&factor) = group[0].factors.get(depth) {
            parts.push(horner(group, depth + 1, facts, budget)?.times(&facts[factor].polynomial, budget)?);
            continue;
        }
        for Product { weight, root, .. } in group {
            parts.push(Polynomial::constant(weight).times(root, budget)?.times(root, budget)?);
        }
    }
    sum(&parts, budget)
}

/// The sum, taken over one common denominator.
pub(super) fn sum(parts: &[Polynomial], budget: &mut Budget<'_>) -> Result<Polynomial, GaveUp> {
    let mut denominator = BigInt::one();
    for part in parts {
        denominator *= &part.denominator / gcd(&denominator, &part.denominator, budget)?;
    }
    let mut terms = Terms::new();
    for part in parts {
        add_multiple(&mut terms, &(&denominator / &part.denominator), &Monomial::ONE, &part.terms, budget)?;
    }
    Polynomial { terms, denominator }.in_lowest_terms(budget)
}
