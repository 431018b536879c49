//! Gaussian elimination in intervals, on a sparse matrix (Neumaier 1990, section 4.5).
//!
//! If no pivot holds zero, every matrix in `A` is regular, and the result holds each `d` with `A d + b = 0`. It needs no
//! preconditioner, so its time and memory are those of the factors. The widths stay small on an H-matrix, on a
//! tridiagonal or arrow-shaped one, and on blocks of those in triangular form; on others they may grow exponentially.
//!
//! The column with the fewest entries goes first (after Markowitz), which finds a triangular form where there is one.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::domain::{IntervalDomain, Tools};
use crate::work::Meter;

/// A shorter row is preferred as the pivot's while its entry has this share of the best one's weight.
const THRESHOLD: f64 = 0.75;
/// It gives up once the updates are this multiple of the entries that the matrix came with.
const MAX_GROWTH: usize = 200;
/// The work of updating one entry.
const UPDATE_COST: u64 = 3;

#[derive(Clone, Debug)]
struct Row<I> {
    /// By increasing column.
    entries: Vec<(usize, I)>,
    side: I,
    /// The size of its largest entry at the start.
    scale: f64,
    is_pivot: bool,
}

impl<I> Row<I> {
    fn find(&self, column: usize) -> Result<usize, usize> {
        self.entries.binary_search_by_key(&column, |entry| entry.0)
    }
}

/// A row that was solved for a column.
#[derive(Clone, Debug)]
struct Pivot<I> {
    row: usize,
    column: usize,
    entry: I,
}

/// A square system `A d + b = 0`.
#[derive(Clone, Debug)]
pub(crate) struct SparseSystem<I> {
    rows: Vec<Row<I>>,
    /// For each column, the rows that have or had an entry in it.
    columns: Vec<Vec<usize>>,
    /// For each column, how many of those are no pivot's; `None` once it is eliminated.
    counts: Vec<Option<usize>>,
    /// The columns by their counts, with stale entries too.
    queue: BinaryHeap<Reverse<(usize, usize)>>,
}

impl<I: IntervalDomain> SparseSystem<I> {
    /// From the entries of each row of `A`, by increasing column, and its `b`.
    pub fn new(rows: impl ExactSizeIterator<Item = (Vec<(usize, I)>, I)>) -> Self {
        let mut columns = vec![vec![]; rows.len()];
        let row = |(i, (mut entries, side)): (usize, (Vec<(usize, I)>, I))| {
            entries.retain(|(_, entry)| !entry.is_zero());
            entries.iter().for_each(|(j, _)| columns[*j].push(i));
            let scale = entries.iter().map(|(_, entry)| entry.magnitude()).fold(f64::MIN_POSITIVE, f64::max);
            Row { entries, side, scale, is_pivot: false }
        };
        let rows = rows.enumerate().map(row).collect();
        let counts = columns.iter().map(|rows| Some(rows.len())).collect();
        let queue = columns.iter().enumerate().map(|(j, rows)| Reverse((rows.len(), j))).collect();
        Self { rows, columns, counts, queue }
    }

    /// An enclosure of `d`. `None` if a pivot holds zero, if the factors fill up, or if it is stopped.
    pub fn solve(mut self, meter: &mut Meter) -> Option<Vec<I>> {
        let mut allowance = MAX_GROWTH * self.rows.iter().map(|row| row.entries.len()).sum::<usize>();
        let mut pivots = Vec::with_capacity(self.rows.len());
        while let Some(Reverse((count, column))) = self.queue.pop() {
            if self.counts[column].take_if(|current| *current == count).is_some() {
                let pivot = self.take_pivot(column)?;
                let updates = self.eliminate(&pivot);
                allowance = allowance.checked_sub(updates)?;
                if meter.spend_or_stop(UPDATE_COST * updates as u64) {
                    return None;
                }
                pivots.push(pivot);
            }
        }
        // d_j = -(b_i + sum of A_ik d_k) / A_ij, from the last pivot to the first.
        let mut d = vec![self.rows.first()?.side.entire(); pivots.len()];
        for Pivot { row, column, entry } in pivots.iter().rev() {
            let Row { entries, side, .. } = &self.rows[*row];
            let sum = entries.iter().fold(side.clone(), |sum, (k, entry)| sum.add(&entry.mul(&d[*k])));
            d[*column] = sum.neg().div(entry);
        }
        d.iter().all(I::is_bounded).then_some(d)
    }

    /// Among the entries of a column that weigh most in their rows, takes that of the shortest row out of the matrix.
    fn take_pivot(&mut self, column: usize) -> Option<Pivot<I>> {
        self.columns[column].retain(|&i| !self.rows[i].is_pivot);
        let candidates = self.columns[column].iter().filter_map(|&i| {
            let row = &self.rows[i];
            let at = row.find(column).ok()?;
            let entry = &row.entries[at].1;
            (!entry.has_zero()).then(|| (i, at, I::point(entry.mig()).magnitude() / row.scale))
        });
        let best = candidates.clone().map(|(.., weight)| weight).fold(0.0, f64::max);
        let length = |i: usize| self.rows[i].entries.len();
        let (row, at, _) = candidates
            .filter(|(.., weight)| *weight >= THRESHOLD * best)
            .min_by(|a, b| length(a.0).cmp(&length(b.0)).then(b.2.total_cmp(&a.2)))?;
        self.rows[row].is_pivot = true;
        Some(Pivot { row, column, entry: self.rows[row].entries.remove(at).1 })
    }

    /// `row_i -= (A_ij / pivot) * pivot's row`, for each other row with an entry in its column. Returns the updates.
    fn eliminate(&mut self, pivot: &Pivot<I>) -> usize {
        let targets = std::mem::take(&mut self.columns[pivot.column]);
        for &i in &targets {
            let Ok([source, target]) = self.rows.get_disjoint_mut([pivot.row, i]) else { continue };
            let Ok(at) = target.find(pivot.column) else { continue };
            let factor = target.entries.remove(at).1.div(&pivot.entry).neg();
            target.side = target.side.add(&factor.mul(&source.side));
            for (k, entry) in &source.entries {
                match target.find(*k) {
                    Ok(at) => target.entries[at].1 = target.entries[at].1.add(&factor.mul(entry)),
                    Err(at) => {
                        target.entries.insert(at, (*k, factor.mul(entry)));
                        self.columns[*k].push(i);
                        self.counts[*k] = self.counts[*k].map(|count| count + 1);
                    }
                }
            }
        }
        for &(k, _) in &self.rows[pivot.row].entries {
            self.counts[k] = self.counts[k].map(|count| count - 1);
            self.queue.extend(self.counts[k].map(|count| Reverse((count, k))));
        }
        targets.len() * (2 + self.rows[pivot.row].entries.len())
    }
}
