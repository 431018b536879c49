//! What the engine asks of the question that it searches for.

use std::vec::Drain;

use super::{BoxedNodeOrder, OpenBox, Resolution, SolutionStore, Stack};
use crate::contract::Context;
use crate::domain::IntervalDomain;
use crate::prove::{Classifier, LabelledBox};
use crate::work::Statistics;

/// A question about one system: its roots, a paving, a projection, an optimum. All threads share it.
pub(crate) trait Task<'a, I: IntervalDomain>: Send + Sync {
    /// The worker of one thread.
    fn worker(&self, resolution: &Resolution) -> BoxedWorker<'a, I>;

    /// The order of one thread's boxes.
    fn order(&self) -> BoxedNodeOrder<'a, I>;

    /// A context for work beside the workers'.
    fn context(&self) -> Context<I>;

    /// What labels a box by all the constraints of the question.
    fn classifier(&self) -> Classifier<'a, I>;

    /// Sees each result before it is stored, and each of the [`news`](Self::news) of another process.
    fn note(&self, _result: &LabelledBox<I>) {}

    /// The results that every process of a distributed search should know of.
    #[cfg(feature = "mpi")]
    fn news(&self) -> Vec<LabelledBox<I>> {
        vec![]
    }

    /// The number of results that count toward the limit on boxes.
    fn counted(&self, store: &SolutionStore<I>) -> usize {
        store.results().len()
    }

    /// That limit, if none is set and memory allows it.
    fn max_boxes(&self) -> usize {
        usize::MAX
    }
}

/// What one thread does with the boxes that the engine hands it.
pub(crate) trait Worker<I: IntervalDomain>: Send {
    /// Takes one box off the search: it ends as results, or as children on the stack. If stopped, it is put back.
    fn step(&mut self, open: OpenBox<I>, stack: &mut Stack<'_, I>) -> Drain<'_, LabelledBox<I>>;

    /// Learns that the node order has [rearranged](super::NodeOrder::rearrange) the stack.
    fn note_rearrangement(&mut self) {}

    fn statistics(&self) -> &Statistics;
}

pub(crate) type BoxedWorker<'a, I> = Box<dyn Worker<I> + 'a>;
