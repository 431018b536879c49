//! The driver of every linear program: it asks the solver, and has the polytope certify the answer.

use super::solver::Scale;
use super::{End, Ends, Hint, LpSolver, Polytope, Simplex, Solved};
use crate::domain::{Empty, F64};
use crate::work::Meter;

/// A polytope with its solver. The caller chooses which ends to optimise, and when to stop.
#[derive(Clone, Debug, Default)]
pub(crate) struct LinearProgram<S = Simplex> {
    pub polytope: Polytope,
    solver: S,
    hint: Hint,
    columns: Vec<Column>,
    /// The number of rows that the solver has seen.
    rows: usize,
}

#[derive(Clone, Copy, Debug)]
struct Column {
    /// Its range now, as positions.
    ends: Ends<f64>,
    /// It occurs in a row.
    is_used: bool,
    /// No feasible point has been seen near the end, so that it may yet move.
    may_move: Ends<bool>,
}

impl<S: LpSolver> LinearProgram<S> {
    pub fn new(solver: S) -> Self {
        Self { polytope: Polytope::default(), solver, hint: Hint::default(), columns: vec![], rows: 0 }
    }

    /// The size of a dense tableau of the polytope.
    pub fn entries(&self) -> usize {
        self.polytope.rows().len() * self.polytope.columns().len()
    }

    /// Whether the polytope has rows, and is not too large for the solver.
    pub fn is_worth_solving(&self) -> bool {
        self.polytope.rows().len() > 0 && self.solver.takes(&self.polytope)
    }

    /// Hands a new polytope to the solver.
    pub fn load(&mut self, meter: &mut Meter) {
        let ranges = self.polytope.columns();
        let column = Column {
            ends: Ends { lower: -1.0, upper: 1.0 },
            is_used: false,
            may_move: Ends { lower: true, upper: true },
        };
        self.columns.clear();
        self.columns.resize(ranges.len(), column);
        self.hint.scales.clear();
        self.hint.scales.extend(ranges.iter().map(Scale::of));
        self.hint.positions.clear();
        self.hint.positions.resize(ranges.len(), 0.0);
        self.rows = 0;
        self.note_new_rows();
        self.solver.load(&self.polytope, meter);
    }

    /// Hands the solver the rows that the polytope has gained.
    pub fn extend(&mut self, meter: &mut Meter) {
        self.note_new_rows();
        self.solver.extend(&self.polytope, meter);
    }

    fn note_new_rows(&mut self) {
        for (entries, _) in self.polytope.rows().skip(self.rows) {
            entries.iter().for_each(|entry| self.columns[entry.column].is_used = true);
        }
        self.rows = self.polytope.rows().len();
    }

    /// Moves a column as far as it can go toward one end. It proves nothing before [`certify`](Self::certify).
    pub fn optimize(&mut self, column: usize, end: End, meter: &mut Meter) -> Solved {
        self.hint.multipliers.clear();
        self.hint.point.clear();
        self.solver.optimize(&self.polytope, column, end, &mut self.hint, meter)
    }

    /// The range of the column that the last multipliers prove, if there are any.
    pub fn certify(&mut self, column: usize, meter: &mut Meter) -> Result<Option<F64>, Empty> {
        if self.hint.multipliers.is_empty() {
            return Ok(None);
        }
        self.polytope.certify(self.hint.multipliers.iter().copied(), column, meter).map(Some)
    }

    /// Tells the solver of a column's new range.
    pub fn narrow(&mut self, column: usize, range: &F64) {
        self.columns[column].ends = self.hint.scales[column].ends(range);
        self.solver.narrow(column, range);
    }

    /// Keeps the part of the polytope in which a column lies in `range`.
    pub fn restrict(&mut self, column: usize, range: &F64) -> Result<(), Empty> {
        self.polytope.narrow(column, range)?;
        let range = self.polytope.columns()[column];
        self.narrow(column, &range);
        Ok(())
    }

    /// Whether a column occurs in a row.
    pub fn is_used(&self, column: usize) -> bool {
        self.columns[column].is_used
    }

    /// Whether optimising toward this end may narrow the column.
    pub fn may_move(&self, column: usize, end: End) -> bool {
        self.columns[column].is_used && self.columns[column].may_move[end]
    }

    /// After an optimum: notes that an end cannot move if the point lies within `near` radii of it
    /// (Gleixner et al. 2017).
    pub fn skip_ends_near_point(&mut self, near: f64) {
        for (Column { ends, may_move, .. }, position) in self.columns.iter_mut().zip(&self.hint.positions) {
            let offset = (2.0 * position - ends.lower - ends.upper) / (ends.upper - ends.lower);
            may_move[End::upper_if(offset > 0.0)] &= offset.abs() < 1.0 - near;
        }
    }

    /// How far the last point stays from one end of a column, in radii of the range that was loaded: from 0 to 2.
    pub fn progress(&self, column: usize, end: End) -> f64 {
        (self.hint.positions[column] - self.columns[column].ends[end]) * end.inward()
    }

    /// The last point. A column that is in no row is at its centre.
    pub fn point(&self) -> impl Iterator<Item = f64> {
        (0..self.columns.len()).map(|column| self.value(column))
    }

    /// That of one column in the last [point](Self::point).
    pub fn value(&self, column: usize) -> f64 {
        let Scale { centre, radius } = self.hint.scales[column];
        match self.hint.point.get(column) {
            _ if !self.columns[column].is_used => centre,
            Some(&value) => value,
            None => centre + radius * self.hint.positions[column],
        }
    }

    /// The last multipliers, each with its row. There are none if they would show nothing new.
    pub fn multipliers(&self) -> &[(usize, f64)] {
        &self.hint.multipliers
    }
}
