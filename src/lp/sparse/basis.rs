//! The matrix `[A, -I]` of a linear program, and the inverse of one basis `B` of it.
//!
//! Variable `j < n` is a column, and variable `n + i` the value of row `i`. Most of the latter are basic, and need no
//! elimination. So only the *kernel* is factorised: the other rows, on the basic columns. Each exchange since then adds
//! one factor to a product form (Dantzig and Orchard-Hays 1954).

use crate::linalg::{Elimination, Pivoting, SparseLu, SparseRows};
use crate::work::Meter;

const PIVOTING: Pivoting = Pivoting { threshold: 0.1, singleton: 0.0, least: 1e-11 };
/// A smaller entry of a solution is taken for zero.
pub const NEGLIGIBLE: f64 = 1e-15;

#[derive(Clone, Debug, Default)]
pub struct Basis {
    /// `A`, and its transpose.
    pub rows: SparseRows,
    pub columns: SparseRows,
    /// For each position, of which there is one for each row: the variable that is basic there.
    pub heads: Vec<usize>,
    /// For each variable: its position, if it is basic.
    pub positions: Vec<Option<usize>>,
    kernel: SparseLu,
    elimination: Elimination,
    /// For each exchange: the entering column in the basis before, and the position and the value of its pivot.
    etas: SparseRows,
    exchanges: Vec<(usize, f64)>,
    /// Zeros, one for each column.
    by_column: Vec<f64>,
}

impl Basis {
    /// The exchanges since the last factorisation.
    pub fn age(&self) -> usize {
        self.exchanges.len()
    }

    /// About the entries that one solution passes over.
    pub fn entries(&self) -> usize {
        self.heads.len() + self.kernel.entries() + self.etas.entries() / 2
    }

    /// Takes the variables that have some position for a proposal. A column that is too many leaves the basis, and a
    /// row that is left without a pivot enters it.
    pub fn factorise(&mut self, meter: &mut Meter) {
        let [m, n] = [self.rows.len(), self.columns.len()];
        self.elimination.begin(m, n);
        for i in (0..m).filter(|&i| self.positions[n + i].is_none()) {
            let basic = self.rows[i].iter().filter(|entry| self.positions[entry.0].is_some());
            self.elimination.set_row(i, basic.copied());
        }
        // Where it is stopped, the pivots so far make a basis too.
        self.elimination.factorise(PIVOTING, &mut self.kernel, meter);
        self.heads.clear();
        self.heads.extend(n..n + m);
        self.kernel.pivots.iter().for_each(|pivot| self.heads[pivot.row] = pivot.column);
        self.positions.fill(None);
        self.heads.iter().enumerate().for_each(|(position, &head)| self.positions[head] = Some(position));
        self.etas.clear();
        self.exchanges.clear();
        self.by_column.resize(n, 0.0);
    }

    /// `b += factor * column`, for the column of a variable.
    #[inline]
    pub fn add_column(&self, variable: usize, factor: f64, b: &mut [f64]) {
        match variable.checked_sub(self.columns.len()) {
            Some(row) => b[row] -= factor,
            None => self.columns[variable].iter().for_each(|&(i, a)| b[i] += factor * a),
        }
    }

    /// `b <- B^-1 b`, from rows to positions. A basic row's entry is `A_i x - b_i`, for the kernel's solution `x`.
    pub fn solve(&mut self, b: &mut [f64]) {
        let x = &mut self.by_column;
        self.kernel.solve(b, x);
        b.iter_mut().for_each(|entry| *entry = -*entry);
        for pivot in self.kernel.pivots.iter().filter(|pivot| x[pivot.column] != 0.0) {
            self.columns[pivot.column].iter().for_each(|&(i, a)| b[i] += a * x[pivot.column]);
        }
        self.kernel.pivots.iter().for_each(|pivot| b[pivot.row] = std::mem::take(&mut x[pivot.column]));
        for (k, &(position, pivot)) in self.exchanges.iter().enumerate() {
            if b[position] != 0.0 {
                let value = b[position] / pivot;
                self.etas[k].iter().for_each(|&(i, a)| b[i] -= a * value);
                b[position] = value;
            }
        }
    }

    /// `c <- B^-T c`, from positions to rows.
    pub fn solve_transposed(&mut self, c: &mut [f64]) {
        for (k, &(position, pivot)) in self.exchanges.iter().enumerate().rev() {
            c[position] = self.etas[k].iter().fold(c[position], |rest, &(i, a)| rest - a * c[i]) / pivot;
        }
        let sides = &mut self.by_column;
        self.kernel.pivots.iter().for_each(|pivot| sides[pivot.column] = std::mem::take(&mut c[pivot.row]));
        for (i, value) in c.iter_mut().enumerate().filter(|(_, value)| **value != 0.0) {
            self.rows[i].iter().for_each(|&(j, a)| sides[j] += a * *value);
            *value = -*value;
        }
        self.kernel.solve_transposed(sides, c);
        sides.fill(0.0);
    }

    /// Puts a variable at a position. `column` is its own, [solved](Self::solve).
    pub fn exchange(&mut self, position: usize, variable: usize, column: &[f64]) {
        let others = column.iter().copied().enumerate();
        self.etas.push(others.filter(|&(i, a)| a.abs() > NEGLIGIBLE && i != position));
        self.exchanges.push((position, column[position]));
        self.positions[std::mem::replace(&mut self.heads[position], variable)] = None;
        self.positions[variable] = Some(position);
    }
}
