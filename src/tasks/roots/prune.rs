//! Branch and prune: what happens to one box.

use std::vec::Drain;

use super::cancellation::{Cancellation, Remedy};
use super::cluster_guard::ClusterGuard;
use crate::contract::{BoxedContractor, Context};
use crate::domain::{Cell, Empty, IntervalDomain, Tools};
use crate::engine::{NodeOrder, OpenBox, Resolution, Stack, Worker};
use crate::local::ScatteredNewton;
use crate::methods::extent;
use crate::prove::{
    AlsoRequiring, BoxedSeparator, Cause, Classifier, Kind, LabelledBox, Root, Ruling, is_bounded,
};
use crate::split::BoxedSplitStrategy;
use crate::tape::System;
use crate::tasks::Parts;
use crate::tasks::charts::{Charts, MAX_MISSES};
use crate::work::{Backoff, Statistics};

/// The nodes that a look below the tolerance may take. That is enough to go down to single floats in one variable.
const CLOSER_NODES: usize = 48;
/// Most guesses in a patch lead to its curve, even if it holds a regular root.
const GUESSES_PER_PATCH: usize = 16;
/// A piece of a curve is proven once each variable spans at most this share of its extent, so that plots follow it.
const PIECE: f64 = 1.0 / 32.0;
/// An extent of this many floats or fewer is that of a variable that the equations pin down.
const PINNED_ULPS: f64 = 1e3;

/// The strategies of one thread, with all that they have learnt.
pub(in crate::tasks) struct BranchAndPrune<'a, I: IntervalDomain> {
    cx: Context<I>,
    /// The boxes that it is done with, for the caller to take.
    results: Vec<LabelledBox<I>>,
    system: System<I>,
    contractor: BoxedContractor<'a, I>,
    splitter: BoxedSplitStrategy<'a, I>,
    classifier: Classifier<'a, I>,
    charts: Charts<I>,
    cancellation: Cancellation<'a, I>,
    /// For a region: what finds its inner boxes, and room for those.
    separator: Option<BoxedSeparator<'a, I>>,
    inner: Vec<Vec<I>>,
    /// Where no tolerance was set, and the standard one is used.
    trouble: Option<Trouble<I>>,
    /// For a curve or a surface: its extent in each variable that is ever cut.
    extent: Option<Vec<Option<I>>>,
    max_width: f64,
    /// Whether the constraints can hold on a whole box.
    may_have_interior: bool,
    /// No equation is left to solve, and some listed value is no float, so that no box around it is `Inner`.
    has_inexact_choices: bool,
    /// An unknown box was past the range of the numbers, so more may be.
    has_overflowed: bool,
}

/// The means to cut finer than the tolerance, and to give up wider boxes.
struct Trouble<I: IntervalDomain> {
    closer_looks: Backoff,
    guard: ClusterGuard<I>,
    newton: Option<ScatteredNewton<I>>,
}

impl<'a, I: IntervalDomain> BranchAndPrune<'a, I> {
    pub fn new(parts: &Parts<'a, I>, system: &System<I>, resolution: &Resolution) -> Self {
        let idle = if resolution.is_fixed {
            vec![]
        } else {
            extent::idle_variables(system, parts.required.is_some())
        };
        Self::leaving_whole(&idle, parts, system, resolution)
    }

