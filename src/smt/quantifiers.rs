//! What is done with quantifiers: they are skolemised, instantiated, eliminated, or moved to the front.
//!
//! In the negation normal form a formula is monotone in each quantified part. So a quantifier over a set that is not
//! empty may be moved out, with a new variable, and a part may be replaced by a weaker one to refute the whole.

use super::ranges::{Range, Ranges};
use super::simplify::{in_context, solved};
use super::{Result, purify, virtual_substitution};
use crate::parse::smt::terms::{Comparison, Feature, Node, Sort, Term, Terms};

/// The most instances of one quantifier.
const MAX_INSTANCES: usize = 4;

/// The most values of an integer variable that are written out.
const MAX_VALUES: i64 = 64;

/// A quantifier of a prefix.
#[derive(Clone, Debug)]
pub(super) struct Binder {
    pub variable: Term,
    pub is_universal: bool,
    /// A closed interval that is not empty.
    pub domain: Range,
}

/// Takes the leading quantifiers of one kind off a literal. Gives new variables for them, and the body.
fn opened(terms: &mut Terms, mut literal: Term, is_universal: bool) -> Result<(Vec<Term>, Term)> {
    let mut variables = vec![];
    while let Node::Forall(old, body) = terms[literal]
        && literal.is_negated() != is_universal
    {
        let new = terms.variable_like(old)?;
        literal = terms.replace_one(body, old, new)?.negated_if(literal.is_negated());
        variables.push(new);
    }
    Ok((variables, literal))
}

/// Frees each existential variable that no universal one governs.
pub(super) fn skolemize(terms: &mut Terms, mut formula: Term) -> Result<Term> {
    while terms.has(formula, Feature::Quantifier) {
        let before = formula;
        formula = terms.map_literals(formula, &mut |terms, literal| Ok(opened(terms, literal, false)?.1))?;
        if formula == before {
            break;
        }
    }
    Ok(formula)
}

/// The prefix and the matrix of an equivalent formula. No quantifier lies in an `ite`.
pub(super) fn prenex(terms: &mut Terms, mut formula: Term) -> Result<(Vec<Binder>, Term)> {
    let mut prefix = vec![];
    let mut is_universal = false;
    let mut idle_rounds = 0;
    while terms.has(formula, Feature::Quantifier) && idle_rounds < 2 {
        let before = prefix.len();
        formula = terms.map_literals(formula, &mut |terms, literal| {
            let (variables, body) = opened(terms, literal, is_universal)?;
            if variables.is_empty() {
                return Ok(literal);
            }
            // Outside these ranges the body holds, or for `exists` fails.
            let guards = terms.conjuncts(body.negated_if(is_universal))?;
            let ranges = Ranges::of(terms, &guards);
            let mut domains = Ranges::default();
            for variable in variables {
                let domain =
                    Some(ranges.closure(variable)).filter(|domain| !domain.is_empty()).unwrap_or_default();
                domains.0.insert(variable, domain.clone());
                prefix.push(Binder { variable, is_universal, domain });
            }
            terms.map_literals(body, &mut |terms, part| {
                Ok(domains.decides(terms, part).map_or(part, Term::from))
            })
        })?;
        idle_rounds = if prefix.len() == before { idle_rounds + 1 } else { 0 };
        is_universal ^= prefix.len() == before;
    }
    Ok((prefix, formula))
}

/// A formula without quantifiers that is satisfiable if this one is. Each universal variable takes the values at which
/// a comparison in its scope turns, such as the ends of its range.
pub(super) fn instances(terms: &mut Terms, mut formula: Term) -> Result<Term> {
    loop {
        formula = skolemize(terms, formula)?;
        let before = formula;
        let bound = purify::bound_terms(terms, formula)?;
        formula = terms.map_literals(formula, &mut |terms, literal| {
            let Node::Forall(x, body) = terms[literal] else { return Ok(literal) };
            let mut values = if terms.variable_sort(x) == Some(Sort::Bool) {
                vec![Term::TRUE, Term::FALSE]
            } else {
                vec![]
            };
            for atom in terms.below(&[body], &|terms, term| terms.may_mention(term, x))? {
                if values.len() < MAX_INSTANCES
                    && let Some(value) = solved(terms, atom, x)?
                    && !values.contains(&value)
                    && !terms.variables(value)?.iter().any(|variable| bound.contains(variable))
                {
                    values.push(value);
                }
            }
            if values.is_empty() {
                values.push(terms.number(0)?);
            }
            at_each(terms, body, x, &values)
        })?;
        if formula == before {
            return Ok(formula);
        }
    }
}

