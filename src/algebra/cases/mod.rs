//! Decides a formula case by case, by linear combinations of its monomials and the rule of signs.
//!
//! The [relaxation] takes each monomial for a variable. If it has no solution, neither has the formula. If it has one,
//! that may lead to a true solution. If not, [lemmas] cut it off, and the relaxation is solved again. This is
//! *incremental linearisation*, and need not end.

mod boolean;
mod lemmas;
mod level;
mod relaxation;
mod simplex;

use std::collections::BTreeSet;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::covering::{Answer, Assignment};
use super::multivariate::Multivariate;
use super::sentence::{Constraint, Formula, Signs, Sort, Variable};
use super::{Budget, GaveUp};
use crate::domain::{Random, Rational};
use lemmas::{Lemmas, Solution};
use relaxation::Relaxation;

/// The lemmas may add this number of monomials and linear forms, beside some for each of the formula's own.
const MAX_GROWTH: usize = 2000;
/// A search for a solution with some variables fixed gets the work that is left, divided by this.
const FOR_A_SLICE: u64 = 8;

/// Decides one conjunction, or leaves it open.
pub(super) type Complete<'a> = dyn FnMut(&Formula, &mut Budget<'_>) -> Result<Option<Answer>, GaveUp> + 'a;

/// A solution of a formula whose variables are all existential, or `None` if there is none. Each case that the signs
/// of the monomials allow is handed to `complete`.
pub(super) fn solve(
    formula: &Formula,
    variables: &[Variable],
    complete: &mut Complete<'_>,
    budget: &mut Budget<'_>,
) -> Result<Option<Assignment>, GaveUp> {
    let mut relaxation = Relaxation::new(variables);
    relaxation.require(formula, budget)?;
    let occurring: BTreeSet<_> =
        relaxation.monomials.keys().flatten().map(|&(variable, _)| variable).collect();
    occurring.into_iter().for_each(|variable| _ = relaxation.monomial(vec![(variable, 1)]));
    let largest = MAX_GROWTH + 4 * relaxation.size();
    let mut lemmas = Lemmas::default();
    let mut known = FxHashSet::default();
    let mut random = Random::default();
    while let Some(values) = relaxation.solve(budget)? {
        let solution = Solution { monomials: &relaxation.monomials, values: &values };
        let point: Vec<_> = (0..variables.len()).map(|variable| solution.variable(variable)).collect();
        let mut atoms = vec![];
        budget.spend(8 * formula.atoms().len() + 8 * point.len())?;
        relaxation.implicant(formula, &mut atoms);
        let atoms: Vec<_> = atoms.into_iter().collect::<IndexSet<_, FxBuildHasher>>().into_iter().collect();
        let mut broken = vec![];
        for atom in &atoms {
            let value = atom.polynomial.at(&|variable| Some(point[variable].clone()), budget)?;
            broken.extend((!atom.signs.has(value.leading_sign())).then(|| atom.clone()));
        }
        let mut new = match branch(&point, variables, budget)? {
            Some(branch) if broken.is_empty() => vec![branch],
            None if broken.is_empty() => return Ok(Some(assignment(point))),
            branch => [Vec::from_iter(branch), lemmas::of_monomials(&solution, budget)?].concat(),
        };
        if new.is_empty() {
            match slice(formula, &point, variables, &mut random, &mut budget.share(FOR_A_SLICE)) {
                Ok(Some(assignment)) => return Ok(Some(assignment)),
                _ => budget.spend(0)?,
            }
            match complete(&Formula::all(atoms.iter().cloned().map(Formula::Atom).collect()), budget)? {
                Some(Answer::True(assignment)) => return Ok(Some(assignment)),
                Some(Answer::False(core)) => {
                    new.push(Formula::all(core.into_iter().map(Formula::Atom).collect()).negated())
                }
                None => new = lemmas.of_factors(&broken, &solution, budget)?,
            }
        }
        new.retain(|lemma| known.insert(lemma.clone()));
        if new.is_empty() {
            new = lemmas.of_products(&atoms, &solution, budget)?;
            if new.len() < 4 {
                new.extend(lemmas::of_tangents(&broken, &solution, budget)?);
            }
            new.retain(|lemma| known.insert(lemma.clone()));
        }
        if new.is_empty() || relaxation.size() > largest {
            return Err(GaveUp::ForGood);
        }
        relaxation.require(&Formula::all(new), budget)?;
    }
    Ok(None)
}

fn assignment(point: Vec<Rational>) -> Assignment {
    Assignment { variables: (0..point.len()).collect(), values: point.into_iter().map(Into::into).collect() }
}

/// A [gap](gap_above) around the first value of an integer variable that is not whole.
fn branch(
    point: &[Rational],
    variables: &[Variable],
    budget: &mut Budget<'_>,
) -> Result<Option<Formula>, GaveUp> {
    let is_fractional = |&v: &usize| variables[v].sort == Sort::Integer && !point[v].is_integer();
    (0..point.len()).find(is_fractional).map(|v| gap_above(v, &point[v].floor(), budget)).transpose()
}

/// `x <= k or x >= k + 1`, which holds for all integers `x` and `k`.
pub(super) fn gap_above(x: usize, k: &Rational, budget: &mut Budget<'_>) -> Result<Formula, GaveUp> {
    let excess = Multivariate::variable(x).plus(Multivariate::Constant(-k.parts().0));
    let above = Formula::atom(excess.clone().plus(Multivariate::integer(-1)), Signs::NON_NEGATIVE, budget)?;
    Ok(Formula::any(vec![Formula::atom(excess, Signs::NON_POSITIVE, budget)?, above]))
}

/// Looks for a solution in which so many variables keep their values at `point` that the formula is linear.
fn slice(
    formula: &Formula,
    point: &[Rational],
    variables: &[Variable],
    random: &mut Random,
    budget: &mut Budget<'_>,
) -> Result<Option<Assignment>, GaveUp> {
    // For each variable, those that it is multiplied by.
    let mut partners = vec![BTreeSet::new(); variables.len()];
    for Constraint { polynomial, .. } in formula.atoms() {
        for (powers, _) in polynomial.terms() {
            budget.spend(8 * (1 + powers.len().pow(2)))?;
            for &(variable, exponent) in &powers {
                partners[variable]
                    .extend(powers.iter().map(|own| own.0).filter(|&own| own != variable || exponent > 1));
            }
        }
    }
    // One with few partners is more likely to stay free.
    let mut order: Vec<_> =
        (0..point.len()).map(|v| (random.uniform() * partners[v].len() as f64, v)).collect();
    order.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut is_free = vec![false; point.len()];
    for (_, variable) in order {
        is_free[variable] = partners[variable].iter().all(|&other| other != variable && !is_free[other]);
    }
    let fixed = |variable: usize| (!is_free[variable]).then(|| point[variable].clone());
    let linear = formula
        .rewritten(&mut |atom| Formula::atom(atom.polynomial.at(&fixed, budget)?, atom.signs, budget))?;
    let Some(mut assignment) = solve(&linear, variables, &mut |_, _| Ok(None), budget)? else {
        return Ok(None);
    };
    for (variable, value) in assignment.values.iter_mut().enumerate() {
        if let Some(own) = fixed(variable) {
            *value = own.into();
        }
    }
    Ok(Some(assignment))
}
