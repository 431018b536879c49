//! Bisection of the exponent.

use super::{Split, SplitStrategy};
use crate::contract::Context;
use crate::domain::{Cell, IntervalDomain, Tools};

/// Ends that differ in size by this factor would take forty halvings to come near each other.
const FAR_APART: f64 = 1e12;
/// Smaller domains are cut only below the standard tolerance, where a root may lie at any magnitude.
const TINY: f64 = 1e-9;

/// A bisector that cuts a domain of many orders of magnitude at the geometric mean of its ends, not in the middle.
/// The built-in bisectors are wrapped in it.
#[derive(Clone, Debug)]
pub struct ByMagnitude<S>(pub S);

impl<I: IntervalDomain, S: SplitStrategy<I>> SplitStrategy<I> for ByMagnitude<S> {
    fn split(&mut self, cell: &mut Cell<I>, cx: &mut Context<I>) -> Option<Split<I>> {
        let split = self.0.split(cell, cx)?;
        let better =
            geometric_cut(&cell[split.variable()]).and_then(|cut| Split::at(cell, split.variable(), cut));
        better.or(Some(split))
    }
}

/// `sqrt(near * far)`, on the side of the far end. Zero counts as 1 in a huge domain, and as `far^3` in a tiny one.
fn geometric_cut<I: IntervalDomain>(x: &I) -> Option<I::Bound> {
    let far = Some(x.magnitude()).filter(|far| far.is_finite() && !(TINY..FAR_APART).contains(far))?;
    let [lo, hi] = x.to_f64();
    let least = if far < TINY { (far * far * far).max(f64::MIN_POSITIVE) } else { 1.0 };
    let near = lo.max(-hi).max(least);
    (far > FAR_APART * near).then(|| x.number((near.sqrt() * far.sqrt()).copysign(lo / 2.0 + hi / 2.0)))
}
