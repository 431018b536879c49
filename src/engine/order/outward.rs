//! The order of the boxes on wide domains.

use std::cmp::Reverse;

use super::{NodeOrder, OpenBox};
use crate::domain::{IntervalDomain, SharedSort, Tools};
use crate::engine::remoteness;
use crate::split::Split;
use crate::tape::{Domain, System};

/// A bound beyond this was most likely written to mean "no bound".
const WIDE: f64 = 1e4;
/// A box twice as far out is as promising as one that has been cut this many more times.
const CUTS_PER_OCTAVE: f64 = 2.0;
/// The length of the shortest dive, in nodes.
const SHORTEST_DIVE: u64 = 256;
/// A later dive takes the nodes so far, divided by this. Each dive leaves open boxes behind, so they should be few.
const DIVES_PER_RUN: u64 = 16;

/// Outward from zero, and never stuck in one corner: a depth-first search in dives, each from the box that is nearest
/// to zero and least cut.
#[derive(Clone, Debug)]
pub struct Outward {
    /// The count of nodes at which this dive ends.
    end_of_dive: u64,
}

impl Default for Outward {
    fn default() -> Self {
        Self { end_of_dive: SHORTEST_DIVE }
    }
}

impl Outward {
    /// The order at the start of a search.
    pub fn new() -> Self {
        Self::default()
    }

    /// Whether the solver takes this order for a system: some continuous variable has a bound beyond 1e4, or none, and
    /// no projection is to be paved.
    pub fn suits<I: IntervalDomain>(system: &System<I>) -> bool {
        let is_wide = |domain: &Domain<I>| !domain.is_discrete && domain.hull.outer.magnitude() > WIDE;
        system.domains().iter().any(is_wide) && !system.is_projection()
    }
}

impl<I: IntervalDomain> NodeOrder<I> for Outward {
    fn sort_children(&mut self, children: &mut [OpenBox<I>], split: &Split<I>) {
        let distance = |child: &OpenBox<I>| remoteness(std::slice::from_ref(&child.cell[split.variable()]));
        children.order_by(|a, b| distance(b).total_cmp(&distance(a)));
    }

    fn rearrange(&mut self, stack: &mut [OpenBox<I>], nodes: u64) -> bool {
        if nodes < self.end_of_dive {
            return false;
        }
        self.end_of_dive = nodes + SHORTEST_DIVE.max(nodes / DIVES_PER_RUN);
        let depth = |open: &OpenBox<I>| {
            CUTS_PER_OCTAVE * pxfm::f_log2(1.0 + remoteness(open.bounds())) - pxfm::f_log2(open.share)
        };
        // Floats that are not negative are in the order of their bits.
        stack.sort_by_cached_key(|open| Reverse(depth(open).abs().to_bits()));
        true
    }
}
