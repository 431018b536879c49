//! Cholesky's factorisation of a sparse matrix, in the order of minimum degree (George and Liu 1981).

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Triangle;
use crate::work::Meter;

/// A matrix of a lower order is factorised as a dense one.
const LEAST_SPARSE: usize = 40;
/// The most entries of a factor: one factorisation then takes about a tenth of a second.
const MAX_ENTRIES: usize = 1 << 19;
/// The multiplications of a sparse factorisation that make one unit of work.
const SPEED: usize = 2;

/// A symmetric matrix as a sum of parts `(i, j, value)`, with `i >= j`.
pub(crate) type Parts = [(usize, usize, f64)];

/// Factorises one symmetric matrix after another. It orders the unknowns anew only if the pattern grows.
#[derive(Clone, Debug, Default)]
pub(crate) struct Cholesky {
    /// For each unknown: its place in the order of elimination.
    places: Vec<usize>,
    /// By places, for each column of the factor: the rows below the diagonal, in increasing order.
    below: Vec<Vec<usize>>,
    /// By places, for each row: the columns left of the diagonal, each with the row's position in `below`.
    left: Vec<Vec<(usize, usize)>>,
    /// The matrix and its factor, column by column: the entries at `below`, and then the diagonal.
    matrix: Vec<Vec<f64>>,
    factor: Vec<Vec<f64>>,
    /// The same two, where the matrix is small or its factor is full.
    dense: Option<[Triangle<f64>; 2]>,
    cost: u64,
}

impl Cholesky {
    /// Takes the next matrix. `None` if its factor would be too large, or if it is stopped.
    pub fn assemble(&mut self, n: usize, parts: &Parts, meter: &mut Meter) -> Option<()> {
        let is_dense = n < LEAST_SPARSE || self.dense.is_some();
        if !is_dense && self.add_up(n, parts).is_none() {
            self.analyse(n, parts, meter)?;
            self.add_up(n, parts)?;
        }
        // A dense factorisation runs in vectors.
        let dense_cost = (n * n * (n + 24) / 24) as u64;
        if is_dense || dense_cost < self.cost {
            let mut matrix = Triangle::new(n, 0.0);
            parts.iter().for_each(|&(i, j, part)| matrix[(i, j)] += part);
            self.dense = Some([matrix, Triangle::new(0, 0.0)]);
            self.cost = dense_cost;
        }
        meter.spend(if n < LEAST_SPARSE { 0 } else { parts.len() as u64 });
        Some(())
    }

    /// The work of one factorisation.
    pub fn cost(&self) -> u64 {
        self.cost
    }

    /// `None` if a part lies outside the pattern.
    fn add_up(&mut self, n: usize, parts: &Parts) -> Option<()> {
        if self.places.len() != n {
            return None;
        }
        self.matrix.iter_mut().for_each(|column| column.fill(0.0));
        for &(i, j, part) in parts {
            let [i, j] = [self.places[i].max(self.places[j]), self.places[i].min(self.places[j])];
            let at = if i == j { self.below[j].len() } else { self.below[j].binary_search(&i).ok()? };
            self.matrix[j][at] += part;
        }
        Some(())
    }

    /// Eliminates the unknown with the fewest neighbours, which then are all neighbours of each other, and so on.
    fn analyse(&mut self, n: usize, parts: &Parts, meter: &mut Meter) -> Option<()> {
        let mut neighbours = vec![vec![]; n];
        for &(i, j, _) in parts.iter().filter(|part| part.0 != part.1) {
            neighbours[i].push(j);
            neighbours[j].push(i);
        }
        for list in &mut neighbours {
            list.sort_unstable();
            list.dedup();
        }
        let mut queue: BinaryHeap<_> = (0..n).map(|i| Reverse((neighbours[i].len(), i))).collect();
        let mut places = vec![usize::MAX; n];
        let mut below: Vec<Vec<usize>> = vec![];
        let mut is_neighbour = vec![false; n];
        let mut entries = 0;
        while let Some(Reverse((degree, i))) = queue.pop() {
            if places[i] != usize::MAX || degree != neighbours[i].len() {
                continue;
            }
            let clique = std::mem::take(&mut neighbours[i]);
            clique.iter().chain([&i]).for_each(|&j| is_neighbour[j] = true);
            for &j in &clique {
                meter.spend(((neighbours[j].len() + degree) / SPEED) as u64);
                neighbours[j].retain(|&k| !is_neighbour[k]);
                neighbours[j].extend(clique.iter().filter(|&&k| k != j));
                queue.push(Reverse((neighbours[j].len(), j)));
            }
            clique.iter().for_each(|&j| is_neighbour[j] = false);
            places[i] = below.len();
            below.push(clique);
            entries += degree;
            if entries > MAX_ENTRIES || meter.spend_or_stop(8) {
                return None;
            }
        }
        self.left = vec![vec![]; n];
        for (j, rows) in below.iter_mut().enumerate() {
            rows.iter_mut().for_each(|i| *i = places[*i]);
            rows.sort_unstable();
            rows.iter().enumerate().for_each(|(at, &i)| self.left[i].push((j, at)));
        }
        self.matrix = below.iter().map(|rows| vec![0.0; rows.len() + 1]).collect();
        self.cost =
            below.iter().map(|rows| 8 + rows.len() * (rows.len() + 8) / (2 * SPEED)).sum::<usize>() as u64;
        (self.places, self.below) = (places, below);
        Some(())
    }

