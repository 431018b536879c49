//! AMPL's `.nl` files, in text and in binary (Gay 2005). `docs/ampl.md` lists what is read.

mod expression;
mod header;
mod library;
mod rounding;
mod segments;
mod tokens;
mod widening;
#[cfg(test)]
#[allow(dead_code, reason = "`tests/read/nl.rs` uses the rest")]
mod written;

pub(super) use header::{is_binary, is_nl};

use super::Numbers;
use super::error::Result;
use super::parser::Objectives;
use crate::Model;
use crate::domain::FloatMode;

/// Reads the bytes of a file: as decoded if it is text, and else as they are.
pub(super) fn read(bytes: &[u8], objectives: Objectives, numbers: Numbers) -> Result<Model> {
    let _mode = FloatMode::standard();
    let mut tokens = tokens::Tokens::new(bytes);
    let header = header::Header::read(&mut tokens).map_err(|error| tokens.place(error))?;
    let mut reader = segments::Reader::new(tokens, header);
    reader.model.rounding.is_undone = numbers == Numbers::Rounded;
    reader.read(objectives).map_err(|error| reader.tokens.place(error))?;
    reader.model.prune();
    Ok(reader.model)
}
