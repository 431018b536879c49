//! Linear programs with safe bounds (Neumaier and Shcherbina 2004).
//!
//! A [`Polytope`] holds linear rows that every solution satisfies. An [`LpSolver`] works in floats, and only suggests
//! multipliers for those rows. Every bound comes from their combination, [evaluated in intervals](Polytope::certify).

mod by_size;
mod ends;
mod polytope;
mod program;
mod recession;
mod simplex;
mod solver;
mod sparse;
#[cfg(test)]
mod tests;

pub use by_size::SimplexBySize;
pub use ends::End;
pub(crate) use ends::Ends;
pub use polytope::{Entry, Polytope};
pub(crate) use program::LinearProgram;
pub(crate) use recession::Polyhedron;
pub use simplex::Simplex;
pub use solver::{Hint, LpSolver, Solved};
pub use sparse::SparseSimplex;
