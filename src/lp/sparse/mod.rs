//! A sparse revised dual simplex that keeps its basis from one polytope to the next. Its answers are hints.
//!
//! This file scales a polytope and unscales the answer. `pivoting.rs` has the method, `basis.rs` its linear algebra,
//! and `warm.rs` what is carried over.
//!
//! An infinite end is replaced by a far one. A certificate needs more: the reduced cost of a column that is unbounded
//! above must be positive in spite of rounding. So such a column gets a small negative cost (Jansson 2004).

mod basis;
mod pivoting;
mod warm;

use basis::Basis;
use pivoting::{Ending, Scratch};
use warm::WarmStart;

use super::{End, Ends, Entry, Hint, LpSolver, Polytope, Solved};
use crate::domain::{F64, IntervalDomain, Tools};
use crate::work::Meter;

/// No end lies further than this from the origin, in scaled units.
const FAR: f64 = 1e6;
/// A column's unit is at most this multiple of its size.
const LARGEST_UNIT: f64 = 64.0;
/// The error of a sum, relative to its terms.
const ROUNDING: f64 = 4.0 * f64::EPSILON;

/// `value = origin + unit * scaled value`. The unit is a power of two.
#[derive(Clone, Copy, Debug)]
struct Scale {
    origin: f64,
    unit: f64,
}

impl Scale {
    /// The unit of a narrow range is its width. That of a wide one is nearer to its least size, where answers tend to lie.
    fn of(range: &F64) -> Self {
        let origin = 0.0_f64.max(range.lo()).min(range.hi());
        let size = origin.abs().max(1.0);
        let width = range.width();
        Self { origin, unit: power_of_two(width.min((width * size).sqrt()).min(LARGEST_UNIT * size)) }
    }

    fn ends(self, range: &F64) -> Ends<f64> {
        let scaled = |end: f64| (end - self.origin) / self.unit;
        let [lower, upper] = [scaled(range.lo()), scaled(range.hi())];
        Ends { lower: lower.max(upper.min(0.0) - FAR), upper: upper.min(lower.max(0.0) + FAR) }
    }
}

/// The greatest power of two up to `x`, or 1 if there is none.
fn power_of_two(x: f64) -> f64 {
    const MANTISSA: u32 = f64::MANTISSA_DIGITS - 1;
    if x.is_normal() { f64::from_bits(x.to_bits() >> MANTISSA << MANTISSA) } else { 1.0 }
}

/// A column of the polytope, or after those a row, scaled.
#[derive(Clone, Copy, Debug)]
struct Variable {
    ends: Ends<f64>,
    /// Its value while it is not basic: at an end, or between them at a reduced cost of zero.
    value: f64,
    cost: f64,
    reduced_cost: f64,
    /// Its weight for pricing at the last factorisation, if it was basic.
    weight: f64,
}

impl Variable {
    fn new(ends: Ends<f64>) -> Self {
        Self {
            ends,
            value: 0.0_f64.max(ends.lower).min(ends.upper),
            cost: 0.0,
            reduced_cost: 0.0,
            weight: 1.0,
        }
    }
}

/// An [`LpSolver`] for large sparse polytopes: a revised dual simplex (Koberstein 2005).
///
/// It starts each polytope from the basis of the last, and knows a row again by its columns and their signs. So where
/// one box is much like the one before, a few pivots do.
#[derive(Clone, Debug, Default)]
pub struct SparseSimplex {
    basis: Basis,
    variables: Vec<Variable>,
    scales: Vec<Scale>,
    /// The column and the end that the costs are for.
    objective: Option<(usize, End)>,
    warm_start: WarmStart,
    scratch: Scratch,
}

impl LpSolver for SparseSimplex {
    fn load(&mut self, polytope: &Polytope, meter: &mut Meter) {
        self.scales.clear();
        self.scales.extend(polytope.columns().iter().map(Scale::of));
        self.variables.clear();
        let ends = self.scales.iter().zip(polytope.columns()).map(|(scale, range)| scale.ends(range));
        self.variables.extend(ends.map(Variable::new));
        self.scratch.basics.clear();
        self.basis.rows.clear();
        self.basis.positions.clear();
        self.basis.positions.resize(self.variables.len(), None);
        self.add_rows(polytope, meter);
        self.warm_start.restore(&mut self.basis, &mut self.variables);
        self.objective = None;
        self.factorise(meter);
    }

