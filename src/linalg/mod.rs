//! Linear algebra. What is in floats only guesses; [`DenseProduct`], [`SparseSystem`] and the test for a semidefinite
//! matrix enclose.
//!
//! | File | Method | For |
//! |---|---|---|
//! | `basis.rs` | elimination with complete pivoting | the choice of a square part, and a step on it |
//! | `bounded.rs` | an active-set method on the normal equations | linear least squares with bounds |
//! | `cholesky.rs` | Cholesky's factorisation | the barrier method, and proofs of convexity |
//! | `inverse.rs` | an explicit inverse, at the backend's precision | the preconditioner, and Newton's method in floats |
//! | `lattice.rs` | LLL reduction | the rational part of a kernel |
//! | `lu.rs` | LU of a complex matrix | the paths of the homotopy |
//! | `product.rs` | a float matrix times an interval matrix | preconditioning a dense system |
//! | `semidefinite.rs`, `matrix.rs` | a primal-dual interior point method | the Gram matrices of sums of squares |
//! | `sparse.rs` | sparse elimination in intervals | interval Newton with no preconditioner |
//! | `sparse_cholesky.rs` | the same as `cholesky.rs`, by minimum degree | the barrier method on a large model |
//! | `sparse_lu.rs` | sparse elimination that finds the rank | the sparse simplex, restoration, dependent equations |

mod basis;
mod bounded;
mod cholesky;
mod complex;
mod inverse;
mod lattice;
mod lu;
mod matrix;
mod product;
mod semidefinite;
mod sparse;
mod sparse_cholesky;
mod sparse_lu;

pub(crate) use basis::{Basis, CompletePivoting, Tie};
pub(crate) use cholesky::{MAX_ORDER, Triangle};
pub(crate) use complex::{Complex, Part, Rectangle};
pub(crate) use inverse::Inverse;
pub(crate) use lattice::integer_kernel;
pub(crate) use lu::ComplexLu;
pub(crate) use matrix::Matrix;
pub(crate) use product::DenseProduct;
pub(crate) use semidefinite::{Entry, InteriorPoint, Meeting};
pub(crate) use sparse::SparseSystem;
pub(crate) use sparse_cholesky::Cholesky;
pub(crate) use sparse_lu::{Elimination, Pivoting, SparseLu, SparseRows};

pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// The Euclidean norm.
pub(crate) fn norm(x: &[f64]) -> f64 {
    dot(x, x).sqrt()
}

/// `x + step direction`.
pub(crate) fn moved(x: &[f64], step: f64, direction: &[f64]) -> Vec<f64> {
    x.iter().zip(direction).map(|(x, direction)| x + step * direction).collect()
}
