//! The ranges that comparisons with numbers give to terms. They are exact, and know which ends are open.

use std::collections::{BTreeMap, BTreeSet};

use super::Result;
use crate::domain::Rational;
use crate::parse::smt::terms::{Comparison, Node, Term, Terms};

#[derive(Clone, Debug)]
pub(super) struct End {
    pub value: Rational,
    pub is_open: bool,
}

/// An interval without some of its points. A missing end is infinite.
#[derive(Clone, Debug, Default)]
pub(super) struct Range {
    pub lo: Option<End>,
    pub hi: Option<End>,
    holes: BTreeSet<Rational>,
}

impl Range {
    fn is_at_most(&self, bound: &Rational) -> bool {
        self.hi.as_ref().is_some_and(|hi| hi.value <= *bound)
    }

    fn is_below(&self, bound: &Rational) -> bool {
        self.hi.as_ref().is_some_and(|hi| hi.value < *bound || (hi.is_open && hi.value == *bound))
    }

    fn is_at_least(&self, bound: &Rational) -> bool {
        self.lo.as_ref().is_some_and(|lo| lo.value >= *bound)
    }

    fn is_above(&self, bound: &Rational) -> bool {
        self.lo.as_ref().is_some_and(|lo| lo.value > *bound || (lo.is_open && lo.value == *bound))
    }

    pub fn is_empty(&self) -> bool {
        self.lo
            .as_ref()
            .is_some_and(|lo| if lo.is_open { self.is_at_most(&lo.value) } else { self.is_below(&lo.value) })
    }

    /// The truth of a comparison, if it is the same for all the range.
    fn decides(&self, comparison: Comparison, bound: &Rational) -> Option<bool> {
        let (holds, fails) = match comparison {
            Comparison::Less => (self.is_below(bound), self.is_at_least(bound)),
            Comparison::AtMost => (self.is_at_most(bound), self.is_above(bound)),
            Comparison::Equal => (
                self.is_at_least(bound) && self.is_at_most(bound),
                self.is_below(bound) || self.is_above(bound) || self.holes.contains(bound),
            ),
        };
        (holds || fails).then_some(holds)
    }

    fn raise(&mut self, value: &Rational, is_open: bool) {
        if !self.is_above(value) {
            self.lo = Some(End { value: value.clone(), is_open });
        }
    }

    fn lower(&mut self, value: &Rational, is_open: bool) {
        if !self.is_below(value) {
            self.hi = Some(End { value: value.clone(), is_open });
        }
    }

    /// Opens each end that is a hole. An open end of integers is the next one, closed.
    fn tidy(&mut self, is_integer: bool) {
        for (end, step) in [(&mut self.lo, 1), (&mut self.hi, -1)] {
            let Some(end) = end else { continue };
            while end.is_open || self.holes.contains(&end.value) {
                end.is_open = !is_integer;
                if end.is_open {
                    break;
                }
                end.value = Rational(&end.value.0 + Rational::from(step).0);
            }
        }
    }

    /// The least closed interval that holds it.
    pub fn closure(&self) -> Self {
        let closed = |end: &Option<End>| end.clone().map(|end| End { is_open: false, ..end });
        Self { lo: closed(&self.lo), hi: closed(&self.hi), holes: BTreeSet::new() }
    }

    /// The fewest literals that say that `side` lies in it. It is not empty.
    fn literals(&self, terms: &mut Terms, side: Term, literals: &mut Vec<Term>) -> Result<()> {
        if let Some(End { value, .. }) = self.lo.as_ref().filter(|lo| self.is_at_most(&lo.value)) {
            literals.push(terms.bound(side, Comparison::Equal, value.clone())?);
            return Ok(());
        }
        let comparison = |is_strict| if is_strict { Comparison::Less } else { Comparison::AtMost };
        if let Some(lo) = &self.lo {
            literals.push(!terms.bound(side, comparison(!lo.is_open), lo.value.clone())?);
        }
        if let Some(hi) = &self.hi {
            literals.push(terms.bound(side, comparison(hi.is_open), hi.value.clone())?);
        }
        for hole in self.holes.iter().filter(|hole| !self.is_below(hole) && !self.is_above(hole)) {
            literals.push(!terms.bound(side, Comparison::Equal, hole.clone())?);
        }
        Ok(())
    }
}

/// The range of each term that has one.
#[derive(Debug, Default)]
pub(super) struct Ranges(pub BTreeMap<Term, Range>);

impl Ranges {
    /// Those that the comparisons among these formulas give, if all hold.
    pub fn of(terms: &Terms, conjuncts: &[Term]) -> Self {
        let mut ranges = BTreeMap::<Term, Range>::new();
        for &literal in conjuncts {
            let Node::Compare(side, comparison, bound) = &terms[literal] else { continue };
            let range = ranges.entry(*side).or_default();
            match (comparison, literal.is_negated()) {
                (Comparison::Equal, true) => _ = range.holes.insert(bound.clone()),
                (Comparison::Equal, false) => {
                    range.raise(bound, false);
                    range.lower(bound, false);
                }
                (_, true) => range.raise(bound, *comparison == Comparison::AtMost),
                (_, false) => range.lower(bound, *comparison == Comparison::Less),
            }
        }
        ranges.iter_mut().for_each(|(&side, range)| range.tidy(terms.is_integer(side)));
        Self(ranges)
    }

    /// The least closed interval that holds a term's range.
    pub fn closure(&self, term: Term) -> Range {
        self.0.get(&term).map(Range::closure).unwrap_or_default()
    }

    /// The truth of a literal, if the range of its own left side decides it.
    pub fn decides(&self, terms: &Terms, literal: Term) -> Option<bool> {
        let Node::Compare(side, comparison, bound) = &terms[literal] else { return None };
        Some(self.0.get(side)?.decides(*comparison, bound)? != literal.is_negated())
    }

    /// The fewest literals that say the same.
    pub fn literals(&self, terms: &mut Terms) -> Result<Vec<Term>> {
        let mut literals = vec![];
        for (&side, range) in &self.0 {
            if range.is_empty() {
                return Ok(vec![Term::FALSE]);
            }
            range.literals(terms, side, &mut literals)?;
        }
        Ok(literals)
    }
}