    fn extend(&mut self, polytope: &Polytope, meter: &mut Meter) {
        if polytope.rows().len() > self.basis.rows.len() {
            self.add_rows(polytope, meter);
            self.factorise(meter);
        }
    }

    fn narrow(&mut self, column: usize, range: &F64) {
        let variable = &mut self.variables[column];
        variable.ends = self.scales[column].ends(range);
        variable.value = variable.value.max(variable.ends.lower).min(variable.ends.upper);
    }

    fn optimize(
        &mut self,
        polytope: &Polytope,
        column: usize,
        end: End,
        hint: &mut Hint,
        meter: &mut Meter,
    ) -> Solved {
        let ending = self.iterate(column, end, meter);
        if ending == Ending::Optimal {
            self.warm_start.offer((column, end), &self.basis, &self.variables);
        }
        let scales = self.scales[..polytope.columns().len()].iter().enumerate();
        hint.set_point(&Vec::from_iter(scales.map(|(j, scale)| scale.origin + scale.unit * self.value(j))));
        let n = polytope.columns().len();
        let multipliers = self.multipliers(ending, column, end);
        for (i, (&y, (_, range))) in multipliers.iter().zip(polytope.rows()).enumerate() {
            // A positive multiplier is for the lower end of its row.
            if y != 0.0 && (if y > 0.0 { range.lo() } else { range.hi() }).is_finite() {
                hint.add_multiplier(i, y / self.scales[n + i].unit);
            }
        }
        meter.spend(self.variables.len() as u64);
        match ending {
            Ending::Optimal if !self.rests_on_far_end() => Solved::Optimal,
            Ending::Infeasible { .. } | Ending::PastOtherEnd => Solved::Infeasible,
            _ => Solved::Unfinished,
        }
    }
}

impl SparseSimplex {
    /// A solver with no basis yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Takes in the rows that the polytope has gained, as basic ones. Each is scaled by its largest entry.
    fn add_rows(&mut self, polytope: &Polytope, meter: &mut Meter) {
        let known = self.basis.rows.entries();
        // For each column: the sum of its coefficients in a row, and that of their sizes.
        let mut sums = vec![[0.0; 2]; polytope.columns().len()];
        let mut row = vec![];
        for (entries, range) in polytope.rows().skip(self.basis.rows.len()) {
            // A column may occur twice, and one that is fixed needs no entry.
            for &Entry { column, coefficient, .. } in entries {
                let [sum, size] = sums[column];
                sums[column] = [sum + coefficient, size + coefficient.abs()];
            }
            row.clear();
            for &Entry { column, .. } in entries {
                let [sum, size] = std::mem::take(&mut sums[column]);
                // What is left where they cancel is noise, which the row's scale would blow up.
                let a = if sum.abs() > ROUNDING * size { sum * self.scales[column].unit } else { 0.0 };
                row.extend((a != 0.0 && !polytope.columns()[column].is_point()).then_some((column, a)));
            }
            let unit = power_of_two(row.iter().fold(0.0, |largest, (_, a)| a.abs().max(largest)));
            self.basis.rows.push(row.iter().map(|&(column, a)| (column, a / unit)));

            let at_origin = entries.iter().map(|entry| entry.coefficient * self.scales[entry.column].origin);
            let scale = Scale { origin: at_origin.clone().sum(), unit };
            // Over columns of a few floats, the rounding of the origin alone could make the row look infeasible.
            let noise = ROUNDING * at_origin.map(f64::abs).sum::<f64>();
            let ends = scale.ends(&(range + F64::new(-noise, noise)));
            self.variables.push(Variable::new(ends));
            self.scales.push(scale);
            self.basis.positions.push(Some(0));
            self.warm_start.note_row(self.basis.rows.len() - 1, entries);
        }
        self.basis.columns.set_to_transpose(&self.basis.rows, polytope.columns().len());
        meter.spend((3 * (self.basis.rows.entries() - known) + known + self.variables.len()) as u64);
    }
}
