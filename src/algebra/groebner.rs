//! Buchberger's algorithm over the integers (Cox, Little and O'Shea, *Ideals, Varieties, and Algorithms*, chapter 2).
//!
//! Each S-polynomial is first reduced modulo a prime, and skipped if nothing is left there (Traverso 1988). With an
//! unlucky prime the result may fall short of a Groebner basis, but it still lies in the ideal.

use num_bigint::BigInt;
use num_traits::{One, Signed};

use super::budget::words;
use super::integer::{gcd, remove_content};
use super::modular::Field;
use super::monomial::Monomial;
use super::polynomial::{LOOKUP, Terms, add_multiple};
use super::{Budget, GaveUp};
use crate::domain::SharedSort;

/// The words that all the polynomials may take together: 256 MiB.
const MAX_WORDS: usize = 1 << 25;
/// The words of a term, besides those of its coefficient.
const TERM_WORDS: usize = 16;
const TRACE: Field = Field::FIRST;

#[derive(Clone, Debug)]
struct Element {
    lead: Monomial,
    /// With no common factor.
    terms: Terms<BigInt>,
    /// Modulo the prime: the other terms, over minus the leading coefficient.
    trace: Vec<(Monomial, u32)>,
    /// The size of all coefficients together.
    words: usize,
    /// No later element's leading monomial divides this one's.
    is_minimal: bool,
}

/// Two elements whose S-polynomial is still to be reduced.
#[derive(Clone, Copy, Debug)]
struct Pair {
    elements: [usize; 2],
    lcm: Monomial,
}

/// A basis under way. It can go on from wherever its budget ran out.
#[derive(Clone, Debug, Default)]
pub(super) struct Basis {
    elements: Vec<Element>,
    pairs: Vec<Pair>,
    /// The generators that have not been taken in.
    waiting: Vec<Terms<BigInt>>,
}

impl Basis {
    /// Adds a generator to the ideal.
    pub fn require(&mut self, generator: Terms<BigInt>) {
        self.waiting.extend(Some(generator).filter(|terms| !terms.is_empty()));
        self.waiting.order_by(|a, b| b.keys().next_back().cmp(&a.keys().next_back()));
    }

    /// The same for the homogenised generator `h^d f(x / h)`.
    pub fn require_homogenised(&mut self, generator: &Terms<BigInt>) {
        if let Some((lead, _)) = generator.last_key_value() {
            self.require(
                generator.iter().map(|(monomial, c)| (monomial.homogenised(lead), c.clone())).collect(),
            );
        }
    }

    /// Its elements at `h = 1`. They lie in the ideal of the generators as they were, and are a Groebner basis of
    /// that if this is one (Cox, Little and O'Shea, chapter 8), so no pair is left to reduce.
    pub fn dehomogenised(&self, budget: &mut Budget<'_>) -> Result<Self, GaveUp> {
        let mut elements: Vec<_> = self.minimal().collect();
        elements.order_by_key(|element| element.lead.dehomogenised());
        let mut affine = Self::default();
        for element in elements {
            if affine.divisor(&element.lead.dehomogenised()).is_none() {
                affine.insert(
                    element.terms.iter().map(|(m, c)| (m.dehomogenised(), c.clone())).collect(),
                    budget,
                )?;
                affine.pairs.clear();
            }
        }
        Ok(affine)
    }

    /// The leading monomial and all the terms of each element of the reduced basis.
    pub fn elements(&self) -> impl Iterator<Item = (&Monomial, &Terms<BigInt>)> {
        self.minimal().map(|element| (&element.lead, &element.terms))
    }

    fn minimal(&self) -> impl Iterator<Item = &Element> {
        self.elements.iter().filter(|element| element.is_minimal)
    }

    /// Takes in the generators, and reduces the pairs, least lcm first.
    pub fn complete(&mut self, budget: &mut Budget<'_>) -> Result<(), GaveUp> {
        self.complete_within(usize::MAX, budget).map(drop)
    }

