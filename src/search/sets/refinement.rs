//! Goes on with the paving of a region below the tolerance that the solver chose, the largest undecided box first.
//!
//! The paving is whole before it begins. So whichever limit ends it, the search is complete, and the boxes that still
//! wait are unknown ones again.

use std::sync::Arc;
use std::time::Duration;

use super::active::without_entailed;
use crate::domain::{IntervalDomain, outward};
use crate::engine::{Engine, Limits, OpenBox, Status};
use crate::model::Model;
use crate::prove::{Cause, Kind, LabelledBox};
use crate::search::Solver;
use crate::tape::System;
use crate::tasks::LargestVolume;
use crate::tasks::roots::Solutions;
use crate::work::slowness;

/// With no time limit, it ends once the undecided volume is at most this share of the inner one.
const OF_USE: f64 = 0.25;
/// It also ends when the whole search has done this work, some three seconds in `f64`, or at this many boxes.
const MAX_WORK: u64 = 300_000_000;
const MAX_BOXES: usize = 100_000;
/// With a time limit, the boxes may take the default limit on the results, divided by this.
const MEMORY_SHARE: usize = 2;
/// The time that is kept back for each interval of the answer, to sort, measure and print it.
const PER_INTERVAL: Duration = Duration::from_micros(2);
/// Between two looks at the paving, it does the work so far divided by this, and at least that of a few milliseconds.
const LOOKS: u64 = 16;
const LEAST_STEP: u64 = 1 << 18;
/// The least work that goes into one more box.
const PER_BOX: u64 = 64;

/// Whether the solutions of a system, or their projection, may have a volume.
pub(in crate::search) fn is_region<I: IntervalDomain>(system: &System<I>) -> bool {
    let shown = system.shown().into_iter().filter(|&v| !system.domains()[v].is_discrete).count();
    let has_room = if system.is_projection() { system.freedom() >= shown } else { !system.needs_equations() };
    shown > 0 && system.freedom() > 0 && has_room
}

pub(in crate::search) struct Refinement<I> {
    measure: LargestVolume<I>,
    max_boxes: usize,
    /// The work of the search before its last restart.
    work: u64,
    /// The constraints that are still searched, if not all, and the count of boxes at which they are looked at again.
    shortest: Option<Model>,
    next_shortening: usize,
}

