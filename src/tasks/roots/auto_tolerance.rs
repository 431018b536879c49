//! Picks a tolerance at which the search ends.

use std::sync::Arc;
use std::time::Instant;

use super::Solutions;
use super::ladder::Ladder;
use crate::domain::IntervalDomain;
use crate::engine::{Engine, Limits, Resolution, Status};
use crate::methods::extent::{idle_variables, root};
use crate::prove::LabelledBox;
use crate::tape::System;
use crate::tasks::Parts;
use crate::work::slowness;

/// A curve or a region gets the finest tolerance that takes at most this many boxes.
const MAX_BOXES: usize = 20_000;
/// All trials together do at most this much work: about a second in `f64`.
const MAX_WORK: u64 = 100_000_000;
/// They also end at the time limit divided by this, so that the search itself has time.
const TIME_SHARE: u32 = 3;
/// A trial that only looks for unknown boxes gets that work divided by this.
const SHORT_TRIAL: u64 = 8;

/// The `standard` tolerance for isolated solutions. For a curve or a region, trial searches
/// go down the ladder until one is over its budget.
pub(crate) fn resolution<I: IntervalDomain>(
    standard: Resolution,
    parts: Parts<'_, I>,
    limits: &Limits,
    system: &System<I>,
    start: Instant,
) -> Resolution {
    let Some(root) = (system.freedom() > 0).then(|| root(system)).flatten() else { return standard };
    let idle = idle_variables(system, parts.required.is_some());
    let task = Solutions::task(parts, system);
    let trial = |resolution: &Resolution, max_work| {
        let timeout = limits.timeout.map(|timeout| timeout / TIME_SHARE);
        let limits = Limits { max_work, max_boxes: Some(MAX_BOXES), timeout, ..limits.for_side_search() };
        Engine::new(Arc::clone(&task), system, resolution.clone(), limits, start, vec![root.clone()])
    };
    let mut budget = MAX_WORK / slowness(I::bits(system.precision()));
    if idle.len() == system.freedom() && !system.is_projection() {
        // The other variables should have isolated values.
        let mut search = trial(&standard, budget / SHORT_TRIAL);
        if search.run() == Status::Complete || !search.store().has_unproven() {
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
        let store = search.store();
        has_proof |= store.proven() > 0;
        match status {
            // A curve that is hard to find, rather than long, is searched for as isolated roots are.
            Status::NodeLimit if is_curve && !has_proof && store.results().len() < MAX_BOXES / 2 => {
                return standard;
            }
            Status::Complete if !store.has_unproven() => return with_given(ladder.bottom()),
            Status::Complete => chosen = finer,
            _ => break,
        }
        ladder.measure(&store.results().iter().map(LabelledBox::bounds).collect::<Vec<_>>());
        budget = budget.saturating_sub(search.statistics().work);
    }
    chosen
}
