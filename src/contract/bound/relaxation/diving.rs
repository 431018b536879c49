//! A dive in the linear program alone, for a guess with whole values (Berthold 2014). It proves nothing.

use super::Relaxation;
use super::probing::FRACTIONAL;
use crate::domain::{F64, IntervalDomain};
use crate::lp::{End, Solved};
use crate::work::Meter;

/// The dives get one part in this many of the work.
const SHARE_DIVISOR: u64 = 12;
/// A problem with fewer integers is searched as quickly as it is dived into.
const LEAST_INTEGERS: usize = 12;
/// A dive takes at most this many steps for each integer.
const STEPS_PER_INTEGER: usize = 2;

impl Relaxation {
    /// After an optimum: dives, if the solution is fractional and it is the turn of the dives.
    pub(super) fn dive_if_due(&mut self, meter: &mut Meter) {
        let start = meter.work();
        let is_due = self.integers.len() >= LEAST_INTEGERS && self.work_on_dives <= start / SHARE_DIVISOR;
        if is_due && self.is_solved && self.fractional().next().is_some() {
            self.dived = self.dive(meter);
            self.work_on_dives += meter.work() - start;
        }
    }

    /// Rounds up the integer with the greatest fraction, or down where that is infeasible, and solves again.
    fn dive(&self, meter: &mut Meter) -> Option<Vec<f64>> {
        let t = self.form.objective();
        let mut program = self.program.clone();
        let mut ranges = program.polytope.columns().to_vec();
        let mut point = self.point[..t].to_vec();
        for _ in 0..STEPS_PER_INTEGER * self.integers.len() {
            let fraction = |v: usize| point[v] - point[v].floor();
            let fractional = self
                .integers
                .iter()
                .copied()
                .filter(|&v| (FRACTIONAL..1.0 - FRACTIONAL).contains(&fraction(v)));
            let Some(variable) = fractional.max_by(|&a, &b| fraction(a).total_cmp(&fraction(b))) else {
                return Some(point);
            };
            let range = ranges[variable];
            let halves =
                [F64::new(point[variable].ceil(), range.hi()), F64::new(range.lo(), point[variable].floor())];
            ranges[variable] = halves.into_iter().filter(|half| !half.is_empty()).find(|half| {
                program.narrow(variable, half);
                program.optimize(t, End::Lower, meter) == Solved::Optimal
            })?;
            for v in (0..t).filter(|&v| program.is_used(v)) {
                point[v] = program.value(v).max(ranges[v].lo()).min(ranges[v].hi());
            }
            if meter.spend_or_stop(t as u64) {
                break;
            }
        }
        None
    }
}
