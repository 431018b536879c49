//! What happens to one box.

use std::sync::Arc;

use super::ledger::Entry;
use super::open::{Open, overlap};
use super::proof::{Prover, Root};
use super::{Kind, Solver};
use crate::contract::{BoxedContractor, Context};
use crate::domain::{Cell, Empty, IntervalDomain, Tools};
use crate::split::BoxedSplitStrategy;
use crate::tape::{System, Truth};

/// The Newton steps that a proof may take.
const ATTEMPTS: usize = 10;
/// The nodes that a look below the tolerance may take.
const CLOSER_NODES: usize = 32;
/// A piece of a curve is proven once each variable spans at most this share of its extent, so that plots follow it.
const PIECE: f64 = 1.0 / 32.0;

/// The strategies of one thread, with all that they have learnt.
pub(super) struct Worker<'a, I: IntervalDomain> {
    pub cx: Context<I>,
    system: System<I>,
    contractor: BoxedContractor<'a, I>,
    splitter: BoxedSplitStrategy<'a, I>,
    required: Option<BoxedContractor<'a, I>>,
    prover: Prover<I>,
    /// Whether the constraints can hold on a whole box.
    may_have_interior: bool,
    /// No equation is left to solve, and some listed value is no float, so that no box around it is `Inner`.
    has_inexact_choices: bool,
    /// An unknown box was past the range of the numbers, so more may be.
    has_overflowed: bool,
    /// For a curve or a surface: the initial box after HC4.
    extent: Option<Vec<I>>,
    /// For [`look_closer`](Self::look_closer): its misses in a row, and the looks left to skip. `None` forbids it.
    closer_looks: Option<[u32; 2]>,
    /// The boxes that it is done with, for the caller to take.
    pub entries: Vec<Entry<I>>,
    /// The neighbourhood of its last unknown box.
    pub last_unknown: Vec<I>,
}

/// The box needs no more search.
struct Done;

impl From<Empty> for Done {
    fn from(_: Empty) -> Self {
        Self
    }
}

impl<'a, I: IntervalDomain> Worker<'a, I> {
    pub fn new(solver: &Solver<'a, I>, system: &System<I>, cx: Context<I>) -> Self {
        let has_equations = !system.equations().is_empty();
        let mut listed = system.domains().iter().flat_map(|domain| &domain.listed);
        Self {
            cx,
            system: system.clone(),
            contractor: solver.build_contractor(system),
            splitter: solver.build_splitter(system),
            required: solver.build_required(system),
            prover: Prover::new(system),
            may_have_interior: !has_equations || system.has_plateaus(),
            has_inexact_choices: !has_equations && listed.any(|listed| !listed.outer.is_point()),
            has_overflowed: false,
            extent: (has_equations && system.freedom() > 0).then(|| super::pilot::extent(system)),
            closer_looks: (solver.settings.tolerance.is_none() && system.freedom() == 0).then_some([0, 0]),
            entries: vec![],
            last_unknown: vec![],
        }
    }

    /// Contracts a box, tries to prove it, and else pushes its children. If stopped, it pushes the box back.
    pub fn visit(&mut self, mut open: Open<I>, stack: &mut Vec<Open<I>>) {
        self.cx.begin_node();
        if self.prune(&mut open, stack).is_err() {
            return;
        }
        match self.splitter.split(&mut open.cell, &mut self.cx) {
            Some(split) => open.branch(&split, &self.system, stack, &mut self.cx),
            None if self.conclude(&mut open, stack).is_err() => {}
            None if self.look_closer(&open) => {}
            None if self.cx.is_stopped() => stack.push(open),
            None => {
                self.has_overflowed = self.has_overflowed || self.prover.overflows(open.cell.variables());
                self.entries.push(Entry::plain(Kind::Unknown, open.cell.variables().to_vec()));
            }
        }
    }

