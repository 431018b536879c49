//! A model compiled for one backend: flat arrays, evaluation and derivatives.

// From a model to a system.
mod claim;
mod compile;
mod fold;
mod lower;
mod presolve;
mod reader;
mod rounded;
mod symbolic;
mod update;

// What a system is made of.
mod cases;
mod constraint;
mod diophantine;
mod domain;
mod exact;
mod formula;
mod program;
mod requirement;
pub(crate) mod rows;
mod shape;
mod system;
mod truth;
mod variable;
mod view;

// What is computed from it.
mod check;
mod evaluator;
pub(crate) mod factorable;
mod hessian;
mod impact;
mod jacobian;
mod point;
mod residues;
mod scaled;
mod substitution;
mod values;

pub(crate) use cases::Branching;
pub(crate) use check::Checker;
pub use constraint::Constraint;
pub(crate) use diophantine::{Diophantine, IntegerEquation};
pub(crate) use domain::Domain;
pub use evaluator::Evaluator;
pub(crate) use exact::{ExactOp, ExactProgram, NormalForm};
pub(crate) use formula::Tally;
pub use hessian::Hessian;
pub(crate) use impact::Impact;
pub use jacobian::Jacobian;
pub(crate) use program::{Op, Program, Row, Settable, Sign, Span, Step, Tape, Term};
pub(crate) use requirement::{Piece, Requirement};
pub(crate) use residues::IntegerPolynomial;
pub use shape::Shape;
pub use system::System;
pub(crate) use truth::Truth;
pub(crate) use values::Values;
pub use variable::Variable;
pub use view::{Expression, Node, Occurrence};
