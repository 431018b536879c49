//! What a decision leaves open, in a few boxes, each with its cause.

use crate::domain::{IntervalDomain, Tools};
use crate::engine::{Engine, OpenBox, ScaledBox};
use crate::prove::{Cause, Diagnosis, Kind, LabelledBox, hull};
use crate::tasks::cluster;
use crate::tasks::parts::context_after;

/// More boxes of one kind than this are given as their hull.
const MAX_BOXES: usize = 16;
/// A search that was stopped has no time to sort more unknown boxes than this into clusters.
const MAX_IF_STOPPED: usize = 10_000;
/// A cluster that takes at most this share of each domain is taken for one point.
const NARROW: f64 = 1e-4;
/// Boxes within this share of their magnitude, or of 1, belong to one cluster.
const NEARBY: f64 = 1e-6;

/// Takes the boxes of a search that has ended without a witness. They cover every solution.
pub(crate) fn take_remains<I: IntervalDomain>(engine: &mut Engine<'_, I>) -> Vec<LabelledBox<I>> {
    let (unknown, mut remains): (Vec<_>, Vec<_>) =
        engine.take_results().into_iter().partition(|result| result.kind() == Kind::Unknown);
    let widen = |x: &[I]| x.iter().map(with_margin).collect();
    let boxes = unknown.iter().map(|result| result.bounds().to_vec());
    let is_late = unknown.len() > MAX_IF_STOPPED && engine.limits.why_stopped(engine.start).is_some();
    let clusters = at_most_few(match is_late {
        true => boxes.collect(),
        false => cluster::merge(boxes, widen).into_iter().map(|cluster| cluster.bounds).collect(),
    });

    let mut cx = context_after(engine);
    let mut diagnosis = Diagnosis::new(engine.task.classifier());
    for x in clusters {
        let cause = match diagnosis.plain_cause(&x, &mut cx) {
            Some(cause) => cause,
            None if engine.resolution.is_coarse::<I>() => Cause::Tolerance,
            None if ScaledBox::of(&x, &engine.system).size() <= NARROW => Cause::Singular,
            None => Cause::NotIsolated,
        };
        remains.push(LabelledBox::unknown(x, cause));
    }
    let pending = at_most_few(engine.open.take().iter().map(OpenBox::bounds).map(<[I]>::to_vec).collect());
    remains.extend(pending.into_iter().map(|x| LabelledBox::plain(Kind::Pending, x)));
    remains
}

fn with_margin<I: IntervalDomain>(x: &I) -> I {
    let margin = NEARBY * I::point(x.mig()).magnitude().clamp(1.0, f64::MAX);
    x.add(&x.between(-margin, margin))
}

fn at_most_few<I: IntervalDomain>(boxes: Vec<Vec<I>>) -> Vec<Vec<I>> {
    if boxes.len() <= MAX_BOXES {
        boxes
    } else {
        Vec::from_iter(boxes.into_iter().reduce(|all, x| hull(&all, &x)))
    }
}
