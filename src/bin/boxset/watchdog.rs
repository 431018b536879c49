//! Keeps the time limit while a search is set up. That cannot be asked to stop, and takes seconds for an expression
//! of a million operations.

use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::Duration;
use std::{process, thread};

use boxset::domain::IntervalDomain;
use boxset::model::Sense;
use boxset::search::{Kind, Outcome, Verdict};
use boxset::{Model, Solver};

use crate::backend::Job;
use crate::diagnostic;
use crate::failure::{Exit, Failure};
use crate::setup::{Answer, Setup};

/// The time between two looks at the limit and the signals.
const POLL: Duration = Duration::from_millis(50);
/// The time that the search still has then, to give an answer of its own.
const GRACE: Duration = Duration::from_millis(400);

/// How a command gives its answer.
pub type Delivery<'a> = &'a (dyn Fn(&Answer) -> Result<Exit, Failure> + Sync);

/// The watchdog is on while this lives. A search drops it once it has something to lose.
pub struct Watch {
    _sender: Sender<()>,
}

/// Does `work`. If that still holds its [`Watch`] well after the time to stop, the answer is that nothing has been
/// searched, and the process ends.
pub fn watched<T>(setup: &Setup<'_>, deliver: Delivery<'_>, work: impl FnOnce(Watch) -> T) -> T {
    let (sender, receiver) = mpsc::channel();
    thread::scope(|scope| {
        // Where a thread is refused, the work goes unwatched.
        _ = thread::Builder::new().spawn_scoped(scope, move || guard(setup, deliver, &receiver));
        work(Watch { _sender: sender })
    })
}

fn guard(setup: &Setup<'_>, deliver: Delivery<'_>, watch: &Receiver<()>) {
    let is_on_after = |time| watch.recv_timeout(time) == Err(RecvTimeoutError::Timeout);
    while !setup.stop.is_due() {
        if !is_on_after(POLL) {
            return;
        }
    }
    if is_on_after(GRACE) {
        diagnostic::warning("stopped while the search was set up: no checkpoint or certificate is written");
        let ending = setup.run(Unsearched(setup)).and_then(|answer| deliver(&answer));
        process::exit(ending.unwrap_or_else(Failure::show) as i32);
    }
}

/// The answer of a search that has not begun: one pending box that is all of space. It is that of a model with
/// nothing but the variables, which is quick to set up, and whose search is already due to stop.
struct Unsearched<'a>(&'a Setup<'a>);

impl Job for Unsearched<'_> {
    type Output = Answer;

    fn run<I: IntervalDomain>(self, precision: I::Precision) -> Result<Answer, Failure> {
        let Self(setup) = self;
        let mut space = Model::new();
        let variables: Vec<_> = setup.model.shown_names().map(|name| space.var(name, ..)).collect();
        // An objective without a bound gives none.
        match (setup.model.sense().filter(|_| setup.common.goal.is_some()), variables.first()) {
            (Some(Sense::Minimize), Some(first)) => space.minimize(first),
            (Some(Sense::Maximize), Some(first)) => space.maximize(first),
            _ => {}
        }
        // Every point is a counterexample, so nothing is proven of any.
        variables.first().into_iter().for_each(|first| space.claim(!first.within(..)));
        let solver =
            Solver::<I>::with_precision(&space, precision).threads(1).cancel(setup.stop.cancel.clone());
        let solver = setup.stop.time_left().into_iter().fold(solver, Solver::timeout);
        let claims_nothing = |outcome: &Outcome<I>| {
            outcome.statistics().nodes == 0 && outcome.count(Kind::Pending) == outcome.boxes().len()
        };
        let answer = match &setup.common.goal {
            Some(goal) => Some(solver.goal(goal.clone()).optimize()?)
                .filter(|optimum| optimum.best().is_none() && claims_nothing(optimum.outcome()))
                .map(|optimum| setup.answer_optimum(optimum)),
            None if setup.common.needs_claim => Some(solver.prove()?)
                .filter(|proof| proof.verdict() == Verdict::Open && claims_nothing(proof.outcome()))
                .map(|proof| setup.answer_proof(proof)),
            None => Some(solver.solve()?).filter(claims_nothing).map(|outcome| setup.answer(outcome)),
        };
        answer.ok_or_else(|| Failure::new(Exit::Stopped, "stopped before the search began"))
    }
}
