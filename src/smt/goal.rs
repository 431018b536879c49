//! A formula to satisfy, with the way back from its solutions to those of the script.

use super::Result;
use crate::parse::smt::terms::{Replacements, Term, Terms, Unspecified};

/// One value of an unspecified function.
#[derive(Clone, Debug)]
pub(super) struct Entry {
    pub function: Unspecified,
    pub arguments: Vec<Term>,
    pub value: Term,
}

#[derive(Clone, Debug)]
pub(super) struct Goal {
    pub formula: Term,
    /// The variables that are gone, each with its value. That has only variables that went later, or are still there.
    pub definitions: Vec<(Term, Term)>,
    /// The values of unspecified functions that variables stand for.
    pub table: Vec<Entry>,
    /// No term of those two lists comes after this one.
    pub latest: Term,
}

impl Goal {
    pub fn new(formula: Term) -> Self {
        Self { formula, definitions: vec![], table: vec![], latest: Term::TRUE }
    }

    /// The same, with another formula over the same variables.
    pub fn with(&self, formula: Term) -> Self {
        Self { formula, ..self.clone() }
    }

    /// Puts values in the place of variables, of which no value mentions any.
    pub fn define(&mut self, terms: &mut Terms, values: &Replacements) -> Result<()> {
        self.replace(terms, values)?;
        for (&variable, &value) in values {
            self.definitions.push((variable, value));
            self.latest = self.latest.max(variable).max(value);
        }
        Ok(())
    }

    /// Replaces terms by others that are equal to them. If that fails, nothing has changed.
    pub fn replace(&mut self, terms: &mut Terms, replacements: &Replacements) -> Result<()> {
        let mut table = self.table.clone();
        for entry in &mut table {
            for term in entry.arguments.iter_mut().chain([&mut entry.value]) {
                *term = terms.replace(*term, replacements)?;
                self.latest = self.latest.max(*term);
            }
        }
        (self.formula, self.table) = (terms.replace(self.formula, replacements)?, table);
        Ok(())
    }
}
