//! What may be said of one box: existence, uniqueness, its label, its cause. It knows no stack and no thread.
//!
//! [`Prover`] has these proofs for a loop of your own. A [`Separator`] and an [`ExistenceTest`] add yours to the search.

mod asymptotics;
mod box_index;
mod boxes;
mod case;
mod centred;
mod classifier;
mod degenerate;
mod degree;
mod diagnosis;
mod exact;
mod existence;
mod existence_test;
mod feasible;
mod finder;
mod forall;
mod homotopy;
mod inner_contraction;
mod kind;
mod labelled_box;
mod prover;
mod root;
mod separator;
mod solution;
mod tested;
mod witness;

pub(crate) use asymptotics::{Asymptotics, Descents, FAR};
pub(crate) use box_index::BoxIndex;
pub(crate) use boxes::{hull, is_bounded, lies_in, overlap, simplest, unbounded};
pub(crate) use classifier::{Classifier, Ruling};
pub(crate) use degree::{DegreeTest, Edge};
pub(crate) use diagnosis::Diagnosis;
pub(crate) use exact::{as_printed, enclose};
pub use existence_test::{BoxedExistenceTest, Existence, ExistenceTest};
pub(crate) use feasible::FeasibilityProver;
pub(crate) use finder::{Guess, WitnessFinder};
pub(crate) use forall::CompiledForAll;
pub use forall::ForAll;
pub(crate) use homotopy::Homotopy;
pub use inner_contraction::InnerContraction;
pub use kind::{Cause, Kind};
pub(crate) use labelled_box::{LabelledBox, Unknown};
pub use prover::{Proofs, Prover};
pub(crate) use root::{Root, RootProver, leave_regions};
pub(crate) use separator::AlsoRequiring;
pub use separator::{BoxedSeparator, Separator};
pub use solution::Witness;
