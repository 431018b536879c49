//! Writes the boxes as CSV: the kind, two columns for each variable, and the parameters.

use std::io::{self, Write};

use super::content::{self, Report};
use super::optimum::FEASIBLE;

impl Report {
    /// Writes one row a box: `kind`, then `NAME_lo` and `NAME_hi` for each variable, then `parameters`.
    /// The best box of an optimisation comes first, as `feasible`.
    ///
    /// # Errors
    /// Those of `out`.
    pub fn write_csv(&self, mut out: impl Write) -> io::Result<()> {
        write(&mut out, self)
    }
}

fn write(out: &mut dyn Write, report: &Report) -> io::Result<()> {
    let ends =
        report.variables.iter().flat_map(|name| ["lo", "hi"].map(|end| text(&format!("{name}_{end}"))));
    writeln!(out, "kind,{},parameters", ends.collect::<Vec<_>>().join(","))?;
    let best = report.best().map(|best| (FEASIBLE.to_owned(), best));
    for (kind, found) in
        best.into_iter().chain(report.boxes.iter().map(|found| (found.kind().to_string(), found.as_ref())))
    {
        let parameters = content::parameters(found, &report.variables).join(" ");
        writeln!(out, "{kind},{},{}", found.decimals().as_flattened().join(","), text(&parameters))?;
    }
    Ok(())
}

/// A field that stays one field (RFC 4180), and that no spreadsheet takes for a formula.
fn text(field: &str) -> String {
    let guard = if field.trim_start_matches(' ').starts_with(['=', '+', '-', '@', '\t', '\r', '\n']) {
        "'"
    } else {
        ""
    };
    if field.contains([',', '"', '\n', '\r']) {
        format!("\"{guard}{}\"", field.replace('"', "\"\""))
    } else {
        format!("{guard}{field}")
    }
}

#[cfg(test)]
mod tests {
    use super::text;

    #[test]
    fn a_name_stays_text() {
        assert_eq!(text("x"), "x");
        assert_eq!(text("m(1,2)"), "\"m(1,2)\"");
        assert_eq!(text("a\"b"), "\"a\"\"b\"");
        assert_eq!(text("=1+1"), "'=1+1");
    }
}
