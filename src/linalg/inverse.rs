//! An approximate inverse, the preconditioner. No bound rests on its accuracy.

use num_traits::ToPrimitive;

use crate::domain::{Bound, IntervalDomain, Tools};
use crate::work::Meter;

/// Up to this order the inverse is taken in the backend's own precision, and above it in `f64`.
const SMALL: usize = 64;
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

    /// Inverts the middle of a matrix of order `n`, at the precision of `like`. `None` if it seems singular.
    pub fn compute<'a>(
        &mut self,
        n: usize,
        entries: impl Iterator<Item = (usize, usize, &'a I)>,
        like: &I,
        meter: &mut Meter,
    ) -> Option<()> {
        self.entries.clear();
        if n <= SMALL {
            self.matrix.clear();
            self.matrix.resize(n * n, like.number(0.0));
            self.entries.clone_from(&self.matrix);
            entries.for_each(|(i, j, entry)| self.matrix[i * n + j] = entry.mid());
            eliminate(n, &mut self.matrix, &mut self.entries, like.number(1.0), meter)?;
        } else {
            let mut matrix = vec![0.0; n * n];
            let mut inverse = vec![0.0; n * n];
            // The largest entry of each row of the matrix, which a column of the inverse will multiply.
            let mut sizes = vec![0.0_f64; n];
            for (i, j, entry) in entries {
                matrix[i * n + j] = entry.mid().to_f64()?;
                sizes[i] = sizes[i].max(matrix[i * n + j].abs());
            }
            eliminate(n, &mut matrix, &mut inverse, 1.0, meter)?;
            // The inverse of a band matrix decays. Dropping its tail keeps the product with the Jacobian sparse.
            for row in inverse.chunks(n) {
                let weighed = row.iter().zip(&sizes).map(|(&entry, size)| (entry, entry.abs() * size));
                let least = NEGLIGIBLE * weighed.clone().map(|(_, weight)| weight).fold(0.0, f64::max);
                self.entries.extend(
                    weighed.map(|(entry, weight)| like.number(if weight < least { 0.0 } else { entry })),
                );
            }
        }
        let infinity = like.number(f64::INFINITY);
        self.entries.iter().all(|entry| -infinity.clone() < *entry && *entry < infinity).then_some(())
    }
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
