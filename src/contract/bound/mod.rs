//! Lower bounds: contractors of the epigraph that keep each point `(x, f(x))` that may be optimal.

mod lagrangian;
mod monotonicity;
mod relaxation;
mod stationary;
#[cfg(test)]
mod tests;

pub use lagrangian::Lagrangian;
pub use monotonicity::Monotonicity;
pub use relaxation::Relaxation;
pub use stationary::Stationary;
