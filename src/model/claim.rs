//! What is to be proven.

use super::clauses::add_conjuncts;
use super::{Constraint, Model, ModelError, Relation};

impl Model {
    /// Sets the statement that [`Solver::prove`](crate::Solver::prove) decides, in place of any other: that this holds
    /// at each solution of the constraints. Like a constraint, it fails where it is undefined. A solver that solves
    /// or optimises pays it no heed.
    ///
    /// The quantifier of a variable in the claim binds around it, and a constraint on that variable restricts its range:
    /// "for all `y` with `H`", "for some `y` with `H`". That extends to the other quantified variables of such a constraint.
    pub fn claim(&mut self, claim: Constraint) {
        self.revise();
        match self.checked_relation(&claim) {
            Ok(relation) => self.set_claim(relation),
            Err(mistake) => _ = self.mistake.get_or_insert(mistake),
        }
    }

    /// Whether it has a [claim](Self::claim).
    pub fn has_claim(&self) -> bool {
        self.claim.is_some()
    }

    /// The model whose solutions are the counterexamples to the [claim](Self::claim): the constraints hold there, and
    /// the claim fails. It has the same variables, and neither a claim nor an objective. Each quantifier that binds
    /// around the claim is exchanged for the other.
    ///
    /// # Errors
    /// If the model has a mistake, or no claim.
    pub fn counterexamples(&self) -> Result<Self, ModelError> {
        self.mistake.clone().map_or(Ok(()), Err)?;
        let claim = self.claim.clone().ok_or(ModelError::NoClaim)?;
        if self.has_quantified_claim() {
            return self.refuting(claim);
        }
        let mut model = Self { claim: None, objective: None, ..self.clone() };
        add_conjuncts(claim.negated(), &mut model.relations);
        // A power keeps its meaning, though a part of the claim that is now a constraint makes its exponent an integer.
        let powers = self.general_powers();
        if model.general_powers() != powers {
            model = model.with_general(&powers).into_owned();
            model.is_derived = true;
        }
        model.revise();
        Ok(model)
    }

    /// A conjunction is one list, however it was put together.
    pub(crate) fn set_claim(&mut self, claim: Relation) {
        let mut parts = vec![];
        claim.add_to(&mut parts);
        self.claim = if parts.len() == 1 { parts.pop() } else { Some(Relation::all(parts)) };
    }

    /// Whether the claim has a quantified variable. The constraints are then no hypotheses on their own.
    pub(crate) fn has_quantified_claim(&self) -> bool {
        self.claim.as_ref().is_some_and(|claim| !self.bound_in(claim).is_empty())
    }
}
