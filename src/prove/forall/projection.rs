//! Narrows a box to where a block may hold, and to where it may fail (Ratschan 2006).
//!
//! A block is `exists y (M and not B_1 and ... and not B_k)`, with a formula `M` and further blocks `B_i`.
//!
//! - It holds only in the shadow of the parts that survive a *subdivision* of the domain of `y`. Where `M` is monotonic
//!   in a variable on a part, one end of that side stands for all of it (Goldsztejn, Michel and Rueher 2009).
//! - It fails only where `M` fails or some `B_i` holds, at each *sample* of `y`. So each sample is a cut.

use std::collections::VecDeque;
use std::sync::Arc;

use super::plan::BlockPlan;
use super::samples::Samples;
use super::slopes::Slopes;
use super::values::ValueSet;
use super::witness::RootWitness;
use crate::contract::{BoxedContractor, Context, Contractor, Propagation, Schedule};
use crate::domain::{Cell, Empty, IntervalDomain, Tools};
use crate::prove::{Asymptotics, hull};
use crate::split::Split;
use crate::tape::{Checker, Impact, System, Truth};
use crate::work::Backoff;

/// The cuts of one subdivision. Every `2^k`-th one gets `2^k` times as many, up to `2^MAX_DOUBLINGS`.
const CUTS: usize = 32;
const MAX_DOUBLINGS: u32 = 7;
/// The most parts that a box hands down to those inside it, and the most boxes that do.
const MAX_INHERITED: usize = 512;
const MAX_ANCESTORS: usize = 64;
/// A bound variable is cut while its impact is at least this share of the greatest one of a parameter.
const FINER: f64 = 0.25;
/// The impact of an unbounded variable. It outweighs any other.
const UNBOUNDED: f64 = 1e6;
/// A part needs no cut if the samples reach to within this share of each side of the box from its ends.
const SLACK: f64 = 0.1;
/// The steps of the local search for a box, and for a point.
const STEPS: [usize; 2] = [8, 40];
/// The work of the charts at infinity on one part. After failures, they are tried once in `2^CHART_MISSES` turns.
const FOR_CHARTS: u64 = 1 << 17;
const CHART_MISSES: u32 = 10;

/// What a subdivision is for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Aim {
    /// A small box around the points at which the block holds.
    Shadow,
    /// A proof that it holds nowhere, or else a sample.
    Refutation,
    /// A proof that its equations have a root everywhere.
    Roots,
}

/// Where in a box a block holds.
pub(super) enum Shadow<I> {
    Nowhere,
    Within(Vec<I>),
    Everywhere,
}

/// One block, with all that it has learnt. A box has a side for each variable, and the bound ones have their domains.
pub(super) struct Projection<I: IntervalDomain> {
    plan: Arc<BlockPlan<I>>,
    sets: Arc<[ValueSet<I>]>,
    negated: Vec<Self>,
    /// The contractors of `M`, and of its complement.
    contractor: Strict<I>,
    complement: Strict<I>,
    asymptotics: Asymptotics<I>,
    charts: Backoff,
    slopes: Slopes<I>,
    impact: Impact<I>,
    roots: Option<RootWitness<I>>,
    samples: Samples<I>,
    subdivisions: u32,
    /// Boxes that were subdivided, each within the one before, with the parts that survived.
    ancestors: Vec<(Vec<I>, Vec<Cell<I>>)>,
}

impl<I: IntervalDomain> Projection<I> {
    pub fn new(plan: &Arc<BlockPlan<I>>, sets: &Arc<[ValueSet<I>]>) -> Self {
        let BlockPlan { variables, matrix, complement, whole, negated, .. } = &**plan;
        Self {
            plan: Arc::clone(plan),
            sets: Arc::clone(sets),
            negated: negated.iter().map(|block| Self::new(block, sets)).collect(),
            contractor: Strict::new(Schedule::standard(matrix).boxed(), matrix),
            complement: Strict::new(Propagation::hc4(complement).boxed(), complement),
            asymptotics: Asymptotics::new(matrix),
            charts: Backoff::new(CHART_MISSES),
            slopes: Slopes::new(matrix),
            impact: Impact::new(whole),
            roots: RootWitness::new(matrix, variables),
            samples: Samples::new(variables, sets, matrix.cell().variables()),
            subdivisions: 0,
            ancestors: vec![],
        }
    }

    pub fn plan(&self) -> &BlockPlan<I> {
        &self.plan
    }

    /// The sample that last seemed to satisfy it.
    pub fn last_sample(&self) -> Option<&[I]> {
        self.samples.kept.front().map(Vec::as_slice)
    }

    /// Where in `x` it may hold.
    pub fn shadow(&mut self, x: &[I], cx: &mut Context<I>) -> Shadow<I> {
        let cuts = self.next_cuts(x);
        self.subdivide(x, Aim::Shadow, cuts, cx)
    }

