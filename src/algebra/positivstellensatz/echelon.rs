//! Sparse Gaussian elimination in integers.

use std::collections::BTreeMap;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};

use crate::algebra::budget::words;
use crate::algebra::integer::{gcd, remove_content};
use crate::algebra::{Budget, GaveUp};

/// A linear equation `sum of value * x[column] = 0`. The columns increase, and the last one leads.
pub(super) type Row = Vec<(usize, BigInt)>;

/// Rows by their leading columns.
#[derive(Default)]
pub(super) struct Echelon(BTreeMap<usize, Row>);

impl Echelon {
    /// Cancels the lead of a row for as long as that of another is the same.
    pub fn reduce(&self, mut row: Row, budget: &mut Budget<'_>) -> Result<Row, GaveUp> {
        while let Some(pivot) = row.last().and_then(|(lead, _)| self.0.get(lead)) {
            row = cancel(row, pivot, budget)?;
        }
        Ok(row)
    }

    /// Keeps a reduced row if its lead is at least `first`, and otherwise hands it back.
    pub fn keep_from(&mut self, first: usize, row: Row) -> Option<Row> {
        match row.last() {
            Some(&(lead, _)) if lead >= first => self.0.insert(lead, row),
            _ => Some(row),
        }
    }

    /// Sets the unknowns that lead a row, so that each row holds. To stay in integers it may multiply all the others by
    /// a positive number.
    pub fn solve(&self, x: &mut [BigInt], budget: &mut Budget<'_>) -> Result<(), GaveUp> {
        for (&lead, row) in &self.0 {
            let Some(((_, pivot), rest)) = row.split_last() else { continue };
            let sum: BigInt = rest.iter().map(|(column, value)| value * &x[*column]).sum();
            budget.multiply(rest.len(), words(&sum), words(pivot))?;
            if sum.is_multiple_of(pivot) {
                x[lead] = -sum / pivot;
                continue;
            }
            let scale = pivot.abs() / gcd(&sum, pivot, budget)?;
            budget.multiply(x.len(), words(&sum), words(&scale))?;
            x.iter_mut().for_each(|value| *value *= &scale);
            x[lead] = -sum * scale / pivot;
        }
        Ok(())
    }
}

/// The primitive combination of two rows in which their common lead cancels.
fn cancel(row: Row, pivot: &Row, budget: &mut Budget<'_>) -> Result<Row, GaveUp> {
    let (a, b) = (&row[row.len() - 1].1, &pivot[pivot.len() - 1].1);
    budget.multiply(2 * (row.len() + pivot.len()), words(a), words(b))?;
    let common = gcd(a, b, budget)?;
    let (scale, factor) = (b.abs() / &common, -(a * b.signum() / &common));
    let mut result = Vec::with_capacity(row.len() + pivot.len());
    let mut others = pivot.iter().peekable();
    for (column, mut value) in row {
        if !scale.is_one() {
            value *= &scale;
        }
        while let Some((other, entry)) = others.next_if(|(other, _)| *other <= column) {
            if *other == column { value += entry * &factor } else { result.push((*other, entry * &factor)) }
        }
        if !value.is_zero() {
            result.push((column, value));
        }
    }
    remove_content(result.iter_mut().map(|(_, value)| value), budget)?;
    Ok(result)
}
