//! Local methods in floats: Newton's method, least squares, a barrier method, restoration, and the rounding of their
//! points to rationals. They guess, and prove nothing.

mod active;
mod affine;
mod barrier;
mod branin;
mod equations;
mod gauss_newton;
mod marquardt;
mod newton;
mod restoration;
mod rounding;
mod scattered;
mod smooth;
mod violation;
mod weyl;

pub use barrier::{Barrier, Start};
pub(crate) use gauss_newton::GaussNewton;
pub use marquardt::Marquardt;
pub use restoration::Restoration;
pub use rounding::{Rounding, simplest};
pub use scattered::ScatteredNewton;
pub use smooth::Smooth;
pub use violation::{Margins, Violation};
pub use weyl::scatter;
