//! What may be said of one box: existence, uniqueness, its label, its cause. It knows no stack and no thread.
//!
//! [`Prover`] has these proofs for a loop of your own. A [`Separator`] and an [`ExistenceTest`] add yours to the search.

mod asymptotics;
mod boxes;
mod case;
mod cause;
mod centred;
mod exact;
mod existence;
mod existence_test;
mod feasible;
mod homotopy;
mod interior;
mod judge;
mod kind;
mod prover;
mod root;
mod separator;
mod shadows;
mod verdict;
mod witness;

pub(crate) use asymptotics::Asymptotics;
pub(crate) use boxes::{hull, is_bounded, lies_in, overlap, simplest, unbounded};
pub(crate) use cause::Examiner;
pub(crate) use exact::{as_printed, enclose};
pub use existence_test::{BoxedExistenceTest, Existence, ExistenceTest};
pub(crate) use feasible::FeasibilityProver;
pub(crate) use homotopy::Homotopy;
pub use interior::InnerContraction;
pub(crate) use judge::{Judge, Ruling};
pub use kind::{Cause, Kind};
pub use prover::{Proofs, Prover};
pub(crate) use root::{Root, RootProver, leave_regions};
pub(crate) use separator::AlsoRequiring;
pub use separator::{BoxedSeparator, Separator};
pub(crate) use shadows::Shadows;
pub(crate) use verdict::{Unknown, Verdict};
