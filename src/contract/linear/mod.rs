//! Safe linear relaxations: the trait, the built-in forms, and the contractor that solves them.

mod affine;
mod corner;
mod forms;
mod linearizer;
mod relaxation;
mod taylor;

pub use forms::{BuiltInForms, Forms};
pub use linearizer::Linearizer;
pub use relaxation::LinearRelaxation;
