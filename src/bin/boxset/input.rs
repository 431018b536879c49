//! Reads files and standard input.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use boxset::parse::{ErrorKind, Format, MAX_FILE_BYTES, Numbers, ParseError, Source};
use boxset::{Model, Var};

use crate::args::{self, Common};
use crate::diagnostic::Excerpt;
use crate::failure::Failure;
use crate::stop::Stop;

pub fn is_stdin(path: &Path) -> bool {
    path == Path::new("-")
}

/// What a message calls this input.
pub fn name(path: &Path) -> String {
    if is_stdin(path) { "<stdin>".into() } else { path.display().to_string() }
}

fn advised(failure: Failure, error: &ParseError) -> Failure {
    error.help().into_iter().fold(failure, Failure::help)
}

/// The text of what was read from `path`.
pub fn source(path: &Path, bytes: &[u8]) -> Result<Source, Failure> {
    Source::decode(bytes).map_err(|error| advised(Failure::input(format!("{}: {error}", name(path))), &error))
}

pub fn model(common: &Common, stop: &Stop) -> Result<Model, Failure> {
    let path = &common.model;
    let source = source(path, &bytes(path, MAX_FILE_BYTES, stop)?)?;
    let source = source.with_numbers(match common.numbers {
        Some(args::Numbers::Rounded) => Numbers::Rounded,
        Some(args::Numbers::Exact) | None => Numbers::Exact,
    });
    let source = if is_stdin(path) { source } else { source.with_path(path) };
    let parse = if common.goal.is_some() || common.needs_claim {
        Source::parse_with
    } else {
        Source::parse_constraints
    };
    let mut model =
        parse(&source, Format::from_path(path), &common.set).map_err(|error| match error.kind() {
            ErrorKind::UnknownName | ErrorKind::NameTaken if error.span() == (0..0) => {
                advised(Failure::usage(error.message()), &error)
            }
            // A binary file has no line to show.
            _ if source.text().is_empty() && error.message().starts_with("at byte") => {
                advised(Failure::input(format!("{}: {error}", name(path))), &error)
            }
            _ => advised(Failure::input(error.message()), &error).at(Excerpt::new(
                &name(path),
                source.text(),
                &error,
            )),
        })?;
    match (&common.goal, model.sense()) {
        (Some(_), None) if common.may_lack_objective => model.minimize(0),
        (Some(_), None) => {
            return Err(Failure::input(format!("{} has no objective", name(path)))
                .help("add one, such as `minimize x^2;`, or run `boxset solve`"));
        }
        _ if common.needs_claim && !model.has_claim() => {
            return Err(Failure::input(format!("{} has no claim", name(path)))
                .help("add one after the variables, such as `claim x^2 >= 0;`"));
        }
        _ => {}
    }
    Ok(model)
}

/// The variable of this name, unless it is existential.
pub fn shown_variable(model: &Model, name: &str) -> Option<Var> {
    model.find(name.trim()).filter(|variable| variable.column().is_some())
}

/// The help for a wrong name.
pub fn list_variables(model: &Model) -> String {
    let names: Vec<_> = model.shown_names().take(10).collect();
    let more = if model.shown_names().count() > names.len() { ", ..." } else { "" };
    format!("the variables are {}{more}", names.join(", "))
}

/// Reads to the end, or to one byte past `limit`. A pipe that stays silent does not outlast `stop`.
pub fn bytes(path: &Path, limit: usize, stop: &Stop) -> Result<Vec<u8>, Failure> {
    let unreadable = |error: io::Error| Failure::input(format!("cannot read {}: {error}", name(path)));
    if !is_stdin(path) && path.is_file() {
        return read(path, limit).map_err(unreadable);
    }
    let owned = path.to_owned();
    stop.within(&format!("while reading {}", name(path)), move || read(&owned, limit))?.map_err(unreadable)
}

fn read(path: &Path, limit: usize) -> io::Result<Vec<u8>> {
    let reader: Box<dyn Read> =
        if is_stdin(path) { Box::new(io::stdin()) } else { Box::new(File::open(path)?) };
    let mut bytes = vec![];
    reader.take(limit as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}
