//! One `check-sat`. No one way to an answer suits every formula, so those that apply share the work.

use super::Result;
use super::goal::Goal;
use super::quantifiers::{self, Elimination};
use super::reply::Reason;
use super::route::{Decider, Progress, Route};
use super::simplify::prepare;
use super::valuation::Valuation;
use crate::parse::smt::terms::{Feature, Term, Terms};

/// The work after which an attempt to do without the quantifiers is given up, in steps.
const ELIMINATION_STEPS: u64 = 3_000_000;

#[derive(Debug)]
pub(super) enum Verdict {
    Sat(Valuation),
    Unsat,
    Unknown(Reason),
}

pub(super) fn check(terms: &mut Terms, formula: Term, decider: Decider<'_>) -> Verdict {
    let verdict = routes(terms, formula).and_then(|routes| race(terms, routes, decider));
    match verdict.unwrap_or(Verdict::Unknown(Reason::TooLarge)) {
        Verdict::Unknown(_) if terms.meter().cancel.is_cancelled() => Verdict::Unknown(Reason::Interrupted),
        Verdict::Unknown(_) if terms.meter().is_stopped() => Verdict::Unknown(Reason::Timeout),
        verdict => verdict,
    }
}

fn routes(terms: &mut Terms, formula: Term) -> Result<Vec<Route>> {
    let mut goal = Goal::new(formula);
    prepare(terms, &mut goal)?;
    if let Some(fewer) = eliminated(terms, &goal, Elimination::Cheap)? {
        goal = fewer;
    }
    let mut routes = vec![];
    if terms.has(goal.formula, Feature::Quantifier) {
        if let Some(instances) =
            terms.within(ELIMINATION_STEPS, |terms| quantifiers::instances(terms, goal.formula))?
        {
            let mut weaker = goal.with(instances);
            prepare(terms, &mut weaker)?;
            routes.push(Route::new(weaker).refuting_only());
        }
        if let Some(free) = eliminated(terms, &goal, Elimination::Full)?
            && !terms.has(free.formula, Feature::Quantifier)
        {
            routes.push(Route::new(free));
        }
    }
    routes.push(Route::new(goal));
    Ok(routes)
}

fn eliminated(terms: &mut Terms, goal: &Goal, how: Elimination) -> Result<Option<Goal>> {
    if !terms.has(goal.formula, Feature::Quantifier) {
        return Ok(None);
    }
    terms.within(ELIMINATION_STEPS, |terms| {
        let mut goal = goal.with(quantifiers::eliminate(terms, goal.formula, how)?);
        prepare(terms, &mut goal).map(|()| goal)
    })
}

/// The route that has had the least work takes the next step. The terms of the cases that are done are forgotten.
fn race(terms: &mut Terms, mut routes: Vec<Route>, decider: Decider<'_>) -> Result<Verdict> {
    let mut reason = Reason::Incomplete;
    let shared = terms.len();
    while let Some(next) = (0..routes.len()).min_by_key(|&i| routes[i].work()) {
        let is_alone = routes.len() == 1;
        terms.truncate(routes.iter().map(Route::terms_in_use).fold(shared, usize::max));
        terms.spend(1)?;
        match routes[next].step(terms, decider, is_alone).unwrap_or(Progress::Ended(Reason::TooLarge)) {
            Progress::Going => {}
            Progress::Sat(valuation) => return Ok(Verdict::Sat(valuation)),
            Progress::Unsat => return Ok(Verdict::Unsat),
            Progress::Ended(why) => {
                routes.remove(next);
                reason = if why == Reason::Incomplete { reason } else { why };
            }
        }
    }
    Ok(Verdict::Unknown(reason))
}
