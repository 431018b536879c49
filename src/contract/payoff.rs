//! Learns from counted work whether a step is worth its cost.

use super::Context;
use crate::domain::{IntervalDomain, Tools};

/// The share of the search below a box that a contraction saved, by estimate: 1 for a refutation.
///
/// The equations tie the variables together, so a subtree grows with the volume as if the box had few dimensions.
pub(super) fn gain<I: IntervalDomain>(before: &[I], after: &[I]) -> f64 {
    let volume: f64 = after.iter().zip(before).map(|(new, old)| new.share_of(old).max(1e-2)).product();
    let power = (crate::tune!("DIM", 1.25) / (before.len() as f64).sqrt()).min(1.0);
    if volume >= 1.0 { 0.0 } else { 1.0 - pxfm::f_pow(volume, power) }
}

/// The record of one step. A step that does not pay waits, the longer the further it falls short.
#[derive(Clone, Debug, Default)]
pub(super) struct Payoff {
    /// Sums that fade, so that they follow the search.
    gain: f64,
    work: f64,
    trials: u32,
    /// The count of work at which it is due again.
    due: u64,
}

impl Payoff {
    /// Whether to run the step this time.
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
        let (fade, work) = (crate::tune!("FADE", 0.95), work as f64);
        (self.gain, self.work, self.trials) =
            (self.gain * fade + gain, self.work * fade + work, self.trials.saturating_add(1));
        let price = worth * cx.node_work();
        // A step that just paid well is tried again at once, since the next box is much alike.
        let shortfall =
            (self.work / (self.gain * price)).min(crate::tune!("AGAIN", 2.0) * work / (gain * price));
        let trial = work * peers as f64;
        let longest = trial * f64::from(self.trials).powi(2).min(crate::tune!("SKIP", 30.0));
        let wait = ((shortfall * shortfall - 1.0) * cx.node_work()).min(longest);
        self.due = cx.statistics.work.saturating_add(wait as u64);
    }
}
