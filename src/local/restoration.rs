//! Newton's method from a point that is nearly feasible to one that is so up to rounding. It proves nothing.
//!
//! It solves the equations, and each inequality that it has seen violated with a small margin. Complete pivoting picks
//! the variables that move, and prefers those that are far from their bounds.

use super::barrier::NARROW;
use crate::domain::{F64, IntervalDomain, Tools};
use crate::linalg::{Basis, CompletePivoting, MAX_ORDER, Tie};
use crate::tape::factorable::Derivatives;
use crate::work::Meter;

/// The most steps of Newton's method.
const MAX_STEPS: usize = 10;
/// The margin of an inequality, in units of its rounding error.
const MARGIN: f64 = 64.0;
/// In a row that began with entries up to 1, a smaller one is no pivot.
const LEAST_PIVOT: f64 = 1e-11;

pub struct Restoration<'a> {
    pub derivatives: &'a mut Derivatives,
    pub ranges: &'a [F64],
    pub bounds: &'a [F64],
}

impl Restoration<'_> {
    /// Moves `point` onto the constraints, and returns the objective there.
    pub fn project(&mut self, point: &mut [f64], meter: &mut Meter) -> Option<f64> {
        let mut targets: Vec<_> =
            self.ranges.iter().map(|range| (range.width() < NARROW).then(|| range.mid())).collect();
        let mut last = f64::INFINITY;
        for step in 0..MAX_STEPS {
            meter.spend(self.derivatives.evaluate(point.iter().map(|&x| F64::point(x))));
            let mut residuals = vec![];
            // The greatest residual, in units of its rounding error.
            let mut worst: f64 = 0.0;
            for (row, range) in self.ranges.iter().enumerate().skip(1) {
                let value = Some(self.derivatives.value(row)).filter(F64::is_bounded)?;
                let size: f64 = self
                    .derivatives
                    .gradient(row)
                    .iter()
                    .map(|&(j, slope)| (slope.mid() * point[j]).abs())
                    .sum();
                let error = value.width() + f64::EPSILON * size + f64::MIN_POSITIVE;
                let is_met = value.is_subset(range);
                if !is_met && range.width() >= NARROW {
                    targets[row] = Some(if value.hi() > range.hi() {
                        range.hi() - MARGIN * error
                    } else {
                        range.lo() + MARGIN * error
                    });
                }
                if let Some(target) = targets[row] {
                    residuals.push((row, value.mid() - target));
                    worst = worst.max(if is_met { 0.0 } else { (value.mid() - target).abs() / error });
                }
            }
            if worst <= MARGIN / 8.0 {
                return Some(self.derivatives.value(0)).filter(F64::is_bounded).map(|value| value.hi());
            } else if step > 2 && worst > last / 2.0 {
                break;
            }
            last = worst;
            let (basis, steps) = self.eliminate(&residuals, point, meter)?;
            for (variable, step) in basis.columns.into_iter().zip(steps) {
                point[variable] =
                    (point[variable] - step).max(self.bounds[variable].lo()).min(self.bounds[variable].hi());
            }
        }
        None
    }

    /// After [`project`](Self::project): as many equations as are independent there.
    pub fn basis(&self, point: &[f64], meter: &mut Meter) -> Option<Basis> {
        let equations: Vec<_> =
            (1..self.ranges.len()).filter(|&row| self.ranges[row].is_point()).map(|row| (row, 0.0)).collect();
        Some(self.eliminate(&equations, point, meter)?.0)
    }

    /// Gaussian elimination on `J step = residual`. Returns its pivots, and the step of each of their variables.
    fn eliminate(
        &self,
        residuals: &[(usize, f64)],
        point: &[f64],
        meter: &mut Meter,
    ) -> Option<(Basis, Vec<f64>)> {
        let n = point.len();
        if residuals.len() * n > 4 * MAX_ORDER.pow(2) {
            return None;
        }
        let room =
            |(&x, range): (&f64, &F64)| (x - range.lo()).min(range.hi() - x).min(x.abs().max(1.0)).max(0.0);
        let weights: Vec<_> = point.iter().zip(self.bounds).map(room).collect();
        let scaled = |&(row, residual): &(usize, f64)| {
            let mut entries = vec![0.0; n + 1];
            self.derivatives
                .gradient(row)
                .iter()
                .for_each(|&(j, slope)| entries[j] = slope.mid() * weights[j]);
            let largest = entries.iter().fold(f64::MIN_POSITIVE, |largest, a| a.abs().max(largest));
            entries[n] = residual;
            entries.iter_mut().for_each(|a| *a /= largest);
            (row, entries)
        };
        let mut elimination = CompletePivoting::new(residuals.iter().map(scaled).collect(), n, Tie::First);
        loop {
            if meter.spend_or_stop(elimination.cost()) {
                return None;
            } else if !elimination.pivot(LEAST_PIVOT) {
                break;
            }
        }
        let steps = elimination.basic_solution();
        let basis = elimination.basis;
        let steps: Vec<_> = basis.columns.iter().map(|&j| steps[j] * weights[j]).collect();
        steps.iter().all(|step| step.is_finite()).then_some((basis, steps))
    }
}
