//! Exact rewriting, before any backend is involved.
//!
//! No step changes the set of solutions. In particular none makes an expression defined where it was not:
//! `0 * ln(x)` keeps its logarithm.

mod dag;
mod factor;
mod lift;
mod normal;
mod span;
mod sparsify;
mod univariate;

pub(super) use dag::{Dag, Form, Id, Node};
pub(super) use factor::factor;
pub(super) use lift::lift;
pub(super) use normal::normalize;
pub(super) use span::Span;
pub(super) use sparsify::sparsify;
pub(super) use univariate::group_univariate;

#[cfg(test)]
mod growth;
