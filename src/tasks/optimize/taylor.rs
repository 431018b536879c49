//! The lower bound for an objective whose terms cancel.

use super::lower_bounding::kept;
use super::{Epigraph, LowerBounding};
use crate::contract::{Context, TaylorModels};
use crate::domain::{Cell, Empty, IntervalDomain};
use crate::tape::System;
use crate::work::Backoff;

/// The work of a search before the first turn: some hundredths of a second.
const FIRST_TURN: u64 = 1 << 22;
/// While it keeps failing, it is tried once in `2^MAX_MISSES` turns.
const MAX_MISSES: u32 = 6;
/// A turn has paid if it leaves less than this share of the gap or of the box.
const WORTHWHILE: f64 = 0.7;

/// The [`TaylorModels`] of the epigraph, for as long as they gain. Their error falls faster with the width than that of
/// envelopes, and does not grow with terms that cancel, as those of a Gibbs energy do. A short search never gets to them.
#[derive(Clone, Debug)]
pub struct TaylorBound<I> {
    /// `None` where they do not apply.
    system: Option<System<I>>,
    /// They are built for the first turn.
    models: Option<TaylorModels<I>>,
    backoff: Backoff,
}

impl<I: IntervalDomain> TaylorBound<I> {
    /// The bound for a problem.
    pub fn new(problem: &Epigraph<I>) -> Self {
        let system = TaylorModels::applies(problem.system()).then(|| problem.system().clone());
        Self { system, models: None, backoff: Backoff::new(MAX_MISSES) }
    }
}

impl<I: IntervalDomain> LowerBounding<I> for TaylorBound<I> {
    fn bound(&mut self, cell: &mut Cell<I>, cx: &mut Context<I>) -> Result<(), Empty> {
        let Some(system) =
            self.system.as_ref().filter(|_| cx.work() >= FIRST_TURN && self.backoff.take_turn())
        else {
            return Ok(());
        };
        let before = cell.variables().to_vec();
        let result = cx.apply(self.models.get_or_insert_with(|| TaylorModels::new(system)), cell);
        self.backoff.record(result.is_err() || kept(&before, cell.variables()) < WORTHWHILE);
        result
    }
}
