//! The state of a search as bytes: for a file, or for another process.

mod codec;
mod envelope;
mod error;
mod file;
mod wire;

pub(crate) use codec::{Codec, State};
pub use error::CheckpointError;
pub(crate) use file::replace;

use super::Engine;
use crate::domain::IntervalDomain;

impl<I: IntervalDomain> Engine<'_, I> {
    /// The whole state, with the boxes that other processes are at work on.
    pub fn encode(&self, codec: &Codec<I>) -> Vec<u8> {
        codec.encode(
            &self.resolution,
            &self.statistics(),
            self.store().results(),
            &Vec::from_iter(self.all_open()),
        )
    }
}
