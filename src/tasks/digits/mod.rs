//! More digits: carries the boxes of a search to a higher precision, and spends that on those that need it.

mod carried;
mod doubling;
mod finer;

use std::time::Instant;

pub(crate) use carried::{Carried, CarriedObserver};
use doubling::Doubling;
pub(crate) use finer::{LEAST_CAP, finer_look};

use super::Parts;
use super::roots::{self, Solutions};
use crate::algebra::RealSolutions;
use crate::domain::{Bits, IntervalDomain, Mpfr, Rational, Tools};
use crate::engine::{Engine, Limits, OpenBox, Resolution, SolutionStore, Status};
use crate::prove::{Cause, Kind, LabelledBox, Root, Unknown, overlap};
use crate::tape::System;
use crate::work::Statistics;

/// A root is given two digits beyond those asked for, so that its ends round alike.
const SPARE: f64 = 0.01;
/// A cluster that takes more nodes than this at one precision is kept as it was.
const MAX_NODES: u64 = 20_000;
/// A few wide clusters may be the noise around flat roots. More are a curve, which no precision resolves.
const MAX_PATCHES: usize = 4;

pub(crate) fn convert<I: IntervalDomain>(result: &LabelledBox<I>, precision: Bits) -> LabelledBox<Mpfr> {
    let carry = |x: &[I]| x.iter().map(|x| x.convert(precision)).collect::<Vec<Mpfr>>();
    match result {
        LabelledBox::Root(kind, root) => LabelledBox::Root(
            *kind,
            Root { enclosure: carry(&root.enclosure), region: carry(&root.region).into() },
        ),
        LabelledBox::Exact { kind, bounds, is_singular } => {
            LabelledBox::Exact { kind: *kind, bounds: carry(bounds), is_singular: *is_singular }
        }
        LabelledBox::Unknown(Unknown { bounds, cause, holds_solution }) => LabelledBox::Unknown(Unknown {
            bounds: carry(bounds),
            cause: *cause,
            holds_solution: *holds_solution,
        }),
        LabelledBox::Other { kind, bounds, parameters } => {
            LabelledBox::Other { kind: *kind, bounds: carry(bounds), parameters: parameters.clone() }
        }
    }
}

/// The digits that are asked for.
pub(crate) struct Digits {
    /// One unit in the last of them, relative to the first.
    pub unit: Rational,
    /// Whether the solutions should be isolated. If not, an unknown box is on a rim, which no precision removes.
    pub are_isolated: bool,
}

impl Digits {
    /// Whether more precision has nothing to add to a box.
    pub fn is_final(&self, result: &LabelledBox<Mpfr>) -> bool {
        let has_digits = |x: &Mpfr| {
            let unit = Mpfr::from_rational(&self.unit, x.precision()).lo() * x.number(SPARE);
            x.width() <= if x.has_zero() { unit } else { unit * x.mig() }
        };
        match result {
            LabelledBox::Root(kind, _) | LabelledBox::Exact { kind, .. } => {
                *kind == Kind::Solution && result.bounds().iter().all(has_digits)
            }
            LabelledBox::Unknown(_) => !self.are_isolated,
            LabelledBox::Other { .. } => true,
        }
    }
}

/// The problem at one precision.
pub(crate) struct Level<'a> {
    pub parts: Parts<'a, Mpfr>,
    pub system: System<Mpfr>,
    /// That of the first search.
    pub resolution: Resolution,
    pub limits: Limits,
    pub start: Instant,
}

