//! Drives the real binary: each flag, exit status and message.

mod advice;
mod ampl;
mod errors;
mod files;
mod filter;
mod limits;
mod optimize;
mod output;
mod plot;
mod precision;
mod prove;
mod readme;
mod reference;
mod smt;
mod solve;
mod support;
#[cfg(unix)]
mod terminal;
mod verify;
