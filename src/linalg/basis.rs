//! The choice of a well-conditioned square part of a matrix, by Gaussian elimination with complete pivoting.

use crate::domain::Bound;

/// Some rows, and as many columns that they determine, in the order of their pivots.
#[derive(Debug, Default)]
pub(crate) struct Basis {
    pub rows: Vec<usize>,
    pub columns: Vec<usize>,
}

/// Which of several entries of the greatest size is the pivot, reading row by row.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Tie {
    First,
    Last,
}

/// An elimination under way. The caller takes one pivot at a time, and so can count the work and stop.
#[derive(Debug)]
pub(crate) struct CompletePivoting<B = f64> {
    pub basis: Basis,
    width: usize,
    tie: Tie,
    /// The rows that have no pivot yet, each with its number.
    rest: Vec<(usize, Vec<B>)>,
    pivot_rows: Vec<Vec<B>>,
}

impl<B: Bound> CompletePivoting<B> {
    /// Each row has its number, and `width` entries. Any further ones are its right-hand sides.
    pub fn new(rows: Vec<(usize, Vec<B>)>, width: usize, tie: Tie) -> Self {
        Self { basis: Basis::default(), width, tie, rest: rows, pivot_rows: vec![] }
    }

    /// The work of the next pivot.
    pub fn cost(&self) -> u64 {
        (self.rest.len() * self.width / 2) as u64
    }

    /// Eliminates the column of the largest entry, if its size exceeds `least`. Returns whether it does.
    pub fn pivot(&mut self, least: B) -> bool {
        let Some((i, j)) = self.largest(least) else { return false };
        let (number, pivot_row) = self.rest.swap_remove(i);
        for (_, row) in self.rest.iter_mut().filter(|(_, row)| !row[j].is_zero()) {
            let factor = row[j].clone() / pivot_row[j].clone();
            row.iter_mut().zip(&pivot_row).for_each(|(a, b)| *a = a.clone() - factor.clone() * b.clone());
            row[j] = B::zero();
        }
        self.basis.rows.push(number);
        self.basis.columns.push(j);
        self.pivot_rows.push(pivot_row);
        true
    }

    fn largest(&self, least: B) -> Option<(usize, usize)> {
        let mut place = None;
        let mut greatest = least;
        let zero = B::zero();
        let size = |entry: &B| if *entry < zero { -entry.clone() } else { entry.clone() };
        for (i, (_, row)) in self.rest.iter().enumerate() {
            for (j, size) in row[..self.width].iter().map(size).enumerate() {
                if size > greatest || (size == greatest && self.tie == Tie::Last && place.is_some()) {
                    place = Some((i, j));
                    greatest = size;
                }
            }
        }
        place
    }

    /// The rows as they are now: those of the pivots in their order, and then the others.
    pub fn into_rows(self) -> impl Iterator<Item = Vec<B>> {
        self.pivot_rows.into_iter().chain(self.rest.into_iter().map(|(_, row)| row))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The third row is the sum of the others, and the middle column is the weakest.
    #[test]
    fn it_finds_the_rank_and_the_strongest_columns() {
        let rows = [[4.0, 1.0, 0.0, 8.0], [0.0, 1.0, 2.0, 6.0], [4.0, 2.0, 2.0, 14.0]];
        for tie in [Tie::First, Tie::Last] {
            let mut elimination =
                CompletePivoting::new(rows.map(Vec::from).into_iter().enumerate().collect(), 3, tie);
            while elimination.pivot(1e-12) {}
            assert_eq!(elimination.basis.columns, [0, 2]);
        }
    }
}
