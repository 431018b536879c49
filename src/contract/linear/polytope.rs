//! Linear constraints that every solution satisfies, and the bounds that follow from them.

use std::ops::Range;

use crate::domain::{Empty, F64, Hull, IntervalDomain, Tools, UnionDomain, mul_rev};

/// Columns with ranges, the variables first, and rows `sum of coefficient * column in range`.
#[derive(Clone, Debug, Default)]
pub(super) struct Polytope {
    columns: Vec<F64>,
    rows: Vec<(Range<usize>, F64)>,
    entries: Vec<(usize, f64)>,
    combination: Vec<F64>,
}

impl Polytope {
    pub fn reset(&mut self, variables: impl Iterator<Item = F64>) {
        self.columns.clear();
        self.columns.extend(variables);
        self.rows.clear();
        self.entries.clear();
    }

    pub fn columns(&self) -> &[F64] {
        &self.columns
    }

    pub fn rows(&self) -> impl ExactSizeIterator<Item = (&[(usize, f64)], &F64)> {
        self.rows.iter().map(|(span, range)| (&self.entries[span.clone()], range))
    }

    pub fn add_column(&mut self, range: F64) -> usize {
        self.columns.push(range);
        self.columns.len() - 1
    }

    /// Adds `sum of coefficient * column in range`, for some coefficient in each interval, unless it says nothing.
    pub fn add_row(
        &mut self,
        terms: impl Iterator<Item = (usize, F64)>,
        mut range: F64,
    ) -> Result<(), Empty> {
        let (start, mut reach) = (self.entries.len(), F64::point(0.0));
        for (column, coefficient) in terms {
            let x = &self.columns[column];
            let middle = if x.is_bounded() && coefficient.is_bounded() { coefficient.mid() } else { 0.0 };
            if coefficient != F64::point(middle) {
                range = range.sub(&coefficient.sub(&F64::point(middle)).mul(x));
            }
            if middle != 0.0 {
                reach = reach.add(&x.scale(&F64::point(middle)));
                self.entries.push((column, middle));
            }
        }
        if !reach.meets(&range) {
            return Err(Empty);
        }
        if reach.is_subset(&range) || !reach.width().is_normal() {
            self.entries.truncate(start);
        } else {
            self.rows.push((start..self.entries.len(), range.intersect(&reach)));
        }
        Ok(())
    }

    /// Narrows a column by one combination of the rows, which is sound for any multipliers.
    /// Returns its new range, and the work.
    pub fn certify(
        &mut self,
        multipliers: impl Iterator<Item = (usize, f64)>,
        column: usize,
    ) -> Result<(F64, u64), Empty> {
        let (mut side, mut work) = (F64::point(0.0), self.columns.len());
        self.combination.clear();
        self.combination.resize(self.columns.len(), side);
        for (row, multiplier) in multipliers.filter(|(_, multiplier)| multiplier.is_normal()) {
            let ((span, range), multiplier) = (&self.rows[row], F64::point(multiplier));
            side = side.add(&range.scale(&multiplier));
            for &(column, coefficient) in &self.entries[span.clone()] {
                self.combination[column] =
                    self.combination[column].add(&F64::point(coefficient).scale(&multiplier));
            }
            work += span.len();
        }
        for (other, (coefficient, x)) in self.combination.iter().zip(&self.columns).enumerate() {
            if other != column {
                side = side.sub(&coefficient.mul(x));
            }
        }
        let mut left = Hull::default();
        mul_rev(&side, &self.combination[column], |piece| {
            left.insert(piece.intersect(&self.columns[column]))
        });
        self.columns[column] = left.into_interval().ok_or(Empty)?;
        Ok((self.columns[column], work as u64))
    }
}
