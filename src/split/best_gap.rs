//! Natural splitting that chooses among gaps.

use super::natural::{close_narrow_gaps, needs_tac};
use super::{Split, SplitStrategy};
use crate::contract::Context;
use crate::domain::{Cell, Empty, IntervalDomain, Tools};
use crate::project::{Projector, Tac};
use crate::tape::{Impact, System};

/// A constraint on which TAC finds nothing is passed over 1, 3, 7, ... times, and at most `2^MAX_MISSES - 1`.
const MAX_MISSES: u32 = 7;
/// However wide its gaps, a variable of little smear is passed over: the children would repeat the same search.
const MAX_ADVANTAGE: f64 = 1.5;

/// Splits at the gaps of the variable where that gains most, and declines where a bisection would gain more.
///
/// It takes the gaps that any contractor recorded, and looks for more with TAC, backing off from the constraints on
/// which that keeps finding nothing.
#[derive(Clone, Debug)]
pub struct BestGap<I: IntervalDomain> {
    system: System<I>,
    tac: Tac<I>,
    impact: Impact<I>,
    /// For each constraint: TAC's misses in a row, and the calls left to pass over.
    backoffs: Vec<[u32; 2]>,
}

impl<I: IntervalDomain> BestGap<I> {
    /// The strategy for the constraints of `system`.
    pub fn new(system: &System<I>) -> Self {
        let backoffs = vec![[0; 2]; system.constraints().len()];
        Self { system: system.clone(), tac: Tac::new(), impact: Impact::new(system), backoffs }
    }

    fn look_for_gaps(&mut self, cell: &mut Cell<I>, cx: &mut Context<I>) -> Result<(), Empty> {
        for (constraint, [misses, passes]) in self.system.constraints().zip(&mut self.backoffs) {
            if *passes > 0 {
                *passes -= 1;
            } else if needs_tac(&self.system, constraint, cell, cx) {
                let known = cell.gaps().len();
                self.tac.project(constraint, cell)?;
                let mut is_hit = false;
                for (variable, union) in
                    self.tac.last_projections(constraint).filter(|(v, _)| *v < cell.variables().len())
                {
                    cx.statistics.largest_union = cx.statistics.largest_union.max(union.len());
                    is_hit |= union.len() > 1 && cell.gaps().len() != known;
                    cx.observe_gaps(cell, variable, union);
                }
                *misses = if is_hit { 0 } else { (*misses + 1).min(MAX_MISSES) };
                *passes = (1 << *misses) - 1;
            }
        }
        cell.tidy_gaps()
    }
}

impl<I: IntervalDomain> SplitStrategy<I> for BestGap<I> {
    fn split(&mut self, cell: &mut Cell<I>, cx: &mut Context<I>) -> Option<Split<I>> {
        self.system.adopt(cell);
        if self.look_for_gaps(cell, cx).is_err() {
            return Some(Split::natural(0, vec![]));
        }
        let mut gaps: Vec<_> =
            cell.gaps().iter().filter(|gap| cx.is_splittable(cell, gap.variable)).collect();
        gaps.sort_by(|a, b| {
            (a.variable, a.interval.lo())
                .partial_cmp(&(b.variable, b.interval.lo()))
                .unwrap_or(std::cmp::Ordering::Equal)
        });
        let offers: Vec<_> = (gaps.chunk_by(|a, b| a.variable == b.variable))
            .map(|gaps| {
                let (variable, x) = (gaps[0].variable, &cell[gaps[0].variable]);
                let starts = [x.lo()].into_iter().chain(gaps.iter().map(|gap| gap.interval.hi()));
                let ends = gaps.iter().map(|gap| gap.interval.lo()).chain([x.hi()]);
                let pieces = close_narrow_gaps(variable, starts.zip(ends).map(|(lo, hi)| I::new(lo, hi)), cx);
                (advantage(x, &pieces), Split::natural(variable, pieces))
            })
            .filter(|(advantage, _)| *advantage > 1.0)
            .collect();
        if offers.is_empty() {
            return None;
        }
        cx.spend(self.impact.cost());
        let impacts = self.impact.measure(cell.variables());
        let bisection =
            (0..impacts.len()).filter(|&v| cx.is_splittable(cell, v)).map(|v| impacts[v]).fold(0.0, f64::max);
        let scored = offers
            .into_iter()
            .map(|(advantage, split)| (advantage.min(MAX_ADVANTAGE) * impacts[split.variable], split));
        scored
            .filter(|(score, _)| *score >= bisection)
            .max_by(|a, b| a.0.total_cmp(&b.0))
            .map(|(_, split)| split)
    }
}

/// How many times better than a bisection these pieces are. A subtree is taken to grow with the square of the width,
/// so the measure favours wide gaps and even pieces; a further piece costs a further node.
fn advantage<I: IntervalDomain>(x: &I, pieces: &[I]) -> f64 {
    let left: f64 = pieces.iter().map(|piece| piece.share_of(x).powi(2)).sum();
    -left.max(1e-6).log2() / (pieces.len().max(2) as f64).log2()
}
