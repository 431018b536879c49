//! Splits a goal into cases, by which operator is the first outside its domain.

use super::Result;
use super::goal::Goal;
use super::lower::Reading;
use super::simplify::in_context;
use crate::parse::smt::terms::{Feature, Replacements, Term, Terms};

pub(super) struct Case {
    pub goal: Goal,
    pub reading: Reading,
    /// A simpler formula, whose strict model has a solution if the case has one.
    pub screen: Option<Term>,
}

impl Case {
    /// The number of terms that it needs.
    pub fn terms_in_use(&self) -> usize {
        self.goal.latest.max(self.goal.formula).max(self.screen.unwrap_or(Term::TRUE)).index() + 1
    }
}

impl From<Goal> for Case {
    fn from(goal: Goal) -> Self {
        Self { goal, reading: Reading::Strict, screen: None }
    }
}

/// Whether its strict and its lenient model may differ.
fn has_unspecified_values(terms: &Terms, term: Term) -> bool {
    [Feature::Partial, Feature::Unspecified, Feature::Ite].into_iter().any(|feature| terms.has(term, feature))
}

/// The cases that are left of a goal once its strict model has no solution.
///
/// Some partial operator is then outside its domain. In the case for each, it is the first such, arguments before
/// their users, and an unspecified value takes its place. Under a quantifier there is only the lenient model.
pub(super) fn outside_domains(terms: &mut Terms, goal: &Goal) -> Result<Vec<Case>> {
    if !has_unspecified_values(terms, goal.formula) {
        return Ok(vec![]);
    } else if terms.has(goal.formula, Feature::Quantifier) {
        return Ok(vec![Case { reading: Reading::Lenient, ..goal.clone().into() }]);
    }
    let mut cases = vec![];
    let mut inside = vec![];
    for operation in terms.below(&[goal.formula], &|terms, term| terms.has(term, Feature::Partial))? {
        let Some([outside, value]) = terms.outside_domain(operation)? else { continue };
        // A literal that comes before the operation has only earlier ones, so it has a value in this case.
        let earlier = terms.map_literals(goal.formula, &mut |terms, literal| {
            Ok(if literal < operation || !terms.has(literal, Feature::Partial) {
                literal
            } else {
                Term::TRUE
            })
        })?;
        let screen = terms.and(vec![earlier, outside])?;
        let screen = in_context(terms, screen)?;
        if screen != Term::FALSE {
            let mut goal = goal.clone();
            goal.replace(terms, &Replacements::from_iter([(operation, value)]))?;
            goal.formula = terms.and([&inside[..], &[goal.formula, outside]].concat())?;
            cases.push(Case { screen: Some(screen), ..goal.into() });
        }
        inside.push(!outside);
    }
    Ok(cases)
}
