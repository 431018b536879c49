//! Saves a search, and goes on with it in another process.

use std::fs::File;
use std::path::Path;
use std::time::Instant;

use super::{CheckpointError, Goal, Kind, Search, Solver};
use crate::domain::{FloatMode, IntervalDomain};
use crate::engine::OpenBox;
use crate::engine::checkpoint::{self, Codec, State};
use crate::prove::LabelledBox;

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
        checkpoint::replace(path.as_ref(), &self.engine.encode(&self.solver.codec()))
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
        let _stop = self.settings.limits.stop_scope(start);
        self.for_search(start)?.resume_at(path.as_ref(), start)
    }

    fn resume_at(&self, path: &Path, start: Instant) -> Result<Search<'a, I>, CheckpointError> {
        let system = self.compile()?;
        let State { resolution: saved, was_coarsened, statistics, mut results, mut open } =
            self.codec().decode(File::open(path)?)?;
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
        if resolution.is_finer_than(&saved, &system) && !results.iter().any(LabelledBox::is_exact) {
            let unknown = results.extract_if(.., |labelled| labelled.kind() == Kind::Unknown);
            open.extend(unknown.map(|labelled| OpenBox::new(labelled.bounds().to_vec(), 0.0)));
        }
        let mut search = Search::new(self, &system, resolution, start, open);
        search.engine.other_work = statistics;
        results.into_iter().for_each(|labelled| search.engine.admit(labelled));
        Ok(search)
    }

    /// The codec for the searches of this problem.
    pub(super) fn codec(&self) -> Codec<I> {
        // A search within a box is of another problem.
        let ends = self.window.iter().flatten().flat_map(|x| [x.lo(), x.hi()]).map(|end| I::exact(&end));
        let whole = self.choices.quantified.as_ref().map(|quantified| quantified.fingerprint.clone());
        Codec {
            fingerprint: whole.unwrap_or_else(|| self.model.fingerprint())
                + &ends.map(|end| end.map_or(" inf".into(), |end| format!(" {end}"))).collect::<String>()
                + &self.settings.goal.as_ref().map_or(String::new(), Goal::signature),
            required: self.choices.required.len() as u64,
            variables: self.model.names().count() + usize::from(self.settings.goal.is_some()),
            precision: self.precision,
        }
    }
}
