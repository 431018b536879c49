//! Strong branching with pseudo-costs (Achterberg, Koch and Martin 2005).
//!
//! A *probe* solves the relaxation with a fractional integer rounded one way. A side that is refuted narrows the box. Any
//! other shows how far the bound would rise. The mean rise for each unit of rounding is the variable's *pseudo-cost*,
//! which takes the place of the probes once there have been a few.

use super::Relaxation;
use crate::domain::{Empty, F64, IntervalDomain, SharedSort};
use crate::lp::{End, Ends, Solved};
use crate::work::Meter;

/// An integer variable this far from a whole number is fractional.
pub const FRACTIONAL: f64 = 1e-6;
/// A pseudo-cost is reliable after this many probes.
const RELIABLE: f64 = 4.0;
/// The probes of one solution end after this many variables in a row that are no better than the best.
const LOOKAHEAD: usize = 6;
/// The most times that one box is solved again after a probe has narrowed it.
const MAX_RESTARTS: usize = 12;
/// The work of one probe is at most this many passes over the rows and the columns.
const PASSES: u64 = 150;
/// In a score, each rise counts as at least this share of the other.
const LEAST_RISE: f64 = 1e-4;

/// The worth of a split that raises the bounds of its two children by these amounts.
pub fn score([down, up]: [f64; 2]) -> f64 {
    down.max(LEAST_RISE * up) * up.max(LEAST_RISE * down)
}

#[derive(Clone, Copy, Debug, Default)]
struct Mean {
    sum: f64,
    count: f64,
}

/// For each variable, and last for all together: the rises for each unit of rounding down and up.
#[derive(Clone, Debug, Default)]
pub struct PseudoCosts {
    means: Vec<[Mean; 2]>,
    /// The work of all the probes.
    work: u64,
}

impl PseudoCosts {
    pub fn new(variables: usize) -> Self {
        Self { means: vec![Default::default(); variables + 1], work: 0 }
    }

    fn record(&mut self, variable: usize, side: usize, rise: f64) {
        for position in [variable, self.means.len() - 1] {
            let Mean { sum, count } = &mut self.means[position][side];
            (*sum, *count) = (*sum + rise, *count + 1.0);
        }
    }

    fn is_reliable(&self, variable: usize) -> bool {
        self.means[variable].iter().all(|mean| mean.count >= RELIABLE)
    }

    /// The rises that are to be expected of rounding a variable down and up from `value`.
    pub fn estimate(&self, variable: usize, value: f64) -> [f64; 2] {
        [0, 1].map(|side| {
            let own = Some(self.means[variable][side]).filter(|mean| mean.count > 0.0);
            let Mean { sum, count } = own.unwrap_or(self.means[self.means.len() - 1][side]);
            distances(value)[side] * if count > 0.0 { sum / count } else { 1.0 }
        })
    }
}

/// To the integers below and above.
fn distances(value: f64) -> [f64; 2] {
    [value - value.floor(), value.ceil() - value]
}

impl Relaxation {
    /// The integer variables that are fractional at the point.
    pub(super) fn fractional(&self) -> impl Iterator<Item = usize> {
        let is_fractional = |&v: &usize| (self.point[v] - self.point[v].round()).abs() > FRACTIONAL;
        self.integers.iter().copied().filter(is_fractional)
    }

    /// After an optimum: probes, and solves again for as long as that narrows the box.
    pub(super) fn probe_integers(&mut self, meter: &mut Meter) -> Result<(), Empty> {
        for _ in 0..MAX_RESTARTS {
            if !self.is_solved || !self.probe_solution(meter)? {
                break;
            }
            self.minimize(meter)?;
        }
        Ok(())
    }

    /// Probes the most promising variables. Returns whether one was narrowed, which ends the turn.
    fn probe_solution(&mut self, meter: &mut Meter) -> Result<bool, Empty> {
        let mut candidates: Vec<_> = self.fractional().collect();
        candidates.order_by(|&a, &b| score(self.relaxed.rises[b]).total_cmp(&score(self.relaxed.rises[a])));
        let mut best = f64::NEG_INFINITY;
        let mut misses = 0;
        for (rank, variable) in candidates.into_iter().enumerate() {
            let is_affordable = self.pseudo_costs.work <= meter.work() / 2;
            let is_wanted = !self.pseudo_costs.is_reliable(variable) || rank == 0;
            if is_affordable && is_wanted && self.probe_both_sides(variable, meter)? {
                return Ok(true);
            }
            let score = score(self.relaxed.rises[variable]);
            misses = if score > best { 0 } else { misses + 1 };
            best = best.max(score);
            if misses >= LOOKAHEAD || meter.spend_or_stop(0) {
                break;
            }
        }
        Ok(false)
    }

    /// Returns whether the variable was narrowed.
    fn probe_both_sides(&mut self, variable: usize, meter: &mut Meter) -> Result<bool, Empty> {
        let value = self.point[variable];
        let halves = Ends {
            lower: F64::new(f64::NEG_INFINITY, value.floor()),
            upper: F64::new(value.ceil(), f64::INFINITY),
        };
        for (side, end) in End::BOTH.into_iter().enumerate() {
            let start = meter.work();
            let rise = self.probe(variable, halves[end], meter);
            self.pseudo_costs.work += meter.work() - start;
            let Ok(rise) = rise else {
                // No integer lies between the two halves.
                self.ranges.narrow(variable, halves[end.opposite()])?;
                self.program.restrict(variable, &self.ranges.columns[variable])?;
                return Ok(true);
            };
            self.relaxed.rises[variable][side] = rise;
            self.pseudo_costs.record(variable, side, rise / distances(value)[side]);
        }
        Ok(false)
    }

    /// About the rise of the bound if a variable is kept to `range`. `Empty` is proven.
    fn probe(&self, variable: usize, range: F64, meter: &mut Meter) -> Result<f64, Empty> {
        let t = self.form.objective();
        let range =
            Some(self.ranges.columns[variable].intersect(&range)).filter(|x| !x.is_empty()).ok_or(Empty)?;
        let size = (self.owners.len() + self.form.columns()) as u64;
        let mut program = self.program.clone();
        program.restrict(variable, &range)?;
        let allowance = meter.begin_allowance(PASSES * size);
        let solved = program.optimize(t, End::Lower, meter);
        meter.end_allowance(allowance);
        meter.spend(2 * size);
        let rise = program.value(t) - self.point[t];
        if solved != Solved::Infeasible {
            return Ok(if rise.is_finite() { rise.max(0.0) } else { 0.0 });
        }
        program.certify(t, meter)?;
        Ok((program.polytope.columns()[t].hi() - self.point[t]).min(1.0 + self.point[t].abs()).max(0.0))
    }
}
