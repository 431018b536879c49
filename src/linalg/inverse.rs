//! An approximate inverse, the preconditioner. No bound rests on its accuracy.

use num_traits::ToPrimitive;

use crate::domain::{Bound, IntervalDomain, Tools};
use crate::work::Meter;

/// Up to this order the inverse is taken in the backend's own precision, and above it first in `f64`.
const SMALL: usize = 64;
/// Up to this condition, an inverse in `f64` gains some digits in each step of Newton's method at any precision.
const WELL_CONDITIONED: f64 = 1e8;
/// An entry that weighs less than this share of the heaviest in its row is dropped: it is far below rounding.
const NEGLIGIBLE: f64 = 1e-24;
/// The operations on floats in one unit of work.
const FLOPS_PER_UNIT: usize = 8;

#[derive(Clone, Debug)]
pub(crate) struct Inverse<I: IntervalDomain> {
    /// Both row by row.
    matrix: Vec<I::Bound>,
    pub entries: Vec<I::Bound>,
}

impl<I: IntervalDomain> Inverse<I> {
    pub fn new() -> Self {
        Self { matrix: vec![], entries: vec![] }
    }

    /// Inverts the middle of a matrix of order `n`, well enough for the precision of `like`. `None` if it seems singular.
    pub fn compute<'a>(
        &mut self,
        n: usize,
        entries: impl Iterator<Item = (usize, usize, &'a I)> + Clone,
        like: &I,
        meter: &mut Meter,
    ) -> Option<()> {
        let is_precise = I::bits(like.precision()) > f64::MANTISSA_DIGITS;
        self.entries.clear();
        if n > SMALL {
            let mut matrix = vec![0.0; n * n];
            for (i, j, entry) in entries.clone() {
                matrix[i * n + j] = entry.mid().to_f64()?;
            }
            match in_floats(n, matrix, meter) {
                Some((inverse, condition)) if !is_precise || condition <= WELL_CONDITIONED => {
                    self.entries.extend(inverse.into_iter().map(|entry| like.number(entry)));
                }
                _ if !is_precise || meter.spend_or_stop(0) => return None,
                _ => {}
            }
        }
        if self.entries.is_empty() {
            self.matrix.clear();
            self.matrix.resize(n * n, like.number(0.0));
            self.entries.clone_from(&self.matrix);
            entries.for_each(|(i, j, entry)| self.matrix[i * n + j] = entry.mid());
            eliminate(n, &mut self.matrix, &mut self.entries, like.number(1.0), meter)?;
        }
        let infinity = like.number(f64::INFINITY);
        self.entries.iter().all(|entry| -infinity.clone() < *entry && *entry < infinity).then_some(())
    }
}

/// The inverse, and an estimate of the condition that no scaling of the rows changes.
fn in_floats(n: usize, mut matrix: Vec<f64>, meter: &mut Meter) -> Option<(Vec<f64>, f64)> {
    // The largest entry of each row of the matrix, which a column of the inverse will multiply.
    let sizes: Vec<_> =
        matrix.chunks(n).map(|row| row.iter().fold(0.0, |most, a| a.abs().max(most))).collect();
    let mut inverse = vec![0.0; n * n];
    eliminate(n, &mut matrix, &mut inverse, 1.0, meter)?;
    if !inverse.iter().chain(&sizes).all(|entry| entry.is_finite()) {
        return None;
    }
    let mut condition = 0.0_f64;
    for row in inverse.chunks_mut(n) {
        let heaviest = row.iter().zip(&sizes).map(|(entry, size)| entry.abs() * size).fold(0.0, f64::max);
        condition = condition.max(heaviest);
        // The inverse of a band matrix decays. Dropping its tail keeps the product with the Jacobian sparse.
        for (entry, size) in row.iter_mut().zip(&sizes) {
            if entry.abs() * size < NEGLIGIBLE * heaviest {
                *entry = 0.0;
            }
        }
    }
    Some((inverse, condition))
}

/// Gaussian elimination with partial pivoting. It skips zeros, so a band matrix takes quadratic time.
/// `inverse` comes as zeros.
fn eliminate<B: Bound>(
    n: usize,
    matrix: &mut [B],
    inverse: &mut [B],
    one: B,
    meter: &mut Meter,
) -> Option<()> {
    let mut spend = |flops: usize| meter.spend_or_stop((flops / FLOPS_PER_UNIT) as u64);
    let size = |entry: &B| if *entry < B::zero() { -entry.clone() } else { entry.clone() };
    // `rows[target] -= factor * rows[source]`, from one column on. Gives the number of operations.
    let subtract = |rows: &mut [B], target: usize, source: usize, from: usize, factor: &B| {
        if let Ok([target, source]) =
            rows.get_disjoint_mut([target, source].map(|row| row * n + from..row * n + n))
        {
            target.iter_mut().zip(source).for_each(|(a, b)| *a = a.clone() - factor.clone() * b.clone());
        }
        n - from
    };
    (0..n).for_each(|i| inverse[i * n + i] = one.clone());
    // Forward: the matrix becomes upper triangular, with ones on its diagonal.
    for k in 0..n {
        let best = (k..n)
            .fold(k, |best, i| if size(&matrix[i * n + k]) > size(&matrix[best * n + k]) { i } else { best });
        if matrix[best * n + k].is_zero() {
            return None;
        }
        if best != k {
            for rows in [&mut *matrix, &mut *inverse] {
                (0..n).for_each(|j| rows.swap(k * n + j, best * n + j));
            }
        }
        let reciprocal = one.clone() / matrix[k * n + k].clone();
        // Finding, swapping and scaling the pivot's row take about one unit for each entry.
        let mut flops = FLOPS_PER_UNIT * n;
        for entry in matrix[k * n + k..k * n + n].iter_mut().chain(&mut inverse[k * n..k * n + n]) {
            *entry = entry.clone() * reciprocal.clone();
        }
        for i in k + 1..n {
            let factor = matrix[i * n + k].clone();
            if !factor.is_zero() {
                flops += subtract(matrix, i, k, k, &factor) + subtract(inverse, i, k, 0, &factor);
            }
        }
        if spend(flops) {
            return None;
        }
    }
    // Back substitution.
    for i in (0..n).rev() {
        let later = (i + 1..n).filter(|k| !matrix[i * n + k].is_zero());
        if spend(later.map(|k| subtract(inverse, i, k, 0, &matrix[i * n + k])).sum()) {
            return None;
        }
    }
    Some(())
}
