//! What is asked of the engine: roots, a paving, a projection, an optimum, a decision, or more digits.
//!
//! Each task says what one thread does with one box. The parts of [`optimize`] are public; those of the others are the
//! traits of [`contract`](crate::contract), [`split`](crate::split) and [`prove`](crate::prove).

mod charts;
pub(crate) mod cluster;
pub(crate) mod decide;
#[cfg(feature = "mpfr")]
pub(crate) mod digits;
mod largest_volume;
pub mod optimize;
mod parts;
pub(crate) mod roots;

pub use largest_volume::LargestVolume;
pub(crate) use parts::{Factory, Parts};
