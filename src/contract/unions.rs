//! Propagation on unions, as a step of a schedule.

use super::payoff::gain;
use super::{CALL_COST, Context, Contractor, Propagation};
use crate::domain::{Cell, Empty, IntervalDomain, LongUnion};
use crate::project::Tac;
use crate::tape::System;
use crate::work::Backoff;

/// Where it never pays, it runs once in a thousand calls.
const MAX_MISSES: u32 = 10;
/// A call that gains less than this is a miss.
const LEAST_GAIN: f64 = 0.05;
/// The pieces that a union may have at first, at the least.
const LEAST_CAPACITY: usize = 32;
/// The capacity is raised up to this.
const MOST_CAPACITY: usize = 4096;
/// The work that a call may always take.
const LEAST_BUDGET: u64 = 1 << 18;
/// A call may also take the work of the search so far, divided by this.
const PART: u64 = 16;

/// [Propagation on unions](Propagation::unions) that costs next to nothing where it does not pay.
///
/// It combines the gaps of many variables without branching, which bisection cannot. It begins with the constraints
/// that may hide a gap, and after `k` calls in a row that narrowed little, it skips `2^k - 1`. Its capacity starts at
/// twice the most variables of a constraint, so that a sum of two-valued terms of one size is exact. A miss with a
/// full union doubles that, if it left most of its budget.
#[derive(Clone, Debug)]
pub struct UnionFilter<I: IntervalDomain> {
    propagation: Propagation<I, Tac<I, LongUnion<I>>>,
    capacity: usize,
    backoff: Backoff,
    before: Vec<I>,
}

impl<I: IntervalDomain> UnionFilter<I> {
    /// The filter for the constraints of `system`.
    pub fn new(system: &System<I>) -> Self {
        let longest = system.constraints().map(|constraint| constraint.variables().len()).max().unwrap_or(0);
        let capacity = (2 * longest).clamp(LEAST_CAPACITY, MOST_CAPACITY);
        let mut propagation = Propagation::unions(system, capacity);
        propagation.is_lazy = true;
        Self { propagation, capacity, backoff: Backoff::new(MAX_MISSES), before: vec![] }
    }
}

impl<I: IntervalDomain> Contractor<I> for UnionFilter<I> {
    fn contract(&mut self, cell: &mut Cell<I>, cx: &mut Context<I>) -> Result<(), Empty> {
        cx.spend(CALL_COST);
        if !self.backoff.take_turn() {
            return Ok(());
        }
        cell.variables().clone_into(&mut self.before);
        self.propagation.projector.most_pieces = 0;
        let start = cx.statistics.work;
        let budget = LEAST_BUDGET + start / PART;
        let allowance = cx.begin_allowance(budget);
        let result = self.propagation.contract(cell, cx);
        cx.end_allowance(allowance);
        let is_hit = result.is_err() || gain(&self.before, cell.variables()) >= LEAST_GAIN;
        self.backoff.record(is_hit);
        // A union that overflows keeps seven eighths of its capacity.
        let was_full = 8 * self.propagation.projector.most_pieces >= 7 * self.capacity;
        // Twice the pieces are four times the pairs.
        let can_afford = 8 * (cx.statistics.work - start) <= budget;
        if !is_hit && was_full && can_afford && self.capacity < MOST_CAPACITY {
            self.capacity *= 2;
            self.propagation.projector = Tac::with_union(LongUnion::with_capacity(self.capacity));
        }
        result
    }

    fn name(&self) -> &'static str {
        "unions"
    }
}
