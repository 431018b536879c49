//! Certificates and their checker, and what the solver itself trusts.

mod agreement;
#[cfg(feature = "mpfr")]
mod arithmetic;
mod checker;
#[cfg(feature = "cli")]
mod command;
#[cfg(target_arch = "x86_64")]
mod mode;
#[cfg(feature = "mpfr")]
mod pxfm;
#[cfg(feature = "report")]
mod reference;
mod round_trip;
mod support;
mod tampering;
mod theorems;

/// The checker's own arithmetic, to be compared with MPFR. Its modules find each other at the crate's root.
#[cfg(feature = "mpfr")]
#[allow(dead_code)]
#[path = "../../checker/src"]
mod borrowed {
    pub mod elementary;
    pub mod interval;
    pub mod operator;
    pub mod rounding;
}
#[cfg(feature = "mpfr")]
use borrowed::{elementary, interval, rounding};
