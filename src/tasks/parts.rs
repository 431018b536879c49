//! The parts that a task builds its workers from.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::roots::FinerLook;
use crate::contract::{BoxedContractor, Context, Contractor, DEFAULT_RATIO};
use crate::domain::IntervalDomain;
use crate::engine::{BoxedNodeOrder, Engine};
use crate::prove::{BoxedExistenceTest, BoxedSeparator, Classifier};
use crate::split::BoxedSplitStrategy;
use crate::tape::System;
use crate::work::Cancel;

/// The time that a search which was stopped may still take to put its answer in order.
const OVERTIME: Duration = Duration::from_millis(50);

/// Builds a part, once for each thread.
pub(crate) type Factory<'a, I, T> = Arc<dyn Fn(&System<I>) -> T + Send + Sync + 'a>;

/// The user's choices, with the defaults for the rest. No part depends on the choice of another.
#[derive(Clone)]
pub(crate) struct Parts<'a, I: IntervalDomain> {
    /// It has the observer, and the signals to stop.
    pub context: Factory<'a, I, Context<I>>,
    pub contractor: Factory<'a, I, BoxedContractor<'a, I>>,
    /// The constraints that are contractors, as one.
    pub required: Option<Factory<'a, I, BoxedContractor<'a, I>>>,
    /// Those of them that the separator does not know.
    pub unseparated: Option<Factory<'a, I, BoxedContractor<'a, I>>>,
    pub splitter: Factory<'a, I, BoxedSplitStrategy<'a, I>>,
    pub separator: Factory<'a, I, Option<BoxedSeparator<'a, I>>>,
    pub existence_test: Option<Factory<'a, I, BoxedExistenceTest<'a, I>>>,
    pub order: Factory<'a, I, BoxedNodeOrder<'a, I>>,
    /// No piece of a curve or a surface is wider.
    pub max_width: f64,
    /// Where a higher precision follows the search, and takes the boxes that need it.
    pub finer_look: Option<Factory<'a, I, FinerLook<'a, I>>>,
}

impl<'a, I: IntervalDomain> Parts<'a, I> {
    pub fn build_required(&self, system: &System<I>) -> Option<BoxedContractor<'a, I>> {
        self.required.as_ref().map(|build| build(system))
    }

    /// The contractor of the model's constraints, in turns with the required ones.
    pub fn build_contractor(&self, system: &System<I>) -> BoxedContractor<'a, I> {
        let own = (self.contractor)(system);
        match self.build_required(system) {
            Some(required) => own.then(required).fixpoint(DEFAULT_RATIO).boxed(),
            None => own,
        }
    }

    pub fn build_classifier(&self, system: &System<I>) -> Classifier<'a, I> {
        let test = self.existence_test.as_ref().map(|build| build(system));
        Classifier::new(system, self.build_required(system)).with_existence_test(test)
    }
}

/// A context for what follows a search. If that was stopped, this one runs for a moment longer.
pub(super) fn context_after<I: IntervalDomain>(engine: &Engine<'_, I>) -> Context<I> {
    let mut cx = engine.task.context();
    cx.tolerance = engine.resolution.tolerance(&engine.system);
    if engine.limits.why_stopped(engine.start).is_some() {
        cx.cancel = Cancel::new();
        cx.deadline = Some(Instant::now() + OVERTIME);
    }
    cx
}
