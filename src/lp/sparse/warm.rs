//! The basis of one polytope, as the start for the next.
//!
//! The two have the same columns, but rows come and go, and their coefficients change with the box. So a row is known
//! by a key: its columns, and the signs of its coefficients. Of the rows with one key, the first ones are nonbasic.

use std::hash::{Hash, Hasher};

use rustc_hash::{FxHashMap, FxHasher};

use super::{Basis, Variable};
use crate::lp::{End, Entry};

#[derive(Clone, Debug, Default)]
pub struct WarmStart {
    /// For each row of the present polytope.
    keys: Vec<u64>,
    /// The first objective that was solved on it.
    objective: Option<(usize, End)>,
    /// For each column: the end at which it was nonbasic.
    columns: Vec<Option<End>>,
    /// The nonbasic rows.
    rows: Vec<(u64, End)>,
}

impl WarmStart {
    pub fn note_row(&mut self, row: usize, entries: &[Entry]) {
        let mut hasher = FxHasher::default();
        entries
            .iter()
            .for_each(|entry| (2 * entry.column + usize::from(entry.coefficient > 0.0)).hash(&mut hasher));
        self.keys.truncate(row);
        self.keys.push(hasher.finish());
    }

    /// Keeps an optimal basis if it is for the first objective, which is likely to come first again.
    pub fn offer(&mut self, objective: (usize, End), basis: &Basis, variables: &[Variable]) {
        if *self.objective.get_or_insert(objective) != objective {
            return;
        }
        let n = basis.columns.len();
        let end = |j: usize| {
            let Variable { value, ends, .. } = variables[j];
            basis.positions[j].is_none().then(|| End::upper_if(ends.upper - value < value - ends.lower))
        };
        self.columns.clear();
        self.columns.extend((0..n).map(end));
        self.rows.clear();
        let keys = self.keys.iter().take(basis.rows.len());
        self.rows.extend(keys.enumerate().filter_map(|(i, &key)| Some((key, end(n + i)?))));
    }

    /// Proposes the basis that it has kept, for a polytope whose rows are all basic so far.
    pub fn restore(&mut self, basis: &mut Basis, variables: &mut [Variable]) {
        self.objective = None;
        let n = basis.columns.len();
        for (j, &end) in self.columns.iter().enumerate().take(n) {
            match end {
                Some(end) => variables[j].rest_at(end),
                None => basis.positions[j] = Some(0),
            }
        }
        let mut wanted = FxHashMap::with_capacity_and_hasher(self.rows.len(), Default::default());
        self.rows.iter().for_each(|&(key, end)| wanted.entry(key).or_insert((0, end)).0 += 1);
        for (i, key) in self.keys.iter().enumerate().take(basis.rows.len()) {
            if let Some((count @ 1.., end)) = wanted.get_mut(key) {
                *count -= 1;
                basis.positions[n + i] = None;
                variables[n + i].rest_at(*end);
            }
        }
    }
}