    /// Whether it is proven to hold at no point of `x`.
    pub fn is_refuted(&mut self, x: &[I], cx: &mut Context<I>) -> bool {
        matches!(self.subdivide(x, Aim::Refutation, CUTS << MAX_DOUBLINGS, cx), Shadow::Nowhere)
    }

    /// Narrows `x` to the points at which it may fail.
    pub fn narrow_to_failures(&mut self, x: &mut [I], cx: &mut Context<I>) -> Result<(), Empty> {
        self.cut_by_samples(x, cx)?;
        let cuts = self.next_cuts(x);
        if self.roots.is_some() && matches!(self.subdivide(x, Aim::Roots, cuts, cx), Shadow::Everywhere) {
            return Err(Empty);
        }
        if self.has_samples()
            && !matches!(self.subdivide(&self.centre(x), Aim::Refutation, cuts, cx), Shadow::Nowhere)
        {
            self.cut(0, x, cx)?;
        }
        Ok(())
    }

    /// As [`narrow_to_failures`](Self::narrow_to_failures), with a local search in place of any subdivision.
    pub fn cut_by_samples(&mut self, x: &mut [I], cx: &mut Context<I>) -> Result<(), Empty> {
        self.polish(x, cx);
        (0..self.samples.kept.len()).try_for_each(|position| self.cut(position, x, cx))
    }

    /// Narrows `x` to where the block fails at one sample. One that takes something off moves to the front.
    fn cut(&mut self, position: usize, x: &mut [I], cx: &mut Context<I>) -> Result<(), Empty> {
        let Some(sample) = self.samples.kept.get(position).filter(|_| !cx.spend_or_stop(1)) else {
            return Ok(());
        };
        let placed = self.samples.placed(sample, x);
        let mut cell = Cell::new(placed.clone());
        let mut failures = self.complement.contract(&mut cell, cx).ok().map(|()| cell.variables().to_vec());
        for block in &mut self.negated {
            match block.shadow(&placed, cx) {
                Shadow::Nowhere => {}
                Shadow::Within(part) => include(&mut failures, &part),
                Shadow::Everywhere => return Ok(()),
            }
        }
        if !failures.as_ref().is_some_and(|failures| self.lies_in(x, failures)) {
            self.samples.kept.make_contiguous()[..=position].rotate_right(1);
        }
        let failures = failures.ok_or(Empty)?;
        self.plan.parameters.iter().for_each(|&variable| x[variable] = failures[variable].clone());
        Ok(())
    }

    /// Runs the local search at the centre of `x`, from the best sample there.
    fn polish(&mut self, x: &[I], cx: &mut Context<I>) {
        if !self.has_samples() || self.plan.variables.is_empty() || !self.negated.is_empty() {
            return;
        }
        let centre = self.centre(x);
        let mut best: Option<(&Vec<I>, f64)> = None;
        for sample in &self.samples.kept {
            let excess = self.slopes.excess(&self.samples.placed(sample, &centre), cx).value;
            best = best.filter(|&(_, least)| least <= excess).or(Some((sample, excess)));
        }
        if let Some((sample, _)) = best {
            let sample = self.samples.descend(sample.clone(), &centre, self.steps(x), &mut self.slopes, cx);
            self.samples.keep(sample);
        }
    }

    /// Breadth first, so that the parts which are left at the limit are alike in size.
    fn subdivide(&mut self, x: &[I], aim: Aim, mut cuts: usize, cx: &mut Context<I>) -> Shadow<I> {
        // The hull of the points at which some sample may satisfy the block. No cut can take those out of the shadow.
        let mut reach = None;
        let uses_samples = self.has_samples() && aim != Aim::Roots;
        if uses_samples {
            self.polish(x, cx);
            self.last_sample()
                .map(<[I]>::to_vec)
                .into_iter()
                .for_each(|sample| self.try_sample(sample, x, &mut reach, cx));
        }
        let mut queue = self.inheritance(x);
        let mut survivors = vec![];
        while let Some(mut part) = queue.pop_front() {
            if (aim == Aim::Refutation && reach.is_some()) || self.is_reached(x, x, reach.as_deref()) {
                return Shadow::Within(x.to_vec());
            } else if cx.spend_or_stop(1) {
                survivors.push(part);
                continue;
            } else if self.narrow_part(&mut part, cx).is_err() {
                continue;
            } else if self.has_roots_everywhere(x, part.variables(), cx) {
                return Shadow::Everywhere;
            }
            if uses_samples && !self.is_reached(part.variables(), x, reach.as_deref()) {
                self.sample_part(part.variables(), x, &mut reach, cx);
            }
            let is_worth_a_cut = cuts > 0 && !self.is_reached(part.variables(), x, reach.as_deref());
            match is_worth_a_cut.then(|| self.split(&part, cx)).flatten() {
                Some(split) => {
                    queue.extend(split.children(part, &self.plan.matrix, cx));
                    cuts -= 1;
                }
                None if aim == Aim::Refutation => return Shadow::Within(x.to_vec()),
                None => survivors.push(part),
            }
        }
        let mut shadow = None;
        survivors.iter().for_each(|part| include(&mut shadow, part.variables()));
        if aim != Aim::Refutation {
            self.bequeath(x, survivors);
        }
        shadow.map_or(Shadow::Nowhere, Shadow::Within)
    }

