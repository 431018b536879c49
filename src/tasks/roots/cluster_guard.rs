//! Fences off the places where unknown boxes pile up, so that the rest of the search keeps its tolerance.
//!
//! A run of touching unknown boxes is a first witness of trouble. The open boxes nearby are then searched farthest
//! first. If that meets a second witness, what lies between the two is given up as one *patch*. So a multiple root
//! costs little more than its own noise, and a curve is paved with patches.

use crate::contract::Tolerance;
use crate::domain::{IntervalDomain, SharedSort};
use crate::engine::{OpenBox, ScaledBox};
use crate::prove::{hull, overlap};
use crate::tape::System;

/// A run of this many touching boxes is more than rounding leaves around one simple point.
const RUN: usize = 8;
/// Trouble is looked for within this many times the size of the trouble that is known.
const SPREAD: f64 = 16.0;
/// The least reach, which is about the resolution of a [`ScaledBox`].
const LEAST_REACH: f64 = 1e-12;
/// The greatest reach at first, as a share of the domains: some hundred patches for a curve across them.
const FIRST_LIMIT: f64 = 1.0 / 512.0;
/// The limit doubles after this many probes, so that a surface is paved too.
const PROBES_PER_DOUBLING: u32 = 192;

/// What one thread remembers of its unknown boxes.
#[derive(Debug)]
pub(super) struct ClusterGuard<I> {
    /// The last ones that touched each other.
    run: Option<Run<I>>,
    probe: Option<Probe<I>>,
    probes: u32,
    patches: Vec<ScaledBox>,
}

#[derive(Debug)]
struct Run<I> {
    /// Their hull, with the margin of a neighbour.
    reach: Vec<I>,
    length: usize,
}

/// The search for a second witness.
#[derive(Debug)]
struct Probe<I> {
    witness: Vec<I>,
    place: ScaledBox,
    reach: f64,
}

impl<I: IntervalDomain> ClusterGuard<I> {
    pub fn new() -> Self {
        Self { run: None, probe: None, probes: 0, patches: vec![] }
    }

    /// Forgets the probe under way, whose order of boxes no longer holds.
    pub fn disarm(&mut self) {
        self.probe = None;
    }

    /// Takes note of an unknown box. Returns a patch that covers it and the boxes that it took off the stack.
    pub fn note(
        &mut self,
        x: &[I],
        stack: &mut Vec<OpenBox<I>>,
        system: &System<I>,
        tolerance: &Tolerance<I>,
    ) -> Option<Vec<I>> {
        let place = ScaledBox::of(x, system);
        if let Some(probe) = self.probe.take().filter(|probe| probe.place.span(&place) <= probe.reach) {
            let between = probe.take_nearby(stack, system);
            let patch = between
                .iter()
                .fold(hull(&probe.witness, x), |patch, (_, open)| hull(&patch, open.cell.variables()));
            self.patches.push(ScaledBox::of(&patch, system));
            self.run = None;
            return Some(patch);
        }
        let run = self.extend_run(x, system, tolerance);
        let sizes = self.patches.iter().map(|patch| (patch.size().max(LEAST_REACH), patch.span(&place)));
        let patches_nearby = sizes.filter(|(size, span)| *span <= SPREAD * size).map(|(size, _)| size);
        let known = patches_nearby.chain(run).reduce(f64::max)?;

        self.probes += 1;
        let limit = FIRST_LIMIT * f64::from(1_u32 << (self.probes / PROBES_PER_DOUBLING).min(16));
        let probe = Probe { witness: x.to_vec(), place, reach: (SPREAD * known).clamp(LEAST_REACH, limit) };
        let mut nearby = probe.take_nearby(stack, system);
        nearby.order_by(|a, b| a.0.total_cmp(&b.0));
        stack.extend(nearby.into_iter().map(|(_, open)| open));
        self.probe = Some(probe);
        None
    }

    /// The size of the run that `x` joins, once that is long.
    fn extend_run(&mut self, x: &[I], system: &System<I>, tolerance: &Tolerance<I>) -> Option<f64> {
        let reach = tolerance.with_margin(x);
        let run = self.run.insert(match &self.run {
            Some(run) if overlap(&run.reach, &reach) => {
                Run { reach: hull(&run.reach, &reach), length: run.length + 1 }
            }
            _ => Run { reach, length: 1 },
        });
        (run.length >= RUN).then(|| ScaledBox::of(&run.reach, system).size())
    }
}

impl<I: IntervalDomain> Probe<I> {
    /// Takes the boxes within reach off the stack, each with its distance.
    fn take_nearby(&self, stack: &mut Vec<OpenBox<I>>, system: &System<I>) -> Vec<(f64, OpenBox<I>)> {
        let distance = |open: &OpenBox<I>| self.place.span(&ScaledBox::of(open.cell.variables(), system));
        // Depth first, they are the last ones.
        let first = stack.iter().rposition(|open| distance(open) > self.reach).map_or(0, |last| last + 1);
        stack.drain(first..).map(|open| (distance(&open), open)).collect()
    }
}
