//! What the threads of one optimisation share.

use std::sync::Arc;

use super::incumbent::{Best, Incumbent};
use super::set_aside::SetAside;
use super::{BoxedBranching, BoxedLowerBounding, BoxedUpperBounding, Epigraph, Goal};
use crate::domain::IntervalDomain;
use crate::tape::System;
use crate::tasks::Parts;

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
    pub(super) set_aside: Arc<SetAside>,
}

impl<'a, I: IntervalDomain> Minimization<'a, I> {
    /// `system` is an epigraph. If `is_refined`, the caller takes over the small boxes around the optimum.
    pub fn new(
        parts: Parts<'a, I>,
        own_parts: OptimizerParts<'a, I>,
        system: &System<I>,
        goal: Goal,
        is_refined: bool,
    ) -> Self {
        let mut problem = Epigraph::new(system, parts.required.is_some());
        problem.wants_all = goal.wants_all;
        let set_aside = Arc::new(SetAside::new(is_refined));
        Self { parts, own_parts, problem, goal, incumbent: Arc::new(Incumbent::new()), set_aside }
    }

    pub fn best(&self) -> Option<Best<I>> {
        self.incumbent.best()
    }
}
