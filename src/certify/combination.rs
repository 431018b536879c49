//! A weighted sum of terms, as the rule `sum` sees it.

use super::forms::Forms;
use super::state::CheckerState;
use super::term::Id;
use crate::domain::{F64, IntervalDomain, Tools};

/// The checker's rounding errors are of the size of these, but need not be the same. So a sum must refute by this
/// many times its own.
const ROUNDING: f64 = 4.0;

/// In each solution, `coefficients . x + rest` lies in `allowed`.
#[derive(Debug)]
pub(super) struct Combination {
    pub weights: Vec<(f64, Id)>,
    /// From the last variable to the first, which is the order in which the checker adds them.
    coefficients: Vec<(Id, F64)>,
    rest: F64,
    allowed: F64,
}

impl Combination {
    pub fn new(state: &CheckerState<'_>, forms: &mut Forms, weights: Vec<(f64, Id)>) -> Self {
        let mut coefficients = vec![];
        let mut rest = F64::point(0.0);
        let mut errors = 0.0;
        forms.expand(state, &weights, 0..state.bounds.len(), |id, weight, remainder| {
            let variable = state.variables().get(id);
            match variable {
                Some(_) => coefficients.push((id, weight)),
                None => rest = rest + weight * remainder,
            }
            let size = variable.unwrap_or(&remainder).mag();
            if size.is_finite() {
                errors += (weight.width() + f64::EPSILON * weight.mag()) * size;
            }
        });
        let rest = rest + F64::new(-ROUNDING * errors, ROUNDING * errors);
        let parts = weights.iter().map(|&(weight, term)| F64::point(weight) * state.bounds[term]);
        let allowed = parts.fold(F64::point(0.0), |sum, part| sum + part);
        Self { weights, coefficients, rest, allowed }
    }

    pub fn refutes(&self, x: &[F64]) -> bool {
        let parts = self.coefficients.iter().map(|&(v, coefficient)| coefficient * x[v]);
        !parts.fold(self.rest, |sum, part| sum + part).meets(&self.allowed)
    }

    /// The values that it leaves one variable.
    pub fn solve_for(&self, variable: Id, x: &[F64]) -> F64 {
        let mut own = F64::point(0.0);
        let mut side = self.allowed - self.rest;
        for &(v, coefficient) in &self.coefficients {
            if v == variable { own = coefficient } else { side = side - coefficient * x[v] }
        }
        if own.has_zero() { x[variable] } else { (side / own).intersect(&x[variable]) }
    }
}
