//! Local methods in floats: Newton's method, a barrier method, and restoration. They guess, and prove nothing.

mod barrier;
mod branin;
mod equations;
mod newton;
mod restoration;
mod scattered;
mod smooth;

pub use barrier::{Barrier, Start};
pub use restoration::Restoration;
pub use scattered::ScatteredNewton;
pub use smooth::Smooth;
