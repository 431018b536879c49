//! Newton's method in floats, with damping.

use super::equations::Equations;
use crate::linalg::moved;
use crate::work::Meter;

/// The most steps from near a root. A regular one takes only a few.
pub(super) const MAX_LOCAL_STEPS: usize = 12;
/// A step that must be damped more than this leads nowhere.
const LEAST_DAMPING: f64 = 1e-4;
/// After a relative step of this length, the next would be rounding noise.
const CONVERGED: f64 = 1e-9;

/// The point to which `x <- x - d J(x)^-1 f(x)` converges within `steps`, if it does.
pub(super) fn damped_newton(
    equations: &mut dyn Equations,
    mut point: Vec<f64>,
    steps: usize,
    meter: &mut Meter,
) -> Option<Vec<f64>> {
    let mut damping: f64 = 1.0;
    for _ in 0..steps {
        equations.linearize(&point, meter)?;
        let step = equations.correction(&point, meter)?;
        let scales: Vec<_> =
            point.iter().zip(&step).map(|(x, dx)| x.abs().max(1e-3 * dx.abs()).max(1e-12)).collect();
        let length = |step: &[f64]| {
            step.iter().zip(&scales).map(|(dx, scale)| (dx / scale).powi(2)).sum::<f64>().sqrt()
        };
        let damped = |damping: f64| moved(&point, damping, &step);
        if length(&step) < CONVERGED {
            return Some(damped(1.0));
        }
        // The natural monotonicity test (Deuflhard 2011), which no scaling of the equations changes:
        // |J(x)^-1 f(x + d s)| <= (1 - d/4) |s|, for the step s and the damping d.
        damping = (4.0 * damping).min(1.0);
        while !equations
            .correction(&damped(damping), meter)
            .is_some_and(|next| length(&next) <= (1.0 - damping / 4.0) * length(&step))
        {
            damping = Some(damping / 2.0).filter(|&damping| damping >= LEAST_DAMPING)?;
        }
        point = damped(damping);
    }
    None
}