/// The conjunction of a formula at these values of `x`.
fn at_each(terms: &mut Terms, body: Term, x: Term, values: &[Term]) -> Result<Term> {
    let parts = values.iter().map(|&value| terms.replace_one(body, x, value)).collect::<Result<_>>()?;
    terms.and(parts)
}

/// How much a quantifier's elimination may make a formula grow.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Elimination {
    /// Only a variable with few values goes, or one that an equation defines.
    Cheap,
    /// So does a real variable of degree at most two.
    Full,
}

/// An equivalent formula with fewer quantifiers. The innermost go first.
pub(super) fn eliminate(terms: &mut Terms, formula: Term, how: Elimination) -> Result<Term> {
    terms.rewrite(formula, &|terms, term| terms.has(term, Feature::Quantifier), &mut |terms, _, rebuilt| {
        let Node::Forall(x, body) = terms[rebuilt] else { return Ok(rebuilt) };
        // `forall` distributes over `and`.
        let mut parts = vec![];
        for part in terms.conjuncts(body)? {
            parts.push(exists(terms, x, !part, how)?.map(|eliminated| !eliminated));
        }
        match parts.into_iter().collect() {
            Some(parts) => Ok(terms.and(parts)?.negated_if(rebuilt.is_negated())),
            None => Ok(rebuilt),
        }
    })
}

/// `exists x: formula` without `x`, if a rule applies.
fn exists(terms: &mut Terms, x: Term, formula: Term, how: Elimination) -> Result<Option<Term>> {
    let formula = in_context(terms, formula)?;
    let (mut inside, mut outside) = (vec![], vec![]);
    for part in terms.conjuncts(formula)? {
        if terms.mentions(part, x)? { &mut inside } else { &mut outside }.push(part);
    }
    let values = possible_values(terms, x, &inside)?;
    let scope = terms.and(inside)?;
    let eliminated = match values {
        _ if scope == Term::TRUE => Some(scope),
        Some(values) => Some(!at_each(terms, !scope, x, &values)?),
        None if how == Elimination::Full
            && !terms.is_integer(x)
            && !terms.has(scope, Feature::Quantifier) =>
        {
            virtual_substitution::exists(terms, x, scope)?
        }
        None => None,
    };
    let Some(eliminated) = eliminated else { return Ok(None) };
    outside.push(eliminated);
    terms.and(outside).map(Some)
}

/// A short list of all the values of `x` that may satisfy these conjuncts.
fn possible_values(terms: &mut Terms, x: Term, conjuncts: &[Term]) -> Result<Option<Vec<Term>>> {
    if terms.variable_sort(x) == Some(Sort::Bool) {
        return Ok(Some(vec![Term::TRUE, Term::FALSE]));
    }
    // A value with a quantifier could land inside a copy of itself.
    if conjuncts.iter().all(|&part| !terms.has(part, Feature::Quantifier)) {
        for &part in conjuncts {
            if matches!(terms[part], Node::Compare(_, Comparison::Equal, _))
                && !part.is_negated()
                && !terms.has(part, Feature::PartialElementary)
                && let Some(value) = solved(terms, part, x)?
            {
                return Ok(Some(vec![value]));
            }
        }
    }
    let range = Ranges::of(terms, conjuncts).closure(x);
    let [lo, hi] = [range.lo, range.hi].map(|end| end?.value.to_i64());
    match lo.zip(hi) {
        Some((lo, hi)) if terms.is_integer(x) && hi.saturating_sub(lo) < MAX_VALUES => {
            (lo..=hi).map(|value| terms.number(value)).collect::<Result<_>>().map(Some)
        }
        _ => Ok(None),
    }
}
