//! A decision beside a search that has no solution yet, so that a region which is empty is reported as empty.
//!
//! A paving is too coarse to refute inequalities that touch, and an optimisation takes a strict one for a closed one.

use std::time::Instant;

use super::{Answer, Decider};
use crate::domain::IntervalDomain;
use crate::engine::Engine;
use crate::methods::admit_witness;
use crate::model::Model;
use crate::prove::LabelledBox;
use crate::search::{Solver, Status};
use crate::tape::System;
use crate::work::slowness;

/// Its work before the trials for a tolerance: a tenth of a second in `f64`.
const BEFORE_THE_TRIALS: u64 = 1 << 23;
/// Its share of a search that goes on and has no unknown box, as a divisor. With one, it gets as much as the search.
const SIDELINE: u64 = 32;
/// A smaller share than this is not worth setting it up.
const LEAST_WORK: u64 = 1 << 19;
/// Its work after a search that has left only unknown boxes: a second or two in `f64`.
const AT_THE_END: u64 = 1 << 27;
/// It ends at this many unknown boxes. One would do, but for a witness that may lie beside it.
const MAX_UNKNOWN: usize = 32;

pub(in crate::search) struct EmptinessCheck<'a, I: IntervalDomain> {
    /// It has no goal.
    solver: Solver<'a, I>,
    decider: Option<Box<Decider<'a, I>>>,
}

impl<'a, I: IntervalDomain> EmptinessCheck<'a, I> {
    /// For the paving of `system`. It does its first work at once.
    pub fn before_paving(solver: &Solver<'a, I>, system: &System<I>, start: Instant) -> Self {
        let solver = solver.aside().without_own_methods().max_boxes(MAX_UNKNOWN);
        let mut decider = Decider::new(&solver, system, start);
        decider.run_briefly(BEFORE_THE_TRIALS / slowness(I::bits(system.precision())));
        Self { solver, decider: Some(Box::new(decider)) }
    }

    /// For an optimisation. The user's parts are for its epigraph, so it has the default ones.
    pub fn beside_optimization(solver: &Solver<'a, I>) -> Self {
        Self { solver: solver.aside().without_parts_for_boxes().max_boxes(MAX_UNKNOWN), decider: None }
    }

    /// Whether what it knows settles the search that `solver` asks for.
    pub fn settles(&self, solver: &Solver<'a, I>) -> bool {
        match self.answer() {
            Answer::Unsatisfiable => true,
            Answer::Satisfiable => solver.wants_one_solution(),
            Answer::Open => false,
        }
    }

    fn answer(&self) -> Answer {
        self.decider.as_ref().map_or(Answer::Open, |decider| decider.answer())
    }

    /// Its turn at a pause of the search, or at its end. Returns whether it wants another.
    pub fn review(&mut self, solver: &Solver<'a, I>, engine: &mut Engine<'a, I>) -> bool {
        if engine.store().results().iter().any(LabelledBox::holds_solution) {
            return false;
        }
        let has_unknown_boxes = engine.store().has_unproven();
        let work = match engine.status() {
            None if has_unknown_boxes => engine.work(),
            None => Some(engine.work() / SIDELINE).filter(|&work| work >= LEAST_WORK).unwrap_or(0),
            Some(Status::Complete | Status::BoxLimit) if has_unknown_boxes => {
                engine.work().max(AT_THE_END / slowness(I::bits(engine.system.precision())))
            }
            Some(_) => return false,
        };
        if self.decider.is_none() && work > 0 {
            let solver = match solver.settings.goal.as_ref().and_then(|goal| goal.slack.clone()) {
                Some(slack) => {
                    let mut model = Model::clone(&self.solver.model);
                    model.relax_equations(slack);
                    self.solver.about(model)
                }
                None => self.solver.clone(),
            };
            let Ok(system) = solver.compile() else { return false };
            self.decider = Some(Box::new(Decider::new(&solver, &system, engine.start)));
        }
        // One that has handed over its answer is gone, but then the search has ended.
        let Some(decider) = &mut self.decider else { return engine.status().is_none() };
        decider.run_briefly(work);
        let goes_on = !decider.is_over();
        self.hand_over(solver, engine);
        goes_on
    }

    /// Ends the search, if this [settles](Self::settles) it.
    pub fn hand_over(&mut self, solver: &Solver<'a, I>, engine: &mut Engine<'a, I>) {
        let settles = self.settles(solver);
        let Some(mut decider) = self.decider.take_if(|_| settles) else { return };
        match decider.witness() {
            Some(witness) => admit_witness(&witness, engine),
            None => {
                engine.take_results();
                engine.replace_open(vec![]);
            }
        }
        engine.other_work.absorb(&decider.statistics());
    }
}
