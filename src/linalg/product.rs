//! The product of a float matrix and a dense interval matrix, in midpoint and radius (Rump 1999).
//!
//! For an interval matrix `M ± R`, `C (M ± R)` lies in `C M ± |C| R`. Computing `C M` in floats errs by at most
//! `gamma |C| |M|`. So two tuned float products are enough: `C M` for the middle, and `|C| (R + gamma |M|)` for the radius.

use ndarray::Array2;
use num_traits::ToPrimitive;

use crate::domain::{F64, IntervalDomain, outward};

#[derive(Clone, Debug, Default)]
pub(crate) struct DenseProduct {
    middle: Array2<f64>,
    radius: Array2<f64>,
}

impl DenseProduct {
    /// Encloses `left * right`, both of order `n`. `left` is given row by row, and its entries must fit `f64` exactly.
    pub fn new<'a, I: IntervalDomain>(
        n: usize,
        left: &[I::Bound],
        right: impl Iterator<Item = (usize, usize, &'a I)>,
    ) -> Self {
        let left = Array2::from_shape_fn((n, n), |(i, j)| left[i * n + j].to_f64().unwrap_or(f64::NAN));
        Self::of_floats(&left, &mut right.map(|(i, j, entry)| (i, j, outward(entry))))
    }

    fn of_floats(left: &Array2<f64>, right: &mut dyn Iterator<Item = (usize, usize, F64)>) -> Self {
        let n = left.nrows();
        // In any order, a sum of n products errs by less than `gamma` times that of their sizes, plus an underflow.
        let gamma = F64::point(2.0 * (n + 2) as f64 * f64::EPSILON);
        let mut middle = Array2::zeros((n, n));
        let mut radius = Array2::zeros((n, n));
        for (i, j, entry) in right {
            let centre = F64::point(entry.mid());
            let spread = F64::new(0.0, (entry - centre).mag()) + F64::point(centre.mag()) * gamma;
            middle[(i, j)] = centre.lo();
            radius[(i, j)] = spread.hi();
        }
        let radius = left.mapv(f64::abs).dot(&radius);
        // The radius was rounded too.
        let padded =
            |radius: f64| (F64::new(0.0, radius + f64::MIN_POSITIVE) * (gamma + F64::point(1.0))).hi();
        Self { middle: left.dot(&middle), radius: radius.mapv_into(padded) }
    }

    pub fn row<I: IntervalDomain>(&self, i: usize, precision: I::Precision) -> impl Iterator<Item = I> {
        self.middle.row(i).into_iter().zip(self.radius.row(i)).map(
            move |(&middle, &radius)| match F64::point(middle) + F64::new(-radius, radius) {
                overflow if overflow.is_empty() => I::from_f64(f64::NEG_INFINITY, f64::INFINITY, precision),
                entry => I::from_f64(entry.lo(), entry.hi(), precision),
            },
        )
    }
}
