//! What the ranks other than 0 do.

use std::time::Duration;

use super::{LIMITS, Ranks};
use crate::domain::IntervalDomain;
use crate::engine::Engine;
use crate::engine::checkpoint::{CheckpointError, Codec};

impl<I: IntervalDomain> Engine<'_, I> {
    /// Searches the boxes that rank 0 sends, until it has no more.
    pub fn serve(&mut self, ranks: &Ranks, codec: &Codec<I>) -> Result<(), CheckpointError> {
        // Only rank 0 sees the whole search, so only it pauses for reviews and tells of results.
        self.pause_at = u64::MAX;
        self.listener = None;
        while let Some(loan) = ranks.next_request() {
            let (term, state) = loan.split_first_chunk().ok_or(CheckpointError::Truncated)?;
            let state = codec.decode(state)?;
            self.open = state.open.into();
            self.resolution = state.resolution;
            state.results.iter().for_each(|news| self.task.note(news));
            self.advance(Duration::from_micros(u64::from_le_bytes(*term)));
            let limit = LIMITS.iter().position(|limit| limit.as_ref() == self.limit.get());
            ranks.answer(&[vec![limit.unwrap_or(LIMITS.len() - 1) as u8], self.encode(codec)].concat());
            self.take_results();
        }
        Ok(())
    }
}
