//! The linear algebra of a fit, in floats: the best coefficients, and the step of Gauss and Newton. It only guesses.

use crate::contract::taylor_model::rows::{Column, linear_monomial};
use crate::domain::lanes::{Floats, splat};
use crate::domain::{F64, IntervalDomain};
use crate::linalg::Triangle;

/// A number for each row, by blocks.
pub(crate) type Vector = Vec<Floats>;

/// The columns `phi_j` of the residuals `r = phi_0 + sum a_j phi_j`, with a weight for each row.
pub(crate) struct Design<'a> {
    pub columns: &'a [Column],
    pub weights: Vector,
}

/// The minimum of the linearised residuals.
pub(crate) struct Step {
    /// The changes of the coefficients, and then `d`.
    pub change: Vec<f64>,
    pub residuals: Vector,
}

/// `sum += factor * vector`.
fn add_multiple(sum: &mut [Floats], factor: f64, vector: &[Floats]) {
    sum.iter_mut().zip(vector).for_each(|(sum, &entry)| *sum += entry * factor);
}

impl Design<'_> {
    /// The columns at the middle of the box, from `phi_0` on.
    fn middles(&self) -> impl Iterator<Item = &[Floats]> {
        self.columns.iter().map(|column| &column.terms[0].1[..])
    }

    fn zeros(&self) -> Vector {
        vec![splat(0.0); self.weights.len()]
    }

    /// The coefficients of one monomial in the residuals at `a`. The constant gives their values at the middle.
    pub fn residuals(&self, a: &[f64], monomial: usize) -> Vector {
        let mut sum = self.zeros();
        for (column, &factor) in self.columns.iter().zip([1.0].iter().chain(a)) {
            add_multiple(&mut sum, factor, column.coefficients(monomial).unwrap_or_default());
        }
        sum
    }

    /// Each entry times the weight of its row.
    pub fn weighted(&self, vector: &[Floats]) -> Vector {
        vector.iter().zip(&self.weights).map(|(&entry, &weight)| entry * weight).collect()
    }

    pub fn gram(&self, vectors: &[&[Floats]]) -> Triangle<f64> {
        let mut gram = Triangle::new(vectors.len(), 0.0);
        for (i, vector) in vectors.iter().enumerate() {
            let weighted = self.weighted(vector);
            for (j, other) in vectors[..=i].iter().enumerate() {
                gram[(i, j)] =
                    weighted.iter().zip(*other).fold(splat(0.0), |sum, (&a, &b)| sum + a * b).total();
            }
        }
        gram
    }

    /// The coefficients within `bounds` that fit best at the middle of the box: the variable projection.
    pub fn best_coefficients(&self, bounds: &[F64]) -> Vec<f64> {
        let start: Vec<_> = bounds.iter().map(|side| 0.0_f64.clamp(side.lo(), side.hi())).collect();
        self.improved(&start, bounds)
    }

    /// The same from a guess, which one step of refinement gives the digits that the normal equations lose.
    pub fn improved(&self, a: &[f64], bounds: &[F64]) -> Vec<f64> {
        let change = self.step(a, bounds, &[], 0.0).change;
        a.iter()
            .zip(change)
            .zip(bounds)
            .map(|((a, change), side)| (a + change).clamp(side.lo(), side.hi()))
            .collect()
    }

    /// The step from `a` and the middle of the box, with the coefficients within `bounds` and `d` within `reaches`.
    /// `damping` is Marquardt's, and acts on `d` alone.
    pub fn step(&self, a: &[f64], bounds: &[F64], reaches: &[F64], damping: f64) -> Step {
        let mut residuals = self.residuals(a, 0);
        let slopes: Vec<_> = (0..reaches.len()).map(|k| self.residuals(a, linear_monomial(k))).collect();
        let mut vectors: Vec<_> = self.middles().skip(1).chain(slopes.iter().map(Vec::as_slice)).collect();
        let mut gram = self.gram(&[&vectors[..], &[&residuals]].concat());
        (a.len()..vectors.len()).for_each(|k| gram[(k, k)] *= 1.0 + damping);
        let room = bounds.iter().zip(a).map(|(&side, &a)| side - F64::point(a));
        let change = gram.least_squares_within(&room.chain(reaches.iter().copied()).collect::<Vec<_>>());
        vectors
            .drain(..)
            .zip(&change)
            .for_each(|(vector, &factor)| add_multiple(&mut residuals, factor, vector));
        Step { change, residuals }
    }

    /// The rows of the pseudo-inverse: vectors `v_k` with `v_k . phi_j` about 1 for `j = k`, and otherwise 0.
    pub fn dual_basis(&self) -> Option<Vec<Vector>> {
        let vectors: Vec<_> = self.middles().skip(1).collect();
        let all: Vec<_> = (0..vectors.len()).collect();
        let factor = self.gram(&vectors).regularised_factor(&all)?;
        let dual = |&k: &usize| {
            let mut row: Vec<_> = all.iter().map(|&j| f64::from(j == k)).collect();
            factor.solve(&mut row);
            let mut sum = self.zeros();
            row.into_iter().zip(&vectors).for_each(|(factor, vector)| add_multiple(&mut sum, factor, vector));
            self.weighted(&sum)
        };
        Some(all.iter().map(dual).collect())
    }
}
