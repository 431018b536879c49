//! `boxset solve` and `boxset filter`.

use std::io;
use std::time::Instant;

use boxset::domain::IntervalDomain;
use boxset::search::{Consistency, Search, Status};
use boxset::{Model, Solver};

use crate::args::{Common, Filter, Limits, Output, Solve, Strategy};
use crate::backend::{self, Job};
use crate::checkpoint::{self, Saver};
use crate::failure::{Exit, Failure};
#[cfg(feature = "mpi")]
use crate::mpi;
use crate::plot::Plot;
use crate::progress::{ProgressLine, TICK};
use crate::report::{Report, Task};
use crate::stop::Stop;
use crate::{csv, diagnostic, input, json, output, summary, table};

pub fn solve(args: &Solve, start: Instant) -> Result<Exit, Failure> {
    #[cfg(feature = "mpi")]
    let ranks = mpi::join()?;
    #[cfg(feature = "mpi")]
    match &ranks {
        Some(ranks) if ranks.rank() > 0 => return Ok(mpi::serve(ranks, args, start)),
        Some(ranks) => mpi::check(ranks, args)?,
        None => {}
    }
    if args.digits.is_some() && !cfg!(feature = "mpfr") {
        return Err(backend::needs_mpfr("--digits"));
    }
    let setup = Setup::new(&args.common, &args.limits, &args.output, start)?;
    let (report, saved) = setup.run(Solving {
        setup: &setup,
        args,
        #[cfg(feature = "mpi")]
        ranks: ranks.as_ref(),
    })?;
    let exit = setup.present(&report, None)?;
    #[cfg(feature = "mpi")]
    ranks.iter().filter(|_| args.output.stats).for_each(mpi::show_traffic);
    saved.map(|()| exit)
}

pub fn filter(args: &Filter, start: Instant) -> Result<Exit, Failure> {
    if args.strategy != Strategy::default() {
        diagnostic::warning("filter does not search: --contract, --split and --bisector have no effect");
    }
    let setup = Setup::new(&args.common, &args.limits, &args.output, start)?;
    let enforce = |consistency| setup.run(Filtering { setup: &setup, consistency });
    let consistency = args.consistency.into();
    let draws_hull = setup.plot.is_some() && consistency == Consistency::BoxSet;
    let hull = draws_hull.then(|| enforce(Consistency::Hull)).transpose()?;
    setup.present(&enforce(consistency)?, hull.filter(|hull| hull.status == Status::Complete).as_ref())
}

/// What the two commands share.
pub struct Setup<'a> {
    common: &'a Common,
    limits: &'a Limits,
    output: &'a Output,
    stop: Stop,
    model: Model,
    plot: Option<Plot>,
}

impl<'a> Setup<'a> {
    pub fn new(
        common: &'a Common,
        limits: &'a Limits,
        output: &'a Output,
        start: Instant,
    ) -> Result<Self, Failure> {
        let stop = Stop::install(start, common.timeout);
        let model = input::model(&common.model, &stop)?;
        let plot = |path| Plot::new(path, output.axes.as_deref(), &model, &common.model);
        let plot = output.plot.as_deref().map(plot).transpose()?;
        Ok(Self { common, limits, output, stop, model, plot })
    }

    pub fn run<J: Job>(&self, job: J) -> Result<J::Output, Failure> {
        backend::run(job, self.common.precision.unwrap_or(53), self.common.arithmetic)
    }

    fn solver<I: IntervalDomain>(&self, precision: I::Precision) -> Solver<'_, I> {
        let mut solver = Solver::with_precision(&self.model, precision).cancel(self.stop.cancel.clone());
        solver = self.stop.time_left().into_iter().fold(solver, Solver::timeout);
        solver = self.common.threads.map(usize::from).into_iter().fold(solver, Solver::threads);
        solver = self.limits.tolerance.clone().into_iter().fold(solver, Solver::exact_tolerance);
        solver = self.limits.max_nodes.into_iter().fold(solver, Solver::max_nodes);
        solver = self.limits.max_solutions.into_iter().fold(solver, Solver::max_solutions);
        self.limits.max_boxes.into_iter().fold(solver, Solver::max_boxes)
    }

    pub fn searcher<I: IntervalDomain>(&self, precision: I::Precision, strategy: &Strategy) -> Solver<'_, I> {
        self.solver(precision)
            .contraction(strategy.contract.unwrap_or_default().into())
            .splitting(strategy.split.unwrap_or_default().into())
            .bisector(strategy.bisector.unwrap_or_default().into())
    }

    fn present(&self, report: &Report, hull: Option<&Report>) -> Result<Exit, Failure> {
        let is_for_people = !self.common.json && !self.output.csv;
        output::print(|out| {
            if self.common.json {
                json::write(out, report)
            } else if self.output.csv {
                csv::write(out, report)
            } else {
                summary::write_answer(out, report, self.limits.tolerance.is_some())?;
                table::write(out, report, self.output.all)?;
                summary::write_cost(out, report, self.output.stats)
            }
        })?;
        if self.output.stats && !is_for_people {
            _ = summary::write_cost(&mut io::stderr(), report, true);
        }
        self.plot.iter().try_for_each(|plot| plot.draw(report, hull))?;
        Ok(report.status.into())
    }
}

struct Solving<'a> {
    setup: &'a Setup<'a>,
    args: &'a Solve,
    #[cfg(feature = "mpi")]
    ranks: Option<&'a boxset::search::Ranks>,
}

impl Job for Solving<'_> {
    /// The answer is given even if the last checkpoint cannot be written.
    type Output = (Report, Result<(), Failure>);

    fn run<I: IntervalDomain>(self, precision: I::Precision) -> Result<Self::Output, Failure> {
        let Self { setup, args, .. } = self;
        let mut saver = Saver::new(args)?;
        let mut search =
            checkpoint::begin(&setup.searcher::<I>(precision, &args.strategy), &args.checkpoints)?;
        // A path that cannot be written shows now, and not after an hour.
        saver.save(&search)?;
        #[cfg(feature = "mpi")]
        if let Some(ranks) = self.ranks {
            search = search.distribute(ranks);
        }
        drive(&mut search, &mut saver);
        let saved = saver.save(&search);
        let (task, start) = (Task::Solve { digits: args.digits }, setup.stop.start);
        #[cfg(feature = "mpfr")]
        if let Some(digits) = args.digits {
            return Ok((Report::new(search.finish_to_digits(digits)?, task, &setup.model, start), saved));
        }
        Ok((Report::new(search.finish(), task, &setup.model, start), saved))
    }
}

/// Runs a search until it is complete, or a limit or a signal stops it.
fn drive<I: IntervalDomain>(search: &mut Search<'_, I>, saver: &mut Saver<'_>) {
    let mut line = ProgressLine::new(search.progress());
    while search.advance(TICK.min(saver.time_left())).is_none() {
        line.show(|| search.progress());
        saver.save_if_due(search);
    }
}

struct Filtering<'a> {
    setup: &'a Setup<'a>,
    consistency: Consistency,
}

impl Job for Filtering<'_> {
    type Output = Report;

    fn run<I: IntervalDomain>(self, precision: I::Precision) -> Result<Report, Failure> {
        let Self { setup, consistency } = self;
        let outcome = setup.solver::<I>(precision).filter(consistency)?;
        Ok(Report::new(outcome, Task::Filter(consistency), &setup.model, setup.stop.start))
    }
}
