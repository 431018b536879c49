//! Eliminates a real variable of degree at most two (Weispfenning, *Quantifier elimination for real algebra: the
//! quadratic case and beyond*, 1997).
//!
//! The values of `x` that satisfy a formula are a union of intervals. Each reaches down to minus infinity, or starts at
//! a root of a weak literal, or just after a root of a strict one. So the formula holds somewhere only if it holds at
//! one of those test points. They are no terms, but the sign of a polynomial at each is a formula without `x`.

use rustc_hash::FxHashMap;

use super::polynomial::{Polynomial, expanded, in_variable};
use super::{Result, purify};
use crate::domain::Rational;
use crate::parse::smt::terms::{Comparison, Node, Term, Terms};

const MAX_DEGREE: usize = 2;

/// `(a + b sqrt(c)) / d`, where `d` is not zero and `c` is not negative.
#[derive(Clone, Copy, PartialEq)]
struct Root {
    a: Term,
    b: Term,
    c: Term,
    d: Term,
}

#[derive(Clone, Copy, PartialEq)]
enum Point {
    MinusInfinity,
    At(Root),
    JustAfter(Root),
}

/// The formulas that a polynomial is negative, and that it is zero.
#[derive(Clone, Copy)]
struct Sign {
    is_negative: Term,
    is_zero: Term,
}

/// `exists x: formula` without `x`, if each comparison is a polynomial in `x` of degree at most two.
pub(super) fn exists(terms: &mut Terms, x: Term, formula: Term) -> Result<Option<Term>> {
    let formula = without_choices(terms, x, formula)?;
    let mut polynomials = FxHashMap::default();
    let mut points = vec![(Term::TRUE, Point::MinusInfinity)];
    for literal in terms.skeleton(formula)? {
        let node = terms.node(literal);
        let Node::Compare(side, comparison, ref bound) = *node else { continue };
        let difference = terms.linear(-bound.clone(), vec![(side, 1.into())])?;
        let Some(p) = in_variable(terms, difference, x, MAX_DEGREE)? else { return Ok(None) };
        if !terms.mentions(side, x)? {
            continue;
        }
        // No interval starts at an upper bound.
        let slope = p.get(1).and_then(|&slope| terms.as_number(slope)).filter(|_| p.len() == 2);
        let is_upper_bound = comparison != Comparison::Equal
            && slope.is_some_and(|slope| slope.is_negative() == literal.is_negated());
        if !is_upper_bound {
            let is_strict = (comparison == Comparison::Less) != literal.is_negated();
            for (guard, root) in roots(terms, &p)? {
                let point = (guard, if is_strict { Point::JustAfter(root) } else { Point::At(root) });
                if guard != Term::FALSE && !points.contains(&point) {
                    points.push(point);
                }
            }
        }
        polynomials.insert(literal.unsigned(), (p, comparison));
    }
    let mut cases = vec![];
    for (guard, point) in points {
        let there = terms.map_literals(formula, &mut |terms, literal| {
            let Some((p, comparison)) = polynomials.get(&literal.unsigned()) else { return Ok(literal) };
            let Sign { is_negative, is_zero } = sign(terms, p, point)?;
            let holds = match comparison {
                Comparison::Less => is_negative,
                Comparison::Equal => is_zero,
                Comparison::AtMost => at_most(terms, is_negative, is_zero)?,
            };
            Ok(holds.negated_if(literal.is_negated()))
        })?;
        cases.push(terms.and(vec![guard, there])?);
    }
    terms.or(cases).map(Some)
}

/// Splits each comparison into the cases of the `ite`, `abs`, `min` and `max` in it that depend on `x`.
fn without_choices(terms: &mut Terms, x: Term, mut formula: Term) -> Result<Term> {
    loop {
        let before = formula;
        formula = terms.map_literals(formula, &mut |terms, literal| {
            for term in terms.below(&[literal], &|terms, term| terms.may_mention(term, x))?.into_iter().rev()
            {
                if terms.as_choice(term)?.is_some() && terms.mentions(term, x)? {
                    return purify::by_cases(terms, literal, term);
                }
            }
            Ok(literal)
        })?;
        if formula == before {
            return Ok(formula);
        }
    }
}

/// `is_negative or is_zero`, as one comparison if both are about the same term.
fn at_most(terms: &mut Terms, is_negative: Term, is_zero: Term) -> Result<Term> {
    if let (Node::Compare(side, order, bound), Node::Compare(same, Comparison::Equal, equal)) =
        (&terms[is_negative], &terms[is_zero])
        && (side, bound) == (same, equal)
        && !is_zero.is_negated()
        && *order != Comparison::Equal
    {
        let comparison = if is_negative.is_negated() { Comparison::Less } else { Comparison::AtMost };
        return Ok(terms.bound(*side, comparison, bound.clone())?.negated_if(is_negative.is_negated()));
    }
    terms.or(vec![is_negative, is_zero])
}

