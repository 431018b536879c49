//! The one propagation loop.

use std::collections::VecDeque;
use std::ops::Range;

use super::pace::next_serial;
use super::{Context, Contractor};
use crate::domain::{Cell, Empty, IntervalDomain, LongUnion};
use crate::project::{Convexity, Hc4Revise, Projector, Tac};
use crate::tape::{Checker, System, Truth};

/// A narrowing by less than this share of a domain is not followed up: a split gains more for the same work.
pub(crate) const DEFAULT_RATIO: f64 = 0.1;
/// The projections for each constraint at which a call gives up, since a fixpoint can take for ever.
const MAX_PASSES: usize = 100;
/// The same with a ratio of 0, which asks for the fixpoint of the arithmetic.
const MAX_PASSES_TO_FIXPOINT: usize = 10_000;

/// Projects constraints until none narrows the box any more. With [`Hc4Revise`] this is HC4 (Benhamou et al. 1999).
///
/// A queue holds the constraints to project. When a domain shrinks, the constraints on that variable join it.
///
/// It is incremental: on a box that it or a clone of it has seen, it starts from the variables narrowed since.
/// Once warm, it allocates nothing.
///
/// ```
/// use boxset::contract::{Context, Contractor, Propagation};
/// use boxset::domain::IntervalDomain;
/// use boxset::project::Tac;
/// use boxset::{F64, Model, System};
///
/// let model: Model = "variables x in [0,1]; y in [-1,1]; constraints (x*y)^2 = 1; end".parse()?;
/// let system = System::<F64>::new(&model)?;
/// let mut cell = system.cell();
/// Propagation::new(&system, Tac::new()).contract(&mut cell, &mut Context::new(&system))?;
/// assert_eq!(cell[0], F64::new(1.0, 1.0));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Propagation<I, P> {
    system: System<I>,
    pub(super) projector: P,
    /// Tells the cells that this loop has settled.
    serial: u64,
    ratio: f32,
    /// It leaves out what another loop has shown to need no unions.
    pub(super) is_lazy: bool,
    agenda: Agenda,
    checker: Option<Checker<I>>,
}

/// A queue that holds each constraint once at most.
#[derive(Clone, Debug)]
pub(super) struct Agenda {
    queue: VecDeque<u32>,
    /// By constraint: it is in the queue, or is kept from joining it.
    is_barred: Vec<bool>,
}

impl Agenda {
    pub fn new(rows: usize) -> Self {
        Self { queue: VecDeque::with_capacity(rows), is_barred: vec![false; rows] }
    }

    /// The next constraint, which may then join again.
    #[inline]
    pub fn pop(&mut self) -> Option<usize> {
        let row = self.queue.pop_front()? as usize;
        self.is_barred[row] = false;
        Some(row)
    }

    #[inline]
    pub fn push(&mut self, constraint: u32) {
        if !std::mem::replace(&mut self.is_barred[constraint as usize], true) {
            self.queue.push_back(constraint);
        }
    }
}

impl<I: IntervalDomain> Propagation<I, Hc4Revise<I>> {
    /// HC4.
    pub fn hc4(system: &System<I>) -> Self {
        Self::new(system, Hc4Revise::new())
    }
}

impl<I: IntervalDomain> Propagation<I, Tac<I, LongUnion<I>>> {
    /// Arc consistency on unions of up to `capacity` pieces (Hyvönen 1992): each domain keeps its gaps between constraints.
    ///
    /// Gaps can multiply for ever, so there may be no fixpoint (section 2.2 of the paper). The loop stops by the
    /// [`ratio`](Self::ratio), which here applies to each piece.
    ///
    /// ```
    /// use boxset::contract::{Context, Contractor, Propagation};
    /// use boxset::{F64, Model, System};
    ///
    /// let text = "variables x[31]; constraints for i = 1:31; x(i)^2 = 1; end sum(i = 1:31, x(i)) = 0; end";
    /// let system = System::<F64>::new(&text.parse::<Model>()?)?;
    /// let result = Propagation::unions(&system, 32).contract(&mut system.cell(), &mut Context::new(&system));
    /// assert!(result.is_err(), "an odd number of signs has no sum of 0");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn unions(system: &System<I>, capacity: usize) -> Self {
        Self::new(system, Tac::with_union(LongUnion::with_capacity(capacity)))
    }
}

