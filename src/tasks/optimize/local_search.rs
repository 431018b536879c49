//! The built-in search for better points: when to look, and from where.

use super::{LocalMinimum, PointProver, UpperBounding};
use crate::contract::Context;
use crate::domain::IntervalDomain;
use crate::local::scatter;

/// The share of the work that probes get, and that descents which bring nothing get.
const SHARE: f64 = 0.08;
/// The same while no feasible point is known.
const SHARE_WITHOUT_POINT: f64 = 0.3;
/// The number of variables from which a model is large.
const LARGE: usize = 100;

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
        // Doing nothing is feasible in many large models, and far cheaper to try than a descent.
        if self.descents == 0 && x.len() >= LARGE && !prover.upper().is_finite() && !has_gained {
            cx.book("probes", |cx| prover.prove_near(&vec![0.0; x.len()], cx));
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
