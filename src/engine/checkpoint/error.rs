//! Why a checkpoint cannot be written or resumed.

use std::io;

use crate::model::ModelError;

/// Why [`Search::save`](crate::search::Search::save) or [`Solver::resume`](crate::Solver::resume) failed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum CheckpointError {
    /// The file cannot be read or written.
    #[error(transparent)]
    Io(#[from] io::Error),
    /// The model has a mistake.
    #[error(transparent)]
    Model(#[from] ModelError),
    /// The file is something else, and so is neither read nor replaced.
    #[error("the file is not a checkpoint")]
    NotACheckpoint,
    /// The file ends early.
    #[error("the checkpoint is truncated")]
    Truncated,
    /// The checksum does not match, or the content breaks the format.
    #[error("the checkpoint is altered or damaged")]
    Altered,
    /// A later release wrote it.
    #[error("the checkpoint has format version {version}, which is newer than this release")]
    #[non_exhaustive]
    Newer {
        /// The version of its format.
        version: u32,
    },
    /// Its [fingerprint](crate::Model::fingerprint) is another model's, or its solver had another
    /// [`goal`](crate::Solver::goal), another box to search [`within`](crate::Solver::within), or another number of
    /// [`require`](crate::Solver::require) constraints.
    #[error("the checkpoint is for another model")]
    OtherModel,
    /// Its search ran at another precision.
    #[error("the checkpoint is for a precision of {bits} bits")]
    #[non_exhaustive]
    OtherPrecision {
        /// The bits of its bounds.
        bits: u32,
    },
}
