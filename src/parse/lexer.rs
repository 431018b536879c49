//! The tokens of both languages, with their typeset spellings.

use super::Format;
use super::error::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Token {
    Name,
    Number,
    /// `#` and the bits of a double.
    Hex,
    /// Anything between double quotes, on one line.
    Text,
    Plus,
    Minus,
    Star,
    Slash,
    Percent,
    Caret,
    Prime,
    Bar,
    Open,
    Close,
    OpenBracket,
    CloseBracket,
    OpenBrace,
    CloseBrace,
    Comma,
    Semicolon,
    Colon,
    Equal,
    EqualEqual,
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
    Arrow,
    /// Text that is no token of the language. No rule accepts it, so the parser reports it.
    Invalid,
    End,
}

/// The hyphen, the typeset minus, and the dashes that word processors put in their place.
pub(super) const MINUS_SIGNS: [char; 6] = ['-', '\u{2212}', '\u{2010}', '\u{2011}', '\u{2012}', '\u{2013}'];

#[derive(Clone, Debug)]
pub(super) struct Lexer<'t> {
    text: &'t str,
    position: usize,
    /// Whose comments are skipped; `None` skips both kinds.
    format: Option<Format>,
    pub met_slash_comment: bool,
    pub met_hash_comment: bool,
}

impl<'t> Lexer<'t> {
    pub fn new(text: &'t str, format: Option<Format>) -> Self {
        Self { text, position: 0, format, met_slash_comment: false, met_hash_comment: false }
    }

    pub fn next(&mut self) -> (Token, Span) {
        loop {
            let start = self.position;
            let (token, length) = self.scan(&self.text[start..]);
            self.position += length;
            if let Some(token) = token {
                return (token, Span::new(start, self.position));
            }
        }
    }

    /// The token, or the blank or comment, at the start of `rest`, and its length.
    fn scan(&mut self, rest: &str) -> (Option<Token>, usize) {
        let line = || rest.find(['\n', '\u{2028}', '\u{2029}']).unwrap_or(rest.len());
        let (token, length) = match rest.as_bytes() {
            [] => (Token::End, 0),
            [b' ' | b'\t' | b'\n', ..] => return (None, run(rest, u8::is_ascii_whitespace)),
            [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] => (Token::Name, run(rest, is_name_byte)),
            [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => (Token::Number, number_length(rest)),
            [b'/', b'/' | b'*', ..] if self.format == Some(Format::RealPaver) => (Token::Invalid, 2),
            [b'/', second @ (b'/' | b'*'), ..] => {
                self.met_slash_comment = true;
                let block = || rest[2..].find("*/").map(|inside| inside + 4);
                match if *second == b'/' { Some(line()) } else { block() } {
                    Some(length) => return (None, length),
                    None => (Token::Invalid, rest.len()),
                }
            }
            [b'#', ..] => {
                let digits = run(&rest[1..], is_name_byte);
                let is_hex = (1..=16).contains(&digits) && run(&rest[1..], u8::is_ascii_hexdigit) == digits;
                match self.format {
                    Some(Format::Minibex) if !is_hex => (Token::Invalid, 1),
                    Some(Format::Minibex) => (Token::Hex, 1 + digits),
                    None if is_hex && digits == 16 => (Token::Hex, 1 + digits),
                    _ => {
                        self.met_hash_comment = true;
                        return (None, line());
                    }
                }
            }
            [b'*', b'*', ..] | [b'!', b'=', ..] | [b'<', b'>', ..] | [b'=', b'<' | b'>', ..] => {
                (Token::Invalid, 2)
            }
            [b'=', b'=', ..] => (Token::EqualEqual, 2),
            [b'<', b'=', ..] => (Token::LessEqual, 2),
            [b'>', b'=', ..] => (Token::GreaterEqual, 2),
            [b'-', b'>', ..] => (Token::Arrow, 2),
            _ => {
                let first = rest.chars().next().unwrap_or_default();
                if let Some(length) = quoted_length(rest) {
                    return (Some(Token::Text), length);
                }
                let is_digit = |c: char| c.is_ascii_digit();
                // Between digits, a raised dot is a decimal point to some and a product to others.
                let is_point = first == '·'
                    && self.text[..self.position].ends_with(is_digit)
                    && rest[first.len_utf8()..].starts_with(is_digit);
                return (if is_point { Some(Token::Invalid) } else { symbol(first) }, first.len_utf8());
            }
        };
        (Some(token), length)
    }
}

/// The token of one character; `None` for a blank.
fn symbol(character: char) -> Option<Token> {
    Some(match character {
        '+' => Token::Plus,
        '*' | '×' | '·' | '⋅' | '∗' => Token::Star,
        '/' | '÷' | '∕' => Token::Slash,
        '%' => Token::Percent,
        '^' => Token::Caret,
        '\'' | '’' | '′' => Token::Prime,
        '|' => Token::Bar,
        '(' => Token::Open,
        ')' => Token::Close,
        '[' => Token::OpenBracket,
        ']' => Token::CloseBracket,
        '{' => Token::OpenBrace,
        '}' => Token::CloseBrace,
        ',' => Token::Comma,
        ';' => Token::Semicolon,
        ':' => Token::Colon,
        '=' => Token::Equal,
        '<' => Token::Less,
        '>' => Token::Greater,
        '≤' | '⩽' => Token::LessEqual,
        '≥' | '⩾' => Token::GreaterEqual,
        _ if MINUS_SIGNS.contains(&character) => Token::Minus,
        // Zero-width spaces, the mark left where two files were joined, and the end-of-file mark of DOS.
        '\u{200b}' | '\u{2060}' | '\u{feff}' | '\u{1a}' => return None,
        _ if character.is_whitespace() => return None,
        _ => Token::Invalid,
    })
}

/// That of a text in straight or typeset quotes, with them.
fn quoted_length(text: &str) -> Option<usize> {
    let inside = text.strip_prefix(['"', '“'])?;
    let end = inside.find(['"', '“', '”', '\n'])?;
    let after = inside[end..].strip_prefix(['"', '”'])?;
    Some(text.len() - after.len())
}

fn is_name_byte(byte: &u8) -> bool {
    byte.is_ascii_alphanumeric() || *byte == b'_'
}

fn run(text: &str, belongs: impl Fn(&u8) -> bool) -> usize {
    text.bytes().take_while(belongs).count()
}

fn number_length(text: &str) -> usize {
    let digits = |text| run(text, u8::is_ascii_digit);
    let mut length = digits(text);
    if let Some(fraction) = text[length..].strip_prefix('.') {
        length += 1 + digits(fraction);
    }
    let Some(signed) = text[length..].strip_prefix(['e', 'E']) else { return length };
    let unsigned = signed.strip_prefix('+').or(signed.strip_prefix(MINUS_SIGNS)).unwrap_or(signed);
    match digits(unsigned) {
        0 => length,
        exponent => text.len() - unsigned.len() + exponent,
    }
}
