//! Replaces a checkpoint, and no other file.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Read, Write};
use std::path::Path;

use super::CheckpointError;
use super::envelope::SIGNATURE;

pub(crate) fn replace(path: &Path, bytes: &[u8]) -> Result<(), CheckpointError> {
    match fs::canonicalize(path) {
        Ok(target) if is_replaceable(&target)? => {}
        Err(error) if error.kind() != ErrorKind::NotFound => return Err(error.into()),
        Err(_) if !path.is_symlink() => {}
        _ => return Err(CheckpointError::NotACheckpoint),
    }
    Ok(crate::file::replace(path, |mut file| file.write_all(bytes))?)
}

/// A checkpoint, or an empty file as `mktemp` leaves. A pipe or a device is not opened, since that may block.
fn is_replaceable(path: &Path) -> io::Result<bool> {
    if !path.is_file() {
        return Ok(false);
    }
    let mut start = vec![];
    File::open(path)?.take(SIGNATURE.len() as u64).read_to_end(&mut start)?;
    Ok(SIGNATURE.starts_with(&start))
}
