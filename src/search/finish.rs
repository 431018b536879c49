//! From the state of a search to its answer.

use std::panic::AssertUnwindSafe;
use std::sync::Arc;
use std::time::Instant;

use super::run::Question;
use super::{Found, Kind, Outcome, Search, Solver, Status, sets};
use crate::domain::{Cell, FloatMode, IntervalDomain, SharedSort};
use crate::engine::OpenBox;
use crate::model::{Model, ModelError};
use crate::prove::{LabelledBox, Proofs};
use crate::tasks::roots::{self, leave_out_existential};
use crate::work::Statistics;

impl<I: IntervalDomain> Search<'_, I> {
    /// Runs it to its end or to a limit, and gives the answer. For an optimisation, see [`optimum`](Self::optimum).
    pub fn finish(mut self) -> Outcome<I> {
        if let Question::Optimum(optimization) = &self.question {
            return (optimization.finish)(self);
        }
        let status = self.run();
        self.answer(status)
    }

    fn answer(mut self, status: Status) -> Outcome<I> {
        let _mode = FloatMode::standard();
        let _stop = self.engine.limits.stop_scope(self.engine.start);
        let boxes = self.take_boxes();
        self.outcome(status, boxes, self.engine.statistics(), I::bits(self.engine.system.precision()))
    }

    /// Every box of a search for solutions that has ended.
    pub(super) fn take_boxes(&mut self) -> Vec<LabelledBox<I>> {
        let boxes = roots::take_boxes(&mut self.engine);
        let boxes = self.solver.gather_patches(boxes, &self.engine.system, self.engine.start);
        if let Some(announcer) = &self.announcer {
            let shown = leave_out_existential(boxes.clone(), self.engine.system.domains());
            shown.iter().for_each(|result| announcer.catch_up(result));
        }
        boxes
    }

    pub(super) fn outcome<J: IntervalDomain>(
        &self,
        status: Status,
        results: Vec<LabelledBox<J>>,
        statistics: Statistics,
        precision: u32,
    ) -> Outcome<J> {
        let system = &self.engine.system;
        let names = self.solver.names();
        let may_be_paving = system.freedom() > 0 || results.iter().any(|result| result.kind() == Kind::Inner);
        let mut results = leave_out_existential(results, system.domains());
        if matches!(status, Status::TimeLimit | Status::Interrupted) {
            super::long_ends::ration(&mut results);
        }
        if may_be_paving && status == Status::Complete {
            results = sets::merge(results);
        }
        let is_paving = may_be_paving && !results.iter().all(LabelledBox::is_isolated);
        let mut boxes: Vec<_> = results.into_iter().map(|result| Found::new(result, &names)).collect();
        boxes.order_by(Found::order);
        let is_whole = self.solver.window.is_none() && self.solver.choices.required.is_empty();
        Outcome {
            status,
            boxes,
            statistics,
            elapsed: self.engine.start.elapsed(),
            precision,
            tolerance: self.engine.resolution.stated(system, names.len()),
            has_interval_constants: system.has_interval_constants(),
            is_paving,
            is_refined: self.refinement.is_some(),
            model: (is_paving && is_whole)
                .then(|| Arc::new(AssertUnwindSafe(Model::clone(&self.solver.model)))),
            guarantee: None,
            digits: None,
            consistency: None,
        }
    }
}

impl<I: IntervalDomain> Solver<'_, I> {
    /// The answer of a search loop of your own: what its [`Prover`](crate::prove::Prover) has kept, the boxes that it
    /// left `pending`, and its counts. Each root is given once, and the unknown boxes are merged and explained.
    ///
    /// That the boxes cover every solution rests on your loop. Of this solver, only the model and the tolerance count.
    ///
    /// # Errors
    /// If the model has a mistake, or a box is of another model.
    pub fn outcome(
        &self,
        proofs: Proofs<I>,
        pending: &[Cell<I>],
        statistics: &Statistics,
    ) -> Result<Outcome<I>, ModelError> {
        let solver = self.without_parts();
        let system = solver.compile()?;
        let mut boxes = proofs.0.iter().map(LabelledBox::bounds).chain(pending.iter().map(Cell::variables));
        if boxes.any(|x| x.len() != system.dimension()) {
            return Err(ModelError::ForeignBox);
        }
        let open = pending.iter().map(|cell| OpenBox::new(cell.variables().to_vec(), 0.0)).collect();
        let mut search =
            Search::new(&solver, &system, solver.preset_resolution(&system), Instant::now(), open);
        search.engine.other_work = statistics.clone();
        proofs.0.into_iter().for_each(|result| search.engine.admit(result));
        Ok(search.answer(if pending.is_empty() { Status::Complete } else { Status::Interrupted }))
    }
}
