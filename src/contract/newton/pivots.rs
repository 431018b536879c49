//! Picks the square part of a system that is not square.

use num_traits::ToPrimitive;

use crate::contract::Context;
use crate::domain::IntervalDomain;
use crate::tape::Jacobian;

/// The rows and the variables, each in increasing order, that complete pivoting picks on the middle of `jacobian`.
/// `candidates` is sorted. `None` if the rank is not full.
pub(super) fn pivots<I: IntervalDomain>(
    jacobian: &Jacobian<I>,
    candidates: &[usize],
    cx: &mut Context<I>,
) -> Option<(Vec<usize>, Vec<usize>)> {
    let mut rest: Vec<(usize, Vec<f64>)> = vec![];
    for row in (0..jacobian.constraints().len()).filter(|&row| jacobian.is_valid(row)) {
        let mut dense = vec![0.0; candidates.len()];
        for (variable, entry) in jacobian.row(row) {
            if let Ok(column) = candidates.binary_search(variable) {
                dense[column] = entry.mid().to_f64().unwrap_or(0.0);
            }
        }
        rest.push((row, dense));
    }
    let (mut rows, mut unknowns) = (vec![], vec![]);
    for _ in 0..jacobian.constraints().len().min(candidates.len()) {
        let entries = rest
            .iter()
            .enumerate()
            .flat_map(|(i, (_, row))| row.iter().enumerate().map(move |(j, a)| (a.abs(), i, j)));
        let (_, i, j) = entries.filter(|entry| entry.0 > 0.0).max_by(|a, b| a.0.total_cmp(&b.0))?;
        let (row, pivot) = rest.swap_remove(i);
        for (_, other) in &mut rest {
            let factor = other[j] / pivot[j];
            other.iter_mut().zip(&pivot).for_each(|(a, b)| *a -= factor * b);
            other[j] = 0.0;
        }
        rows.push(row);
        unknowns.push(candidates[j]);
        if cx.spend_or_stop((rest.len() * candidates.len() / 2) as u64) {
            return None;
        }
    }
    rows.sort_unstable();
    unknowns.sort_unstable();
    Some((rows, unknowns))
}
