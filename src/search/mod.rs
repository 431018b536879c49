//! The lazy box-set, branch and prune, and proofs.

mod box_set;
mod checkpoint;
mod cluster;
#[cfg(feature = "mpfr")]
mod digits;
#[cfg(feature = "mpi")]
mod distributed;
mod explore;
mod finish;
mod ledger;
mod open;
mod outcome;
mod pilot;
mod proof;
mod recipe;
mod run;
mod solver;
mod verify;
mod worker;

pub use box_set::{BoxSet, Consistency, Guarantee};
pub use checkpoint::CheckpointError;
#[cfg(feature = "mpi")]
pub use distributed::{Ranks, Traffic};
pub use outcome::{Found, Kind, Outcome, Status};
pub use recipe::{Bisector, Contraction, Splitting};
pub use run::{Progress, Search};
pub use solver::Solver;
pub use verify::{Doubt, Verifier};
