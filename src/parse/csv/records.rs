//! Splits a text into records and fields, as in RFC 4180, with blanks allowed around a field.

use crate::parse::error::{ErrorKind, ParseError, Result};

/// It stands for any run of blanks.
pub(super) const BLANKS: char = ' ';

/// One row of a table. Empty fields at its end are left out.
pub(super) struct Record<'t> {
    /// Where it starts, from 1.
    pub line: usize,
    /// Without their quotes and the blanks around them. A quote inside one stays doubled.
    pub fields: Vec<&'t str>,
    /// The number of its fields, with the empty ones at its end.
    pub width: usize,
}

/// Zero-width spaces, the mark left where two files were joined, and the end-of-file mark of DOS count too.
pub(super) fn is_blank(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\u{200b}' | '\u{2060}' | '\u{feff}' | '\u{1a}')
}

/// The records that are not empty. With `'\n'` as the separator, each has one field.
pub(super) fn records(text: &str, separator: char) -> Result<Vec<Record<'_>>> {
    let is_separator = |c: char| c == separator || (separator == BLANKS && c == '\t');
    let is_padding = |c: char| is_blank(c) && c != '\n' && (c != separator || separator == BLANKS);
    let mut all = vec![];
    let mut record = Record { line: 1, fields: vec![], width: 0 };
    let (mut rest, mut line) = (text, 1);
    loop {
        rest = rest.trim_start_matches(is_padding);
        let end_of = |text: &str| text.find(|c| c == '\n' || is_separator(c)).unwrap_or(text.len());
        let (field, end) = match rest.strip_prefix('"').map(closing_quote) {
            Some(None) => {
                return Err(ParseError::new(
                    ErrorKind::Syntax,
                    format!("line {line}: a quote is never closed"),
                ));
            }
            Some(Some(length)) => {
                let end = length + 2 + end_of(&rest[length + 2..]);
                // With text after its closing quote, the field is kept whole.
                (
                    if rest[length + 2..end].chars().all(is_blank) {
                        &rest[1..=length]
                    } else {
                        &rest[..end]
                    },
                    end,
                )
            }
            None => (&rest[..end_of(rest)], end_of(rest)),
        };
        record.fields.push(field.trim_matches(is_blank));
        line += field.matches('\n').count();
        let mut after = rest[end..].chars();
        let ending = after.next();
        rest = after.as_str();
        if ending.is_some_and(|ending| ending != '\n') {
            continue;
        }
        line += 1;
        record.width = record.fields.len();
        record
            .fields
            .truncate(record.fields.iter().rposition(|field| !field.is_empty()).map_or(0, |last| last + 1));
        let done = std::mem::replace(&mut record, Record { line, fields: vec![], width: 0 });
        if !done.fields.is_empty() {
            all.push(done);
        }
        if ending.is_none() {
            return Ok(all);
        }
    }
}

/// The length of a quoted field, which `text` starts with.
fn closing_quote(text: &str) -> Option<usize> {
    let mut length = text.find('"')?;
    while let Some(rest) = text[length + 1..].strip_prefix('"') {
        length += 2 + rest.find('"')?;
    }
    Some(length)
}
