//! One way to an answer: a list of cases, of which one is satisfiable if the formula is.

use std::time::{Duration, Instant};

use super::Result;
use super::cases::{self, Case};
use super::goal::Goal;
use super::lower::{Lowered, Reading, lower};
use super::reply::Reason;
use super::simplify::prepare;
use super::valuation::{Valuation, Value};
use crate::Model;
use crate::domain::{F64, Rational};
use crate::parse::smt::terms::{Feature, Sort, Term, Terms};

/// The work of the first search of a case: about a hundredth of a second.
const FIRST_WORK: u64 = 1 << 20;

/// The factor by which that grows, once every case has had it.
const GROWTH: u64 = 4;

/// The work of the solver that takes as long as one step on terms.
const STEP_WORK: u64 = 8;

/// The work of setting up a search, for each node of its model's graph.
const SETUP_WORK: u64 = 2_000;

/// Decides a model, within so much work and so much time.
pub(super) type Decider<'a> = &'a dyn Fn(&Model, u64, Option<Duration>) -> Decided;

pub(super) struct Decided {
    pub finding: Finding<Vec<(Option<Rational>, F64)>>,
    pub work: u64,
}

pub(super) enum Finding<S> {
    Solution(S),
    NoSolution,
    /// More work may decide it.
    Unfinished,
    Open(Reason),
}

pub(super) enum Progress {
    Going,
    Sat(Valuation),
    Unsat,
    Ended(Reason),
}

pub(super) struct Route {
    /// Its formula is weaker than the script's, so a solution tells nothing.
    refutes_only: bool,
    /// The last is next.
    pending: Vec<Case>,
    /// The cases that need more work.
    postponed: Vec<Case>,
    /// Why some case was given up.
    doubt: Option<Reason>,
    /// The work that a case gets now.
    limit: u64,
    work: u64,
}

impl Route {
    pub fn new(goal: Goal) -> Self {
        let pending = vec![Case::from(goal)];
        Self { refutes_only: false, pending, postponed: vec![], doubt: None, limit: FIRST_WORK, work: 0 }
    }

    pub fn refuting_only(self) -> Self {
        Self { refutes_only: true, ..self }
    }

    pub fn work(&self) -> u64 {
        self.work
    }

    /// The number of terms that its cases need.
    pub fn terms_in_use(&self) -> usize {
        self.pending.iter().chain(&self.postponed).map(Case::terms_in_use).max().unwrap_or(0)
    }

    /// Looks at one case. The last case of the last route is searched without a limit.
    pub fn step(&mut self, terms: &mut Terms, decider: Decider<'_>, is_alone: bool) -> Result<Progress> {
        if self.pending.is_empty() {
            self.pending.extend(self.postponed.drain(..).rev());
            self.limit = self.limit.saturating_mul(GROWTH);
        }
        let Some(case) = self.pending.pop() else {
            return Ok(self.doubt.map_or(Progress::Unsat, Progress::Ended));
        };
        let is_last = is_alone && self.pending.is_empty() && self.postponed.is_empty();
        let start = terms.meter().work();
        let mut search = Search { decider, limit: if is_last { u64::MAX } else { self.limit }, work: 0 };
        let solution = self.examine(terms, &mut search, case)?;
        self.work += search.work + STEP_WORK * (terms.meter().work() - start);
        Ok(match solution {
            Some(_) if self.refutes_only => Progress::Ended(Reason::Incomplete),
            Some(valuation) => Progress::Sat(valuation),
            None if self.pending.is_empty() && self.postponed.is_empty() => {
                self.doubt.map_or(Progress::Unsat, Progress::Ended)
            }
            None if self.refutes_only && self.doubt.is_some() => Progress::Ended(Reason::Incomplete),
            None => Progress::Going,
        })
    }

    /// Solves the case, refutes it, gives it up, or puts others in its place.
    fn examine(
        &mut self,
        terms: &mut Terms,
        search: &mut Search<'_>,
        mut case: Case,
    ) -> Result<Option<Valuation>> {
        if let Some(screen) = case.screen {
            match search.solve(terms, &Goal::new(screen), Reading::Strict)? {
                Finding::NoSolution => return Ok(None),
                Finding::Unfinished => {
                    self.postponed.push(case);
                    return Ok(None);
                }
                Finding::Solution(_) | Finding::Open(_) => case.screen = None,
            }
        }
        prepare(terms, &mut case.goal)?;
        let goal = &case.goal;
        match search.solve(terms, goal, case.reading)? {
            Finding::Solution(valuation) if case.reading == Reading::Strict => return Ok(Some(valuation)),
            Finding::Solution(_) => self.doubt = Some(Reason::OutsideDomain),
            Finding::Unfinished => self.postponed.push(case),
            Finding::NoSolution if case.reading == Reading::Lenient => {}
            Finding::NoSolution => {
                self.pending.extend(cases::outside_domains(terms, goal)?.into_iter().rev())
            }
            Finding::Open(reason) => {
                self.doubt = Some(reason);
                // A division by zero may still give a solution.
                if !terms.has(goal.formula, Feature::PartialElementary)
                    && !terms.has(goal.formula, Feature::Quantifier)
                {
                    self.pending.extend(cases::outside_domains(terms, goal)?.into_iter().rev());
                }
            }
        }
        Ok(None)
    }
}

/// The calls of the solver in one step.
struct Search<'a> {
    decider: Decider<'a>,
    limit: u64,
    work: u64,
}

impl Search<'_> {
    fn solve(&mut self, terms: &mut Terms, goal: &Goal, reading: Reading) -> Result<Finding<Valuation>> {
        let mut solution = vec![];
        if goal.formula == Term::FALSE {
            return Ok(Finding::NoSolution);
        } else if goal.formula != Term::TRUE {
            let Lowered { model, variables } = lower(terms, goal.formula, reading)?;
            let time =
                terms.meter().deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()));
            let Decided { finding, work } = (self.decider)(&model, self.limit, time);
            self.work += work + SETUP_WORK * model.graph.len() as u64;
            let witness = match finding {
                Finding::Solution(witness) => witness,
                Finding::NoSolution => return Ok(Finding::NoSolution),
                Finding::Unfinished => return Ok(Finding::Unfinished),
                Finding::Open(reason) => return Ok(Finding::Open(reason)),
            };
            for (variable, declared) in variables {
                let sort = terms.variable_sort(variable).expect("a model's variables are the formula's");
                let value = match witness[declared.index()].clone() {
                    (Some(exact), _) if sort == Sort::Bool => Some(Value::Truth(!exact.is_zero())),
                    (Some(exact), _) => Some(Value::Exact(exact)),
                    (None, enclosure) => Value::of(enclosure, sort),
                };
                let Some(value) = value else { return Ok(Finding::Open(Reason::Incomplete)) };
                solution.push((variable, value));
            }
        }
        Ok(Valuation::new(terms, goal, solution)?
            .map_or(Finding::Open(Reason::OutsideDomain), Finding::Solution))
    }
}
