//! Learns from counted work whether a step is worth its cost.

use super::Context;
use crate::domain::{IntervalDomain, Tools};

/// The share of the search below a box that a contraction saved, by estimate: 1 for a refutation.
///
/// The equations tie the variables together, so a subtree grows with the volume as if the box had few dimensions.
pub(super) fn gain<I: IntervalDomain>(before: &[I], after: &[I]) -> f64 {
    let volume: f64 = after.iter().zip(before).map(|(new, old)| new.share_of(old).max(1e-2)).product();
    let power = (crate::tune!("DIM", 4.0) / before.len() as f64).min(1.0);
    if volume >= 1.0 { 0.0 } else { 1.0 - pxfm::f_pow(volume, power) }
}

/// The record of one step. A step that does not pay is skipped, the more often the further it falls short.
#[derive(Clone, Debug, Default)]
pub(super) struct Payoff {
    /// Sums that fade, so that they follow the search.
    gain: f64,
    work: f64,
    trials: u32,
    skips: u32,
}

impl Payoff {
    /// Whether to run the step this time.
    pub fn is_due(&mut self) -> bool {
        self.skips.checked_sub(1).map(|left| self.skips = left).is_none()
    }

    /// `worth` is the number of nodes that a refutation is taken to save.
    pub fn record<I: IntervalDomain>(&mut self, gain: f64, work: u64, worth: f64, cx: &Context<I>) {
        let fade = crate::tune!("FADE", 0.95);
        (self.gain, self.work) = (self.gain * fade + gain, self.work * fade + work as f64);
        self.trials += 1;
        let shortfall = self.work / (self.gain * worth * cx.node_work());
        // A step that just paid is tried again at once, since the next box is much alike.
        let has_paid = gain * worth * cx.node_work() > work as f64 * crate::tune!("AGAIN", 2.0);
        let longest = f64::from(self.trials).min(crate::tune!("SKIP", 50.0));
        self.skips = if has_paid { 0 } else { (shortfall * shortfall - 0.5).min(longest) as u32 };
    }
}
