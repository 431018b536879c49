//! Cuts the input into commands as it arrives, so that a program at the other end of a pipe gets each answer at once.

use crate::parse::error::{ParseError, Position};
use crate::parse::limits::{MAX_FILE_BYTES, past};

/// What a byte is part of.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Mode {
    #[default]
    Code,
    Comment,
    /// A string or a quoted symbol, which this byte ends.
    Quoted(u8),
}

#[derive(Debug, Default)]
pub(crate) struct Stream {
    bytes: Vec<u8>,
    /// The first byte that may be part of the next command, and its place in the whole input.
    start: usize,
    position: Position,
    /// The first byte that has not been looked at, and the state there.
    next: usize,
    mode: Mode,
    depth: usize,
    has_begun: bool,
    /// The command is too long, and its bytes are not kept.
    overflows: bool,
    is_closed: bool,
}

/// The text of one command, or of something that stands where one should.
#[derive(Debug)]
pub(crate) struct Piece {
    pub text: Result<String, ParseError>,
    pub position: Position,
}

impl Stream {
    pub fn feed(&mut self, bytes: &[u8]) {
        self.bytes.drain(..self.start);
        (self.start, self.next) = (0, self.next - self.start);
        self.bytes.extend_from_slice(bytes);
    }

    pub fn close(&mut self) {
        self.is_closed = true;
    }

    /// `None` if no whole command has arrived.
    pub fn next_piece(&mut self) -> Option<Piece> {
        while let Some(&byte) = self.bytes.get(self.next) {
            // What is no list runs to the next list, or to the end of its line.
            if self.has_begun && self.depth == 0 && matches!(byte, b'(' | b';' | b'\n' | b'\r') {
                return Some(self.cut());
            }
            self.next += 1;
            match (self.mode, byte) {
                (Mode::Comment, b'\n' | b'\r') => self.mode = Mode::Code,
                (Mode::Quoted(end), _) if byte == end => self.mode = Mode::Code,
                (Mode::Comment | Mode::Quoted(_), _) => {}
                (Mode::Code, b';') => self.mode = Mode::Comment,
                (Mode::Code, b'"' | b'|') if self.depth > 0 => self.mode = Mode::Quoted(byte),
                (Mode::Code, b'(') => (self.depth, self.has_begun) = (self.depth + 1, true),
                (Mode::Code, b')') if self.depth == 1 => return Some(self.cut()),
                (Mode::Code, b')') if self.depth > 1 => self.depth -= 1,
                (Mode::Code, _) => self.has_begun |= !byte.is_ascii_whitespace(),
            }
            self.overflows |= self.next - self.start > MAX_FILE_BYTES;
            if !self.has_begun || self.overflows {
                self.skip();
            }
        }
        (self.is_closed && self.has_begun).then(|| self.cut())
    }

    fn cut(&mut self) -> Piece {
        let bytes = &self.bytes[self.start..self.next];
        let text = match str::from_utf8(bytes) {
            _ if self.overflows => Err(past("the command", MAX_FILE_BYTES >> 20, "MiB")),
            Ok(text) => Ok(text.to_owned()),
            Err(_) => Ok(crate::parse::source::windows_1252(bytes)),
        };
        let piece = Piece { text, position: self.position };
        self.skip();
        (self.mode, self.depth, self.has_begun, self.overflows) = (Mode::Code, 0, false, false);
        piece
    }

    fn skip(&mut self) {
        self.position.pass(&self.bytes[self.start..self.next]);
        self.start = self.next;
    }
}
