//! A search under way: the engine on one task, with the reviews between its steps.

use std::fmt;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use super::announcer::Announcer;
use super::decision::EmptinessCheck;
use super::optimum::Optimization;
use super::sets::Refinement;
use super::{Solver, Status};
use crate::domain::{FloatMode, IntervalDomain};
use crate::engine::{Engine, OpenBox, Resolution};
use crate::methods::{Portfolio, Wanted};
use crate::tape::System;
use crate::tasks::roots::Solutions;
use crate::work::lock;

/// The work of an optimisation before its first pause: a hundredth of a second.
const FIRST_PAUSE: u64 = 1 << 20;

/// A search that runs in steps, so that its caller can show progress or save it. Made by [`Solver::start`].
///
/// ```
/// use std::time::Duration;
///
/// use boxset::{F64, Model, Solver};
///
/// let model: Model = "variables x in [0,100]; constraints sin(x) = 0.5; end".parse()?;
/// let mut search = Solver::<F64>::new(&model).start()?;
/// while search.advance(Duration::from_millis(100)).is_none() {
///     eprintln!("{:.0}%", 100.0 * search.progress().explored);
/// }
/// assert_eq!(search.finish().boxes().len(), 32);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Search<'a, I: IntervalDomain> {
    pub(super) solver: Solver<'a, I>,
    pub(super) engine: Engine<'a, I>,
    pub(super) question: Question<'a, I>,
    pub(super) announcer: Option<Arc<Announcer<'a, I>>>,
    /// It is kept for as long as there may be no solution.
    pub(super) emptiness: Option<Mutex<EmptinessCheck<'a, I>>>,
    /// The search is that of a region, whose refinement has not had its turn.
    pub(super) may_refine: bool,
    pub(super) refinement: Option<Refinement<I>>,
}

/// What a search is for, with what only that needs.
pub(super) enum Question<'a, I: IntervalDomain> {
    /// The lock only lets a search be shared between threads, as a global method need not be.
    Solutions(Box<Mutex<Portfolio<'a, I>>>),
    Optimum(Optimization<'a, I>),
}

/// How far a [`Search`] has come.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// The share of the search tree that is done, from 0 to 1, if each split divided it evenly.
    pub explored: f64,
    /// The boxes that were contracted.
    pub nodes: u64,
    /// The boxes that are proven to hold a solution.
    pub solutions: usize,
    /// The boxes that wait.
    pub open: usize,
    /// For an optimisation: the bounds on the optimum so far, rounded to the nearest floats.
    pub objective: Option<[f64; 2]>,
}

impl<'a, I: IntervalDomain> Search<'a, I> {
    /// A search of these boxes, for what `solver` asks.
    pub(super) fn new(
        solver: &Solver<'a, I>,
        system: &System<I>,
        resolution: Resolution,
        start: Instant,
        open: Vec<OpenBox<I>>,
    ) -> Self {
        let parts = solver.parts(start);
        let engine =
            |task| Engine::new(task, system, resolution, solver.settings.limits.clone(), start, open);
        let (mut engine, question) = match solver.optimizer {
            Some(set_up) => {
                let optimization = set_up(solver, parts, system);
                let mut engine = engine(Arc::clone(&optimization.task));
                engine.pause_at = FIRST_PAUSE;
                (engine, Question::Optimum(optimization))
            }
            None => {
                let mut engine = engine(Solutions::task(parts, system));
                let wanted =
                    if solver.wants_one_solution() { Wanted::OneSolution } else { Wanted::AllSolutions };
                let portfolio =
                    Portfolio::new(solver.model.clone(), solver.methods_in_turn(), wanted, &mut engine);
                (engine, Question::Solutions(Box::new(Mutex::new(portfolio))))
            }
        };
        let announcer = Announcer::new(solver, system).map(Arc::new);
        engine.listener = announcer.clone().map(Announcer::into_listener);
        let emptiness = solver.optimizer.map(|_| Mutex::new(EmptinessCheck::beside_optimization(solver)));
        let may_refine = solver.may_refine(system) && !engine.resolution.is_fixed;
        Self { solver: solver.clone(), engine, question, announcer, emptiness, may_refine, refinement: None }
    }

    /// Searches for about this long: each thread finishes the box that it is on, and each global method its share of the
    /// work. Returns why the search ended, or `None` if it goes on.
    pub fn advance(&mut self, time: Duration) -> Option<Status> {
        let _mode = FloatMode::standard();
        let _stop = self.engine.limits.stop_scope(self.engine.start);
        let start = Instant::now();
        loop {
            self.engine.advance(time.saturating_sub(start.elapsed()));
            self.review();
            if self.engine.status().is_some() || start.elapsed() >= time {
                return self.engine.status();
            }
        }
    }

    /// Gives the global methods, the check for emptiness and the refinement their turns, if those are due.
    fn review(&mut self) {
        let Self { solver, engine, question, emptiness, .. } = self;
        if let Some(refinement) = &mut self.refinement {
            return refinement.review(solver, engine);
        }
        let is_paused = engine.work() >= engine.pause_at;
        match question {
            Question::Solutions(portfolio) => lock(portfolio).review(engine),
            Question::Optimum(_) if is_paused => engine.pause_at = engine.work().saturating_mul(2),
            Question::Optimum(_) => {}
        }
        if is_paused || engine.status().is_some() {
            emptiness.take_if(|check| !lock(check).review(solver, engine));
        }
        if engine.status() == Some(Status::Complete) && std::mem::take(&mut self.may_refine) {
            self.refinement = Refinement::begin(solver, engine);
        }
    }

    /// Holds the first review after the first box, so that a short search has some.
    #[cfg(feature = "conformance")]
    pub(crate) fn reviewed_at_once(mut self) -> Self {
        self.engine.pause_at = 1;
        self
    }

    pub(super) fn run(&mut self) -> Status {
        loop {
            if let Some(status) = self.advance(Duration::MAX) {
                return status;
            }
        }
    }

    /// How far it has come.
    pub fn progress(&self) -> Progress {
        let objective = match &self.question {
            Question::Optimum(optimization) => Some(optimization.objective_so_far(&self.engine)),
            Question::Solutions(_) => None,
        };
        let solutions = self.engine.store().proven();
        Progress {
            explored: self.engine.explored(),
            nodes: self.engine.statistics().nodes,
            solutions,
            open: self.engine.all_open().count(),
            objective,
        }
    }
}

impl<I: IntervalDomain> fmt::Debug for Search<'_, I> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Search").field("progress", &self.progress()).finish_non_exhaustive()
    }
}
