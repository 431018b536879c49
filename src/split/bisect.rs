//! The bisectors.

use super::{Split, SplitStrategy};
use crate::contract::Context;
use crate::domain::{Cell, IntervalDomain};
use crate::tape::{Impact, System};

/// The variables that may be split, from the one after the last split. Ties so go to each in turn.
fn candidates<I: IntervalDomain>(cell: &Cell<I>, cx: &Context<I>) -> impl Iterator<Item = usize> {
    let n = cell.variables().len();
    let first = cell.last_split().map_or(0, |last| last + 1);
    (first..n).chain(0..first.min(n)).filter(|&variable| cx.is_splittable(cell, variable))
}

fn first_greatest<K: PartialOrd>(
    variables: impl Iterator<Item = usize>,
    key: impl Fn(usize) -> K,
) -> Option<usize> {
    let mut best = None;
    for variable in variables {
        let key = key(variable);
        if best.as_ref().is_none_or(|(_, greatest)| key > *greatest) {
            best = Some((variable, key));
        }
    }
    best.map(|(variable, _)| variable)
}

/// Bisects each variable in turn.
#[derive(Clone, Copy, Debug, Default)]
pub struct RoundRobin;

impl<I: IntervalDomain> SplitStrategy<I> for RoundRobin {
    fn split(&mut self, cell: &mut Cell<I>, cx: &mut Context<I>) -> Option<Split<I>> {
        Split::bisect(cell, candidates(cell, cx).next()?)
    }
}

/// Bisects the widest domain.
#[derive(Clone, Copy, Debug, Default)]
pub struct LargestFirst;

impl<I: IntervalDomain> SplitStrategy<I> for LargestFirst {
    fn split(&mut self, cell: &mut Cell<I>, cx: &mut Context<I>) -> Option<Split<I>> {
        Split::bisect(cell, first_greatest(candidates(cell, cx), |variable| cell[variable].width())?)
    }
}

/// Bisects the variable of greatest smear-sum-relative (Trombettoni et al. 2011). With the Jacobian `J` on the box
/// and the widths `w`, each constraint `i` hands out one unit among its variables:
///
/// `smear_j = sum_i |J_ij| w_j / sum_k |J_ik| w_k`.
///
/// Unbounded domains go first, and the width breaks ties.
#[derive(Clone, Debug)]
pub struct Smear<I>(Impact<I>);

impl<I: IntervalDomain> Smear<I> {
    /// The bisector for the constraints of `system`.
    pub fn new(system: &System<I>) -> Self {
        Self(Impact::new(system))
    }

    pub(crate) fn by(impact: Impact<I>) -> Self {
        Self(impact)
    }
}

impl<I: IntervalDomain> SplitStrategy<I> for Smear<I> {
    fn split(&mut self, cell: &mut Cell<I>, cx: &mut Context<I>) -> Option<Split<I>> {
        candidates(cell, cx).next()?;
        cx.spend(self.0.cost());
        let impacts = self.0.measure(cell);
        let key = |v: usize| (if cell[v].is_bounded() { impacts[v] } else { f64::INFINITY }, cell[v].width());
        Split::bisect(cell, first_greatest(candidates(cell, cx), key)?)
    }
}
