//! Paves the projection of a set: the values of the shown variables that some value of the existential ones completes.
//!
//! The search cuts the shown variables alone. For each box, a small search of its own cuts the existential ones about
//! as finely, from the survivors of its parent. The box narrows to the hull of what survives. It is inner if each of
//! its points has a witness: by the [degree](sheets), or where that does not apply, by interval Newton in one survivor.

mod inheritance;
mod sheets;

use std::collections::VecDeque;
use std::sync::Arc;
use std::vec::Drain;

use inheritance::Estate;
pub(super) use inheritance::Inheritance;
use sheets::Sheets;

use crate::contract::{BoxedContractor, Context, Statistics, Tolerance};
use crate::domain::{Cell, Empty, IntervalDomain, SharedSort, Tools};
use crate::engine::{OpenBox, Resolution, Stack, Worker};
use crate::prove::{Cause, Classifier, LabelledBox, Ruling, is_bounded, overlap};
use crate::split::{BoxedSplitStrategy, Split};
use crate::tape::{Impact, System};
use crate::tasks::Parts;

/// The search within a box makes no cut once it has this many boxes, or has made this many cuts.
const MAX_SURVIVORS: usize = 24;
const MAX_CUTS: usize = 24;
/// Both limits, within a box that is a single point, and has no children to go on.
const MAX_AT_A_POINT: usize = 2048;
/// An existential variable is cut once it matters this many times as much as each shown one.
const COARSER: f64 = 4.0;
/// The survivors that a witness is sought in.
const MAX_WITNESSES: usize = 2;

pub(super) struct ProjectionPaver<'a, I: IntervalDomain> {
    /// Its tolerance leaves the existential variables whole.
    cx: Context<I>,
    /// The tolerance of the existential variables.
    finest: Tolerance<I>,
    results: Vec<LabelledBox<I>>,
    system: System<I>,
    shown: Vec<usize>,
    existential: Vec<usize>,
    contractor: BoxedContractor<'a, I>,
    splitter: BoxedSplitStrategy<'a, I>,
    impact: Impact<I>,
    classifier: Classifier<'a, I>,
    sheets: Option<Sheets<I>>,
    inheritance: Arc<Inheritance<I>>,
}

impl<'a, I: IntervalDomain> ProjectionPaver<'a, I> {
    pub fn new(
        parts: &Parts<'a, I>,
        system: &System<I>,
        resolution: &Resolution,
        inheritance: &Arc<Inheritance<I>>,
    ) -> Self {
        let mut cx = (parts.context)(system);
        let is_existential = |&variable: &usize| system.domains()[variable].is_existential;
        let existential: Vec<_> = (0..system.dimension()).filter(is_existential).collect();
        cx.tolerance = resolution.tolerance(system);
        let finest = cx.tolerance.finest();
        existential.iter().for_each(|&variable| cx.tolerance.leave_whole(variable));
        Self {
            cx,
            finest,
            results: vec![],
            system: system.clone(),
            shown: system.shown(),
            existential,
            contractor: parts.build_contractor(system),
            splitter: (parts.splitter)(system),
            impact: Impact::new(system),
            classifier: parts.build_classifier(system),
            sheets: Sheets::new(system),
            inheritance: Arc::clone(inheritance),
        }
    }

    /// Narrows a box, and returns what its children inherit. `Empty` if it is refuted, or proven inner.
    fn examine(&mut self, cell: &mut Cell<I>) -> Result<Estate<I>, Empty> {
        self.system.adopt(cell);
        let mut estate = self.inheritance.claim(cell);
        let starts = std::mem::take(&mut estate.witnesses);
        self.follow_sheets(cell, starts.into(), &mut estate)?;
        // A box with a solution cannot be refuted, so only the last look at it is worth a search.
        if estate.points.is_empty() || !self.cx.has_splittable(cell) {
            estate.survivors = self.narrow(cell, &estate.survivors)?.into();
            let best = &estate.survivors[..estate.survivors.len().min(MAX_WITNESSES)];
            if self.sheets.is_none() || !is_bounded(cell.variables()) || self.is_point(cell) {
                best.iter().try_for_each(|survivor| self.seek_witness(cell, survivor))?;
            } else if estate.witnesses.is_empty() {
                let starts = best.iter().map(|survivor| survivor.variables().to_vec()).collect();
                self.follow_sheets(cell, starts, &mut estate)?;
            }
        }
        estate.bounds = cell.variables().to_vec();
        Ok(estate)
    }

    /// `Empty` if the degree proves `cell` inner.
    fn follow_sheets(
        &mut self,
        cell: &Cell<I>,
        starts: VecDeque<Vec<I>>,
        estate: &mut Estate<I>,
    ) -> Result<(), Empty> {
        let Self { sheets, classifier, contractor, cx, results, .. } = self;
        let sheets = sheets.as_mut().filter(|_| is_bounded(cell.variables()));
        let inner = sheets
            .and_then(|sheets| sheets.follow(cell.variables(), starts, estate, classifier, contractor, cx));
        inner.map_or(Ruling::Undecided, Ruling::Settled).record_in(results)
    }

