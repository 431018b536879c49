//! What went wrong in a model file, where, and what to do about it.

use std::ops::Range;
use std::{fmt, io};

pub(super) type Result<T> = std::result::Result<T, ParseError>;

/// Byte offsets into the decoded text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Span {
    start: u32,
    end: u32,
}

impl Span {
    pub fn new(start: usize, end: usize) -> Self {
        Self { start: start as u32, end: end as u32 }
    }

    pub fn to(self, last: Self) -> Self {
        Self { start: self.start, end: last.end }
    }

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// How much text lies before a place: bytes, whole lines, and characters of its own line.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Position {
    offset: usize,
    lines: usize,
    characters: usize,
}

impl Position {
    /// Moves on over UTF-8 text.
    pub fn pass(&mut self, bytes: &[u8]) {
        self.offset += bytes.len();
        for &byte in bytes {
            match byte {
                b'\n' => (self.lines, self.characters) = (self.lines + 1, 0),
                0x80..0xc0 => {}
                _ => self.characters += 1,
            }
        }
    }
}

/// The kind of a [`ParseError`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The input could not be read.
    Io(io::ErrorKind),
    /// The input is not text.
    Encoding,
    /// The text breaks the grammar.
    Syntax,
    /// The text has two readings, as a decimal comma or `a^b^c` in Minibex has.
    Ambiguous,
    /// A name is not declared, or not visible here.
    UnknownName,
    /// A name is reserved, or declared twice.
    NameTaken,
    /// Dimensions, an index or a number of arguments do not fit.
    Shape,
    /// A constant, an integer or a non-empty interval is needed, and this is none.
    Value,
    /// A part of the language that is not read, such as `atanhc`.
    Unsupported,
    /// The model is past a stated limit.
    Limit,
}

/// Why a model was not read. It displays as `LINE:COLUMN: message`.
///
/// ```
/// use boxset::{Model, parse::ErrorKind};
///
/// let error = "variables speed;\nconstraints sped = 2*sped; end".parse::<Model>().unwrap_err();
/// assert_eq!((error.kind(), error.line(), error.column()), (ErrorKind::UnknownName, 2, 22));
/// assert_eq!(error.help(), Some("did you mean `speed`?"));
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ParseError(Box<Details>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Details {
    kind: ErrorKind,
    message: String,
    help: Option<String>,
    span: Option<Span>,
    line: usize,
    column: usize,
}

impl ParseError {
    /// The kind of mistake.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// What is wrong, without the position.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// What to do about it.
    pub fn help(&self) -> Option<&str> {
        self.0.help.as_deref()
    }

    /// The bytes of [`Source::text`](super::Source::text) at fault; `0..0` if the fault has no place in it.
    pub fn span(&self) -> Range<usize> {
        self.0.span.unwrap_or_default().range()
    }

    /// The line where the span starts, from 1.
    pub fn line(&self) -> usize {
        self.0.line
    }

    /// The column where the span starts, in characters, from 1.
    pub fn column(&self) -> usize {
        self.0.column
    }

    #[cold]
    pub(super) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self(Box::new(Details { kind, message: message.into(), help: None, span: None, line: 1, column: 1 }))
    }

    pub(super) fn io(error: io::Error) -> Self {
        Self::new(ErrorKind::Io(error.kind()), error.to_string())
    }

    /// Adds advice, unless there is some already.
    pub(super) fn advise(mut self, help: impl Into<String>) -> Self {
        self.0.help.get_or_insert_with(|| help.into());
        self
    }

    pub(super) fn maybe_advise(mut self, help: Option<String>) -> Self {
        self.0.help = self.0.help.or(help);
        self
    }

    /// Adds a place, unless there is one already: the innermost wins.
    pub(super) fn at(mut self, span: Span) -> Self {
        self.0.span.get_or_insert(span);
        self
    }

    /// Finds the line and the column.
    pub(super) fn locate(self, text: &str) -> Self {
        self.locate_from(Position::default(), text)
    }

    /// The same, for a piece of the input that starts at `position`.
    pub(super) fn locate_from(mut self, mut position: Position, piece: &str) -> Self {
        let span = self.span();
        position.pass(&piece.as_bytes()[..span.start]);
        self.0.span = self.0.span.map(|_| Span::new(position.offset, position.offset + span.len()));
        (self.0.line, self.0.column) = (position.lines + 1, position.characters + 1);
        self
    }
}

impl fmt::Display for ParseError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0.span.is_some() {
            write!(f, "{}:{}: ", self.line(), self.column())?;
        }
        f.write_str(self.message())
    }
}

impl std::error::Error for ParseError {}

/// A piece of the model between backticks, cut to fit a message.
pub(super) fn quote(text: &str) -> String {
    match text.char_indices().nth(40) {
        Some((cut, _)) => format!("`{}...`", &text[..cut]),
        None => format!("`{text}`"),
    }
}
