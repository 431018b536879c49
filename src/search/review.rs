//! What looks at the search as a whole. Each time its work has doubled, and at its end, it stops for a *review*:
//! exact algebra, the homotopy, a bound on the unbounded variables, and guesses at roots each get a share of
//! the work so far.

use std::sync::atomic::Ordering::Relaxed;

use super::continuation::Continuation;
use super::eliminator::{Eliminator, Need, SIDELINE};
use super::open::Open;
use super::place::remoteness;
use super::run::lock;
use super::{Search, Status, extent, outward};
use crate::contract::Context;
use crate::domain::IntervalDomain;
use crate::local::ScatteredNewton;
use crate::prove::{Asymptotics, Kind, Verdict, hull, is_bounded, lies_in, overlap, unbounded};

/// The work before the first review: about a millisecond.
const FIRST: u64 = 1 << 17;
/// The part for the charts at infinity.
const FOR_CHARTS: u64 = 16;
/// A search that has left boxes open and goes on for so long may end by giving up wide ones. The scout then gets
/// this part, to find the roots first.
const LONG_TROUBLE: u64 = 1 << 25;
const FOR_TROUBLED_SCOUT: u64 = 4;
/// A search of so much work, about a third of a second, may well be stopped. The scout then gets one part in so many,
/// or in so many if the search has come less far than this. In that case it gets up to half while it finds roots.
const LONG: u64 = 1 << 25;
const FOR_LONG_SCOUT: u64 = 64;
const FOR_AN_EARLY_SCOUT: u64 = 16;
const BARELY_BEGUN: f64 = 0.01;
/// It goes on for so many times the work that it had taken when it last found a root.
const PERSISTENCE: u64 = 4;
/// Far boxes are given up after so much work on them alone without a new root: about a second.
const PATIENCE: u64 = 1 << 26;
/// Far is beyond this, and beyond so many times the largest root.
const LEAST_HORIZON: f64 = 1e3;
const HORIZON_PER_ROOT: f64 = 100.0;

pub(super) struct Review<I: IntervalDomain> {
    /// The work of the search at which the next one is held.
    pub due: u64,
    pub eliminator: Eliminator,
    pub continuation: Continuation,
    scout: Option<ScatteredNewton<I>>,
    /// The share of the search that was done at the last review but one, and at the last.
    pub explored: [f64; 2],
    scouted: u64,
    /// What that was when the scout last found a root.
    last_find: u64,
    /// The roots on record and the work, when a root was last new or an open box was last near.
    roots: usize,
    last_news: u64,
    /// Beyond it, the boxes of unbounded variables are given up.
    pub horizon: Option<f64>,
    /// The search has had its last review.
    pub is_over: bool,
}

impl<I: IntervalDomain> Review<I> {
    /// For a part of a search, which is never reviewed.
    pub fn never() -> Self {
        Self { due: u64::MAX, is_over: true, ..Self::new() }
    }

    pub fn new() -> Self {
        Self {
            due: FIRST,
            eliminator: Eliminator::default(),
            continuation: Continuation::default(),
            scout: None,
            explored: [0.0; 2],
            scouted: 0,
            last_find: 0,
            roots: 0,
            last_news: 0,
            horizon: None,
            is_over: false,
        }
    }
}

