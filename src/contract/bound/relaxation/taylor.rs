//! Cuts from the objective's Taylor form, in which terms that cancel do not add their errors, as their envelopes do.
//!
//! With the Hessian `[H]` on the box and its widths `w`, the scaled Gershgorin theorem (Adjiman et al. 1998) gives
//!
//! `d^T H d >= sum s_j d_j^2`, for `s_j = lo(H_jj) - sum_(k != j) |H_jk| w_k / w_j`.
//!
//! So `f(c + d) >= f(c) + f'(c) d + sum s_j d_j^2 / 2` for each point `c` of the box. A convex square is left out, and a
//! concave one is replaced by its chord.

use std::sync::Arc;

use crate::domain::{F64, IntervalDomain, Tools};
use crate::linalg::Triangle;
use crate::tape::factorable::{Derivatives, Factorable, Linear};
use crate::work::Meter;

#[derive(Clone, Debug)]
pub struct Taylor {
    derivatives: Derivatives,
    x: Vec<F64>,
    /// `min(s_j, 0) / 2`.
    bends: Vec<F64>,
}

impl Taylor {
    /// `form` has the objective alone.
    pub fn new(form: Arc<Factorable>) -> Self {
        Self { derivatives: Derivatives::new(form), x: vec![], bends: vec![] }
    }

    /// Bounds the curvature on a box. Returns whether there are cuts there.
    pub fn enter(&mut self, x: &[F64], meter: &mut Meter) -> bool {
        meter.spend(self.derivatives.evaluate(x.iter().copied()));
        x.clone_into(&mut self.x);
        if !self.derivatives.is_smooth
            || !self.derivatives.gradient(0).iter().all(|&(j, _)| x[j].is_bounded())
        {
            return false;
        }
        let zero = F64::point(0.0);
        let mut hessian = Triangle::new(x.len(), zero);
        meter.spend(
            (x.len() * x.len()) as u64
                + self.derivatives.hessian(&[1.0], |i, j, part| hessian[(i, j)] = hessian[(i, j)] + part),
        );
        self.bends.clear();
        self.bends.extend((0..x.len()).map(|j| hessian[(j, j)]));
        for (i, j, h) in
            hessian.entries().filter(|&(i, j, h)| i != j && h != zero && !x[i].is_point() && !x[j].is_point())
        {
            let ratio = F64::point(x[j].width()) / F64::point(x[i].width());
            self.bends[i] = self.bends[i] - h.abs() * ratio;
            self.bends[j] = self.bends[j] - h.abs() / ratio;
        }
        self.bends.iter_mut().for_each(|bend| *bend = F64::point(bend.lo().min(0.0)) * F64::point(0.5));
        self.bends.iter().all(|bend| !bend.is_empty())
    }

    /// A linear function that is at most the objective on the box.
    pub fn minorant(&mut self, point: &[f64], meter: &mut Meter) -> Option<Linear> {
        let centre: Vec<_> =
            point.iter().zip(&self.x).map(|(c, x)| F64::point(c.max(x.lo()).min(x.hi()))).collect();
        meter.spend(self.derivatives.evaluate(centre.iter().copied()));
        let mut minorant = Linear { offset: self.derivatives.value(0), terms: vec![] };
        for &(j, slope) in self.derivatives.gradient(0) {
            // The chord of `d^2` between `l` and `u` is `(l + u) d - l u`.
            let [l, u] = [self.x[j].lo(), self.x[j].hi()].map(|end| F64::point(end) - centre[j]);
            let slope = slope + self.bends[j] * (l + u);
            let chosen = F64::point(slope.mid());
            minorant.offset =
                minorant.offset - self.bends[j] * l * u - chosen * centre[j] + (slope - chosen) * l.hull(&u);
            minorant.terms.push((j, chosen));
        }
        minorant.offset.is_bounded().then(|| Linear { offset: F64::point(minorant.offset.lo()), ..minorant })
    }
}
