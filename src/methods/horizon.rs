//! When a search of an unbounded domain gives up its far boxes.

use crate::domain::IntervalDomain;
use crate::engine::{Engine, remoteness};
use crate::prove::Kind;

/// The work on far boxes alone, without a new root, after which they are given up: about a second.
const PATIENCE: u64 = 1 << 26;
/// A box is far if it lies beyond this, and beyond `PER_ROOT` times the largest root.
const LEAST: f64 = 1e3;
const PER_ROOT: f64 = 100.0;

#[derive(Debug, Default)]
pub(super) struct Horizon {
    /// The number of roots on record at the last review.
    roots: usize,
    /// The work of the search when a root was last new, or an open box was last near.
    last_news: u64,
}

impl Horizon {
    /// Sets the engine's horizon if only far boxes are left, and they have long brought no root.
    pub fn review<I: IntervalDomain>(&mut self, engine: &mut Engine<'_, I>) {
        if engine.resolution.is_fixed || engine.system.freedom() > 0 || engine.horizon.is_some() {
            return;
        }
        let store = engine.store();
        let roots = store.results().iter().filter(|result| result.kind() != Kind::Unknown);
        let distances: Vec<_> = roots.map(|root| remoteness(root.bounds())).collect();
        drop(store);
        let horizon = distances.iter().map(|distance| PER_ROOT * distance).fold(LEAST, f64::max);
        let are_all_far = engine.all_open().all(|open| engine.lies_beyond(horizon, open.bounds()));
        if !are_all_far || distances.len() > self.roots {
            self.roots = distances.len();
            self.last_news = engine.work();
        } else if engine.work() - self.last_news >= PATIENCE {
            engine.horizon = Some(horizon);
        }
    }
}
