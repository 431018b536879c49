//! What the formulas that are decided say of their terms.

use rustc_hash::FxHashSet;

use super::term::{Id, Property, Term};
use super::values::Values;
use crate::domain::{F64, IntervalDomain, Tools, reals};

/// Where a term is defined, it lies in `range`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Condition {
    pub term: Id,
    pub range: F64,
    /// It is not zero there either.
    pub is_nonzero: bool,
}

impl Condition {
    pub fn within(term: Id, range: F64) -> Self {
        Self { term, range, is_nonzero: false }
    }

    pub fn nonzero(term: Id) -> Self {
        Self { term, range: reals(), is_nonzero: true }
    }

    /// That of the formula `property(term)`, if it is true or false.
    pub fn of(property: Property, term: Id, is_true: bool) -> Option<Self> {
        let zero = F64::point(0.0);
        let range = if is_true { zero.and_below() } else { zero.and_above() };
        match property {
            Property::Zero => Some(if is_true { Self::within(term, zero) } else { Self::nonzero(term) }),
            Property::NonPositive => Some(Self { term, range, is_nonzero: !is_true }),
            Property::Negative => Some(Self { term, range, is_nonzero: is_true }),
            Property::Integer => None,
        }
    }
}

/// Those that the checker draws from formulas with a known truth. `values` has the constants.
pub(super) fn conditions(values: &Values<'_>, mut decided: Vec<(Id, bool)>) -> Vec<Condition> {
    let mut seen = FxHashSet::default();
    let mut conditions = vec![];
    while let Some((formula, is_true)) = decided.pop() {
        if !seen.insert(formula) {
            continue;
        }
        match values.statement.terms[formula] {
            Term::Is(property, a) => conditions.extend(Condition::of(property, a, is_true)),
            Term::Within(a, _) if is_true => conditions.push(Condition::within(a, values.allowed(formula))),
            Term::Not(part) => decided.push((part, !is_true)),
            Term::AtLeast(k, ref parts) if k == if is_true { parts.len() } else { 1 } => {
                decided.extend(parts.iter().map(|&part| (part, is_true)));
            }
            _ => {}
        }
    }
    conditions.reverse();
    conditions
}
