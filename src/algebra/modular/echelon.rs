//! Gaussian elimination modulo a prime.

use super::{Field, RESIDUES_PER_UNIT};
use crate::algebra::{Budget, GaveUp};
use crate::domain::SharedSort;

/// The work of one inverse.
const INVERSE: usize = 20;

/// A reduced row echelon form, which grows row by row.
#[derive(Debug, Default)]
pub(in crate::algebra) struct RowEchelon {
    /// The column of each row's first entry, which is 1, and the row.
    rows: Vec<(usize, Vec<u32>)>,
}

impl RowEchelon {
    /// Returns whether the row is independent of those before it.
    pub fn insert(
        &mut self,
        mut row: Vec<u32>,
        field: Field,
        budget: &mut Budget<'_>,
    ) -> Result<bool, GaveUp> {
        let mut passes = 1;
        for (pivot, other) in &self.rows {
            let factor = field.negated(row[*pivot]);
            passes += usize::from(factor != 0);
            field.add_multiple(&mut row[*pivot..], factor, &other[*pivot..]);
        }
        let cost = 1 + row.len() / RESIDUES_PER_UNIT;
        let Some(pivot) = row.iter().position(|&c| c != 0) else {
            return budget.spend(passes * cost).map(|()| false);
        };
        let mut monic = vec![0; row.len()];
        field.add_multiple(&mut monic[pivot..], field.inverse(row[pivot]), &row[pivot..]);
        for (_, other) in &mut self.rows {
            let factor = field.negated(other[pivot]);
            passes += usize::from(factor != 0);
            field.add_multiple(&mut other[pivot..], factor, &monic[pivot..]);
        }
        self.rows.push((pivot, monic));
        budget.spend(passes * cost + INVERSE).map(|()| true)
    }

    pub fn has_pivot_from(&self, column: usize) -> bool {
        self.rows.iter().any(|(pivot, _)| *pivot >= column)
    }

    /// In the order of their first columns.
    pub fn into_rows(mut self) -> Vec<(usize, Vec<u32>)> {
        self.rows.order_by_key(|(pivot, _)| *pivot);
        self.rows
    }
}
