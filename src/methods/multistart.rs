//! Multistart as a global method, and the work that it gets.

use super::eliminator::SIDELINE;
use super::{Finding, GlobalMethod, Need, SearchView, extent, pieces};
use crate::contract::Context;
use crate::domain::IntervalDomain;
use crate::engine::{OpenBox, Outward};
use crate::local::ScatteredNewton;
use crate::prove::{lies_in, overlap};

/// The work of a long search, which may well be stopped before its end: about a third of a second.
const LONG: u64 = 1 << 25;
/// Multistart's share of the work in a long search, as a divisor.
const IN_A_LONG_SEARCH: u64 = 64;
/// The same if that search has unknown boxes: it may end by giving up wide ones, so the roots should be found first.
const WITH_UNKNOWN_BOXES: u64 = 4;
/// The same, at least, if that search has explored less than `BARELY_BEGUN` of its tree.
const IN_AN_EARLY_SEARCH: u64 = 16;
const BARELY_BEGUN: f64 = 0.01;
/// In such a search it goes on for this many times the work that it had used when it last found a root.
const PERSISTENCE: u64 = 4;

/// Guesses at roots, by Newton's method from scattered points and along curves from one root to the next (Branin 1972).
/// It gives a long or unbounded search its roots early. For a surface too large to pave, it proves some small pieces.
#[derive(Debug)]
pub struct Multistart<I: IntervalDomain> {
    newton: Option<ScatteredNewton<I>>,
    /// The box that the starting points are taken from.
    extent: Vec<I>,
    /// The work that it has used, with that of the proofs of its guesses.
    used: u64,
    /// The work that it had used when it last found a root.
    used_at_last_root: u64,
    /// The work that it may have used by the end of this review.
    allowance: u64,
    /// The context's count of work when `used` was last brought up to date.
    mark: u64,
}

impl<I: IntervalDomain> Default for Multistart<I> {
    fn default() -> Self {
        Self { newton: None, extent: vec![], used: 0, used_at_last_root: 0, allowance: 0, mark: 0 }
    }
}

impl<I: IntervalDomain> Multistart<I> {
    /// The method before its first review.
    pub fn new() -> Self {
        Self::default()
    }

    fn allowance(&self, search: &SearchView<'_, I>) -> u64 {
        let work = search.work();
        match search.review.need {
            Need::Unbounded => work,
            Need::HasUnknownBoxes if work >= LONG => work / WITH_UNKNOWN_BOXES,
            _ if work >= LONG && search.explored() >= BARELY_BEGUN => work / IN_A_LONG_SEARCH,
            _ if work >= LONG => {
                (PERSISTENCE * self.used_at_last_root).clamp(work / IN_AN_EARLY_SEARCH, work)
            }
            _ if Outward::suits(search.system) => work / SIDELINE,
            _ => 0,
        }
    }

    fn count_work(&mut self, cx: &Context<I>) {
        self.used += cx.work() - std::mem::replace(&mut self.mark, cx.work());
    }

    /// The next guess that is news: it lies in an open box, and near no root that is on record.
    fn next_guess(&mut self, search: &SearchView<'_, I>, cx: &mut Context<I>) -> Finding<I> {
        loop {
            self.count_work(cx);
            let may_go_on = self.used < self.allowance && !cx.is_stopped() && !search.is_over();
            let Some(newton) = self.newton.as_mut().filter(|_| may_go_on) else { return Finding::Nothing };
            let Some(point) = newton.guess(&self.extent, cx) else { continue };
            cx.spend(search.open.len() as u64);
            let is_known = |open: &OpenBox<I>| open.regions.iter().any(|region| lies_in(&point, region));
            if search.open().any(|open| overlap(open.bounds(), &point) && !is_known(open)) {
                return Finding::Candidates(vec![point]);
            }
        }
    }
}

impl<I: IntervalDomain> GlobalMethod<I> for Multistart<I> {
    fn run(&mut self, search: &SearchView<'_, I>, cx: &mut Context<I>) -> Finding<I> {
        if search.system.freedom() > 0 {
            return pieces::prove_some(search, cx);
        }
        self.allowance = self.allowance(search);
        self.mark = cx.work();
        if self.allowance > 0 && self.extent.is_empty() && !search.is_over() {
            self.newton = ScatteredNewton::new(search.system);
            self.extent = extent::hull_consistent(search.system);
        }
        self.next_guess(search, cx)
    }

    fn resume(&mut self, proofs: usize, search: &SearchView<'_, I>, cx: &mut Context<I>) -> Finding<I> {
        self.count_work(cx);
        if proofs > 0 {
            self.used_at_last_root = self.used;
        }
        self.next_guess(search, cx)
    }

    fn name(&self) -> &'static str {
        "multistart"
    }
}
