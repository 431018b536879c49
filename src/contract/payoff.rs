//! Learns from counted work whether a step is worth its cost.

use super::Context;
use super::pace::Clock;
use crate::domain::{IntervalDomain, Tools};

/// What is left of the record after one more trial.
const MEMORY: f64 = 0.95;
/// In the long run, trials of a step that never pays take one part of the work in this many.
const LONGEST_WAIT: f64 = 30.0;
/// A side counts as keeping at least this share, so that one collapsed side does not pass for a refutation.
const LEAST_SHARE: f64 = 1e-2;
/// The gain of a refutation: the whole search below the box.
pub(super) const REFUTED: f64 = 1.0;

/// The share of the search below a box that a contraction saved, by estimate.
///
/// The equations tie the `n` variables together, so a subtree is taken to grow more slowly than the volume:
///
/// `gain = 1 - (volume after / volume before)^(1 / sqrt(n))`.
pub(super) fn gain<I: IntervalDomain>(before: &[I], after: &[I]) -> f64 {
    gain_of_shares(after.iter().zip(before).map(|(new, old)| new.share_of(old)), before.len())
}

/// The same from the shares that some of the `n` sides kept.
pub(super) fn gain_of_shares(shares: impl Iterator<Item = f64>, n: usize) -> f64 {
    let volume: f64 = shares.map(|share| share.max(LEAST_SHARE)).product();
    if volume >= 1.0 { 0.0 } else { 1.0 - pxfm::f_pow(volume, (n as f64).sqrt().recip()) }
}

/// One run of a step.
#[derive(Clone, Copy, Debug)]
pub(super) struct Trial {
    pub gain: f64,
    pub work: u64,
}

/// What a step is judged by.
#[derive(Clone, Copy, Debug)]
pub(super) struct Terms {
    /// The nodes that a refutation is taken to save.
    pub worth: f64,
    /// The steps, this one among them, that share one allowance for trials.
    pub peers: usize,
}

/// The record of one step. A step that does not pay waits, the longer the further it falls short.
#[derive(Clone, Debug, Default)]
pub(super) struct Payoff {
    /// Sums that fade, so that they follow the search.
    gain: f64,
    work: f64,
    trials: f64,
    clock: Clock,
    /// The time on that clock at which it may run again.
    due: u64,
}

impl Payoff {
    /// The gain for a unit of work. A step is taken to be the best until it has been tried.
    pub fn rate(&self) -> f64 {
        if self.trials == 0.0 { f64::INFINITY } else { self.gain / self.work.max(1.0) }
    }

    #[inline]
    pub fn is_due<I: IntervalDomain>(&mut self, cx: &Context<I>) -> bool {
        cx.now(&mut self.clock) >= self.due
    }

    /// With `N` the work of a node, a unit of work on this step saves `rate * worth * N` units. So
    ///
    /// `shortfall = 1 / (rate * worth * N)` and `wait = (shortfall^2 - 1) N`,
    ///
    /// which is no wait for a step that pays. The first waits are kept short, since little is known yet.
    pub fn record<I: IntervalDomain>(&mut self, trial: Trial, terms: Terms, cx: &Context<I>) {
        self.gain = self.gain * MEMORY + trial.gain;
        self.work = self.work * MEMORY + trial.work as f64;
        self.trials += 1.0;
        let shortfall = 1.0 / (self.rate() * terms.worth * cx.node_work());
        let longest = trial.work as f64 * terms.peers as f64 * (self.trials * self.trials).min(LONGEST_WAIT);
        let wait = ((shortfall * shortfall - 1.0) * cx.node_work()).min(longest);
        self.due = cx.now(&mut self.clock).saturating_add(wait as u64);
    }
}
