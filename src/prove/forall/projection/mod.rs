//! Narrows a box to where a block may hold, and to where it may fail (Ratschan 2006).
//!
//! A block is `exists y (M and not B_1 and ... and not B_k)`, with a formula `M` and further blocks `B_i`.
//!
//! - It holds only in the shadow of the parts that survive a *subdivision* of the domain of `y`. Where `M` is monotonic
//!   in a variable on a part, one end of that side stands for all of it (Goldsztejn, Michel and Rueher 2009).
//! - It fails only where `M` fails or some `B_i` holds, at each *sample* of `y`. So each sample is a cut.

mod subdivision;

use std::sync::Arc;

use subdivision::Aim;

use super::ancestors::Ancestors;
use super::plan::BlockPlan;
use super::samples::Samples;
use super::slopes::Slopes;
use super::values::ValueSet;
use super::witness::RootWitness;
use crate::contract::{BoxedContractor, Context, Contractor, Propagation, Schedule};
use crate::domain::{Cell, Empty, IntervalDomain, Tools};
use crate::prove::{Asymptotics, hull};
use crate::tape::{Checker, Impact, System, Truth};
use crate::work::Backoff;

/// The cuts of one subdivision. Every `2^k`-th one gets `2^k` times as many, up to `2^MAX_DOUBLINGS`.
const CUTS: usize = 32;
const MAX_DOUBLINGS: u32 = 7;
/// The steps of the local search for a box, and for a point.
const STEPS: [usize; 2] = [8, 40];
/// After failures, the charts at infinity are tried once in `2^CHART_MISSES` turns.
const CHART_MISSES: u32 = 10;
/// A box whose sides are at most this share of their size counts as a point.
const POINT: f64 = 1e-12;
/// The work of setting up a cell and its contractor, for each variable and once more.
const CELL_COST: u64 = 12;

/// Where in a box a block holds.
pub(super) enum Shadow<I> {
    Nowhere,
    /// It differs from the box only in the block's parameters.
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
    ancestors: Ancestors<I>,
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
            ancestors: Ancestors::new(plan),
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
        if !failures.as_ref().is_some_and(|failures| self.plan.lies_in(x, failures)) {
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

    pub fn is_point(&self, x: &[I]) -> bool {
        self.plan
            .parameters
            .iter()
            .all(|&v| x[v].is_bounded() && x[v].size() <= POINT * x[v].magnitude().max(POINT))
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
        cx.spend(self.checker.cost() + CELL_COST * (1 + cell.variables().len() as u64));
        if truth == Truth::Never { Err(Empty) } else { Ok(()) }
    }
}

/// Widens a hull, which may be empty, to hold `x`.
pub(super) fn include<I: IntervalDomain>(all: &mut Option<Vec<I>>, x: &[I]) {
    *all = Some(all.as_ref().map_or_else(|| x.to_vec(), |all| hull(all, x)));
}
