//! All solutions of a system: isolated roots, the paving of a curve or a region, or that of a projection.

pub(crate) mod auto_tolerance;
mod cancellation;
mod cluster_guard;
mod ladder;
mod leftovers;
mod projection;
mod prune;
mod shown;

use std::sync::Arc;

pub(crate) use cancellation::FinerLook;
pub(super) use prune::BranchAndPrune;
pub(crate) use shown::leave_out_existential;

use super::Parts;
use super::parts::context_after;
use crate::contract::Context;
use crate::domain::IntervalDomain;
use crate::engine::{BoxedNodeOrder, BoxedWorker, Engine, OpenBox, Resolution, Task};
use crate::prove::{Cause, Classifier, Diagnosis, Kind, LabelledBox};
use crate::tape::System;
use leftovers::Leftovers;
use projection::{Inheritance, ProjectionPaver};

pub(crate) struct Solutions<'a, I: IntervalDomain> {
    parts: Parts<'a, I>,
    system: System<I>,
    /// How finely the workers cut, if not as the engine says.
    resolution: Option<Resolution>,
    /// For a projection.
    inheritance: Arc<Inheritance<I>>,
}

impl<'a, I: IntervalDomain> Solutions<'a, I> {
    pub fn task(parts: Parts<'a, I>, system: &System<I>) -> Arc<dyn Task<'a, I> + 'a> {
        Self::task_at(None, parts, system)
    }

    /// The same, at a resolution below the one that the engine states and saves.
    pub fn task_at(
        finer: Option<Resolution>,
        parts: Parts<'a, I>,
        system: &System<I>,
    ) -> Arc<dyn Task<'a, I> + 'a> {
        Arc::new(Self {
            parts,
            system: system.clone(),
            resolution: finer,
            inheritance: Arc::new(Inheritance::new()),
        })
    }
}

impl<'a, I: IntervalDomain> Task<'a, I> for Solutions<'a, I> {
    fn worker(&self, resolution: &Resolution) -> BoxedWorker<'a, I> {
        let resolution = self.resolution.as_ref().unwrap_or(resolution);
        match self.system.is_projection() {
            true => Box::new(ProjectionPaver::new(&self.parts, &self.system, resolution, &self.inheritance)),
            false => Box::new(BranchAndPrune::new(&self.parts, &self.system, resolution)),
        }
    }

    fn order(&self) -> BoxedNodeOrder<'a, I> {
        (self.parts.order)(&self.system)
    }

    fn context(&self) -> Context<I> {
        (self.parts.context)(&self.system)
    }

    fn classifier(&self) -> Classifier<'a, I> {
        self.parts.build_classifier(&self.system)
    }
}

/// Takes every box of a search that has ended, the open ones too, with the unknown ones merged and explained.
pub(crate) fn take_boxes<I: IntervalDomain>(engine: &mut Engine<'_, I>) -> Vec<LabelledBox<I>> {
    let mut boxes = vec![];
    let mut unknown = vec![];
    for result in engine.take_results() {
        match result {
            LabelledBox::Unknown(undecided)
                if !undecided.holds_solution && undecided.cause != Cause::Rounding =>
            {
                unknown.push(undecided)
            }
            settled => boxes.push(settled),
        }
    }
    if !unknown.is_empty() || boxes.iter().any(|result| result.kind() == Kind::Inner) {
        let leftovers = Leftovers {
            system: &engine.system,
            diagnosis: Diagnosis::new(engine.task.classifier()),
            cx: context_after(engine),
            is_coarse: engine.resolution.is_coarse::<I>(),
        };
        boxes = leftovers.sum_up(unknown, boxes);
    }
    let pending = |open: OpenBox<I>| LabelledBox::plain(Kind::Pending, open.bounds().to_vec());
    boxes.extend(engine.open.take().into_iter().map(pending));
    boxes
}