impl<I: IntervalDomain, P: Projector<I>> Propagation<I, P> {
    /// A loop that follows up a narrowing of a tenth of a domain or more, which suits a search.
    pub fn new(system: &System<I>, projector: P) -> Self {
        let [_, Range { end: constraints, .. }] = system.rows();
        Self {
            system: system.clone(),
            projector,
            serial: next_serial(),
            ratio: DEFAULT_RATIO as f32,
            is_lazy: false,
            agenda: Agenda::new(constraints),
            checker: None,
        }
    }

    /// Follows up a narrowing that takes at least the share `ratio` of a domain. If the projector
    /// [reads gaps](Projector::reads_gaps), it also follows up a gap that takes that share of a piece, or a whole piece.
    ///
    /// With 0 it runs to the fixpoint of the arithmetic. Since that can take forever, it gives up after
    /// 10,000 projections for each constraint; with any other ratio, after 100.
    #[must_use]
    pub fn ratio(self, ratio: f64) -> Self {
        Self { ratio: ratio.max(0.0) as f32, serial: next_serial(), ..self }
    }

    /// Queues every constraint, for a box that this loop has not seen.
    fn wake_all(&mut self, cell: &mut Cell<I>) -> Result<(), Empty> {
        // The box may be another model's, with wider domains.
        for (variable, domain) in self.system.domains().iter().enumerate() {
            cell.narrow(variable, &domain.hull.outer)?;
        }
        // The definitions of the auxiliary variables come last in the system, and must give them values first.
        let [constraints, definitions] = self.system.rows();
        for row in definitions.chain(constraints) {
            // The laziness of the paper: unions add nothing to a convex projection of intervals.
            let has_no_gap = || !self.system.constraint(row).variables().iter().any(|&v| cell.has_gap_in(v));
            if !(self.is_lazy && self.system.is_convex_on(cell, row) && has_no_gap()) {
                self.agenda.push(row as u32);
            }
        }
        cell.settle(self.serial);
        Ok(())
    }

    /// Queues the constraints on the variables that were narrowed.
    #[inline]
    fn wake(&mut self, cell: &mut Cell<I>) {
        while let Some(change) = cell.pop_narrowed() {
            if (change.lost >= self.ratio || self.ratio == 0.0)
                && (!change.is_inside || self.projector.reads_gaps())
            {
                for &user in self.system.users(change.variable as usize) {
                    self.agenda.push(user);
                }
            }
        }
    }

    fn drain(&mut self, cell: &mut Cell<I>, cx: &mut Context<I>) -> Result<(), Empty> {
        let passes = if self.ratio > 0.0 { MAX_PASSES } else { MAX_PASSES_TO_FIXPOINT };
        for _ in 0..passes * self.agenda.is_barred.len() {
            let Some(index) = self.agenda.pop() else { break };
            let constraint = self.system.constraint(index);
            let result = self.projector.project(constraint, cell);
            let is_stopped = cx.spend_or_stop(self.projector.cost(constraint));
            let is_convex = result == Ok(Convexity::Convex);
            // An exact projection is idempotent, so it need not wake itself.
            let is_exact = is_convex && constraint.is_simple();
            self.agenda.is_barred[index] = is_exact;
            result?;
            cell.flag_convex(index, is_convex);
            self.wake(cell);
            self.agenda.is_barred[index] &= !is_exact;
            if is_stopped {
                break;
            }
        }
        Ok(())
    }
}

impl<I: IntervalDomain, P: Projector<I>> Contractor<I> for Propagation<I, P> {
    fn contract(&mut self, cell: &mut Cell<I>, cx: &mut Context<I>) -> Result<(), Empty> {
        self.system.adopt(cell);
        if !cell.is_settled_by(self.serial) {
            self.wake_all(cell)?;
        }
        self.wake(cell);
        let result = self.drain(cell, cx);
        cx.was_cut_short |= result.is_ok() && !self.agenda.queue.is_empty();
        // What was not projected again may hide a gap.
        while let Some(row) = self.agenda.pop() {
            cell.flag_convex(row, false);
        }
        result
    }

    fn holds(&mut self, x: &[I]) -> bool {
        self.checker.get_or_insert_with(|| Checker::of_all(&self.system)).check(x) == Truth::Always
    }

    fn name(&self) -> &'static str {
        self.projector.name()
    }
}
