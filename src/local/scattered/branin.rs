//! From one root to the next, along the curves on which all equations but one hold (Branin 1972).
//!
//! Where `f_j = 0` for each `j != i`, column `i` of the inverse of the Jacobian is a tangent. The part of Newton's step
//! across that tangent leads back to the curve.

use std::collections::VecDeque;

use num_traits::ToPrimitive;

use super::{MAX_LOCAL_STEPS, ScatteredNewton};
use crate::contract::Context;
use crate::domain::IntervalDomain;
use crate::linalg::dot;

/// The roots that trails start from.
const MAX_ROOTS: usize = 256;
const MAX_STEPS: usize = 200;
/// The first step and the least one, as shares of the distance from zero.
const FIRST_STEP: f64 = 0.05;
const LEAST_STEP: f64 = 1e-5;
/// A step aims at a way back to the curve of this share of its length. It is refused at thrice that.
const STRAYING: f64 = 0.1;
/// A trail ends so many times as far from zero as it began.
const FARTHEST: f64 = 30.0;
/// Two points at this relative distance are one root.
const SAME: f64 = 1e-6;

#[derive(Debug, Default)]
pub(super) struct BraninCurves {
    roots: Vec<Vec<f64>>,
    waiting: VecDeque<Trail>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Trail {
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
        let is_same = |root: &Vec<f64>| length(&moved(root, -1.0, point)) <= SAME * length(point);
        self.roots.iter().position(is_same).or_else(|| {
            let root = Some(self.roots.len()).filter(|&root| root < MAX_ROOTS)?;
            self.roots.push(point.to_vec());
            for equation in 0..point.len() {
                self.waiting.extend([-1.0, 1.0].map(|sign| Trail { root, equation, sign }));
            }
            Some(root)
        })
    }
}

impl<I: IntervalDomain> ScatteredNewton<I> {
    /// The root at the end of one of the trails that wait, if it has one.
    pub(super) fn follow_a_trail(&mut self, cx: &mut Context<I>) -> Option<Vec<f64>> {
        let pick = (self.random.uniform() * self.trails.waiting.len() as f64) as usize;
        let trail = self.trails.waiting.swap_remove_back(pick)?;
        let crossing = self.follow(trail, cx)?;
        let point = self.iterate(crossing, MAX_LOCAL_STEPS, cx)?;
        if let Some(root) = self.trails.note(&point) {
            self.trails.waiting.retain(|&other| other != Trail { root, ..trail });
        }
        Some(point)
    }

    /// A point near where the equation changes its sign.
    fn follow(&mut self, Trail { root, equation, sign }: Trail, cx: &mut Context<I>) -> Option<Vec<f64>> {
        let mut x = self.trails.roots[root].clone();
        let scale = Some(length(&x)).filter(|&scale| scale > 0.0).unwrap_or(1.0);
        self.linearise(&x, cx)?;
        let mut tangent = self.tangent(equation)?;
        tangent.iter_mut().for_each(|entry| *entry *= sign);
        let mut step = FIRST_STEP * scale;
        for _ in 0..MAX_STEPS {
            (step >= LEAST_STEP * scale && length(&x) <= FARTHEST * scale).then_some(())?;
            let Some((next, along, straying)) = self.stride(&x, &tangent, step, equation, cx) else {
                step /= 2.0;
                continue;
            };
            if sign * self.jacobian.value_at_centre(equation).mid().to_f64()? < 0.0 {
                return Some(next);
            }
            x = next;
            tangent = along;
            step *= (STRAYING / straying).clamp(0.5, 2.0);
        }
        None
    }

    /// One step along the tangent, and two back to the curve. Returns the point, its tangent, and how far the step strayed.
    fn stride(
        &mut self,
        x: &[f64],
        tangent: &[f64],
        step: f64,
        equation: usize,
        cx: &mut Context<I>,
    ) -> Option<(Vec<f64>, Vec<f64>, f64)> {
        let mut next = moved(x, step, tangent);
        self.linearise(&next, cx)?;
        let mut along = self.tangent(equation)?;
        let agreement = dot(&along, tangent);
        along.iter_mut().for_each(|entry| *entry *= agreement.signum());
        let mut straying = (1.0 - agreement * agreement).max(0.0).sqrt() / 2.0;
        for _ in 0..2 {
            let newton = self.correction(&next, cx)?;
            let across = moved(&newton, -dot(&newton, &along), &along);
            straying = straying.max(length(&across) / step);
            next = moved(&next, 1.0, &across);
        }
        (straying <= 3.0 * STRAYING).then_some((next, along, straying))
    }

    /// Of length 1, in the direction in which the equation rises.
    fn tangent(&self, equation: usize) -> Option<Vec<f64>> {
        let entries = self.inverse.entries[equation..].iter().step_by(self.unknowns().len());
        let column = entries.map(ToPrimitive::to_f64).collect::<Option<Vec<_>>>()?;
        let length = Some(length(&column)).filter(|length| length.is_normal())?;
        Some(column.iter().map(|entry| entry / length).collect())
    }
}

fn length(x: &[f64]) -> f64 {
    dot(x, x).sqrt()
}

/// `x + step direction`.
pub(super) fn moved(x: &[f64], step: f64, direction: &[f64]) -> Vec<f64> {
    x.iter().zip(direction).map(|(x, direction)| x + step * direction).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{F64, System};

    #[test]
    fn one_root_on_a_circle_leads_to_all() {
        // With (x, y) at the angle t, the second equation is cos(5 t) = 1/2.
        let text = "variables x; y; constraints x^2 + y^2 = 1; x^5 - 10*x^3*y^2 + 5*x*y^4 = 0.5; end";
        let system = System::<F64>::new(&text.parse().unwrap()).unwrap();
        let mut scout = ScatteredNewton::new(&system).unwrap();
        let mut cx = Context::new(&system);
        let root = |k: i32| (f64::from(k) * std::f64::consts::PI / 15.0).sin_cos();
        scout.trails.note(&[root(1).1, root(1).0]);
        while !scout.trails.is_empty() {
            scout.follow_a_trail(&mut cx);
        }
        assert_eq!(scout.trails.roots.len(), 10);
        for (y, x) in (0..5).flat_map(|k| [6 * k - 1, 6 * k + 1]).map(root) {
            assert!(scout.trails.roots.iter().any(|found| length(&moved(found, -1.0, &[x, y])) < 1e-9));
        }
    }
}
