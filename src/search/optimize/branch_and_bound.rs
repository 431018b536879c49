//! Branch and bound: what happens to one box of the epigraph.

use std::sync::Arc;
use std::vec::Drain;

use super::Goal;
use super::branching::Branching;
use super::hunter::Hunter;
use super::incumbent::{Best, Incumbent};
use crate::contract::bound::Stationary;
use crate::contract::bound::{Lagrangian, Monotonicity, Relaxation};
use crate::contract::{Backoff, BoxedContractor, Context, Statistics};
use crate::domain::{Cell, Empty, IntervalDomain, Tools, outward};
use crate::prove::{Cause, Kind, Verdict, is_bounded};
use crate::search::Solver;
use crate::search::charts::Charts;
use crate::search::open::Open;
use crate::search::resolution::Resolution;
use crate::search::worker::Worker;
use crate::split::{BoxedSplitStrategy, Split};
use crate::tape::System;
use crate::tape::factorable::Factorable;

/// A round that leaves less than this share of the gap or of the mean width is followed by another.
const PROGRESS: f64 = 0.5;
const MAX_ROUNDS: usize = 20;
/// With a value of this size, as at a pole, a box that has no lower bound is given up.
const OUT_OF_RANGE: f64 = 1e100;
/// A narrowing of the variables has paid if it leaves less than this share.
const WORTHWHILE: f64 = 0.9;
/// A step that keeps failing is tried once in two to the power of so many turns.
const CONDITION_MISSES: u32 = 4;
const NARROWING_MISSES: u32 = 3;

/// The strategies of one thread, with all that they have learnt.
pub struct BranchAndBound<'a, I: IntervalDomain> {
    cx: Context<I>,
    verdicts: Vec<Verdict<I>>,
    system: System<I>,
    goal: Goal,
    incumbent: Arc<Incumbent<I>>,
    /// The incumbent as this thread last saw it.
    version: u64,
    best: Option<Best<I>>,
    contractor: BoxedContractor<'a, I>,
    monotonicity: Option<(Monotonicity, Backoff)>,
    lagrangian: (Lagrangian, Backoff),
    /// That of the constraints and of these parts of formulas.
    relaxation: Relaxation,
    implied: Vec<usize>,
    narrowing: Backoff,
    charts: Charts<I>,
    hunter: Hunter<'a, I>,
    /// The user's, in place of the optimiser's own.
    splitter: Option<BoxedSplitStrategy<'a, I>>,
    branching: Branching<I>,
}

impl<'a, I: IntervalDomain> BranchAndBound<'a, I> {
    pub fn new(
        solver: &Solver<'a, I>,
        system: &System<I>,
        resolution: &Resolution,
        goal: &Goal,
        incumbent: &Arc<Incumbent<I>>,
        mut cx: Context<I>,
    ) -> Self {
        cx.tolerance = resolution.tolerance(system);
        cx.tolerance.leave_whole(system.dimension() - 1);
        let form = Arc::new(Factorable::new(system, &system.comparisons()));
        let monotonicity = Some(Monotonicity::new(system, Arc::clone(&form)))
            .filter(|test| solver.required.is_empty() && test.applies());
        Self {
            cx,
            verdicts: vec![],
            system: system.clone(),
            goal: goal.clone(),
            incumbent: Arc::clone(incumbent),
            version: 0,
            best: None,
            contractor: solver.build_contractor(system),
            monotonicity: monotonicity.map(|test| (test, Backoff::new(CONDITION_MISSES))),
            lagrangian: (Lagrangian::new(Arc::clone(&form)), Backoff::new(CONDITION_MISSES)),
            hunter: Hunter::new(
                system,
                &form,
                Arc::clone(incumbent),
                solver.build_required(system),
                goal.gap.to_f64(),
            ),
            relaxation: Relaxation::new(system, form),
            implied: vec![],
            narrowing: Backoff::new(NARROWING_MISSES),
            charts: Charts::new(system),
            splitter: solver.chosen_splitter(system),
            branching: Branching::new(system),
        }
    }

