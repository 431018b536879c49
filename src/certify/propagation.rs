//! HC4 and shaving, as steps of the rule `by`.
//!
//! The checker has no reverse operators. It verifies a narrowing by evaluating the row on the slice that is cut off.
//! So HC4 only makes a *draft*. The steps that the result does not rest on are struck from it, and the others are
//! verified as the checker will.

use std::collections::VecDeque;

use super::conflict::ConflictAnalysis;
use super::short::{self, RESOLUTION};
use super::side::Side;
use super::state::{CheckerState, Closed, Row};
use super::term::{Id, Term};
use super::writer::{ProofWriter, Reason};
use crate::domain::{Binary, F64, Hull, IntervalDomain, Tools};
use crate::lp::End;

/// A step must move an end by this share of the width.
const LEAST_GAIN: f64 = 0.05;
/// A draft ends after this number of revisions for each row: a fixpoint may never come.
const REVISIONS: usize = 200;
/// The first slice that shaving tries, as a share of the width. Each success doubles it.
const FIRST_SLICE: f64 = 0.2;

#[derive(Clone, Copy, Debug)]
struct Step {
    kept: Side,
    row: usize,
    /// The term's bounds before it.
    before: F64,
}

#[derive(Debug)]
pub(super) struct Propagation {
    queue: VecDeque<usize>,
    is_queued: Vec<bool>,
    steps: Vec<Step>,
    /// For each term: the values that the row at hand leaves it.
    labels: Vec<F64>,
    conflict: ConflictAnalysis,
}

impl Propagation {
    pub fn new(state: &CheckerState<'_>) -> Self {
        Self {
            queue: (0..state.rows.all.len()).collect(),
            is_queued: vec![true; state.rows.all.len()],
            steps: vec![],
            labels: state.bounds.clone(),
            conflict: ConflictAnalysis::new(state.bounds.len()),
        }
    }

    /// Notes that a term's bounds have changed.
    pub fn wake(&mut self, state: &CheckerState<'_>, term: Id) {
        for &row in &state.rows.users[term] {
            if !std::mem::replace(&mut self.is_queued[row], true) {
                self.queue.push_back(row);
            }
        }
    }

    pub fn contract(
        &mut self,
        state: &mut CheckerState<'_>,
        writer: &mut ProofWriter<'_>,
    ) -> Result<(), Closed> {
        let refuter = self.draft(state);
        let refuter = self.settle(state, refuter);
        self.write(state, refuter, writer);
        refuter.map_or(Ok(()), |_| Err(Closed))
    }

    /// Cuts slices off both ends of a variable, for as long as HC4 refutes them (3B: Lhomme 1993).
    pub fn shave(
        &mut self,
        state: &mut CheckerState<'_>,
        variable: Id,
        writer: &mut ProofWriter<'_>,
    ) -> Result<(), Closed> {
        for end in End::BOTH {
            let mut share = FIRST_SLICE;
            while let Some(kept) = slice_off(state, variable, end, share) {
                if !self.refute_slice(state, kept, writer) {
                    break;
                }
                state.keep(kept);
                self.wake(state, variable);
                self.contract(state, writer)?;
                share = (2.0 * share).min(0.5);
            }
        }
        Ok(())
    }

    /// Writes the steps that leave only `kept`, if it finds them. The checker's state is left as it was.
    fn refute_slice(
        &mut self,
        state: &mut CheckerState<'_>,
        kept: Side,
        writer: &mut ProofWriter<'_>,
    ) -> bool {
        state.supposing(kept.opposite(), |state| {
            self.wake(state, kept.term);
            let refuter = self.draft(state).and_then(|row| self.settle(state, Some(row)));
            match refuter {
                Some(row) if self.steps.is_empty() => {
                    writer.narrow(kept, Reason::By(state.rows.all[row].term))
                }
                Some(_) => {
                    writer.split(kept.opposite());
                    self.write(state, refuter, writer);
                }
                None => {}
            }
            self.steps.iter().rev().for_each(|step| state.bounds[step.kept.term] = step.before);
            refuter.is_some()
        })
    }

    fn write(&self, state: &CheckerState<'_>, refuter: Option<usize>, writer: &mut ProofWriter<'_>) {
        let by = |row: usize| Reason::By(state.rows.all[row].term);
        self.steps.iter().for_each(|step| writer.narrow(step.kept, by(step.row)));
        refuter.into_iter().for_each(|row| writer.empty(by(row)));
    }

    /// Runs HC4 on the checker's state. Returns the row that refutes the box, if it comes to one.
    fn draft(&mut self, state: &mut CheckerState<'_>) -> Option<usize> {
        self.steps.clear();
        let mut refuter = None;
        let mut revisions = REVISIONS * state.rows.all.len();
        while let Some(row) = self.queue.pop_front() {
            self.is_queued[row] = false;
            if refuter.is_none() && revisions > 0 {
                revisions -= 1;
                if state.is_refuted_by(row) { refuter = Some(row) } else { self.project(state, row) }
            }
        }
        refuter
    }

