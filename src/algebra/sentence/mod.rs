//! A model as a sentence of the theory of the reals: quantifiers, around a formula over the signs of polynomials.
//!
//! Each operation that is no polynomial gets an existential variable. Where the operation is defined, the formula ties
//! the variable to its value; an atom of the model holds only if all its operations are defined.
//!
//! The law: if the model has a solution, the sentence is true. If it [is exact](Sentence::is_exact), the converse holds.

mod elimination;
mod formula;
mod functions;
mod identities;
mod instances;
mod operations;
mod signs;
mod simplification;
mod translation;
mod value;

pub(crate) use elimination::Definition;
pub(crate) use formula::{Constraint, Formula};
pub(crate) use signs::Signs;

use super::multivariate::Multivariate;

#[derive(Clone, Debug)]
pub(crate) struct Sentence {
    /// The model's come first.
    pub variables: Vec<Variable>,
    pub formula: Formula,
    /// No variable stands for a transcendental value, and no integer within a universal quantifier is taken for a real.
    pub is_exact: bool,
    /// The variables that equations have eliminated, in that order.
    pub definitions: Vec<Definition>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Variable {
    /// The place of its quantifier, from the outermost. The even blocks are existential, and the odd ones universal.
    pub block: usize,
    pub sort: Sort,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sort {
    Real,
    /// The formula need not say so.
    Integer,
    /// A variable of 0 or 1 that is only asked whether it is positive. So any positive value stands for 1.
    Boolean,
}

impl Variable {
    pub fn is_universal(&self) -> bool {
        self.block % 2 == 1
    }
}

/// The innermost block among the variables of a polynomial.
fn block_of(polynomial: &Multivariate, variables: &[Variable]) -> usize {
    polynomial.degrees().keys().map(|&variable| variables[variable].block).max().unwrap_or(0)
}

/// Whether all the variables of a polynomial are integers, so that it is one.
pub(super) fn is_integral(polynomial: &Multivariate, variables: &[Variable]) -> bool {
    polynomial.degrees().keys().all(|&variable| variables[variable].sort == Sort::Integer)
}

impl Sentence {
    pub fn is_eliminated(&self, variable: usize) -> bool {
        self.definitions.iter().any(|definition| definition.variable == variable)
    }

    /// Whether a universal variable occurs in the formula.
    pub fn has_universal(&self) -> bool {
        let is_universal = |(variable, own): (usize, &Variable)| {
            own.is_universal() && self.formula.atoms().iter().any(|atom| atom.polynomial.has(variable))
        };
        self.variables.iter().enumerate().any(is_universal)
    }
}
