//! The lazy box-set, and branch and prune.

mod box_set;
mod charts;
mod checkpoint;
mod cluster;
mod contacts;
mod continuation;
#[cfg(feature = "mpfr")]
mod digits;
#[cfg(feature = "mpi")]
mod distributed;
mod eliminator;
mod explore;
mod extent;
mod fence;
mod finish;
mod ladder;
mod ledger;
mod leftovers;
mod long_ends;
mod names;
mod near;
mod nearness;
mod open;
mod optimize;
mod outcome;
mod outward;
mod paving;
mod pieces;
mod pilot;
mod place;
mod projection;
mod prune;
mod recipe;
mod resolution;
mod review;
mod run;
mod shown;
mod solver;
mod takeover;
mod verify;
mod volume;
mod worker;

pub use crate::prove::{Cause, Kind};
pub use box_set::{BoxSet, Consistency, Guarantee};
pub use checkpoint::CheckpointError;
#[cfg(feature = "mpi")]
pub use distributed::{Ranks, Traffic};
pub use near::NearMiss;
pub use nearness::Nearness;
pub use optimize::{Conclusion, Goal, Optimum};
pub use outcome::{Found, Outcome, Status};
pub use paving::{Component, Paving};
pub use recipe::{Bisector, Contraction, Splitting};
pub use run::{Progress, Search};
pub use solver::Solver;
pub use verify::{Doubt, Verifier};
