//! Removes the terms that a model has no operator for, or a poor one: `ite`, `floor`, and unspecified values.

use rustc_hash::FxHashSet;

use super::Result;
use super::goal::{Entry, Goal};
use crate::domain::Unary;
use crate::parse::smt::terms::{Comparison, Feature, Node, Replacements, Sort, Term, Terms};

/// The most `ite`s in a comparison that is split into their cases. Each may double its size.
const LIFTED_CHOICES: usize = 3;

/// Shannon's expansion: `P(ite(c, a, b))` is `if c then P(a) else P(b)`. It needs no new variable, so it is for a
/// comparison with few choices, and for a choice that depends on a bound variable.
pub(super) fn lift_choices(terms: &mut Terms, mut formula: Term) -> Result<Term> {
    let has_choice = |terms: &Terms, term: Term| terms.has(term, Feature::Ite);
    loop {
        let bound = bound_terms(terms, formula)?;
        // Only the formulas outside every choice are rewritten; the others come out later.
        let is_outer = |terms: &Terms, term: Term| {
            has_choice(terms, term)
                && matches!(terms[term], Node::Compare(..) | Node::And(_) | Node::Forall(..))
        };
        let lifted = terms.rewrite(formula, &is_outer, &mut |terms, _, atom| {
            if !matches!(terms[atom], Node::Compare(..)) {
                return Ok(atom);
            }
            let mut choices = terms.below(&[atom], &has_choice)?;
            choices.retain(|&term| matches!(terms[term], Node::Ite(..)));
            let are_few = choices.len() <= LIFTED_CHOICES;
            match choices.into_iter().rfind(|choice| are_few || bound.contains(choice)) {
                Some(choice) => by_cases(terms, atom, choice),
                None => Ok(atom),
            }
        })?;
        if lifted == formula {
            return Ok(formula);
        }
        formula = lifted;
    }
}

/// A formula as its two cases for one choice in it, which mentions no variable that the formula binds.
pub(super) fn by_cases(terms: &mut Terms, formula: Term, choice: Term) -> Result<Term> {
    let Some([condition, a, b]) = terms.as_choice(choice)? else { return Ok(formula) };
    let [then, otherwise] = [terms.replace_one(formula, choice, a)?, terms.replace_one(formula, choice, b)?];
    terms.if_else(condition, then, otherwise)
}

/// The terms that mention a bound variable.
pub(super) fn bound_terms(terms: &mut Terms, formula: Term) -> Result<FxHashSet<Term>> {
    let mut bound = FxHashSet::default();
    if terms.has(formula, Feature::Quantifier) {
        let all = terms.below(&[formula], &|_, _| true)?;
        bound.extend(
            all.iter().filter_map(|&term| if let Node::Forall(x, _) = terms[term] { Some(x) } else { None }),
        );
        for term in all {
            if terms[term].arguments().iter().any(|argument| bound.contains(&argument.unsigned())) {
                bound.insert(term);
            }
        }
    }
    Ok(bound)
}

/// Gives each such term a variable, with constraints that make it the term's value, unless it mentions a bound variable.
pub(super) fn name_terms(terms: &mut Terms, goal: &mut Goal) -> Result<()> {
    let is_impure = |terms: &Terms, term: Term| {
        [Feature::Ite, Feature::Floor, Feature::Unspecified]
            .into_iter()
            .any(|feature| terms.has(term, feature))
    };
    let bound = bound_terms(terms, goal.formula)?;
    let mut names = Replacements::default();
    let mut constraints = vec![];
    for term in terms.below(&[goal.formula], &is_impure)? {
        let node = terms.node(term);
        if bound.contains(&term)
            || !matches!(*node, Node::Ite(..) | Node::Unary(Unary::Floor, _) | Node::Unspecified(..))
        {
            continue;
        }
        let name = terms.variable(if terms.is_integer(term) { Sort::Int } else { Sort::Real })?;
        names.insert(term, name);
        match *node {
            Node::Ite(condition, a, b) => {
                let [then, otherwise] =
                    [terms.compare(name, Comparison::Equal, a)?, terms.compare(name, Comparison::Equal, b)?];
                constraints.push(terms.if_else(condition, then, otherwise)?);
            }
            // k <= a < k + 1
            Node::Unary(_, a) => {
                let next = terms.linear(1.into(), vec![(name, 1.into())])?;
                constraints.extend([
                    terms.compare(name, Comparison::AtMost, a)?,
                    terms.compare(a, Comparison::Less, next)?,
                ]);
            }
            Node::Unspecified(function, ref arguments) => {
                let entry = Entry { function, arguments: arguments.clone(), value: name };
                for earlier in goal.table.iter().filter(|earlier| earlier.function == function) {
                    constraints.push(congruence(terms, earlier, &entry)?);
                }
                goal.table.push(entry);
            }
            _ => {}
        }
    }
    if names.is_empty() {
        return Ok(());
    }
    constraints.push(goal.formula);
    goal.formula = terms.and(constraints)?;
    goal.replace(terms, &names)
}

/// Ackermann's constraint: a function has equal values at equal arguments.
fn congruence(terms: &mut Terms, a: &Entry, b: &Entry) -> Result<Term> {
    let mut cases = vec![terms.compare(a.value, Comparison::Equal, b.value)?];
    for (&x, &y) in a.arguments.iter().zip(&b.arguments) {
        cases.push(!terms.compare(x, Comparison::Equal, y)?);
    }
    terms.or(cases)
}
