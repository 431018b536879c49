//! Natural splitting that chooses among gaps.

use super::natural::{close_narrow_gaps, needs_tac};
use super::{Split, SplitStrategy};
use crate::contract::Context;
use crate::domain::{Cell, Empty, IntervalDomain, Tools};
use crate::project::{Projector, Tac};
use crate::tape::{Impact, System};
use crate::work::Backoff;

/// A constraint on which TAC finds nothing is passed over 1, 3, 7, ... times, and at most `2^MAX_MISSES - 1`.
const MAX_MISSES: u32 = 7;
/// However wide its gaps, a variable of little smear is passed over: the children would repeat the same search.
const MAX_ADVANTAGE: f64 = 1.5;
/// Pieces that are mere points still leave some search, and a finite logarithm.
const LEAST_LEFT: f64 = 1e-6;

/// Splits at the gaps of the variable where that gains most, and declines where a bisection would gain more.
///
/// It takes the gaps that any contractor recorded, and looks for more with TAC, backing off from the constraints on
/// which that keeps finding nothing. A variable's score is its [smear](super::Smear), times the advantage of its
/// pieces over two halves. The best score must reach the greatest smear, which is that of a bisection.
#[derive(Clone, Debug)]
pub struct BestGap<I: IntervalDomain> {
    system: System<I>,
    tac: Tac<I>,
    impact: Impact<I>,
    /// One for each constraint.
    backoffs: Vec<Backoff>,
}

/// A split at all the gaps of one variable.
struct Offer<I> {
    split: Split<I>,
    advantage: f64,
}

impl<I: IntervalDomain> BestGap<I> {
    /// The strategy for the constraints of `system`.
    pub fn new(system: &System<I>) -> Self {
        let backoffs = vec![Backoff::new(MAX_MISSES); system.constraints().len()];
        Self { system: system.clone(), tac: Tac::new(), impact: Impact::new(system), backoffs }
    }

    /// Records in `cell` the gaps that TAC finds with the constraints whose turn it is.
    fn look_for_gaps(&mut self, cell: &mut Cell<I>, cx: &mut Context<I>) -> Result<(), Empty> {
        for (constraint, backoff) in self.system.constraints().zip(&mut self.backoffs) {
            if !backoff.take_turn() || !needs_tac(&self.system, constraint, cell, cx) {
                continue;
            }
            let known = cell.gaps().len();
            self.tac.project(constraint, cell)?;
            let mut has_gap = false;
            for (variable, union) in self.tac.last_projections(constraint) {
                if variable < cell.variables().len() {
                    cx.statistics.largest_union = cx.statistics.largest_union.max(union.len());
                    cx.observe_gaps(cell, variable, union);
                    has_gap |= union.len() > 1;
                }
            }
            backoff.record(has_gap && cell.gaps().len() != known);
        }
        cell.tidy_gaps()
    }
}

impl<I: IntervalDomain> SplitStrategy<I> for BestGap<I> {
    fn split(&mut self, cell: &mut Cell<I>, cx: &mut Context<I>) -> Option<Split<I>> {
        self.system.adopt(cell);
        if self.look_for_gaps(cell, cx).is_err() {
            return Some(Split::refutation());
        }
        let offers = offers(cell, cx);
        if offers.is_empty() {
            return None;
        }
        cx.spend(self.impact.cost());
        let impacts = self.impact.measure(cell);
        let splittable = (0..impacts.len()).filter(|&variable| cx.is_splittable(cell, variable));
        let bisection = splittable.map(|variable| impacts[variable]).fold(0.0, f64::max);
        let score = |offer: &Offer<I>| offer.advantage.min(MAX_ADVANTAGE) * impacts[offer.split.variable];
        let worthwhile = offers.into_iter().filter(|offer| score(offer) >= bisection);
        worthwhile.max_by(|a, b| score(a).total_cmp(&score(b))).map(|best| best.split)
    }
}

/// For each variable whose gaps make better pieces than a bisection would, the split at those gaps.
fn offers<I: IntervalDomain>(cell: &Cell<I>, cx: &Context<I>) -> Vec<Offer<I>> {
    let offer = |variable: usize| {
        let pieces = close_narrow_gaps(variable, cell.pieces(variable), cx);
        Offer { advantage: advantage(&cell[variable], &pieces), split: Split::natural(variable, pieces) }
    };
    let variables = cell.gaps().chunk_by(|a, b| a.variable == b.variable).map(|gaps| gaps[0].variable);
    let splittable = variables.filter(|&variable| cx.is_splittable(cell, variable));
    splittable.map(offer).filter(|offer| offer.advantage > 1.0).collect()
}

/// How many times better than a bisection `k` pieces are, which keep the shares `s_i` of `x`:
///
/// `advantage = -log2(sum s_i^2) / log2(k)`, which is 1 for two halves.
///
/// A subtree is taken to grow with the square of the width, so the measure favours wide gaps and even pieces.
/// A further piece costs a further node.
fn advantage<I: IntervalDomain>(x: &I, pieces: &[I]) -> f64 {
    let left: f64 = pieces.iter().map(|piece| piece.share_of(x).powi(2)).sum();
    -left.max(LEAST_LEFT).log2() / (pieces.len().max(2) as f64).log2()
}
