//! A framework and solver for constraints over the reals.

#[cfg(feature = "conformance")]
pub mod conformance;
pub mod contract;
pub mod domain;
pub mod model;
pub mod parse;
pub mod project;
pub mod search;
pub mod split;
pub mod tape;

pub use domain::F64;
pub use model::{Expr, Model, Set, Var};
pub use search::Solver;
pub use tape::System;
pub use typenum;
