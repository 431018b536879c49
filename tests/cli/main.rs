//! Drives the real binary: each flag, exit status and message.

mod errors;
mod filter;
mod limits;
mod output;
mod plot;
mod precision;
mod readme;
mod reference;
mod solve;
mod support;
#[cfg(unix)]
mod terminal;
mod verify;
