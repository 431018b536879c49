//! The homotopy as a global method, and the work that it gets.

use super::{Finding, GlobalMethod, SearchView};
use crate::algebra::{Budget, GaveUp};
use crate::contract::Context;
use crate::domain::IntervalDomain;
use crate::prove::Homotopy;
use crate::work::Meter;

/// The first path gets the work ahead of the search, divided by this. Most systems with too few roots lose one of their
/// first paths, so the share doubles with each of those that arrives.
const FOR_THE_FIRST: u64 = 32;
/// The paths that are followed before the mixed volume is counted.
const SAMPLES: usize = 4;
/// Once a path is lost, only a bound from algebra can help, and not if a root is multiple. The rest is then followed
/// only if it takes less than the work ahead, divided by this.
const FOR_A_LONG_SHOT: u64 = 4;

/// Encloses all real roots of a square polynomial system: it follows paths to the complex roots, and proves as many
/// distinct ones as the mixed volume allows (Huber and Sturmfels 1995).
#[derive(Debug, Default)]
pub struct PolyhedralHomotopy {
    has_begun: bool,
    /// It is kept until it has all roots, or has given up.
    homotopy: Option<Homotopy>,
    spent: u64,
}

impl<I: IntervalDomain> GlobalMethod<I> for PolyhedralHomotopy {
    fn run(&mut self, search: &SearchView<'_, I>, cx: &mut Context<I>) -> Finding<I> {
        if search.system.freedom() > 0 || search.has_reached_a_limit {
            return Finding::Nothing;
        }
        let mut eliminator = search.eliminator.borrow_mut();
        if !self.has_begun
            && let Some(square) = eliminator.square(search.model, search.review.need, search.effort(), cx)
        {
            self.homotopy = Homotopy::new(square.clone());
            self.has_begun = true;
        }
        let finished = self.advance(search.work_ahead(), eliminator.bound(), cx);
        eliminator.has_rival = self.homotopy.as_ref().is_some_and(|homotopy| !homotopy.has_lost_a_root());
        let domain = |homotopy: Homotopy| homotopy.real_roots(search.system.cell().variables()).collect();
        finished.map(domain).map_or(Finding::Nothing, Finding::Cover)
    }

    fn name(&self) -> &'static str {
        "homotopy"
    }
}

impl PolyhedralHomotopy {
    /// The method before its first review.
    pub fn new() -> Self {
        Self::default()
    }

    /// Goes on as far as is worth it beside a search with this much work `ahead`. `bound` is one on the number of
    /// complex solutions. Returns the homotopy once it has all roots.
    fn advance(&mut self, ahead: u64, bound: Option<usize>, meter: &mut Meter) -> Option<Homotopy> {
        loop {
            let homotopy = self.homotopy.as_mut()?;
            if homotopy.has_all_roots(bound) {
                return self.homotopy.take();
            }
            let left = worth(homotopy, ahead, bound).checked_sub(self.spent).filter(|&left| left > 0)?;
            let start = meter.work();
            let mut budget = Budget::new(left, meter);
            let progress = match homotopy.paths() < SAMPLES || homotopy.is_counted() {
                true => homotopy.advance(&mut budget),
                false => homotopy.count(&mut budget),
            };
            self.spent += meter.work() - start;
            match progress {
                Ok(()) => {}
                Err(GaveUp::ForNow) => {
                    return self.homotopy.take_if(|homotopy| homotopy.has_all_roots(bound));
                }
                Err(GaveUp::ForGood) => self.homotopy = None,
            }
        }
    }
}

/// All the work that the homotopy may have spent by now.
fn worth(homotopy: &Homotopy, ahead: u64, bound: Option<usize>) -> u64 {
    let odds = if homotopy.has_lost_a_root() { FOR_A_LONG_SHOT } else { 1 };
    match homotopy.paths() {
        _ if homotopy.has_lost_a_root() && !bound.is_some_and(|bound| homotopy.may_lose_paths(bound)) => 0,
        1.. if homotopy.work_left() > ahead / odds => 0,
        SAMPLES.. if homotopy.is_counted() => 2 * ahead,
        paths => (ahead / FOR_THE_FIRST) << paths.min(SAMPLES),
    }
}
