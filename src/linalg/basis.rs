//! The choice of a well-conditioned square part of a matrix, by Gaussian elimination with complete pivoting.

use super::dot;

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
pub(crate) struct CompletePivoting {
    pub basis: Basis,
    width: usize,
    tie: Tie,
    /// The rows that have no pivot yet, each with its number.
    rest: Vec<(usize, Vec<f64>)>,
    pivot_rows: Vec<Vec<f64>>,
}

impl CompletePivoting {
    /// Each row has its number, and `width` entries. One more entry is its right-hand side.
    pub fn new(rows: Vec<(usize, Vec<f64>)>, width: usize, tie: Tie) -> Self {
        Self { basis: Basis::default(), width, tie, rest: rows, pivot_rows: vec![] }
    }

    /// The work of the next pivot.
    pub fn cost(&self) -> u64 {
        (self.rest.len() * self.width / 2) as u64
    }

    /// Eliminates the column of the largest entry, if its size exceeds `least`. Returns whether it does.
    pub fn pivot(&mut self, least: f64) -> bool {
        let Some((i, j)) = self.largest(least) else { return false };
        let (number, pivot_row) = self.rest.swap_remove(i);
        for (_, row) in self.rest.iter_mut().filter(|(_, row)| row[j] != 0.0) {
            let factor = row[j] / pivot_row[j];
            row.iter_mut().zip(&pivot_row).for_each(|(a, b)| *a -= factor * b);
            row[j] = 0.0;
        }
        self.basis.rows.push(number);
        self.basis.columns.push(j);
        self.pivot_rows.push(pivot_row);
        true
    }

    fn largest(&self, least: f64) -> Option<(usize, usize)> {
        let mut place = None;
        let mut greatest = least;
        for (i, (_, row)) in self.rest.iter().enumerate() {
            for (j, size) in row[..self.width].iter().map(|entry| entry.abs()).enumerate() {
                if size > greatest || (size == greatest && self.tie == Tie::Last && place.is_some()) {
                    place = Some((i, j));
                    greatest = size;
                }
            }
        }
        place
    }

    /// The `x` that satisfies the rows of the basis, and is zero outside its columns. It needs the right-hand sides.
    pub fn basic_solution(&self) -> Vec<f64> {
        let mut x = vec![0.0; self.width];
        for (row, &j) in self.pivot_rows.iter().zip(&self.basis.columns).rev() {
            x[j] = (row[self.width] - dot(row, &x)) / row[j];
        }
        x
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The third row is the sum of the others, and the middle column is the weakest.
    #[test]
    fn it_finds_the_rank_and_solves_on_the_strongest_columns() {
        let rows = [[4.0, 1.0, 0.0, 8.0], [0.0, 1.0, 2.0, 6.0], [4.0, 2.0, 2.0, 14.0]];
        for tie in [Tie::First, Tie::Last] {
            let mut elimination =
                CompletePivoting::new(rows.map(Vec::from).into_iter().enumerate().collect(), 3, tie);
            while elimination.pivot(1e-12) {}
            assert_eq!(elimination.basis.columns, [0, 2]);
            assert_eq!(elimination.basic_solution(), [2.0, 0.0, 3.0]);
        }
    }
}
