//! 3B shaving with constructive disjunction.

use super::pace::next_serial;
use super::payoff::{Payoff, REFUTED, Terms, Trial, gain, gain_of_shares};
use super::slices::Slices;
use super::{CALL_COST, Context, Contractor};
use crate::domain::{Cell, Empty, IntervalDomain, Tools};
use crate::tape::{Impact, System};

/// The nodes that a refutation is taken to save. Less than in a schedule, since another variable might have served.
const WORTH: f64 = 2.0;
/// More slices refute more closely, and each costs a propagation.
const DEFAULT_SLICES: usize = 6;
/// The work of copying a cell, apart from its domains.
const COPY_COST: u64 = 4;
/// The domains that are copied in one unit of work.
const DOMAINS_PER_UNIT: u64 = 4;
/// From this number of domains on, only those that a slice has changed are copied and compared.
const LEAST_JOURNALED: usize = 128;
/// The reader for which a cell keeps no journal.
const NO_JOURNAL: u64 = 0;

/// Refutes slices at both ends of a domain (3B, Lhomme 1993), then narrows *every* variable to the hull of what
/// survives in the slices that are left (CID, Trombettoni and Chabert 2007). With the inner contractor `C`:
///
/// `box = hull(C(first slice that survives), C(all between), C(last slice that survives))`.
///
/// What lies between those three is recorded as gaps. It takes the variables by falling smear, and learns how far
/// down that list the work pays, as ACID does (Neveu, Trombettoni and Araya 2015).
///
/// ```
/// use boxset::contract::{Context, Contractor, Propagation, Shaving};
/// use boxset::domain::IntervalDomain;
/// use boxset::{F64, Model, System};
///
/// let model: Model = "variables x in [-1,1]; y in [-1,1]; constraints x + y = 0; x - y = 0; end".parse()?;
/// let system = System::<F64>::new(&model)?;
/// let mut cell = system.cell();
/// Shaving::new(&system, Propagation::hc4(&system)).contract(&mut cell, &mut Context::new(&system))?;
/// assert!(cell[0].width() < 0.5, "HC4 alone narrows nothing here");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Shaving<I, C> {
    inner: C,
    slices: usize,
    is_adaptive: bool,
    lanes: Option<Slices<I>>,
    impact: Impact<I>,
    /// The variables, by falling smear.
    order: Vec<usize>,
    /// One for each place in `order`.
    payoffs: Vec<Payoff>,
    slice: Cell<I>,
    /// Of the slices that survived. A variable that the first left whole may be left out.
    hull: Vec<(usize, I)>,
    has_survivor: bool,
    /// The reader of the journals of the cell and the slice. A small system keeps none.
    reader: u64,
    before: Vec<I>,
}

/// A slice that was not refuted.
struct Survivor<I> {
    index: usize,
    /// What is left of the shaved variable in it.
    domain: I,
}

impl<I: IntervalDomain, C: Contractor<I>> Shaving<I, C> {
    /// Tests each slice with `inner`. Give it a clone of the [`Propagation`](super::Propagation) that runs before it:
    /// a slice then propagates only what it touches.
    pub fn new(system: &System<I>, inner: C) -> Self {
        Self {
            inner,
            slices: DEFAULT_SLICES,
            is_adaptive: true,
            lanes: None,
            impact: Impact::new(system),
            order: vec![],
            payoffs: vec![Payoff::default(); system.dimension()],
            slice: system.cell(),
            hull: vec![],
            has_survivor: false,
            reader: NO_JOURNAL,
            before: vec![],
        }
    }

    /// Cuts a domain into this many slices, at least 2. The default is 6.
    #[must_use]
    pub fn slices(self, slices: usize) -> Self {
        Self { slices: slices.max(2), ..self }
    }

    /// Where it can, tests eight slices at once with HC4, in place of `inner`: each takes a lane of a vector register.
    /// That needs `f64`, a system of comparisons that has mostly arithmetic, `exp`, `ln`, `sin` and `cos`, and a box
    /// without huge values.
    ///
    /// AVX2 and AVX-512 are chosen at run time, and every processor gives the same boxes.
    #[must_use]
    pub fn vectorised(self) -> Self {
        Self { lanes: Slices::new(self.impact.system()), ..self }
    }

    /// Shaves every variable at every call, whether it pays or not.
    #[must_use]
    pub fn exhaustive(self) -> Self {
        Self { is_adaptive: false, ..self }
    }

