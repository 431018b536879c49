//! `--checkpoint` and `--resume`.

use std::fs::File;
use std::io;
use std::path::Path;
use std::time::{Duration, Instant};

use boxset::domain::IntervalDomain;
use boxset::search::{CheckpointError, Search};
use boxset::{Solver, file};

use crate::args::{Checkpoints, Solve};
use crate::diagnostic;
use crate::failure::Failure;
use crate::paths::Paths;

const PERIOD: Duration = Duration::from_secs(60);
/// Unless a period is set, the search runs at least this many times as long as it saves.
const THRIFT: u32 = 100;

/// The search from its checkpoint, or from the start.
pub fn begin<'a, I: IntervalDomain>(solver: &Solver<'a, I>, args: &Solve) -> Result<Search<'a, I>, Failure> {
    let flags = &args.checkpoints;
    let search = match &flags.resume {
        Some(path) => solver.resume(path).map_err(|error| failure("resume from", path, error))?,
        None => solver.start()?,
    };
    let is_resumed = |path| flags.resume.iter().any(|resumed| file::is_same(path, resumed));
    let has_content = |path: &Path| path.metadata().is_ok_and(|file| file.is_file() && file.len() > 0);
    match &flags.checkpoint {
        Some(path) if has_content(path) && !is_resumed(path) => {
            keep_copy(solver, path, &Paths::of_search(args)).map(|()| search)
        }
        _ => Ok(search),
    }
}

/// A forgotten `--resume` must not cost the hours that a checkpoint holds.
fn keep_copy<I: IntervalDomain>(solver: &Solver<'_, I>, path: &Path, in_use: &Paths) -> Result<(), Failure> {
    if let Err(error @ CheckpointError::NotACheckpoint) = solver.resume(path) {
        return Err(failure("write", path, error));
    }
    let mut copy = path.to_path_buf();
    copy.as_mut_os_string().push(".replaced");
    let is_other_file = |copy: &Path| {
        copy.exists()
            && (!copy.is_file() || matches!(solver.resume(copy), Err(CheckpointError::NotACheckpoint)))
    };
    while in_use.has(&copy) || is_other_file(&copy) {
        copy.as_mut_os_string().push(".replaced");
    }
    let copied = file::replace(&copy, |mut new| {
        let mut old = File::open(path)?;
        // Some file systems have no permissions to set.
        _ = new.set_permissions(old.metadata()?.permissions());
        io::copy(&mut old, &mut new)
    });
    copied.map_err(|error| failure("write", &copy, error.into()))?;
    diagnostic::warning(&format!(
        "{} holds another search; to go on with that one, use --resume {}",
        path.display(),
        copy.display()
    ));
    Ok(())
}

/// Writes the checkpoints of one search, if any are asked for.
#[derive(Debug)]
pub struct Saver<'a> {
    flags: &'a Checkpoints,
    last: Instant,
    period: Duration,
}

impl<'a> Saver<'a> {
    pub fn new(flags: &'a Checkpoints) -> Self {
        Self { flags, last: Instant::now(), period: Duration::MAX }
    }

    pub fn time_left(&self) -> Duration {
        self.period.saturating_sub(self.last.elapsed())
    }

    pub fn save<I: IntervalDomain>(&mut self, search: &Search<'_, I>) -> Result<(), Failure> {
        let Some(path) = &self.flags.checkpoint else { return Ok(()) };
        let start = Instant::now();
        let saved = search.save(path);
        self.period = self.flags.checkpoint_every.unwrap_or(PERIOD.max(start.elapsed() * THRIFT));
        self.last = Instant::now();
        saved.map_err(|error| failure("write", path, error))
    }

    /// A disk that is full now may have room later, so the search goes on.
    pub fn save_if_due<I: IntervalDomain>(&mut self, search: &Search<'_, I>) {
        if self.time_left().is_zero()
            && let Err(failure) = self.save(search)
        {
            diagnostic::warning(&format!("{}; the search goes on", failure.message()));
        }
    }
}

fn failure(verb: &str, path: &Path, error: CheckpointError) -> Failure {
    let failure = Failure::input(format!("cannot {verb} {}: {error}", path.display()));
    match error {
        CheckpointError::Model(error) => error.into(),
        CheckpointError::NotACheckpoint => failure.help("it was left as it is; check the name"),
        CheckpointError::Newer { .. } => {
            failure.help("use the release of boxset that wrote it, or a later one")
        }
        CheckpointError::OtherModel => failure.help("the names, domains and constraints must be the same, and so must --relax-equations; for optimize also --gap, --relative-gap and --all-optimizers"),
        CheckpointError::OtherPrecision { bits, .. } => failure.help(format!("use --precision {bits}")),
        _ => failure,
    }
}
