//! From the flags to a solver, and from its outcome to the output.

use std::io::{self, Write};
use std::path::Path;
use std::time::Instant;

use boxset::certify::Summary;
use boxset::domain::{IntervalDomain, Rational};
use boxset::report::{Report, Table};
use boxset::search::{Conclusion, Optimum, Outcome, Proof, Status, Verdict};
use boxset::{F64, Model, Solver, Var};

use crate::args::{Common, Limits, Output, Solve, Strategy, Tolerance};
use crate::backend::{self, Job};
use crate::certificate::Certificate;
use crate::failure::{Exit, Failure};
use crate::paths::Paths;
use crate::plot::Plot;
use crate::stop::Stop;
use crate::summary::{self, Cost};
use crate::{input, output};

/// What `solve`, `optimize`, `prove` and `filter` share.
pub struct Setup<'a> {
    pub common: &'a Common,
    limits: &'a Limits,
    output: &'a Output,
    pub stop: Stop,
    pub model: Model,
    /// Each `--tolerance` in its order, with the variable that it names.
    tolerances: Vec<(Option<Var>, Rational)>,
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
        let tolerances =
            limits.tolerance.iter().map(|flag| resolve(flag, &model)).collect::<Result<_, _>>()?;
        Ok(Self { common, limits, output, stop, model, tolerances, plot })
    }

    /// For `solve` and `optimize`. The latter has moved its slack to the goal.
    pub fn of_search(args: &'a Solve, start: Instant) -> Result<Self, Failure> {
        Paths::of_search(args).check()?;
        let mut setup = Self::new(&args.common, &args.limits, &args.output, start)?;
        if let Some(slack) = &args.relax_equations {
            setup.model.relax_equations(slack.clone());
        }
        Ok(setup)
    }

    pub fn certificate<'s>(&'s self, path: Option<&'s Path>) -> Result<Option<Certificate<'s>>, Failure> {
        path.map(|path| Certificate::new(path, &self.model, &self.stop)).transpose()
    }

    pub fn run<J: Job>(&self, job: J) -> Result<J::Output, Failure> {
        backend::run(job, self.common.precision.unwrap_or(53), self.common.arithmetic)
    }

    pub fn solver<I: IntervalDomain>(&self, precision: I::Precision) -> Solver<'_, I> {
        let mut solver = Solver::with_precision(&self.model, precision).cancel(self.stop.cancel.clone());
        solver = self.stop.time_left().into_iter().fold(solver, Solver::timeout);
        solver = self.common.threads.map(usize::from).into_iter().fold(solver, Solver::threads);
        solver = self.common.goal.clone().into_iter().fold(solver, Solver::goal);
        solver = self.tolerances.iter().cloned().fold(solver, |solver, (variable, width)| match variable {
            Some(variable) => solver.exact_tolerance_of(variable, width),
            None => solver.exact_tolerance(width),
        });
        solver = self.limits.max_nodes.into_iter().fold(solver, Solver::max_nodes);
        solver = self.limits.max_solutions.into_iter().fold(solver, Solver::max_solutions);
        solver = self
            .limits
            .max_memory
            .map(|mb| mb.saturating_mul(1_000_000))
            .into_iter()
            .fold(solver, Solver::max_memory);
        self.limits.max_boxes.into_iter().fold(solver, Solver::max_boxes)
    }

    pub fn searcher<I: IntervalDomain>(&self, precision: I::Precision, strategy: &Strategy) -> Solver<'_, I> {
        self.solver(precision)
            .contraction(strategy.contract.unwrap_or_default().into())
            .splitting(strategy.split.unwrap_or_default().into())
            .bisector(strategy.bisector.unwrap_or_default().into())
            .methods(&strategy.global_methods())
    }

    /// The searcher of `solve` and `optimize`.
    pub fn searcher_for<I: IntervalDomain>(&self, precision: I::Precision, args: &Solve) -> Solver<'_, I> {
        // A refinement would leave no time for the certificate.
        let searcher = self.searcher(precision, &args.strategy).refine(args.certificate.is_none());
        let searcher = args.max_width.into_iter().fold(searcher, Solver::max_width);
        match args.digits {
            #[cfg(feature = "mpfr")]
            Some(_) => searcher.for_digits(),
            _ => searcher,
        }
    }

    /// Does all that depends on the backend.
    pub fn answer<I: IntervalDomain>(&self, outcome: Outcome<I>) -> Answer {
        let cost = self.cost(&outcome);
        Answer {
            status: outcome.status(),
            exit: outcome.status().into(),
            conclusion: None,
            point: vec![],
            has_boxes: !outcome.boxes().is_empty(),
            is_tolerance_given: !self.tolerances.is_empty(),
            report: Report::new(&self.model, outcome).with_elapsed(cost.elapsed),
            cost,
        }
    }

    pub fn answer_optimum<I: IntervalDomain>(&self, optimum: Optimum<I>) -> Answer {
        let cost = self.cost(optimum.outcome());
        let middle = |x: &I| x.convert::<F64>(()).mid();
        Answer {
            status: optimum.outcome().status(),
            exit: optimum.outcome().status().into(),
            conclusion: Some(optimum.conclusion()),
            point: optimum.best().map_or(vec![], |best| best.bounds().iter().map(middle).collect()),
            has_boxes: optimum.best().is_some() || !optimum.outcome().boxes().is_empty(),
            is_tolerance_given: !self.tolerances.is_empty(),
            report: Report::of_optimum(&self.model, optimum).with_elapsed(cost.elapsed),
            cost,
        }
    }

    pub fn answer_proof<I: IntervalDomain>(&self, proof: Proof<I>) -> Answer {
        let (cost, status) = (self.cost(proof.outcome()), proof.outcome().status());
        Answer {
            status,
            exit: match (proof.verdict(), status) {
                (Verdict::Proven, _) => Exit::Finished,
                (_, Status::Complete) => Exit::Unproven,
                _ => Exit::Stopped,
            },
            conclusion: None,
            point: vec![],
            has_boxes: proof.verdict() != Verdict::Proven,
            is_tolerance_given: !self.tolerances.is_empty(),
            report: Report::of_proof(&self.model, proof).with_elapsed(cost.elapsed),
            cost,
        }
    }

    /// Adds what the reader of a search's answer might take amiss: that it is of real solutions, or a near miss.
    pub fn explain(&self, answer: Answer) -> Answer {
        let report = answer.report;
        let near_miss = report
            .proves_none()
            .then(|| self.solver::<F64>(()).near_miss_within(answer.cost.statistics.work))
            .flatten();
        let is_in_doubt = report.may_have_complex_solutions();
        Answer { report: report.with_near_miss(near_miss).stress_real(is_in_doubt), ..answer }
    }

    fn cost<I>(&self, outcome: &Outcome<I>) -> Cost {
        Cost {
            statistics: outcome.statistics().clone(),
            elapsed: self.stop.start.elapsed(),
            precision: outcome.precision(),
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
        if self.output.csv {
            answer.report.assumptions().iter().for_each(|line| crate::diagnostic::warning(line));
        }
        if self.output.stats && !is_for_people {
            _ = summary::write_cost(&mut io::stderr(), &answer.cost, true);
        }
        self.plot.iter().try_for_each(|plot| plot.draw(&answer.report, hull.map(|hull| &hull.report)))?;
        Ok(answer.exit)
    }

    fn write_for_people(&self, out: &mut dyn Write, answer: &Answer) -> io::Result<()> {
        answer.lines().iter().try_for_each(|line| writeln!(out, "{line}"))?;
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

fn resolve(flag: &Tolerance, model: &Model) -> Result<(Option<Var>, Rational), Failure> {
    let find = |name| {
        input::shown_variable(model, name).ok_or_else(|| {
            Failure::usage(format!("--tolerance names `{name}`, which is no variable of the answer"))
                .help(input::list_variables(model))
        })
    };
    Ok((flag.name.as_deref().map(find).transpose()?, flag.width.clone()))
}

/// An outcome without its backend.
pub struct Answer {
    pub status: Status,
    exit: Exit,
    /// These two for an optimisation. The point is the middle of its best box.
    pub conclusion: Option<Conclusion>,
    pub point: Vec<f64>,
    has_boxes: bool,
    is_tolerance_given: bool,
    cost: Cost,
    report: Report,
}

impl Answer {
    /// The answer is given even if its certificate could not be written.
    pub fn with_certificate(self, written: Option<Result<Summary, Failure>>) -> (Self, Result<(), Failure>) {
        match written.transpose() {
            Ok(Some(summary)) => (Self { report: self.report.with_certificate(&summary), ..self }, Ok(())),
            other => (self, other.map(|_| ())),
        }
    }

    /// The headline, and the notes below it.
    pub fn lines(&self) -> Vec<String> {
        [self.report.headline()]
            .into_iter()
            .chain(self.report.paving_line())
            .chain(self.report.notes().tolerance_given(self.is_tolerance_given).lines())
            .collect()
    }
}
