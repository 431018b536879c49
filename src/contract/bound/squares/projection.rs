//! Variable projection with proofs: encloses the coefficients, and bounds the norm of the residuals.
//!
//! Both rest on Cauchy and Schwarz, `|v . r| <= |v| |r|`, which holds for any `v`. Floats choose the vectors:
//!
//! - `u` is the residual after a step of Gauss and Newton within the box. Then `|r| >= min (u . r) / |u| = beta`, and the
//!   terms of first order in `u . r` vanish, or are least at that step.
//! - `v_k` is a row of the pseudo-inverse, so that `v_k . r` is about `a_k` less its best value. Where `|r| <= level`, the
//!   part of `r` across `u` is at most `sqrt(level^2 - beta^2)`. That gives an interval linear system for `a`.

use super::combination::{Combination, Norm};
use super::design::{Design, Vector};
use crate::contract::taylor_model::rows::Column;
use crate::domain::lanes::{Floats, Isa, Portable, TINY, splat};
use crate::domain::{Empty, F64, IntervalDomain, Tools};

/// The bound and the enclosure improve each other, for at most this many rounds.
const MAX_ROUNDS: usize = 6;
/// A round is followed by another if some coefficient keeps less than this share of its width.
const PROGRESS: f64 = 0.7;

/// The models of the columns on one box of `n` variables `d`, and the greatest norm that is still wanted.
pub(super) struct Projection<'a> {
    pub norm: &'a Norm,
    pub columns: &'a [Column],
    pub n: usize,
    pub level: f64,
}

/// What a projection has found.
pub(super) struct Projected {
    /// A proven bound below the norm.
    pub least: f64,
    /// The part of `[-1, 1]^n` that is left.
    pub d: Vec<F64>,
    /// About the best coefficients, and then the best `d`.
    pub guess: Vec<f64>,
    /// For each row: from 0 for a wild one, to 1 if its error is small beside a typical residual.
    pub trust: Vector,
}

impl Projection<'_> {
    /// Narrows the coefficients `a` to those that can give a norm within the level.
    pub fn run(&self, a: &mut [F64]) -> Result<Projected, Empty> {
        let trust = self.trust(&self.sizes(a));
        let design = self.design(&trust);
        let centre = design.best_coefficients(a);
        let whole = vec![F64::new(-1.0, 1.0); self.n];
        let mut projected = Projected { least: 0.0, d: whole, guess: vec![], trust };
        if !centre.iter().all(|a| a.is_finite()) {
            return Ok(projected);
        }
        let step = design.step(&centre, a, &projected.d, 0.0);
        let starts = centre.iter().chain(std::iter::repeat(&0.0));
        projected.guess = starts.zip(&step.change).map(|(start, change)| start + change).collect();

        let combine = |v: &[Floats]| Combination::new(v, self.columns, &centre, self.n, self.norm);
        let u = design.weighted(&step.residuals);
        let along = combine(&u);
        let mut offsets: Vec<_> = a.iter().zip(&centre).map(|(&a, &centre)| a - F64::point(centre)).collect();
        projected.least = self.least_norm(&along, &offsets)?;
        if !self.level.is_finite() {
            return Ok(projected);
        }
        let duals = design.dual_basis().unwrap_or_default();
        let across: Vec<_> = duals.iter().map(|v| combine(v)).collect();
        let cosines: Vec<_> = duals.iter().map(|v| self.norm.dual_product(&u, v) / along.length).collect();
        for _ in 0..MAX_ROUNDS {
            let before = offsets.clone();
            let right_side = |(v, &cosine): (&Combination, &F64)| {
                self.values_of(v, cosine, projected.least) - v.at_centre.range(None)
            };
            let right_sides: Vec<_> = across.iter().zip(&cosines).map(right_side).collect();
            solve(&across, &right_sides, &mut offsets)?;
            projected.least = projected.least.max(self.least_norm(&along, &offsets)?);
            if offsets.iter().zip(&before).all(|(new, old)| new.share_of(old) > PROGRESS) {
                break;
            }
        }
        for ((a, &offset), &centre) in a.iter_mut().zip(&offsets).zip(&centre) {
            narrow(a, offset + F64::point(centre))?;
        }
        self.narrow_box(&along, &offsets, &mut projected.d)?;
        Ok(projected)
    }

    fn design(&self, trust: &[Floats]) -> Design<'_> {
        let weights = trust.iter().zip(&self.norm.weights).map(|(&trust, &weight)| trust * weight).collect();
        Design { columns: self.columns, weights }
    }

    /// About how large each coefficient can be.
    fn sizes(&self, a: &[F64]) -> Vec<f64> {
        if a.iter().all(F64::is_bounded) {
            return a.iter().map(F64::mag).collect();
        }
        let best = self.design(&self.trust(&vec![0.0; a.len()])).best_coefficients(a);
        best.into_iter().map(f64::abs).collect()
    }

    /// `s / (s + error)`, where `s` is a typical residual at the level. It is zero in each wild lane.
    fn trust(&self, sizes: &[f64]) -> Vector {
        let typical = (self.level / (self.norm.rows as f64).sqrt()).clamp(TINY, TINY.recip());
        let trust = |(block, &weight): (usize, &Floats)| {
            let errors = self.columns.iter().zip([1.0].iter().chain(sizes));
            let error = errors.fold(splat(0.0), |sum, (column, &size)| sum + column.errors[block] * size);
            let trust = splat(typical) / (error * Portable.sqrt(weight) + typical);
            Portable.if_less(error, splat(f64::INFINITY), trust, splat(0.0))
        };
        self.norm.weights.iter().enumerate().map(trust).collect()
    }

    /// `beta`, or zero.
    fn least_norm(&self, along: &Combination, offsets: &[F64]) -> Result<f64, Empty> {
        let product = along.at_centre.range(None) + along.linear_part(offsets, |_| true);
        let is_positive = !product.is_empty() && product.lo() > 0.0 && along.length.lo() > 0.0;
        let least = if is_positive { (product / along.length).lo() } else { 0.0 };
        if least > self.level { Err(Empty) } else { Ok(least) }
    }

    /// The values of `v . r`, where `cosine` is the length of `v` along `u`, and `r` has at least `least` along `u`.
    fn values_of(&self, v: &Combination, cosine: F64, least: f64) -> F64 {
        let level = F64::point(self.level);
        let plain = (v.length * level).symmetric();
        if least == 0.0 {
            return plain;
        }
        let rest = ((level - F64::point(least)) * (level + F64::point(least))).sqrt();
        plain.intersect(&(cosine * F64::new(least, self.level) + (v.length * rest).symmetric()))
    }

    /// Solves `u . r <= |u| level` for each `d_k` in its linear term.
    fn narrow_box(&self, along: &Combination, offsets: &[F64], d: &mut [F64]) -> Result<(), Empty> {
        let room = (along.length * F64::point(self.level)).and_below() - along.linear_part(offsets, |_| true);
        for (k, d) in d.iter_mut().enumerate() {
            let [slope, curvature] = along.at_centre.parabola(k);
            if !slope.has_zero() {
                narrow(d, (room - along.at_centre.range(Some(k)) - curvature * F64::new(0.0, 1.0)) / slope)?;
            }
        }
        Ok(())
    }
}

