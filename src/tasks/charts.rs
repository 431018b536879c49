//! When the charts at infinity and at poles are tried on a box. They cost far more than intervals, and mostly fail.

use crate::contract::Context;
use crate::domain::{Cell, Empty, IntervalDomain};
use crate::prove::{Asymptotics, is_bounded};
use crate::tape::System;
use crate::work::Backoff;

/// The tails get this much work, and then the work of the search divided by `TAILS_PART`.
const FIRST_FOR_TAILS: u64 = 1 << 18;
const TAILS_PART: u64 = 8;
/// The work for the projective charts of one box.
const FOR_ONE_BOX: u64 = 1 << 18;
/// An attempt that keeps failing is still made once in a million turns.
pub(super) const MAX_MISSES: u32 = 20;

#[derive(Debug)]
pub(super) struct Charts<I> {
    asymptotics: Asymptotics<I>,
    spent_on_tails: u64,
    projective: Backoff,
    branches: Backoff,
}

impl<I: IntervalDomain> Charts<I> {
    pub fn new(system: &System<I>) -> Self {
        Self {
            asymptotics: Asymptotics::new(system),
            spent_on_tails: 0,
            projective: Backoff::new(MAX_MISSES),
            branches: Backoff::new(MAX_MISSES),
        }
    }

    /// Cuts off the infinite ends that are refuted, within a share of the work.
    pub fn cut_tails(&mut self, cell: &mut Cell<I>, cx: &mut Context<I>) -> Result<(), Empty> {
        let before = cx.statistics.work;
        if !is_bounded(cell.variables()) && self.spent_on_tails <= FIRST_FOR_TAILS + before / TAILS_PART {
            let result = self.asymptotics.cut_tails(cell, cx);
            self.spent_on_tails += cx.statistics.work - before;
            result?;
        }
        Ok(())
    }

    /// For a box that is about to be split.
    pub fn on_the_way(&mut self, cell: &mut Cell<I>, cx: &mut Context<I>) -> Result<(), Empty> {
        self.cut_tails(cell, cx)?;
        // A box may lie along a pole, narrow across it and long beside it. It would be cut into countless small ones.
        let has_narrow_side = (0..cell.variables().len()).any(|variable| !cx.is_splittable(cell, variable));
        if has_narrow_side && self.branches.take_turn() {
            let result = self.asymptotics.take_branches(cell, cx);
            self.branches.record(result.is_err());
            result?;
        }
        Ok(())
    }

    /// For a box that would be given up.
    pub fn as_last_resort(&mut self, cell: &mut Cell<I>, cx: &mut Context<I>) -> Result<(), Empty> {
        self.asymptotics.cut_tails(cell, cx)?;
        if !is_bounded(cell.variables()) && self.projective.take_turn() {
            let result = self.asymptotics.close_in(cell, FOR_ONE_BOX, cx);
            self.projective.record(result.is_err());
            result?;
        }
        self.asymptotics.take_branches(cell, cx).inspect_err(|_| self.branches.record(true))
    }
}
