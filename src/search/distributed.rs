//! One search on the ranks of an MPI job.

use std::time::Instant;

use super::{CheckpointError, Ranks, Search, Solver};
use crate::domain::{FloatMode, IntervalDomain};
use crate::engine::Resolution;

impl<'a, I: IntervalDomain> Search<'a, I> {
    /// On rank 0: shares the rest of this search with the other ranks, which [`serve`](crate::Solver::serve) it.
    /// It is then advanced, saved and finished like any other. See [`Ranks`] for an example.
    ///
    /// # Panics
    /// On another rank, or if this search is distributed already. Two unfinished searches cannot share the ranks.
    #[must_use]
    pub fn distribute(mut self, ranks: &'a Ranks) -> Self {
        self.may_refine = false;
        self.engine.distribute(ranks, self.solver.codec());
        self
    }
}

impl<I: IntervalDomain> Solver<'_, I> {
    /// Searches the boxes that rank 0 sends, until it drops its [`Ranks`]. On rank 0 it returns at once.
    ///
    /// A limit or a cancellation here stops the whole search.
    ///
    /// # Errors
    /// If the model has a mistake, or rank 0 has another model or precision.
    pub fn serve(&self, ranks: &Ranks) -> Result<(), CheckpointError> {
        let _mode = FloatMode::standard();
        // The first loan brings the real resolution, before any worker is made.
        let resolution = Resolution::new(0.into(), true);
        let start = Instant::now();
        let solver = self.for_search(start)?;
        let Search { mut engine, .. } = Search::new(&solver, &solver.compile()?, resolution, start, vec![]);
        engine.serve(ranks, &solver.codec())
    }
}