fn narrow(x: &mut F64, to: F64) -> Result<(), Empty> {
    *x = x.intersect(&to);
    if x.is_empty() { Err(Empty) } else { Ok(()) }
}

/// Narrows `x` to the solutions of `rows[k].slopes . x in right_sides[k]`. Elimination needs no bounds on its unknowns.
/// Those are all, or else the unbounded ones; a sweep of Gauss and Seidel follows.
fn solve(rows: &[Combination], right_sides: &[F64], x: &mut [F64]) -> Result<(), Empty> {
    let all: Vec<_> = (0..rows.len()).collect();
    if !eliminate(rows, right_sides, &all, x)? {
        let unbounded: Vec<_> = all.iter().copied().filter(|&k| !x[k].is_bounded()).collect();
        eliminate(rows, right_sides, &unbounded, x)?;
    }
    all.into_iter().try_for_each(|k| eliminate(rows, right_sides, &[k], x).map(drop))
}

/// Gaussian elimination in intervals, for some unknowns in their own rows. Returns false if a pivot may be zero.
fn eliminate(
    rows: &[Combination],
    right_sides: &[F64],
    unknowns: &[usize],
    x: &mut [F64],
) -> Result<bool, Empty> {
    let n = unknowns.len();
    let augmented = |&k: &usize| {
        let known = rows[k].linear_part(x, |j| !unknowns.contains(&j));
        unknowns.iter().map(|&j| rows[k].slopes[j]).chain([right_sides[k] - known]).collect()
    };
    let mut matrix: Vec<Vec<F64>> = unknowns.iter().map(augmented).collect();
    for k in 0..n {
        let (upper, lower) = matrix.split_at_mut(k + 1);
        let pivot = &upper[k];
        if pivot[k].has_zero() {
            return Ok(false);
        }
        for row in lower {
            let factor = row[k] / pivot[k];
            (k + 1..=n).for_each(|j| row[j] = row[j] - factor * pivot[j]);
        }
    }
    for (k, row) in matrix.iter().enumerate().rev() {
        let rest = (k + 1..n).fold(row[n], |rest, j| rest - row[j] * x[unknowns[j]]);
        narrow(&mut x[unknowns[k]], rest / row[k])?;
    }
    Ok(true)
}