    /// It never cuts the `idle` variables.
    pub fn leaving_whole(
        idle: &[usize],
        parts: &Parts<'a, I>,
        system: &System<I>,
        resolution: &Resolution,
    ) -> Self {
        let mut cx = (parts.context)(system);
        let has_equations = !system.equations().is_empty() || system.has_cases();
        let mut listed = system.domains().iter().flat_map(|domain| &domain.listed);
        let is_fine_curve = system.needs_equations() && !resolution.is_coarse::<I>();
        let trouble =
            || Trouble { closer_looks: Backoff::new(MAX_MISSES), guard: ClusterGuard::new(), newton: None };
        cx.tolerance = resolution.tolerance(system);
        idle.iter().for_each(|&variable| cx.tolerance.leave_whole(variable));
        let extent = || {
            let mut extent: Vec<_> = extent::extent(system).into_iter().map(Some).collect();
            idle.iter().for_each(|&variable| extent[variable] = None);
            extent
        };
        Self {
            cx,
            results: vec![],
            system: system.clone(),
            contractor: parts.build_contractor(system),
            splitter: (parts.splitter)(system),
            classifier: parts.build_classifier(system),
            charts: Charts::new(system),
            cancellation: Cancellation::new(system, parts.finer_look.as_ref().map(|build| build(system))),
            separator: (parts.separator)(system).map(|separator| match &parts.unseparated {
                Some(build) => Box::new(AlsoRequiring { separator, required: build(system) }),
                None => separator,
            }),
            inner: vec![],
            trouble: (!resolution.is_fixed && (system.freedom() == 0 || is_fine_curve)).then(trouble),
            extent: (has_equations && system.freedom() > 0).then(extent),
            max_width: parts.max_width,
            may_have_interior: !system.needs_equations() || system.has_plateaus(),
            has_inexact_choices: !has_equations && listed.any(|listed| !listed.outer.is_point()),
            has_overflowed: false,
        }
    }

    /// Contracts a box, tries to prove it, and else pushes its children. Returns it if none of that can be done.
    fn visit(&mut self, mut open: OpenBox<I>, stack: &mut Stack<'_, I>) -> Option<OpenBox<I>> {
        self.cx.begin_node();
        self.contract(&mut open).ok()?;
        self.try_proofs(&mut open, stack.boxes).ok()?;
        let remedy = self.cancellation.examine(&mut open.cell, &mut self.cx).ok()?;
        self.charts.on_the_way(&mut open.cell, &mut self.cx).and_then(|()| open.cell.tidy_gaps()).ok()?;
        let split = match remedy {
            Remedy::MoreBits => {
                self.results.push(LabelledBox::unknown(open.bounds().to_vec(), Cause::Rounding));
                return None;
            }
            // A tolerance that the user has set is kept to.
            Remedy::None if self.trouble.is_some() => None,
            Remedy::None | Remedy::Split => self.splitter.split(&mut open.cell, &mut self.cx),
        };
        let Some(split) = split else {
            return self.conclude(&mut open, stack.boxes).ok().map(|()| open);
        };
        stack.branch(open, &split, &self.system, &mut self.cx);
        None
    }

    fn contract(&mut self, open: &mut OpenBox<I>) -> Result<(), Empty> {
        open.leave_regions()?;
        self.system.adopt(&mut open.cell);
        self.cx.apply(&mut self.contractor, &mut open.cell)?;
        open.cell.tidy_gaps()?;
        open.leave_regions()
    }

    /// Tries the cheap proofs before splitting: inner box, isolated root, piece of a curve. `Empty` if that settles the box.
    fn try_proofs(&mut self, open: &mut OpenBox<I>, stack: &mut [OpenBox<I>]) -> Result<(), Empty> {
        // A separator may take a strict inequality for a closed one.
        let is_subsumed = self.separator.as_ref().is_some_and(|separator| separator.subsumes_evaluation());
        let mut sides = open.cell.variables().iter().zip(self.system.domains());
        if self.may_have_interior
            && (!is_subsumed || sides.any(|(x, domain)| x.is_point() && !domain.is_pinned()))
        {
            self.decide(&open.cell)?;
        }
        if let Some(separator) = &mut self.separator {
            let result = separator.separate(&mut open.cell, &mut self.inner, &mut self.cx);
            self.results.extend(self.inner.drain(..).map(|x| LabelledBox::plain(Kind::Inner, x)));
            result?;
        }
        if self.has_inexact_choices {
            let ruling = self.classifier.prove_choice(open.cell.variables(), &mut self.cx);
            self.accept(ruling)?;
        }
        if self.has_overflowed && self.classifier.overflows(open.cell.variables()) {
            self.charts.as_last_resort(&mut open.cell, &mut self.cx)?;
            return self.accept(Ruling::Settled(LabelledBox::unknown(
                open.cell.variables().to_vec(),
                Cause::Unbounded,
            )));
        }
        if self.cx.suggests_proof && self.is_square(&open.cell) {
            self.prove_root(open, stack)
        } else if self.extent.as_ref().is_some_and(|extent| is_short(open.cell.variables(), extent)) {
            self.prove_piece(&open.cell, false)
        } else {
            Ok(())
        }
    }

