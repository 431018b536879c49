//! `boxset solve` and `boxset filter`.

use std::io;
use std::time::Instant;

use boxset::domain::IntervalDomain;
use boxset::search::{Consistency, Search, Status};
use boxset::{Model, Solver};

use crate::args::{Common, Filter, Limits, Output, Solve, Strategy};
use crate::backend::{self, Job};
use crate::failure::{Exit, Failure};
use crate::plot::Plot;
use crate::progress::{ProgressLine, TICK};
use crate::report::{Report, Task};
use crate::stop::Stop;
use crate::{csv, diagnostic, input, json, output, summary, table};

pub fn solve(args: &Solve, start: Instant) -> Result<Exit, Failure> {
    if args.digits.is_some() && !cfg!(feature = "mpfr") {
        return Err(backend::needs_mpfr("--digits"));
    }
    let setup = Setup::new(&args.common, &args.limits, &args.output, start)?;
    setup.present(&setup.run(Solving { setup: &setup, args })?, None)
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
struct Setup<'a> {
    common: &'a Common,
    limits: &'a Limits,
    output: &'a Output,
    stop: Stop,
    model: Model,
    plot: Option<Plot>,
}

impl<'a> Setup<'a> {
    fn new(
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

    fn run(&self, job: impl Job<Output = Report>) -> Result<Report, Failure> {
        backend::run(job, self.common.precision.unwrap_or(53), self.common.arithmetic)
    }

    fn solver<I: IntervalDomain>(&self, precision: I::Precision) -> Solver<'_, I> {
        let mut solver = Solver::with_precision(&self.model, precision).cancel(self.stop.cancel.clone());
        solver = self.stop.time_left().into_iter().fold(solver, Solver::timeout);
        solver = self.common.threads.map(usize::from).into_iter().fold(solver, Solver::threads);
        solver = self.limits.tolerance.clone().into_iter().fold(solver, Solver::tolerance);
        solver = self.limits.max_nodes.into_iter().fold(solver, Solver::max_nodes);
        solver = self.limits.max_solutions.into_iter().fold(solver, Solver::max_solutions);
        self.limits.max_boxes.into_iter().fold(solver, Solver::max_boxes)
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
}

impl Job for Solving<'_> {
    type Output = Report;

    fn run<I: IntervalDomain>(self, precision: I::Precision) -> Result<Report, Failure> {
        let Self { setup, args } = self;
        let solver = setup
            .solver::<I>(precision)
            .contraction(args.strategy.contract.unwrap_or_default().into())
            .splitting(args.strategy.split.unwrap_or_default().into())
            .bisector(args.strategy.bisector.unwrap_or_default().into());
        let mut search = solver.start()?;
        drive(&mut search);
        let task = Task::Solve { digits: args.digits };
        #[cfg(feature = "mpfr")]
        if let Some(digits) = args.digits {
            return Ok(Report::new(search.finish_to_digits(digits)?, task, &setup.model, setup.stop.start));
        }
        Ok(Report::new(search.finish(), task, &setup.model, setup.stop.start))
    }
}

/// Runs a search until it is complete, or a limit or a signal stops it.
fn drive<I: IntervalDomain>(search: &mut Search<'_, I>) {
    let mut line = ProgressLine::new(search.progress());
    while search.advance(TICK).is_none() {
        line.show(|| search.progress());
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
