//! Certificates and their checker, and what the solver itself trusts.

mod agreement;
#[cfg(feature = "mpfr")]
mod arithmetic;
mod checker;
#[cfg(feature = "cli")]
mod command;
mod hard;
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
#[allow(dead_code, unexpected_cfgs)]
#[path = "../../checker/src"]
mod borrowed {
    pub mod decimal;
    pub mod elementary;
    pub mod interval;
    pub mod limits;
    pub mod operator;
    pub mod real;
    pub mod rounding;
    pub mod work;
}
#[cfg(feature = "mpfr")]
use borrowed::{decimal, elementary, interval, limits, real, rounding, work};