    /// Searches a little below the default tolerance, where close roots may part. Returns whether that settled the
    /// whole box; if not, nothing of it is kept, and the next looks are skipped, twice as many each time.
    fn look_closer(&mut self, open: &Open<I>) -> bool {
        let Some([misses, skips]) = self.closer_looks.take() else { return false };
        if skips > 0 {
            self.closer_looks = Some([misses, skips - 1]);
            return false;
        }
        let finer = self.cx.tolerance.scaled(&self.system.zero().number(1e-4));
        let (tolerance, known) = (std::mem::replace(&mut self.cx.tolerance, finer), self.entries.len());
        let mut stack = vec![open.clone()];
        for _ in 0..CLOSER_NODES {
            let Some(open) = stack.pop() else { break };
            self.visit(open, &mut stack);
        }
        let is_settled =
            stack.is_empty() && self.entries[known..].iter().all(|entry| entry.kind() != Kind::Unknown);
        self.entries.truncate(if is_settled { usize::MAX } else { known });
        self.closer_looks = Some(if is_settled { [0, 0] } else { [(misses + 1).min(20), (1 << misses) - 1] });
        self.cx.tolerance = tolerance;
        is_settled
    }

    fn prune(&mut self, open: &mut Open<I>, stack: &mut [Open<I>]) -> Result<(), Done> {
        open.leave_regions()?;
        self.system.adopt(&mut open.cell);
        self.cx.apply(&mut self.contractor, &mut open.cell)?;
        open.cell.tidy_gaps()?;
        open.leave_regions()?;
        if self.may_have_interior {
            self.decide(open.cell.variables())?;
        }
        if self.has_inexact_choices {
            self.prove_choice(&open.cell)?;
        }
        if self.has_overflowed && self.prover.overflows(open.cell.variables()) {
            self.entries.push(Entry::plain(Kind::Unknown, open.cell.variables().to_vec()));
            return Err(Done);
        }
        // A variable that is pinned down has no shorter share to offer, and a half-line has none that means anything.
        let is_short = |(x, extent): (&I, &I)| {
            !x.is_bounded()
                || x.is_point()
                || x.share_of(extent) <= PIECE
                || (extent.is_bounded() && extent.width() <= extent.ulp() * x.number(1e3))
        };
        match &self.extent {
            Some(extent) if open.cell.variables().iter().zip(extent).all(is_short) => {
                self.prove_piece(&open.cell, false)
            }
            None if self.cx.suggests_proof => self.prove_root(open, stack),
            _ => Ok(()),
        }
    }

    /// The last word on a box that is not split.
    fn conclude(&mut self, open: &mut Open<I>, stack: &mut [Open<I>]) -> Result<(), Done> {
        match self.extent {
            Some(_) => self.prove_piece(&open.cell, true)?,
            None => self.prove_root(open, stack)?,
        }
        self.decide(open.cell.variables())
    }

    /// Settles a box on which the constraints hold everywhere or nowhere.
    fn decide(&mut self, x: &[I]) -> Result<(), Done> {
        let truth = self.prover.check(x, &mut self.cx);
        match self.with_required(truth, x) {
            Truth::Undecided => return Ok(()),
            Truth::Never => {}
            Truth::Always if self.system.freedom() == 0 && x.iter().all(Tools::is_point) => {
                self.entries
                    .push(Entry::Root(Kind::Solution, Root { enclosure: x.to_vec(), region: x.into() }));
            }
            Truth::Always => {
                // Such as a line on which a factor of each equation vanishes.
                self.may_have_interior = true;
                self.entries.push(Entry::plain(Kind::Inner, x.to_vec()));
            }
        }
        Err(Done)
    }

    fn with_required(&mut self, truth: Truth, x: &[I]) -> Truth {
        let Some(required) = self.required.as_mut().filter(|_| truth > Truth::Never) else { return truth };
        if required.holds(x) {
            truth
        } else if required.contract(&mut Cell::new(x.to_vec()), &mut self.cx).is_ok() {
            Truth::Undecided
        } else {
            Truth::Never
        }
    }