    /// The same, until a new leading coefficient has more words than this. Returns whether it is complete.
    pub fn complete_within(&mut self, longest: usize, budget: &mut Budget<'_>) -> Result<bool, GaveUp> {
        self.reduce_tails(budget)?;
        while let Some(generator) = self.waiting.last() {
            self.insert(generator.clone(), budget)?;
            self.waiting.pop();
            self.reduce_tails(budget)?;
        }
        while let Some(&pair) = self.pairs.iter().min_by_key(|pair| pair.lcm) {
            if self.elements.last().is_some_and(|newest| words(&newest.terms[&newest.lead]) > longest) {
                return Ok(false);
            }
            budget.spend(self.pairs.len())?;
            let is_new = !self.vanishes_modulo_the_prime(&pair, budget)?;
            if is_new {
                self.insert(self.s_polynomial(&pair, budget)?, budget)?;
            }
            self.pairs.retain(|other| other.elements != pair.elements);
            if is_new {
                self.reduce_tails(budget)?;
            }
        }
        Ok(true)
    }

    /// `S(f, g) = lc(g) (lcm / lm(f)) f - lc(f) (lcm / lm(g)) g`.
    fn s_polynomial(&self, pair: &Pair, budget: &mut Budget<'_>) -> Result<Terms<BigInt>, GaveUp> {
        let [f, g] = pair.elements.map(|index| &self.elements[index]);
        let common = gcd(&f.terms[&f.lead], &g.terms[&g.lead], budget)?;
        let mut s = Terms::new();
        add_multiple(&mut s, &(&g.terms[&g.lead] / &common), &pair.lcm.over(&f.lead), &f.terms, budget)?;
        add_multiple(&mut s, &-(&f.terms[&f.lead] / &common), &pair.lcm.over(&g.lead), &g.terms, budget)?;
        Ok(s)
    }

    fn vanishes_modulo_the_prime(&self, pair: &Pair, budget: &mut Budget<'_>) -> Result<bool, GaveUp> {
        // Adds `coefficient * monomial`, rewritten by an element whose leading monomial divides it.
        let mut rewrite = |rest: &mut Terms<u32>, monomial: &Monomial, coefficient, by: &Element| {
            budget.spend(self.elements.len() / 4 + LOOKUP * by.trace.len())?;
            let shift = monomial.over(&by.lead);
            for (term, factor) in &by.trace {
                let entry = rest.entry(term.times(&shift)?).or_default();
                *entry = TRACE.plus(*entry, TRACE.times(coefficient, *factor));
            }
            Ok(())
        };
        let mut rest = Terms::new();
        rewrite(&mut rest, &pair.lcm, 1, &self.elements[pair.elements[0]])?;
        rewrite(&mut rest, &pair.lcm, TRACE.negated(1), &self.elements[pair.elements[1]])?;
        while let Some((monomial, coefficient)) = rest.pop_last() {
            if coefficient != 0 {
                let Some(divisor) = self.divisor(&monomial) else { return Ok(false) };
                rewrite(&mut rest, &monomial, coefficient, divisor)?;
            }
        }
        Ok(true)
    }

    /// The smallest element that can reduce a monomial.
    fn divisor(&self, monomial: &Monomial) -> Option<&Element> {
        self.minimal().filter(|element| element.lead.divides(monomial)).min_by_key(|element| element.words)
    }

    /// Reduces `f` fully, without fractions. Returns the positive number `s` for which the new `f` is congruent to
    /// `s` times the old one. With `below`, only the smaller monomials are reduced.
    pub fn reduce(
        &self,
        f: &mut Terms<BigInt>,
        mut below: Option<Monomial>,
        budget: &mut Budget<'_>,
    ) -> Result<BigInt, GaveUp> {
        let mut total = BigInt::one();
        loop {
            let next = match below {
                Some(bound) => f.range(..bound).next_back(),
                None => f.last_key_value(),
            };
            let Some((&monomial, coefficient)) = next else { return Ok(total) };
            below = Some(monomial);
            budget.spend(LOOKUP + self.elements.len() / 4)?;
            let Some(g) = self.divisor(&monomial) else { continue };
            // f <- (lc(g) f - c (m / lm(g)) g) / gcd(lc(g), c)
            let lead = &g.terms[&g.lead];
            let common = gcd(lead, coefficient, budget)?;
            let scale = lead / &common;
            let factor = -(coefficient / &common);
            if !scale.is_one() {
                budget.multiply(f.len(), words(coefficient), words(&scale))?;
                f.values_mut().for_each(|c| *c *= &scale);
                total *= scale;
            }
            add_multiple(f, &factor, &monomial.over(&g.lead), &g.terms, budget)?;
        }
    }

