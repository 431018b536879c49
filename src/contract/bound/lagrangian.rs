//! A bound of second order around a local minimum, which spares the search the cluster of boxes there.
//!
//! Let `r_i(x)` be the distance of row `i` from the limit that it has reached at the point `c`, and `y_i` its multiplier.
//! At each feasible point `y_i r_i + p_i r_i^2 <= 0`: for an equation with any penalty `p_i`, and for an inequality with
//! a small one. So `f` is at least the augmented Lagrangian, and by Taylor's theorem, with `d = x - c`,
//!
//! `f(x) >= L(c) + g d + d^T M d / 2`, for `L = f + sum y_i r_i`, its gradient `g` at `c`, and some `M` in `[M]`.
//!
//! If each `M - diag(s)` is positive semidefinite, the bound is separable: `L(c) + sum (g_j d_j + s_j d_j^2 / 2)`. Each
//! `s_j` is taken as low as the gap allows. For a convex problem this holds on the whole domain.

use std::sync::Arc;

use super::Stationary;
use crate::contract::{Context, Contractor};
use crate::domain::{Cell, Empty, F64, IntervalDomain, Tools, outward};
use crate::linalg::{MAX_ORDER, Triangle};
use crate::tape::factorable::{Derivatives, Factorable, least_of_parabola};
use crate::work::Meter;

/// The penalties that are tried, relative to the size of the Hessian.
const PENALTIES: [f64; 3] = [3.0, 1e2, 1e5];
/// An inequality whose multiplier can gain less than this share of the gap on the box is left out.
const IDLE: f64 = 1e-3;

#[derive(Clone, Debug)]
pub struct Lagrangian {
    at_centre: Derivatives,
    on_box: Derivatives,
    centre: Vec<f64>,
    /// By row. That of the objective is 1.
    multipliers: Vec<f64>,
    /// `L(c)` and `g`.
    value: F64,
    gradient: Vec<F64>,
}

impl Lagrangian {
    pub fn new(form: Arc<Factorable>) -> Self {
        let derivatives = Derivatives::new(form);
        Self {
            at_centre: derivatives.clone(),
            on_box: derivatives,
            centre: vec![],
            multipliers: vec![],
            value: F64::point(0.0),
            gradient: vec![],
        }
    }

    /// From now on, expands around this point. Any point and any multipliers are sound.
    pub fn centre_on(&mut self, stationary: &Stationary) {
        let form = Arc::clone(&self.at_centre.form);
        self.centre.clone_from(&stationary.point);
        self.at_centre.evaluate(self.centre.iter().map(|&c| F64::point(c)));
        self.multipliers = form.rows.iter().map(|row| stationary.multiplier(row.number)).collect();
        self.multipliers[0] = 1.0;
        self.value = F64::point(0.0);
        self.gradient = vec![F64::point(0.0); self.centre.len()];
        for row in 0..form.rows.len() {
            if self.limit(row).is_empty() || !self.multipliers[row].is_finite() {
                self.multipliers[row] = 0.0;
                continue;
            }
            let y = F64::point(self.multipliers[row]);
            self.value = self.value + y * (self.at_centre.value(row) - self.limit(row));
            self.at_centre
                .gradient(row)
                .iter()
                .for_each(|&(j, slope)| self.gradient[j] = self.gradient[j] + y * slope);
        }
        if !self.at_centre.is_smooth || self.centre.len() > MAX_ORDER {
            self.centre.clear();
        }
    }

    /// The end of a row's range that its multiplier stands for. It is empty if that is infinite.
    fn limit(&self, row: usize) -> F64 {
        let range = self.at_centre.form.rows[row].range;
        F64::point(if self.multipliers[row] > 0.0 { range.hi() } else { range.lo() })
    }

    /// A lower bound of the objective on `c + d` that reaches `target`, if there is one of this kind.
    fn bound(&mut self, d: &[F64], target: f64, meter: &mut Meter) -> Option<F64> {
        let n = d.len();
        let allowance =
            Some((self.value.lo() - target) / (2 * n + 2) as f64).filter(|&allowance| allowance > 0.0)?;
        let least: Vec<_> =
            self.gradient.iter().zip(d).map(|(&g, &d)| least_curvature(g, d, allowance)).collect();
        let loss = |j: usize| F64::new(least_of_parabola(self.gradient[j], least[j], d[j]), 0.0);
        let separable = (0..n).fold(self.value, |sum, j| sum + loss(j));

        meter.spend(self.on_box.evaluate(d.iter().zip(&self.centre).map(|(d, &c)| d + F64::point(c))));
        if !self.on_box.is_smooth {
            return None;
        }
        let mut hessian = Triangle::new(n, F64::point(0.0));
        meter.spend(
            self.on_box.hessian(&self.multipliers, |i, j, part| hessian[(i, j)] = hessian[(i, j)] + part),
        );
        let scales: Vec<_> = d
            .iter()
            .zip(&self.centre)
            .map(|(d, c)| if d.is_bounded() { d.mag() } else { 1.0 + c.abs() })
            .collect();
        let size = hessian
            .entries()
            .map(|(i, j, h)| h.mag().min(h.lo().abs()) * scales[i] * scales[j])
            .fold(allowance, f64::max);
        (0..n).for_each(|j| hessian[(j, j)] = hessian[(j, j)] - F64::point(least[j]));

        let has_active_rows = self.multipliers[1..].iter().any(|&y| y != 0.0);
        PENALTIES[..if has_active_rows { PENALTIES.len() } else { 1 }].iter().find_map(|penalty| {
            let mut matrix = hessian.clone();
            let mut bound = separable;
            for row in 1..self.multipliers.len() {
                bound = bound - self.augment(row, penalty * size, allowance, &scales, &mut matrix);
            }
            meter.spend((n * n * (n / 32 + 4)) as u64);
            (bound.lo() > target && matrix.is_semidefinite(&scales)).then_some(bound)
        })
    }