    /// Narrows a box to the survivors of its parent's, and returns its own, the most likely to have witnesses first.
    fn narrow(&mut self, cell: &mut Cell<I>, inherited: &[Cell<I>]) -> Result<Vec<Cell<I>>, Empty> {
        let within = |survivor: &Cell<I>| {
            let mut part = overlap(survivor.variables(), cell.variables()).then(|| survivor.clone())?;
            cell.variables()
                .iter()
                .enumerate()
                .try_for_each(|(variable, x)| part.narrow(variable, x))
                .ok()?;
            Some(part)
        };
        let mut survivors = self.survivors(cell, inherited.iter().filter_map(within).collect())?;
        for variable in 0..cell.variables().len() {
            let pieces: Vec<_> = survivors.iter().flat_map(|survivor| survivor.pieces(variable)).collect();
            cell.narrow_to_union(variable, &pieces)?;
        }
        cell.tidy_gaps()?;
        // One that has lost few of the shown values is likely to have a witness for each.
        let kept =
            |survivor: &Cell<I>| self.shown.iter().map(|&v| survivor[v].share_of(&cell[v])).product::<f64>();
        survivors.order_by(|a, b| kept(b).total_cmp(&kept(a)));
        Ok(survivors)
    }

    /// Whether no shown side can be cut at all.
    fn is_point(&self, cell: &Cell<I>) -> bool {
        self.shown.iter().all(|&variable| !self.finest.is_exceeded(variable, &cell[variable]))
    }

    /// Breadth first, so that those which are left at the limit are alike in size.
    fn survivors(&mut self, cell: &Cell<I>, mut queue: VecDeque<Cell<I>>) -> Result<Vec<Cell<I>>, Empty> {
        let is_point = self.is_point(cell);
        let [most, mut cuts] = if is_point { [MAX_AT_A_POINT; 2] } else { [MAX_SURVIVORS, MAX_CUTS] };
        let mut survivors = vec![];
        while let Some(mut part) = queue.pop_front() {
            self.cx.begin_node();
            if self.cx.apply(&mut self.contractor, &mut part).and_then(|()| part.tidy_gaps()).is_err() {
                continue;
            }
            if is_point {
                self.seek_witness(cell, &part)?;
            }
            let may_cut = cuts > 0 && queue.len() + survivors.len() < most;
            match may_cut.then(|| self.split_existential(&part)).flatten() {
                Some(split) => {
                    queue.extend(split.children(part, &self.system, &mut self.cx));
                    cuts -= 1;
                }
                None => survivors.push(part),
            }
            if self.cx.is_stopped() {
                break;
            }
        }
        survivors.extend(queue);
        Ok(survivors)
    }

    /// Cuts an existential variable that is discrete, or matters more than each shown one.
    fn split_existential(&mut self, part: &Cell<I>) -> Option<Split<I>> {
        self.cx.spend(self.impact.cost());
        let impacts = self.impact.measure(part);
        let shown = self.shown.iter().map(|&variable| impacts[variable]).fold(0.0, f64::max);
        let is_urgent = |v: usize| self.system.domains()[v].is_discrete || !part[v].is_bounded();
        let weight = |&v: &usize| {
            if is_urgent(v) && !self.system.users(v).is_empty() { f64::INFINITY } else { impacts[v] }
        };
        let open = self.existential.iter().copied().filter(|&v| self.finest.is_exceeded(v, &part[v]));
        let variable =
            open.max_by(|a, b| weight(a).total_cmp(&weight(b))).filter(|v| weight(v) > COARSER * shown)?;
        let pieces: Vec<_> = part.pieces(variable).collect();
        if pieces.len() > 1 { Some(Split::natural(variable, pieces)) } else { Split::bisect(part, variable) }
    }

    /// `Empty` if `cell` is proven inner from the existential sides of `part`.
    fn seek_witness(&mut self, cell: &Cell<I>, part: &Cell<I>) -> Result<(), Empty> {
        let mut x = part.variables().to_vec();
        self.shown.iter().for_each(|&variable| x[variable] = cell[variable].clone());
        let Some(labelled) = self.classifier.prove_witness(&x, &mut self.cx) else { return Ok(()) };
        self.results.push(labelled);
        Err(Empty)
    }
}

impl<I: IntervalDomain> Worker<I> for ProjectionPaver<'_, I> {
    fn step(&mut self, mut open: OpenBox<I>, stack: &mut Stack<'_, I>) -> Drain<'_, LabelledBox<I>> {
        if let Ok(estate) = self.examine(&mut open.cell) {
            match self.splitter.split(&mut open.cell, &mut self.cx) {
                Some(split) => {
                    let first_child = stack.boxes.len();
                    stack.branch(open, &split, &self.system, &mut self.cx);
                    self.inheritance.bequeath(estate, &stack.boxes[first_child..]);
                }
                None if self.cx.is_stopped() => stack.boxes.push(open),
                None => {
                    self.results.push(LabelledBox::unknown(open.cell.variables().to_vec(), Cause::Tolerance))
                }
            }
        }
        self.results.drain(..)
    }

    fn statistics(&self) -> &Statistics {
        &self.cx.statistics
    }
}
