//! One search on the ranks of an MPI job.
//!
//! Rank 0 searches too, and lends each other rank some open boxes for a short term. That rank answers with what it
//! found and what is left. Until then the loan counts as open on rank 0, so rank 0 always holds a whole cover.

mod lead;
mod ranks;
mod serve;

pub(super) use lead::Lead;
pub use ranks::{Ranks, Traffic};

use super::Status;

/// A loan is its term in microseconds, as eight bytes, and then a checkpoint. An answer is a position in this list,
/// as one byte, and then a checkpoint.
const LIMITS: [Option<Status>; 7] = [
    None,
    Some(Status::TimeLimit),
    Some(Status::NodeLimit),
    Some(Status::SolutionLimit),
    Some(Status::BoxLimit),
    Some(Status::MemoryLimit),
    Some(Status::Interrupted),
];
