//! A certificate, line by line and word by word.

use std::io::{BufRead, Read};
use std::str::{FromStr, SplitAsciiWhitespace};

use crate::decimal::Decimal;
use crate::interval::{Interval, between};
use crate::real::Real;
use crate::{Verdict, ensure, limits, work};

pub struct Reader<R> {
    input: R,
    text: String,
    /// The number of the line that was read last, from 1.
    pub line: u64,
    /// The input gave an error, or bytes that are no text.
    pub has_failed: bool,
}

impl<R: BufRead> Reader<R> {
    pub fn new(input: R) -> Self {
        Self { input, text: String::new(), line: 0, has_failed: false }
    }

    pub fn next_line(&mut self) -> Verdict<Words<'_>> {
        self.text.clear();
        self.line += 1;
        let read = self.input.by_ref().take(limits::LINE_BYTES).read_line(&mut self.text);
        self.has_failed = read.is_err();
        let length = read.map_err(|error| format!("cannot read it: {error}"))?;
        ensure(length as u64 != limits::LINE_BYTES, "the line is too long")?;
        ensure(self.text.ends_with('\n'), "the file ends too soon")?;
        work::earn(length);
        Ok(Words::of(&self.text))
    }

    pub fn line_length(&self) -> usize {
        self.text.len()
    }

    pub fn is_at_end(&mut self) -> bool {
        self.input.fill_buf().is_ok_and(|rest| rest.is_empty())
    }
}

/// What is left of a line.
pub struct Words<'a>(SplitAsciiWhitespace<'a>);

impl<'a> Words<'a> {
    pub fn of(text: &'a str) -> Self {
        Self(text.split_ascii_whitespace())
    }

    pub fn word(&mut self) -> Verdict<&'a str> {
        self.0.next().ok_or_else(|| "the line ends too soon".into())
    }

    /// Takes the next word if it is this one.
    pub fn accept(&mut self, word: &str) -> bool {
        self.peek(word) && self.0.next().is_some()
    }

    pub fn peek(&self, word: &str) -> bool {
        self.0.clone().next() == Some(word)
    }

    pub fn expect(&mut self, word: &str) -> Verdict {
        if self.accept(word) { Ok(()) } else { Err(format!("expected `{word}`")) }
    }

    pub fn is_done(&self) -> bool {
        self.0.clone().next().is_none()
    }

    pub fn finish(&self) -> Verdict {
        ensure(self.is_done(), "the line goes on too long")
    }

    pub fn parse<T: FromStr>(&mut self) -> Verdict<T> {
        let word = self.word()?;
        word.parse()
            .map_err(|_| format!("expected a number, and found `{:.40}`", word.escape_debug().to_string()))
    }

    /// Whether a list that these words may follow goes on.
    pub fn is_before(&self, ends: &[&str]) -> bool {
        self.0.clone().next().is_some_and(|word| !ends.contains(&word))
    }

    /// A number of the precision in force, near the one that is written; which does not matter. It may be infinite.
    pub fn end(&mut self) -> Verdict<Real> {
        if work::digits().is_some() && self.is_before(&["inf", "-inf"]) {
            ensure(!work::is_spent(), limits::TOO_MUCH_WORK)?;
            return Ok(Real::above(Decimal::parse(self.word()?).ok_or("expected a decimal")?));
        }
        let end: f64 = self.parse()?;
        ensure(!end.is_nan(), "expected a number").map(|()| end.into())
    }

    /// The same, but finite.
    pub fn hint(&mut self) -> Verdict<Real> {
        let hint = self.end()?;
        ensure(hint.is_finite(), "expected a finite number").map(|()| hint)
    }

    /// The word `label`, and then the two ends of each of `n` intervals.
    pub fn labelled_box(&mut self, label: &str, n: usize) -> Verdict<Vec<Interval>> {
        self.expect(label)?;
        let side = |_| {
            let side = between(self.end()?, self.end()?);
            ensure(!side.is_empty(), "an interval is empty").map(|()| side)
        };
        (0..n).map(side).collect()
    }

    /// An identifier, perhaps with an index as in `x(2,3)`. It cannot be mistaken for a longer expression.
    pub fn name(&mut self) -> Verdict<String> {
        let name = self.word()?;
        let (stem, index) = name.split_at(name.find(['(', '[']).unwrap_or(name.len()));
        let depth = index.chars().try_fold(0_usize, |depth, c| match c {
            '(' | '[' => Some(depth + 1),
            ')' | ']' => depth.checked_sub(1),
            _ => (depth > 0 && (c == ',' || c.is_ascii_digit())).then_some(depth),
        });
        let is_name = name.len() <= limits::NAME_BYTES
            && stem.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
            && stem.chars().all(|c| c.is_ascii_alphanumeric() || "_-".contains(c))
            && depth == Some(0);
        ensure(is_name, "expected a name").map(|()| name.into())
    }
}
