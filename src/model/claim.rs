//! What is to be proven.

use super::graph::Node;
use super::{Constraint, Model, ModelError, Relation};

impl Model {
    /// Sets the statement that [`Solver::prove`](crate::Solver::prove) decides, in place of any other: that this holds
    /// at each solution of the constraints. Like a constraint, it fails where it is undefined. A solver that solves
    /// or optimises pays it no heed.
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
    /// the claim fails. It has the same variables, and neither a claim nor an objective.
    ///
    /// # Errors
    /// If the model has a mistake, or no claim.
    pub fn counterexamples(&self) -> Result<Self, ModelError> {
        self.mistake.clone().map_or(Ok(()), Err)?;
        let claim = self.claim.clone().ok_or(ModelError::NoClaim)?;
        if self.has_quantified_variable(&claim) {
            return Err(ModelError::QuantifiedClaim);
        }
        let mut model = Self { claim: None, objective: None, ..self.clone() };
        claim.add_negated_to(&mut model.relations);
        model.revise();
        Ok(model)
    }

    /// A conjunction is one list, however it was put together.
    pub(crate) fn set_claim(&mut self, claim: Relation) {
        let mut parts = vec![];
        claim.add_to(&mut parts);
        self.claim = if parts.len() == 1 { parts.pop() } else { Some(Relation::all(parts)) };
    }

    fn has_quantified_variable(&self, relation: &Relation) -> bool {
        let is_quantified =
            |id| matches!(self.graph[id], Node::Variable(index) if self.variables[index].column.is_none());
        let mut is_found = false;
        relation.for_each_atom(&mut |atom| {
            let nodes = atom.expression().map_or(vec![], |root| self.graph.below(root, |_| true));
            is_found |= nodes.into_iter().any(is_quantified);
        });
        is_found
    }
}

impl Relation {
    /// Adds its complement to a list of constraints. The negation of `not h or c` is the two constraints `h` and
    /// `not c`, so that an equation among the premises of an implication is one of the system.
    fn add_negated_to(self, constraints: &mut Vec<Self>) {
        match self {
            Self::Not(part) => part.add_to(constraints),
            Self::AtLeast { count: 1, parts } => {
                parts.into_iter().for_each(|part| part.add_negated_to(constraints));
            }
            other => constraints.push(other.negated()),
        }
    }
}
