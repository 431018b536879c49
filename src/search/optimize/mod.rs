//! Global optimisation, on the one search.
//!
//! It searches the *epigraph*: the model with a last variable `t`, and the constraint `f(x) <= t`. So a box carries its
//! lower bound wherever it goes, and the objective is a constraint like any other. A maximum is the minimum of `-f`.
//! `docs/optimization.md` describes the method.

mod best_first;
mod branch_and_bound;
mod branching;
#[cfg(feature = "mpfr")]
mod digits;
mod goal;
mod hunter;
mod incumbent;
mod leading;
mod optimum;
mod ray;
#[cfg(test)]
mod tests;

pub(super) use best_first::Frontier;
pub(super) use branch_and_bound::BranchAndBound;
pub use goal::Goal;
pub(super) use incumbent::{Best, Incumbent};
pub(super) use leading::Leading;
pub use optimum::{Conclusion, Optimum};
