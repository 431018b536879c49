//! The charts at infinity as a global method.

use super::{Finding, GlobalMethod, SearchView};
use crate::contract::Context;
use crate::domain::IntervalDomain;
use crate::prove::{Asymptotics, is_bounded};

/// The charts get the work of the search divided by this, and about a millisecond more.
const SHARE: u64 = 16;
const LEAST_WORK: u64 = 1 << 17;

/// Bounds the variables that have no bounds, by showing in projective charts that no solution lies near infinity.
#[derive(Clone, Copy, Debug, Default)]
pub struct ChartsAtInfinity;

impl<I: IntervalDomain> GlobalMethod<I> for ChartsAtInfinity {
    fn run(&mut self, search: &SearchView<'_, I>, cx: &mut Context<I>) -> Finding<I> {
        let hull = &search.review.hull;
        if search.is_over() || is_bounded(hull) {
            return Finding::Nothing;
        }
        match Asymptotics::new(search.system).enclose(hull, search.work() / SHARE + LEAST_WORK, cx) {
            Some(bound) => Finding::Within(
                hull.iter().map(|x| if x.is_bounded() { x } else { &bound }).cloned().collect(),
            ),
            None => Finding::Nothing,
        }
    }

    fn name(&self) -> &'static str {
        "projective charts"
    }
}
