//! An optimisation as a task of the engine.

use std::sync::Arc;

use super::branch_and_bound::BranchAndBound;
use super::incumbent::{Best, Incumbent};
use super::{BoxedBranching, BoxedLowerBounding, BoxedUpperBounding, Epigraph, Goal};
use crate::contract::Context;
use crate::domain::IntervalDomain;
use crate::engine::{BoxedNodeOrder, BoxedWorker, Resolution, SolutionStore, Task};
use crate::prove::{Classifier, Kind, LabelledBox};
use crate::tape::System;
use crate::tasks::Parts;

/// The default limit on unknown boxes in a search for one optimiser. Each keeps the gap open, and seldom comes alone.
const MAX_UNKNOWN: usize = 10_000;

/// Builds a part, once for each thread. `None` stands for the built-in one.
type Choice<'a, I, T> = Option<Arc<dyn Fn(&Epigraph<I>) -> T + Send + Sync + 'a>>;

/// The parts that only an optimisation has.
#[derive(Clone)]
pub(crate) struct OptimizerParts<'a, I> {
    pub lower_bounding: Choice<'a, I, BoxedLowerBounding<'a, I>>,
    pub upper_bounding: Choice<'a, I, BoxedUpperBounding<'a, I>>,
    pub branching: Choice<'a, I, BoxedBranching<'a, I>>,
    /// Whether a splitting strategy was chosen, which then comes before the branching.
    pub has_splitter: bool,
}

impl<I> Default for OptimizerParts<'_, I> {
    fn default() -> Self {
        Self { lower_bounding: None, upper_bounding: None, branching: None, has_splitter: false }
    }
}

/// Each best point is also a result of the kind `Solution`, so checkpoints and MPI carry it.
#[derive(Clone)]
pub(crate) struct Minimization<'a, I: IntervalDomain> {
    pub(super) parts: Parts<'a, I>,
    pub(super) own_parts: OptimizerParts<'a, I>,
    pub(super) problem: Epigraph<I>,
    pub goal: Goal,
    pub(super) incumbent: Arc<Incumbent<I>>,
}

impl<'a, I: IntervalDomain> Minimization<'a, I> {
    /// `system` is an epigraph.
    pub fn new(
        parts: Parts<'a, I>,
        own_parts: OptimizerParts<'a, I>,
        system: &System<I>,
        goal: Goal,
    ) -> Self {
        let problem = Epigraph::new(system, parts.required.is_some());
        Self { parts, own_parts, problem, goal, incumbent: Arc::new(Incumbent::new()) }
    }

    pub fn best(&self) -> Option<Best<I>> {
        self.incumbent.best()
    }
}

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