    /// Factorises the matrix plus a diagonal one. `None` unless each pivot is positive.
    pub fn factorise(&mut self, shifts: &[f64]) -> Option<()> {
        if let Some([matrix, factor]) = &mut self.dense {
            let mut shifted = matrix.clone();
            shifts.iter().enumerate().for_each(|(j, shift)| shifted[(j, j)] += shift);
            return shifted.cholesky().map(|found| *factor = found);
        }
        self.factor.clone_from(&self.matrix);
        self.places.iter().zip(shifts).for_each(|(&j, shift)| self.factor[j][self.below[j].len()] += shift);
        // L_ij = (A_ij - sum_(k < j) L_ik L_jk) / L_jj, with the sums by row in `sums`.
        let mut sums = vec![0.0; shifts.len()];
        for (j, rows) in self.below.iter().enumerate() {
            for &(k, at) in &self.left[j] {
                let column = &self.factor[k][at..];
                self.below[k][at..].iter().zip(column).for_each(|(&i, entry)| sums[i] += entry * column[0]);
            }
            let pivot = self.factor[j][rows.len()] - sums[j];
            let diagonal = (pivot > 0.0 && pivot.is_finite()).then(|| pivot.sqrt())?;
            for (&i, entry) in rows.iter().zip(&mut self.factor[j]) {
                *entry = (*entry - std::mem::take(&mut sums[i])) / diagonal;
            }
            self.factor[j][rows.len()] = diagonal;
        }
        Some(())
    }

    /// After a factorisation: replaces `b` by the solution of `L L^T x = b`.
    pub fn solve(&self, b: &mut [f64]) {
        if let Some([_, factor]) = &self.dense {
            return factor.solve(b);
        }
        let mut x = vec![0.0; b.len()];
        self.places.iter().zip(&*b).for_each(|(&j, &value)| x[j] = value);
        let columns = || self.below.iter().zip(&self.factor).enumerate();
        for (j, (rows, column)) in columns() {
            x[j] /= column[rows.len()];
            rows.iter().zip(column).for_each(|(&i, entry)| x[i] -= entry * x[j]);
        }
        for (j, (rows, column)) in columns().rev() {
            let rest = rows.iter().zip(column).fold(x[j], |rest, (&i, entry)| rest - entry * x[i]);
            x[j] = rest / column[rows.len()];
        }
        self.places.iter().zip(b).for_each(|(&j, value)| *value = x[j]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The Laplacian of a ring is singular. With the identity added, it takes the unit vector `e_0` to `3 e_0` less its
    /// two neighbours.
    #[test]
    fn it_solves_on_a_ring_and_refuses_an_indefinite_matrix() {
        const N: usize = 200;
        let edge = |i: usize, j: usize| [(i, i, 1.0), (j, j, 1.0), (i.max(j), i.min(j), -1.0)];
        let parts: Vec<_> = (0..N).flat_map(|i| edge(i, (i + 1) % N)).collect();
        let mut cholesky = Cholesky::default();
        cholesky.assemble(N, &parts, &mut Meter::new()).unwrap();
        assert!(cholesky.dense.is_none() && cholesky.factorise(&[-1e-3; N]).is_none());
        cholesky.factorise(&[1.0; N]).unwrap();
        let mut b = [0.0; N];
        [b[N - 1], b[0], b[1]] = [-1.0, 3.0, -1.0];
        cholesky.solve(&mut b);
        assert!((b[0] - 1.0).abs() < 1e-12 && b[1..].iter().all(|x| x.abs() < 1e-12));
    }
}
