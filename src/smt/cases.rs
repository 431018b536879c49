//! Splits a goal into cases: by its disjunctions, and by which operator is the first outside its domain.

use rustc_hash::FxHashMap;

use super::Result;
use super::goal::Goal;
use super::lower::Reading;
use super::simplify::in_context;
use super::valuation::{Valuation, Value};
use crate::parse::smt::terms::{Feature, Replacements, Sort, Term, Terms};

pub(super) struct Case {
    pub goal: Goal,
    pub reading: Reading,
    /// A simpler formula, whose strict model has a solution if the case has one.
    pub screen: Option<Term>,
    /// A [`core`] that has been looked at, and was not refuted.
    pub satisfiable_core: Term,
}

impl Case {
    /// The number of terms that it needs.
    pub fn terms_in_use(&self) -> usize {
        self.goal
            .latest
            .max(self.goal.formula)
            .max(self.satisfiable_core)
            .max(self.screen.unwrap_or(Term::TRUE))
            .index()
            + 1
    }
}

impl From<Goal> for Case {
    fn from(goal: Goal) -> Self {
        Self { goal, reading: Reading::Strict, screen: None, satisfiable_core: Term::FALSE }
    }
}

/// The conjuncts that are comparisons with a value everywhere. `None` if no conjunct is a disjunction.
pub(super) fn core(terms: &mut Terms, formula: Term) -> Result<Option<Term>> {
    let mut conjuncts = terms.conjuncts(formula)?;
    if !conjuncts.iter().any(|&part| terms.is_disjunction(part)) {
        return Ok(None);
    }
    conjuncts.retain(|&part| {
        !terms.is_disjunction(part)
            && !has_unspecified_values(terms, part)
            && !terms.has(part, Feature::Quantifier)
    });
    terms.and(conjuncts).map(Some)
}

/// Whether its strict and its lenient model may differ.
fn has_unspecified_values(terms: &Terms, term: Term) -> bool {
    [Feature::Partial, Feature::Unspecified, Feature::Ite].into_iter().any(|feature| terms.has(term, feature))
}

/// Two cases that cover the goal, the more promising first. `guide` is a solution of its `core`. `None` if that is a
/// solution of the goal.
pub(super) fn split(
    terms: &mut Terms,
    goal: &Goal,
    core: Term,
    guide: Option<&Valuation>,
) -> Result<Option<[Case; 2]>> {
    let mut open = terms.conjuncts(goal.formula)?;
    let in_core = terms.conjuncts(core)?;
    open.retain(|part| in_core.binary_search(part).is_err());
    let disjunctions: Vec<_> = open.iter().copied().filter(|&part| terms.is_disjunction(part)).collect();
    let mut unsatisfied = vec![];
    for part in open {
        if !holds(terms, part, guide)? {
            unsatisfied.push(part);
        }
    }
    if unsatisfied.is_empty() {
        return Ok(None);
    }
    unsatisfied.retain(|&part| terms.is_disjunction(part));
    let literal = decision(terms, if unsatisfied.is_empty() { &disjunctions } else { &unsatisfied })?;
    let mut case = |literal| -> Result<Case> {
        let goal = goal.with(terms.and(vec![goal.formula, literal])?);
        Ok(Case { satisfiable_core: core, ..goal.into() })
    };
    Ok(Some([case(literal)?, case(!literal)?]))
}

fn holds(terms: &mut Terms, formula: Term, guide: Option<&Valuation>) -> Result<bool> {
    let Some(guide) = guide else { return Ok(false) };
    Ok(guide.value(terms, formula, Sort::Bool)? == Some(Value::Truth(true)))
}

/// The formula to assume first: the alternative that most short disjunctions have (Jeroslow and Wang 1990).
fn decision(terms: &mut Terms, disjunctions: &[Term]) -> Result<Term> {
    let mut weights = FxHashMap::<Term, f64>::default();
    for &disjunction in disjunctions {
        let alternatives = terms.parts(disjunction);
        terms.spend(alternatives.len())?;
        for &alternative in &alternatives {
            *weights.entry(alternative).or_default() += 0.5_f64.powi(alternatives.len().min(60) as i32);
        }
    }
    let weight = |literal: Term| weights.get(&literal).copied().unwrap_or(0.0);
    let key =
        |literal: Term| (weight(literal) + weight(!literal), weight(literal), std::cmp::Reverse(literal));
    let best =
        weights.keys().copied().max_by(|&a, &b| key(a).partial_cmp(&key(b)).expect("weights are numbers"));
    Ok(best.expect("there is a disjunction"))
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
