//! Reads files and standard input.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use boxset::Model;
use boxset::parse::{ErrorKind, Format, MAX_FILE_BYTES, ParseError, Source};

use crate::args::Common;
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

pub fn model(common: &Common, stop: &Stop) -> Result<Model, Failure> {
    let path = &common.model;
    let advised =
        |failure: Failure, error: &ParseError| error.help().into_iter().fold(failure, Failure::help);
    let source = Source::decode(&bytes(path, MAX_FILE_BYTES, stop)?)
        .map_err(|error| advised(Failure::input(format!("{}: {error}", name(path))), &error))?;
    source.parse_constraints(Format::from_path(path), &common.set).map_err(|error| {
        let is_of_a_flag =
            error.span() == (0..0) && matches!(error.kind(), ErrorKind::UnknownName | ErrorKind::NameTaken);
        match is_of_a_flag {
            true => advised(Failure::usage(error.message()), &error),
            false => advised(Failure::input(error.message()), &error).at(Excerpt::new(
                &name(path),
                source.text(),
                &error,
            )),
        }
    })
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
