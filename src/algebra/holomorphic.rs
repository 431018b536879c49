//! Recognises the real and imaginary parts of complex polynomials.
//!
//! If real polynomials `u` and `v` satisfy the Cauchy-Riemann equations in each pair of variables `(x, y)`,
//!
//! ```text
//! u_x = v_y,    u_y = -v_x,
//! ```
//!
//! then `f = u + i v` is a polynomial in the `z = x + i y`, and its coefficients are those of `u + i v` at `y = 0`. A system
//! of those has half the unknowns, and the square root of the number of complex roots.

use std::collections::BTreeSet;

use num_bigint::BigInt;

use super::budget::words;
use super::monomial::Monomial;
use super::polynomial::{LOOKUP, Polynomial, Terms};
use super::semialgebraic::Semialgebraic;
use super::square::sparse;
use super::{Budget, GaveUp, Square};
use crate::domain::Rational;

/// The complex system, if the model's variables and its equations in those alone come in such pairs, and are as many.
pub(super) fn holomorphic(system: &Semialgebraic, budget: &mut Budget<'_>) -> Result<Option<Square>, GaveUp> {
    let n = system.declared;
    if n == 0 || n % 2 == 1 {
        return Ok(None);
    }
    let is_declared = |f: &&Polynomial| {
        n == system.variables || f.terms.keys().flat_map(Monomial::variables).all(|v| v < n)
    };
    let equations: Vec<_> = system.equations.iter().filter(is_declared).collect();
    if equations.len() != n {
        return Ok(None);
    }
    let variables: Vec<_> = (0..n).step_by(2).collect();
    let (mut exponents, mut real, mut imaginary) = (vec![], vec![], vec![]);
    for pair in equations.chunks(2) {
        let [u, v] = [pair[0], pair[1]];
        for &x in &variables {
            let y = x + 1;
            if partial(u, x, &v.denominator, budget)? != partial(v, y, &u.denominator, budget)?
                || partial(u, y, &v.denominator, budget)? != partial(v, x, &-&u.denominator, budget)?
            {
                return Ok(None);
            }
        }
        let has_no_y = |monomial: &&Monomial| monomial.variables().all(|variable| variable % 2 == 0);
        let monomials: BTreeSet<_> =
            u.terms.keys().chain(v.terms.keys()).filter(has_no_y).chain([&Monomial::ONE]).collect();
        let coefficients = |f: &Polynomial| -> Vec<_> {
            let numerators =
                monomials.iter().map(|monomial| f.terms.get(*monomial).cloned().unwrap_or_default());
            numerators.map(|c| Rational::from_parts(c, f.denominator.clone())).collect()
        };
        exponents.push(monomials.iter().map(|monomial| sparse(monomial, &variables)).collect());
        real.push(coefficients(u));
        imaginary.push(coefficients(v));
    }
    let is_part = n < system.variables;
    Ok(Some(Square { variables, exponents, coefficients: real, imaginary: Some(imaginary), is_part }))
}

/// A multiple of the derivative of the numerator of `f`.
pub(super) fn partial(
    f: &Polynomial,
    variable: usize,
    factor: &BigInt,
    budget: &mut Budget<'_>,
) -> Result<Terms<BigInt>, GaveUp> {
    let mut terms = Terms::new();
    for (monomial, c) in f.terms.iter().filter(|(monomial, _)| monomial.exponent(variable) > 0) {
        budget.spend(LOOKUP)?;
        budget.multiply(1, words(factor), words(c))?;
        terms.insert(monomial.over(&Monomial::variable(variable)), c * factor * monomial.exponent(variable));
    }
    Ok(terms)
}
