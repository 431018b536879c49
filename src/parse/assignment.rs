//! `NAME=VALUE`, for a constant of a model file.

use std::fmt;
use std::str::FromStr;

use super::error::{ErrorKind, ParseError, Result, quote};

/// Another value for a constant of a model file, for [`Source::parse_with`](super::Source::parse_with).
/// It is read from, and prints as, `NAME=VALUE`.
///
/// The value is any constant expression of the file's language, such as `1e-3`, `pi/4` or `[0.9, 1.1]`. It takes the
/// place of the text in the file, so the constants and sizes that are computed from it follow.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Override {
    pub(super) name: String,
    pub(super) value: String,
}

impl Override {
    /// The constant `name` is to have the value that `value` prints as.
    pub fn new(name: impl Into<String>, value: impl fmt::Display) -> Self {
        Self { name: name.into(), value: value.to_string() }
    }
}

impl FromStr for Override {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self> {
        match text.split_once('=').map(|(name, value)| (name.trim(), value.trim())) {
            Some((name, value)) if !name.is_empty() && !value.is_empty() => Ok(Self::new(name, value)),
            _ => {
                Err(ParseError::new(ErrorKind::Syntax, format!("expected NAME=VALUE, found {}", quote(text))))
            }
        }
    }
}

impl fmt::Display for Override {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}={}", self.name, self.value)
    }
}