    /// Narrows a box, round by round, and looks for a better point in it.
    fn bound(&mut self, cell: &mut Cell<I>) -> Result<(), Empty> {
        self.system.adopt(cell);
        for round in 0..MAX_ROUNDS {
            self.cut_off(cell, None)?;
            self.cx.apply(&mut self.contractor, cell)?;
            let before = cell.variables().to_vec();
            self.apply_conditions(cell)?;
            self.enter_case(cell);
            self.cx.apply(&mut self.relaxation, cell)?;
            let version = self.version;
            let stationary = self.hunt(cell, false);
            self.cut_off(cell, stationary)?;
            if self.version == version
                && self.relaxation.relaxed().is_some()
                && (round > 0 || self.narrowing.take_turn())
            {
                let wide = cell.variables().to_vec();
                let result =
                    self.cx.book("bound tightening", |cx| self.relaxation.narrow_variables(cell, cx));
                self.narrowing
                    .record(round > 0 || result.is_err() || kept(&wide, cell.variables()) < WORTHWHILE);
                result?;
            }
            if (self.version == version && kept(&before, cell.variables()) > PROGRESS) || self.cx.is_stopped()
            {
                break;
            }
        }
        // Out at infinity, intervals give an objective such as `x - sqrt(x)` no lower bound.
        let (x, objective) = cell.variables().split_at(cell.variables().len() - 1);
        if self.best.is_some() && !is_bounded(objective) && !is_bounded(x) {
            self.charts.cut_tails(cell, &mut self.cx)?;
        }
        cell.tidy_gaps()
    }

    /// Catches up with the incumbent, and keeps the part of a box that can better it.
    fn cut_off(&mut self, cell: &mut Cell<I>, mut stationary: Option<Stationary>) -> Result<(), Empty> {
        if self.version != self.incumbent.version() {
            if let (None, Some(best)) =
                (&stationary, self.incumbent.best().filter(|best| !best.is_unbounded()))
            {
                stationary = self.hunter.polish(&best, &mut self.cx);
            }
            self.version = self.incumbent.version();
            self.best = self.incumbent.best();
            if let Some(stationary) = stationary {
                self.lagrangian.0.centre_on(&stationary);
                self.lagrangian.1.record(true);
                self.relaxation.anchor_at(&stationary.point);
            }
        }
        self.best
            .iter()
            .try_for_each(|best| cell.narrow(cell.variables().len() - 1, &best.wanted(&self.goal)))
    }

    /// The conditions of first and second order.
    fn apply_conditions(&mut self, cell: &mut Cell<I>) -> Result<(), Empty> {
        if let Some((test, backoff)) = &mut self.monotonicity
            && backoff.take_turn()
        {
            let before = cell.variables().to_vec();
            let result = self.cx.apply(test, cell);
            backoff.record(result.is_err() || kept(&before, cell.variables()) < 1.0);
            result?;
        }
        let (bound, backoff) = &mut self.lagrangian;
        if self.best.is_some() && backoff.take_turn() {
            let result = self.cx.apply(bound, cell);
            backoff.record(result.is_err());
            result?;
        }
        Ok(())
    }

    /// Gives the relaxation the parts of formulas that hold throughout a box.
    fn enter_case(&mut self, cell: &Cell<I>) {
        let implied = self.system.implied(cell.choices());
        if implied != self.implied {
            let rows = [self.system.comparisons(), implied.clone()].concat();
            self.cx.spend(20 * self.system.plain().nodes() as u64);
            self.relaxation = Relaxation::new(&self.system, Arc::new(Factorable::new(&self.system, &rows)));
            self.implied = implied;
        }
    }

