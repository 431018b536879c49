//! Picks a tolerance at which the search ends.

use std::time::Instant;

use super::extent::{extent, idle_variables, root};
use super::resolution::Resolution;
use super::run::lock;
use super::{Search, Solver, Status};
use crate::contract::Tolerance;
use crate::domain::{IntervalDomain, Rational, Tools};
use crate::tape::System;

/// A curve or a region gets the finest tolerance that takes at most this many boxes.
const MAX_BOXES: usize = 20_000;
/// All trials together do at most this much work: about a second in `f64`.
const MAX_WORK: u64 = 100_000_000;
/// One that only looks for unknown boxes gets this part of that.
const SHORT_TRIAL: u64 = 8;
/// The exponent of the standard tolerance, where the ladder ends.
const FINEST: i32 = -8;

/// The user's tolerance, or the standard one for isolated solutions. For a curve or a region, trial searches
/// go down the ladder until one is over its budget.
pub(super) fn resolution<I: IntervalDomain>(
    solver: &Solver<'_, I>,
    system: &System<I>,
    start: Instant,
) -> Resolution {
    if let Some(width) = &solver.settings.tolerance {
        return Resolution::new(width.clone(), true);
    }
    let standard = Resolution::new(Tolerance::<I>::standard(), false);
    let Some(root) = (system.freedom() > 0).then(|| root(system)).flatten() else { return standard };
    let mut quiet =
        solver.clone().threads(1).max_boxes(MAX_BOXES).max_nodes(u64::MAX).max_solutions(usize::MAX);
    quiet.observer = None;
    let trial = |resolution: &Resolution, work| {
        Search::new(quiet.clone(), system, resolution.clone(), start, vec![root.clone()]).within(work)
    };
    let mut budget = MAX_WORK / slowness(I::bits(system.precision()));
    let idle = idle_variables(solver, system);
    if idle.len() == system.freedom() && !system.is_projection() {
        // The other variables should have isolated values.
        let mut search = trial(&standard, budget / SHORT_TRIAL);
        if search.run() == Status::Complete || !lock(&search.ledger).is_troubled() {
            return standard;
        }
    }
    let is_curve = system.freedom() == idle.len() + 1 && system.needs_equations() && !system.is_projection();
    let ladder = Ladder::new(system, &idle);
    let mut chosen = ladder.rung(1, ladder.top);
    let mut has_proof = false;
    for finer in ladder.rungs() {
        let mut search = trial(&finer, budget);
        let status = search.run();
        let ledger = lock(&search.ledger);
        has_proof |= ledger.proven() > 0;
        match status {
            // A curve that is hard to find, rather than long, is searched for as isolated roots are.
            Status::NodeLimit if is_curve && !has_proof && ledger.verdicts().len() < MAX_BOXES / 2 => {
                return standard;
            }
            Status::Complete if !ledger.is_troubled() => return ladder.rung(1, FINEST),
            Status::Complete => chosen = finer,
            _ => break,
        }
        budget = budget.saturating_sub(search.statistics().work);
    }
    chosen
}

/// The time of a unit of work at this precision, over that in `f64`. A product grows with the square of the words.
fn slowness(bits: u32) -> u64 {
    /// The cost of calling MPFR at all.
    const OVERHEAD: u64 = 16;

    if bits <= f64::MANTISSA_DIGITS { 1 } else { OVERHEAD + u64::from(bits / u64::BITS).pow(2) }
}

/// The tolerances ..., 1, 0.5, 0.2, 0.1, ..., from the width of the solutions down.
struct Ladder {
    /// The decades of their greatest width and of their greatest magnitude.
    top: i32,
    scale: i32,
}

impl Ladder {
    fn new<I: IntervalDomain>(system: &System<I>, idle: &[usize]) -> Self {
        let extent = extent(system);
        let is_cut = |v: &usize| !system.domains()[*v].is_discrete && idle.binary_search(v).is_err();
        let sides = || system.shown().into_iter().filter(is_cut).map(|v| &extent[v]);
        // Within the range of `f64`, and above the last rung.
        let decade = |size: f64| size.clamp(1e-7, 1e300).log10().ceil() as i32;
        let widths = sides().map(|x| if x.is_bounded() { x.size() } else { 1.0 });
        let magnitudes = sides().flat_map(I::to_f64).map(f64::abs).filter(|end| end.is_finite());
        Self { top: decade(widths.fold(0.0, f64::max)), scale: decade(magnitudes.fold(1.0, f64::max)) }
    }

    /// `factor * 10^exponent`, and as much relative to the scale for what lies beyond that.
    fn rung(&self, factor: i64, exponent: i32) -> Resolution {
        let width = |exponent| Rational::power_of_ten(exponent).times(&factor.into());
        Resolution { relative: width(exponent - self.scale), ..Resolution::new(width(exponent), false) }
    }

    fn rungs(&self) -> impl Iterator<Item = Resolution> {
        (FINEST..self.top).rev().flat_map(|exponent| [5, 2, 1].map(|factor| self.rung(factor, exponent)))
    }
}
