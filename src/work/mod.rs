//! Counted work, and the signal to stop.
//!
//! Every adaptive choice rests on work that is counted, never on the clock, so one thread repeats its search exactly.
//! Nothing here depends on the backend, so code that computes in floats takes a [`Meter`] and is compiled once.

mod backoff;
mod cancel;
mod lock;
mod meter;
mod statistics;
mod threads;

pub(crate) use backoff::Backoff;
pub use cancel::Cancel;
pub(crate) use lock::lock;
pub use meter::Meter;
pub(crate) use meter::slowness;
pub(crate) use statistics::short_type_name;
pub use statistics::{Statistics, Usage};
