//! Replaces a checkpoint so that, at every instant, the file is the old one or the new one.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Read, Write};
use std::path::{Path, PathBuf};

use super::CheckpointError;
use super::envelope::SIGNATURE;

pub(super) fn replace(path: &Path, bytes: &[u8]) -> Result<(), CheckpointError> {
    let target = match fs::canonicalize(path) {
        Ok(target) if is_replaceable(&target)? => target,
        Err(error) if error.kind() != ErrorKind::NotFound => return Err(error.into()),
        Err(_) if !path.is_symlink() => std::path::absolute(path)?,
        _ => return Err(CheckpointError::NotACheckpoint),
    };
    let (draft, mut file) = create_beside(&target)?;
    let written =
        take_permissions(&file, &target).and_then(|()| file.write_all(bytes)).and_then(|()| file.sync_all());
    drop(file);
    written.and_then(|()| fs::rename(&draft, &target)).inspect_err(|_| _ = fs::remove_file(&draft))?;
    // This makes the new name outlast a power cut. Some systems cannot sync a folder.
    if let Some(Ok(folder)) = target.parent().map(File::open) {
        _ = folder.sync_all();
    }
    Ok(())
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

/// Makes the draft as private as the file that it replaces, before anything is written to it.
fn take_permissions(draft: &File, target: &Path) -> io::Result<()> {
    let Ok(old) = fs::metadata(target) else { return Ok(()) };
    // The permissions speak of a group. One that this user is not in cannot be kept.
    #[cfg(unix)]
    let _ = std::os::unix::fs::fchown(draft, None, Some(std::os::unix::fs::MetadataExt::gid(&old)));
    // Some file systems have one set of permissions for all files, and refuse to be given any.
    if draft.metadata()?.permissions() == old.permissions() {
        return Ok(());
    }
    draft.set_permissions(old.permissions())
}

/// A new file on the target's file system, under a name that no other writer has.
fn create_beside(target: &Path) -> io::Result<(PathBuf, File)> {
    let mut attempt = 0_u64;
    loop {
        let mut name = target.as_os_str().to_owned();
        name.push(format!(".{}-{attempt}.tmp", std::process::id()));
        match File::create_new(&name) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => attempt += 1,
            created => return created.map(|file| (name.into(), file)),
        }
    }
}
