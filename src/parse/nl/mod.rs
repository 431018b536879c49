//! AMPL's `.nl` files, in text and in binary (Gay 2005). `docs/ampl.md` lists what is read.

mod expression;
mod header;
mod segments;
#[cfg(test)]
mod tests;
mod tokens;

pub(super) use header::{is_binary, is_nl};

use super::error::Result;
use super::parser::Objectives;
use crate::Model;

/// Reads the bytes of a file: as decoded if it is text, and else as they are.
pub(super) fn read(bytes: &[u8], objectives: Objectives) -> Result<Model> {
    let mut tokens = tokens::Tokens::new(bytes);
    let header = header::Header::read(&mut tokens).map_err(|error| tokens.place(error))?;
    let mut reader = segments::Reader::new(tokens, header);
    reader.read(objectives).map_err(|error| reader.tokens.place(error))?;
    reader.model.prune();
    Ok(reader.model)
}
