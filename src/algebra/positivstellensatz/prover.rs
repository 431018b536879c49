//! The order of the attempts at a refutation.

use num_traits::Signed;

use super::ansatz::{Ansatz, Breadth};
use super::proof::{Fact, Identity, Lemma, Refutation, Sign};
use super::{cone, gram};
use crate::algebra::polynomial::Polynomial;
use crate::algebra::{Budget, GaveUp};
use crate::domain::SharedSort;

/// An identity's degree passes that of the facts by at most this.
const EXTRA_DEGREE: usize = 4;
/// The most identities that only show some polynomials to vanish.
const MAX_ROUNDS: usize = 6;
/// Difference substitution gets the work that is left, divided by this.
const FOR_THE_CONES: u64 = 2;

/// A refutation under way.
pub(super) struct Prover {
    /// The given facts, and then those of the lemmas.
    pub facts: Vec<Fact>,
    /// The facts that the search goes on with.
    pub active: Vec<usize>,
    pub lemmas: Vec<Lemma>,
}

impl Prover {
    pub fn new(facts: &[Fact]) -> Self {
        let is_new = |&index: &usize| !facts[..index].contains(&facts[index]);
        let mut prover =
            Self { facts: facts.to_vec(), active: (0..facts.len()).filter(is_new).collect(), lemmas: vec![] };
        prover.drop_truisms();
        prover
    }

    /// Adds the fact of a lemma, and returns its place.
    pub fn learn(&mut self, fact: Fact, lemma: Lemma) -> usize {
        self.lemmas.push(lemma);
        self.facts.push(fact);
        self.facts.len() - 1
    }

    pub fn drop_truisms(&mut self) {
        let is_truism = |fact: &Fact| match fact.polynomial.terms.values().next() {
            None => fact.sign != Sign::Positive,
            Some(c) => fact.polynomial.degree() == 0 && c.is_positive() && fact.sign != Sign::Zero,
        };
        self.active.retain(|&index| !is_truism(&self.facts[index]));
    }

    pub fn refute(mut self, budget: &mut Budget<'_>) -> Result<Option<Refutation>, GaveUp> {
        // What is returned if nothing is found: more work helps only if a part ran out of its share.
        let mut failure = Ok(None);
        'rounds: for _ in 0..=MAX_ROUNDS {
            while self.eliminate_a_variable(budget)? {}
            match cone::refute(&mut self.facts, &self.active, &mut budget.share(FOR_THE_CONES)) {
                Ok(Some(rest)) => return Ok(Some(self.ending_in(rest))),
                Err(GaveUp::ForNow) => failure = Err(GaveUp::ForNow),
                Ok(None) | Err(GaveUp::ForGood) => {}
            }
            for (degree, breadth) in self.ladder(usize::MAX) {
                let Some(identity) = self.identity(degree, breadth, budget)? else { continue };
                if identity.has_positive_product(&self.facts) {
                    return Ok(Some(self.ending_in(identity.into())));
                } else if self.learn_what_vanishes(identity, budget)? {
                    continue 'rounds;
                }
            }
            break;
        }
        failure
    }

    /// One identity with a positive product, of at most this degree.
    pub fn contradiction(&self, highest: usize, budget: &mut Budget<'_>) -> Result<Option<Identity>, GaveUp> {
        for (degree, breadth) in self.ladder(highest) {
            let identity = self.identity(degree, breadth, budget)?;
            if identity.as_ref().is_some_and(|identity| identity.has_positive_product(&self.facts)) {
                return Ok(identity);
            }
        }
        Ok(None)
    }

    fn ending_in(mut self, rest: Refutation) -> Refutation {
        self.lemmas.extend(rest.lemmas);
        Refutation { lemmas: self.lemmas, contradiction: rest.contradiction }
    }

    /// The kinds of identity to try, roughly the cheapest first. One of a low degree leaves the other facts out.
    fn ladder(&self, highest: usize) -> Vec<(usize, Breadth)> {
        let degrees: Vec<_> =
            self.active.iter().map(|&index| self.facts[index].polynomial.degree()).collect();
        let (Some(&least), Some(&greatest)) = (degrees.iter().min(), degrees.iter().max()) else {
            return vec![];
        };
        let is_promising = |&degree: &usize| {
            let is_reached = degree % 2 == 0 || degrees.iter().any(|own| own % 2 == 1);
            let takes_more = degrees.iter().any(|own| own.next_multiple_of(2) == degree);
            is_reached && (degree <= 2 || degree >= greatest || takes_more)
        };
        // Linear facts need no more than Farkas's lemma.
        let last = if greatest <= 1 { greatest } else { greatest + EXTRA_DEGREE };
        let rungs = |degree| Breadth::ALL.map(|breadth| (degree, breadth));
        (least..=last.min(highest)).filter(is_promising).flat_map(rungs).collect()
    }

    fn identity(
        &self,
        degree: usize,
        breadth: Breadth,
        budget: &mut Budget<'_>,
    ) -> Result<Option<Identity>, GaveUp> {
        match Ansatz::new(&self.facts, &self.active, degree, breadth, budget)? {
            Some(ansatz) => gram::solve(ansatz, &self.facts, budget),
            None => Ok(None),
        }
    }

    /// Takes the simplest polynomials that an identity shows to vanish as equations. Returns whether any is new.
    fn learn_what_vanishes(&mut self, identity: Identity, budget: &mut Budget<'_>) -> Result<bool, GaveUp> {
        let mut parts: Vec<(usize, Polynomial)> = vec![];
        for (place, product) in identity.products.iter().enumerate() {
            parts.push((place, product.weak_part(&self.facts, budget)?));
        }
        parts.order_by_key(|(_, part)| (part.degree(), part.terms.len()));
        // Polynomials with distinct leading monomials are independent.
        let lead = |polynomial: &Polynomial| polynomial.terms.keys().next_back().copied();
        let equations = self.active.iter().map(|&index| &self.facts[index]).filter(|f| f.sign == Sign::Zero);
        let mut leads: Vec<_> = equations.map(|fact| lead(&fact.polynomial)).chain([None]).collect();
        let mut places = vec![];
        let mut lowest = usize::MAX;
        for (place, part) in parts {
            if part.degree() <= lowest && !leads.contains(&lead(&part)) {
                lowest = part.degree();
                leads.push(lead(&part));
                places.push(place);
                self.active.push(self.facts.len());
                self.facts.push(Fact::equation(part));
            }
        }
        let is_new = !places.is_empty();
        if is_new {
            self.lemmas.push(Lemma::Vanishing(identity, places));
        }
        Ok(is_new)
    }
}
