//! When to look for a better point, and from where.

use std::sync::Arc;

use super::incumbent::{Best, Incumbent};
use super::ray::prove_unbounded;
use crate::contract::bound::Stationary;
use crate::contract::{BoxedContractor, Context};
use crate::domain::{IntervalDomain, outward};
use crate::local::Start;
use crate::prove::FeasibilityProver;
use crate::tape::System;
use crate::tape::factorable::{Derivatives, Factorable};

/// Each way to search gets this share of the work, and more while no point is known.
const SHARE: f64 = 0.08;
const SHARE_WITHOUT_POINT: f64 = 0.3;
/// A gain of less than this share of the gap is not worth a proof.
const LEAST_GAIN: f64 = 1e-3;

/// The work that has gone into one way to search, and brought nothing.
#[derive(Clone, Copy, Debug, Default)]
struct Effort(u64);

pub struct Hunter<'a, I: IntervalDomain> {
    system: System<I>,
    incumbent: Arc<Incumbent<I>>,
    finder: FeasibilityProver<'a, I>,
    /// For rays. A constraint that is a contractor leaves none.
    derivatives: Option<Derivatives>,
    probes: Effort,
    descents: Effort,
    starts: u32,
    gap: f64,
    /// The boxes that it has proven, for the caller to take.
    pub finds: Vec<Best<I>>,
}

impl<'a, I: IntervalDomain> Hunter<'a, I> {
    pub fn new(
        system: &System<I>,
        form: &Arc<Factorable>,
        incumbent: Arc<Incumbent<I>>,
        required: Option<BoxedContractor<'a, I>>,
        gap: f64,
    ) -> Self {
        Self {
            system: system.clone(),
            incumbent,
            derivatives: required.is_none().then(|| Derivatives::new(Arc::clone(form))),
            finder: FeasibilityProver::new(system, Arc::clone(form), required),
            probes: Effort::default(),
            descents: Effort::default(),
            starts: 0,
            gap,
            finds: vec![],
        }
    }

    /// Tries a guess as it is, and then a descent from it, as far as each is within its share of the work. A guess that
    /// `is_promising` is always tried. Returns where a descent ended, if that is the best point now.
    pub fn hunt(
        &mut self,
        guess: &[f64],
        x: &[I],
        upper: f64,
        is_promising: bool,
        cx: &mut Context<I>,
    ) -> Option<Stationary> {
        // At a higher precision, the search itself must get past the last digits of a float.
        if I::bits(self.system.precision()) > f64::MANTISSA_DIGITS
            && let Some(found) = cx.book("probes", |cx| self.finder.prove_within(x, cx))
        {
            self.offer(Best(found));
        }
        let share = if upper.is_finite() { SHARE } else { SHARE_WITHOUT_POINT };
        let is_due = |effort: Effort, cx: &Context<I>| effort.0 as f64 <= share * cx.statistics.work as f64;
        let mut limit = self.below(upper);
        let mut has_gained = false;
        if is_promising || is_due(self.probes, cx) {
            let start = cx.statistics.work;
            let value = cx.book("probes", |cx| self.prove_near(guess, limit, cx));
            has_gained = value.is_some();
            limit = value.map_or(limit, |value| self.below(value));
            self.probes.0 += cx.statistics.work - start;
        }
        (has_gained || is_due(self.descents, cx)).then_some(())?;
        let start = cx.statistics.work;
        // The relaxation tends to point to the same few places, so every other start is anywhere in the box.
        self.starts += 1;
        let scattered = (!has_gained && self.starts.is_multiple_of(2)).then(|| scatter(x, self.starts));
        let guess = scattered.as_deref().unwrap_or(guess);
        let found = cx.book("local search", |cx| {
            let stationary = self.finder.descend(guess, Start::COLD, cx)?;
            self.prove_near(&stationary.point, limit, cx).map(|_| stationary)
        });
        self.descents.0 += if found.is_some() { 0 } else { cx.statistics.work - start };
        found
    }

    /// The multipliers at a best point that came from elsewhere.
    pub fn polish(&mut self, best: &Best<I>, cx: &mut Context<I>) -> Option<Stationary> {
        let guess: Vec<_> = best.0[..best.0.len() - 1].iter().map(|x| outward(x).mid()).collect();
        cx.book("local search", |cx| {
            let stationary = self.finder.descend(&guess, Start::WARM, cx)?;
            self.prove_near(&stationary.point, self.below(outward(best.value()).hi()), cx);
            Some(stationary)
        })
    }

    fn below(&self, upper: f64) -> f64 {
        if upper.is_finite() { upper - LEAST_GAIN * self.gap * upper.abs().max(1.0) } else { upper }
    }

    /// Returns the value of the point that it proves, if that is the best now.
    fn prove_near(&mut self, guess: &[f64], limit: f64, cx: &mut Context<I>) -> Option<f64> {
        let found = self.finder.prove_near(guess, limit, cx)?;
        self.offer(Best(found))
    }

    fn offer(&mut self, best: Best<I>) -> Option<f64> {
        let value = outward(best.value()).hi();
        let ray = self
            .derivatives
            .as_mut()
            .and_then(|derivatives| prove_unbounded(&self.system, derivatives, &best));
        let best = ray.unwrap_or(best);
        self.incumbent.offer(best.clone()).then(|| self.finds.push(best))?;
        Some(value)
    }
}

/// The `k`-th point of a Weyl sequence in a box. A wide side is taken on a logarithmic scale around its smallest point.
fn scatter<I: IntervalDomain>(x: &[I], k: u32) -> Vec<f64> {
    const WIDE: f64 = 50.0;
    const ORDERS: f64 = 5.0;
    let side = |(j, x): (usize, &I)| {
        let x = outward(x);
        let share = (f64::from(k) * (j as f64 + std::f64::consts::E).sqrt()).fract();
        let nearest = x.lo().max(0.0).min(x.hi());
        if x.width() <= WIDE * (1.0 + nearest.abs()) {
            return x.lo() + share * x.width();
        }
        let step = (1.0 + nearest.abs()) * pxfm::f_sinh(ORDERS * (2.0 * share - 1.0)) / ORDERS;
        [nearest + step, nearest - step].into_iter().find(|value| x.contains(value)).unwrap_or(nearest)
    };
    x.iter().enumerate().map(side).collect()
}
