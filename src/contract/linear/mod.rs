//! Safe linear relaxations: the trait, the built-in forms, and the contractor that solves them.

mod affine;
mod centred;
mod corner;
mod forms;
mod linearizer;
mod relaxation;
mod taylor;

pub use centred::CentredRelaxation;
pub(crate) use centred::Survey;
pub use forms::{BuiltInForms, Forms};
pub use linearizer::Linearizer;
pub use relaxation::LinearRelaxation;
