//! Exact algebra on the whole formula, with its quantifiers. The global methods see only the outer model.

use std::time::Instant;

use super::decision::Settled;
use crate::algebra::{Budget, Decider, Means, Verdict};
use crate::domain::IntervalDomain;
use crate::methods::Method;
use crate::model::Quantifier;
use crate::prove::{CompiledForAll, Witness};
use crate::search::Solver;
use crate::work::Meter;

/// The methods that read quantifiers: the first by instances of the universal variables, the second in full.
const METHODS: [(Method, Means); 2] = [(Method::Signs, Means::Signs), (Method::Covering, Means::Covering)];

pub(super) struct WholeFormula<'s, 'a, I: IntervalDomain> {
    solver: &'s Solver<'a, I>,
    /// Those that can use a further turn.
    deciders: Vec<Decider>,
    pub meter: Meter,
}

impl<'s, 'a, I: IntervalDomain> WholeFormula<'s, 'a, I> {
    /// `solver` is about the model with its universal variables.
    pub fn new(solver: &'s Solver<'a, I>, start: Instant) -> Self {
        let chosen = METHODS.into_iter().filter(|(method, _)| solver.settings.methods.contains(method));
        let mut meter = Meter::new().with_cancel(solver.settings.limits.cancel.clone());
        meter.deadline = solver.settings.limits.deadline(start);
        Self { solver, deciders: chosen.map(|(_, means)| Decider::new(means)).collect(), meter }
    }

    pub fn is_over(&self) -> bool {
        self.deciders.is_empty()
    }

    /// Gives each method a turn with this work. A solution is one of the model: the window is not looked at.
    pub fn decide(&mut self, work: u64, compiled: &CompiledForAll<I>) -> Option<Settled<I>> {
        let Self { solver, deciders, meter } = self;
        let bits = I::bits(solver.precision);
        let verdict = deciders.iter_mut().find_map(|decider| {
            let name = decider.means().name();
            meter.book(name, |meter| decider.run(&solver.model, bits, &mut Budget::new(work, meter))).ok()
        });
        deciders.retain(|decider| !decider.is_done() && !meter.is_stopped());
        match verdict? {
            Verdict::Refuted => Some(Settled::NoSolution),
            Verdict::Guess(_) => None,
            Verdict::Witness(ends) => {
                let mut witness = Witness::between(&ends, solver.precision);
                let quantifiers =
                    solver.model.variables.iter().map(|variable| variable.quantifier).enumerate();
                let inner = quantifiers.skip_while(|&(_, quantifier)| quantifier != Some(Quantifier::ForAll));
                for (variable, _) in inner.filter(|(_, quantifier)| quantifier.is_some()) {
                    witness.leave_open(variable, compiled.domain(variable));
                }
                Some(Settled::Solution(witness))
            }
        }
    }
}