    /// Adds the penalty of a row to the matrix, and returns what it takes from the bound. With the float gradient `a` at
    /// the centre, `r = r(c) + a d + e d` for some `e` in `gradient - a`, and so
    ///
    /// `r^2 >= (a d)^2 / 2 - 2 r(c)^2 - 2 (e d)^2`, where `(e d)^2 <= (sum |e_j| w_j) (sum |e_j| d_j^2 / w_j)`.
    fn augment(
        &self,
        row: usize,
        weight: f64,
        allowance: f64,
        scales: &[f64],
        matrix: &mut Triangle<F64>,
    ) -> F64 {
        let zero = F64::point(0.0);
        let range = self.at_centre.form.rows[row].range;
        let y = self.multipliers[row].abs();
        let residual = self.at_centre.value(row) - self.limit(row);
        let slopes = || {
            let both = self.at_centre.gradient(row).iter().zip(self.on_box.gradient(row));
            both.filter(|((j, _), _)| scales[*j] > 0.0)
                .map(|(&(j, a), &(_, all))| (j, F64::point(a.mid()), (all - F64::point(a.mid())).abs()))
        };
        let norm: f64 = slopes().map(|(j, a, _)| (a.lo() * scales[j]).powi(2)).sum();
        let spread = slopes().fold(zero, |sum, (j, _, e)| sum + e * F64::point(scales[j]));
        let mut penalty =
            (weight / norm).min(allowance / (2.0 * self.multipliers.len() as f64 * residual.sqr().hi()));
        if !range.is_point() {
            let farthest = (self.on_box.value(row).intersect(&range) - self.limit(row)).mag();
            penalty =
                if y * farthest > IDLE * allowance { penalty.min((y / farthest).next_down()) } else { 0.0 };
        }
        if !(penalty > 0.0 && penalty.is_finite() && spread.is_bounded() && residual.is_bounded()) {
            return zero;
        }
        let p = F64::point(penalty);
        for (i, a, e) in slopes() {
            slopes()
                .take_while(|other| other.0 <= i)
                .for_each(|(j, b, _)| matrix[(i, j)] = matrix[(i, j)] + p * a * b);
            matrix[(i, i)] = matrix[(i, i)] - F64::point(4.0) * p * spread * e / F64::point(scales[i]);
        }
        F64::point(2.0) * p * residual.sqr()
    }
}

/// About the least `s` for which `g d + s d^2 / 2 >= -allowance` on all of `d`.
fn least_curvature(g: F64, d: F64, allowance: f64) -> f64 {
    let side = |slope: f64, reach: f64| match reach {
        _ if reach <= 0.0 => f64::MIN,
        _ if -slope * reach > 2.0 * allowance => (slope * slope / (2.0 * allowance)).max(f64::MIN_POSITIVE),
        f64::INFINITY => 0.0,
        _ => -2.0 * (allowance + slope * reach * (1.0 - 1e-9)) / (reach * reach),
    };
    const STEEPEST: f64 = 1e100;
    side(g.lo(), d.hi()).max(side(-g.hi(), -d.lo())).clamp(-STEEPEST, STEEPEST)
}

impl<I: IntervalDomain> Contractor<I> for Lagrangian {
    fn contract(&mut self, cell: &mut Cell<I>, cx: &mut Context<I>) -> Result<(), Empty> {
        if self.centre.is_empty() {
            return Ok(());
        }
        let t = self.centre.len();
        let offset = |(x, &c): (&I, &f64)| (outward(x) - F64::point(c)).hull(&F64::point(0.0));
        let d: Vec<_> = cell.variables().iter().zip(&self.centre).map(offset).collect();
        match self.bound(&d, outward(&cell[t]).hi(), cx) {
            Some(bound) => cell.narrow(t, &cell[t].between(bound.lo(), f64::INFINITY)),
            None => Ok(()),
        }
    }

    fn name(&self) -> &'static str {
        "lagrangian"
    }
}