    /// Looks for a better point from the relaxation's guess, or from the middle of a box that cannot be split.
    fn hunt(&mut self, cell: &Cell<I>, is_last: bool) -> Option<Stationary> {
        let x = &cell.variables()[..cell.variables().len() - 1];
        let guess =
            if is_last { x.iter().map(|x| outward(x).mid()).collect() } else { self.relaxation.guess() };
        let upper = self.best.as_ref().map_or(f64::INFINITY, |best| outward(best.value()).hi());
        self.hunter.hunt(&guess, x, upper, is_last, &mut self.cx)
    }

    fn split(&mut self, cell: &mut Cell<I>) -> Option<Split<I>> {
        let is_lost = self.best.as_ref().is_some_and(|best| outward(best.value()).hi() < -OUT_OF_RANGE);
        match &mut self.splitter {
            _ if is_lost && !cell[cell.variables().len() - 1].is_bounded() => None,
            Some(splitter) => splitter.split(cell, &mut self.cx),
            None => self.branching.split(cell, &self.relaxation, &mut self.cx),
        }
    }

    /// Pushes the children of a box. Returns the box if it cannot be split.
    fn visit(&mut self, mut open: Open<I>, stack: &mut Vec<Open<I>>) -> Option<Open<I>> {
        self.cut_off(&mut open.cell, None).ok()?;
        self.cx.begin_node();
        self.bound(&mut open.cell).ok()?;
        let Some(split) = self.split(&mut open.cell).or_else(|| self.split_finer(&mut open)) else {
            let stationary = self.hunt(&open.cell, true);
            return self.cut_off(&mut open.cell, stationary).ok().map(|()| open);
        };
        let first = stack.len();
        open.branch(&split, &self.system, stack, &mut self.cx);
        // A dive goes on with the child that is nearest to the solution of the relaxation.
        let aim = self.relaxation.relaxed().map_or(0.0, |relaxed| relaxed.point[split.variable()]);
        let nearness =
            |open: &Open<I>| -(outward(&open.cell[split.variable()]) - crate::F64::point(aim)).mig();
        stack[first..].sort_by(|a, b| nearness(a).total_cmp(&nearness(b)));
        None
    }

    /// Where all optimisers are wanted, their tolerance must not keep the gap open.
    fn split_finer(&mut self, open: &mut Open<I>) -> Option<Split<I>> {
        let closes = |best: &Best<I>| open.objective().lo() >= self.goal.closing::<I>(best.value().hi());
        (self.goal.wants_all
            && !self.system.has_interval_constants()
            && !self.best.as_ref().is_some_and(closes))
        .then_some(())?;
        let finest = self.cx.tolerance.finest();
        let tolerance = std::mem::replace(&mut self.cx.tolerance, finest);
        let split = self.split(&mut open.cell);
        self.cx.tolerance = tolerance;
        split
    }
}

/// The share of a box that a contraction kept: that of the gap, or the mean one of the sides if that is less.
fn kept<I: IntervalDomain>(before: &[I], after: &[I]) -> f64 {
    let mut shares =
        after.iter().zip(before).filter(|(_, old)| !old.is_point()).map(|(new, old)| new.share_of(old));
    let gap = shares.next_back().unwrap_or(1.0);
    let (count, sum) = shares.fold((0.0, 0.0), |(count, sum), share| (count + 1.0, sum + share));
    gap.min(if count > 0.0 { sum / count } else { 1.0 })
}

impl<I: IntervalDomain> Worker<I> for BranchAndBound<'_, I> {
    fn step(&mut self, open: Open<I>, stack: &mut Vec<Open<I>>) -> Drain<'_, Verdict<I>> {
        match self.visit(open, stack) {
            None => {}
            Some(open) if self.cx.is_stopped() => stack.push(open),
            Some(open) => {
                self.verdicts.push(Verdict::unknown(open.cell.variables().to_vec(), Cause::Tolerance))
            }
        }
        self.verdicts.extend(self.hunter.finds.drain(..).map(|best| Verdict::plain(Kind::Solution, best.0)));
        self.verdicts.drain(..)
    }

    fn statistics(&self) -> &Statistics {
        &self.cx.statistics
    }
}