/// Each root that `p0 + p1 x + p2 x^2` may have, with the formula that it has it.
fn roots(terms: &mut Terms, p: &Polynomial) -> Result<Vec<(Term, Root)>> {
    let zero = terms.number(0)?;
    let [p0, p1, p2] = [0, 1, 2].map(|i| p.get(i).copied().unwrap_or(zero));
    let is_flat = terms.sign_is(p2, Comparison::Equal)?;
    let guards = vec![is_flat, !terms.sign_is(p1, Comparison::Equal)?];
    let mut roots = vec![(terms.and(guards)?, Root { a: terms.scaled(p0, -1)?, b: zero, c: zero, d: p1 })];
    if is_flat != Term::TRUE {
        let discriminant = combination(terms, &[(1, &[p1, p1]), (-4, &[p0, p2])])?;
        let guards = vec![!is_flat, !terms.sign_is(discriminant, Comparison::Less)?];
        let guard = terms.and(guards)?;
        let [a, d] = [terms.scaled(p1, -1)?, terms.scaled(p2, 2)?];
        for b in [-1, 1] {
            roots.push((guard, Root { a, b: terms.number(b)?, c: discriminant, d }));
        }
    }
    Ok(roots)
}

fn sign(terms: &mut Terms, p: &Polynomial, point: Point) -> Result<Sign> {
    // The first of these values that is not zero gives the sign.
    let mut deciders = vec![];
    match point {
        Point::At(root) => return sign_at(terms, p, root),
        Point::MinusInfinity => {
            for (power, &coefficient) in p.iter().enumerate().rev() {
                let value = terms.scaled(coefficient, if power % 2 == 0 { 1 } else { -1 })?;
                deciders.push(sign_of(terms, value)?);
            }
        }
        Point::JustAfter(root) => {
            let mut derivative = p.clone();
            while !derivative.is_empty() {
                deciders.push(sign_at(terms, &derivative, root)?);
                let higher = derivative.iter().zip(0..).skip(1);
                derivative = higher
                    .map(|(&coefficient, power)| terms.scaled(coefficient, power as i64))
                    .collect::<Result<_>>()?;
            }
        }
    }
    let mut sign = Sign { is_negative: Term::FALSE, is_zero: Term::TRUE };
    for first in deciders.into_iter().rev() {
        sign.is_negative = match sign.is_negative {
            Term::TRUE => at_most(terms, first.is_negative, first.is_zero)?,
            later => {
                let tie = terms.and(vec![first.is_zero, later])?;
                terms.or(vec![first.is_negative, tie])?
            }
        };
    }
    // Beside a point, or far out, only the zero polynomial is zero.
    let zeros =
        p.iter().map(|&coefficient| terms.sign_is(coefficient, Comparison::Equal)).collect::<Result<_>>()?;
    Ok(Sign { is_zero: terms.and(zeros)?, ..sign })
}

fn sign_of(terms: &mut Terms, value: Term) -> Result<Sign> {
    Ok(Sign {
        is_negative: terms.sign_is(value, Comparison::Less)?,
        is_zero: terms.sign_is(value, Comparison::Equal)?,
    })
}

/// With `n` the degree, `d^n p(root) = A + B sqrt(c)`. One more factor `d` makes an odd power positive.
fn sign_at(terms: &mut Terms, p: &Polynomial, Root { a, b, c, d }: Root) -> Result<Sign> {
    let zero = terms.number(0)?;
    let (mut rational, mut radical, mut scale) = (zero, zero, terms.number(1)?);
    for &coefficient in p.iter().rev() {
        (rational, radical) = (
            combination(terms, &[(1, &[rational, a]), (1, &[radical, b, c]), (1, &[coefficient, scale])])?,
            combination(terms, &[(1, &[rational, b]), (1, &[radical, a])])?,
        );
        scale = terms.product(&[scale, d])?;
    }
    let factor = if p.len().is_multiple_of(2) { d } else { terms.number(1)? };
    let signed = [terms.product(&[rational, factor])?, terms.product(&[radical, factor])?];
    let a_is_negative = terms.sign_is(signed[0], Comparison::Less)?;
    if radical == zero {
        return Ok(Sign { is_negative: a_is_negative, is_zero: terms.sign_is(rational, Comparison::Equal)? });
    }
    // With N = A^2 - B^2 c, the sum is zero if A B <= 0 and N = 0.
    // It is negative if A < 0 and N > 0, or if B <= 0 and (A < 0 or N < 0).
    let norm = combination(terms, &[(1, &[rational, rational]), (-1, &[radical, radical, c])])?;
    let product = terms.product(&[rational, radical])?;
    let cancels = vec![terms.sign_is(product, Comparison::AtMost)?, terms.sign_is(norm, Comparison::Equal)?];
    let a_wins = vec![a_is_negative, !terms.sign_is(norm, Comparison::AtMost)?];
    let either = vec![a_is_negative, terms.sign_is(norm, Comparison::Less)?];
    let b_agrees = vec![terms.sign_is(signed[1], Comparison::AtMost)?, terms.or(either)?];
    let cases = vec![terms.and(a_wins)?, terms.and(b_agrees)?];
    Ok(Sign { is_negative: terms.or(cases)?, is_zero: terms.and(cancels)? })
}

/// A sum of multiples of products, expanded so that what cancels is gone.
fn combination(terms: &mut Terms, products: &[(i64, &[Term])]) -> Result<Term> {
    let mut parts = vec![];
    for &(coefficient, factors) in products {
        parts.push((terms.product(factors)?, Rational::from(coefficient)));
    }
    let sum = terms.linear(0.into(), parts)?;
    expanded(terms, sum)
}
