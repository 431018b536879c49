//! The files that one command reads and writes. A clash shows before the search, and costs no file.

use std::path::{Path, PathBuf};

use boxset::file;

use crate::args::{Common, Output, Prove, Solve};
use crate::failure::Failure;
use crate::input;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Role {
    Model,
    Resumed,
    StandardOutput,
    Checkpoint,
    Certificate,
    Plot,
}

impl Role {
    fn name(self) -> &'static str {
        match self {
            Self::Model => "the model",
            Self::Resumed => "the checkpoint that is resumed",
            Self::StandardOutput => "the file that standard output goes to",
            Self::Checkpoint => "the checkpoint",
            Self::Certificate => "the certificate",
            Self::Plot => "the plot",
        }
    }

    fn is_written_by_name(self) -> bool {
        matches!(self, Self::Checkpoint | Self::Certificate | Self::Plot)
    }
}

/// Those that are written by name come last.
#[derive(Debug)]
pub struct Paths(Vec<(Role, PathBuf)>);

impl Paths {
    pub fn of_filter(common: &Common, output: &Output) -> Self {
        Self::new(common, [(Role::Plot, &output.plot)])
    }

    pub fn of_proof(args: &Prove) -> Self {
        Self::new(&args.common, [(Role::Certificate, &args.certificate), (Role::Plot, &args.output.plot)])
    }

    pub fn of_search(args: &Solve) -> Self {
        let files = [
            (Role::Resumed, &args.checkpoints.resume),
            (Role::Checkpoint, &args.checkpoints.checkpoint),
            (Role::Certificate, &args.certificate),
            (Role::Plot, &args.output.plot),
        ];
        Self::new(&args.common, files)
    }

    fn new<const N: usize>(common: &Common, files: [(Role, &Option<PathBuf>); N]) -> Self {
        let model = if input::is_stdin(&common.model) { Path::new("/dev/stdin") } else { &common.model };
        let always = [(Role::Model, model.into()), (Role::StandardOutput, "/dev/stdout".into())];
        let given = files.into_iter().filter_map(|(role, path)| Some((role, path.clone()?)));
        Self(always.into_iter().chain(given).collect())
    }

    /// Whether the command reads or writes this file, under any name.
    pub fn has(&self, path: &Path) -> bool {
        self.0.iter().any(|(_, own)| file::is_same(own, path))
    }

    /// Refuses an output file that is another of the files, or that has no folder to go to.
    /// Only a checkpoint may take the place of the one that is resumed.
    pub fn check(&self) -> Result<(), Failure> {
        for (position, (role, path)) in
            self.0.iter().enumerate().filter(|(_, file)| file.0.is_written_by_name())
        {
            let clashes = |(other, other_path): &&(Role, PathBuf)| {
                (*other, *role) != (Role::Resumed, Role::Checkpoint) && file::is_same(path, other_path)
            };
            if let Some((other, _)) = self.0[..position].iter().find(clashes) {
                let message = format!("writing {} would overwrite {}", path.display(), other.name());
                return Err(Failure::usage(message).help(format!("choose another name for {}", role.name())));
            }
            check_place(path)?;
        }
        Ok(())
    }
}

fn check_place(path: &Path) -> Result<(), Failure> {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let reason = if path.is_dir() {
        "it is a folder".into()
    } else if !folder.is_dir() {
        format!("there is no folder {}", folder.display())
    } else {
        return Ok(());
    };
    Err(Failure::input(format!("cannot write {}: {reason}", path.display())))
}