    /// Whether the solutions in a box should be isolated roots, and no curve.
    fn is_square(&mut self, cell: &Cell<I>) -> bool {
        self.extent.is_none() || self.classifier.is_square_on(cell.variables(), &mut self.cx)
    }

    /// The last word on a box that is not split.
    fn conclude(&mut self, open: &mut OpenBox<I>, stack: &mut [OpenBox<I>]) -> Result<(), Empty> {
        match self.is_square(&open.cell) {
            true => self.prove_root(open, stack)?,
            false => self.prove_piece(&open.cell, true)?,
        }
        self.decide(&open.cell)?;
        // The boxes on the rim of a region are many, and seldom at a pole.
        if self.system.freedom() == 0 || !is_bounded(open.cell.variables()) {
            self.charts.as_last_resort(&mut open.cell, &mut self.cx)?;
            self.decide(&open.cell)?;
        }
        Ok(())
    }

    /// Searches below the tolerance, where close roots may part. Returns whether that settled the whole box;
    /// if not, nothing of it is kept.
    fn look_closer(&mut self, open: &OpenBox<I>, order: &mut dyn NodeOrder<I>) -> bool {
        if !self.trouble.as_mut().is_some_and(|trouble| trouble.closer_looks.take_turn()) {
            return false;
        }
        let finest = self.cx.tolerance.finest();
        let tolerance = std::mem::replace(&mut self.cx.tolerance, finest);
        let known = self.results.len();
        let mut stack = vec![open.clone()];
        for _ in 0..CLOSER_NODES {
            let Some(open) = stack.pop() else { break };
            if let Some(unknown) = self.visit(open, &mut Stack { boxes: &mut stack, order }) {
                stack.push(unknown);
                break;
            }
        }
        let is_settled =
            stack.is_empty() && self.results[known..].iter().all(|new| new.kind() != Kind::Unknown);
        if !is_settled {
            self.results.truncate(known);
        }
        self.trouble.iter_mut().for_each(|trouble| trouble.closer_looks.record(is_settled));
        self.cx.tolerance = tolerance;
        is_settled
    }

    /// Records an unknown box, or the patch that it completes.
    fn give_up(&mut self, x: &[I], stack: &mut Vec<OpenBox<I>>) {
        self.has_overflowed = self.has_overflowed || self.classifier.overflows(x);
        let (bounds, cause) = match self.fence_off(x, stack) {
            Some(patch) => (patch, Cause::NotIsolated),
            None => (x.to_vec(), Cause::Tolerance),
        };
        let cause = if self.classifier.is_out_of_range(&bounds) { Cause::Unbounded } else { cause };
        self.results.push(LabelledBox::unknown(bounds, cause));
    }

    /// The patch that an unknown box completes. One on a curve is wide enough to hold an isolated root too, which
    /// a few guesses mostly find.
    fn fence_off(&mut self, x: &[I], stack: &mut Vec<OpenBox<I>>) -> Option<Vec<I>> {
        let Trouble { guard, newton, .. } = self.trouble.as_mut()?;
        let patch = guard.note(x, stack, &self.system, &self.cx.tolerance)?;
        *newton = newton
            .take()
            .or_else(|| ScatteredNewton::new(&self.system).filter(|_| self.system.freedom() == 0));
        for _ in 0..GUESSES_PER_PATCH {
            let point = newton.as_mut().and_then(|newton| newton.guess_within(&patch, &mut self.cx));
            let root = point.and_then(|point| self.classifier.prove_root(&point, &mut self.cx));
            self.results.extend(root.and_then(|root| self.classifier.label_root(root, &mut self.cx)));
        }
        Some(patch)
    }

