//! Constraints that nearly hold, as they do with rounded data: near misses, and the roots of relaxed equations.

mod fit;
mod miss;
mod roots;
mod size;

pub use miss::NearMiss;
pub(super) use roots::Patches;
