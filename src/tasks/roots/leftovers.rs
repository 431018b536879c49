//! From the unknown boxes of a search to the few that are reported, each with its cause.

use indexmap::IndexMap;

use crate::contract::Context;
use crate::domain::{IntervalDomain, Tools};
use crate::engine::{ScaledBox, SolutionStore, remoteness};
use crate::prove::{Cause, Diagnosis, Kind, LabelledBox, Ruling, Unknown, hull, lies_in, overlap};
use crate::tape::System;
use crate::tasks::cluster::{self, Cluster};

/// A cluster that takes more than this share of a domain is no single root.
const WIDE: f64 = 1.0 / 64.0;
/// Unknown boxes that begin this far from zero and go on to infinity are rounding noise, rather than a curve.
const FAR: f64 = 10.0;
/// Such noise may have gaps of this share of its distance from zero.
const NOISE: f64 = 1e-12;
/// The work that proofs of existence may take, in all clusters together: a second or two.
const FOR_EXISTENCE: u64 = 1 << 27;
/// The same in the boxes of a projection.
const FOR_WITNESSES: u64 = 1 << 23;
/// The work that the series at simple points may take, as far as they fail.
const FOR_SIMPLE_ROOTS: u64 = 1 << 23;

pub(super) struct Leftovers<'s, 'a, I: IntervalDomain> {
    pub system: &'s System<I>,
    pub diagnosis: Diagnosis<'a, I>,
    /// It has the tolerance of the search.
    pub cx: Context<I>,
    /// The tolerance is too wide for a failed proof to mean anything.
    pub is_coarse: bool,
}

impl<I: IntervalDomain> Leftovers<'_, '_, I> {
    /// Every result to report, from the unknown boxes and the others.
    pub fn sum_up(
        mut self,
        unknown: Vec<Unknown<I>>,
        mut others: Vec<LabelledBox<I>>,
    ) -> Vec<LabelledBox<I>> {
        if self.system.freedom() > 0 {
            // A projection of lower dimension has no inner box to show that it is not empty.
            let needs_proofs = self.system.is_projection() && others.is_empty();
            let explain = |mut unknown: Unknown<I>| {
                if needs_proofs && self.cx.statistics.work < FOR_WITNESSES {
                    unknown = self.with_witness(unknown);
                }
                let cause = self.diagnosis.plain_cause(&unknown.bounds, &mut self.cx);
                LabelledBox::Unknown(Unknown { cause: cause.unwrap_or(Cause::Tolerance), ..unknown })
            };
            others.extend(unknown.into_iter().map(explain));
            return others;
        }
        let (narrow, mut wide) = self.gather(unknown);
        self.absorb_points(&mut others, &mut wide);
        let mut store = SolutionStore::new();
        others.into_iter().for_each(|labelled| store.add(labelled));
        // The fringe of the noise around a multiple root is ragged.
        let with_fringe =
            |x: &[I]| x.iter().map(|x| if self.is_coarse { x.clone() } else { x.add(&x.sub(x)) }).collect();
        let mut wasted = 0;
        for cluster in cluster::merge(narrow.into_iter(), with_fringe) {
            let start = self.cx.work();
            let ruling = match wasted < FOR_SIMPLE_ROOTS {
                true => self.diagnosis.classifier.prove_simple_root(&cluster.bounds, &mut self.cx),
                false => Ruling::Undecided,
            };
            match ruling {
                Ruling::NoSolution => {}
                Ruling::Settled(root) => store.add(root),
                Ruling::Undecided => {
                    wasted += self.cx.work() - start;
                    let labelled = self.examine(cluster.bounds, &store);
                    store.add(labelled);
                }
            }
        }
        store.into_results().into_iter().chain(wide.into_iter().map(LabelledBox::Unknown)).collect()
    }

    fn with_witness(&mut self, unknown: Unknown<I>) -> Unknown<I> {
        let reach = self.cx.tolerance.with_margin(&unknown.bounds);
        let is_near = |x: &Vec<I>| {
            self.system.shown().into_iter().all(|variable| x[variable].is_subset(&reach[variable]))
        };
        match self.diagnosis.classifier.prove_some_solution(&unknown.bounds, &mut self.cx).filter(is_near) {
            Some(x) => Unknown { bounds: hull(&unknown.bounds, &x), holds_solution: true, ..unknown },
            None => unknown,
        }
    }

