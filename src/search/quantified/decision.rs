//! Decides a model with universal variables. Three methods take turns, each with twice the work of its last one: exact
//! algebra on the whole formula, the exchange method, and subdivision.

use std::time::Instant;

use super::exact::WholeFormula;
use super::exchange::{Examined, Exchange, NARROWER};
use crate::domain::IntervalDomain;
use crate::model::ModelError;
use crate::prove::{Witness, lies_in};
use crate::search::decision::Decider;
use crate::search::{Answer, Decision, Solver};

/// The work of each method in the first turn: about a hundredth of a second.
const FIRST_TURN: u64 = 1 << 20;
/// Once subdivision has ended, the other methods go on until their turns have this much work.
const LAST_TURN: u64 = 1 << 28;
/// The exchange method gives up at margins of this share of the deepest violation.
const LEAST_MARGIN: f64 = 1e-20;

/// What a method has proven.
pub(super) enum Settled<I> {
    NoSolution,
    Solution(Witness<I>),
}

impl<I: IntervalDomain> Solver<'_, I> {
    /// As [`decide_within`](Self::decide_within), for a solver that has no goal.
    pub(in crate::search) fn decide_quantified(
        &self,
        work: u64,
        start: Instant,
    ) -> Result<Decision<I>, ModelError> {
        let solver = self.about_outer_model(start)?;
        let mut decider = Decider::new(&solver, &solver.compile()?, start);
        let mut exchange = Exchange::new(&solver, start);
        let mut is_exchanging = true;
        let mut algebra = WholeFormula::new(self, start);
        let is_in_window = |x: &[I]| solver.window.as_ref().is_none_or(|window| lies_in(x, window));
        let mut turn = FIRST_TURN;
        let settled = loop {
            match algebra.decide(turn, &exchange.quantified.compiled) {
                Some(Settled::Solution(x))
                    if !is_in_window(x.bounds()) || !exchange.meets_required(x.bounds()) => {}
                None => {}
                settled => break settled,
            }
            let limit = exchange.statistics.work.saturating_add(turn);
            if is_exchanging {
                match exchange.decide(limit) {
                    Some(settled) => break Some(settled),
                    None => is_exchanging = exchange.statistics.work >= limit && !exchange.is_stopped(),
                }
            }
            decider.run(decider.work().saturating_add(turn));
            let is_spent = decider.work() + exchange.statistics.work + algebra.meter.work() >= work;
            let is_hopeless =
                decider.is_over() && ((!is_exchanging && algebra.is_over()) || turn >= LAST_TURN);
            if decider.answer() != Answer::Open || is_spent || is_hopeless {
                break None;
            }
            turn = turn.saturating_mul(2);
        };
        decider.absorb(&exchange.statistics);
        decider.absorb(algebra.meter.statistics());
        let mut decision = match settled {
            Some(Settled::NoSolution) => decider.finish_with(None),
            Some(Settled::Solution(witness)) => decider.finish_with(Some(witness)),
            None => decider.finish(),
        };
        if let Some((witness, quantified)) = decision.witness.as_mut().zip(solver.choices.quantified.as_ref())
        {
            quantified.model.inner.iter().for_each(|&v| witness.leave_open(v, quantified.compiled.domain(v)));
        }
        Ok(decision)
    }
}

impl<I: IntervalDomain> Exchange<'_, I> {
    /// Goes on until its work in all is `work`. If it returns before that with no answer, it has given up.
    fn decide(&mut self, work: u64) -> Option<Settled<I>> {
        let mut has_margins = true;
        while self.statistics.work < work && self.margin > LEAST_MARGIN && !self.is_stopped() {
            let (master, left) = (self.master(has_margins), work - self.statistics.work);
            let decision = self.master_solver(&master, left).decide_within(left, Instant::now()).ok()?;
            self.statistics.absorb(decision.outcome().statistics());
            let witness = decision.witness().map(|witness| witness.first(self.dimension()));
            let ends =
                witness.as_ref().and_then(|witness| witness.ends().into_iter().collect::<Option<Vec<_>>>());
            match witness.zip(ends).map(|(witness, ends)| (self.examine(witness.bounds(), &ends), witness)) {
                Some((Examined::Holds, witness)) => {
                    return self.meets_required(witness.bounds()).then_some(Settled::Solution(witness));
                }
                Some((Examined::Cut, _)) => has_margins = true,
                None if !has_margins && decision.answer() == Answer::Unsatisfiable => {
                    return Some(Settled::NoSolution);
                }
                _ if has_margins => {
                    self.margin *= NARROWER;
                    has_margins = false;
                }
                _ => has_margins = true,
            }
        }
        None
    }
}