    fn label(&mut self, x: &[I]) -> Option<Kind> {
        let truth = self.prover.check_conditions(x);
        match self.with_required(truth, x) {
            Truth::Always => Some(Kind::Solution),
            Truth::Undecided => Some(Kind::Boundary),
            Truth::Never => None,
        }
    }

    /// A proof holds for each value of the variables that are no unknowns, so the discrete ones must be decided.
    fn prove(&mut self, cell: &Cell<I>) -> Option<Root<I>> {
        let x = self.prover.fix_discrete(cell.variables())?;
        self.prover
            .choose_unknowns(&x, &mut self.cx)
            .then(|| self.prover.prove(&x, ATTEMPTS, &mut self.cx))?
    }

    /// Proves one choice of the discrete variables, for each value of the others.
    fn prove_choice(&mut self, cell: &Cell<I>) -> Result<(), Done> {
        let fixed = self.prover.fix_discrete(cell.variables());
        let Some(bounds) = fixed.filter(|x| self.label(x) == Some(Kind::Solution)) else { return Ok(()) };
        let parameters = self.system.unknowns();
        self.entries.push(match parameters.is_empty() {
            true => Entry::Root(Kind::Solution, Root { region: bounds[..].into(), enclosure: bounds }),
            false => Entry::Other { kind: Kind::Solution, bounds, parameters },
        });
        Err(Done)
    }

    /// Proves an isolated root, and takes its region out of this box and of those on the stack.
    fn prove_root(&mut self, open: &mut Open<I>, stack: &mut [Open<I>]) -> Result<(), Done> {
        let Some(mut root) = self.prove(&open.cell) else { return Ok(()) };
        self.prover.cover(&mut root, open.cell.variables(), true, &mut self.cx);
        let region = Arc::clone(&root.region);
        self.record(root);
        for other in
            stack.iter_mut().chain([&mut *open]).filter(|other| overlap(other.cell.variables(), &region))
        {
            other.regions.push(Arc::clone(&region));
        }
        Ok(open.leave_regions()?)
    }

    /// Labels a root by its tight enclosure, and records the one to report.
    fn record(&mut self, root: Root<I>) {
        let Some(kind) = self.label(&root.enclosure) else { return };
        let enclosure = self.prover.settle(&root, &mut self.cx);
        if let Some(settled) = self.label(&enclosure) {
            self.entries.push(Entry::Root(kind.min(settled), Root { enclosure, region: root.region }));
        }
    }

    /// Proves a piece of a curve or surface. One that a condition may cut is kept only if it `is_last`.
    fn prove_piece(&mut self, cell: &Cell<I>, is_last: bool) -> Result<(), Done> {
        let Some(mut root) = self.prove(cell) else { return Ok(()) };
        if !self.prover.cover(&mut root, cell.variables(), false, &mut self.cx) {
            return Ok(());
        }
        // The label goes by the box that is reported, so that it can be proven again from that alone.
        let (bounds, parameters) = (self.prover.settle(&root, &mut self.cx), self.prover.parameters());
        let kind = self.label(&bounds);
        if kind == Some(Kind::Boundary) && !is_last {
            return Ok(());
        }
        self.entries.extend(kind.map(|kind| Entry::Other { kind, bounds, parameters }));
        Err(Done)
    }

    /// Narrows a root that was proven at a lower precision, and records it.
    #[cfg(feature = "mpfr")]
    pub fn refine(&mut self, mut root: Root<I>) {
        for (v, (domain, x)) in self.system.domains().iter().zip(&mut root.enclosure).enumerate() {
            if let Some(listed) =
                domain.only_listed(x).filter(|_| !self.prover.operator.unknowns().contains(&v))
            {
                *x = listed.outer.intersect(x);
            }
        }
        let is_square = self.prover.choose_unknowns(&root.enclosure, &mut self.cx);
        let root = if is_square { self.prover.tighten(root, &mut self.cx) } else { root };
        self.record(root);
    }
}
