//! Saves a search, and goes on with it in another process.

mod codec;
mod envelope;
mod error;
mod file;
mod wire;

use std::fs::File;
use std::path::Path;
use std::time::Instant;

pub(super) use codec::{Codec, State};
pub use error::CheckpointError;

use super::open::Open;
use super::run::lock;
use super::{Kind, Search, Solver};
use crate::domain::{FloatMode, IntervalDomain};
use crate::prove::Verdict;

impl<I: IntervalDomain> Search<'_, I> {
    /// Writes the open boxes and the results so far to a checkpoint, for [`Solver::resume`].
    ///
    /// The file is written beside `path`, synced and renamed, so a kill or a full disk leaves the last one whole.
    ///
    /// ```
    /// use std::time::Duration;
    ///
    /// use boxset::{F64, Model, Solver};
    ///
    /// let path = std::env::temp_dir().join(format!("waves-{}.checkpoint", std::process::id()));
    /// let model: Model = "variables x in [0,100]; constraints sin(x) = 0.5; end".parse()?;
    /// let mut search = Solver::<F64>::new(&model).max_nodes(10).start()?;
    /// search.advance(Duration::MAX);
    /// search.save(&path)?;
    ///
    /// let outcome = Solver::<F64>::new(&model).resume(&path)?.finish();
    /// assert_eq!(outcome.boxes().len(), 32);
    /// # std::fs::remove_file(path)?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If the file cannot be written, or if something has its name that is neither empty nor a checkpoint.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), CheckpointError> {
        let _mode = FloatMode::standard();
        file::replace(path.as_ref(), &self.encode(&Codec::new(&self.solver)))
    }

    /// The whole state, with the boxes that other processes are at work on.
    pub(super) fn encode(&self, codec: &Codec<I>) -> Vec<u8> {
        let here = lock(&self.open);
        let open: Vec<_> = self.lent().chain(here.iter()).collect();
        codec.encode(&self.resolution, &self.statistics(), lock(&self.ledger).verdicts(), &open)
    }
}

impl<'a, I: IntervalDomain> Solver<'a, I> {
    /// As [`start`](Self::start), from a checkpoint that [`Search::save`] wrote.
    ///
    /// The model and the precision must be the same; threads, strategies and limits may differ. Each tolerance is
    /// the checkpoint's unless one is set, and a finer one searches the `Unknown` boxes again. Of the constraints of
    /// [`require`](Self::require) only the number is checked: it is for the caller to give the same ones.
    ///
    /// # Errors
    /// If the file is unreadable, truncated, altered, of a newer format, or for another model or precision.
    pub fn resume(&self, path: impl AsRef<Path>) -> Result<Search<'a, I>, CheckpointError> {
        let _mode = FloatMode::standard();
        let start = Instant::now();
        let _stop = self.stop_scope(start);
        let system = self.compile()?;
        let State { resolution: saved, was_coarsened, statistics, mut verdicts, mut open } =
            Codec::new(self).decode(File::open(path)?)?;
        // A search that has not begun may have been stopped while it chose its tolerance.
        let is_settled =
            self.settings.tolerance.is_none() && (saved.is_fixed || statistics.nodes > 0) && !was_coarsened;
        let resolution = if is_settled {
            saved.clone().with_given(&self.settings.tolerances, &system)
        } else {
            let mut solver = self.clone();
            if self.settings.tolerance.is_none() {
                solver.settings.tolerances = saved.given.clone();
                solver.settings.tolerances.extend(self.settings.tolerances.clone());
            }
            solver.resolution(&system, start)
        };
        // The list that algebra gave is final: a search would prove some of its roots again.
        if resolution.is_finer_than(&saved, &system) && !verdicts.iter().any(Verdict::is_exact) {
            let unknown = verdicts.extract_if(.., |verdict| verdict.kind() == Kind::Unknown);
            open.extend(unknown.map(|verdict| Open::new(verdict.bounds().to_vec(), 0.0)));
        }
        let mut search = Search::new(self.clone(), &system, resolution, start, open).reviewed();
        search.earlier = statistics;
        verdicts.into_iter().for_each(|verdict| search.admit(verdict));
        Ok(search)
    }
}
