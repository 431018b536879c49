//! From the state of a search to its answer.

use std::time::{Duration, Instant};

use super::ledger::Ledger;
use super::leftovers::Leftovers;
use super::open::Open;
use super::run::lock;
use super::shown::leave_out_existential;
use super::{Found, Kind, Outcome, Search, Status};
use crate::contract::{Cancel, Statistics};
use crate::domain::{FloatMode, IntervalDomain};
use crate::prove::{Examiner, Verdict};

/// What a search that was stopped may take to explain its unknown boxes.
const OVERTIME: Duration = Duration::from_millis(50);

impl<'a, I: IntervalDomain> Search<'a, I> {
    /// Runs it to its end or to a limit, and gives the answer. For an optimisation, see [`optimum`](Self::optimum).
    pub fn finish(mut self) -> Outcome<I> {
        if self.solver.settings.goal.is_some() {
            return self.optimum().expect("it has a goal and an objective").into_outcome();
        }
        let _mode = FloatMode::standard();
        let _stop = self.solver.stop_scope(self.start);
        let status = self.run();
        let verdicts = self.take_verdicts();
        self.outcome(status, verdicts, self.statistics(), I::bits(self.system.precision()))
    }

    pub(super) fn outcome<J: IntervalDomain>(
        &self,
        status: Status,
        verdicts: Vec<Verdict<J>>,
        statistics: Statistics,
        precision: u32,
    ) -> Outcome<J> {
        let names = self.solver.names();
        let is_paving =
            self.system.freedom() > 0 || verdicts.iter().any(|verdict| verdict.kind() == Kind::Inner);
        let mut verdicts = leave_out_existential(verdicts, self.system.domains());
        if matches!(status, Status::TimeLimit | Status::Interrupted) {
            super::long_ends::ration(&mut verdicts);
        }
        let is_paving = is_paving
            && verdicts.iter().any(|verdict| !matches!(verdict, Verdict::Root(..) | Verdict::Exact { .. }));
        let mut boxes: Vec<_> = verdicts.into_iter().map(|verdict| Found::new(verdict, &names)).collect();
        boxes.sort_by(Found::order);
        Outcome {
            status,
            boxes,
            statistics,
            elapsed: self.start.elapsed(),
            precision,
            tolerance: self.resolution.stated(&self.system, names.len()),
            has_interval_constants: self.system.has_interval_constants(),
            is_paving,
            guarantee: None,
            digits: None,
            consistency: None,
        }
    }

    pub(super) fn run(&mut self) -> Status {
        loop {
            if let Some(status) = self.advance(Duration::MAX) {
                return status;
            }
        }
    }

    /// Every box, open ones too, with the unknown ones merged and explained.
    pub(super) fn take_verdicts(&mut self) -> Vec<Verdict<I>> {
        let mut verdicts = vec![];
        let mut unknown = vec![];
        for verdict in std::mem::replace(&mut *lock(&self.ledger), Ledger::new()).into_verdicts() {
            match verdict {
                Verdict::Unknown(open) if !open.holds_solution => unknown.push(open),
                settled => verdicts.push(settled),
            }
        }
        if !unknown.is_empty() || verdicts.iter().any(|verdict| verdict.kind() == Kind::Inner) {
            verdicts = self.leftovers().sum_up(unknown, verdicts);
            verdicts = self.solver.gather_patches(verdicts, &self.system, self.start);
        }
        let pending = |open: Open<I>| Verdict::plain(Kind::Pending, open.cell.variables().to_vec());
        verdicts.extend(lock(&self.open).drain(..).map(pending));
        verdicts
    }

    fn leftovers(&self) -> Leftovers<'_, 'a, I> {
        let mut cx = self.solver.context(&self.system, self.start);
        cx.tolerance = self.resolution.tolerance(&self.system);
        if self.solver.why_stopped(self.start).is_some() {
            cx.cancel = Cancel::new();
            cx.deadline = Some(Instant::now() + OVERTIME);
        }
        Leftovers {
            system: &self.system,
            examiner: Examiner::new(self.solver.build_judge(&self.system)),
            cx,
            is_coarse: self.resolution.is_coarse::<I>(),
        }
    }
}
