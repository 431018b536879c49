//! The method of Levenberg and Marquardt, from any point to one that satisfies the constraints up to rounding.
//!
//! With the residuals `r` of the [`Violation`] and their Jacobian `J`, a step solves
//!
//! `(J^T J + mu |r| I) dx = -J^T r`.
//!
//! A damping in proportion to `|r|` converges fast even where the solutions are not isolated, and the equations
//! depend on each other (Fan and Yuan 2005).

use super::violation::{Margins, Residual, Violation, slope};
use crate::domain::{F64, IntervalDomain};
use crate::linalg::{MAX_ORDER, Triangle};
use crate::work::Meter;

/// The most steps of one run.
const MAX_STEPS: usize = 200;
/// The most trial points of one step.
const MAX_TRIALS: usize = 5;
/// A step is slow if it leaves more than this share of the cost.
const SLOW: f64 = 0.95;
/// This many slow steps in a row are a stall.
const MAX_SLOW_STEPS: usize = 3;
/// The run ends at this many stalls.
const MAX_STALLS: usize = 16;
/// A point at this distance, in the sizes of the variables, has arrived.
const ARRIVED: f64 = 1e-13;
/// One at this distance has too, if it gets no nearer.
const NEAR: f64 = 1e-9;
/// The least margin of a strict inequality. It is well above `NEAR`.
const LEAST_MARGIN: f64 = 1e-8;
/// The first `mu`.
const FIRST_DAMPING: f64 = 0.25;

/// One run of the method.
pub struct Marquardt<'a> {
    pub violation: &'a mut Violation,
    pub bounds: &'a [F64],
    /// The size of a variable near zero.
    pub unit: f64,
    pub margins: Margins,
}

/// `J^T J` and `J^T r`, in the variables that may move.
struct NormalEquations {
    variables: Vec<usize>,
    matrix: Triangle<f64>,
    gradient: Vec<f64>,
}

impl Marquardt<'_> {
    /// Moves `point` within the bounds, and returns whether it has arrived.
    pub fn run(&mut self, point: &mut Vec<f64>, meter: &mut Meter) -> bool {
        let mut damping = FIRST_DAMPING;
        let (mut slow_steps, mut stalls) = (0, 0);
        self.violation.evaluate(point, meter);
        for _ in 0..MAX_STEPS {
            let size = |(x, range): (&f64, &F64)| (x.abs() + self.unit).min(range.width());
            let sizes: Vec<_> = point.iter().zip(self.bounds).map(size).collect();
            let cost = self.violation.accept(&sizes, self.margins);
            let distance = self.violation.distance();
            let has_stalled = slow_steps >= MAX_SLOW_STEPS;
            if distance <= if has_stalled { NEAR } else { ARRIVED } {
                return true;
            } else if stalls == MAX_STALLS || meter.spend_or_stop(0) {
                return false;
            } else if has_stalled {
                self.break_out(distance);
                (damping, slow_steps, stalls) = (FIRST_DAMPING, 0, stalls + 1);
                continue;
            }
            slow_steps = match self.step(point, &sizes, cost, &mut damping, meter) {
                Some(new_cost) if new_cost < SLOW * cost => 0,
                Some(_) => slow_steps + 1,
                None => MAX_SLOW_STEPS,
            };
        }
        false
    }

    /// A stall within a few margins of the constraints may be the fault of the margin.
    fn break_out(&mut self, distance: f64) {
        if distance < 4.0 * self.margins.strict {
            self.margins.strict = (self.margins.strict / 8.0).max(LEAST_MARGIN);
        }
        self.violation.break_out();
    }

    /// Returns the new cost, if some damping lowers it. Either way `point` is the one that was last evaluated.
    fn step(
        &mut self,
        point: &mut Vec<f64>,
        sizes: &[f64],
        cost: f64,
        damping: &mut f64,
        meter: &mut Meter,
    ) -> Option<f64> {
        let residuals = self.violation.residuals();
        let norm = residuals.iter().map(|residual| residual.value.powi(2)).sum::<f64>().sqrt();
        let equations = NormalEquations::new(&residuals, point, sizes, self.bounds, meter)?;
        for _ in 0..MAX_TRIALS {
            if let Some(step) = equations.solve(*damping * norm, meter) {
                let mut trial = point.clone();
                for (&j, step) in equations.variables.iter().zip(step) {
                    trial[j] = (trial[j] - step * sizes[j]).max(self.bounds[j].lo()).min(self.bounds[j].hi());
                }
                self.violation.evaluate(&trial, meter);
                let new_cost = self.violation.cost(self.margins);
                if new_cost < cost && trial.iter().all(|x| x.is_finite()) {
                    *point = trial;
                    *damping /= 4.0;
                    return Some(new_cost);
                }
            }
            *damping = (*damping * 8.0).max(FIRST_DAMPING / 8.0);
        }
        self.violation.evaluate(point, meter);
        None
    }
}

impl NormalEquations {
    /// A variable stays if it is at a bound that the residuals push it against. `None` if all stay, or too many move.
    fn new(
        residuals: &[Residual<'_>],
        point: &[f64],
        sizes: &[f64],
        bounds: &[F64],
        meter: &mut Meter,
    ) -> Option<Self> {
        let entry = |residual: &Residual<'_>, j: usize, entry: F64| residual.weight * slope(entry) * sizes[j];
        let mut gradient: Vec<Option<f64>> = vec![None; point.len()];
        for residual in residuals {
            for &(j, derivative) in residual.gradient {
                *gradient[j].get_or_insert(0.0) += residual.value * entry(residual, j, derivative);
            }
        }
        let is_held = |j: usize, push: f64| {
            sizes[j] == 0.0
                || (push > 0.0 && point[j] <= bounds[j].lo())
                || (push < 0.0 && point[j] >= bounds[j].hi())
        };
        let variables: Vec<_> =
            (0..point.len()).filter(|&j| gradient[j].is_some_and(|push| !is_held(j, push))).collect();
        if !(1..=MAX_ORDER).contains(&variables.len()) {
            return None;
        }
        let mut places = vec![None; point.len()];
        variables.iter().enumerate().for_each(|(place, &j)| places[j] = Some(place));
        let mut matrix = Triangle::new(variables.len(), 0.0);
        for residual in residuals {
            let moving = |&(j, derivative): &(usize, F64)| Some((places[j]?, entry(residual, j, derivative)));
            let row: Vec<_> = residual.gradient.iter().filter_map(moving).collect();
            for (k, &(i, left)) in row.iter().enumerate() {
                row[..=k].iter().for_each(|&(j, right)| matrix[(i, j)] += left * right);
            }
            meter.spend(8 + (row.len() * (8 + row.len()) / 8) as u64);
        }
        let gradient = variables.iter().filter_map(|&j| gradient[j]).collect();
        Some(Self { variables, matrix, gradient })
    }

    fn solve(&self, damping: f64, meter: &mut Meter) -> Option<Vec<f64>> {
        /// The share of each diagonal entry that is added, so that rounding leaves the matrix definite.
        const SHIFT: f64 = 1e-13;

        let n = self.variables.len();
        if meter.spend_or_stop((20 + n * n / 2 + n * n * n / 100) as u64) {
            return None;
        }
        let mut matrix = self.matrix.clone();
        (0..n).for_each(|i| matrix[(i, i)] += damping + SHIFT * matrix[(i, i)]);
        let mut step = self.gradient.clone();
        matrix.cholesky()?.solve(&mut step);
        Some(step)
    }
}
