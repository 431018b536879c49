//! Decodes a file as people save it.

use std::io::Read;
use std::path::{Path, PathBuf};

use super::error::{ErrorKind, ParseError};
use super::limits::{MAX_FILE_BYTES, past};
use super::parser::{Objectives, Parser};
use super::{Format, Numbers, Override, detect, minibex, nl, realpaver};
use crate::Model;

/// The text of a model file.
///
/// ```
/// use boxset::parse::{Format, Source};
///
/// let source = Source::decode(b"\xef\xbb\xbfVariables x in [0,2];\r\nConstraints x^2 == 2;")?;
/// assert_eq!(source.text(), "Variables x in [0,2];\nConstraints x^2 == 2;");
/// let model = source.parse(Some(Format::RealPaver))?;
/// assert_eq!(model.names().collect::<Vec<_>>(), ["x"]);
/// # Ok::<(), boxset::parse::ParseError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Source {
    text: String,
    /// A binary `.nl` file, which has no text.
    binary: Option<Vec<u8>>,
    numbers: Numbers,
    /// Where the paths of `csv` start. With none, it reads no file.
    folder: Option<PathBuf>,
}

impl Source {
    /// Decodes UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, and else Latin-1 (Windows-1252).
    /// CRLF and CR become LF. A binary `.nl` file is kept as it is.
    pub fn decode(bytes: &[u8]) -> Result<Self, ParseError> {
        if bytes.len() > MAX_FILE_BYTES {
            return Err(past("the file", MAX_FILE_BYTES >> 20, "MiB"));
        } else if nl::is_binary(bytes) {
            return Ok(Self {
                text: String::new(),
                binary: Some(bytes.to_vec()),
                numbers: Numbers::Exact,
                folder: None,
            });
        }
        // A model starts with an ASCII character, whose zero bytes tell the encoding as a mark does.
        let mut text = match bytes {
            [0xff, 0xfe, 0, 0, ..] | [_, 0, 0, 0, ..] => utf32(bytes, u32::from_le_bytes),
            [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, _, ..] => utf32(bytes, u32::from_be_bytes),
            [0xff, 0xfe, ..] | [_, 0, ..] => utf16(bytes, u16::from_le_bytes),
            [0xfe, 0xff, ..] | [0, _, ..] => utf16(bytes, u16::from_be_bytes),
            [0xef, 0xbb, 0xbf, ..] => Some(String::from_utf8_lossy(bytes).into_owned()),
            _ => Some(str::from_utf8(bytes).map_or_else(|_| windows_1252(bytes), str::to_owned)),
        }
        .ok_or_else(|| not_text("the file is not text, or is damaged UTF-16 or UTF-32"))?;
        if text.starts_with('\u{feff}') {
            text.remove(0);
        }
        if text.contains('\r') {
            text = text.replace("\r\n", "\n").replace('\r', "\n");
        }
        if let Some(offset) = text.find('\0') {
            let line = 1 + text[..offset].matches('\n').count();
            let message = format!("the file is not text, or is damaged: line {line} holds a NUL byte");
            return Err(not_text(message));
        }
        Ok(Self { text, binary: None, numbers: Numbers::Exact, folder: None })
    }

