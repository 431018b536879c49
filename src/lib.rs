//! A framework and solver for constraints over the reals.

pub mod domain;
pub mod model;
pub mod parse;
pub mod project;
pub mod tape;

pub use domain::F64;
pub use model::{Expr, Model, Set, Var};
pub use tape::System;
pub use typenum;