    /// Takes the draft back, and makes again those of its steps that are needed and that the checker will accept.
    /// Returns the refuter if it still refutes.
    fn settle(&mut self, state: &mut CheckerState<'_>, refuter: Option<usize>) -> Option<usize> {
        self.conflict.clear();
        match refuter {
            Some(row) => self.conflict.explain(state, row),
            None => self.steps.iter().for_each(|step| self.conflict.add(step.kept.term, step.kept.end)),
        }
        self.steps.reverse();
        self.steps.retain(|&Step { kept, row, before }| {
            state.bounds[kept.term] = before;
            let is_needed = self.conflict.take(kept.term, kept.end);
            if is_needed {
                self.conflict.explain_step(state, kept, row);
            }
            is_needed
        });
        self.steps.reverse();
        self.steps.retain_mut(|step| {
            let follows = state.supposing(step.kept.opposite(), |state| state.is_refuted_by(step.row));
            if follows {
                step.before = state.keep(step.kept);
            }
            follows
        });
        refuter.filter(|&row| state.is_refuted_by(row))
    }

    /// The backward sweep of HC4Revise, on a row that has just been evaluated.
    fn project(&mut self, state: &mut CheckerState<'_>, row: usize) {
        let Row { term, program } = &state.rows.all[row];
        program.iter().for_each(|&id| self.labels[id] = state.values.range[id]);
        for &id in program.iter().rev() {
            let label = self.labels[id];
            let is_narrowed = !state.values.range[id].is_subset(&label);
            if is_narrowed && state.rows.is_tracked[id] {
                self.propose(state, id, row);
            }
            let is_bound = label.lo() == state.bounds[id].lo() || label.hi() == state.bounds[id].hi();
            if is_narrowed || is_bound || id == *term {
                self.pass_down(state, id, label);
            }
        }
    }

    fn pass_down(&mut self, state: &CheckerState<'_>, id: Id, z: F64) {
        let CheckerState { statement, values, .. } = state;
        let x = &values.range;
        // An empty label is left to the next evaluation, which is how the checker will see it.
        let mut narrow = |a: Id, preimage: F64| {
            let label = self.labels[a].intersect(&preimage);
            if !statement.is_constant[a] && !label.is_empty() {
                self.labels[a] = label;
            }
        };
        match statement.terms[id] {
            Term::Neg(a) => narrow(a, -z),
            Term::Unary(op, a) => narrow(a, Hull::of(&z, |out| op.preimage(&z, &x[a], out))),
            Term::Binary(Binary::Add, a, b) => {
                narrow(a, z - x[b]);
                narrow(b, z - x[a]);
            }
            Term::Binary(Binary::Sub, a, b) => {
                narrow(a, z + x[b]);
                narrow(b, x[a] - z);
            }
            Term::Binary(op, a, b) => {
                if !statement.is_constant[a] {
                    narrow(a, Hull::of(&z, |out| op.left_preimage(&z, &x[a], &x[b], out)));
                }
                if !statement.is_constant[b] {
                    narrow(b, Hull::of(&z, |out| op.right_preimage(&z, &x[a], &x[b], out)));
                }
            }
            Term::Is(_, a) | Term::Within(a, _) if z.lo() == 1.0 => narrow(a, values.allowed(id)),
            Term::AtLeast(k, ref parts) if z.lo() == 1.0 => {
                let possible = parts.iter().filter(|&&part| values.may_hold(part));
                if possible.clone().count() == k {
                    possible.for_each(|&part| narrow(part, F64::point(1.0)));
                }
            }
            _ => {}
        }
    }

    /// Adds a step for each end of a term's label that is worth one.
    fn propose(&mut self, state: &mut CheckerState<'_>, term: Id, row: usize) {
        let old = state.values.range[term];
        let new = self.labels[term];
        for end in End::BOTH {
            if is_worth_a_step(&old, &new, end) {
                let kept = Side { term, end, value: short::beyond(&new, end) };
                let part = state.part(kept);
                if !part.is_empty() && is_worth_a_step(&old, &part, end) {
                    self.steps.push(Step { kept, row, before: state.keep(kept) });
                    self.wake(state, term);
                }
            }
        }
    }
}

/// Whether an end moves far enough: for the width, for its own size on a half-line, or past zero.
pub(super) fn is_worth_a_step(old: &F64, new: &F64, end: End) -> bool {
    let [from, to] = if end == End::Lower { [old.lo(), new.lo()] } else { [-old.hi(), -new.hi()] };
    let scale = if old.is_bounded() { old.width() } else { to.abs().min(1e30) };
    let is_far = to - from > LEAST_GAIN * scale && (old.is_bounded() || to < 1e30);
    (is_far || (from <= 0.0 && to > 0.0)) && is_wide(old)
}

/// Whether rounding errors are small beside its width.
pub(super) fn is_wide(x: &F64) -> bool {
    !x.is_bounded() || x.width() > (100.0 * RESOLUTION * x.mag()).max(1e-40)
}

/// What is left of a variable without a slice at one end.
fn slice_off(state: &CheckerState<'_>, variable: Id, end: End, share: f64) -> Option<Side> {
    let x = state.bounds[variable];
    let from = if end == End::Lower { x.lo() } else { x.hi() };
    let value = short::on_grid(from + end.inward() * share * x.width(), x.width() / 20.0, f64::round);
    let is_inside = F64::point(value).is_interior(&x) && x.is_bounded() && is_wide(&x);
    is_inside.then_some(Side { term: variable, end, value })
}
