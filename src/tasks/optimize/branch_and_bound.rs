//! Branch and bound: what happens to one box of the epigraph.

use std::sync::Arc;
use std::vec::Drain;

use super::fit::{GaussNewtonBound, LeastSquares, MostBlame, Rationed, VariableProjection};
use super::incumbent::{Best, Incumbent};
use super::lower_bounding::kept;
use super::set_aside::SetAside;
use super::{BoundsAtInfinity, HomogeneityTest, SingularityBound, TaylorBound};
use super::{
    BoxedBranching, BoxedLowerBounding, BoxedUpperBounding, Branching, CentredBound, CuttingPlanes,
    FixAndPropagate, Goal, LagrangianBound, LocalMinimum, LocalSearch, LowerBounding, Minimization,
    MonotonicityTest, PointProver, ReliabilityBranching, UpperBounding,
};
use crate::contract::{BoxedContractor, Context};
use crate::domain::{Cell, Empty, IntervalDomain, outward};
use crate::engine::{OpenBox, Resolution, Stack, Worker};
use crate::prove::{Cause, Kind, LabelledBox, is_bounded};
use crate::split::{BoxedSplitStrategy, Split};
use crate::tape::System;
use crate::tasks::charts::Charts;
use crate::work::Statistics;

/// A round that leaves less than this share of the gap or of the mean width is followed by another.
const PROGRESS: f64 = 0.5;
const MAX_ROUNDS: usize = 20;
/// With a best value of this size, as at a pole, a box that has no lower bound is given up.
const OUT_OF_RANGE: f64 = 1e100;

/// The parts of one thread, with all that they have learnt.
pub(super) struct BranchAndBound<'a, I: IntervalDomain> {
    cx: Context<I>,
    results: Vec<LabelledBox<I>>,
    system: System<I>,
    /// The position of the objective's value.
    t: usize,
    goal: Goal,
    incumbent: Arc<Incumbent<I>>,
    set_aside: Arc<SetAside>,
    /// The incumbent as this thread last saw it, and its version.
    best: Option<Best<I>>,
    version: u64,
    contractor: BoxedContractor<'a, I>,
    lower_bounding: BoxedLowerBounding<'a, I>,
    charts: Charts<I>,
    upper_bounding: BoxedUpperBounding<'a, I>,
    prover: PointProver<'a, I>,
    /// These three are asked for a split in turn.
    splitter: Option<BoxedSplitStrategy<'a, I>>,
    branching: Option<BoxedBranching<'a, I>>,
    built_in_branching: ReliabilityBranching<I>,
}

impl<'a, I: IntervalDomain> BranchAndBound<'a, I> {
    pub fn new(task: &Minimization<'a, I>, resolution: &Resolution) -> Self {
        let Minimization { parts, own_parts, problem, goal, incumbent, set_aside } = task;
        let system = problem.system();
        let mut cx = (parts.context)(system);
        cx.tolerance = resolution.tolerance(system);
        cx.tolerance.leave_whole(problem.objective());
        let fit = LeastSquares::of(system).filter(|_| !problem.has_hidden_constraints());
        Self {
            cx,
            results: vec![],
            system: system.clone(),
            t: problem.objective(),
            goal: goal.clone(),
            incumbent: Arc::clone(incumbent),
            set_aside: Arc::clone(set_aside),
            best: None,
            version: 0,
            contractor: parts.build_contractor(system),
            lower_bounding: match &own_parts.lower_bounding {
                Some(build) => build(problem),
                None => behind_fit(
                    fit.as_ref(),
                    HomogeneityTest::new(problem)
                        .and(BoundsAtInfinity::new(problem))
                        .and(SingularityBound::new(problem))
                        .and(MonotonicityTest::new(problem))
                        .and(LagrangianBound::new(problem))
                        .and(CuttingPlanes::new(problem))
                        .and(TaylorBound::new(problem))
                        .and(CentredBound::new(problem)),
                ),
            },
            charts: Charts::new(system),
            upper_bounding: match (&own_parts.upper_bounding, &fit) {
                (Some(build), _) => build(problem),
                (None, Some(fit)) => Box::new(VariableProjection::new(fit)),
                (None, None) => Box::new(FixAndPropagate::new(problem).then(LocalSearch::new())),
            },
            prover: PointProver::new(problem, goal, incumbent, parts.build_required(system)),
            splitter: own_parts.has_splitter.then(|| (parts.splitter)(system)),
            branching: match &own_parts.branching {
                Some(build) => Some(build(problem)),
                None => fit.map(|_| Box::new(MostBlame) as _),
            },
            built_in_branching: ReliabilityBranching::new(problem),
        }
    }

    /// Pushes the children of a box. Returns the box if it cannot be split, or is set aside.
    fn visit(&mut self, mut open: OpenBox<I>, stack: &mut Stack<'_, I>) -> Option<OpenBox<I>> {
        self.cut_off(&mut open.cell, None).ok()?;
        self.cx.begin_node();
        self.bound(&mut open.cell).ok()?;
        if self.best.as_ref().is_some_and(|best| self.set_aside.takes(open.bounds(), best, &self.system)) {
            return Some(open);
        }
        let Some(split) = self.split(&mut open.cell).or_else(|| self.split_finer(&mut open.cell)) else {
            let minimum = self.seek_point(&open.cell, true);
            return self.cut_off(&mut open.cell, minimum).ok().map(|()| open);
        };
        stack.branch(open, &split, &self.system, &mut self.cx);
        None
    }

