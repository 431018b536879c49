//! The negation of a claim that has quantified variables.
//!
//! A hypothesis on such a variable restricts its range: `forall y (H implies C)`, and `exists y (H and C)`. Both are
//! negated by exchanging the quantifier, and keeping the restriction.

use std::collections::BTreeSet;

use super::clauses::add_conjuncts;
use super::{Model, ModelError, Quantifier, Relation};

impl Model {
    /// The quantified variables of a relation.
    pub(super) fn bound_in(&self, relation: &Relation) -> BTreeSet<usize> {
        let mut variables = self.variables_in(relation);
        variables.retain(|&index| self.variables[index].quantifier.is_some());
        variables
    }

    /// The model of the points at which `claim` fails. Each quantifier that the claim reaches, directly or through the
    /// hypotheses, is exchanged for the other.
    pub(super) fn refuting(&self, claim: Relation) -> Result<Self, ModelError> {
        let mut model = self.taken_apart()?;
        let mut reached = model.bound_in(&claim);
        let mut hypotheses: Vec<_> = model.relations.iter().map(|h| (model.bound_in(h), h.clone())).collect();
        let mut restrictions = vec![];
        while let Some(at) = hypotheses.iter().position(|(bound, _)| !bound.is_disjoint(&reached)) {
            let (bound, hypothesis) = hypotheses.remove(at);
            restrictions.push((bound.last().copied(), hypothesis));
            reached.extend(bound);
        }
        let mut failure = claim.negated();
        for &index in reached.iter().rev() {
            model.check_inhabited(index)?;
            let own = restrictions.extract_if(.., |(innermost, _)| *innermost == Some(index)).map(|(_, h)| h);
            let quantifier = &mut model.variables[index].quantifier;
            let (other, mut parts) = match quantifier {
                Some(Quantifier::ForAll) => (Quantifier::Exists, Vec::from_iter(own)),
                _ => (Quantifier::ForAll, Vec::from_iter(own.map(Relation::negated))),
            };
            *quantifier = Some(other);
            if !parts.is_empty() {
                parts.push(failure);
                failure =
                    if other == Quantifier::Exists { Relation::all(parts) } else { Relation::any(parts) };
            }
        }
        model.relations = hypotheses.into_iter().map(|(_, hypothesis)| hypothesis).collect();
        let mut conjuncts = vec![];
        add_conjuncts(failure, &mut conjuncts);
        // On its own, `integer(y)` would declare `y`.
        let as_test =
            |part| if matches!(part, Relation::Integer(_)) { Relation::all(vec![part]) } else { part };
        model.relations.extend(conjuncts.into_iter().map(as_test));
        model.objective = None;
        model.revise();
        Ok(model)
    }
}
