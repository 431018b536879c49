//! What a search is after, and the share of its work that this gives to a method that refutes.

use super::Need;
use super::eliminator::SIDELINE;

/// The least work of a turn where one solution is enough: some milliseconds.
const LEAST: u64 = 1 << 18;
/// The least work of the last turn of a decision: a sixth of a second.
const LEAST_AT_THE_END: u64 = 1 << 24;
/// The same in a search for all solutions.
const FOR_LEFTOVERS: u64 = 1 << 22;
/// A method's share of a search for all solutions that has unknown boxes, and of one that is unbounded, as divisors.
const WITH_UNKNOWN_BOXES: u64 = 16;
const IF_UNBOUNDED: u64 = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Wanted {
    AllSolutions,
    /// The search stops at the first proven box, and its boxes cover the other solutions.
    OneSolution,
    /// Whether there is a solution.
    Decision,
}

impl Wanted {
    /// The work for one turn of one method, in a search that has done this `work` and has no solution yet.
    pub(super) fn allowance(self, need: Need, work: u64) -> u64 {
        match (self, need) {
            (Self::AllSolutions, Need::None) => work / SIDELINE,
            (Self::AllSolutions, Need::Unbounded) => work / IF_UNBOUNDED,
            (Self::AllSolutions, Need::Leftovers) => work / WITH_UNKNOWN_BOXES + FOR_LEFTOVERS,
            (Self::AllSolutions, _) => work / WITH_UNKNOWN_BOXES,
            (_, Need::Leftovers) => work.max(LEAST_AT_THE_END),
            _ => (work / 2).max(LEAST),
        }
    }
}