    /// Reads to the end, or to just past [`MAX_FILE_BYTES`], and decodes.
    pub fn read(reader: impl Read) -> Result<Self, ParseError> {
        let mut bytes = vec![];
        reader.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut bytes).map_err(ParseError::io)?;
        Self::decode(&bytes)
    }

    /// Sets how the numbers of a `.nl` file are read.
    #[must_use]
    pub fn with_numbers(self, numbers: Numbers) -> Self {
        Self { numbers, ..self }
    }

    /// Says which file the text is from, and so lets the model read tables of data: `csv("data.csv", "time")`. Their paths
    /// start from that file's folder, and may lead out of it. Without this, parsing never opens a file.
    #[must_use]
    pub fn with_path(self, path: impl AsRef<Path>) -> Self {
        Self { folder: path.as_ref().parent().map(Path::to_owned), ..self }
    }

    /// The decoded text, to which an error's span refers.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Reads the model. The content decides the language where the hint is wrong or missing.
    pub fn parse(&self, hint: Option<Format>) -> Result<Model, ParseError> {
        self.parse_with(hint, &[])
    }

    /// As [`parse`](Self::parse), with other values for some constants. The model is that of the edited file.
    ///
    /// ```
    /// use boxset::parse::Source;
    ///
    /// let source = Source::decode(b"constants n = 2; variables x[n]; constraints x(n) = 1; end")?;
    /// let model = source.parse_with(None, &["n=3".parse()?])?;
    /// assert_eq!(model.names().len(), 3);
    /// # Ok::<(), boxset::parse::ParseError>(())
    /// ```
    ///
    /// # Errors
    /// Also if a value cannot be read, which is placed at its constant; and if a name is no constant of the file, or is
    /// set twice, which has no place: its [`span`](ParseError::span) is `0..0`.
    pub fn parse_with(&self, hint: Option<Format>, overrides: &[Override]) -> Result<Model, ParseError> {
        self.parse_as(hint, overrides, Objectives::Read)
    }

    /// As [`parse_with`](Self::parse_with), for a model that is to be solved and not optimised.
    ///
    /// # Errors
    /// Also at an objective.
    pub fn parse_constraints(
        &self,
        hint: Option<Format>,
        overrides: &[Override],
    ) -> Result<Model, ParseError> {
        self.parse_as(hint, overrides, Objectives::Refused)
    }

    fn parse_as(
        &self,
        hint: Option<Format>,
        overrides: &[Override],
        objectives: Objectives,
    ) -> Result<Model, ParseError> {
        let bytes = self.binary.as_deref().unwrap_or(self.text.as_bytes());
        if nl::is_nl(bytes) || (hint == Some(Format::Nl) && detect::language(&self.text).is_none()) {
            if !overrides.is_empty() {
                return Err(ParseError::new(ErrorKind::UnknownName, "a .nl file has no constants to set"));
            }
            return nl::read(bytes, objectives, self.numbers).map_err(|error| error.locate(&self.text));
        }
        let read = |format| {
            let grammar = if format == Format::Minibex { minibex::file } else { realpaver::file };
            Parser::read(&self.text, format, grammar, overrides, objectives, self.folder.as_deref())
        };
        let first = hint.filter(|&hint| hint != Format::Nl).unwrap_or(Format::Minibex);
        read(first)
            .or_else(|error| {
                let other = (error.kind() != ErrorKind::Limit).then(|| detect::language(&self.text));
                other.flatten().filter(|&other| other != first).map_or(Err(error), read)
            })
            .map_err(|error| error.locate(&self.text))
    }
}

fn not_text(message: impl Into<String>) -> ParseError {
    ParseError::new(ErrorKind::Encoding, message).advise("save the model as plain text, in UTF-8")
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Option<String> {
    let (units, []) = bytes.as_chunks() else { return None };
    char::decode_utf16(units.iter().copied().map(unit)).map(Result::ok).collect()
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Option<String> {
    let (units, []) = bytes.as_chunks() else { return None };
    units.iter().map(|&bytes| char::from_u32(unit(bytes))).collect()
}

/// Latin-1, with the punctuation that Windows puts in place of its control characters.
pub(super) fn windows_1252(bytes: &[u8]) -> String {
    let punctuation: Vec<char> = "€�‚ƒ„…†‡ˆ‰Š‹Œ�Ž��‘’“”•–—˜™š›œ�žŸ".chars().collect();
    let decode = |&byte: &u8| match byte {
        0x80..0xa0 => punctuation[usize::from(byte - 0x80)],
        _ => char::from(byte),
    };
    bytes.iter().map(decode).collect()
}
