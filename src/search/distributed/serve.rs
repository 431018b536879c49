//! What the ranks other than 0 do.

use std::time::{Duration, Instant};

use super::{LIMITS, Ranks};
use crate::domain::{FloatMode, IntervalDomain};
use crate::search::checkpoint::Codec;
use crate::search::ledger::Ledger;
use crate::search::optimize::Best;
use crate::search::resolution::Resolution;
use crate::search::run::lock;
use crate::search::{CheckpointError, Search, Solver};

impl<I: IntervalDomain> Solver<'_, I> {
    /// Searches the boxes that rank 0 sends, until it drops its [`Ranks`]. On rank 0 it returns at once.
    ///
    /// A limit or a cancellation here stops the whole search.
    ///
    /// # Errors
    /// If the model has a mistake, or rank 0 has another model or precision.
    pub fn serve(&self, ranks: &Ranks) -> Result<(), CheckpointError> {
        let _mode = FloatMode::standard();
        let start = Instant::now();
        let codec = Codec::new(self);
        // The first loan brings the real resolution, before any worker is made.
        let resolution = Resolution::new(0.into(), true);
        let mut search = Search::new(self.clone(), &self.compile()?, resolution, start, vec![]);
        while let Some(loan) = ranks.next_request() {
            let (term, state) = loan.split_first_chunk().ok_or(CheckpointError::Truncated)?;
            let state = codec.decode(state)?;
            *lock(&search.open) = state.open;
            search.resolution = state.resolution;
            // A loan has no result, but for the best point of an optimisation.
            state.verdicts.iter().for_each(|best| _ = search.incumbent.offer(Best(best.bounds().to_vec())));
            search.advance(Duration::from_micros(u64::from_le_bytes(*term)));
            let limit = LIMITS.iter().position(|limit| limit.as_ref() == search.limit.get());
            ranks.answer(&[vec![limit.unwrap_or(LIMITS.len() - 1) as u8], search.encode(&codec)].concat());
            *lock(&search.ledger) = Ledger::new();
        }
        Ok(())
    }
}