    /// Narrows a part. For each value of the parameters at which the block holds in it, it still does.
    fn narrow_part(&mut self, part: &mut Cell<I>, cx: &mut Context<I>) -> Result<(), Empty> {
        cx.begin_node();
        self.plan.matrix.adopt(part);
        self.take_ends(part, cx)?;
        self.contractor.contract(part, cx)?;
        if self.plan.variables.iter().any(|&variable| !part[variable].is_bounded()) {
            self.asymptotics.cut_tails(part, cx)?;
            if self.charts.take_turn() {
                let result = self.asymptotics.close_in(part, FOR_CHARTS, cx);
                self.charts.record(result.is_err());
                result?;
            }
        }
        for block in &mut self.negated {
            let mut x = part.variables().to_vec();
            block.narrow_to_failures(&mut x, cx)?;
            block.plan.parameters.iter().try_for_each(|&variable| part.narrow(variable, &x[variable]))?;
        }
        part.tidy_gaps()
    }

    /// Fixes each variable in which the block is monotonic at its better end. That may show it for further ones.
    fn take_ends(&mut self, part: &mut Cell<I>, cx: &mut Context<I>) -> Result<(), Empty> {
        let mut open = self.plan.unshared.clone();
        open.retain(|&variable| part[variable].cut().is_some());
        while !open.is_empty() {
            let monotonicity = self.slopes.monotonicity(part.variables(), &self.sets, cx);
            let mut left = vec![];
            for &variable in &open {
                let end = |is_upper| self.sets[variable].end_of(&part[variable], is_upper);
                let lower = monotonicity[variable].may_fall.then(|| end(false)).flatten();
                match lower.or_else(|| monotonicity[variable].may_rise.then(|| end(true)).flatten()) {
                    Some(end) => part.narrow(variable, &end)?,
                    None => left.push(variable),
                }
            }
            if left.len() == open.len() {
                break;
            }
            open = left;
        }
        Ok(())
    }

    /// Whether a root near a part satisfies the block, for each value of the parameters in `x`.
    fn has_roots_everywhere(&mut self, x: &[I], part: &[I], cx: &mut Context<I>) -> bool {
        let Some(roots) = &mut self.roots else { return false };
        let mut near = x.to_vec();
        self.plan.variables.iter().for_each(|&variable| near[variable] = part[variable].clone());
        let Some(proven) = roots.prove(&near, &self.sets, cx) else { return false };
        self.negated.iter_mut().all(|block| block.is_refuted(&proven, cx))
    }

    /// Tries the middle of a part as a sample, if it seems to satisfy `M`.
    fn sample_part(&mut self, part: &[I], x: &[I], reach: &mut Option<Vec<I>>, cx: &mut Context<I>) {
        let Some(mut sample) = self.samples.middle_of(part) else { return };
        let centre = self.centre(part);
        if self.slopes.excess(&self.samples.placed(&sample, &centre), cx).value > 0.0 {
            return;
        } else if self.negated.is_empty() {
            sample = self.samples.descend(sample, &centre, self.steps(x), &mut self.slopes, cx);
        }
        self.try_sample(sample, x, reach, cx);
    }

    /// Keeps a sample if it may satisfy the block somewhere in `x`, and adds those points to `reach`.
    fn try_sample(&mut self, sample: Vec<I>, x: &[I], reach: &mut Option<Vec<I>>, cx: &mut Context<I>) {
        let mut cell = Cell::new(self.samples.placed(&sample, x));
        if self.narrow_part(&mut cell, cx).is_ok() {
            include(reach, cell.variables());
            self.samples.keep(sample);
        }
    }

    /// Whether the parameters of a part of `x` lie about within `reach`.
    fn is_reached(&self, part: &[I], x: &[I], reach: Option<&[I]>) -> bool {
        let Some(reach) = reach else { return false };
        self.plan.parameters.iter().all(|&v| {
            let slack = if x[v].is_bounded() { SLACK * x[v].size() } else { 0.0 };
            part[v].is_subset(&reach[v].add(&x[v].between(-slack, slack)))
        })
    }

