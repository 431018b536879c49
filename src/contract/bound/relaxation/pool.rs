//! The cuts that one box hands on to the next.
//!
//! A cut holds only on its own box. So the pool keeps the point that it was to cut off, and each box makes it anew.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::Relaxation;
use crate::domain::{Empty, SharedSort};
use crate::lp::End;

/// A cut is dropped when it has not been binding on this many boxes.
const MAX_AGE: u32 = 2;

/// A row of the polytope that is a cut.
#[derive(Clone, Copy, Debug)]
pub struct Owner {
    /// The column of its term, and the coefficient of that.
    pub term: usize,
    pub coefficient: f64,
    pub seed: Option<Seed>,
}

/// What a cut is made from.
#[derive(Clone, Copy, Debug)]
pub struct Seed {
    pub term: usize,
    pub end: End,
    /// The columns of the cut, each with its value at the point.
    pub point: [(usize, f64); 3],
    /// The boxes since it was last binding.
    pub age: u32,
    pub is_binding: bool,
}

impl Relaxation {
    /// After an optimum: notes which cuts have multipliers.
    pub(super) fn note_binding_cuts(&mut self) {
        let seeds = self.owners.iter_mut().flatten().filter_map(|owner| owner.seed.as_mut());
        seeds.for_each(|seed| seed.is_binding = false);
        for &(row, _) in self.program.multipliers() {
            if let Some(Owner { seed: Some(seed), .. }) = &mut self.owners[row] {
                seed.is_binding = true;
            }
        }
    }

    /// Takes the cuts of the last box into the pool, the binding ones first.
    pub(super) fn fill_pool(&mut self) {
        let seeds = self.owners.drain(..).flatten().filter_map(|owner| owner.seed);
        let older = seeds.map(|seed| Seed { age: if seed.is_binding { 0 } else { seed.age + 1 }, ..seed });
        let young: Vec<_> = older.filter(|seed| seed.age <= MAX_AGE).collect();
        if !young.is_empty() {
            self.pool = young;
            self.pool.order_by_key(|seed| seed.age);
        }
    }

    /// Adds the cuts of the pool, each once.
    pub(super) fn add_pool(&mut self) -> Result<(), Empty> {
        let form = Arc::clone(&self.form);
        let mut seen = FxHashSet::default();
        self.point.resize(form.columns(), 0.0);
        for k in 0..self.pool.len() {
            let seed = self.pool[k];
            seed.point.into_iter().for_each(|(column, value)| self.point[column] = value);
            if let Some(cut) = self.cut(seed.term, &form.terms[seed.term - form.variables], seed.end)
                && seen.insert((seed.term, cut.terms.map(|term| term.1.to_bits())))
            {
                self.add(seed.term, &cut, Some(seed))?;
            }
        }
        Ok(())
    }
}
