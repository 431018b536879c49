//! A framework and solver for constraints over the reals.

pub mod domain;
pub mod model;

pub use model::{Expr, Model, Set, Var};
pub use typenum;
