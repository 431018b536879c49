//! Finds the table in a file: its separator, its header, and its rows of data.
//!
//! Whether a row counts never depends on the column that is read, so the columns of one file stay aligned.

use super::numbers::{Mark, is_number};
use super::records::{BLANKS, Record, is_blank, records};
use crate::parse::error::{ErrorKind, ParseError, Result, quote};
use crate::parse::scope::nearest;

/// In the order of trial. Commas and blanks come late, since they also occur inside numbers.
const SEPARATORS: [char; 5] = ['\t', ';', '|', ',', BLANKS];
/// A row with one of these as a field holds no observation.
const SUMMARIES: [&str; 6] = ["total", "totals", "grand total", "sum", "mean", "average"];
/// An error lists at most this number of columns.
const MOST_LISTED: usize = 12;

#[derive(Clone, Copy, Debug)]
pub(super) enum Column<'t> {
    Named(&'t str),
    /// Counted from 0.
    At(usize),
}

pub(super) struct Table<'t> {
    separator: char,
    /// There is at least one.
    rows: Vec<Record<'t>>,
    position: usize,
}

fn fault(line: usize, message: &str) -> ParseError {
    ParseError::new(ErrorKind::Value, format!("line {line}: {message}"))
}

impl Record<'_> {
    fn is_comment(&self) -> bool {
        // A spreadsheet's `#N/A` or `#DIV/0!` is a missing value.
        let is_error =
            |rest: &str| rest.starts_with("N/A") || rest.ends_with(['!', '?']) && !rest.contains(' ');
        self.fields[0].starts_with("//")
            || self.fields[0].strip_prefix('#').is_some_and(|rest| !is_error(rest))
    }

    fn has_numbers(&self) -> bool {
        !self.is_comment() && self.fields.iter().any(|field| is_number(field))
    }

    /// Its fields as the names of columns. NumPy puts `#` before them.
    fn names(&self, separator: char) -> Vec<String> {
        let skipped = usize::from(separator == BLANKS && self.fields[0] == "#");
        let name = |field: &&str| tidy(field.strip_prefix("# ").unwrap_or(field)).replace("\"\"", "\"");
        self.fields[skipped..].iter().map(name).collect()
    }
}

/// With one space for each run of blanks.
fn tidy(name: &str) -> String {
    name.split(is_blank).filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
}

impl<'t> Table<'t> {
    /// The table in the first reading of the text that has this column.
    pub fn read(text: &'t str, column: Column<'_>, mark: Option<Mark>) -> Result<Self> {
        let mut first_error = None;
        // Where a comma is the decimal mark, it separates only quoted fields.
        let may_separate =
            |&c: &char| text.contains(c) && (c != ',' || mark != Some(Mark::Comma) || text.contains('"'));
        for separator in SEPARATORS.into_iter().filter(may_separate).chain(['\n']) {
            let table = records(text, separator).and_then(|records| {
                let has_columns = |record: &&Record| record.fields.len() > 1 && record.has_numbers();
                let lines = records.iter().filter(|record| !record.is_comment());
                let lines =
                    lines.filter(|record| record.fields.iter().any(|field| field.contains(char::is_numeric)));
                let fits =
                    separator == '\n' || 2 * records.iter().filter(has_columns).count() > lines.count();
                fits.then(|| Self::of(records, separator, column)).transpose()
            });
            match table {
                Ok(Some(table)) => return Ok(table),
                Ok(None) => {}
                Err(error) => _ = first_error.get_or_insert(error),
            }
        }
        Err(first_error.expect("the last reading gives a table or an error"))
    }

    fn of(mut records: Vec<Record<'t>>, separator: char, column: Column<'_>) -> Result<Self> {
        let (start, position, width) = match column {
            Column::Named(name) => {
                let (at, position) = find_header(&records, separator, name)?;
                let header = records[at].fields.clone();
                let width =
                    if separator == BLANKS { records[at].names(separator).len() } else { records[at].width };
                records.drain(..=at);
                // Files that were joined repeat their header.
                records.retain(|record| record.fields != header);
                (0, position, width)
            }
            // Titles are narrower than the table.
            Column::At(position) => {
                let mut widths: Vec<_> =
                    records.iter().filter(|row| row.has_numbers()).map(|row| row.width).collect();
                widths.sort_unstable();
                let width = widths.get(widths.len() / 2).copied().unwrap_or(0);
                let is_title = |record: &&Record| {
                    !record.has_numbers() || !is_number(record.fields[0]) && record.width < width
                };
                (records.iter().take_while(is_title).count(), position, width)
            }
        };
        // Units and notes, above and below the data, have no number.
        let mut rows: Vec<_> = records.into_iter().skip(start).skip_while(|row| !row.has_numbers()).collect();
        rows.truncate(rows.iter().rposition(Record::has_numbers).map_or(0, |last| last + 1));
        rows.retain(|row| !row.is_comment());
        if rows.is_empty() {
            return Err(no_rows());
        }
        for row in &rows {
            // Between blanks, an empty field cannot be seen, and would move the later ones.
            if row.fields.len() > width || (separator == BLANKS && row.fields.len() < width) {
                let message =
                    format!("it has {} fields, and the table has {width} columns", row.fields.len());
                return Err(fault(row.line, &message).advise("quote each field that holds the separator"));
            }
            if let Some(word) = row.fields.iter().find(|field| SUMMARIES.contains(&&*field.to_lowercase())) {
                let message = format!("{} suggests that this row is no observation", quote(word));
                return Err(fault(row.line, &message).advise("remove the row, or give it another label"));
            }
        }
        Ok(Self { separator, rows, position })
    }

