//! `boxset-check FILE`.

use std::fs::File;
use std::io::{self, BufReader, BufWriter, ErrorKind, Write};
use std::process::ExitCode;

const USAGE: &str = "\
Checks a certificate of boxset, and prints the theorem that it proves.

Usage: boxset-check FILE    (- is standard input)

Exit status: 0 proven, 1 refused or unreadable, 2 bad usage, 3 proven with boxes that are not settled";

fn main() -> ExitCode {
    let arguments = Vec::from_iter(std::env::args_os().skip(1));
    let checked = match &arguments[..] {
        [flag] if flag == "-h" || flag == "--help" => return print(USAGE, 0),
        [dash] if dash == "-" => boxset_check::check(io::stdin().lock()),
        [path] => match File::open(path) {
            Ok(file) => boxset_check::check(BufReader::new(file)),
            Err(error) => return complain(format!("cannot read {}: {error}", path.display()), 1),
        },
        _ => return complain(USAGE, 2),
    };
    match checked {
        Ok(theorem) => print(&theorem, if theorem.is_complete() { 0 } else { 3 }),
        Err(refusal) => complain(format!("Refused, at {refusal}"), 1),
    }
}

fn print(text: impl std::fmt::Display, status: u8) -> ExitCode {
    let mut out = BufWriter::new(io::stdout().lock());
    match writeln!(out, "{text}").and_then(|()| out.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => complain(format!("cannot print: {error}"), 1),
        _ => status.into(),
    }
}

fn complain(text: impl std::fmt::Display, status: u8) -> ExitCode {
    _ = writeln!(io::stderr(), "{text}");
    status.into()
}
