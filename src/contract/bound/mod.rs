//! Lower bounds: contractors of the epigraph that keep each point `(x, f(x))` that may be optimal.

mod homogeneity;
mod lagrangian;
mod monotonicity;
mod relaxation;
pub(crate) mod squares;
mod stationary;
#[cfg(test)]
mod tests;

pub use homogeneity::Homogeneity;
pub use lagrangian::Lagrangian;
pub use monotonicity::Monotonicity;
pub use relaxation::{FiniteEnds, Relaxation, score};
pub use stationary::Stationary;
