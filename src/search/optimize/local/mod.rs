//! Upper bounds: floats find a good point, and intervals prove that a feasible one lies beside it.

mod barrier;
mod feasible;
mod projection;
mod smooth;
mod triangle;

pub use barrier::Start;
pub use feasible::Finder;
pub use triangle::{MAX_ORDER, Triangle};

use rustc_hash::FxHashMap;

use crate::domain::{F64, IntervalDomain};

/// Where a local search ended.
#[derive(Clone, Debug)]
pub struct Stationary {
    pub point: Vec<f64>,
    /// By the numbers of the constraints. One is positive at the upper end of its range.
    multipliers: FxHashMap<usize, f64>,
}

impl Stationary {
    pub fn multiplier(&self, constraint: usize) -> f64 {
        self.multipliers.get(&constraint).copied().unwrap_or(0.0)
    }
}

/// The floats of an interval of any backend. An end is infinite only if it was.
pub fn inward<I: IntervalDomain>(x: &I) -> F64 {
    if x.is_empty() {
        return F64::new(1.0, 0.0);
    }
    let around = |end: I::Bound| Some(I::point(end)).filter(|end| !end.is_empty()).map(|end| end.to_f64());
    let lo = around(x.lo()).map_or(f64::NEG_INFINITY, |[_, above]| above.max(f64::MIN));
    let hi = around(x.hi()).map_or(f64::INFINITY, |[below, _]| below.min(f64::MAX));
    F64::new(lo, hi)
}
