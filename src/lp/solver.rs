//! What is asked of a solver of linear programs.

use super::{End, Ends, Polytope};
use crate::domain::{F64, IntervalDomain};
use crate::work::Meter;

/// Solves linear programs on a [`Polytope`], in floats. It has no law: the polytope certifies whatever it says, so a
/// wrong answer costs time and loses no solution.
///
/// Only [`optimize`](Self::optimize) is required. The other methods tell a solver that keeps a basis what has changed.
/// Yours goes to [`LinearRelaxation::solver`](crate::contract::LinearRelaxation::solver).
#[expect(unused_variables, reason = "the provided methods ignore their events")]
pub trait LpSolver {
    /// Moves a column as far as it can go toward one end, and writes what it found to `hint`.
    fn optimize(
        &mut self,
        polytope: &Polytope,
        column: usize,
        end: End,
        hint: &mut Hint,
        meter: &mut Meter,
    ) -> Solved;

    /// Whether a polytope is small enough for it. One that is not is skipped.
    fn takes(&self, polytope: &Polytope) -> bool {
        true
    }

    /// The next problems are on this polytope, which is a new one.
    fn load(&mut self, polytope: &Polytope, meter: &mut Meter) {}

    /// The polytope has gained rows, after those that it had.
    fn extend(&mut self, polytope: &Polytope, meter: &mut Meter) {}

    /// A column is now known to lie in `range`.
    fn narrow(&mut self, column: usize, range: &F64) {}
}

/// How a linear program ended, in the opinion of the solver.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Solved {
    /// The hint has an optimal point and its dual multipliers.
    Optimal,
    /// The hint has the multipliers of a Farkas certificate.
    Infeasible,
    /// The solver gave up, or was told to stop. Any multipliers in the hint are still tried.
    Unfinished,
}

/// The answer of an [`LpSolver`]: a point, and multipliers for the rows. It comes with no multipliers.
#[derive(Clone, Debug, Default)]
pub struct Hint {
    /// For each column: what maps its range, as it was loaded, to `[-1, 1]`.
    pub(super) scales: Vec<Scale>,
    /// For each column: its scaled value.
    pub(super) positions: Vec<f64>,
    /// The point itself, if the solver gave it unscaled.
    pub(super) point: Vec<f64>,
    pub(super) multipliers: Vec<(usize, f64)>,
}

impl Hint {
    /// Sets the point, with a value for each column. It serves to skip the ends that cannot move.
    pub fn set_point(&mut self, point: &[f64]) {
        for ((position, scale), &value) in self.positions.iter_mut().zip(&self.scales).zip(point) {
            *position = scale.position(value);
        }
        point.clone_into(&mut self.point);
    }

    /// Gives a row of the polytope a multiplier. A common factor of all, even a negative one, makes no difference.
    pub fn add_multiplier(&mut self, row: usize, multiplier: f64) {
        self.multipliers.push((row, multiplier));
    }
}

/// `value = centre + radius * position`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Scale {
    pub centre: f64,
    pub radius: f64,
}

impl Scale {
    /// The scale that maps `range` to `[-1, 1]`.
    pub fn of(range: &F64) -> Self {
        Self { centre: range.mid(), radius: range.hi() / 2.0 - range.lo() / 2.0 }
    }

    pub fn position(self, value: f64) -> f64 {
        (value - self.centre) / self.radius
    }

    pub fn ends(self, range: &F64) -> Ends<f64> {
        Ends { lower: self.position(range.lo()), upper: self.position(range.hi()) }
    }
}
