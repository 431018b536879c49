//! HC4 on all the slices of a domain at once. They run the same tape, so each takes one lane of a vector.

use super::propagation::Agenda;
use crate::domain::lanes::{Floats, Intervals, Isa, Job, LANES, LARGEST, Mask, Processor, lanes, splat};
use crate::domain::{Cell, Empty, F64, IntervalDomain};
use crate::project::Batch;
use crate::tape::{Program, Requirement, Row, System, Values};
use crate::work::Meter;

/// A narrowing is followed up if it leaves at most this share of a domain, in half of the slices that are left.
const KEPT: f64 = 0.85;
/// From this number of constraints on, a system is long: a refutation may come late in a chain.
const LONG: usize = 48;
/// In a long system, a narrowing is followed up if it leaves at most this share in any one slice.
const KEPT_IF_LONG: f64 = 0.92;
/// The projections for each constraint at which a call gives up.
const MAX_PASSES: usize = 30;
/// The work of a projection besides its sweeps.
const CALL_COST: u64 = 4;
/// Lanes do not pay where more than this share of the work would be done one by one.
const MOST_BY_LANE: f64 = 0.5;

#[derive(Clone, Debug)]
pub(super) struct Slices<I> {
    system: System<I>,
    lanes: Lanes,
    program: Program,
    values: Values<I>,
}

/// The part that computes in `f64`, and so is compiled once for all backends.
#[derive(Clone, Debug)]
struct Lanes {
    processor: Processor,
    batch: Batch,
    agenda: Agenda,
    /// For each row: the work of a projection, and what each lane that is alive adds to it.
    costs: Vec<[u64; 2]>,
    /// For each row: the values that it may take.
    ranges: Vec<[f64; 2]>,
    /// For each variable: its widths when its constraints were last queued, if the lanes hold it.
    widths: Vec<Option<Floats>>,
    /// The variables that the lanes hold.
    loaded: Vec<usize>,
}

/// What the lanes read of a system and a cell.
#[derive(Clone, Copy)]
struct Network<'a> {
    rows: &'a [Row],
    /// For each variable: the rows that it occurs in.
    users: &'a [Vec<u32>],
    domain: &'a dyn Fn(usize) -> [f64; 2],
}

impl<I: IntervalDomain> Slices<I> {
    /// For a system in `f64` whose operators mostly run in lanes, and that has only equations and inequalities.
    pub fn new(system: &System<I>) -> Option<Self> {
        let is_plain = |requirement: &Requirement<I>| match requirement {
            Requirement::Within(pieces) => pieces.len() == 1,
            other => other.is_comparison(),
        };
        let are_plain = system.constraints().all(|constraint| is_plain(constraint.requirement()));
        if !are_plain || I::bits(system.precision()) != f64::MANTISSA_DIGITS {
            return None;
        }
        let tape = system.constraints().next()?.tape();
        let cost = |program: &Program| {
            let costs = program.steps.iter().map(|step| match Batch::vector_cost(step.op) {
                Some(cost) => [cost, 0],
                None => [0, step.op.cost()],
            });
            costs.fold([CALL_COST, 0], |[together, by_lane], [a, b]| [together + a, by_lane + b])
        };
        let costs: Vec<_> = tape.rows.iter().map(|row| cost(&row.program)).collect();
        let [together, by_lane] = [0, 1].map(|part| costs.iter().map(|cost| cost[part]).sum::<u64>() as f64);
        if 2.0 * by_lane > MOST_BY_LANE * (together + 2.0 * by_lane) {
            return None;
        }
        let lanes = Lanes {
            processor: Processor::widest(),
            batch: Batch::new(tape)?,
            agenda: Agenda::new(tape.rows.len()),
            costs,
            ranges: (0..tape.rows.len()).map(|row| system.constraint(row).range().to_f64()).collect(),
            widths: vec![None; tape.variables],
            loaded: vec![],
        };
        Some(Self {
            system: system.clone(),
            lanes,
            program: tape.joint_program(system.rows().into_iter().flatten()),
            values: Values::new(tape, system.zero()),
        })
    }

    /// Whether no value on this cell, or on any part of it, is too large for the lanes.
    pub fn admits(&mut self, cell: &mut Cell<I>, meter: &mut Meter) -> bool {
        self.system.adopt(cell);
        meter.spend(self.program.cost);
        self.values.evaluate(self.system.constraint(0).tape(), &self.program, cell.domains());
        let nodes = self.program.steps.iter().map(|step| step.node as usize);
        self.program.variables.iter().copied().chain(nodes).all(|node| {
            let [lo, hi] = self.values.values[node].to_f64();
            self.lanes.batch.ranges[node] = F64::new(lo, hi);
            -LARGEST <= lo && hi <= LARGEST
        })
    }

