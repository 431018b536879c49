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

/// The floats of an interval of any backend.
pub fn inward<I: IntervalDomain>(x: &I) -> F64 {
    let inner = |end: I::Bound, side: usize, infinity: f64| {
        Some(I::point(end)).filter(|end| !end.is_empty()).map_or(infinity, |end| end.to_f64()[side])
    };
    if x.is_empty() {
        F64::new(1.0, 0.0)
    } else {
        F64::new(inner(x.lo(), 1, f64::NEG_INFINITY), inner(x.hi(), 0, f64::INFINITY))
    }
}
