//! Newton's method from a point that is nearly feasible to one that is so up to rounding. It proves nothing.
//!
//! It solves the equations, and each inequality that it has seen violated with a small margin. Sparse elimination picks
//! the variables that move, and prefers those that are far from their bounds.

use super::barrier::NARROW;
use crate::domain::{F64, IntervalDomain, Tools};
use crate::linalg::{Basis, Elimination, Pivoting, SparseLu};
use crate::tape::factorable::Derivatives;
use crate::work::Meter;

/// The most steps of Newton's method.
const MAX_STEPS: usize = 10;
/// The margin of an inequality, in units of its rounding error.
const MARGIN: f64 = 64.0;
/// A residual up to this, in the same units, may come from the rounding errors of other rows.
const NOISE: f64 = 1e4;
/// Each row begins with entries up to 1.
const PIVOTING: Pivoting = Pivoting { threshold: 0.5, singleton: 0.25, least: 1e-11 };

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
            let has_stalled = step > 2 && worst > last / 2.0;
            if worst <= MARGIN / 8.0 || (has_stalled && worst <= NOISE) {
                return Some(self.derivatives.value(0)).filter(F64::is_bounded).map(|value| value.hi());
            } else if has_stalled {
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
        let room =
            |(&x, range): (&f64, &F64)| (x - range.lo()).min(range.hi() - x).min(x.abs().max(1.0)).max(0.0);
        let weights: Vec<_> = point.iter().zip(self.bounds).map(room).collect();
        let mut elimination = Elimination::default();
        elimination.begin(self.ranges.len(), n);
        let mut sides = vec![0.0; self.ranges.len()];
        for &(row, residual) in residuals {
            let slopes =
                self.derivatives.gradient(row).iter().map(|&(j, slope)| (j, slope.mid() * weights[j]));
            let largest = slopes.clone().fold(f64::MIN_POSITIVE, |largest, (_, a)| a.abs().max(largest));
            elimination.set_row(row, slopes.map(|(j, a)| (j, a / largest)));
            sides[row] = residual / largest;
            meter.spend(self.derivatives.gradient(row).len() as u64);
        }
        let mut lu = SparseLu::default();
        if !elimination.factorise(PIVOTING, &mut lu, meter) {
            return None;
        }
        let mut steps = vec![0.0; n];
        lu.solve(&mut sides, &mut steps);
        let (rows, columns) = lu.pivots.iter().map(|pivot| (pivot.row, pivot.column)).unzip();
        let basis = Basis { rows, columns };
        let steps: Vec<_> = basis.columns.iter().map(|&j| steps[j] * weights[j]).collect();
        steps.iter().all(|step| step.is_finite()).then_some((basis, steps))
    }
}