impl<I: IntervalDomain> Refinement<I> {
    /// Opens the unknown boxes of a complete search again, unless its paving is good enough.
    pub fn begin<'a>(solver: &Solver<'a, I>, engine: &mut Engine<'a, I>) -> Option<Self> {
        let Limits { timeout, max_boxes, .. } = engine.limits;
        let room = Limits::capacity(&engine.system) / MEMORY_SHARE;
        let max_boxes = match timeout {
            Some(_) => max_boxes.unwrap_or(room),
            None => max_boxes.unwrap_or(room).min(MAX_BOXES),
        };
        let has_unknown_boxes = engine.store().results().iter().any(is_undecided);
        if !engine.resolution.is_coarse::<I>() || !has_unknown_boxes {
            return None;
        }
        let measure = LargestVolume::new(&engine.system);
        let mut refinement = Self { measure, max_boxes, work: 0, shortest: None, next_shortening: 0 };
        if refinement.is_done(engine) {
            return None;
        }
        let (unknown, settled): (Vec<_>, Vec<_>) = engine.take_results().into_iter().partition(is_undecided);
        settled.into_iter().for_each(|result| engine.store().add(result));
        let share = 1.0 / unknown.len() as f64;
        engine.open =
            Vec::from_iter(unknown.into_iter().map(|x| OpenBox::new(x.into_bounds(), share))).into();
        let system = refinement.shorten(solver, engine).unwrap_or_else(|| engine.system.clone());
        refinement.restart(solver, &system, engine);
        refinement.set_pause(engine);
        Some(refinement)
    }

    /// Its turn after each step of the search.
    pub fn review<'a>(&mut self, solver: &Solver<'a, I>, engine: &mut Engine<'a, I>) {
        match engine.status() {
            Some(Status::Complete | Status::Interrupted | Status::SolutionLimit) => {}
            None if engine.work() < engine.pause_at => {}
            None if !self.is_done(engine) => {
                if let Some(system) = self.shorten(solver, engine) {
                    self.restart(solver, &system, engine);
                }
                self.set_pause(engine);
            }
            _ => {
                for open in engine.open.take() {
                    engine.store().add(LabelledBox::unknown(open.bounds().to_vec(), Cause::Tolerance));
                }
            }
        }
    }

    /// Each time the boxes have doubled: a system without the constraints that no open box needs. A witness may lie
    /// outside its box, and a part of the user's may count on the rows, so those keep the whole system.
    fn shorten(&mut self, solver: &Solver<'_, I>, engine: &Engine<'_, I>) -> Option<System<I>> {
        if count(engine) < self.next_shortening
            || engine.system.is_projection()
            || solver.has_parts_for_boxes()
        {
            return None;
        }
        self.next_shortening = 2 * count(engine);
        let mut boxes = engine.all_open().map(|open| open.bounds().iter().map(outward).collect());
        let shorter = without_entailed(self.shortest.as_ref().unwrap_or(&solver.model), &mut boxes)?;
        solver.restrict(solver.compile_anew(self.shortest.insert(shorter)).ok()?).ok()
    }

    /// Gives the open boxes to new workers, which search this system down to the standard tolerance.
    fn restart<'a>(&mut self, solver: &Solver<'a, I>, system: &System<I>, engine: &mut Engine<'a, I>) {
        let mut parts = solver.parts(engine.start);
        if solver.choices.order.is_none() {
            let order = self.measure.clone();
            parts.order = Arc::new(move |_| Box::new(order.clone()));
        }
        let finest = solver.preset_resolution(system).with_given(&engine.resolution.given, system);
        let task = Solutions::task_at(Some(finest), parts, system);
        let statistics = engine.statistics();
        let mut limits = solver.settings.limits.clone();
        if limits.max_nodes < u64::MAX {
            limits.max_nodes = limits.max_nodes.saturating_sub(statistics.nodes);
        }
        let afresh = |open: OpenBox<I>| OpenBox::new(open.bounds().to_vec(), open.share());
        let open = engine.open.take().into_iter().map(afresh).collect();
        let mut next =
            Engine::new(task, &engine.system, engine.resolution.clone(), limits, engine.start, open);
        std::mem::swap(&mut *next.store(), &mut *engine.store());
        next.other_work = statistics;
        next.listener = engine.listener.take();
        self.work = next.other_work.work;
        *engine = next;
    }

    fn set_pause(&self, engine: &mut Engine<'_, I>) {
        let room = self.max_boxes.saturating_sub(count(engine)) as u64;
        let step = ((self.work + engine.work()) / LOOKS).max(LEAST_STEP).min(room.saturating_mul(PER_BOX));
        engine.pause_at = engine.work() + step;
    }

    fn is_done(&self, engine: &Engine<'_, I>) -> bool {
        let slowness = slowness(I::bits(engine.system.precision()));
        let boxes = count(engine);
        // Each look takes in every box, so the last few are not worth one.
        let is_full = boxes + boxes / LOOKS as usize >= self.max_boxes;
        is_full
            || match engine.limits.timeout {
                Some(timeout) => {
                    let intervals = (boxes * engine.system.shown().len()) as f64 * (slowness as f64).sqrt();
                    let next_look = engine.start.elapsed().mul_f64(1.0 + 1.0 / LOOKS as f64);
                    next_look + PER_INTERVAL.mul_f64(intervals) >= timeout
                }
                None => self.work + engine.work() >= MAX_WORK / slowness || self.is_of_use(engine),
            }
    }

    fn is_of_use(&self, engine: &Engine<'_, I>) -> bool {
        let store = engine.store();
        let volume_of = |kind| -> f64 {
            let boxes = store.results().iter().filter(|result| result.kind() == kind);
            boxes.map(|result| self.measure.volume(result.bounds())).sum()
        };
        let open: f64 = engine.all_open().map(|open| self.measure.volume(open.bounds())).sum();
        open + volume_of(Kind::Unknown) <= OF_USE * volume_of(Kind::Inner)
    }
}

/// Whether only its width left a box undecided.
fn is_undecided<I>(result: &LabelledBox<I>) -> bool {
    matches!(result, LabelledBox::Unknown(x) if x.cause == Cause::Tolerance && !x.holds_solution)
}

fn count<I: IntervalDomain>(engine: &Engine<'_, I>) -> usize {
    engine.store().results().len() + engine.open.len()
}
