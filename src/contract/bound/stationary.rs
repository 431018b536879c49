//! A point that satisfies the Karush-Kuhn-Tucker conditions, about.

use rustc_hash::FxHashMap;

/// Where a local search ended.
#[derive(Clone, Debug)]
pub struct Stationary {
    pub point: Vec<f64>,
    /// By the numbers of the constraints. One is positive at the upper end of its range.
    pub multipliers: FxHashMap<usize, f64>,
}

impl Stationary {
    pub fn multiplier(&self, constraint: usize) -> f64 {
        self.multipliers.get(&constraint).copied().unwrap_or(0.0)
    }
}
