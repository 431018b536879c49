//! Constraints on the normal form, with every negation moved down into the atoms.
//!
//! A checkpoint names the parts of formulas by their rows, so how a model is laid out here must not change.

use std::collections::VecDeque;

use super::symbolic::{Dag, Form, Id, Node};
use super::{Piece, Requirement};
use crate::domain::{IntervalDomain, Tools, Unary};

#[derive(Clone)]
pub(super) enum Claim<I> {
    Atom(Id, Requirement<I>),
    AtLeast(usize, Vec<Claim<I>>),
}

impl<I: IntervalDomain> Claim<I> {
    const TRUE: Self = Self::AtLeast(0, vec![]);
    const FALSE: Self = Self::AtLeast(1, vec![]);

    /// No part of the result is trivial, no `or` has an `or` as a part, and no `and` an `and`.
    pub fn at_least(mut count: usize, parts: Vec<Self>) -> Self {
        let mut kept = vec![];
        for part in parts {
            match part {
                Self::AtLeast(0, _) => count = count.saturating_sub(1),
                Self::AtLeast(_, none) if none.is_empty() => {}
                part => kept.push(part),
            }
        }
        match kept.len() {
            _ if count == 0 => Self::TRUE,
            few if few < count => Self::FALSE,
            1 => kept.swap_remove(0),
            all if all == count => {
                let parts: Vec<_> = kept.into_iter().flat_map(Self::conjuncts).collect();
                Self::AtLeast(parts.len(), parts)
            }
            _ if count == 1 => Self::AtLeast(1, kept.into_iter().flat_map(Self::disjuncts).collect()),
            _ => Self::AtLeast(count, kept),
        }
    }

    pub fn all(parts: Vec<Self>) -> Self {
        Self::at_least(parts.len(), parts)
    }

    pub fn conjuncts(self) -> Vec<Self> {
        match self {
            Self::AtLeast(count, parts) if count == parts.len() => parts,
            other => vec![other],
        }
    }

    /// As a constraint, from a formula of the model. An atom that only a formula can have stays one, of one part. So
    /// does an equation: exact algebra takes those of the system to be the ones that the model states outright.
    pub fn standing_alone(self) -> Self {
        match self {
            Self::Atom(_, Requirement::Zero | Requirement::Outside(_) | Requirement::Undefined) => {
                Self::AtLeast(1, vec![self])
            }
            other => other,
        }
    }

    fn disjuncts(self) -> Vec<Self> {
        match self {
            Self::AtLeast(1, parts) => parts,
            other => vec![other],
        }
    }

    /// Whether each way to satisfy it takes an equation.
    pub fn needs_an_equation(&self) -> bool {
        match self {
            Self::Atom(_, requirement) => matches!(requirement, Requirement::Zero),
            Self::AtLeast(count, parts) => {
                parts.iter().filter(|part| !part.needs_an_equation()).count() < *count
            }
        }
    }

    /// The complement.
    pub fn negated(self, dag: &mut Dag, zero: &I) -> Self {
        match self {
            Self::Atom(root, requirement) => Self::failure(root, requirement, dag, zero),
            Self::AtLeast(count, parts) => {
                let count = failures(count, parts.len());
                Self::at_least(count, parts.into_iter().map(|part| part.negated(dag, zero)).collect())
            }
        }
    }

    /// An atom fails where its expression has another value, and where it has none.
    fn failure(root: Id, requirement: Requirement<I>, dag: &mut Dag, zero: &I) -> Self {
        let other_value = match requirement {
            Requirement::Zero => {
                let origin = Piece { outer: zero.clone(), inner: zero.clone(), number: None };
                Self::Atom(root, Requirement::Outside(vec![origin]))
            }
            Requirement::NonPositive => Self::Atom(opposite(root, dag), Requirement::Negative),
            Requirement::Negative => Self::Atom(opposite(root, dag), Requirement::NonPositive),
            Requirement::Within(pieces) => Self::Atom(root, Requirement::Outside(pieces)),
            Requirement::Outside(pieces) => Self::Atom(root, Requirement::Within(pieces)),
            // floor(e) < e
            Requirement::Integer => {
                let floor = dag.intern(Node::Unary(Unary::Floor, root));
                let terms = vec![(floor, 1.into()), (root, (-1).into())];
                Self::Atom(dag.sum(Form { constant: 0.into(), terms }), Requirement::Negative)
            }
            Requirement::Undefined => {
                let line = Piece { outer: zero.entire(), inner: zero.entire(), number: None };
                return Self::Atom(root, Requirement::Within(vec![line]));
            }
            Requirement::Table { variables, cells } => {
                let misses = |(&variable, cell): (&usize, &Piece<I>)| {
                    Self::Atom(variable, Requirement::Outside(vec![cell.clone()]))
                };
                let row = |row| Self::at_least(1, variables.iter().zip(row).map(misses).collect());
                return Self::all(cells.chunks(variables.len()).map(row).collect());
            }
            Requirement::AtLeast { .. } => unreachable!("an atom has no parts"),
        };
        let no_value =
            if dag.is_total(root) { Self::FALSE } else { Self::Atom(root, Requirement::Undefined) };
        Self::at_least(1, vec![other_value, no_value])
    }

    /// Appends a row for each claim, and then one for each part, breadth first. So the parts of one formula are
    /// neighbours, and come after it. A formula has no expression, and any node serves as its root.
    pub fn lay_out(claims: Vec<Self>, roots: &mut Vec<Id>, requirements: &mut Vec<Requirement<I>>) {
        let mut queue = VecDeque::from(claims);
        while let Some(claim) = queue.pop_front() {
            let (root, requirement) = match claim {
                Self::Atom(root, requirement) => (root, requirement),
                Self::AtLeast(count, parts) => {
                    let first = roots.len() + 1 + queue.len();
                    let rows = first..first + parts.len();
                    queue.extend(parts);
                    (0, Requirement::AtLeast { count, parts: rows })
                }
            };
            roots.push(root);
            requirements.push(requirement);
        }
    }
}

/// De Morgan's law: fewer than `k` of `n` parts hold where at least `n - k + 1` fail.
pub(super) fn failures(k: usize, n: usize) -> usize {
    (n + 1).saturating_sub(k)
}

fn opposite(root: Id, dag: &mut Dag) -> Id {
    let form = dag.form(root).times(&(-1).into());
    dag.sum(form.unwrap_or_else(|| Form::term(root, (-1).into())))
}
