//! A model compiled for one backend: flat arrays, evaluation and derivatives.

mod compile;
mod constraint;
mod evaluate;
mod lower;
mod program;
mod symbolic;
mod system;

pub use constraint::Constraint;
pub(crate) use constraint::{Piece, Requirement};
pub use evaluate::Evaluator;
pub(crate) use evaluate::Values;
pub(crate) use program::{Op, Program, Row, Sign, Step, Tape};
pub(crate) use system::Domain;
pub use system::System;
