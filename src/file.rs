//! Writes a file so that a failure leaves the earlier one whole.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

/// The longest chain of symbolic links that is followed.
const MAX_LINKS: usize = 40;

/// Replaces a file by what `write` writes, so that at every instant it is the old one or the new one.
///
/// The new file is written beside the old one, synced and renamed. It keeps the old one's permissions, and a symbolic
/// link stays one. A pipe or a device is simply written to. In a folder that takes no new file, the finished draft is
/// copied over the old one.
///
/// ```
/// use std::io::{Error, Write};
///
/// let path = std::env::temp_dir().join(format!("boxset-{}.txt", std::process::id()));
/// boxset::file::replace(&path, |mut file| file.write_all(b"first"))?;
/// assert!(boxset::file::replace(&path, |_| Err::<(), _>(Error::other("no room"))).is_err());
/// assert_eq!(std::fs::read(&path)?, b"first");
/// # std::fs::remove_file(path)?;
/// # Ok::<(), Error>(())
/// ```
///
/// # Errors
/// Those of `write`, and if the file may not or cannot be written.
pub fn replace<T, E: From<io::Error>>(
    path: impl AsRef<Path>,
    write: impl FnOnce(&File) -> Result<T, E>,
) -> Result<T, E> {
    let path = path.as_ref();
    // This fails for a file that is read-only, which a renaming would not.
    match File::options().write(true).open(path) {
        Ok(stream) if !stream.metadata()?.is_file() => return write(&stream),
        Err(error) if error.kind() != ErrorKind::NotFound => return Err(error.into()),
        _ => {}
    }
    let target = resolve(path)?;
    let (draft, is_beside) = match Draft::beside(&target) {
        Err(error) if error.kind() == ErrorKind::PermissionDenied && target.is_file() => {
            (Draft::beside(&std::env::temp_dir().join("boxset"))?, false)
        }
        draft => (draft?, true),
    };
    draft.take_permissions(&target)?;
    let output = write(&draft.file)?;
    if !is_beside {
        io::copy(&mut File::open(&draft.path)?, &mut File::create(&target)?)?;
        return Ok(output);
    }
    draft.file.sync_all()?;
    fs::rename(&draft.path, &target)?;
    // This makes the new name outlast a power cut. Some systems cannot sync a folder.
    if let Some(Ok(folder)) = target.parent().map(File::open) {
        _ = folder.sync_all();
    }
    Ok(output)
}

/// Whether two paths name one regular file, under any links, or will once it is written.
pub fn is_same(one: impl AsRef<Path>, other: impl AsRef<Path>) -> bool {
    let paths = [one.as_ref(), other.as_ref()];
    match paths.map(fs::metadata) {
        #[cfg(unix)]
        [Ok(one), Ok(other)] => {
            use std::os::unix::fs::MetadataExt;
            one.is_file() && (one.dev(), one.ino()) == (other.dev(), other.ino())
        }
        _ => matches!(paths.map(resolve), [Ok(one), Ok(other)] if one == other),
    }
}

/// The absolute path without symbolic links, of a file that may not exist yet.
fn resolve(path: &Path) -> io::Result<PathBuf> {
    let mut path = std::path::absolute(path)?;
    for _ in 0..MAX_LINKS {
        let (folder, name) = path.parent().zip(path.file_name()).ok_or(ErrorKind::InvalidFilename)?;
        let folder = fs::canonicalize(folder)?;
        match fs::read_link(&path) {
            Ok(link) => path = folder.join(link),
            Err(_) => return Ok(folder.join(name)),
        }
    }
    Err(io::Error::other("too many symbolic links"))
}

/// A new file, which is removed unless it was renamed.
struct Draft {
    path: PathBuf,
    file: File,
}

impl Draft {
    /// On the target's file system, under a name that no other writer has.
    fn beside(target: &Path) -> io::Result<Self> {
        static DRAFTS: std::sync::atomic::AtomicU64 = std::sync::atomic::AtomicU64::new(0);

        let mut stem = target.to_path_buf();
        loop {
            let serial = DRAFTS.fetch_add(1, std::sync::atomic::Ordering::Relaxed);
            let mut path = stem.clone();
            path.as_mut_os_string().push(format!(".{}-{serial}.tmp", std::process::id()));
            match File::create_new(&path) {
                Err(error) if error.kind() == ErrorKind::AlreadyExists => {}
                // The target's name leaves no room for the suffix.
                Err(error) if error.kind() == ErrorKind::InvalidFilename && !stem.ends_with("boxset") => {
                    stem.set_file_name("boxset");
                }
                created => return created.map(|file| Self { path, file }),
            }
        }
    }

    /// Makes it as private as the file that it replaces, before anything is written to it.
    fn take_permissions(&self, target: &Path) -> io::Result<()> {
        let Ok(old) = fs::metadata(target) else { return Ok(()) };
        // The permissions speak of a group. One that this user is not in cannot be kept.
        #[cfg(unix)]
        let _ = std::os::unix::fs::fchown(&self.file, None, Some(std::os::unix::fs::MetadataExt::gid(&old)));
        // Some file systems have one set of permissions for all files, and refuse to be given any.
        if self.file.metadata()?.permissions() == old.permissions() {
            return Ok(());
        }
        self.file.set_permissions(old.permissions())
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        _ = fs::remove_file(&self.path);
    }
}
