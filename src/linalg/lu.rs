//! Gaussian elimination on a small complex matrix, in floats.

use super::complex::Complex;

/// `P A = L U`. A singular matrix gives solutions that are not finite.
#[derive(Clone, Debug, Default)]
pub(crate) struct ComplexLu {
    /// Row by row: `A`, and then `L` and `U` in its place, with the reciprocals of the pivots.
    pub entries: Vec<Complex>,
    /// For each step: the row that was swapped in.
    swaps: Vec<usize>,
    row_scales: Vec<f64>,
}

impl ComplexLu {
    /// Each pivot is the largest entry of its column, relative to its row where the variables have these sizes.
    /// Returns the complex products that it took.
    pub fn factorise(&mut self, sizes: &[f64]) -> usize {
        let n = sizes.len();
        let scale = |row: &[Complex]| row.iter().zip(sizes).map(|(a, x)| a.size() * x).sum::<f64>().recip();
        self.row_scales.clear();
        self.row_scales.extend(self.entries.chunks_exact(n).map(scale));
        self.swaps.clear();
        let mut products = n * n;
        for k in 0..n {
            let weight = |row: usize| self.entries[row * n + k].size() * self.row_scales[row];
            let weighed = (k..n).map(|row| (row, weight(row)));
            let (best, _) = weighed.fold((k, 0.0), |best, next| if next.1 > best.1 { next } else { best });
            self.swaps.push(best);
            self.row_scales.swap(k, best);
            let (done, below) = self.entries.split_at_mut((k + 1) * n);
            let pivot_row = &mut done[k * n..];
            if best > k {
                pivot_row.swap_with_slice(&mut below[(best - k - 1) * n..][..n]);
            }
            pivot_row[k] = pivot_row[k].reciprocal();
            for row in below.chunks_exact_mut(n).filter(|row| row[k] != Complex::zero()) {
                let factor = row[k] * pivot_row[k];
                row[k] = factor;
                row[k + 1..].iter_mut().zip(&pivot_row[k + 1..]).for_each(|(a, &u)| *a = *a - factor * u);
                products += n - k;
            }
        }
        products
    }

    /// `b <- A^-1 b`.
    pub fn solve(&self, b: &mut [Complex]) {
        let n = b.len();
        let dot = |row: &[Complex], x: &[Complex]| {
            row.iter().zip(x).fold(Complex::zero(), |sum, (&a, &x)| sum + a * x)
        };
        self.swaps.iter().enumerate().for_each(|(k, &row)| b.swap(k, row));
        for (i, row) in self.entries.chunks_exact(n).enumerate() {
            b[i] = b[i] - dot(&row[..i], b);
        }
        for (i, row) in self.entries.chunks_exact(n).enumerate().rev() {
            b[i] = (b[i] - dot(&row[i + 1..], &b[i + 1..])) * row[i];
        }
    }
}