impl<I: IntervalDomain> Search<'_, I> {
    pub(super) fn is_review_due(&self) -> bool {
        self.work.load(Relaxed) >= self.review.due
    }

    /// Holds a review if one is due.
    pub(super) fn review(&mut self) {
        let is_last = match self.status() {
            Some(Status::Complete) if !self.review.is_over => true,
            None if self.is_review_due() => false,
            _ => return,
        };
        let work = self.work.load(Relaxed);
        self.review.due = work.saturating_mul(2);
        self.review.is_over = is_last;
        let is_troubled = lock(&self.ledger).is_troubled();
        if is_last && !is_troubled {
            return;
        }
        self.review.explored = [self.review.explored[1], self.progress().explored];
        let mut cx = self.solver.context(&self.system, self.start);
        let open = self.hull_of_open();
        let is_unbounded = !is_bounded(&open);
        let need = match is_last {
            true => Need::Leftovers,
            false if is_unbounded => Need::Unbounded,
            false if is_troubled => Need::Troubled,
            false => Need::None,
        };
        let is_standard = self.solver.is_standard();
        let is_solved = (need != Need::None || is_standard) && self.eliminate(need, &mut cx);
        if is_solved || (is_standard && self.follow_paths(need, &mut cx)) {
            self.earlier.absorb(&cx.statistics);
            return self.review();
        }
        if self.status().is_none() && is_unbounded {
            cx.book("projective charts", |cx| self.close_in(&open, work / FOR_CHARTS + FIRST, cx));
        }
        let for_scout = match need {
            Need::Unbounded => work,
            Need::Troubled if work >= LONG_TROUBLE => work / FOR_TROUBLED_SCOUT,
            _ if work >= LONG => self.for_a_long_scout(work),
            _ if outward::is_wide(&self.system) => work / SIDELINE,
            _ => 0,
        };
        if for_scout > 0 && self.status().is_none() && self.system.freedom() == 0 && is_standard {
            cx.book("scout", |cx| self.scout(for_scout, cx));
        }
        let has_chosen_tolerance =
            self.system.freedom() > 0 && !self.resolution.is_fixed && !self.system.is_projection();
        if is_last && has_chosen_tolerance && lock(&self.ledger).proven() == 0 {
            cx.book("scout", |cx| self.prove_some_pieces(cx));
        }
        self.set_horizon(work);
        self.earlier.absorb(&cx.statistics);
    }

    fn for_a_long_scout(&self, work: u64) -> u64 {
        if self.review.explored[1] >= BARELY_BEGUN {
            return work / FOR_LONG_SCOUT;
        }
        (PERSISTENCE * self.review.last_find).clamp(work / FOR_AN_EARLY_SCOUT, work)
    }

    fn hull_of_open(&self) -> Vec<I> {
        let boxes = lock(&self.open);
        let first = boxes.first().map_or(vec![], |open| open.cell.variables().to_vec());
        boxes.iter().fold(first, |all, open| hull(&all, open.cell.variables()))
    }

    /// Bounds the unbounded variables of the open boxes, whose hull is `x`.
    fn close_in(&mut self, x: &[I], work: u64, cx: &mut Context<I>) {
        if let Some(bound) = Asymptotics::new(&self.system).enclose(x, work, cx) {
            let variables = unbounded(x);
            lock(&self.open)
                .retain_mut(|open| variables.iter().all(|&v| open.cell.narrow(v, &bound).is_ok()));
        }
    }

    /// Proves the roots that guesses lead to, until those have taken `total` work in all.
    fn scout(&mut self, total: u64, cx: &mut Context<I>) {
        let Some(mut scout) = self.review.scout.take().or_else(|| ScatteredNewton::new(&self.system)) else {
            return;
        };
        let mut judge = self.solver.build_judge(&self.system);
        let extent = extent::hull_consistent(&self.system);
        let before = cx.statistics.work;
        let limit = before + total.saturating_sub(self.review.scouted);
        while cx.statistics.work < limit && !cx.is_stopped() && self.limit.get().is_none() {
            let Some(point) = scout.guess(&extent, cx) else { continue };
            // A root that is on record, or that no open box holds, is no news.
            let mut open = lock(&self.open);
            cx.spend(open.len() as u64);
            let is_known = |open: &Open<I>| open.regions.iter().any(|region| lies_in(&point, region));
            if !open.iter().any(|open| overlap(open.cell.variables(), &point) && !is_known(open)) {
                continue;
            }
            let Some(root) = judge.prove_root(&point, cx) else { continue };
            open.iter_mut().for_each(|open| open.note_region(&root.region));
            judge.label_root(root, cx).into_iter().for_each(|verdict| self.admit(verdict));
            self.review.last_find = self.review.scouted + cx.statistics.work - before;
        }
        self.review.scouted += cx.statistics.work - before;
        self.review.scout = Some(scout);
    }

    /// Gives up on the far boxes if only those are left, and they have long brought no root.
    fn set_horizon(&mut self, work: u64) {
        let ledger = lock(&self.ledger);
        if self.resolution.is_fixed || self.system.freedom() > 0 || self.review.horizon.is_some() {
            return;
        }
        let roots = ledger.verdicts().iter().filter(|verdict| verdict.kind() != Kind::Unknown);
        let roots: Vec<_> = roots.map(Verdict::bounds).map(remoteness).collect();
        let horizon = roots.iter().map(|size| HORIZON_PER_ROOT * size).fold(LEAST_HORIZON, f64::max);
        let are_all_far = lock(&self.open)
            .iter()
            .chain(self.lent())
            .all(|open| self.lies_beyond(horizon, open.cell.variables()));
        if !are_all_far || roots.len() > self.review.roots {
            self.review.roots = roots.len();
            self.review.last_news = work;
        } else if work - self.review.last_news >= PATIENCE {
            self.review.horizon = Some(horizon);
        }
    }

    /// Whether a variable that has no bound on that side lies wholly beyond the horizon.
    pub(super) fn lies_beyond(&self, horizon: f64, x: &[I]) -> bool {
        x.iter().zip(self.system.domains()).any(|(x, domain)| {
            let [lo, hi] = x.to_f64();
            let [least, most] = domain.hull.outer.to_f64();
            (lo >= horizon && most.is_infinite()) || (hi <= -horizon && least.is_infinite())
        })
    }
}
