//! The reductions that gave something new, and their replay modulo another prime.

use num_bigint::BigInt;

use super::Support;
use super::matrix::{LANES, Matrix};
use crate::algebra::modular::{Digits, Field, RowEchelon};
use crate::algebra::polynomial::Terms;
use crate::algebra::{Budget, GaveUp};

#[derive(Clone, Debug)]
pub(in crate::algebra) struct Trace {
    /// Those of the generators, and then those of each step's results.
    pub(super) supports: Vec<Support>,
    /// The first element of the last step.
    pub(super) basis: usize,
    pub(super) steps: Vec<Step>,
    generators: usize,
    /// All their coefficients.
    coefficients: Digits,
}

/// Each row of the matrix is reduced, and what is left is brought to reduced echelon form.
#[derive(Clone, Debug)]
pub(super) struct Step {
    pub matrix: Matrix,
    /// For each row of that form: the places of its entries, among the free columns.
    pub results: Vec<Vec<usize>>,
}

impl Trace {
    pub(super) fn new(generators: &[Terms<BigInt>]) -> Self {
        Self {
            supports: generators.iter().map(|f| f.keys().rev().copied().collect()).collect(),
            basis: generators.len(),
            steps: vec![],
            generators: generators.len(),
            coefficients: Digits::new(generators.iter().flat_map(|f| f.values().rev())),
        }
    }

    /// The monomials of the reduced basis, the least leading one first.
    pub fn basis(&self) -> &[Support] {
        &self.supports[self.basis..]
    }

    /// The monic coefficients of that basis modulo a prime, unless the steps go otherwise there.
    pub fn replay(&self, field: Field, budget: &mut Budget<'_>) -> Result<Option<Vec<Vec<u32>>>, GaveUp> {
        let mut residues = &self.coefficients.residues(field, budget)?[..];
        let mut elements = vec![];
        for support in &self.supports[..self.generators] {
            let Some(own) = residues.split_off(..support.len()).filter(|own| own[0] != 0) else {
                return Ok(None);
            };
            elements.push(monic(own, field));
        }
        for step in &self.steps {
            let mut users = vec![0; step.matrix.reducers.len()];
            let mut rests = vec![];
            for rows in step.matrix.rows.chunks(LANES) {
                let Some(more) = step.matrix.reduce(rows, &elements, field, &mut users, budget)? else {
                    return Ok(None);
                };
                rests.extend(more);
            }
            let Some(results) = step.echelon_form(rests, field, budget)? else { return Ok(None) };
            elements.extend(results);
        }
        Ok(Some(elements.split_off(self.basis)))
    }
}

impl Step {
    /// The entries of the reduced echelon form of these rows, if it has the expected shape.
    pub fn echelon_form(
        &self,
        rows: Vec<Vec<u32>>,
        field: Field,
        budget: &mut Budget<'_>,
    ) -> Result<Option<Vec<Vec<u32>>>, GaveUp> {
        let mut echelon = RowEchelon::default();
        for row in rows {
            if !echelon.insert(row, field, budget)? {
                return Ok(None);
            }
        }
        let entries = |((lead, mut row), places): ((usize, Vec<u32>), &Vec<usize>)| {
            let entries = places.iter().map(|&place| std::mem::take(&mut row[place])).collect();
            (lead == places[0] && row.iter().all(|&c| c == 0)).then_some(entries)
        };
        Ok(echelon.into_rows().into_iter().zip(&self.results).map(entries).collect())
    }
}

pub(super) fn monic(coefficients: &[u32], field: Field) -> Vec<u32> {
    let mut scaled = vec![0; coefficients.len()];
    field.add_multiple(&mut scaled, field.inverse(coefficients[0]), coefficients);
    scaled
}
