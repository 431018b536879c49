//! Learns from counted work whether a step is worth its cost.

use super::Context;
use crate::domain::{IntervalDomain, Tools};

/// What is left of the record after one more trial.
const MEMORY: f64 = 0.95;
/// In the long run, trials of a step that never pays take one part of the work in this many.
const LONGEST_WAIT: f64 = 30.0;

/// The share of the search below a box that a contraction saved, by estimate: 1 for a refutation.
///
/// The equations tie the variables together, so a subtree grows more slowly than the volume: it is taken to grow
/// as its `sqrt(n)`-th root.
pub(super) fn gain<I: IntervalDomain>(before: &[I], after: &[I]) -> f64 {
    let volume: f64 = after.iter().zip(before).map(|(new, old)| new.share_of(old).max(1e-2)).product();
    if volume >= 1.0 { 0.0 } else { 1.0 - pxfm::f_pow(volume, (before.len() as f64).sqrt().recip()) }
}

/// The record of one step. A step that does not pay waits, the longer the further it falls short.
#[derive(Clone, Debug, Default)]
pub(super) struct Payoff {
    /// Sums that fade, so that they follow the search.
    gain: f64,
    work: f64,
    trials: f64,
    /// The count of work at which it is due again.
    due: u64,
}

impl Payoff {
    /// The gain for a unit of work.
    pub fn rate(&self) -> f64 {
        self.gain / self.work.max(1.0)
    }

    pub fn is_due<I: IntervalDomain>(&self, cx: &Context<I>) -> bool {
        cx.statistics.work >= self.due
    }

    /// `worth` is the number of nodes that a refutation is taken to save. `peers` steps like this one share the
    /// allowance for trials.
    pub fn record<I: IntervalDomain>(
        &mut self,
        gain: f64,
        work: u64,
        worth: f64,
        peers: usize,
        cx: &Context<I>,
    ) {
        (self.gain, self.work) = (self.gain * MEMORY + gain, self.work * MEMORY + work as f64);
        self.trials += 1.0;
        let shortfall = 1.0 / (self.rate() * worth * cx.node_work());
        let longest = work as f64 * peers as f64 * (self.trials * self.trials).min(LONGEST_WAIT);
        let wait = ((shortfall * shortfall - 1.0) * cx.node_work()).min(longest);
        self.due = cx.statistics.work.saturating_add(wait as u64);
    }
}
