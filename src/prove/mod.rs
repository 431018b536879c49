//! What may be said of one box: existence, uniqueness, its label, its cause. It knows no stack and no thread.

mod asymptotics;
mod boxes;
mod case;
mod cause;
mod centred;
mod exact;
mod existence;
mod feasible;
mod homotopy;
mod interior;
mod judge;
mod kind;
mod root;
mod shadows;
mod verdict;
mod witness;

pub(crate) use asymptotics::Asymptotics;
pub(crate) use boxes::{hull, is_bounded, lies_in, overlap, simplest, unbounded};
pub(crate) use cause::Examiner;
pub(crate) use exact::{as_printed, enclose};
pub(crate) use feasible::FeasibilityProver;
pub(crate) use homotopy::Homotopy;
pub(crate) use interior::Interior;
pub(crate) use judge::{Judge, Ruling};
pub use kind::{Cause, Kind};
pub(crate) use root::{Prover, Root};
pub(crate) use shadows::Shadows;
pub(crate) use verdict::{Unknown, Verdict};
