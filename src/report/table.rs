//! The boxes, for people.

use std::io::{self, Write};

use crate::search::{Cause, Found, Kind};

use super::content::{self, AnyBox, Report};
use super::digits;
use super::markup::escaped;
use super::optimum::FEASIBLE;
use super::words::{counted, padded, widths, write_aligned};
use crate::domain::{IntervalDomain, SharedSort};

/// Unless it is whole: the most boxes, and the most variables of each.
const MAX_BOXES: usize = 20;
const MAX_VARIABLES: usize = 30;
const WIDTH: usize = 132;
/// An exact value of more characters than this is shown by its first digits.
const MAX_EXACT: usize = 40;

/// The boxes for people, proven ones first, with only the digits that are certain. Made by [`Report::table`].
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Table<'a> {
    report: &'a Report,
    is_whole: bool,
    width: usize,
    hint: Option<&'a str>,
}

impl Report {
    /// A table of at most 20 boxes and 30 variables, in lines of 132 characters.
    pub fn table(&self) -> Table<'_> {
        Table { report: self, is_whole: false, width: WIDTH, hint: None }
    }
}

impl<'a> Table<'a> {
    /// Shows every box and every variable.
    pub fn whole(self) -> Self {
        Self { is_whole: true, ..self }
    }

    /// A box that does not fit in this number of characters gets a paragraph.
    pub fn width(self, width: usize) -> Self {
        Self { width, ..self }
    }

    /// Tells the reader of a table that is cut how to see the rest.
    pub fn hint(self, hint: &'a str) -> Self {
        Self { hint: Some(hint), ..self }
    }

    /// Writes nothing if there is no box.
    ///
    /// # Errors
    /// Those of `out`.
    pub fn write(self, mut out: impl Write) -> io::Result<()> {
        let Some(rows) = rows(self) else { return Ok(()) };
        write_rows(&mut out, &rows, self.width)?;
        footer(self).map_or(Ok(()), |footer| writeln!(out, "{footer}"))
    }

    /// The same as an HTML `<table>`, for a notebook or a page.
    ///
    /// # Errors
    /// Those of `out`.
    pub fn write_html(self, mut out: impl Write) -> io::Result<()> {
        let Some(rows) = rows(self) else { return Ok(()) };
        writeln!(out, "<table>")?;
        for (position, row) in rows.iter().enumerate() {
            let tag = if position == 0 { "th" } else { "td" };
            let cells: String = row.iter().map(|cell| format!("<{tag}>{}</{tag}>", escaped(cell))).collect();
            writeln!(out, "<tr>{cells}</tr>")?;
        }
        writeln!(out, "</table>")?;
        footer(self).map_or(Ok(()), |footer| writeln!(out, "<p>{}</p>", escaped(&footer)))
    }
}

/// Each bound of a box as a [`Table`] shows it, such as `1.41421356237310` or `[0.25, 0.5]`.
pub fn certain_digits<I: IntervalDomain>(found: &Found<I>) -> Vec<String> {
    values(found, None).collect()
}

/// The head, and a row for each box that is shown. `None` if there is no box.
fn rows(Table { report, is_whole, .. }: Table<'_>) -> Option<Vec<Vec<String>>> {
    if report.variables.is_empty() || (report.boxes.is_empty() && report.best().is_none()) {
        return None;
    }
    // What is proven comes first, so that a cut does not hide it. A box keeps its number in the JSON.
    let mut order: Vec<_> = (0..report.boxes.len()).collect();
    order.order_by_key(|&position| report.boxes[position].kind());
    let most = |limit| if is_whole { usize::MAX } else { limit };
    let variables: Vec<_> = report.variables.iter().map(|name| printable(name)).collect();
    let names = &variables[..variables.len().min(most(MAX_VARIABLES))];

    let head = ["#", "kind"].map(String::from).into_iter().chain(names.iter().cloned()).collect();
    let mut rows: Vec<Vec<String>> = vec![head];
    if let Some(best) = report.best() {
        let exact = |variable: usize| {
            report.proof.as_ref()?.values[variable].clone().filter(|text| text.len() <= MAX_EXACT)
        };
        let value =
            |(variable, ends)| exact(variable).unwrap_or_else(|| digits::of_root(&ends, report.digits));
        let values = best.decimals().into_iter().enumerate().map(value);
        let head = if report.proof.is_some() { ["1", "counterexample"] } else { ["best", FEASIBLE] };
        rows.push(head.map(String::from).into_iter().chain(values.take(names.len())).collect());
    }
    for &position in order.iter().take(most(MAX_BOXES)) {
        let found = report.boxes[position].as_ref();
        let mut row = vec![(position + 1).to_string(), label(found, &variables)];
        row.extend(values(found, report.digits).take(names.len()));
        rows.push(row);
    }
    Some(rows)
}

