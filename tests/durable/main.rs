//! Checkpoints and MPI: a search that is stopped, killed or spread out gives the answer of an unbroken one.
#![cfg(all(unix, feature = "cli"))]

mod format;
mod kill;
#[cfg(feature = "mpi")]
mod launch;
#[cfg(feature = "mpi")]
mod mpi;
mod resume;
mod support;
