//! Small dense square matrices of floats.

use std::ops::{Index, IndexMut};

use super::{Triangle, dot};

#[derive(Clone, Debug)]
pub(crate) struct Matrix {
    order: usize,
    /// Row by row.
    entries: Vec<f64>,
}

impl Matrix {
    /// A multiple of the identity.
    pub fn scalar(order: usize, value: f64) -> Self {
        let mut entries = vec![0.0; order * order];
        entries.iter_mut().step_by(order + 1).for_each(|entry| *entry = value);
        Self { order, entries }
    }

    pub fn order(&self) -> usize {
        self.order
    }

    /// `trace(self^T other)`.
    pub fn dot(&self, other: &Self) -> f64 {
        dot(&self.entries, &other.entries)
    }

    /// `self + factor * other`.
    pub fn plus(mut self, factor: f64, other: &Self) -> Self {
        self.entries.iter_mut().zip(&other.entries).for_each(|(sum, x)| *sum += factor * x);
        self
    }

    /// The zeros of `self` cost nothing.
    pub fn times(&self, other: &Self) -> Self {
        let n = self.order;
        let mut product = Self::scalar(n, 0.0);
        for (sums, factors) in product.entries.chunks_exact_mut(n).zip(self.entries.chunks_exact(n)) {
            for (&factor, row) in factors.iter().zip(other.entries.chunks_exact(n)) {
                if factor != 0.0 {
                    sums.iter_mut().zip(row).for_each(|(sum, x)| *sum += factor * x);
                }
            }
        }
        product
    }

    pub fn transposed(mut self) -> Self {
        for i in 0..self.order {
            (0..i).for_each(|j| self.entries.swap(i * self.order + j, j * self.order + i));
        }
        self
    }

    /// `(self + self^T) / 2`.
    pub fn symmetrised(mut self) -> Self {
        for i in 0..self.order {
            for j in 0..i {
                self[(i, j)] = (self[(i, j)] + self[(j, i)]) / 2.0;
                self[(j, i)] = self[(i, j)];
            }
        }
        self
    }

    /// Of a symmetric matrix, if it is positive definite.
    pub fn cholesky(&self) -> Option<Triangle<f64>> {
        let mut lower = Triangle::new(self.order, 0.0);
        for i in 0..self.order {
            (0..=i).for_each(|j| lower[(i, j)] = self[(i, j)]);
        }
        lower.cholesky()
    }

    /// Of a symmetric matrix, if it is positive definite.
    pub fn inverse(&self) -> Option<Self> {
        let factor = self.cholesky()?;
        let mut inverse = Self::scalar(self.order, 1.0);
        inverse.entries.chunks_exact_mut(self.order).for_each(|row| factor.solve(row));
        Some(inverse.symmetrised())
    }
}

impl Index<(usize, usize)> for Matrix {
    type Output = f64;

    fn index(&self, (i, j): (usize, usize)) -> &f64 {
        &self.entries[i * self.order + j]
    }
}

impl IndexMut<(usize, usize)> for Matrix {
    fn index_mut(&mut self, (i, j): (usize, usize)) -> &mut f64 {
        &mut self.entries[i * self.order + j]
    }
}
