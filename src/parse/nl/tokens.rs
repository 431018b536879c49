//! The letters and numbers of a `.nl` file. The two forms differ only in how those are written.

use crate::domain::Rational;
use crate::parse::error::{ErrorKind, ParseError, Result, Span, quote};
use crate::parse::limits::{Budget, literal_price};

/// The price of any token, in steps.
const TOKEN_PRICE: usize = 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    Text,
    LittleEndian,
    BigEndian,
}

/// A number that may be infinite, as a bound may.
pub enum Extended {
    Finite(Rational),
    Infinite { is_negative: bool },
}

pub struct Tokens<'a> {
    bytes: &'a [u8],
    /// Where the last token starts and ends.
    start: usize,
    end: usize,
    pub encoding: Encoding,
    /// The code of an operator takes two bytes, and not four.
    pub has_short_operators: bool,
    pub budget: Budget,
}

pub fn malformed(message: impl Into<String>) -> ParseError {
    ParseError::new(ErrorKind::Syntax, message).advise("have the modelling tool write the .nl file again")
}

pub fn unsupported(what: &str) -> ParseError {
    ParseError::new(ErrorKind::Unsupported, format!("{what} is not supported"))
        .advise("write the model without it")
}

pub fn truncated() -> ParseError {
    malformed("the file ends too early")
}

impl<'a> Tokens<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self {
            bytes,
            start: 0,
            end: 0,
            encoding: Encoding::Text,
            has_short_operators: false,
            budget: Budget::default(),
        }
    }

    /// Puts an error at the last token. A binary file has no line to show.
    pub fn place(&self, error: ParseError) -> ParseError {
        match str::from_utf8(self.bytes).ok().filter(|_| !super::is_binary(self.bytes)) {
            Some(text) if text.is_char_boundary(self.start) && text.is_char_boundary(self.end) => {
                error.at(Span::new(self.start, self.end))
            }
            _ => ParseError::new(error.kind(), format!("at byte {}: {}", self.start, error.message()))
                .maybe_advise(error.help().map(String::from)),
        }
    }

    pub fn left(&self) -> usize {
        self.bytes.len() - self.end
    }

    fn take(&mut self, length: usize) -> Result<&'a [u8]> {
        self.budget.spend(TOKEN_PRICE)?;
        self.start = self.end;
        let taken = self.bytes[self.start..].get(..length).ok_or_else(truncated)?;
        self.end += length;
        Ok(taken)
    }

    fn run(&self, belongs: impl Fn(u8) -> bool) -> usize {
        self.bytes[self.end..].iter().take_while(|&&byte| belongs(byte)).count()
    }

    /// The rest of a line, without its comment.
    pub fn line(&mut self) -> Result<&'a [u8]> {
        let line = self.take(self.run(|byte| byte != b'\n'))?;
        self.bytes.get(self.end).ok_or_else(truncated)?;
        self.end += 1;
        Ok(line.split(|&byte| byte == b'#').next().unwrap_or(line))
    }

    /// In text: passes over what is left of a line, and over empty ones. Returns whether anything follows.
    pub fn has_more(&mut self) -> bool {
        while self.encoding == Encoding::Text {
            self.end += self.run(|byte| byte.is_ascii_whitespace());
            if self.bytes.get(self.end) != Some(&b'#') {
                break;
            }
            self.end += self.run(|byte| byte != b'\n');
        }
        self.left() > 0
    }

    /// The character that starts a segment, a node or a bound.
    pub fn letter(&mut self) -> Result<u8> {
        self.has_more();
        Ok(self.take(1)?[0])
    }

    fn word(&mut self) -> Result<&'a str> {
        if !self.has_more() {
            return Err(truncated());
        }
        let word = self.take(self.run(|byte| !byte.is_ascii_whitespace() && byte != b'#'))?;
        str::from_utf8(word).map_err(|_| malformed("this is not text"))
    }

    /// The bytes of a binary number, least significant first.
    fn binary<const N: usize>(&mut self) -> Result<[u8; N]> {
        let mut bytes = [0; N];
        bytes.copy_from_slice(self.take(N)?);
        if self.encoding == Encoding::BigEndian {
            bytes.reverse();
        }
        Ok(bytes)
    }

    pub fn integer(&mut self) -> Result<i64> {
        if self.encoding != Encoding::Text {
            return Ok(i32::from_le_bytes(self.binary()?).into());
        }
        let word = self.word()?;
        word.parse().map_err(|_| malformed(format!("expected a whole number, found {}", quote(word))))
    }

    pub fn short(&mut self) -> Result<i64> {
        if self.encoding == Encoding::Text {
            self.integer()
        } else {
            Ok(i16::from_le_bytes(self.binary()?).into())
        }
    }

    pub fn operator(&mut self) -> Result<i64> {
        if self.has_short_operators { self.short() } else { self.integer() }
    }

    /// A guess or a suffix, which is no part of the model. It may be `nan`, and in text a whole one may be `2.0`.
    pub fn hint(&mut self, is_real: bool) -> Result<f64> {
        match self.encoding {
            Encoding::Text => {
                let word = self.word()?;
                word.parse().map_err(|_| malformed(format!("expected a number, found {}", quote(word))))
            }
            _ if is_real => self.binary().map(f64::from_le_bytes),
            _ => self.binary().map(|bytes| i32::from_le_bytes(bytes).into()),
        }
    }

    /// The number of one of `count` things.
    pub fn index(&mut self, count: usize, what: &str) -> Result<usize> {
        let index = self.integer()?;
        let within = usize::try_from(index).ok().filter(|&index| index < count);
        within.ok_or_else(|| malformed(format!("there is no {what} {index}: the header declares {count}")))
    }

    /// The length of a list, each item of which takes a byte at least.
    pub fn count(&mut self) -> Result<usize> {
        let count = usize::try_from(self.integer()?).map_err(|_| malformed("a count is negative"))?;
        if count <= self.left() { Ok(count) } else { Err(truncated()) }
    }

    pub fn name(&mut self) -> Result<String> {
        if self.encoding == Encoding::Text {
            return self.word().map(String::from);
        }
        let length = self.count()?;
        Ok(String::from_utf8_lossy(self.take(length)?).into_owned())
    }

    /// A binary number stands for the shortest decimal that rounds to it, which is what the text form has.
    pub fn extended(&mut self) -> Result<Extended> {
        let printed;
        let word = match self.encoding {
            Encoding::Text => self.word()?,
            _ => {
                printed = format!("{:e}", f64::from_le_bytes(self.binary()?));
                &printed
            }
        };
        let unsigned = word.strip_prefix(['+', '-']).unwrap_or(word);
        if unsigned.eq_ignore_ascii_case("inf") || unsigned.eq_ignore_ascii_case("infinity") {
            return Ok(Extended::Infinite { is_negative: word.starts_with('-') });
        }
        let exponent = word.rsplit_once(['e', 'E']).and_then(|(_, exponent)| exponent.parse::<i32>().ok());
        self.budget.spend(
            literal_price(word.len(), exponent.map_or(0, |exponent| exponent.unsigned_abs() as usize))
                / TOKEN_PRICE,
        )?;
        let number = word.parse().ok().filter(|_| !word.contains('/'));
        number
            .map(Extended::Finite)
            .ok_or_else(|| malformed(format!("expected a number, found {}", quote(word))))
    }

    pub fn number(&mut self) -> Result<Rational> {
        match self.extended()? {
            Extended::Finite(number) => Ok(number),
            Extended::Infinite { .. } => {
                Err(ParseError::new(ErrorKind::Value, "only a bound can be infinite"))
            }
        }
    }
}
