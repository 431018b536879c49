//! Picks a tolerance at which the search ends.

use std::time::Instant;

use super::extent::{idle_variables, root};
use super::ladder::Ladder;
use super::resolution::Resolution;
use super::run::lock;
use super::{Search, Solver, Status};
use crate::domain::IntervalDomain;
use crate::prove::Verdict;
use crate::tape::System;

/// A curve or a region gets the finest tolerance that takes at most this many boxes.
const MAX_BOXES: usize = 20_000;
/// All trials together do at most this much work: about a second in `f64`.
const MAX_WORK: u64 = 100_000_000;
/// One that only looks for unknown boxes gets this part of that.
const SHORT_TRIAL: u64 = 8;

/// The user's tolerance, or the standard one for isolated solutions. For a curve or a region, trial searches
/// go down the ladder until one is over its budget.
pub(super) fn resolution<I: IntervalDomain>(
    solver: &Solver<'_, I>,
    system: &System<I>,
    start: Instant,
) -> Resolution {
    let standard = solver.preset_resolution(system);
    if standard.is_fixed || solver.seeks_patches(system) {
        return standard;
    }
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
    let mut ladder = Ladder::new(system);
    let with_given = |rung: Resolution| rung.with_given(&standard.given, system);
    let mut chosen = with_given(ladder.top());
    let mut has_proof = false;
    while let Some(finer) = ladder.next_rung().map(with_given) {
        let mut search = trial(&finer, budget);
        let status = search.run();
        let ledger = lock(&search.ledger);
        has_proof |= ledger.proven() > 0;
        match status {
            // A curve that is hard to find, rather than long, is searched for as isolated roots are.
            Status::NodeLimit if is_curve && !has_proof && ledger.verdicts().len() < MAX_BOXES / 2 => {
                return standard;
            }
            Status::Complete if !ledger.is_troubled() => return with_given(ladder.bottom()),
            Status::Complete => chosen = finer,
            _ => break,
        }
        ladder.measure(&ledger.verdicts().iter().map(Verdict::bounds).collect::<Vec<_>>());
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
