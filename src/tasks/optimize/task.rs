//! An optimisation as a task of the engine.

use super::Minimization;
use super::branch_and_bound::BranchAndBound;
use super::incumbent::Best;
use crate::contract::Context;
use crate::domain::IntervalDomain;
use crate::engine::{BoxedNodeOrder, BoxedWorker, Resolution, SolutionStore, Task};
use crate::prove::{Classifier, Kind, LabelledBox};

/// The default limit on unknown boxes in a search for one optimiser. Each keeps the gap open, and seldom comes alone.
const MAX_UNKNOWN: usize = 10_000;

impl<'a, I: IntervalDomain> Task<'a, I> for Minimization<'a, I> {
    fn worker(&self, resolution: &Resolution) -> BoxedWorker<'a, I> {
        Box::new(BranchAndBound::new(self, resolution))
    }

    fn order(&self) -> BoxedNodeOrder<'a, I> {
        (self.parts.order)(self.problem.system())
    }

    fn context(&self) -> Context<I> {
        (self.parts.context)(self.problem.system())
    }

    fn classifier(&self) -> Classifier<'a, I> {
        self.parts.build_classifier(self.problem.system())
    }

    fn note(&self, result: &LabelledBox<I>) {
        if result.kind() == Kind::Solution {
            self.incumbent.offer(Best(result.bounds().to_vec()));
        }
    }

    #[cfg(feature = "mpi")]
    fn news(&self) -> Vec<LabelledBox<I>> {
        Vec::from_iter(self.best().map(|best| LabelledBox::plain(Kind::Solution, best.0)))
    }

    /// Each best point takes the place of the last, so those do not count.
    fn counted(&self, store: &SolutionStore<I>) -> usize {
        store.results().len() - store.proven()
    }

    fn max_boxes(&self) -> usize {
        if self.goal.wants_all { usize::MAX } else { MAX_UNKNOWN }
    }
}
