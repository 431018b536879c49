//! What a user calls: the [`Solver`] with its default parts, a [`Search`] under way, their answers, the lazy
//! [`BoxSet`], and the [`Verifier`].

mod announcer;
mod box_set;
mod checkpoint;
mod choices;
mod decision;
#[cfg(feature = "mpfr")]
mod digits;
#[cfg(feature = "mpi")]
mod distributed;
mod finish;
mod long_ends;
mod names;
mod near;
mod nearness;
mod optimum;
mod outcome;
mod quantified;
mod range;
mod recipe;
mod run;
mod sets;
mod solver;
mod verify;

pub use crate::engine::Status;
pub use crate::engine::checkpoint::CheckpointError;
#[cfg(feature = "mpi")]
pub use crate::engine::distributed::{Ranks, Traffic};
pub use crate::prove::{Cause, Kind, Witness};
pub use crate::tasks::optimize::Goal;
pub use box_set::{BoxSet, Consistency, Guarantee};
pub use decision::{Answer, Decision, Proof, Verdict};
pub use near::NearMiss;
pub use nearness::Nearness;
pub use optimum::{Conclusion, Optimum};
pub use outcome::{Found, Outcome};
pub use range::Range;
pub use recipe::{Bisector, Contraction, Splitting};
pub use run::{Progress, Search};
pub use sets::{Branch, Component, End, Fold, Paving, Stretch};
pub use solver::Solver;
pub use verify::{Doubt, Verifier};
