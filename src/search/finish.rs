//! From the state of a search to its answer.

use std::time::Duration;

use super::ledger::{Entry, Ledger};
use super::pilot::Resolution;
use super::run::lock;
use super::{Found, Kind, Outcome, Search, Status, cluster};
use crate::contract::Statistics;
use crate::domain::IntervalDomain;

impl<I: IntervalDomain> Search<'_, I> {
    /// Runs it to its end or to a limit, and gives the answer.
    pub fn finish(mut self) -> Outcome<I> {
        let status = self.run();
        let (entries, resolution) = self.take_entries();
        self.outcome(status, entries, self.statistics(), I::bits(self.system.precision()), resolution)
    }

    pub(super) fn outcome<J: IntervalDomain>(
        &self,
        status: Status,
        entries: Vec<Entry<J>>,
        statistics: Statistics,
        precision: u32,
        resolution: Resolution,
    ) -> Outcome<J> {
        let names = self.solver.names();
        let found = |entry| match entry {
            Entry::Root(kind, root) => {
                Found { kind, bounds: root.enclosure, parameters: vec![], names: names.clone() }
            }
            Entry::Other { kind, bounds, parameters } => {
                Found { kind, bounds, parameters, names: names.clone() }
            }
        };
        let mut boxes: Vec<_> = entries.into_iter().map(found).collect();
        boxes.sort_by(Found::order);
        Outcome {
            status,
            boxes,
            statistics,
            elapsed: self.start.elapsed(),
            precision,
            tolerance: resolution.absolute,
            has_interval_constants: self.system.has_interval_constants(),
            guarantee: None,
        }
    }

    pub(super) fn run(&mut self) -> Status {
        loop {
            if let Some(status) = self.advance(Duration::MAX) {
                return status;
            }
        }
    }

    /// Every box, open ones too, with the unknown ones merged where the solutions should be isolated.
    pub(super) fn take_entries(&mut self) -> (Vec<Entry<I>>, Resolution) {
        let mut results = lock(&self.results);
        let mut entries = std::mem::replace(&mut results.ledger, Ledger::new()).into_entries();
        if self.system.freedom() == 0 {
            let tolerance = results.resolution.tolerance(&self.system);
            let unknown = entries
                .extract_if(.., |entry| entry.kind() == Kind::Unknown)
                .map(Entry::into_bounds)
                .collect();
            entries.extend(
                cluster::merge(unknown, |v, x| tolerance.with_margin(v, x))
                    .into_iter()
                    .map(|x| Entry::plain(Kind::Unknown, x)),
            );
        }
        entries.extend(
            lock(&self.open)
                .drain(..)
                .map(|open| Entry::plain(Kind::Pending, open.cell.variables().to_vec())),
        );
        (entries, results.resolution.clone())
    }
}
