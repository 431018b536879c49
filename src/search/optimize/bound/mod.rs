//! Lower bounds: contractors of the epigraph that keep each point `(x, f(x))` that may be optimal.

mod blame;
mod cuts;
mod lagrangian;
mod monotonicity;
mod ranges;
mod relaxation;
mod taylor;

pub use lagrangian::Lagrangian;
pub use monotonicity::Monotonicity;
pub use relaxation::Relaxation;
