//! A local fit: Levenberg and Marquardt's method on the variable projection (Golub and Pereyra 1973).

use std::sync::Arc;

use crate::contract::bound::squares::{Design, Norm, cost};
use crate::contract::taylor_model::rows::RowModels;
use crate::domain::{F64, IntervalDomain};
use crate::tape::rows::SumOfSquares;
use crate::work::Meter;

const MAX_STEPS: usize = 100;
/// Slopes are read off the models of a box whose radius is this share of each variable's size.
const RADIUS: f64 = 1e-7;
/// The size of a variable that is zero.
const SIZE_OF_ZERO: f64 = 1e-4;
/// Marquardt's damping after a first failure, and the factor by which each failure raises it.
const DAMPING: [f64; 2] = [1e-10, 30.0];
/// The fit has converged if a full step is predicted to gain less than this share of the sum of squares.
const CONVERGED: f64 = 1e-13;
/// After this many steps, it gives up if as many more like the last would not reach the goal.
const PATIENCE: usize = 6;

#[derive(Clone, Debug)]
pub(crate) struct GaussNewton {
    squares: Arc<SumOfSquares>,
    norm: Norm,
    models: RowModels,
    /// The domains of the nonlinear variables, and those of the coefficients.
    bounds: [Vec<F64>; 2],
}

/// Values of the nonlinear variables, with the best coefficients for them.
struct Trial {
    x: Vec<f64>,
    a: Vec<f64>,
    sum_of_squares: f64,
}

fn radius(x: f64) -> f64 {
    RADIUS * if x.is_normal() { x.abs() } else { SIZE_OF_ZERO }
}

impl GaussNewton {
    /// `domains` are those of all variables. None is empty.
    pub fn new(squares: Arc<SumOfSquares>, domains: &[F64]) -> Self {
        let rows = &squares.rows;
        Self {
            norm: Norm::new(&squares),
            models: RowModels::new(Arc::clone(rows)),
            bounds: [&rows.variables, &rows.linear].map(|own| own.iter().map(|&v| domains[v]).collect()),
            squares,
        }
    }

    /// Moves `point` to a local minimum within the domains, and returns about the objective's value there. It may
    /// stop early if it stays above the value `goal`.
    pub fn descend(&mut self, point: &mut [f64], goal: f64, meter: &mut Meter) -> Option<f64> {
        let rows = Arc::clone(&self.squares.rows);
        let mut best = self.project(rows.variables.iter().map(|&v| point[v]), meter)?;
        let mut columns = self.models.columns.clone();
        let mut damping = 0.0;
        let goal = self.squares.norm(goal).powi(2);
        for steps in 0..MAX_STEPS {
            let design = Design { columns: &columns, weights: self.norm.weights.clone() };
            let reach = |(&x, &side): (&f64, &F64)| (side - F64::point(x)) / F64::point(radius(x));
            let reaches: Vec<_> = best.x.iter().zip(&self.bounds[0]).map(reach).collect();
            let step = design.step(&best.a, &self.bounds[1], &reaches, damping);
            let predicted = design.gram(&[&step.residuals])[(0, 0)];
            if predicted >= best.sum_of_squares * (1.0 - CONVERGED) || meter.is_stopped() {
                break;
            }
            let moved = best.x.iter().zip(&step.change[best.a.len()..]).map(|(&x, d)| x + radius(x) * d);
            match self.project(moved, meter).filter(|trial| trial.sum_of_squares < best.sum_of_squares) {
                Some(trial) => {
                    let gain = best.sum_of_squares - trial.sum_of_squares;
                    if steps >= PATIENCE && trial.sum_of_squares - PATIENCE as f64 * gain > goal {
                        break;
                    }
                    best = trial;
                    columns.clone_from(&self.models.columns);
                    damping /= DAMPING[1].sqrt();
                }
                None => damping = (damping * DAMPING[1]).max(DAMPING[0]),
            }
        }
        let values = best.x.iter().chain(&best.a);
        rows.variables.iter().chain(&rows.linear).zip(values).for_each(|(&v, &value)| point[v] = value);
        Some(self.squares.value(best.sum_of_squares.sqrt()))
    }

    /// `None` where a row is undefined or overflows.
    fn project(&mut self, x: impl Iterator<Item = f64>, meter: &mut Meter) -> Option<Trial> {
        let x: Vec<_> = x.zip(&self.bounds[0]).map(|(x, side)| x.clamp(side.lo(), side.hi())).collect();
        let around: Vec<_> = x.iter().map(|&x| F64::new(x - radius(x), x + radius(x))).collect();
        if !around.iter().all(F64::is_bounded) || !self.models.evaluate(&around, meter) {
            return None;
        }
        let columns = &self.models.columns;
        meter.spend(cost(columns, x.len()));
        if !columns.iter().flat_map(|column| &column.errors).all(|errors| errors.total().is_finite()) {
            return None;
        }
        let design = Design { columns, weights: self.norm.weights.clone() };
        let a = design.improved(&design.best_coefficients(&self.bounds[1]), &self.bounds[1]);
        let sum_of_squares = design.gram(&[&design.residuals(&a, 0)])[(0, 0)];
        sum_of_squares.is_finite().then_some(Trial { x, a, sum_of_squares })
    }
}
