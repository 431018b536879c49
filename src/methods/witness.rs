//! The search for one solution as a global method: where it starts from, and the work that it gets.

use super::{Finding, GlobalMethod, SearchView, extent};
use crate::contract::Context;
use crate::domain::{Choice, IntervalDomain, Random, outward};
use crate::local::{scatter, simplest};
use crate::prove::{Guess, WitnessFinder};

/// The least work of a turn: a third of a millisecond.
const LEAST_WORK: u64 = 1 << 15;
/// The work that one attempt may always take, even past the end of the turn: a fiftieth of a second.
const FOR_AN_ATTEMPT: u64 = 1 << 21;
/// After the search has ended, it goes on up to this multiple of that search's work, within the next two limits.
const PERSISTENCE: u64 = 16;
const LEAST_IN_ALL: u64 = 1 << 21;
const MOST_IN_ALL: u64 = 1 << 28;
/// Of this many attempts, one begins with the interior-point method.
const INTERIOR_EVERY: u32 = 8;
/// The sizes that a variable near zero is taken to have, in turn.
const UNITS: [f64; 5] = [1.0, 1.0, 1e-2, 1.0, 1e-5];

/// Looks for a solution where [one is enough](SearchView::is_one_enough): by least squares and by the optimiser's local
/// search, from simple and from scattered points of the domain and of the open boxes. It proves a simple rational point
/// by exact evaluation, and any other by interval Newton.
pub struct WitnessSearch<I: IntervalDomain> {
    finder: Option<WitnessFinder<I>>,
    /// The initial box after HC4.
    domain: Vec<I>,
    attempts: u32,
    random: Random,
    spent: u64,
}

impl<I: IntervalDomain> Default for WitnessSearch<I> {
    fn default() -> Self {
        Self { finder: None, domain: vec![], attempts: 0, random: Random::default(), spent: 0 }
    }
}

impl<I: IntervalDomain> WitnessSearch<I> {
    /// The method before its first review.
    pub fn new() -> Self {
        Self::default()
    }

    /// All the work that it may have spent by the end of this turn.
    fn worth(search: &SearchView<'_, I>) -> u64 {
        match search.is_over() {
            true => (PERSISTENCE * search.work()).clamp(LEAST_IN_ALL, MOST_IN_ALL),
            false => search.work().max(LEAST_WORK),
        }
    }

    /// Every other attempt starts in one of the boxes, and keeps to its discrete values and its branches.
    fn guess<'s>(&mut self, boxes: &[(&'s [I], &'s [Choice])], search: &SearchView<'_, I>) -> Guess<'s> {
        let attempt = self.attempts;
        // The last boxes are the deepest, and the square favours them.
        let depth = (self.random.uniform().powi(2) * boxes.len() as f64) as usize;
        let chosen = boxes.iter().rev().nth(depth).filter(|_| attempt % 2 == 1);
        let (x, choices) = chosen.map_or((&self.domain[..], &[][..]), |&(x, choices)| (x, choices));
        let point = match attempt == 0 || attempt % 6 == 1 {
            true => x.iter().map(|x| simplest(outward(x)).to_f64()).collect(),
            false => scatter(x, attempt),
        };
        let is_discrete = |variable: usize| search.system.domains()[variable].is_discrete;
        let bounds: Vec<_> =
            (0..x.len()).map(|v| if is_discrete(v) { &x[v] } else { &self.domain[v] }).cloned().collect();
        Guess { choices, unit: UNITS[attempt as usize % UNITS.len()], ..Guess::within(&bounds, point) }
    }
}

impl<I: IntervalDomain> GlobalMethod<I> for WitnessSearch<I> {
    fn run(&mut self, search: &SearchView<'_, I>, cx: &mut Context<I>) -> Finding<I> {
        let worth = Self::worth(search);
        if !search.is_one_enough() || search.has_solution() || self.spent >= worth {
            return Finding::Nothing;
        }
        let (start, end) = (cx.work(), cx.work() + worth - self.spent);
        if self.domain.is_empty() {
            self.domain = extent::hull_consistent(search.system);
        }
        let mut finder = self.finder.take().unwrap_or_else(|| WitnessFinder::new(search.system, cx));
        let mut classifier = (search.classifier)();
        let undecided = search.store.results().iter().map(|result| (result.bounds(), &[][..]));
        let boxes: Vec<_> =
            undecided.chain(search.open().map(|open| (open.bounds(), open.cell.choices()))).collect();
        let mut witness = None;
        while witness.is_none() && !cx.is_stopped() && !self.domain.iter().any(I::is_empty) {
            let guess = self.guess(&boxes, search);
            self.attempts += 1;
            let allowance = cx.begin_allowance(worth.max(FOR_AN_ATTEMPT));
            witness = match self.attempts.is_multiple_of(INTERIOR_EVERY) {
                true => finder.find_inside(search.model, guess, &mut classifier, cx),
                false => finder.find(search.model, guess, &mut classifier, cx),
            };
            cx.end_allowance(allowance);
            cx.spend(100 * self.domain.len() as u64);
            if cx.work() >= end {
                break;
            }
        }
        self.finder = Some(finder);
        self.spent += cx.work() - start;
        witness.map_or(Finding::Nothing, Finding::Witness)
    }

    fn name(&self) -> &'static str {
        "witness search"
    }
}

impl<I: IntervalDomain> std::fmt::Debug for WitnessSearch<I> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("WitnessSearch").field("attempts", &self.attempts).finish_non_exhaustive()
    }
}
