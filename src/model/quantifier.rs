//! The quantifiers of a model, which bind in the order of declaration.

use super::{Model, Set, Var};

/// How a variable that an answer leaves out is bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Quantifier {
    /// Some value of its domain satisfies the constraints: [`Model::exists`].
    Exists,
    /// Every value does: [`Model::forall`].
    ForAll,
}

impl Quantifier {
    pub(crate) const ALL: [Self; 2] = [Self::Exists, Self::ForAll];

    /// Its word in a model's file. Fingerprints have it too.
    pub(crate) fn keyword(self) -> &'static str {
        match self {
            Self::Exists => "exists",
            Self::ForAll => "forall",
        }
    }
}

impl Model {
    /// Declares a universal variable. An answer leaves it out: a solution is then a value of the other variables
    /// that satisfies the constraints for every value of this one.
    ///
    /// Quantifiers bind in the order of declaration, so an [existential](Self::exists) variable may depend on the
    /// universal ones before it. Requiring that it [is an integer](Var::is_integer) makes it range over the integers.
    pub fn forall(&mut self, name: impl Into<String>, domain: impl Into<Set>) -> Var {
        self.quantified(Quantifier::ForAll, name.into(), domain.into())
    }

    /// How a variable is bound. `None` if it is free, or another model's.
    pub fn quantifier(&self, variable: Var) -> Option<Quantifier> {
        self.declared(variable).ok()?.quantifier
    }

    pub(crate) fn has_universal(&self) -> bool {
        self.variables.iter().any(|variable| variable.quantifier == Some(Quantifier::ForAll))
    }

    pub(super) fn quantified(&mut self, quantifier: Quantifier, name: String, domain: Set) -> Var {
        let index = self.var(name, domain).index;
        self.quantify_last(quantifier);
        self.handle(index)
    }

    /// Binds the variable that was just declared.
    pub(crate) fn quantify_last(&mut self, quantifier: Quantifier) {
        let Some(last) = self.variables.last_mut() else { return };
        last.quantifier = Some(quantifier);
        self.columns -= usize::from(last.column.take().is_some());
    }
}
