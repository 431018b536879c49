//! Gaussian elimination on a sparse matrix of any shape and rank, in floats (Markowitz 1957).
//!
//! A column with one entry makes no fill, and goes first. Otherwise the shortest row is solved for the shortest column
//! among its large entries. A row that has none left depends on those before it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Index;

use crate::work::Meter;

/// The work of passing over one row or column, apart from its entries.
const LINE_COST: usize = 6;

/// The rows of a sparse matrix, one after another: each entry with its column.
#[derive(Clone, Debug, Default)]
pub(crate) struct SparseRows {
    /// For each row: the position past its last entry.
    ends: Vec<usize>,
    entries: Vec<(usize, f64)>,
}

impl SparseRows {
    pub fn clear(&mut self) {
        self.ends.clear();
        self.entries.clear();
    }

    pub fn push(&mut self, row: impl IntoIterator<Item = (usize, f64)>) {
        self.entries.extend(row);
        self.ends.push(self.entries.len());
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn entries(&self) -> usize {
        self.entries.len()
    }

    /// Becomes the transpose of a matrix with `width` columns.
    pub fn set_to_transpose(&mut self, other: &Self, width: usize) {
        // Each end starts as the beginning of its row, and moves on as that is filled.
        self.ends.clear();
        self.ends.resize(width, 0);
        other.entries.iter().for_each(|&(j, _)| self.ends[j] += 1);
        self.ends.iter_mut().fold(0, |start, end| start + std::mem::replace(end, start));
        self.entries.resize(other.entries.len(), (0, 0.0));
        for i in 0..other.len() {
            for &(j, a) in &other[i] {
                self.entries[self.ends[j]] = (i, a);
                self.ends[j] += 1;
            }
        }
    }
}

impl Index<usize> for SparseRows {
    type Output = [(usize, f64)];

    #[inline]
    fn index(&self, row: usize) -> &Self::Output {
        &self.entries[if row == 0 { 0 } else { self.ends[row - 1] }..self.ends[row]]
    }
}

/// Which entries may be pivots, in a matrix whose entries are up to about 1.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pivoting {
    /// The least share of the largest entry of its row.
    pub threshold: f64,
    /// The same for the only entry of a column.
    pub singleton: f64,
    /// A smaller entry may be rounding error alone.
    pub least: f64,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Pivot {
    pub row: usize,
    pub column: usize,
    reciprocal: f64,
}

/// `A = L U` on the rows and the columns of the pivots.
#[derive(Clone, Debug, Default)]
pub(crate) struct SparseLu {
    pub pivots: Vec<Pivot>,
    /// For each pivot: the later rows that lost a multiple of its row, each with the factor.
    lower: SparseRows,
    /// For each pivot: the other entries of its row.
    upper: SparseRows,
}

/// The part of a matrix that is still to be eliminated. It keeps its memory from one matrix to the next.
#[derive(Debug, Default)]
pub(crate) struct Elimination {
    rows: Vec<Vec<(usize, f64)>>,
    /// For each column: the rows that have or had an entry in it, and how many still have.
    columns: Vec<Vec<usize>>,
    counts: Vec<usize>,
    /// The rows by their lengths, and the columns of one entry. Both have stale items too.
    shortest: BinaryHeap<Reverse<(usize, usize)>>,
    singletons: Vec<usize>,
    /// For each column: its position in the row that is being updated.
    positions: Vec<Option<usize>>,
    is_pivot: Vec<bool>,
}

/// A copy starts with no memory.
impl Clone for Elimination {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl Elimination {
    /// Starts a matrix of zeros.
    pub fn begin(&mut self, height: usize, width: usize) {
        self.rows.iter_mut().for_each(Vec::clear);
        self.rows.resize_with(height.max(self.rows.len()), Vec::new);
        self.columns.iter_mut().for_each(Vec::clear);
        self.columns.resize_with(width.max(self.columns.len()), Vec::new);
        self.positions.resize(self.columns.len(), None);
        self.is_pivot.clear();
        self.is_pivot.resize(height, false);
        self.shortest.clear();
    }

    /// Fills a row. No column may occur twice.
    pub fn set_row(&mut self, i: usize, entries: impl Iterator<Item = (usize, f64)>) {
        self.rows[i].extend(entries.filter(|entry| entry.1 != 0.0));
        self.rows[i].iter().for_each(|&(j, _)| self.columns[j].push(i));
        self.shortest.push(Reverse((self.rows[i].len(), i)));
    }

    /// Eliminates as many rows as are independent. Returns whether it came to the end without being stopped.
    pub fn factorise(&mut self, rule: Pivoting, lu: &mut SparseLu, meter: &mut Meter) -> bool {
        lu.pivots.clear();
        lu.lower.clear();
        lu.upper.clear();
        self.counts.clear();
        self.counts.extend(self.columns.iter().map(Vec::len));
        self.singletons.clear();
        self.singletons.extend((0..self.counts.len()).filter(|&j| self.counts[j] == 1));
        let mut is_stopped = meter.spend_or_stop((self.rows.len() + self.columns.len()) as u64);
        while !is_stopped && let Some((i, at)) = self.singleton(rule).or_else(|| self.of_shortest_row(rule)) {
            is_stopped = meter.spend_or_stop(self.eliminate(i, at, lu) as u64);
        }
        // A dependent row takes no part in a solution.
        lu.lower.entries.iter_mut().filter(|entry| !self.is_pivot[entry.0]).for_each(|entry| entry.1 = 0.0);
        !is_stopped
    }

