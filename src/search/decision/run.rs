//! A decision under way.

use std::time::{Duration, Instant};

use super::{Answer, Decision};
use crate::domain::{IntervalDomain, Rational, Tools, outward};
use crate::engine::{Engine, OpenBox, Resolution};
use crate::methods::{Portfolio, Wanted};
use crate::prove::{Guess, Kind, LabelledBox, Witness, WitnessFinder};
use crate::search::{Found, Outcome, Solver, Status};
use crate::tape::System;
use crate::tasks::decide::{Satisfiability, take_remains};
use crate::tasks::roots::leave_out_existential;
use crate::work::Statistics;

/// The work for a simple rational point, once a box is proven to hold a solution: a hundredth of a second.
const FOR_EXACT_VALUES: u64 = 1 << 20;

pub(in crate::search) struct Decider<'a, I: IntervalDomain> {
    solver: Solver<'a, I>,
    engine: Engine<'a, I>,
    portfolio: Portfolio<'a, I>,
}

impl<'a, I: IntervalDomain> Decider<'a, I> {
    /// `system` is that of the solver's model, and the solver has no goal.
    pub fn new(solver: &Solver<'a, I>, system: &System<I>, start: Instant) -> Self {
        let solver = solver.clone().outward_by_default().max_solutions(1);
        let resolution = match &solver.settings.tolerance {
            Some(width) => Resolution::new(width.clone(), true),
            None => Satisfiability::resolution(system),
        };
        let mut engine = Engine::new(
            Satisfiability::task(solver.parts(start), system),
            system,
            resolution.with_given(&solver.settings.tolerances, system),
            solver.settings.limits.clone(),
            start,
            Vec::from_iter(OpenBox::root(system)),
        );
        let portfolio =
            Portfolio::new(solver.model.clone(), solver.methods_in_turn(), Wanted::Decision, &mut engine);
        Self { solver, engine, portfolio }
    }

    /// Goes on until it knows, a limit stops it, or it has done about this much work in all.
    pub fn run(&mut self, work: u64) {
        self.run_briefly(work);
        while self.answer() == Answer::Open && self.work() < work && self.portfolio.persist(&mut self.engine)
        {
            self.run_briefly(work);
        }
    }

    /// Whether subdivision has ended, or the answer is known.
    pub fn is_over(&self) -> bool {
        self.engine.status().is_some() || self.answer() != Answer::Open
    }

    /// As [`run`](Self::run), with just one review after subdivision has ended.
    pub fn run_briefly(&mut self, work: u64) {
        while !self.is_over() && self.work() < work {
            self.engine.advance(Duration::MAX);
            self.portfolio.review(&mut self.engine);
        }
    }

    pub fn answer(&self) -> Answer {
        let store = self.engine.store();
        if self.portfolio.witness().is_some() || store.results().iter().any(LabelledBox::holds_solution) {
            Answer::Satisfiable
        } else if store.results().is_empty() && self.engine.status() == Some(Status::Complete) {
            Answer::Unsatisfiable
        } else {
            Answer::Open
        }
    }

    /// That of subdivision and of the global methods.
    pub fn work(&self) -> u64 {
        self.engine.work() + self.engine.other_work.work
    }

    pub fn statistics(&self) -> Statistics {
        self.engine.statistics()
    }

    pub fn finish(mut self) -> Decision<I> {
        let witness = self.witness();
        let (status, remains) = match witness {
            Some(_) => (Status::Complete, vec![]),
            None => (self.why_it_ended(), take_remains(&mut self.engine)),
        };
        self.decision(witness, status, remains)
    }

    /// Ends with what another method has proven: this witness, or else that there is no solution.
    pub fn finish_with(self, witness: Option<Witness<I>>) -> Decision<I> {
        self.decision(witness, Status::Complete, vec![])
    }

    /// Counts the work of another method as its own.
    pub fn absorb(&mut self, statistics: &Statistics) {
        self.engine.other_work.absorb(statistics);
    }

    fn decision(
        self,
        witness: Option<Witness<I>>,
        status: Status,
        remains: Vec<LabelledBox<I>>,
    ) -> Decision<I> {
        let (system, names) = (&self.engine.system, self.solver.names());
        let remains = leave_out_existential(remains, system.domains());
        let outcome = Outcome {
            status,
            boxes: remains.into_iter().map(|result| Found::new(result, &names)).collect(),
            statistics: self.engine.statistics(),
            elapsed: self.engine.start.elapsed(),
            precision: I::bits(system.precision()),
            tolerance: self.engine.resolution.stated(system, names.len()),
            has_interval_constants: system.has_interval_constants(),
            is_paving: false,
            is_refined: false,
            model: None,
            guarantee: None,
            digits: None,
            consistency: None,
        };
        Decision { witness, outcome }
    }

    /// The clock may also stop the global methods, after subdivision has ended.
    fn why_it_ended(&self) -> Status {
        match self.answer() {
            Answer::Open => self.engine.limits.why_stopped(self.engine.start).or(self.engine.status()),
            _ => Some(Status::Complete),
        }
        .unwrap_or(Status::NodeLimit)
    }

    /// That of a global method, or one from a proven box, as exact as a short search can make it.
    pub fn witness(&mut self) -> Option<Witness<I>> {
        if let Some(witness) = self.portfolio.witness() {
            return Some(witness.clone());
        }
        let proven = self.engine.store().results().iter().find(|result| result.holds_solution())?.clone();
        let rough = match proven.kind() {
            Kind::Inner => point_of(proven.bounds(), self.engine.system.precision()),
            _ => Witness::in_box(proven.bounds().to_vec()),
        };
        if rough.values().iter().all(Option::is_some) {
            return Some(rough);
        }
        let mut cx = self.engine.task.context();
        let middle = proven.bounds().iter().map(|x| outward(x).mid()).collect();
        let guess = Guess::within(self.engine.system.cell().variables(), middle);
        let mut finder = WitnessFinder::new(&self.engine.system, &mut cx);
        let allowance = cx.begin_allowance(FOR_EXACT_VALUES);
        let found = finder.find(&self.solver.model, guess, &mut self.engine.task.classifier(), &mut cx);
        cx.end_allowance(allowance);
        self.engine.other_work.absorb(cx.statistics());
        let exact = |witness: &Witness<I>| witness.values().iter().flatten().count();
        Some(found.filter(|found| exact(found) > exact(&rough)).unwrap_or(rough))
    }
}

/// A simple point of a box that holds solutions only.
fn point_of<I: IntervalDomain>(inner: &[I], precision: I::Precision) -> Witness<I> {
    let value = |x: &I| match [x.lo(), x.hi()].map(|end| I::exact(&end)) {
        [Some(lo), Some(hi)] => Rational::simplest_between(&lo, &hi),
        _ if x.has_zero() => 0.into(),
        [Some(lo), None] => lo.ceil(),
        [None, hi] => hi.map_or(0.into(), |hi| hi.floor()),
    };
    Witness::at(&inner.iter().map(value).collect::<Vec<_>>(), precision)
}
