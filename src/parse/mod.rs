//! Reads model files: Minibex, the language of IBEX; the language of RealPaver; and AMPL's `.nl`.
//!
//! ```
//! use boxset::Model;
//!
//! let minibex: Model = "variables x in [-9,9]; constraints x^2 = 2; end".parse()?;
//! let realpaver: Model = "Variables x in [-9,9]; Constraints x^2 == 2;".parse()?;
//! assert_eq!(minibex.fingerprint(), realpaver.fingerprint());
//! # Ok::<(), boxset::parse::ParseError>(())
//! ```
//!
//! `docs/languages.md` describes the two languages, and `docs/ampl.md` the `.nl` files. An SMT-LIB script
//! is no single model: a [`Session`](crate::smt::Session) runs it.

// From bytes to syntax trees.
mod advice;
mod assignment;
mod csv;
mod detect;
mod expression;
mod formula;
mod functions;
mod lexer;
mod minibex;
mod names;
mod overrides;
mod parser;
mod realpaver;
mod scope;
mod source;
mod syntax;

// From syntax trees to the model's graph.
mod algebra;
mod bounds;
mod chi;
mod complex;
mod diff;
mod emit;
mod estimate;
mod expand;
mod relate;
mod value;

mod error;
mod limits;
mod nl;
pub(crate) mod smt;

#[cfg(test)]
mod tests;

use std::fs::File;
use std::path::Path;
use std::str::FromStr;

pub use assignment::Override;
pub use error::{ErrorKind, ParseError};
pub use limits::{MAX_DIMENSION, MAX_FILE_BYTES, MAX_NESTING, MAX_STEPS};
pub use source::Source;

use crate::Model;

/// A model language.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// The language of IBEX: `.mbx`, `.bch` and `.qpr` files.
    Minibex,
    /// The language of RealPaver: `.rp` files.
    RealPaver,
    /// What AMPL, Pyomo and JuMP write for a solver: `.nl` files, in text or binary.
    Nl,
}

/// How the numbers of a `.nl` file are read. Those of the other languages are always exact.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Numbers {
    /// Each is the decimal that is written.
    #[default]
    Exact,
    /// They were computed in floats. One such as 2.9999999999999964 stands for the simple number beside it, and a
    /// constraint with a number that is no float is widened a little. The notes of a report say what was assumed.
    Rounded,
}

impl Format {
    /// The language that a file's extension suggests, in any letter case.
    pub fn from_path(path: &Path) -> Option<Self> {
        match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "mbx" | "bch" | "qpr" => Some(Self::Minibex),
            "rp" => Some(Self::RealPaver),
            "nl" => Some(Self::Nl),
            _ => None,
        }
    }
}

/// Reads a model file in any format, with the tables of data that it names. To show an error's line, keep the text with [`Source::read`].
///
/// ```no_run
/// let model = boxset::parse::read_file("robot.mbx")?;
/// # Ok::<(), boxset::parse::ParseError>(())
/// ```
pub fn read_file(path: impl AsRef<Path>) -> Result<Model, ParseError> {
    let path = path.as_ref();
    Source::read(File::open(path).map_err(ParseError::io)?)?.with_path(path).parse(Format::from_path(path))
}

/// Reads either language, and no file. An error's span refers to [`Source::text`], where a line ends in `\n` alone.
impl FromStr for Model {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        Source::decode(text.as_bytes())?.parse(None)
    }
}