    /// The row of a column's only entry, and its position there.
    fn singleton(&mut self, rule: Pivoting) -> Option<(usize, usize)> {
        while let Some(j) = self.singletons.pop() {
            let find = |&i: &usize| Some((i, self.rows[i].iter().position(|entry| entry.0 == j)?));
            if self.counts[j] == 1
                && let Some((i, at)) = self.columns[j].iter().find_map(find)
                && self.rows[i][at].1.abs() > rule.least.max(rule.singleton * largest(&self.rows[i]))
            {
                return Some((i, at));
            }
        }
        None
    }

    fn of_shortest_row(&mut self, rule: Pivoting) -> Option<(usize, usize)> {
        while let Some(Reverse((length, i))) = self.shortest.pop() {
            let row = &self.rows[i];
            if row.len() != length {
                continue;
            }
            let least = rule.least.max(rule.threshold * largest(row));
            let better = |&a: &usize, &b: &usize| {
                self.counts[row[a].0]
                    .cmp(&self.counts[row[b].0])
                    .then(row[b].1.abs().total_cmp(&row[a].1.abs()))
            };
            match (0..length).filter(|&at| row[at].1.abs() >= least).min_by(better) {
                Some(at) => return Some((i, at)),
                None => self.remove_row(i),
            }
        }
        None
    }

    fn remove_row(&mut self, i: usize) {
        for (j, _) in self.rows[i].drain(..) {
            self.counts[j] -= 1;
            self.singletons.extend((self.counts[j] == 1).then_some(j));
        }
    }

    /// `row_k -= (A_kj / A_ij) row_i`, for each other row with an entry in the pivot's column `j`. Returns the work.
    fn eliminate(&mut self, i: usize, at: usize, lu: &mut SparseLu) -> usize {
        let (j, entry) = self.rows[i].swap_remove(at);
        let pivot = Pivot { row: i, column: j, reciprocal: entry.recip() };
        lu.upper.push(self.rows[i].iter().copied());
        let source = &lu.upper[lu.pivots.len()];
        let mut work = LINE_COST + source.len();
        let targets = std::mem::take(&mut self.columns[j]);
        for &k in &targets {
            let row = &mut self.rows[k];
            let Some(at) = row.iter().position(|entry| entry.0 == j) else { continue };
            let factor = row.swap_remove(at).1 * pivot.reciprocal;
            lu.lower.entries.push((k, factor));
            row.iter().enumerate().for_each(|(at, entry)| self.positions[entry.0] = Some(at));
            for &(other, a) in source {
                match self.positions[other] {
                    Some(at) => row[at].1 -= factor * a,
                    None => {
                        row.push((other, -factor * a));
                        self.columns[other].push(k);
                        self.counts[other] += 1;
                    }
                }
            }
            row.iter().for_each(|entry| self.positions[entry.0] = None);
            self.shortest.push(Reverse((row.len(), k)));
            work += LINE_COST + row.len();
        }
        self.columns[j] = targets;
        self.counts[j] = 0;
        self.remove_row(i);
        self.is_pivot[i] = true;
        lu.lower.push([]);
        lu.pivots.push(pivot);
        work
    }
}

fn largest(row: &[(usize, f64)]) -> f64 {
    row.iter().fold(0.0, |largest, entry| entry.1.abs().max(largest))
}

impl SparseLu {
    /// The entries that one solution passes over.
    pub fn entries(&self) -> usize {
        2 * self.pivots.len() + self.lower.entries() + self.upper.entries()
    }

    /// Solves `A x = b`, and spoils the entries of `b` in the rows of the pivots. `x` must come as zeros.
    pub fn solve(&self, b: &mut [f64], x: &mut [f64]) {
        for (k, pivot) in self.pivots.iter().enumerate() {
            let value = b[pivot.row];
            if value != 0.0 {
                self.lower[k].iter().for_each(|&(i, factor)| b[i] -= factor * value);
            }
        }
        for (k, pivot) in self.pivots.iter().enumerate().rev() {
            let rest = self.upper[k].iter().fold(b[pivot.row], |rest, &(j, a)| rest - a * x[j]);
            x[pivot.column] = rest * pivot.reciprocal;
        }
    }

    /// Solves `A^T y = c`, and spoils `c`. It sets the entries of `y` in the rows of the pivots.
    pub fn solve_transposed(&self, c: &mut [f64], y: &mut [f64]) {
        for (k, pivot) in self.pivots.iter().enumerate() {
            let value = c[pivot.column] * pivot.reciprocal;
            y[pivot.row] = value;
            if value != 0.0 {
                self.upper[k].iter().for_each(|&(j, a)| c[j] -= a * value);
            }
        }
        for (k, pivot) in self.pivots.iter().enumerate().rev() {
            y[pivot.row] = self.lower[k].iter().fold(y[pivot.row], |rest, &(i, factor)| rest - factor * y[i]);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The third row is the sum of the others, and the middle column is the weakest.
    #[test]
    fn it_finds_the_rank_and_solves_on_the_strongest_columns() {
        let rows = [[4.0, 1.0, 0.0], [0.0, 1.0, 2.0], [4.0, 2.0, 2.0]];
        let (mut elimination, mut lu) = (Elimination::default(), SparseLu::default());
        elimination.begin(3, 3);
        (0..3).for_each(|i| elimination.set_row(i, rows[i].into_iter().enumerate()));
        let rule = Pivoting { threshold: 0.6, singleton: 0.6, least: 1e-12 };
        assert!(elimination.factorise(rule, &mut lu, &mut Meter::new()));
        assert_eq!(lu.pivots.len(), 2);
        let (mut x, mut y) = ([0.0; 3], [0.0; 3]);
        lu.solve(&mut [8.0, 6.0, 14.0], &mut x);
        lu.solve_transposed(&mut [4.0, 2.0, 2.0], &mut y);
        assert_eq!((x, y), ([2.0, 0.0, 3.0], [1.0, 1.0, 0.0]));
    }
}
