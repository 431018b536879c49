//! Reads SMT-LIB 2.6 (Barrett, Fontaine and Tinelli, *The SMT-LIB Standard*), for real and integer arithmetic.
//!
//! A script is no model, but commands that build up and take down assertions. What is read here is decided in the
//! folder `smt/`.

mod commands;
mod elaborate;
mod operators;
mod options;
mod stack;
mod stream;
mod syntax;
pub(crate) mod terms;

pub(crate) use commands::{Request, Script};
pub(crate) use stack::Typed;
pub(crate) use stream::Stream;

/// A string literal.
pub(crate) fn string(text: &str) -> String {
    format!("\"{}\"", text.replace('"', "\"\""))
}
