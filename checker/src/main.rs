//! `boxset-check [--settled] FILE`.

use std::fs::File;
use std::io::{self, BufReader, BufWriter, ErrorKind, Write};
use std::process::ExitCode;

const USAGE: &str = "\
Checks a certificate of boxset, and prints the theorem that it proves.

Usage: boxset-check [--settled] FILE    (- is standard input)

  --settled    Exit with 3 if a box is not proven to hold exactly one solution, an optimum lacks a bound,
               or a claim is not proven

Exit status: 0 proven, 1 unreadable, 2 bad usage, 4 a step failed";

fn main() -> ExitCode {
    let (flags, arguments): (Vec<_>, Vec<_>) =
        std::env::args_os().skip(1).partition(|word| word == "--settled");
    let must_be_settled = !flags.is_empty();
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
        Ok(theorem) => print(&theorem, if must_be_settled && !theorem.is_complete() { 3 } else { 0 }),
        Err(refusal) => complain(format!("Refused, at {refusal}"), if refusal.is_unreadable { 1 } else { 4 }),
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
