//! Dense symmetric matrices, and Cholesky's factorisation.

use std::ops::{Index, IndexMut};

use super::dot;
use crate::domain::{F64, IntervalDomain};

/// The greatest order of a dense matrix here: one factorisation then takes a tenth of a second.
pub const MAX_ORDER: usize = 1000;

/// The entries `(i, j)` with `i >= j`, row by row.
#[derive(Clone, Debug)]
pub struct Triangle<T> {
    order: usize,
    entries: Vec<T>,
}

fn start(row: usize) -> usize {
    row * (row + 1) / 2
}

impl<T: Copy> Triangle<T> {
    pub fn new(order: usize, value: T) -> Self {
        Self { order, entries: vec![value; start(order)] }
    }

    pub fn order(&self) -> usize {
        self.order
    }

    pub fn entries(&self) -> impl Iterator<Item = (usize, usize, T)> {
        (0..self.order).flat_map(move |i| (0..=i).map(move |j| (i, j, self[(i, j)])))
    }
}

impl<T> Index<(usize, usize)> for Triangle<T> {
    type Output = T;

    fn index(&self, (i, j): (usize, usize)) -> &T {
        &self.entries[start(i) + j]
    }
}

impl<T> IndexMut<(usize, usize)> for Triangle<T> {
    fn index_mut(&mut self, (i, j): (usize, usize)) -> &mut T {
        &mut self.entries[start(i) + j]
    }
}

impl Triangle<f64> {
    /// The `L` of `A = L L^T`, unless a pivot is not positive.
    pub fn cholesky(mut self) -> Option<Self> {
        for i in 0..self.order {
            let (above, rest) = self.entries.split_at_mut(start(i));
            // The factor has the leading zeros of each row too.
            let first = rest[..i].iter().take_while(|&&a| a == 0.0).count();
            for j in first..i {
                let other = &above[start(j)..start(j + 1)];
                rest[j] = (rest[j] - dot(&rest[first..j], &other[first..j])) / other[j];
            }
            let pivot = rest[i] - dot(&rest[first..i], &rest[first..i]);
            rest[i] = (pivot > 0.0 && pivot.is_finite()).then(|| pivot.sqrt())?;
        }
        Some(self)
    }

    /// For a factor `L`: replaces `b` by the solution of `L L^T x = b`.
    pub fn solve(&self, b: &mut [f64]) {
        for i in 0..self.order {
            b[i] = (b[i] - dot(&self.entries[start(i)..][..i], b)) / self[(i, i)];
        }
        for i in (0..self.order).rev() {
            b[i] /= self[(i, i)];
            (0..i).for_each(|j| b[j] -= self[(i, j)] * b[i]);
        }
    }
}

impl Triangle<F64> {
    /// Whether `d^T A d >= 0` is proven for each `A` in it, and each `d` that is zero where `scales` are.
    ///
    /// The radii `R` go to the diagonal, by `2 |d_i d_j| <= d_i^2 w_j / w_i + d_j^2 w_i / w_j` for any weights `w`.
    /// If the floating-point factorisation of what is left succeeds, it is exact for a matrix that is off by at most
    /// `(n + 2) u sqrt(a_ii a_jj)` in each entry (Rump 2006). The diagonal gives up `n` times that beforehand.
    pub fn is_semidefinite(&self, scales: &[f64]) -> bool {
        /// Between these, neither underflow nor overflow adds to that error.
        const PIVOTS: std::ops::Range<f64> = 1e-120..1e120;

        let mut diagonal: Vec<_> = (0..self.order).map(|i| self[(i, i)]).collect();
        let weight = |i: usize| F64::point(self[(i, i)].lo().max(PIVOTS.start).sqrt().recip());
        let mut middle = Triangle::new(self.order, 0.0);
        let mut is_coupled = vec![false; self.order];
        for (i, j, a) in self
            .entries()
            .filter(|&(i, j, a)| i != j && scales[i] > 0.0 && scales[j] > 0.0 && a != F64::point(0.0))
        {
            if !a.is_bounded() {
                return false;
            }
            middle[(i, j)] = a.mid();
            let radius = F64::point((a - F64::point(a.mid())).mag());
            diagonal[i] = diagonal[i] - radius * weight(j) / weight(i);
            diagonal[j] = diagonal[j] - radius * weight(i) / weight(j);
            is_coupled[i] = true;
            is_coupled[j] = true;
        }
        let kept = F64::point(1.0 - 2.0 * (self.order * (self.order + 2)) as f64 * f64::EPSILON);
        for (i, a) in diagonal.into_iter().enumerate() {
            let is_alone = scales[i] == 0.0 || (!is_coupled[i] && a.lo() >= 0.0 && !a.is_empty());
            middle[(i, i)] = if is_alone { 1.0 } else { (a * kept).lo() };
            if !PIVOTS.contains(&middle[(i, i)]) {
                return false;
            }
        }
        middle.cholesky().is_some()
    }
}
