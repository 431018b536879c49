//! Terms as polynomials. Whatever is no sum or product counts as a variable.

use rustc_hash::FxHashMap;

use super::Result;
use crate::parse::smt::terms::{Node, Term, Terms};

/// The work after which a term is left unexpanded, in steps.
const EXPANSION_STEPS: u64 = 200_000;

/// Coefficients, from the constant one up. The last is not the number zero.
pub(super) type Polynomial = Vec<Term>;

/// A term as a polynomial in `x` whose coefficients are free of it, if it is one of at most this degree.
pub(super) fn in_variable(
    terms: &mut Terms,
    root: Term,
    x: Term,
    max_degree: usize,
) -> Result<Option<Polynomial>> {
    let mut dependent = FxHashMap::<Term, Polynomial>::default();
    for term in terms.below(&[root], &|terms, term| terms.may_mention(term, x))? {
        let node = terms.node(term);
        let of = |part: Term| dependent.get(&part).cloned().unwrap_or_else(|| vec![part]);
        let p = match &*node {
            _ if term == x => vec![terms.number(0)?, terms.number(1)?],
            _ if !node.arguments().iter().any(|argument| dependent.contains_key(&argument.unsigned())) => {
                continue;
            }
            Node::Sum(constant, parts) => {
                let mut sums = vec![vec![]; max_degree + 1];
                sums[0].push((terms.number(constant.clone())?, 1.into()));
                for (part, coefficient) in parts {
                    of(*part)
                        .into_iter()
                        .zip(&mut sums)
                        .for_each(|(c, sum)| sum.push((c, coefficient.clone())));
                }
                sums.into_iter().map(|sum| terms.linear(0.into(), sum)).collect::<Result<_>>()?
            }
            Node::Product(factors) => {
                let mut product = vec![terms.number(1)?];
                for &(factor, exponent) in factors {
                    let (factor, times) = match of(factor)[..] {
                        [] => (vec![], 1),
                        [constant] => (vec![terms.powers(vec![(constant, exponent)])?], 1),
                        ref varying => (varying.to_vec(), exponent as usize),
                    };
                    if product.len() + times * factor.len().saturating_sub(1) > max_degree + 1 {
                        return Ok(None);
                    }
                    for _ in 0..times {
                        product = multiplied(terms, &product, &factor)?;
                    }
                }
                product
            }
            _ => return Ok(None),
        };
        dependent.insert(term, trimmed(terms, p));
    }
    Ok(Some(dependent.remove(&root).unwrap_or_else(|| trimmed(terms, vec![root]))))
}

fn trimmed(terms: &Terms, mut p: Polynomial) -> Polynomial {
    while p.pop_if(|last| terms.as_number(*last).is_some_and(|value| value.is_zero())).is_some() {}
    p
}

fn multiplied(terms: &mut Terms, p: &[Term], q: &[Term]) -> Result<Polynomial> {
    let mut sums = vec![vec![]; (p.len() + q.len()).saturating_sub(1)];
    for (i, &a) in p.iter().enumerate() {
        for (j, &b) in q.iter().enumerate() {
            sums[i + j].push(terms.product(&[a, b])?);
        }
    }
    sums.iter().map(|sum| terms.sum(sum)).collect()
}

/// The term as a sum of monomials, or as it is if that would be long.
pub(super) fn expanded(terms: &mut Terms, root: Term) -> Result<Term> {
    let is_polynomial = |terms: &Terms, term: Term| matches!(terms[term], Node::Sum(..) | Node::Product(_));
    let expansion = terms.within(EXPANSION_STEPS, |terms| {
        terms.rewrite(root, &is_polynomial, &mut |terms, _, rebuilt| {
            let (constant, parts) = terms.as_linear(rebuilt)?;
            let mut expanded_parts = vec![];
            for (part, coefficient) in parts {
                expanded_parts.push((distributed(terms, part)?, coefficient));
            }
            terms.linear_in_full(constant, expanded_parts)
        })
    })?;
    Ok(expansion.unwrap_or(root))
}

/// Multiplies out a product whose factors are expanded.
fn distributed(terms: &mut Terms, term: Term) -> Result<Term> {
    let node = terms.node(term);
    let Node::Product(factors) = &*node else { return Ok(term) };
    let (sums, others): (Vec<_>, Vec<_>) =
        factors.iter().partition(|factor| matches!(terms[factor.0], Node::Sum(..)));
    let mut product = terms.powers(others)?;
    for (sum, exponent) in sums {
        for _ in 0..exponent {
            let mut parts = vec![];
            let right = monomials(terms, sum)?;
            for a in monomials(terms, product)? {
                for &b in &right {
                    parts.push((terms.product(&[a, b])?, 1.into()));
                }
            }
            product = terms.linear_in_full(0.into(), parts)?;
        }
    }
    Ok(product)
}

/// The parts of a sum, each with its coefficient.
fn monomials(terms: &mut Terms, sum: Term) -> Result<Vec<Term>> {
    let (constant, parts) = terms.as_linear(sum)?;
    let mut monomials = if constant.is_zero() { vec![] } else { vec![terms.number(constant)?] };
    for (part, coefficient) in parts {
        monomials.push(terms.scaled(part, coefficient)?);
    }
    Ok(monomials)
}