    /// Cuts the bound variable of greatest impact, unless a cut of the parameters would gain more.
    fn split(&mut self, part: &Cell<I>, cx: &mut Context<I>) -> Option<Split<I>> {
        let mut open = self.plan.variables.clone();
        open.retain(|&variable| part[variable].cut().is_some());
        open.first()?;
        // The choices of a cell are those of `M` alone.
        let whole = (!self.negated.is_empty()).then(|| Cell::new(part.variables().to_vec()));
        cx.spend(self.impact.cost());
        let impacts = self.impact.measure(whole.as_ref().unwrap_or(part));
        // Of the unbounded ones, that which is least far out.
        let nearness = |v: usize| 1.0 / (1.0 + I::point(part[v].mig()).magnitude());
        let weight =
            |v: usize| if part[v].is_bounded() { impacts[v] } else { UNBOUNDED * (1.0 + nearness(v)) };
        let by_weight = |&a: &usize, &b: &usize| {
            weight(a).total_cmp(&weight(b)).then(part[a].size().total_cmp(&part[b].size()))
        };
        let variable = open.into_iter().max_by(by_weight)?;
        if self.plan.parameters.iter().any(|&parameter| FINER * impacts[parameter] > weight(variable)) {
            return None;
        }
        let pieces: Vec<_> = part.pieces(variable).collect();
        if pieces.len() > 1 { Some(Split::natural(variable, pieces)) } else { Split::bisect(part, variable) }
    }

    /// Parts in which the block holds wherever it does in `x`: those of the last box around `x`, if there is one.
    fn inheritance(&mut self, x: &[I]) -> VecDeque<Cell<I>> {
        while self.ancestors.last().is_some_and(|(bounds, _)| !self.lies_in(x, bounds)) {
            self.ancestors.pop();
        }
        let Some((_, survivors)) = self.ancestors.last() else { return [Cell::new(x.to_vec())].into() };
        let mut parts = VecDeque::new();
        for mut part in survivors.iter().cloned() {
            if self.plan.parameters.iter().all(|&variable| part.narrow(variable, &x[variable]).is_ok()) {
                parts.push_back(part);
            }
        }
        parts
    }

    fn bequeath(&mut self, x: &[I], survivors: Vec<Cell<I>>) {
        if survivors.len() > MAX_INHERITED {
            return;
        }
        let is_repeated = self.ancestors.last().is_some_and(|(bounds, _)| self.lies_in(bounds, x));
        self.ancestors.truncate((self.ancestors.len() - usize::from(is_repeated)).min(MAX_ANCESTORS - 1));
        self.ancestors.push((x.to_vec(), survivors));
    }

    fn next_cuts(&mut self, x: &[I]) -> usize {
        self.subdivisions = self.subdivisions.wrapping_add(1);
        let doublings = if self.is_point(x) { MAX_DOUBLINGS } else { self.subdivisions.trailing_zeros() };
        CUTS << doublings.min(MAX_DOUBLINGS)
    }

    /// A point is seldom a root of an equation.
    fn has_samples(&self) -> bool {
        self.roots.is_none() || !self.plan.matrix.needs_equations()
    }

    fn steps(&self, x: &[I]) -> usize {
        STEPS[usize::from(self.is_point(x))]
    }

    fn is_point(&self, x: &[I]) -> bool {
        self.plan.parameters.iter().all(|&variable| x[variable].is_point())
    }

    fn lies_in(&self, inner: &[I], outer: &[I]) -> bool {
        self.plan.parameters.iter().all(|&variable| inner[variable].is_subset(&outer[variable]))
    }

    /// `x` with each parameter at its middle.
    fn centre(&self, x: &[I]) -> Vec<I> {
        let mut centre = x.to_vec();
        self.plan.parameters.iter().for_each(|&variable| centre[variable] = I::point(x[variable].mid()));
        centre
    }
}

/// A contractor takes a strict inequality for a closed one. An evaluation of what it leaves does not.
struct Strict<I> {
    contractor: BoxedContractor<'static, I>,
    checker: Checker<I>,
}

impl<I: IntervalDomain> Strict<I> {
    fn new(contractor: BoxedContractor<'static, I>, system: &System<I>) -> Self {
        Self { contractor, checker: Checker::of_all(system) }
    }

    fn contract(&mut self, cell: &mut Cell<I>, cx: &mut Context<I>) -> Result<(), Empty> {
        self.contractor.contract(cell, cx)?;
        let truth = self.checker.check(cell.variables());
        cx.spend(self.checker.cost());
        if truth == Truth::Never { Err(Empty) } else { Ok(()) }
    }
}

/// Widens a hull, which may be empty, to hold `x`.
pub(super) fn include<I: IntervalDomain>(all: &mut Option<Vec<I>>, x: &[I]) {
    *all = Some(all.as_ref().map_or_else(|| x.to_vec(), |all| hull(all, x)));
}