/// What is not shown.
fn footer(Table { report, is_whole, hint, .. }: Table<'_>) -> Option<String> {
    let hidden = [
        (report.boxes.len().saturating_sub(MAX_BOXES), "more box", "more boxes"),
        (report.variables.len().saturating_sub(MAX_VARIABLES), "more variable", "more variables"),
    ];
    let hidden: Vec<_> =
        hidden.iter().filter(|part| part.0 > 0).map(|&(n, one, many)| counted(n, one, many)).collect();
    let hint = hint.map_or(String::new(), |hint| format!(": {hint}"));
    (!is_whole && !hidden.is_empty()).then(|| format!("... and {}{hint}.", hidden.join(" and ")))
}

/// A name with its control characters escaped.
pub(super) fn printable(name: &str) -> String {
    name.chars().map(|c| if c.is_control() { c.escape_default().to_string() } else { c.into() }).collect()
}

/// Such as `solution`, `solution for each x` or `unknown (singular)`.
fn label(found: &dyn AnyBox, variables: &[String]) -> String {
    match content::parameters(found, variables).as_slice() {
        [] => match found.cause() {
            Some(Cause::Tolerance) if found.holds_solution() => "holds a solution".into(),
            Some(cause) if found.holds_solution() => format!("holds a solution ({cause})"),
            Some(Cause::Tolerance) => found.kind().to_string(),
            Some(cause) => format!("{} ({cause})", found.kind()),
            None if found.is_singular() => format!("{} (singular)", found.kind()),
            None => found.kind().to_string(),
        },
        names => format!("{} for each {}", found.kind(), names.join(", ")),
    }
}

fn values(found: &dyn AnyBox, most_digits: Option<u32>) -> impl Iterator<Item = String> {
    let unions = found.unions();
    found.decimals().into_iter().enumerate().map(move |(variable, ends)| {
        if let Some(pieces) = unions.get(variable) {
            pieces.iter().map(|piece| digits::of_range(piece, false)).collect::<Vec<_>>().join(" u ")
        } else if found.is_root() {
            digits::of_root(&ends, most_digits)
        } else {
            digits::of_range(&ends, found.kind() == Kind::Inner || found.parameters().contains(&variable))
        }
    })
}

/// One line a box if that fits, and else one paragraph.
fn write_rows(out: &mut dyn Write, rows: &[Vec<String>], limit: usize) -> io::Result<()> {
    let widths = widths(rows);
    if widths.iter().map(|width| width + 2).sum::<usize>() - 2 <= limit {
        return write_aligned(out, rows);
    }
    let head = &rows[0];
    let name_width = head[2..].iter().map(|name| name.chars().count()).max().unwrap_or(0);
    let per_line = (limit / (name_width + 5 + widths[2..].iter().max().unwrap_or(&0))).max(1);
    for row in &rows[1..] {
        writeln!(out, "#{} {}", row[0], row[1])?;
        let pairs = head
            .iter()
            .zip(row)
            .skip(2)
            .map(|(name, value)| format!("{} = {value}", padded(name, name_width)));
        let pairs: Vec<_> = pairs.collect();
        let indented = pairs.chunks(per_line).map(|line| [&[String::new()], line].concat());
        write_aligned(out, &indented.collect::<Vec<_>>())?;
    }
    Ok(())
}
