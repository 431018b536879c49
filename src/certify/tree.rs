//! The second pass: a branch and prune that writes each step as it makes it.

use super::advice::UNFINISHED;
use super::cut::{Cut, Cutter};
use super::exact::{Touching, bound_by_sphere, refute_by_squares};
use super::far::Far;
use super::monotone::Monotonicity;
use super::propagation::Propagation;
use super::regions::Regions;
use super::relaxation::Relaxation;
use super::side::Side;
use super::state::{CheckerState, Closed};
use super::term::Id;
use super::writer::ProofWriter;
use crate::domain::{F64, IntervalDomain, Tools};
use crate::prove::hull;

/// A box is contracted again while some variable keeps less than this share of its width.
const AGAIN: f64 = 0.5;
/// Shaving ends once this number of variables have lost nothing.
const PATIENCE: usize = 3;
/// That number for the first box, where a gain is worth most.
const FIRST_PATIENCE: usize = 50;

/// The other side of a split.
struct Pending {
    bounds: Vec<F64>,
    side: Side,
    nearby: Nearby,
}

/// The regions that may bear on a box: these, and all that were added after the first `known`.
#[derive(Clone, Default)]
struct Nearby {
    regions: Vec<usize>,
    known: usize,
}

/// What the advice leads the second pass to expect.
#[derive(Clone, Copy, Debug)]
pub(super) struct Outlook {
    /// The magnitude beyond which a variable is not searched, unless a rule bounds it.
    pub horizon: f64,
    /// The search has shown no solution, so there may be none.
    pub may_be_empty: bool,
}

pub(super) struct Tree<'t, 's, 'w> {
    state: CheckerState<'t>,
    regions: &'t mut Regions<'s>,
    writer: &'t mut ProofWriter<'w>,
    outlook: Outlook,
    propagation: Propagation,
    relaxation: Relaxation,
    monotonicity: Monotonicity<'t>,
    touching: Touching,
    far: Far,
    cutter: Cutter,
    nearby: Nearby,
    pending: Vec<Pending>,
    is_first_box: bool,
}

impl<'t, 's, 'w> Tree<'t, 's, 'w> {
    pub fn new(
        state: CheckerState<'t>,
        regions: &'t mut Regions<'s>,
        writer: &'t mut ProofWriter<'w>,
        outlook: Outlook,
    ) -> Self {
        Self {
            propagation: Propagation::new(&state),
            relaxation: Relaxation::new(&state),
            monotonicity: Monotonicity::new(&state),
            touching: Touching::new(&state),
            far: Far::new(&state, outlook.horizon),
            cutter: Cutter::new(&state, outlook.horizon),
            state,
            regions,
            writer,
            outlook,
            nearby: Nearby::default(),
            pending: vec![],
            is_first_box: true,
        }
    }

    /// Closes every box, depth first. If it is stopped, the rest is left open.
    pub fn prove(&mut self) {
        let stop = self.state.stop;
        while self.regions.summary.boxes < stop.max_boxes
            && !(stop.is_due() || self.regions.is_full() || self.writer.has_failed())
        {
            self.regions.summary.boxes += 1;
            let outcome = self.examine();
            self.is_first_box = false;
            if let Err(Closed) = outcome {
                let Some(Pending { bounds, side, nearby }) = self.pending.pop() else { return };
                self.state.bounds = bounds;
                self.nearby = nearby;
                self.enter(side);
            }
        }
        let current = self.state.variables().to_vec();
        let rest = self.pending.iter().fold(current, |rest, pending| hull(&rest, &pending.bounds));
        self.regions.add_open(UNFINISHED, rest);
        for _ in 0..=self.pending.len() {
            self.regions.close_inside(self.regions.all.len() - 1, self.writer);
        }
    }

    fn enter(&mut self, side: Side) {
        self.state.keep(side);
        self.propagation.wake(&self.state, side.term);
    }

    /// Closes the current box, or splits it.
    fn examine(&mut self) -> Result<(), Closed> {
        self.monotonicity.refute(&self.state, self.writer)?;
        self.touching.refute(&mut self.state, self.writer)?;
        // Sums of squares are dear, and wait for contraction. But that would close the box inside an open region.
        let tries_squares = self.is_first_box && self.outlook.may_be_empty;
        let has_regions = !self.regions.all.is_empty();
        if tries_squares && has_regions {
            refute_by_squares(&self.state, self.writer)?;
        }
        self.contract()?;
        if tries_squares && !has_regions {
            refute_by_squares(&self.state, self.writer)?;
        }
        let bounded = self.far.bound(&mut self.state, self.writer)?;
        self.contract_again(bounded)?;
        if self.is_first_box {
            self.look_at_the_whole()?;
        }
        self.branch()
    }

