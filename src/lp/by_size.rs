//! The choice between the two built-in solvers.

use super::{End, Hint, LpSolver, Polytope, Simplex, Solved, SparseSimplex};
use crate::domain::{F64, IntervalDomain};
use crate::work::Meter;

/// A polytope of this many columns goes to the sparse solver, unless another number is set.
const LEAST_COLUMNS: usize = 50;
/// In a sparse polytope, the average row has at most one in this many of the columns.
const SPARSITY: usize = 5;

/// The default [`LpSolver`]: the dense [`Simplex`] for a small or full polytope, and the [`SparseSimplex`] for any other.
#[derive(Clone, Debug)]
pub struct SimplexBySize {
    dense: Simplex,
    sparse: SparseSimplex,
    least_columns: usize,
    is_sparse: bool,
}

impl Default for SimplexBySize {
    fn default() -> Self {
        Self::sparse_from(LEAST_COLUMNS)
    }
}

impl SimplexBySize {
    /// With the sparse solver from 50 columns on.
    pub fn new() -> Self {
        Self::default()
    }

    /// With the sparse solver from this number of columns on. It also takes what the dense one cannot.
    pub fn sparse_from(least_columns: usize) -> Self {
        Self { dense: Simplex::default(), sparse: SparseSimplex::new(), least_columns, is_sparse: false }
    }

    fn chosen(&mut self) -> &mut dyn LpSolver {
        if self.is_sparse { &mut self.sparse } else { &mut self.dense }
    }
}

impl LpSolver for SimplexBySize {
    fn load(&mut self, polytope: &Polytope, meter: &mut Meter) {
        let columns = polytope.columns();
        let entries = || polytope.rows().map(|(entries, _)| entries.len()).sum::<usize>();
        self.is_sparse = (polytope.keeps_unbounded && !columns.iter().all(F64::is_bounded))
            || (columns.len() >= self.least_columns
                && (SPARSITY * entries() <= polytope.rows().len() * columns.len()
                    || !self.dense.takes(polytope)));
        self.chosen().load(polytope, meter);
    }

    fn extend(&mut self, polytope: &Polytope, meter: &mut Meter) {
        self.chosen().extend(polytope, meter);
    }

    fn narrow(&mut self, column: usize, range: &F64) {
        self.chosen().narrow(column, range);
    }

    fn optimize(
        &mut self,
        polytope: &Polytope,
        column: usize,
        end: End,
        hint: &mut Hint,
        meter: &mut Meter,
    ) -> Solved {
        self.chosen().optimize(polytope, column, end, hint, meter)
    }
}
