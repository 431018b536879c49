//! Picks the square part of a system that is not square.

use num_traits::ToPrimitive;

use crate::domain::IntervalDomain;
use crate::linalg::{Basis, CompletePivoting, Tie};
use crate::tape::Jacobian;
use crate::work::Meter;

/// As many rows of `jacobian` as variables among the sorted `candidates`, each in increasing order, on which its middle
/// is well conditioned. `None` if the rank is not full.
pub(super) fn pivots<I: IntervalDomain>(
    jacobian: &Jacobian<I>,
    candidates: &[usize],
    meter: &mut Meter,
) -> Option<Basis> {
    let middle = |row: usize| {
        let mut entries = vec![0.0; candidates.len()];
        for (variable, entry) in jacobian.row(row) {
            if let Ok(j) = candidates.binary_search(variable) {
                entries[j] = entry.mid().to_f64().unwrap_or(0.0);
            }
        }
        (row, entries)
    };
    let equations = jacobian.constraints().len();
    let rows = (0..equations).filter(|&row| jacobian.is_valid(row)).map(middle).collect();
    square_part(rows, equations.min(candidates.len()), candidates, meter)
}

fn square_part(
    rows: Vec<(usize, Vec<f64>)>,
    rank: usize,
    candidates: &[usize],
    meter: &mut Meter,
) -> Option<Basis> {
    let mut elimination = CompletePivoting::new(rows, candidates.len(), Tie::Last);
    for _ in 0..rank {
        if !elimination.pivot(0.0) || meter.spend_or_stop(elimination.cost()) {
            return None;
        }
    }
    let mut basis = elimination.basis;
    basis.columns.iter_mut().for_each(|column| *column = candidates[*column]);
    basis.rows.sort_unstable();
    basis.columns.sort_unstable();
    Some(basis)
}