    /// The rules that are tried once.
    fn look_at_the_whole(&mut self) -> Result<(), Closed> {
        if !self.state.variables().iter().all(F64::is_bounded) {
            let bounded = bound_by_sphere(&mut self.state, self.outlook.horizon, self.writer);
            self.contract_again(bounded)?;
        }
        let is_closed =
            self.regions.needs_precision && self.regions.close_precisely(&self.state, self.writer);
        if is_closed { Err(Closed) } else { Ok(()) }
    }

    fn contract_again(&mut self, narrowed: Vec<Id>) -> Result<(), Closed> {
        narrowed.iter().for_each(|&term| self.propagation.wake(&self.state, term));
        if narrowed.is_empty() { Ok(()) } else { self.contract() }
    }

    fn contract(&mut self) -> Result<(), Closed> {
        self.propagate()?;
        while !self.state.stop.is_due() {
            let before = self.state.variables().to_vec();
            self.relaxation.contract(&mut self.state, &mut self.propagation, self.writer)?;
            self.propagate()?;
            if self.has_shrunk(&before) {
                continue;
            }
            self.shave()?;
            if !self.has_shrunk(&before) {
                break;
            }
        }
        Ok(())
    }

    /// Goes down the variables by smear, for as long as that pays.
    fn shave(&mut self) -> Result<(), Closed> {
        let mut patience = if self.is_first_box { FIRST_PATIENCE } else { PATIENCE };
        for variable in self.cutter.by_smear(&mut self.state) {
            let before = self.state.bounds[variable];
            self.propagation.shave(&mut self.state, variable, self.writer)?;
            patience -= usize::from(self.state.bounds[variable] == before);
            if patience == 0 || self.state.stop.is_due() {
                break;
            }
        }
        self.look_up()
    }

    fn propagate(&mut self) -> Result<(), Closed> {
        self.propagation.contract(&mut self.state, self.writer)?;
        self.look_up()
    }

    fn has_shrunk(&self, before: &[F64]) -> bool {
        self.state.variables().iter().zip(before).any(|(x, before)| x.share_of(before) < AGAIN)
    }

    /// Closes the box if it lies in a region. A root's comes before an open one.
    fn look_up(&mut self) -> Result<(), Closed> {
        let x = self.state.variables();
        let all = &self.regions.all;
        self.nearby.regions.extend(std::mem::replace(&mut self.nearby.known, all.len())..all.len());
        self.nearby.regions.retain(|&index| all[index].overlaps(x));
        let holders = self.nearby.regions.iter().copied().filter(|&index| all[index].holds(x));
        let Some(index) = holders.min_by_key(|&index| all[index].reason.is_some()) else { return Ok(()) };
        if !self.regions.spare(index, &self.state, self.writer) {
            self.regions.close_inside(index, self.writer);
        }
        Err(Closed)
    }

    fn branch(&mut self) -> Result<(), Closed> {
        let statement = self.state.statement;
        let x = self.state.variables().to_vec();
        let nearby = self.nearby.regions.iter().map(|&index| &self.regions.all[index]);
        let open = nearby.filter(|region| region.reason.is_some()).map(|region| &region.sides[..]);
        match self.cutter.choose(&mut self.state, open) {
            Cut::At(side) => {
                self.writer.split(side);
                self.pending.push(Pending {
                    bounds: self.state.bounds.clone(),
                    side: side.opposite(),
                    nearby: self.nearby.clone(),
                });
                self.enter(side);
                return Ok(());
            }
            Cut::Opaque(reason) => self.regions.add_open(&reason, x),
            Cut::Unbounded(beyond) => {
                let mut sides = self.state.rows.start[..x.len()].to_vec();
                sides[beyond.term] = beyond.range();
                self.regions.add_open("unbounded", sides);
            }
            Cut::TooNarrow => {
                // Contraction has narrowed the box since the rule of signs saw it.
                self.touching.refute(&mut self.state, self.writer)?;
                // The search may have missed a root.
                if statement.lists_roots() && self.regions.add_root(&x, self.writer) {
                    self.look_up()?;
                }
                self.regions.add_undecided(&x);
            }
        }
        self.look_up()
    }
}