    /// The clusters that may be single roots, and the boxes that are more than that.
    fn gather(&mut self, unknown: Vec<Unknown<I>>) -> (Vec<Vec<I>>, Vec<Unknown<I>>) {
        let (far, near): (Vec<_>, Vec<_>) =
            unknown.into_iter().partition(|unknown| unknown.cause == Cause::Unbounded);
        let mut tails = IndexMap::new();
        far.iter().for_each(|unknown| add_to_tail(&mut tails, &unknown.bounds));
        let mut narrow = vec![];
        let mut wide = vec![];
        for Cluster { bounds, members } in self.merge(near.iter()) {
            let wide_sides =
                ScaledBox::of(&bounds, self.system).shares().filter(|&share| share > WIDE).count();
            let members = members.iter().map(|&member| &near[member]);
            let (patches, leaves): (Vec<_>, Vec<_>) =
                members.partition(|member| member.cause == Cause::NotIsolated);
            let with_noise: Vec<_> =
                bounds.iter().map(|x| x.mul(&x.between(1.0 - NOISE, 1.0 + NOISE))).collect();
            let reach = self.cx.tolerance.with_margin(&with_noise);
            if remoteness(&bounds) >= FAR && tails.values().any(|tail| overlap(tail, &reach)) {
                add_to_tail(&mut tails, &bounds);
            } else if wide_sides == 0 || (patches.is_empty() && leaves.len() == 1) {
                narrow.push(bounds);
            } else if wide_sides == 1 || patches.is_empty() {
                wide.push(self.part_of_continuum(bounds));
            } else {
                // The hull of a curve would say little.
                let is_covered =
                    |leaf: &&Unknown<I>| patches.iter().any(|patch| lies_in(&leaf.bounds, &patch.bounds));
                let loose = self.merge(leaves.into_iter().filter(|leaf| !is_covered(leaf)));
                let parts = patches.iter().map(|patch| patch.bounds.clone());
                wide.extend(
                    parts
                        .chain(loose.into_iter().map(|loose| loose.bounds))
                        .map(|x| self.part_of_continuum(x)),
                );
            }
        }
        wide.extend(tails.into_values().map(|tail| Unknown::new(tail, Cause::Unbounded)));
        (narrow, wide)
    }

    fn merge<'u>(&self, unknown: impl Iterator<Item = &'u Unknown<I>>) -> Vec<Cluster<I>> {
        cluster::merge(unknown.map(|unknown| unknown.bounds.clone()), |x| self.cx.tolerance.with_margin(x))
    }

    fn part_of_continuum(&mut self, x: Vec<I>) -> Unknown<I> {
        let cause = self.diagnosis.plain_cause(&x, &mut self.cx).unwrap_or(Cause::NotIsolated);
        Unknown::new(x, cause)
    }

    /// A point of a curve, at which the constraints happened to be evaluated exactly, is no isolated solution.
    fn absorb_points(&mut self, results: &mut Vec<LabelledBox<I>>, wide: &mut [Unknown<I>]) {
        let inner: Vec<_> =
            results.iter().filter(|labelled| labelled.kind() == Kind::Inner).cloned().collect();
        if !self.system.needs_equations() || (inner.is_empty() && wide.is_empty()) {
            return;
        }
        results.retain(|labelled| {
            let LabelledBox::Root(Kind::Solution, root) = labelled else { return true };
            let point = &root.enclosure;
            if !root.region.iter().all(Tools::is_point) || self.diagnosis.is_regular(point, &mut self.cx) {
                return true;
            }
            let reach = self.cx.tolerance.with_margin(point);
            let is_beside =
                |part: &&mut Unknown<I>| part.cause != Cause::Unbounded && overlap(&part.bounds, &reach);
            if inner.iter().any(|inner| lies_in(point, inner.bounds())) {
                return false;
            }
            let Some(part) = wide.iter_mut().find(is_beside) else { return true };
            part.bounds = hull(&part.bounds, point);
            part.holds_solution = true;
            false
        });
    }

    /// All that can be said of a narrow cluster. A root that is on record is not claimed for it.
    fn examine(&mut self, x: Vec<I>, store: &SolutionStore<I>) -> LabelledBox<I> {
        let is_new = |x: &[I]| store.roots_in(x).next().is_none();
        let cause = match self.diagnosis.cause(&x, &mut self.cx) {
            Cause::Singular if self.is_coarse => Cause::Tolerance,
            cause => cause,
        };
        if cause == Cause::SurplusEquations
            && let Some(labelled) = self.diagnosis.prove_exact_point(&x, &mut self.cx).filter(|_| is_new(&x))
        {
            return labelled;
        }
        let may_look = self.cx.statistics.work < FOR_EXISTENCE;
        match may_look
            .then(|| self.diagnosis.prove_existence(&x, &mut self.cx))
            .flatten()
            .filter(|bounds| is_new(bounds))
        {
            Some(bounds) => LabelledBox::Unknown(Unknown { bounds, cause, holds_solution: true }),
            None => LabelledBox::unknown(x, cause),
        }
    }
}

/// The variable in which a box is farthest from zero, and its side.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Direction {
    variable: usize,
    is_positive: bool,
}

fn direction<I: IntervalDomain>(x: &[I]) -> Direction {
    let distance = |&variable: &usize| remoteness(&x[variable..=variable]);
    let variable = (0..x.len()).max_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(0);
    Direction { variable, is_positive: x[variable].to_f64()[0] > 0.0 }
}

/// The far boxes of one direction are reported as their hull, which is as far out as the nearest of them.
fn add_to_tail<I: IntervalDomain>(tails: &mut IndexMap<Direction, Vec<I>>, x: &[I]) {
    tails.entry(direction(x)).and_modify(|tail| *tail = hull(tail, x)).or_insert_with(|| x.to_vec());
}
