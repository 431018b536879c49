//! From the flags to a solver, and from its outcome to the output.

use std::io::{self, Write};
use std::time::Instant;

use boxset::domain::IntervalDomain;
use boxset::report::{Report, Table};
use boxset::search::{Outcome, Status};
use boxset::{Model, Solver};

use crate::args::{Common, Limits, Output, Strategy};
use crate::backend::{self, Job};
use crate::failure::{Exit, Failure};
use crate::plot::Plot;
use crate::stop::Stop;
use crate::summary::{self, Cost};
use crate::{input, output};

/// What `solve` and `filter` share.
pub struct Setup<'a> {
    common: &'a Common,
    limits: &'a Limits,
    output: &'a Output,
    stop: Stop,
    model: Model,
    pub plot: Option<Plot>,
}

impl<'a> Setup<'a> {
    pub fn new(
        common: &'a Common,
        limits: &'a Limits,
        output: &'a Output,
        start: Instant,
    ) -> Result<Self, Failure> {
        let stop = Stop::install(start, common.timeout);
        let model = input::model(common, &stop)?;
        let plot = |path| Plot::new(path, output.axes.as_deref(), &model, &common.model);
        let plot = output.plot.as_deref().map(plot).transpose()?;
        Ok(Self { common, limits, output, stop, model, plot })
    }

    pub fn run<J: Job>(&self, job: J) -> Result<J::Output, Failure> {
        backend::run(job, self.common.precision.unwrap_or(53), self.common.arithmetic)
    }

    pub fn solver<I: IntervalDomain>(&self, precision: I::Precision) -> Solver<'_, I> {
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

    /// Does all that depends on the backend.
    pub fn answer<I: IntervalDomain>(&self, outcome: Outcome<I>) -> Answer {
        let elapsed = self.stop.start.elapsed();
        Answer {
            status: outcome.status(),
            has_boxes: !outcome.boxes().is_empty(),
            notes: summary::notes(&outcome, self.limits.tolerance.is_some()),
            cost: Cost { statistics: outcome.statistics().clone(), elapsed, precision: outcome.precision() },
            report: Report::new(&self.model, outcome).with_elapsed(elapsed),
        }
    }

    pub fn present(&self, answer: &Answer, hull: Option<&Answer>) -> Result<Exit, Failure> {
        let is_for_people = !self.common.json && !self.output.csv;
        output::print(|out| {
            if is_for_people {
                self.write_for_people(out, answer)
            } else if self.common.json {
                answer.report.write_json(out)
            } else {
                answer.report.write_csv(out)
            }
        })?;
        if self.output.stats && !is_for_people {
            _ = summary::write_cost(&mut io::stderr(), &answer.cost, true);
        }
        self.plot.iter().try_for_each(|plot| plot.draw(&answer.report, hull.map(|hull| &hull.report)))?;
        Ok(answer.status.into())
    }

    fn write_for_people(&self, out: &mut dyn Write, answer: &Answer) -> io::Result<()> {
        writeln!(out, "{}", answer.report.headline())?;
        answer
            .report
            .paving_line()
            .iter()
            .chain(&answer.notes)
            .try_for_each(|note| writeln!(out, "{note}"))?;
        if answer.has_boxes {
            let table = answer.report.table().hint("--all, --csv and --json give everything");
            let columns = std::env::var("COLUMNS").ok().and_then(|text| text.parse().ok());
            let table = columns.into_iter().fold(table, Table::width);
            writeln!(out)?;
            if self.output.all { table.whole() } else { table }.write(&mut *out)?;
        }
        summary::write_cost(out, &answer.cost, self.output.stats)
    }
}

/// An outcome without its backend.
pub struct Answer {
    pub status: Status,
    has_boxes: bool,
    notes: Vec<String>,
    cost: Cost,
    report: Report,
}
