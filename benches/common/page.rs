//! Tables of figures, and their sections in `docs/performance.md`.

use std::io::{self, Write};

/// Prints a Markdown table. With `--write FILE`, it also replaces what stands in that file between
/// `<!-- bench: NAME -->` and the next `<!-- end -->`. The cells of a row are joined by ` | `.
pub fn publish(name: &str, header: &str, rows: &[String]) -> io::Result<()> {
    let rule = "|---".repeat(header.split('|').count());
    let body: String = rows.iter().map(|row| format!("| {row} |\n")).collect();
    let table = format!("| {header} |\n{rule}|\n{body}");
    println!("\n{table}");

    let Some(path) = super::take_option(&mut super::words(), "--write") else { return Ok(()) };
    let missing = || io::Error::other(format!("{path} has no section `{name}` with an end"));
    let page = with_section(&std::fs::read_to_string(&path)?, name, &table).ok_or_else(missing)?;
    boxset::file::replace(path, |mut file| file.write_all(page.as_bytes()))
}

fn with_section(page: &str, name: &str, table: &str) -> Option<String> {
    let begin = format!("<!-- bench: {name} -->");
    let (before, rest) = page.split_once(&begin)?;
    let (old, after) = rest.split_once("<!-- end -->")?;
    if old.contains("<!-- bench:") {
        return None;
    }
    Some(format!("{before}{begin}\n\n{table}\n<!-- end -->{after}"))
}
