//! A model compiled for one backend: flat arrays, evaluation and derivatives.

mod check;
mod compile;
mod constraint;
mod domain;
mod evaluate;
mod impact;
mod jacobian;
mod lower;
mod program;
mod symbolic;
mod system;

pub(crate) use check::{Checker, Truth};
pub use constraint::Constraint;
pub(crate) use constraint::{Piece, Requirement};
pub(crate) use domain::Domain;
pub use evaluate::Evaluator;
pub(crate) use evaluate::Values;
pub(crate) use impact::Impact;
pub(crate) use jacobian::Jacobian;
pub(crate) use program::{Op, Program, Row, Sign, Tape};
pub use system::System;
