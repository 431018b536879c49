//! Counted work, and the signal to stop.
//!
//! Every adaptive choice rests on work that is counted, never on the clock, so one thread repeats its search exactly.
//! Nothing here depends on the backend, so code that computes in floats takes a [`Meter`] and is compiled once.

mod backoff;
mod cancel;
mod meter;
mod statistics;

pub(crate) use backoff::Backoff;
pub use cancel::Cancel;
pub use meter::Meter;
pub use statistics::{Statistics, Usage};
