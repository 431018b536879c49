//! The built-in search for better points: when to look, and from where.

use super::{LocalMinimum, PointProver, UpperBounding};
use crate::contract::Context;
use crate::domain::{IntervalDomain, outward};

/// The share of the work that probes get, and that descents which bring nothing get.
const SHARE: f64 = 0.08;
/// The same while no feasible point is known.
const SHARE_WITHOUT_POINT: f64 = 0.3;

/// Probes the guess as it is, and then descends from it or from a quasi-random point of the box. Each of the two keeps
/// to a fixed share of the work.
#[derive(Clone, Debug, Default)]
pub struct LocalSearch {
    work_on_probes: u64,
    work_on_failed_descents: u64,
    descents: u32,
}

impl LocalSearch {
    /// The search before its first turn.
    pub fn new() -> Self {
        Self::default()
    }

    fn probe_and_descend<I: IntervalDomain>(
        &mut self,
        x: &[I],
        guess: &[f64],
        must_probe: bool,
        prover: &mut PointProver<'_, I>,
        cx: &mut Context<I>,
    ) -> Option<LocalMinimum> {
        let share = if prover.upper().is_finite() { SHARE } else { SHARE_WITHOUT_POINT };
        let is_due = |spent: u64, cx: &Context<I>| spent as f64 <= share * cx.work() as f64;
        let mut has_gained = false;
        if must_probe || is_due(self.work_on_probes, cx) {
            let start = cx.work();
            has_gained = cx.book("probes", |cx| prover.prove_near(guess, cx));
            self.work_on_probes += cx.work() - start;
        }
        if !has_gained && !is_due(self.work_on_failed_descents, cx) {
            return None;
        }
        let start = cx.work();
        // The relaxation tends to point to the same few places, so every other start is anywhere in the box.
        self.descents += 1;
        let scattered = (!has_gained && self.descents.is_multiple_of(2)).then(|| scatter(x, self.descents));
        let guess = scattered.as_deref().unwrap_or(guess);
        let found = cx.book("local search", |cx| {
            prover.descend(guess, cx).filter(|minimum| prover.prove_near(minimum.point(), cx))
        });
        self.work_on_failed_descents += if found.is_some() { 0 } else { cx.work() - start };
        found
    }
}

impl<I: IntervalDomain> UpperBounding<I> for LocalSearch {
    fn search(
        &mut self,
        x: &[I],
        guess: &[f64],
        prover: &mut PointProver<'_, I>,
        cx: &mut Context<I>,
    ) -> Option<LocalMinimum> {
        self.probe_and_descend(x, guess, false, prover, cx)
    }

    fn last_search(
        &mut self,
        x: &[I],
        guess: &[f64],
        prover: &mut PointProver<'_, I>,
        cx: &mut Context<I>,
    ) -> Option<LocalMinimum> {
        self.probe_and_descend(x, guess, true, prover, cx)
    }
}

/// The `k`-th point of a Weyl sequence in a box. A wide side is taken on a logarithmic scale around its smallest point.
fn scatter<I: IntervalDomain>(x: &[I], k: u32) -> Vec<f64> {
    /// A side is wide if it is this many times as long as its smallest point is large.
    const WIDE: f64 = 50.0;
    /// The logarithmic scale spans this many powers of `e` each way.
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