    /// Contracts the slice of `cell` in which `variable` lies in `part`, and adds what is left to the hull.
    fn survives(&mut self, cell: &Cell<I>, variable: usize, part: &I, cx: &mut Context<I>) -> Option<I> {
        let copied = self.slice.follow(cell, self.reader);
        self.slice.begin_journal(self.reader);
        cx.spend(COPY_COST + copied as u64 / DOMAINS_PER_UNIT);
        // What Newton finds on a slice says nothing of the box.
        let suggests_proof = cx.suggests_proof;
        let result =
            self.slice.narrow(variable, part).and_then(|()| self.inner.contract(&mut self.slice, cx));
        cx.suggests_proof = suggests_proof;
        result.ok()?;
        let left =
            if self.slice.is_aligned_with(cell) { self.slice.domains() } else { self.slice.variables() };
        if std::mem::replace(&mut self.has_survivor, true) {
            self.hull.retain(|(variable, _)| *variable < left.len());
            self.hull.iter_mut().for_each(|(variable, hull)| *hull = hull.hull(&left[*variable]));
        } else if let Some(journal) = self.slice.journal(self.reader) {
            self.hull
                .extend(journal.iter().map(|change| change.variable as usize).map(|v| (v, left[v].clone())));
        } else {
            self.hull.extend(left.iter().cloned().enumerate());
        }
        Some(self.slice[variable].clone())
    }

    fn shave(&mut self, cell: &mut Cell<I>, variable: usize, cx: &mut Context<I>) -> Result<(), Empty> {
        let x = cell[variable].clone();
        let slices = self.slices;
        // Rounding is monotonic, so the marks are in order and the slices cover the domain.
        let step = x.hi() / x.number(slices as f64) - x.lo() / x.number(slices as f64);
        let mark = |k: usize| match x.lo() + step.clone() * x.number(k as f64) {
            mark if k < slices && mark < x.hi() => mark,
            _ => x.hi(),
        };
        self.hull.clear();
        self.has_survivor = false;
        let mut probe = |from, to| self.survives(cell, variable, &I::new(mark(from), mark(to)), cx);
        let mut survivor = |index| Some(Survivor { index, domain: probe(index, index + 1)? });
        let first = (0..slices).find_map(&mut survivor).ok_or(Empty)?;
        let last = (first.index + 1..slices).rev().find_map(&mut survivor);
        let middle = match &last {
            Some(last) if first.index + 1 < last.index => probe(first.index + 1, last.index),
            _ => None,
        };
        // The slice has caught up with the cell, and differs from it by its own journal alone.
        cell.begin_journal(self.reader);
        self.hull.iter().try_for_each(|(variable, hull)| cell.narrow(*variable, hull))?;
        let mut below = first.domain;
        for above in middle.into_iter().chain(last.map(|last| last.domain)) {
            cell.exclude(variable, I::new(below.hi(), above.lo()))?;
            below = above;
        }
        Ok(())
    }

    /// That of the last variable that was shaved.
    fn gain(&self, cell: &Cell<I>) -> f64 {
        let n = cell.variables().len();
        match cell.journal(self.reader) {
            Some(journal) => {
                let own = journal.iter().filter(|change| (change.variable as usize) < n);
                gain_of_shares(own.map(|change| 1.0 - f64::from(change.lost)), n)
            }
            None if self.reader == NO_JOURNAL => gain(&self.before, cell.variables()),
            // So much has changed that the journal was given up.
            None => REFUTED,
        }
    }
}

impl<I: IntervalDomain, C: Contractor<I>> Contractor<I> for Shaving<I, C> {
    fn contract(&mut self, cell: &mut Cell<I>, cx: &mut Context<I>) -> Result<(), Empty> {
        // A schedule does not charge for the call of a step, and only adaptive shaving is meant to be one.
        cx.spend(if self.is_adaptive { CALL_COST } else { 0 });
        self.inner.contract(cell, cx)?;
        cx.spend(self.impact.cost());
        let impacts = self.impact.measure(cell);
        self.order.clear();
        self.order.extend(0..impacts.len());
        self.order.sort_unstable_by(|&a, &b| impacts[b].total_cmp(&impacts[a]).then(a.cmp(&b)));
        self.reader = if cell.domains().len() < LEAST_JOURNALED { NO_JOURNAL } else { next_serial() };
        let n = cell.variables().len();
        let has_lanes = self.lanes.as_mut().is_some_and(|lanes| lanes.admits(cell, cx));
        for rank in 0..self.order.len() {
            let variable = self.order[rank];
            let is_candidate = cell[variable].is_bounded() && cx.is_splittable(cell, variable);
            if !is_candidate || (self.is_adaptive && !self.payoffs[rank].is_due(cx)) {
                continue;
            }
            if self.reader == NO_JOURNAL {
                cell.variables().clone_into(&mut self.before);
            }
            let start = cx.statistics.work;
            let result = match self.lanes.as_mut().filter(|_| has_lanes) {
                Some(lanes) => {
                    cell.begin_journal(self.reader);
                    lanes.shave(cell, variable, cx)
                }
                None => self.shave(cell, variable, cx),
            };
            let result = result.and_then(|()| self.inner.contract(cell, cx));
            let gain = if result.is_ok() { self.gain(cell) } else { REFUTED };
            let trial = Trial { gain, work: cx.statistics.work - start };
            self.payoffs[rank].record(trial, Terms { worth: WORTH, peers: self.order.len() }, cx);
            result?;
            if cx.spend_or_stop(n.min(LEAST_JOURNALED) as u64) {
                break;
            }
        }
        cell.begin_journal(NO_JOURNAL);
        Ok(())
    }

    fn name(&self) -> &'static str {
        "shaving"
    }
}
