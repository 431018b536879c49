//! From one root to the next, along the curves on which all equations but one hold (Branin 1972).
//!
//! Where `f_j = 0` for each `j != i`, column `i` of the inverse of the Jacobian is a tangent. The part of Newton's step
//! across that tangent leads back to the curve.

use std::collections::VecDeque;

use super::equations::Equations;
use super::newton::{MAX_LOCAL_STEPS, damped_newton};
use crate::domain::Random;
use crate::linalg::{dot, moved, norm};
use crate::work::Meter;

/// The most roots that curves start from.
const MAX_ROOTS: usize = 256;
/// The most steps along one curve.
const MAX_STEPS: usize = 200;
/// The first step, as a share of the root's distance from zero.
const FIRST_STEP: f64 = 0.05;
/// A curve is given up at a step of this share of that distance.
const LEAST_STEP: f64 = 1e-5;
/// A step aims at a way back to the curve of this share of its length. It is refused at thrice that.
const STRAYING: f64 = 0.1;
/// A curve is given up at this multiple of that distance from zero.
const FARTHEST: f64 = 30.0;
/// Two points at this relative distance are one root.
const SAME: f64 = 1e-6;

#[derive(Debug, Default)]
pub(super) struct BraninCurves {
    roots: Vec<Vec<f64>>,
    waiting: VecDeque<Curve>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Curve {
    root: usize,
    equation: usize,
    /// The sign that the equation has along it.
    sign: f64,
}

impl BraninCurves {
    pub fn is_empty(&self) -> bool {
        self.waiting.is_empty()
    }

    /// Returns the number of the root, unless there are too many.
    pub fn note(&mut self, point: &[f64]) -> Option<usize> {
        let is_same = |root: &Vec<f64>| norm(&moved(root, -1.0, point)) <= SAME * norm(point);
        self.roots.iter().position(is_same).or_else(|| {
            let root = Some(self.roots.len()).filter(|&root| root < MAX_ROOTS)?;
            self.roots.push(point.to_vec());
            for equation in 0..point.len() {
                self.waiting.extend([-1.0, 1.0].map(|sign| Curve { root, equation, sign }));
            }
            Some(root)
        })
    }

    /// The root at the end of one of the curves that wait, if it has one.
    pub fn follow_one(
        &mut self,
        equations: &mut dyn Equations,
        random: &mut Random,
        meter: &mut Meter,
    ) -> Option<Vec<f64>> {
        let pick = (random.uniform() * self.waiting.len() as f64) as usize;
        let curve = self.waiting.swap_remove_back(pick)?;
        let crossing = self.follow(equations, curve, meter)?;
        let point = damped_newton(equations, crossing, MAX_LOCAL_STEPS, meter)?;
        if let Some(root) = self.note(&point) {
            self.waiting.retain(|&other| other != Curve { root, ..curve });
        }
        Some(point)
    }

    /// A point near where the equation changes its sign.
    fn follow(
        &self,
        equations: &mut dyn Equations,
        Curve { root, equation, sign }: Curve,
        meter: &mut Meter,
    ) -> Option<Vec<f64>> {
        let mut x = self.roots[root].clone();
        let scale = Some(norm(&x)).filter(|&scale| scale > 0.0).unwrap_or(1.0);
        equations.linearize(&x, meter)?;
        let mut tangent = unit_tangent(equations, equation)?;
        tangent.iter_mut().for_each(|entry| *entry *= sign);
        let mut step = FIRST_STEP * scale;
        for _ in 0..MAX_STEPS {
            let may_go_on = step >= LEAST_STEP * scale && norm(&x) <= FARTHEST * scale;
            if !may_go_on {
                return None;
            }
            let Some((next, along, straying)) = stride(equations, &x, &tangent, step, equation, meter) else {
                step /= 2.0;
                continue;
            };
            if sign * equations.value(equation)? < 0.0 {
                return Some(next);
            }
            x = next;
            tangent = along;
            step *= (STRAYING / straying).clamp(0.5, 2.0);
        }
        None
    }
}

/// One step along the tangent, and two back to the curve. Returns the point, its tangent, and how far the step strayed.
fn stride(
    equations: &mut dyn Equations,
    x: &[f64],
    tangent: &[f64],
    step: f64,
    equation: usize,
    meter: &mut Meter,
) -> Option<(Vec<f64>, Vec<f64>, f64)> {
    let mut next = moved(x, step, tangent);
    equations.linearize(&next, meter)?;
    let mut along = unit_tangent(equations, equation)?;
    let agreement = dot(&along, tangent);
    along.iter_mut().for_each(|entry| *entry *= agreement.signum());
    let mut straying = (1.0 - agreement * agreement).max(0.0).sqrt() / 2.0;
    for _ in 0..2 {
        let newton = equations.correction(&next, meter)?;
        let across = moved(&newton, -dot(&newton, &along), &along);
        straying = straying.max(norm(&across) / step);
        next = moved(&next, 1.0, &across);
    }
    (straying <= 3.0 * STRAYING).then_some((next, along, straying))
}

/// The tangent of length 1, in the direction in which the equation rises.
fn unit_tangent(equations: &dyn Equations, equation: usize) -> Option<Vec<f64>> {
    let column = equations.inverse_column(equation)?;
    let length = Some(norm(&column)).filter(|length| length.is_normal())?;
    Some(column.iter().map(|entry| entry / length).collect())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::local::equations::Compiled;
    use crate::{F64, System};

    #[test]
    fn one_root_on_a_circle_leads_to_all() {
        // With (x, y) at the angle t, the second equation is cos(5 t) = 1/2.
        let text = "variables x; y; constraints x^2 + y^2 = 1; x^5 - 10*x^3*y^2 + 5*x*y^4 = 0.5; end";
        let system = System::<F64>::new(&text.parse().unwrap()).unwrap();
        let (mut curves, mut equations) = (BraninCurves::default(), Compiled::new(&system));
        let (mut random, mut meter) = (Random::default(), Meter::new());
        let root = |k: i32| (f64::from(k) * std::f64::consts::PI / 15.0).sin_cos();
        curves.note(&[root(1).1, root(1).0]);
        while !curves.is_empty() {
            curves.follow_one(&mut equations, &mut random, &mut meter);
        }
        assert_eq!(curves.roots.len(), 10);
        for (y, x) in (0..5).flat_map(|k| [6 * k - 1, 6 * k + 1]).map(root) {
            assert!(curves.roots.iter().any(|found| norm(&moved(found, -1.0, &[x, y])) < 1e-9));
        }
    }
}
