//! Shortens equations by subtracting multiples of one another.
//!
//! Equations are linear in their terms, whatever those are. Row operations keep the solutions, and a term that
//! cancels from one equation stays in the pivot, so they keep the domain of definition too.

use rustc_hash::FxHashMap;

use super::{Dag, Form, Id};
use crate::domain::SharedSort;

/// The terms that may be looked at, for each term of the system: the pass stays linear.
const EFFORT: usize = 40;
/// A fixed number more, with which a small system always gets to its end.
const LEAST_EFFORT: usize = 1_000_000;
/// A row operation must save this many terms, since it makes the coefficients longer.
const LEAST_SAVING: usize = 2;

/// Replaces equations `root = 0` by equivalent shorter ones.
pub(crate) fn sparsify(dag: &mut Dag, roots: &mut [&mut Id]) {
    let mut rows: Vec<Form> = roots.iter().map(|root| dag.form(**root)).collect();
    let mut budget = LEAST_EFFORT + EFFORT * rows.iter().map(|row| row.terms.len()).sum::<usize>();
    let mut changed = vec![false; rows.len()];
    while pass(dag, &mut rows, &mut changed, &mut budget) {}
    for ((root, row), _) in roots.iter_mut().zip(rows).zip(changed).filter(|(_, changed)| *changed) {
        **root = dag.sum(row);
    }
}

/// Tries each row as the pivot. Returns whether a row got shorter.
fn pass(dag: &Dag, rows: &mut [Form], changed: &mut [bool], budget: &mut usize) -> bool {
    let mut users: FxHashMap<Id, Vec<usize>> = FxHashMap::default();
    for (r, row) in rows.iter().enumerate() {
        row.terms.iter().for_each(|term| users.entry(term.0).or_default().push(r));
    }
    let mut pivots: Vec<usize> = (0..rows.len()).collect();
    pivots.order_by_key(|&p| rows[p].terms.len());
    let mut progress = false;
    // For each row: how many terms it has in common with the pivot.
    let mut shared = vec![0; rows.len()];
    for p in pivots {
        let mut candidates = vec![];
        for &r in rows[p].terms.iter().filter_map(|term| users.get(&term.0)).flatten() {
            *budget = budget.saturating_sub(1);
            shared[r] += 1;
            candidates.extend((shared[r] == 1).then_some(r));
        }
        for r in candidates {
            let length = rows[p].terms.len();
            // Unless most of the pivot cancels, the row grows.
            if 2 * std::mem::take(&mut shared[r]) <= length || r == p {
                continue;
            }
            *budget = budget.saturating_sub(length + rows[r].terms.len());
            if *budget == 0 {
                return false;
            }
            if let Some(shorter) = eliminate(dag, &rows[r], &rows[p]) {
                rows[r] = shorter;
                changed[r] = true;
                progress = true;
            }
        }
        if *budget == 0 {
            return false;
        }
    }
    progress
}

/// `row - ratio * pivot`, with the ratio that cancels most, if that is shorter than `row`.
fn eliminate(dag: &Dag, row: &Form, pivot: &Form) -> Option<Form> {
    let mut ratios: Vec<_> =
        pivot.terms.iter().filter_map(|(node, c)| row.coefficient(*node)?.fold_div(c)).collect();
    // The terms that the pivot would bring into the row.
    let fill = pivot.terms.len() - ratios.len();
    let mut counts = FxHashMap::default();
    ratios.iter().for_each(|ratio| *counts.entry(ratio).or_insert(0) += 1);
    let (best, cancelled) = ratios.iter().map(|ratio| counts[ratio]).enumerate().max_by_key(|pair| pair.1)?;
    if cancelled < fill + LEAST_SAVING {
        return None;
    }
    let mut sum = pivot.times(&-ratios.swap_remove(best))?;
    sum.constant = sum.constant.fold_add(&row.constant)?;
    sum.terms.extend_from_slice(&row.terms);
    let mut sum = dag.collect(sum);
    // The pivot keeps its own terms defined.
    sum.terms.retain(|(node, c)| !c.is_zero() || pivot.coefficient(*node).is_none());
    (sum.terms.len() < row.terms.len()).then_some(sum)
}