    /// Adds what is left of a polynomial of the ideal.
    fn insert(&mut self, mut f: Terms<BigInt>, budget: &mut Budget<'_>) -> Result<(), GaveUp> {
        self.reduce(&mut f, None, budget)?;
        let Some(new) = Element::new(f, budget)? else { return Ok(()) };
        let size = |element: &Element| element.words + TERM_WORDS * element.terms.len();
        if self.elements.iter().map(size).sum::<usize>() > MAX_WORDS {
            return Err(GaveUp::ForGood);
        }
        let lead = new.lead;
        self.update_pairs(&lead, budget)?;
        self.elements.iter_mut().for_each(|old| old.is_minimal &= !lead.divides(&old.lead));
        self.elements.push(new);
        Ok(())
    }

    /// Reduces the other elements by the newest, which keeps their coefficients short.
    fn reduce_tails(&mut self, budget: &mut Budget<'_>) -> Result<(), GaveUp> {
        let mut order: Vec<_> = (0..self.elements.len()).filter(|&i| self.elements[i].is_minimal).collect();
        order.order_by_key(|&i| self.elements[i].lead);
        for index in order {
            let element = &self.elements[index];
            budget.spend(element.trace.len())?;
            let newest = self.elements[self.elements.len() - 1].lead;
            if element.trace.iter().any(|(monomial, _)| newest.divides(monomial)) {
                let mut terms = element.terms.clone();
                self.reduce(&mut terms, Some(element.lead), budget)?;
                self.elements[index] = Element::new(terms, budget)?.ok_or(GaveUp::ForGood)?;
            }
        }
        Ok(())
    }

    /// Pairs the next element with the others, less the pairs that Gebauer and Moeller's (1988) criteria spare.
    fn update_pairs(&mut self, lead: &Monomial, budget: &mut Budget<'_>) -> Result<(), GaveUp> {
        let lcms = self.elements.iter().map(|old| old.lead.lcm(lead)).collect::<Result<Vec<_>, _>>()?;
        let partners: Vec<_> = (0..lcms.len()).filter(|&i| self.elements[i].is_minimal).collect();
        budget.spend(self.pairs.len() + partners.len().pow(2) / 2)?;
        // An old pair follows from two new ones if the new monomial divides its lcm.
        self.pairs
            .retain(|pair| !lead.divides(&pair.lcm) || pair.elements.iter().any(|&i| lcms[i] == pair.lcm));
        let is_coprime = |i: usize| lcms[i].degree() == lead.degree() + self.elements[i].lead.degree();
        for &i in partners.iter().filter(|&&i| !is_coprime(i)) {
            let spares =
                |&j: &usize| lcms[j].divides(&lcms[i]) && (lcms[j] != lcms[i] || j < i || is_coprime(j));
            if !partners.iter().any(spares) {
                self.pairs.push(Pair { elements: [i, lcms.len()], lcm: lcms[i] });
            }
        }
        Ok(())
    }
}

impl Element {
    /// `None` for zero. The leading coefficient is made positive.
    fn new(mut terms: Terms<BigInt>, budget: &mut Budget<'_>) -> Result<Option<Self>, GaveUp> {
        remove_content(terms.values_mut(), budget)?;
        let Some((&lead, coefficient)) = terms.last_key_value() else { return Ok(None) };
        if coefficient.is_negative() {
            terms.values_mut().for_each(|c| *c = -std::mem::take(c));
        }
        let scale = TRACE.negated(TRACE.inverse(TRACE.residue(&terms[&lead])));
        let trace = terms.range(..lead).map(|(m, c)| (*m, TRACE.times(TRACE.residue(c), scale))).collect();
        let words = terms.values().map(words).sum();
        budget.spend(words)?;
        Ok(Some(Self { lead, terms, trace, words, is_minimal: true }))
    }
}
