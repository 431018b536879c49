//! The order of a paving that may be stopped at any time.

use crate::domain::{IntervalDomain, Tools};
use crate::engine::{NodeOrder, OpenBox, ScaledBox};
use crate::methods::extent::extent;
use crate::tape::System;

/// No side counts for less than this share of its extent, so that a variable which is pinned down has no say.
const THINNEST: f64 = 1e-12;

/// Takes the box of the largest volume, which leaves most undecided. A paving is then
/// refined evenly, and is of use whenever it is stopped. It is the default for a region that has a time limit.
#[derive(Clone, Debug)]
pub struct LargestVolume<I> {
    system: System<I>,
    /// Each continuous variable that an answer shows, and the length of its extent.
    axes: Vec<(usize, f64)>,
}

impl<I: IntervalDomain> LargestVolume<I> {
    /// The order for the boxes of this system.
    pub fn new(system: &System<I>) -> Self {
        let extent = extent(system);
        let is_continuous = |&variable: &usize| !system.domains()[variable].is_discrete;
        let length = |x: &I| if x.is_empty() { 0.0 } else { x.size() };
        let axes = system.shown().into_iter().filter(is_continuous).map(|v| (v, length(&extent[v])));
        Self { system: system.clone(), axes: axes.filter(|&(_, length)| length > 0.0).collect() }
    }

    /// The volume of a box, as a share of the extent. Along an unbounded variable, a length counts less far from zero.
    pub(crate) fn volume(&self, x: &[I]) -> f64 {
        let share = |&(variable, length): &(usize, f64)| match length.is_finite() {
            true => x[variable].size() / length,
            false => ScaledBox::of(x, &self.system).shares().nth(variable).unwrap_or(1.0),
        };
        self.axes.iter().map(share).map(|share| share.clamp(THINNEST, 1.0)).product()
    }
}

impl<I: IntervalDomain> NodeOrder<I> for LargestVolume<I> {
    fn keep(&mut self, _: &[OpenBox<I>], _: Option<f64>) -> usize {
        0
    }

    fn priority(&self, open: &OpenBox<I>) -> f64 {
        -self.volume(open.bounds())
    }
}
