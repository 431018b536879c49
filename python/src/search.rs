//! Runs a search, an optimisation, a proof or a filter.

use std::fs::File;
use std::sync::mpsc::Sender;
use std::time::{Duration, Instant};

use boxset::certify::{Certifier, CertifyError, Summary};
use boxset::domain::IntervalDomain;
use boxset::model::Sense;
use boxset::search::{Conclusion, Optimum, Outcome, Progress, Search};
use boxset::{F64, Solver};
use pyo3::prelude::*;
use rustc_hash::FxHashMap;

use crate::answer::{Answer, objective, sides};
use crate::error;
use crate::hook::Strategies;
use crate::model::Model;
use crate::options::{Named, Options};
use crate::watch::Watch;

/// The time that a search runs on the caller's thread. Starting a thread would double the cost of a small search.
const HEAD_START: Duration = Duration::from_millis(10);
/// The time between two reports of progress.
const TICK: Duration = Duration::from_millis(200);

/// The answer, and the exception that cut it short.
#[pyfunction]
pub fn run(py: Python<'_>, model: &Model, options: Options) -> PyResult<(Answer, Option<PyErr>)> {
    let watch = Watch::default();
    let strategies = Strategies::new(py, &options, &watch);
    let job = Job { model, options: &options, watch: &watch, start: Instant::now() };
    let answer = py.detach(|| job.run(strategies))?;
    Ok((answer, watch.take_error()))
}

struct Job<'a> {
    model: &'a Model,
    options: &'a Options,
    watch: &'a Watch,
    start: Instant,
}

impl<'a> Job<'a> {
    fn run(&self, strategies: Strategies) -> PyResult<Answer> {
        let show = self.options.progress.as_ref();
        #[cfg(feature = "mpfr")]
        if self.options.precision > f64::MANTISSA_DIGITS {
            use boxset::domain::{Bits, Mpfr};
            let bits = Bits::new(self.options.precision).unwrap_or(Bits::MAX);
            let solver = self.configure(Solver::<Mpfr>::with_precision(&self.model.inner, bits));
            return self.watch.wait_for(show, |progress| self.all(&solver, &progress));
        }
        let solver = || strategies.install(self.configure(self.solver()));
        if !self.may_be_brief() {
            return self.watch.wait_for(show, |progress| self.all(&solver(), &progress));
        }
        let mut search = solver().start().map_err(error::in_model)?;
        match search.advance(HEAD_START) {
            Some(_) => self.finish(search),
            None => self.watch.wait_for(show, |progress| self.drive(search, &progress)),
        }
    }

    fn solver(&self) -> Solver<'a, F64> {
        // A filter, a proof and an optimisation compile systems of their own.
        if self.options.consistency.is_some() || self.options.proves || self.options.goal().is_some() {
            Solver::new(&self.model.inner)
        } else {
            self.model.solver()
        }
    }

    fn configure<I: IntervalDomain>(&self, solver: Solver<'a, I>) -> Solver<'a, I> {
        let mut solver = self.options.configure(solver).cancel(self.watch.cancel.clone());
        let variables = self.model.inner.names().zip(self.model.inner.variables());
        let widths: FxHashMap<_, _> =
            self.options.tolerances.iter().map(|(name, width)| (&**name, width)).collect();
        for (variable, width) in variables.filter_map(|(name, variable)| Some((variable, widths.get(name)?)))
        {
            solver = solver.exact_tolerance_of(variable, width.0.clone());
        }
        if let Some(callback) = &self.options.on_solution {
            let watch = self.watch;
            solver = solver.on_solution(move |found| {
                let sides = sides(found);
                watch.call(|py| callback.call1(py, (sides,)).map(drop));
            });
        }
        solver
    }

    /// Whether the search may start on the caller's thread: nothing but its steps can take long.
    fn may_be_brief(&self) -> bool {
        let Options { consistency, digits, certificate, precision, .. } = self.options;
        self.model.is_small()
            && !self.options.has_python_parts()
            && !self.options.proves
            && consistency.is_none()
            && digits.is_none()
            && certificate.is_none()
            && *precision == f64::MANTISSA_DIGITS
    }

    fn all<I: IntervalDomain>(
        &self,
        solver: &Solver<'a, I>,
        progress: &Sender<Progress>,
    ) -> PyResult<Answer> {
        match self.options.consistency {
            Some(Named(consistency)) => self.of_outcome(solver.filter(consistency).map_err(error::in_model)?),
            None if self.options.proves => {
                let proof = solver.prove().map_err(error::in_model)?;
                let summary = self.certify(|certifier, file| certifier.claim(&proof, file))?;
                Ok(Answer::new(self.model, proof, self.options, summary))
            }
            None => self.drive(solver.start().map_err(error::in_model)?, progress),
        }
    }

    fn drive<I: IntervalDomain>(
        &self,
        mut search: Search<'a, I>,
        progress: &Sender<Progress>,
    ) -> PyResult<Answer> {
        while search.advance(TICK).is_none() {
            if self.options.progress.is_some() {
                _ = progress.send(search.progress());
            }
        }
        self.finish(search)
    }

    fn finish<I: IntervalDomain>(&self, search: Search<'a, I>) -> PyResult<Answer> {
        match (self.options.goal(), self.options.digits) {
            #[cfg(feature = "mpfr")]
            (Some(_), Some(digits)) => {
                self.of_optimum(search.optimum_to_digits(digits).map_err(error::in_model)?)
            }
            #[cfg(feature = "mpfr")]
            (None, Some(digits)) => {
                self.of_outcome(search.finish_to_digits(digits).map_err(error::in_model)?)
            }
            (Some(_), _) => self.of_optimum(search.optimum().map_err(error::in_model)?),
            (None, _) => self.of_outcome(search.finish()),
        }
    }

    fn of_outcome<I: IntervalDomain>(&self, outcome: Outcome<I>) -> PyResult<Answer> {
        let summary = self.certify(|certifier, file| certifier.solutions(&outcome, file))?;
        Ok(Answer::new(self.model, outcome, self.options, summary))
    }

    fn of_optimum<I: IntervalDomain>(&self, optimum: Optimum<I>) -> PyResult<Answer> {
        let summary = self.certify(|certifier, file| {
            let (lower, upper) = objective(&optimum);
            let bound = if optimum.sense() == Sense::Minimize { lower } else { upper };
            let best = optimum.best().filter(|_| optimum.conclusion() != Conclusion::Unbounded);
            certifier.optimum(bound, best.map(|best| best.bounds()), file)
        })?;
        Ok(Answer::new(self.model, optimum, self.options, summary))
    }

    fn certify(
        &self,
        prove: impl FnOnce(Certifier<'_>, &File) -> Result<Summary, CertifyError>,
    ) -> PyResult<Option<Summary>> {
        let Some(path) = &self.options.certificate else { return Ok(None) };
        let time_left = self.options.timeout().map(|timeout| timeout.saturating_sub(self.start.elapsed()));
        let certifier = Certifier::new(&self.model.inner).cancel(self.watch.cancel.clone());
        let certifier = time_left.into_iter().fold(certifier, Certifier::timeout);
        match boxset::file::replace(path, |file| prove(certifier, file)) {
            Ok(summary) => Ok(Some(summary)),
            Err(CertifyError::Io(error)) => Err(error.into()),
            Err(error) => Err(error::in_model(error)),
        }
    }
}
