//! The small boxes around the optimum, which a search for many digits leaves to the conditions for a minimum.
//!
//! Bounds in floats cannot part such boxes, and their number grows with each further digit.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::incumbent::Best;
use crate::domain::{IntervalDomain, Tools, outward};
use crate::tape::System;

/// More boxes than this are a continuum, or a very flat minimum, and the search goes on with the others.
const MAX_BOXES: usize = 2000;
/// A box is small once each side is at most this share of its scale.
const SMALL: f64 = 1e-3;
/// Its values are near the best one within this share of that, or of 1.
const NEAR: f64 = 1e-5;

/// The number of boxes that may still be set aside. All threads share it.
#[derive(Debug)]
pub(super) struct SetAside(AtomicUsize);

impl SetAside {
    pub fn new(is_wanted: bool) -> Self {
        Self(AtomicUsize::new(if is_wanted { MAX_BOXES } else { 0 }))
    }

    /// Whether this box of the epigraph is one. It is then counted.
    pub fn takes<I: IntervalDomain>(&self, x: &[I], best: &Best<I>, system: &System<I>) -> bool {
        if self.0.load(Relaxed) == 0 || best.is_unbounded() {
            return false;
        }
        let t = x.len() - 1;
        let upper = outward(best.value()).hi();
        let is_small = |variable: usize| {
            let (x, domain) = (&x[variable], &system.domains()[variable]);
            match domain.is_discrete {
                true => domain.only_value(x).is_some(),
                false => {
                    x.is_bounded() && x.size() <= SMALL * x.magnitude().max(1.0).min(domain.hull.outer.size())
                }
            }
        };
        outward(&x[t]).lo() >= upper - NEAR * upper.abs().max(1.0)
            && (0..t).all(|variable| x[variable].is_point() || is_small(variable))
            && self.0.fetch_update(Relaxed, Relaxed, |left| left.checked_sub(1)).is_ok()
    }

    /// From now on, no box is set aside.
    #[cfg(feature = "mpfr")]
    pub fn close(&self) {
        self.0.store(0, Relaxed);
    }
}