    fn decide(&mut self, cell: &Cell<I>) -> Result<(), Empty> {
        let ruling = self.classifier.decide(cell, &mut self.cx);
        // Such as a line on which a factor of each equation vanishes.
        self.may_have_interior |=
            matches!(&ruling, Ruling::Settled(labelled) if labelled.kind() == Kind::Inner);
        self.accept(ruling)
    }

    fn prove_piece(&mut self, cell: &Cell<I>, is_last: bool) -> Result<(), Empty> {
        let is_cut = |v: usize| self.extent.as_ref().is_some_and(|extent| extent[v].is_some());
        let is_too_wide = |x: &[I]| (0..x.len()).any(|v| is_cut(v) && x[v].size() > self.max_width);
        if is_too_wide(cell.variables()) {
            return Ok(());
        }
        match self.classifier.prove_piece(cell.variables(), is_last, &mut self.cx) {
            Ruling::Settled(piece) if is_too_wide(piece.bounds()) => Ok(()),
            ruling => self.accept(ruling),
        }
    }

    /// Proves an isolated root, and takes its region out of this box and of those on the stack.
    fn prove_root(&mut self, open: &mut OpenBox<I>, stack: &mut [OpenBox<I>]) -> Result<(), Empty> {
        if let Some((root, labelled)) = self.classifier.test_for_root(open.cell.variables(), &mut self.cx) {
            self.results.extend(labelled);
            take_out(&root, open, stack)?;
        }
        let Some(root) = self.classifier.prove_root(open.cell.variables(), &mut self.cx) else {
            return Ok(());
        };
        self.results.extend(self.classifier.label_root(root.clone(), &mut self.cx));
        take_out(&root, open, stack)
    }

    fn accept(&mut self, ruling: Ruling<I>) -> Result<(), Empty> {
        ruling.record_in(&mut self.results)
    }
}

impl<I: IntervalDomain> Worker<I> for BranchAndPrune<'_, I> {
    fn step(&mut self, open: OpenBox<I>, stack: &mut Stack<'_, I>) -> Drain<'_, LabelledBox<I>> {
        match self.visit(open, stack) {
            None => {}
            Some(open) if self.look_closer(&open, stack.order) => {}
            Some(open) if self.cx.is_stopped() => stack.boxes.push(open),
            Some(open) => self.give_up(open.cell.variables(), stack.boxes),
        }
        self.results.drain(..)
    }

    fn note_rearrangement(&mut self) {
        self.trouble.iter_mut().for_each(|trouble| trouble.guard.disarm());
    }

    fn statistics(&self) -> &Statistics {
        &self.cx.statistics
    }
}

/// Takes the region of a root out of a box, and notes it in those on the stack.
fn take_out<I: IntervalDomain>(
    root: &Root<I>,
    open: &mut OpenBox<I>,
    stack: &mut [OpenBox<I>],
) -> Result<(), Empty> {
    stack.iter_mut().chain([&mut *open]).for_each(|other| other.note_region(&root.region));
    open.leave_regions()
}

/// Whether a box is small enough to be one piece of a curve with this extent.
fn is_short<I: IntervalDomain>(x: &[I], extent: &[Option<I>]) -> bool {
    // A variable that is pinned down has no shorter share to offer, and a half-line has none that means anything.
    x.iter().zip(extent).filter_map(|(x, extent)| Some(x).zip(extent.as_ref())).all(|(x, extent)| {
        let is_pinned =
            x.is_point() || (extent.is_bounded() && extent.width() <= extent.ulp() * x.number(PINNED_ULPS));
        is_pinned || !x.is_bounded() || x.share_of(extent) <= PIECE
    })
}
