//! Exact simplification: the conjuncts of a formula simplify one another, and its equations remove variables.

use rustc_hash::{FxHashMap, FxHashSet};

use super::goal::Goal;
use super::ranges::Ranges;
use super::{Result, purify, quantifiers};
use crate::domain::Rational;
use crate::parse::smt::terms::{Comparison, Feature, Node, Replacements, Sort, Term, Terms};

/// The work after which a goal is left as it is, in steps: eliminating a dense linear system takes cubic time.
const MAX_STEPS: u64 = 10_000_000;

/// Simplifies a goal, until only its universal quantifiers, and what depends on them, are foreign to a model.
pub(super) fn prepare(terms: &mut Terms, goal: &mut Goal) -> Result<()> {
    loop {
        terms.within(MAX_STEPS, |terms| simplify(terms, goal))?;
        let simplified = goal.formula;
        goal.formula = purify::lift_choices(terms, goal.formula)?;
        goal.formula = quantifiers::skolemize(terms, goal.formula)?;
        purify::name_terms(terms, goal)?;
        if goal.formula == simplified {
            return Ok(());
        }
    }
}

fn simplify(terms: &mut Terms, goal: &mut Goal) -> Result<()> {
    loop {
        let before = goal.formula;
        goal.formula = in_context(terms, before)?;
        let mut values = definitions(terms, goal)?;
        if values.is_empty() && goal.formula == before {
            values = pure_literals(terms, before)?;
        }
        if values.is_empty() && goal.formula == before {
            return Ok(());
        }
        goal.define(terms, &values)?;
    }
}

/// Simplifies what lies inside each conjunct by what the conjuncts say. No conjunct then rests on itself: each is
/// changed only by facts about its own parts.
pub(super) fn in_context(terms: &mut Terms, formula: Term) -> Result<Term> {
    let conjuncts = terms.conjuncts(formula)?;
    let ranges = Ranges::of(terms, &conjuncts);
    let mut kept = ranges.literals(terms)?;
    kept.extend(conjuncts.iter().filter(|&&part| !matches!(terms[part], Node::Compare(..))));
    let formula = terms.and(kept.clone())?;

    let known: FxHashMap<Term, bool> =
        kept.iter().map(|part| (part.unsigned(), !part.is_negated())).collect();
    let has_formulas = |terms: &Terms, term: Term| {
        terms.has(term, Feature::Ite)
            || matches!(
                terms[term],
                Node::Compare(..) | Node::And(_) | Node::Forall(..) | Node::Variable(_, Sort::Bool)
            )
    };
    let mut simplified = Replacements::default();
    terms.rewrite(formula, &has_formulas, &mut |terms, term, rebuilt| {
        simplified.insert(term, rebuilt);
        Ok(known.get(&term).copied().or_else(|| ranges.decides(terms, term)).map_or(rebuilt, Term::from))
    })?;
    let image = |part: Term| {
        simplified.get(&part.unsigned()).map_or(part, |image| image.negated_if(part.is_negated()))
    };
    terms.and(kept.into_iter().map(image).collect())
}

/// Values that conjuncts give to variables. No value mentions one of those variables.
fn definitions(terms: &mut Terms, goal: &Goal) -> Result<Replacements> {
    let conjuncts = terms.conjuncts(goal.formula)?;
    let ranges = Ranges::of(terms, &conjuncts);
    let mut values = Replacements::default();
    let mut equations = vec![];
    for literal in conjuncts {
        match terms[literal] {
            Node::Variable(..) => _ = values.insert(literal.unsigned(), (!literal.is_negated()).into()),
            Node::Compare(side, Comparison::Equal, _) if !literal.is_negated() => {
                // A solution must show that such an operator is within its domain, so its equation stays.
                let partial =
                    if goal.table.is_empty() { Feature::PartialElementary } else { Feature::Partial };
                if ![partial, Feature::Unspecified, Feature::Quantifier]
                    .iter()
                    .any(|&feature| terms.has(side, feature))
                {
                    equations.push((terms.variables(side)?, literal));
                }
            }
            _ => {}
        }
    }
    // The short equations go first, since their values make others short.
    equations.sort_by_key(|(variables, _)| variables.len());
    let shortest = equations.first().map_or(0, |(variables, _)| variables.len());
    let mut used = FxHashSet::default();
    for (mut variables, equation) in equations {
        if !values.is_empty() && variables.len() > 2 * shortest {
            break;
        } else if variables.iter().any(|variable| values.contains_key(variable)) {
            continue;
        }
        // The variables that stay should be those with bounds.
        let bounds =
            |variable| ranges.0.get(variable).map_or(0, |range| range.lo.iter().chain(&range.hi).count());
        let mut candidates: Vec<_> =
            variables.iter().map(|variable| (bounds(variable), std::cmp::Reverse(*variable))).collect();
        candidates.sort_unstable();
        for (_, std::cmp::Reverse(variable)) in candidates {
            if !used.contains(&variable)
                && let Some(value) = solved(terms, equation, variable)?
            {
                values.insert(variable, value);
                used.extend(variables.drain(..));
                break;
            }
        }
    }
    Ok(values)
}

/// The value of `x` at which the two sides of a comparison are equal, if it reads `c x + rest` with a number `c`, and
/// if that value is of the sort of `x`.
pub(super) fn solved(terms: &mut Terms, atom: Term, x: Term) -> Result<Option<Term>> {
    let node = terms.node(atom);
    let Node::Compare(side, _, bound) = &*node else { return Ok(None) };
    let coefficient = match &terms[*side] {
        Node::Sum(_, parts) => parts.iter().find(|part| part.0 == x).map(|part| part.1.clone()),
        _ => (*side == x).then(|| 1.into()),
    };
    let Some(coefficient) = coefficient else { return Ok(None) };
    // x = x + (bound - side) / c
    let reciprocal = Rational(coefficient.0.recip());
    let constant = terms.multiply_numbers(bound, &reciprocal)?;
    let value = terms.linear_in_full(constant, vec![(x, 1.into()), (*side, -reciprocal)])?;
    let fits = !terms.mentions(value, x)? && (terms.is_integer(value) || !terms.is_integer(x));
    Ok(fits.then_some(value))
}

/// A Boolean variable that occurs with one sign only may as well make those literals true.
fn pure_literals(terms: &mut Terms, formula: Term) -> Result<Replacements> {
    if terms.has(formula, Feature::Ite) || terms.has(formula, Feature::Quantifier) {
        return Ok(Replacements::default());
    }
    let skeleton = terms.skeleton(formula)?;
    let is_pure =
        |&&part: &&Term| terms.variable_sort(part).is_some() && skeleton.binary_search(&!part).is_err();
    Ok(skeleton
        .iter()
        .filter(is_pure)
        .map(|literal| (literal.unsigned(), (!literal.is_negated()).into()))
        .collect())
}
