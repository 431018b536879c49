//! `boxset solve`, whose search is that of `optimize` too, and `boxset filter`.

use std::time::Instant;

use boxset::domain::IntervalDomain;
use boxset::search::{Consistency, Outcome, Search, Status};

use crate::args::{Filter, Solve, Strategy};
use crate::backend::{self, Job};
use crate::certificate::Certificate;
use crate::checkpoint::{self, Saver};
use crate::failure::{Exit, Failure};
#[cfg(feature = "mpi")]
use crate::mpi;
use crate::paths::Paths;
use crate::progress::{ProgressLine, TICK};
use crate::setup::{Answer, Setup};
use crate::watchdog::{Delivery, Watch, watched};
use crate::{diagnostic, optimize};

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
    let setup = Setup::of_search(args, start)?;
    let (answer, saved) = watched(&setup, &|answer| setup.present(answer, None), |watch| {
        let watch = Some(watch);
        // One rank cannot end by itself.
        #[cfg(feature = "mpi")]
        let watch = watch.filter(|_| ranks.is_none());
        setup.run(Solving {
            setup: &setup,
            args,
            watch,
            #[cfg(feature = "mpi")]
            ranks: ranks.as_ref(),
        })
    })?;
    let exit = setup.present(&answer, None)?;
    #[cfg(feature = "mpi")]
    ranks.iter().filter(|_| args.output.stats).for_each(mpi::show_traffic);
    saved.map(|()| exit)
}

/// The answer of this process alone, which it does not print. `deliver` is for an answer in its place, if the set-up
/// outlasts the time limit.
pub fn search(
    args: &Solve,
    start: Instant,
    deliver: Delivery<'_>,
) -> Result<(Answer, Result<(), Failure>), Failure> {
    let setup = Setup::of_search(args, start)?;
    watched(&setup, deliver, |watch| {
        setup.run(Solving {
            setup: &setup,
            args,
            watch: Some(watch),
            #[cfg(feature = "mpi")]
            ranks: None,
        })
    })
}

pub fn filter(args: &Filter, start: Instant) -> Result<Exit, Failure> {
    if args.strategy != Strategy::default() {
        diagnostic::warning(
            "filter does not search: --contract, --split, --bisector and --methods have no effect",
        );
    }
    Paths::of_filter(&args.common, &args.output).check()?;
    let setup = Setup::new(&args.common, &args.limits, &args.output, start)?;
    let enforce = |consistency| {
        let job = Filtering { setup: &setup, consistency, capacity: args.capacity.into() };
        watched(&setup, &|answer| setup.present(answer, None), |_watch| setup.run(job))
    };
    let consistency = args.consistency.into();
    let draws_hull = setup.plot.is_some() && consistency == Consistency::BoxSet;
    let hull = draws_hull.then(|| enforce(Consistency::Hull)).transpose()?;
    setup.present(&enforce(consistency)?, hull.filter(|hull| hull.status == Status::Complete).as_ref())
}

struct Solving<'a> {
    setup: &'a Setup<'a>,
    args: &'a Solve,
    watch: Option<Watch>,
    #[cfg(feature = "mpi")]
    ranks: Option<&'a boxset::search::Ranks>,
}

impl Job for Solving<'_> {
    /// The answer is given even if the last checkpoint or the certificate cannot be written.
    type Output = (Answer, Result<(), Failure>);

    fn run<I: IntervalDomain>(self, precision: I::Precision) -> Result<Self::Output, Failure> {
        let Self { setup, args, mut watch, .. } = self;
        let certificate = setup.certificate(args.certificate.as_deref())?;
        let mut saver = Saver::new(&args.checkpoints);
        let mut search = checkpoint::begin(&setup.searcher_for::<I>(precision, args), args)?;
        // A path that cannot be written shows now, and not after an hour.
        saver.save(&search)?;
        #[cfg(feature = "mpi")]
        if let Some(ranks) = self.ranks {
            search = search.distribute(ranks);
        }
        drive(&mut search, &mut saver, &mut watch);
        let saved = saver.save(&search);
        let certificate = certificate.as_ref();
        let (answer, written) = match args.digits {
            _ if args.common.goal.is_some() => optimize::finish(search, setup, args.digits, certificate)?,
            #[cfg(feature = "mpfr")]
            Some(digits) => conclude(search.finish_to_digits(digits)?, setup, certificate),
            _ => conclude(search.finish(), setup, certificate),
        };
        Ok((setup.explain(answer), saved.and(written)))
    }
}

fn conclude<I: IntervalDomain>(
    outcome: Outcome<I>,
    setup: &Setup<'_>,
    certificate: Option<&Certificate<'_>>,
) -> (Answer, Result<(), Failure>) {
    let written = certificate.map(|certificate| certificate.of_solutions(&outcome));
    setup.answer(outcome).with_certificate(written)
}

/// Runs a search until it is complete, or a limit or a signal stops it. The watch ends once a box has been searched.
fn drive<I: IntervalDomain>(search: &mut Search<'_, I>, saver: &mut Saver<'_>, watch: &mut Option<Watch>) {
    let mut line = ProgressLine::new(search.progress());
    loop {
        let ending = search.advance(TICK.min(saver.time_left()));
        watch.take_if(|_| ending == Some(Status::Complete) || search.progress().nodes > 0);
        if ending.is_some() {
            return;
        }
        line.show(|| search.progress());
        saver.save_if_due(search);
    }
}

struct Filtering<'a> {
    setup: &'a Setup<'a>,
    consistency: Consistency,
    capacity: usize,
}

impl Job for Filtering<'_> {
    type Output = Answer;

    fn run<I: IntervalDomain>(self, precision: I::Precision) -> Result<Answer, Failure> {
        let Self { setup, consistency, capacity } = self;
        let outcome = setup.solver::<I>(precision).capacity(capacity).filter(consistency)?;
        Ok(setup.answer(outcome))
    }
}
