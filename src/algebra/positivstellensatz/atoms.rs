//! From the atoms of a sentence to facts, and from a refutation back to the atoms that it uses.

use std::collections::BTreeSet;

use super::proof::{Fact, Identity, Lemma, Refutation, Sign};
use super::refute;
use crate::algebra::monomial::{MAX_VARIABLES, Monomial};
use crate::algebra::multivariate::Multivariate;
use crate::algebra::polynomial::{Polynomial, Terms};
use crate::algebra::sentence::{Constraint, Signs};
use crate::algebra::{Budget, GaveUp};

/// Some of the atoms that no real point satisfies together.
pub(in crate::algebra) fn conflict(
    atoms: &[&Constraint],
    budget: &mut Budget<'_>,
) -> Result<Vec<Constraint>, GaveUp> {
    let occurring: BTreeSet<_> =
        atoms.iter().flat_map(|atom| atom.polynomial.degrees().into_keys()).collect();
    if occurring.len() > MAX_VARIABLES {
        return Err(GaveUp::ForGood);
    }
    let variables = Vec::from_iter(occurring);
    let facts: Vec<_> = atoms.iter().map(|atom| fact(atom, &variables, budget)).collect::<Result<_, _>>()?;
    let mut used = BTreeSet::new();
    add_premises(&refute(&facts, budget)?, &mut used);
    Ok(used.range(..atoms.len()).map(|&place| atoms[place].clone()).collect())
}

/// `p != 0` is `p^2 > 0`.
fn fact(atom: &Constraint, variables: &[usize], budget: &mut Budget<'_>) -> Result<Fact, GaveUp> {
    let p = sparse(&atom.polynomial, variables, budget)?;
    let sign = if atom.signs.zero { Sign::NonNegative } else { Sign::Positive };
    Ok(match atom.signs {
        Signs::ZERO => Fact::equation(p),
        Signs::NON_ZERO => Fact { polynomial: p.times(&p, budget)?, sign },
        Signs { positive: true, .. } => Fact { polynomial: p, sign },
        _ => Fact { polynomial: p.negated(), sign },
    })
}

/// With each variable renamed to its place among the sorted `variables`.
fn sparse(p: &Multivariate, variables: &[usize], budget: &mut Budget<'_>) -> Result<Polynomial, GaveUp> {
    p.pay(budget)?;
    let mut terms = Terms::new();
    for (powers, coefficient) in p.terms() {
        let mut monomial = Monomial::ONE;
        for (variable, exponent) in powers {
            let x = Monomial::variable(variables.partition_point(|&own| own < variable));
            monomial = (0..exponent).try_fold(monomial, |product, _| product.times(&x))?;
        }
        terms.insert(monomial, coefficient);
    }
    Ok(terms.into())
}

/// Adds the place of each fact that some step names.
fn add_premises(refutation: &Refutation, used: &mut BTreeSet<usize>) {
    let named_by = |identity: &Identity| -> Vec<usize> {
        let factors = identity.products.iter().flat_map(|product| product.factors.iter().copied());
        factors.chain(identity.multiples.iter().map(|(equation, _)| *equation)).collect()
    };
    for lemma in &refutation.lemmas {
        match lemma {
            Lemma::Indirect(_, inner) => add_premises(inner, used),
            Lemma::Combination(multiples) => used.extend(multiples.iter().map(|(equation, _)| *equation)),
            Lemma::Vanishing(identity, _) => used.extend(named_by(identity)),
        }
    }
    used.extend(named_by(&refutation.contradiction));
}
