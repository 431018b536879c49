//! What a certificate claims, in counts.

/// What a certificate claims. Only the checker's word counts; it may settle a doubtful box.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Summary {
    /// The boxes that hold exactly one solution.
    pub solutions: usize,
    /// The boxes that hold at most one: a domain or an inequality is too close to call at the root.
    pub doubtful: usize,
    /// For each box of which nothing is proven, the reason.
    pub open: Vec<String>,
    /// For an optimum: its lower and its upper bound, but for the open boxes. Without a feasible point, one is infinite.
    pub optimum: Option<[f64; 2]>,
    /// For a claim: it is proven to fail at some solution. Without that and without an open box, it is proven to hold.
    pub has_counterexample: bool,
    /// The boxes that the second pass looked at.
    pub boxes: u64,
    /// The lines of the proof.
    pub steps: u64,
}

impl Summary {
    /// Whether no box is doubtful or open, and an optimum has two finite bounds or no solution.
    pub fn is_complete(&self) -> bool {
        // With no solution, both bounds are the same infinity.
        let is_bounded = |[lo, hi]: [f64; 2]| lo == hi || (lo.is_finite() && hi.is_finite());
        self.doubtful == 0 && self.open.is_empty() && self.optimum.is_none_or(is_bounded)
    }
}
