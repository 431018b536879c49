//! The parts that survived earlier subdivisions. A box inside one of those goes on from there.

use std::collections::VecDeque;
use std::sync::Arc;

use super::plan::BlockPlan;
use crate::domain::{Cell, IntervalDomain};

/// The most parts that a box hands down, and the most boxes that do.
const MAX_PARTS: usize = 512;
const MAX_BOXES: usize = 64;

pub(super) struct Ancestors<I> {
    plan: Arc<BlockPlan<I>>,
    /// Each box with its survivors, the oldest first.
    boxes: Vec<(Vec<I>, Vec<Cell<I>>)>,
}

impl<I: IntervalDomain> Ancestors<I> {
    pub fn new(plan: &Arc<BlockPlan<I>>) -> Self {
        Self { plan: Arc::clone(plan), boxes: vec![] }
    }

    /// Parts in which the block holds wherever it does in `x`: those of the last box around `x`, or else `x` itself.
    pub fn inheritance(&self, x: &[I]) -> VecDeque<Cell<I>> {
        let Some((_, survivors)) = self.boxes.iter().rfind(|(bounds, _)| self.plan.lies_in(x, bounds)) else {
            return [Cell::new(x.to_vec())].into();
        };
        let mut parts = VecDeque::new();
        for mut part in survivors.iter().cloned() {
            if self.plan.parameters.iter().all(|&variable| part.narrow(variable, &x[variable]).is_ok()) {
                parts.push_back(part);
            }
        }
        parts
    }

    /// To make room it forgets the oldest box that does not hold `x`, since a search comes back to those that do.
    pub fn bequeath(&mut self, x: &[I], survivors: Vec<Cell<I>>) {
        if survivors.len() > MAX_PARTS {
            return;
        }
        if self.boxes.len() == MAX_BOXES {
            let elsewhere = self.boxes.iter().position(|(bounds, _)| !self.plan.lies_in(x, bounds));
            self.boxes.remove(elsewhere.unwrap_or(0));
        }
        self.boxes.push((x.to_vec(), survivors));
    }
}
