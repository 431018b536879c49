//! Orders of the variables. The work of a covering varies by orders of magnitude between them, so several are tried.

use std::collections::{BTreeMap, BTreeSet};

use crate::algebra::sentence::{Formula, Signs, Variable};
use crate::algebra::{Budget, GaveUp};
use crate::domain::Random;

/// How a variable occurs.
#[derive(Clone, Copy, Default)]
struct Use {
    degree: usize,
    /// The highest total degree of a term that has it.
    term_degree: usize,
    terms: usize,
    atoms: usize,
}

/// The variables that occur, in the order in which they get values. Each `attempt` has another.
///
/// 0. A variable in which an equation is linear comes late; the others as in Brown's heuristic.
/// 1. Those of high degree come first, and then those of many atoms.
/// 2. Brown's heuristic: last is the one of least degree, then of least degree of its terms, then of fewest terms.
///
/// The later attempts disturb these at random.
pub(super) fn order(
    formula: &Formula,
    variables: &[Variable],
    attempt: usize,
    budget: &mut Budget<'_>,
) -> Result<Vec<usize>, GaveUp> {
    let mut uses = BTreeMap::<usize, Use>::new();
    for atom in formula.atoms() {
        atom.polynomial.pay(budget)?;
        atom.polynomial
            .degrees()
            .into_keys()
            .for_each(|variable| uses.entry(variable).or_default().atoms += 1);
        for (powers, _) in atom.polynomial.terms() {
            let total = powers.iter().map(|(_, exponent)| exponent).sum();
            for (variable, exponent) in powers {
                let own = uses.entry(variable).or_default();
                own.degree = own.degree.max(exponent);
                own.term_degree = own.term_degree.max(total);
                own.terms += 1;
            }
        }
    }
    let mut order: Vec<_> = uses.keys().copied().collect();
    order.sort_by_key(|variable| {
        let Use { degree, term_degree, terms, atoms } = uses[variable];
        std::cmp::Reverse(if attempt % 3 == 1 { (degree, atoms, 0) } else { (degree, term_degree, terms) })
    });
    if attempt >= 3 {
        let mut random = Random::default();
        let noise: Vec<_> = (0..(attempt + 1) * order.len()).map(|_| random.uniform()).collect();
        let spread = order.len() as f64;
        let places = noise.iter().rev().zip(0..).map(|(noise, place)| f64::from(place) + spread * noise);
        let mut placed: Vec<_> = places.zip(order).collect();
        placed.sort_by(|a, b| a.0.total_cmp(&b.0));
        order = placed.into_iter().map(|(_, variable)| variable).collect();
    }
    if attempt.is_multiple_of(3) {
        order = with_defined_last(order, formula);
    }
    order.sort_by_key(|&variable| variables[variable].block);
    Ok(order)
}

/// Each equation among the conjuncts in turn moves one variable to the end, in which it is linear.
fn with_defined_last(mut order: Vec<usize>, formula: &Formula) -> Vec<usize> {
    let equations = formula.units().filter(|atom| atom.signs == Signs::ZERO);
    let mut equations: Vec<_> = equations.map(|atom| atom.polynomial.degrees()).collect();
    let mut defined = vec![];
    loop {
        let linear = equations.iter().flatten().filter(|&(_, &degree)| degree == 1);
        let linear: BTreeSet<_> = linear.map(|(&variable, _)| variable).collect();
        let uses = |variable: &usize| equations.iter().filter(|own| own.contains_key(variable)).count();
        let Some(&last) = order.iter().rev().filter(|v| linear.contains(v)).min_by_key(|v| uses(v)) else {
            break;
        };
        equations.retain(|own| !own.contains_key(&last));
        order.retain(|&variable| variable != last);
        defined.push(last);
    }
    order.extend(defined.into_iter().rev());
    order
}
