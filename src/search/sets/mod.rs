//! Answers that are sets: regions, curves and surfaces.

mod active;
mod branches;
mod contacts;
mod line;
mod merge;
mod paving;
mod refinement;
mod tracer;
mod volume;

pub use branches::{Branch, Fold};
pub use line::{End, Stretch};
pub(super) use merge::merge;
pub use paving::{Component, Paving};
pub(super) use refinement::{Refinement, is_region};