impl Level<'_> {
    /// The exact solutions at this precision. `None` if it was stopped.
    pub fn enclose(
        &self,
        solutions: &mut RealSolutions,
        before: &[LabelledBox<Mpfr>],
    ) -> Option<Vec<LabelledBox<Mpfr>>> {
        let mut cx = (self.parts.context)(&self.system);
        let results = self.parts.build_classifier(&self.system).label_exact(solutions, &mut cx).ok()?;
        // One that lies in no box of before was excluded by a constraint that is a contractor.
        let relabel = |new: LabelledBox<Mpfr>| {
            let old = before.iter().find(|old| overlap(old.bounds(), new.bounds()))?;
            Some(keep_proof(new, old.kind()))
        };
        Some(results.into_iter().filter_map(relabel).collect())
    }

    /// Narrows the roots that lack digits, searches the unknown clusters again, and goes on with the boxes that rounding
    /// has stopped. Returns the boxes, and how the search of those ended.
    pub fn raise(
        &self,
        results: &[LabelledBox<Mpfr>],
        digits: &Digits,
        statistics: &mut Statistics,
    ) -> (Vec<LabelledBox<Mpfr>>, Status) {
        let mut store = SolutionStore::new();
        let mut clusters = vec![];
        let mut blurred = vec![];
        let mut doubling = Doubling::new(&self.system);
        let has_exact = results.iter().any(|result| matches!(result, LabelledBox::Exact { .. }));
        let mut classifier = self.parts.build_classifier(&self.system);
        let mut cx = (self.parts.context)(&self.system);
        for old in results {
            match convert(old, self.system.precision()) {
                LabelledBox::Root(kind, root) if !digits.is_final(old) => {
                    let doubling = doubling.as_mut().filter(|_| kind == Kind::Solution);
                    let new = match doubling.and_then(|doubling| doubling.narrow(&root, &mut cx)) {
                        Some(narrow) => Some(LabelledBox::Root(kind, narrow)),
                        None => classifier.refine(root, &mut cx),
                    };
                    new.into_iter().for_each(|new| store.add(keep_proof(new, kind)));
                }
                // Its search would prove the exact roots beside it again.
                LabelledBox::Unknown(_) if has_exact => store.add(old.clone()),
                LabelledBox::Unknown(Unknown { bounds, cause: Cause::Rounding, .. }) => blurred.push(bounds),
                LabelledBox::Unknown(cluster) if !digits.is_final(old) => clusters.push(cluster),
                _ => store.add(old.clone()),
            }
        }
        statistics.absorb(cx.statistics());
        let is_paved =
            clusters.iter().filter(|cluster| cluster.cause == Cause::NotIsolated).count() > MAX_PATCHES;
        for cluster in clusters {
            let is_patch = is_paved && cluster.cause == Cause::NotIsolated;
            match (!is_patch).then(|| self.search_again(&cluster, statistics)).flatten() {
                Some(parts) => parts.into_iter().for_each(|part| store.add(part)),
                None => store.add(LabelledBox::Unknown(cluster)),
            }
        }
        let status = self.go_on(blurred, &mut store, statistics);
        (store.into_results(), status)
    }

    /// Goes on with the search in these boxes, and adds what becomes of them to the store.
    fn go_on(
        &self,
        boxes: Vec<Vec<Mpfr>>,
        store: &mut SolutionStore<Mpfr>,
        statistics: &mut Statistics,
    ) -> Status {
        if boxes.is_empty() {
            return Status::Complete;
        }
        let share = 1.0 / boxes.len() as f64;
        let open = |x: Vec<Mpfr>| {
            let regions = store.roots_in(&x).map(|(_, root)| root.region.clone()).collect();
            OpenBox { regions, ..OpenBox::new(x, share) }
        };
        let limits = Limits {
            max_nodes: self.limits.max_nodes.saturating_sub(statistics.nodes),
            max_solutions: self.limits.max_solutions.saturating_sub(store.proven()),
            ..self.limits.clone()
        };
        let task = Solutions::task(self.parts.clone(), &self.system);
        let open = boxes.into_iter().map(open).collect();
        let mut engine = Engine::new(task, &self.system, self.resolution.clone(), limits, self.start, open);
        let status = engine.run();
        statistics.absorb(&engine.statistics());
        roots::take_boxes(&mut engine).into_iter().for_each(|result| store.add(result));
        status
    }

    /// What becomes of a cluster, if its search ends. That resolves half of the digits, as near as a double root can be told.
    fn search_again(
        &self,
        cluster: &Unknown<Mpfr>,
        statistics: &mut Statistics,
    ) -> Option<Vec<LabelledBox<Mpfr>>> {
        // A bit is 3/10 of a digit.
        let half_of_the_digits = self.system.precision().get() as i32 * 3 / 20;
        let mut engine = Engine::new(
            Solutions::task(Parts { finer_look: None, ..self.parts.clone() }, &self.system),
            &self.system,
            Resolution::new(Rational::power_of_ten(-half_of_the_digits), false),
            Limits { max_nodes: MAX_NODES, ..self.limits.for_side_search() },
            self.start,
            vec![OpenBox::new(cluster.bounds.clone(), 1.0)],
        );
        let status = engine.run();
        statistics.absorb(&engine.statistics());
        let mut parts = (status == Status::Complete).then(|| roots::take_boxes(&mut engine))?;
        if let [LabelledBox::Unknown(only)] = &mut parts[..] {
            only.holds_solution |= cluster.holds_solution;
        }
        Some(parts)
    }
}

/// A root that was a proven solution `before` stays one.
fn keep_proof(mut root: LabelledBox<Mpfr>, before: Kind) -> LabelledBox<Mpfr> {
    if let (LabelledBox::Root(kind, _) | LabelledBox::Exact { kind, .. }, Kind::Solution) =
        (&mut root, before)
    {
        *kind = before;
    }
    root
}