    /// Narrows an admitted cell to the hull of what is left of its slices, and records the gaps between them.
    pub fn shave(&mut self, cell: &mut Cell<I>, variable: usize, meter: &mut Meter) -> Result<(), Empty> {
        self.system.adopt(cell);
        let network = Network {
            rows: &self.system.constraint(0).tape().rows,
            users: self.system.all_users(),
            domain: &|variable| cell[variable].to_f64(),
        };
        self.lanes.propagate_slices(variable, network, meter);

        let Lanes { batch, loaded, .. } = &self.lanes;
        let precision = self.system.precision();
        for &variable in loaded {
            let label = &batch.labels[variable];
            let hull =
                lanes(batch.alive).map(|lane| label.lane(lane)).reduce(|a, b| a.hull(&b)).ok_or(Empty)?;
            cell.narrow(variable, &I::from_f64(hull.lo(), hull.hi(), precision))?;
        }
        let Intervals([lower, upper]) = batch.labels[variable];
        for (below, above) in lanes(batch.alive).zip(lanes(batch.alive).skip(1)) {
            cell.exclude(variable, I::from_f64(upper.0[below], lower.0[above], precision))?;
        }
        Ok(())
    }
}

impl Lanes {
    /// Gives each lane one slice of a variable's domain, and propagates that.
    fn propagate_slices(&mut self, variable: usize, network: Network<'_>, meter: &mut Meter) {
        self.loaded.drain(..).for_each(|loaded| self.widths[loaded] = None);
        self.load(variable, network);
        let [lo, hi] = (network.domain)(variable);
        // Rounding is monotonic, so the marks are in order and the slices cover the domain.
        let step = hi / LANES as f64 - lo / LANES as f64;
        let mark = |k: usize| if k < LANES { (lo + step * k as f64).min(hi) } else { hi };
        self.batch.labels[variable] =
            Intervals([0, 1].map(|end| Floats(std::array::from_fn(|lane| mark(lane + end)))));
        self.widths[variable] = Some(splat(step));
        self.batch.alive = Mask::MAX;
        network.users[variable].iter().for_each(|&row| self.agenda.push(row));
        self.processor.run(Propagate { slices: self, network, meter });
    }

    #[inline(always)]
    fn load(&mut self, variable: usize, network: Network<'_>) {
        let [lo, hi] = (network.domain)(variable);
        // An auxiliary variable loses its domain if the cell has been another system's since.
        let [lo, hi] = [lo.max(self.batch.ranges[variable].lo()), hi.min(self.batch.ranges[variable].hi())];
        self.batch.labels[variable] = Intervals::splat([lo, hi]);
        self.widths[variable] = Some(splat(hi - lo));
        self.loaded.push(variable);
    }
}

/// The propagation loop, in step in all lanes.
struct Propagate<'a> {
    slices: &'a mut Lanes,
    network: Network<'a>,
    meter: &'a mut Meter,
}

impl Job for Propagate<'_> {
    type Output = ();

    #[inline(always)]
    fn run(self, isa: impl Isa) {
        let Self { slices, network, meter } = self;
        let is_long = slices.costs.len() >= LONG;
        let kept = splat(if is_long { KEPT_IF_LONG } else { KEPT });
        for _ in 0..MAX_PASSES * slices.costs.len() {
            let Some(row) = slices.agenda.pop() else { break };
            let constraint = &network.rows[row];
            if slices.loaded.len() < slices.widths.len() {
                for &variable in &constraint.program.variables {
                    if slices.widths[variable].is_none() {
                        slices.load(variable, network);
                    }
                }
            }
            let [together, by_lane] = slices.costs[row];
            let is_stopped =
                meter.spend_or_stop(together + by_lane * u64::from(slices.batch.alive.count_ones()));
            slices.batch.revise(isa, constraint, slices.ranges[row]);
            if slices.batch.alive == 0 || is_stopped {
                break;
            }
            let enough = if is_long { 1 } else { slices.batch.alive.count_ones().div_ceil(2) };
            for &variable in &constraint.program.variables {
                if (slices.batch.narrowed[variable] & slices.batch.alive).count_ones() < enough {
                    continue;
                }
                let Intervals([lo, hi]) = slices.batch.labels[variable];
                let Some(old) = &mut slices.widths[variable] else { continue };
                let new = isa.sub(hi, lo);
                let narrowed = isa.less(new, isa.mul(*old, kept)) & slices.batch.alive;
                if narrowed.count_ones() >= enough {
                    *old = new;
                    for &user in &network.users[variable] {
                        if user as usize != row || constraint.repeats {
                            slices.agenda.push(user);
                        }
                    }
                }
            }
        }
        while slices.agenda.pop().is_some() {}
    }
}