    /// Each entry of the column as a plain decimal, with its line.
    pub fn decimals(&self, mark: Option<Mark>) -> Result<Vec<(usize, String)>> {
        let field = |row: &Record<'t>| row.fields.get(self.position).copied().unwrap_or("");
        let own = || only_mark(self.rows.iter().map(field));
        let mark = mark
            .or_else(own)
            .or_else(|| only_mark(self.rows.iter().flat_map(|row| row.fields.iter().copied())));
        let decimal = |row: &Record<'t>| {
            let text = field(row);
            let [point, comma] = Mark::BOTH.map(|mark| mark.read(text));
            // Semicolons are the sign of a language in which `1.234` may be a thousand.
            let is_doubtful = point != comma && (text.contains(',') || self.separator == ';');
            let error = |message: String| fault(row.line, &message);
            match mark {
                _ if text.is_empty() => Err(error(format!("column {} is empty", self.position + 1))
                    .advise("fill in the value, or remove the row")),
                _ if !is_number(text) => Err(error(format!("{} is not a number", quote(text)))
                    .advise("write a plain number, with no unit, or remove the row")),
                Some(mark) => mark.read(text).ok_or_else(|| {
                    error(format!("{} has another decimal mark than the rest", quote(text))).advise("use one mark")
                }),
                None => point.filter(|_| !is_doubtful).ok_or_else(|| {
                    let message = format!("line {}: the decimal mark of {} is not clear", row.line, quote(text));
                    ParseError::new(ErrorKind::Ambiguous, message)
                        .advise("give it as a third argument: `csv(FILE, COLUMN, \".\")` or `csv(FILE, COLUMN, \",\")`")
                }),
            }
        };
        self.rows.iter().map(|row| Ok((row.line, decimal(row)?))).collect()
    }
}

/// The mark that some fields show, unless another field shows the other.
fn only_mark<'t>(fields: impl Iterator<Item = &'t str>) -> Option<Mark> {
    let mut marks = fields.filter_map(Mark::shown_by);
    let first = marks.next()?;
    marks.all(|mark| mark == first).then_some(first)
}

/// The record that names a column, and the column's position. A title may have the name too, so it is the last such record
/// above the data. Letter case counts only where it tells two columns apart.
fn find_header(records: &[Record<'_>], separator: char, name: &str) -> Result<(usize, usize)> {
    let name = tidy(name);
    let positions = |record: &Record<'_>| {
        let names = record.names(separator);
        let matching =
            |is_same: &dyn Fn(&str) -> bool| (0..names.len()).filter(|&k| is_same(&names[k])).collect();
        let exact: Vec<_> = matching(&|other| other == name);
        if exact.is_empty() { matching(&|other| other.to_lowercase() == name.to_lowercase()) } else { exact }
    };
    let Some(first) = records.iter().position(|record| !positions(record).is_empty()) else {
        let data = records.iter().position(Record::has_numbers).ok_or_else(no_rows)?;
        let names = records[..data]
            .iter()
            .max_by_key(|record| record.fields.len())
            .map(|record| record.names(separator));
        return Err(no_column(&name, &names.unwrap_or_default()));
    };
    let above_data =
        first + 1 + records[first + 1..].iter().take_while(|record| !record.has_numbers()).count();
    let naming = (first..above_data).rev().filter(|&at| !positions(&records[at]).is_empty());
    let at = naming.max_by_key(|&at| records[at].fields.len()).unwrap_or(first);
    match positions(&records[at])[..] {
        [position] => Ok((at, position)),
        _ => Err(fault(records[at].line, &format!("several columns are named {}", quote(&name)))
            .advise("give the column's number in place of its name")),
    }
}

fn no_rows() -> ParseError {
    ParseError::new(ErrorKind::Value, "there is no row of numbers")
}

fn no_column(name: &str, names: &[String]) -> ParseError {
    let listed: Vec<_> = names.iter().take(MOST_LISTED).map(|name| quote(name)).collect();
    let advice = match nearest(name, names.iter().map(String::as_str)) {
        Some(meant) => format!("did you mean {}?", quote(meant)),
        None if names.is_empty() => "the file has no header: give the column's number, counted from 1".into(),
        None => format!(
            "its columns are {}{}",
            listed.join(", "),
            if names.len() > MOST_LISTED { ", ..." } else { "" }
        ),
    };
    ParseError::new(ErrorKind::Value, format!("there is no column {}", quote(name))).advise(advice)
}
