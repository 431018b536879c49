//! The problem that the optimiser's parts are built for.

use std::fmt;
use std::sync::Arc;

use crate::domain::IntervalDomain;
use crate::tape::System;
use crate::tape::factorable::Factorable;

/// A minimisation as a system. Its last variable `t` stands for the objective, and its first constraint is
/// `f(x) - t <= 0`. Under `maximize`, `f` is the negated objective.
#[derive(Clone)]
pub struct Epigraph<I> {
    system: System<I>,
    /// The factorable form of the comparisons, which the built-in parts share.
    pub(super) form: Arc<Factorable>,
    has_required: bool,
    pub(super) wants_all: bool,
}

impl<I: IntervalDomain> Epigraph<I> {
    pub(crate) fn new(system: &System<I>, has_required: bool) -> Self {
        Self {
            system: system.clone(),
            form: Arc::new(Factorable::new(system, &system.comparisons())),
            has_required,
            wants_all: true,
        }
    }

    /// Its constraints and domains.
    pub fn system(&self) -> &System<I> {
        &self.system
    }

    /// The position of `t`, which is also the number of the model's variables.
    pub fn objective(&self) -> usize {
        self.system.dimension() - 1
    }

    /// Whether there are [further constraints](crate::Solver::require) that the system does not show. No test may then
    /// assume that a step from a feasible point stays feasible.
    pub fn has_hidden_constraints(&self) -> bool {
        self.has_required
    }

    /// Whether the answer is to cover [every optimiser](super::Goal::all_optimizers). If not, a bound need keep only one.
    pub fn wants_all_optimizers(&self) -> bool {
        self.wants_all
    }
}

impl<I> fmt::Debug for Epigraph<I> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Epigraph").field("system", &self.system).finish_non_exhaustive()
    }
}
