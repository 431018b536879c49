//! A search for truth values that satisfy clauses, which learns a clause from each conflict.
//!
//! It has the parts of Eén and Sörensson, *An extensible SAT-solver* (2003): two watched literals, learning at the
//! first unique implication point, and decisions by activity.

use std::ops::Not;

use crate::algebra::{Budget, GaveUp};

/// The activities fade by this factor with each conflict.
const DECAY: f64 = 0.95;

/// A proposition, or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Literal(usize);

impl Literal {
    /// It holds from the start.
    pub const TRUE: Self = Self(0);

    pub fn proposition(self) -> usize {
        self.0 / 2
    }

    pub fn is_negated(self) -> bool {
        self.0 % 2 == 1
    }
}

impl Not for Literal {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

#[derive(Clone, Default)]
struct Proposition {
    truth: Option<bool>,
    /// The truth that it had last.
    phase: bool,
    level: usize,
    /// The clause that implied it.
    reason: Option<usize>,
    activity: f64,
}

pub(super) struct Clauses {
    /// The first two literals of each are watched.
    clauses: Vec<Vec<Literal>>,
    /// For each literal, the clauses that watch it.
    watches: Vec<Vec<usize>>,
    propositions: Vec<Proposition>,
    /// The literals that hold, in the order in which they came to.
    trail: Vec<Literal>,
    /// The position of each decision on the trail.
    decisions: Vec<usize>,
    /// The part of the trail whose consequences are drawn.
    propagated: usize,
    bump: f64,
    /// The empty clause follows.
    pub is_refuted: bool,
}

impl Clauses {
    pub fn new() -> Self {
        let mut clauses = Self {
            clauses: vec![],
            watches: vec![],
            propositions: vec![],
            trail: vec![],
            decisions: vec![],
            propagated: 0,
            bump: 1.0,
            is_refuted: false,
        };
        let truth = clauses.fresh();
        clauses.assign(truth, None);
        clauses
    }

    pub fn fresh(&mut self) -> Literal {
        self.propositions.push(Proposition::default());
        self.watches.extend([vec![], vec![]]);
        Literal(self.watches.len() - 2)
    }

    pub fn truth(&self, literal: Literal) -> Option<bool> {
        self.propositions[literal.proposition()].truth.map(|truth| truth != literal.is_negated())
    }

    pub fn trail(&self) -> &[Literal] {
        &self.trail
    }

    /// Takes back all decisions.
    pub fn restart(&mut self) {
        self.backjump(0);
    }

    /// Adds a clause, while there is no decision.
    pub fn add(&mut self, mut clause: Vec<Literal>) {
        debug_assert!(self.decisions.is_empty());
        clause.sort_unstable();
        clause.dedup();
        clause.retain(|&literal| self.truth(literal) != Some(false));
        let always_holds = clause.windows(2).any(|pair| pair[0] == !pair[1]);
        match clause[..] {
            _ if always_holds || clause.iter().any(|&literal| self.truth(literal).is_some()) => {}
            [] => self.is_refuted = true,
            [unit] => self.assign(unit, None),
            _ => _ = self.watch(clause),
        }
    }

    fn watch(&mut self, clause: Vec<Literal>) -> usize {
        clause[..2].iter().for_each(|literal| self.watches[literal.0].push(self.clauses.len()));
        self.clauses.push(clause);
        self.clauses.len() - 1
    }

    fn assign(&mut self, literal: Literal, reason: Option<usize>) {
        let proposition = &mut self.propositions[literal.proposition()];
        proposition.phase = !literal.is_negated();
        proposition.truth = Some(proposition.phase);
        (proposition.level, proposition.reason) = (self.decisions.len(), reason);
        self.trail.push(literal);
    }

    /// The most active proposition that is open, with the truth that it had last.
    pub fn open_literal(&self, budget: &mut Budget<'_>) -> Result<Option<Literal>, GaveUp> {
        budget.spend(1 + self.propositions.len() / 6)?;
        let mut best: Option<(usize, &Proposition)> = None;
        for (index, own) in self.propositions.iter().enumerate() {
            if own.truth.is_none() && best.is_none_or(|(_, best)| own.activity > best.activity) {
                best = Some((index, own));
            }
        }
        Ok(best.map(|(index, own)| Literal(2 * index + usize::from(!own.phase))))
    }

