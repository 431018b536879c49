//! What a thread does with the boxes that the search hands it.

use std::vec::Drain;

use super::open::Open;
use crate::contract::Statistics;
use crate::prove::Verdict;

pub(super) trait Worker<I>: Send {
    /// Takes one box off the search: it ends as verdicts, or as children on the stack. If stopped, it is put back.
    fn step(&mut self, open: Open<I>, stack: &mut Vec<Open<I>>) -> Drain<'_, Verdict<I>>;

    fn statistics(&self) -> &Statistics;
}

pub(super) type BoxedWorker<'a, I> = Box<dyn Worker<I> + 'a>;