    /// Narrows a box, round by round, and looks for a better point in it.
    fn bound(&mut self, cell: &mut Cell<I>) -> Result<(), Empty> {
        self.system.adopt(cell);
        for round in 0..MAX_ROUNDS {
            self.cut_off(cell, None)?;
            self.cx.apply(&mut self.contractor, cell)?;
            let before = cell.variables().to_vec();
            self.lower_bounding.bound(cell, &mut self.cx)?;
            let version = self.version;
            let minimum = self.seek_point(cell, false);
            self.cut_off(cell, minimum)?;
            let has_better_point = self.version != version;
            if !has_better_point {
                self.lower_bounding.tighten(cell, round, &mut self.cx)?;
            }
            if (!has_better_point && kept(&before, cell.variables()) > PROGRESS) || self.cx.is_stopped() {
                break;
            }
        }
        // Out at infinity, intervals give an objective such as `x - sqrt(x)` no lower bound.
        if self.best.is_some() && !cell[self.t].is_bounded() && !is_bounded(&cell.variables()[..self.t]) {
            self.charts.cut_tails(cell, &mut self.cx)?;
        }
        cell.tidy_gaps()
    }

    /// Catches up with the incumbent, and keeps the part of a box that can better it. `minimum` is the local minimum at
    /// a best point that this thread has just found.
    fn cut_off(&mut self, cell: &mut Cell<I>, minimum: Option<LocalMinimum>) -> Result<(), Empty> {
        if self.version != self.incumbent.version() {
            let best = self.incumbent.best().filter(|best| !best.is_unbounded());
            let minimum = minimum.or_else(|| self.prover.polish(&best?, &mut self.cx));
            self.version = self.incumbent.version();
            self.best = self.incumbent.best();
            self.lower_bounding.note_best(minimum.as_ref());
        }
        let Some(best) = &self.best else { return Ok(()) };
        let wanted = best.wanted(&self.goal);
        cell.narrow(self.t, &wanted)?;
        if best.leaves_out(&cell[self.t], &wanted, &self.goal) { Err(Empty) } else { Ok(()) }
    }

    /// Looks for a better point from the lower bound's guess, or from the middle of a box that cannot be split.
    fn seek_point(&mut self, cell: &Cell<I>, is_last: bool) -> Option<LocalMinimum> {
        let x = &cell.variables()[..self.t];
        let guess = if is_last { None } else { self.lower_bounding.guess() };
        let guess = guess.unwrap_or_else(|| x.iter().map(|x| outward(x).mid()).collect());
        self.prover.upper = self.best.as_ref().map_or(f64::INFINITY, |best| outward(best.value()).hi());
        if I::bits(self.system.precision()) > f64::MANTISSA_DIGITS {
            self.prover.prove_middle(x, &mut self.cx);
        }
        match is_last {
            true => self.upper_bounding.last_search(x, &guess, &mut self.prover, &mut self.cx),
            false => self.upper_bounding.search(x, &guess, &mut self.prover, &mut self.cx),
        }
    }

    /// A split that aims at the solution of the relaxation, unless it has an aim of its own.
    fn split(&mut self, cell: &mut Cell<I>) -> Option<Split<I>> {
        let is_lost = self.best.as_ref().is_some_and(|best| outward(best.value()).hi() < -OUT_OF_RANGE);
        if is_lost && !cell[self.t].is_bounded() {
            return None;
        }
        let relaxed = self.lower_bounding.relaxed();
        let is_chosen = self.splitter.is_some() || self.branching.is_some();
        let cx = &mut self.cx;
        let chosen = self.splitter.as_mut().and_then(|splitter| splitter.split(cell, cx));
        let split = match chosen.or_else(|| self.branching.as_mut()?.branch(cell, relaxed.as_ref(), cx)) {
            Some(split) => split,
            None if is_chosen && !cx.has_splittable(cell) => return None,
            None => self.built_in_branching.branch(cell, relaxed.as_ref(), cx)?,
        };
        let aim = split.aim().or_else(|| relaxed?.point.get(split.variable()).copied());
        Some(split.toward(aim.unwrap_or(0.0)))
    }

    /// Where all optimisers are wanted, their tolerance must not keep the gap open.
    fn split_finer(&mut self, cell: &mut Cell<I>) -> Option<Split<I>> {
        let closes = |best: &Best<I>| cell[self.t].lo() >= self.goal.closing::<I>(best.value().hi());
        if !self.goal.wants_all
            || self.system.has_interval_constants()
            || self.best.as_ref().is_some_and(closes)
        {
            return None;
        }
        let finest = self.cx.tolerance.finest();
        let tolerance = std::mem::replace(&mut self.cx.tolerance, finest);
        let split = self.split(cell);
        self.cx.tolerance = tolerance;
        split
    }
}

/// The general bounds, which for a fit come after its own.
fn behind_fit<'a, I: IntervalDomain>(
    fit: Option<&LeastSquares>,
    general: impl LowerBounding<I> + Send + 'a,
) -> BoxedLowerBounding<'a, I> {
    match fit {
        Some(fit) => Box::new(GaussNewtonBound::new(fit).and(Rationed::new(general, fit))),
        None => Box::new(general),
    }
}

impl<I: IntervalDomain> Worker<I> for BranchAndBound<'_, I> {
    fn step(&mut self, open: OpenBox<I>, stack: &mut Stack<'_, I>) -> Drain<'_, LabelledBox<I>> {
        match self.visit(open, stack) {
            None => {}
            Some(open) if self.cx.is_stopped() => stack.boxes.push(open),
            Some(open) => self.results.push(LabelledBox::unknown(open.bounds().to_vec(), Cause::Tolerance)),
        }
        self.results
            .extend(self.prover.finds.drain(..).map(|best| LabelledBox::plain(Kind::Solution, best.0)));
        self.results.drain(..)
    }

    fn statistics(&self) -> &Statistics {
        self.cx.statistics()
    }
}