    pub fn decide(&mut self, literal: Literal) {
        self.decisions.push(self.trail.len());
        self.assign(literal, None);
    }

    /// Assigns what the clauses imply. Returns a clause that fails, if there is one.
    pub fn propagate(&mut self, budget: &mut Budget<'_>) -> Result<Option<Vec<Literal>>, GaveUp> {
        while let Some(&literal) = self.trail.get(self.propagated) {
            self.propagated += 1;
            let watching = std::mem::take(&mut self.watches[(!literal).0]);
            budget.spend(2 + 3 * watching.len())?;
            let mut conflict = None;
            for index in watching {
                if conflict.is_none() && !self.visit(index, !literal) {
                    conflict = Some(self.clauses[index].clone());
                }
                if self.clauses[index][..2].contains(&!literal) {
                    self.watches[(!literal).0].push(index);
                }
            }
            if conflict.is_some() {
                return Ok(conflict);
            }
        }
        Ok(None)
    }

    /// Finds another literal to watch in place of one that `failed`, or else implies the last. False on a conflict.
    fn visit(&mut self, index: usize, failed: Literal) -> bool {
        if self.clauses[index][0] == failed {
            self.clauses[index].swap(0, 1);
        }
        let clause = &self.clauses[index];
        let first = clause[0];
        if self.truth(first) == Some(true) {
            return true;
        }
        match (2..clause.len()).find(|&other| self.truth(clause[other]) != Some(false)) {
            Some(other) => {
                self.watches[clause[other].0].push(index);
                self.clauses[index].swap(1, other);
            }
            None if self.truth(first).is_none() => self.assign(first, Some(index)),
            None => return false,
        }
        true
    }

    /// Learns from a valid clause whose literals all fail, and jumps back to where the lesson implies something.
    pub fn resolve(&mut self, conflict: Vec<Literal>, budget: &mut Budget<'_>) -> Result<(), GaveUp> {
        budget.spend(self.trail.len() + conflict.len())?;
        let level = conflict.iter().map(|literal| self.level(*literal)).max().unwrap_or(0);
        if level == 0 {
            self.is_refuted = true;
            return Ok(());
        }
        let mut is_seen = vec![false; self.propositions.len()];
        let mut learnt = vec![];
        // The literals of the conflict's level that are still to be resolved away.
        let mut pending = 0;
        let mut position = self.trail.len();
        let mut clause = conflict;
        let asserted = loop {
            for literal in clause {
                if self.level(literal) > 0 && !std::mem::replace(&mut is_seen[literal.proposition()], true) {
                    self.propositions[literal.proposition()].activity += self.bump;
                    if self.level(literal) == level { pending += 1 } else { learnt.push(literal) }
                }
            }
            position = self.trail[..position].iter().rposition(|own| is_seen[own.proposition()]).unwrap_or(0);
            let last = self.trail[position];
            pending -= 1;
            match self.propositions[last.proposition()].reason {
                Some(reason) if pending > 0 => clause = self.clauses[reason].clone(),
                _ => break !last,
            }
        };
        learnt.sort_by_key(|&literal| std::cmp::Reverse(self.level(literal)));
        self.backjump(learnt.first().map_or(0, |&literal| self.level(literal)));
        learnt.insert(0, asserted);
        let reason = (learnt.len() > 1).then(|| self.watch(learnt));
        self.assign(asserted, reason);
        self.fade();
        Ok(())
    }

    fn level(&self, literal: Literal) -> usize {
        self.propositions[literal.proposition()].level
    }

    fn fade(&mut self) {
        /// Well below the largest float.
        const RESCALE_AT: f64 = 1e100;

        self.bump /= DECAY;
        if self.bump > RESCALE_AT {
            self.propositions.iter_mut().for_each(|proposition| proposition.activity /= RESCALE_AT);
            self.bump /= RESCALE_AT;
        }
    }

    fn backjump(&mut self, level: usize) {
        let Some(&length) = self.decisions.get(level) else { return };
        self.trail.drain(length..).for_each(|literal| self.propositions[literal.proposition()].truth = None);
        self.decisions.truncate(level);
        self.propagated = self.propagated.min(length);
    }

    /// The length of the trail whose consequences are drawn. After a jump back, no more than that is as it was.
    pub fn settled(&self) -> usize {
        self.propagated
    }
}
