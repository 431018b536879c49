//! A dense dual simplex for many small problems on one polytope (Koberstein 2005). Its answers are hints.
//! A general LP crate would spend far longer on setting each problem up.
//!
//! Each row of the polytope gets a variable for its value, so that all constraints are bounds on variables. The
//! tableau `T` gives the basic variables from the others: `basic = T nonbasic`. With each nonbasic variable at the end
//! that its reduced cost prefers, the point is optimal but for the bounds of the basic ones. Each step takes a basic
//! variable that is out of bounds, and exchanges it for a nonbasic one that can bring it back.
//!
//! Every variable is bounded, so any basis will do to start from, and one objective takes up that of the last.

use super::solver::Scale;
use super::{End, Ends, Hint, LpSolver, Polytope, Solved};
use crate::domain::{F64, IntervalDomain};
use crate::work::Meter;

/// A bound counts as met within this. It is in scaled units, where a column spans `[-1, 1]` and a row at most that.
const FEASIBLE: f64 = 1e-9;
/// The error of a sum, relative to its terms.
const ROUNDING: f64 = 4.0 * f64::EPSILON;
/// A smaller entry may be rounding error alone, and is no pivot.
const LEAST_PIVOT: f64 = 1e-11;
/// A row with a smaller entry in the pivot's column is left as it is, which keeps sparse problems quick.
const NEGLIGIBLE: f64 = 1e-30;
/// The least size of a reduced cost: see [`jitter`].
const PERTURBATION: f64 = 1e-9;
/// An optimum nearer than this to the end of its column is not worth a certificate.
pub(super) const LEAST_PROGRESS: f64 = 1e-3;
/// The pivots after which a problem with no rows is given up, since it is most likely cycling.
const PIVOTS: usize = 20;
/// The further pivots that each row allows.
const PIVOTS_PER_ROW: usize = 3;
/// The most entries of a tableau.
const MAX_ENTRIES: usize = 1 << 22;
/// Rows are padded to whole vectors.
const LANES: usize = 4;
/// The entries of the tableau that are passed over in one unit of work.
const ENTRIES_PER_UNIT: usize = 8;

/// Why the pivots ended.
#[derive(Clone, Copy, Debug)]
enum Ending {
    Optimal,
    /// This row of the tableau cannot be met.
    Infeasible {
        row: usize,
    },
    Unfinished,
}

/// A column of the polytope, or after those a row, scaled.
#[derive(Clone, Copy, Debug)]
struct Variable {
    id: usize,
    ends: Ends<f64>,
}

/// Where a variable is in the tableau.
#[derive(Clone, Copy, Debug)]
enum Place {
    Basic { row: usize },
    Nonbasic { k: usize },
}

/// A basic variable that is out of bounds.
#[derive(Clone, Copy, Debug)]
struct Violation {
    row: usize,
    /// Positive above the upper end, and negative below the lower.
    excess: f64,
}

/// A nonbasic variable that can lessen a violation, at the price `ratio` for each unit of it.
#[derive(Clone, Copy, Debug)]
struct Candidate {
    k: usize,
    ratio: f64,
}

/// An [`LpSolver`] for small polytopes: a dense dual simplex that keeps its basis from one problem to the next.
#[derive(Clone, Debug, Default)]
pub struct Simplex {
    /// Row by row, each `stride` long.
    tableau: Vec<f64>,
    stride: usize,
    /// These two by row of the tableau.
    basic: Vec<Variable>,
    basic_values: Vec<f64>,
    /// These three by column of the tableau, `k`.
    nonbasic: Vec<Variable>,
    values: Vec<f64>,
    costs: Vec<f64>,
    /// These two by id.
    scales: Vec<Scale>,
    places: Vec<Place>,
    /// The number of the polytope's columns.
    columns: usize,
    pivot_row: Vec<f64>,
    candidates: Vec<Candidate>,
}

impl LpSolver for Simplex {
    fn takes(&self, polytope: &Polytope) -> bool {
        polytope.rows().len() * polytope.columns().len() <= MAX_ENTRIES
    }

    /// Starts from the basis of the rows.
    fn load(&mut self, polytope: &Polytope, meter: &mut Meter) {
        self.columns = polytope.columns().len();
        self.stride = self.columns.next_multiple_of(LANES);
        self.scales.clear();
        self.scales.extend(polytope.columns().iter().map(Scale::of));
        self.nonbasic.clear();
        self.nonbasic
            .extend((0..self.columns).map(|id| Variable { id, ends: Ends { lower: -1.0, upper: 1.0 } }));
        refill(&mut self.values, self.stride, 0.0);
        self.places.clear();
        self.places.extend((0..self.columns).map(|k| Place::Nonbasic { k }));
        self.tableau.clear();
        self.basic.clear();
        self.extend(polytope, meter);
        meter.spend(4 * self.columns as u64);
    }

    /// Takes in the rows that the polytope has gained, and keeps the basis.
    fn extend(&mut self, polytope: &Polytope, meter: &mut Meter) {
        let mut work = 0;
        for (entries, range) in polytope.rows().skip(self.basic.len()) {
            // A row is scaled by what it can reach over the columns.
            let mut scale = Scale { centre: 0.0, radius: f64::MIN_POSITIVE };
            let mut size = 0.0;
            for entry in entries {
                size += (entry.coefficient * self.scales[entry.column].centre).abs();
                scale.centre += entry.coefficient * self.scales[entry.column].centre;
                scale.radius += entry.coefficient.abs() * self.scales[entry.column].radius;
            }
            let start = self.tableau.len();
            self.tableau.resize(start + self.stride, 0.0);
            let (others, new) = self.tableau.split_at_mut(start);
            for entry in entries {
                let a = entry.coefficient * self.scales[entry.column].radius / scale.radius;
                match self.places[entry.column] {
                    Place::Nonbasic { k } => new[k] += a,
                    Place::Basic { row } => {
                        add_multiple(new, a, &others[row * self.stride..][..self.stride]);
                        work += self.stride / ENTRIES_PER_UNIT;
                    }
                }
            }
            self.places.push(Place::Basic { row: self.basic.len() });
            // Over columns of a few floats, the rounding of the centre alone could make the row look infeasible.
            let noise = F64::new(-ROUNDING * size, ROUNDING * size);
            self.basic.push(Variable { id: self.scales.len(), ends: scale.ends(&(range + noise)) });
            self.scales.push(scale);
            work += self.stride / ENTRIES_PER_UNIT + 4;
        }
        self.basic_values.resize(self.basic.len(), 0.0);
        meter.spend(work as u64);
    }

    fn optimize(
        &mut self,
        _: &Polytope,
        column: usize,
        end: End,
        hint: &mut Hint,
        meter: &mut Meter,
    ) -> Solved {
        let (solved, row) = match self.iterate(column, end, meter) {
            Ending::Optimal => (Solved::Optimal, self.bounding_row(column, end)),
            Ending::Infeasible { row } => (Solved::Infeasible, Some(row)),
            Ending::Unfinished => (Solved::Unfinished, self.bounding_row(column, end)),
        };
        if let Some(row) = row {
            hint.multipliers.extend(self.multipliers(row));
        }
        for (position, place) in hint.positions.iter_mut().zip(&self.places) {
            *position = match *place {
                Place::Basic { row } => self.basic_values[row],
                Place::Nonbasic { k } => self.values[k],
            };
        }
        solved
    }

    fn narrow(&mut self, column: usize, range: &F64) {
        let variable = match self.places[column] {
            Place::Basic { row } => &mut self.basic[row],
            Place::Nonbasic { k } => &mut self.nonbasic[k],
        };
        variable.ends = self.scales[column].ends(range);
    }
}

impl Simplex {
    /// Pivots until a column is as near to one end as it can be.
    fn iterate(&mut self, column: usize, end: End, meter: &mut Meter) -> Ending {
        self.set_objective(column, end);
        for (value, entries) in self.basic_values.iter_mut().zip(self.tableau.chunks_exact(self.stride)) {
            *value = dot(entries, &self.values);
        }
        let pivot_work = self.tableau.len() / ENTRIES_PER_UNIT + self.stride + 2 * self.basic.len();
        for _ in 0..PIVOTS + PIVOTS_PER_ROW * self.basic.len() {
            if meter.spend_or_stop(pivot_work as u64) {
                break;
            }
            let Some(violation) = self.most_violated() else { return Ending::Optimal };
            let Some(k) = self.entering(violation) else { return Ending::Infeasible { row: violation.row } };
            // The variable that leaves the basis stays at the end that it had passed.
            let row = violation.row;
            let end = self.basic[row].ends[End::upper_if(violation.excess > 0.0)];
            self.shift(
                k,
                self.values[k] + (end - self.basic_values[row]) / self.tableau[row * self.stride + k],
            );
            self.pivot(row, k);
            self.basic_values[row] = std::mem::replace(&mut self.values[k], end);
        }
        Ending::Unfinished
    }

    /// Takes the column's distance from its end for the cost, and puts each nonbasic variable at its cheaper end.
    fn set_objective(&mut self, column: usize, end: End) {
        refill(&mut self.costs, self.stride, 0.0);
        match self.places[column] {
            Place::Basic { row } => {
                let entries = &self.tableau[row * self.stride..];
                self.costs.iter_mut().zip(entries).for_each(|(cost, a)| *cost = end.inward() * a);
            }
            Place::Nonbasic { k } => self.costs[k] = end.inward(),
        }
        let settings = self.costs.iter_mut().zip(&mut self.values);
        for (k, (variable, (cost, value))) in self.nonbasic.iter().zip(settings).enumerate() {
            // A variable that costs nothing stays where it is.
            let is_upper =
                if cost.abs() > PERTURBATION { *cost < 0.0 } else { *value == variable.ends.upper };
            let cheaper = End::upper_if(is_upper);
            *value = variable.ends[cheaper];
            *cost = cheaper.inward() * (cost.abs() + jitter(k));
        }
    }

    /// Picks the row of the steepest edge: the greatest `excess^2 / |T_i|^2`.
    fn most_violated(&self) -> Option<Violation> {
        let mut worst = None;
        let mut steepest = 0.0;
        for (row, (entries, variable)) in self.tableau.chunks_exact(self.stride).zip(&self.basic).enumerate()
        {
            let value = self.basic_values[row];
            let excess = (value - variable.ends.upper).max(0.0) + (value - variable.ends.lower).min(0.0);
            if excess.abs() > FEASIBLE {
                let steepness = excess * excess / dot(entries, entries);
                if steepness > steepest {
                    worst = Some(Violation { row, excess });
                    steepest = steepness;
                }
            }
        }
        worst
    }

    /// The long-step ratio test. By rising `|cost_k / T_ik|`, the variables that can lessen the violation flip to
    /// their other end, until one can take up the rest. That one enters the basis. `None` if all are not enough.
    fn entering(&mut self, Violation { row, excess }: Violation) -> Option<usize> {
        let entries = &self.tableau[row * self.stride..][..self.columns];
        self.candidates.clear();
        for (k, ((&a, variable), &value)) in entries.iter().zip(&self.nonbasic).zip(&self.values).enumerate()
        {
            // The signed way to its other end.
            let room = variable.ends.lower + variable.ends.upper - 2.0 * value;
            if a * room * excess < 0.0 && a.abs() > LEAST_PIVOT {
                self.candidates.push(Candidate { k, ratio: (self.costs[k] / a).abs() });
            }
        }
        let mut left = excess.abs();
        loop {
            let cheaper =
                |a: usize, b: usize| if self.candidates[b].ratio < self.candidates[a].ratio { b } else { a };
            let cheapest = (0..self.candidates.len()).reduce(cheaper)?;
            let Candidate { k, .. } = self.candidates.swap_remove(cheapest);
            let Ends { lower, upper } = self.nonbasic[k].ends;
            left -= self.tableau[row * self.stride + k].abs() * (upper - lower);
            if left <= FEASIBLE {
                return Some(k);
            }
            self.shift(k, if self.values[k] == lower { upper } else { lower });
        }
    }

    /// Gives a nonbasic variable another value. The basic ones follow.
    fn shift(&mut self, k: usize, value: f64) {
        let step = value - std::mem::replace(&mut self.values[k], value);
        for (row, basic) in self.basic_values.iter_mut().enumerate() {
            *basic += step * self.tableau[row * self.stride + k];
        }
    }

    /// Exchanges basic variable `i = row` and nonbasic variable `k`. Solving row `i` for the latter gives
    ///
    /// `nonbasic_k = (basic_i - sum_(j != k) T_ij nonbasic_j) / T_ik`,
    ///
    /// which is substituted in the other rows, and in the costs.
    fn pivot(&mut self, row: usize, k: usize) {
        let span = row * self.stride..(row + 1) * self.stride;
        let reciprocal = 1.0 / self.tableau[span.start + k];
        self.pivot_row.clear();
        self.pivot_row.extend(self.tableau[span.clone()].iter().map(|a| -a * reciprocal));
        self.pivot_row[k] = reciprocal;
        for other in self.tableau.chunks_exact_mut(self.stride).chain([&mut self.costs[..]]) {
            let factor = other[k];
            if factor.abs() > NEGLIGIBLE {
                add_multiple(other, factor, &self.pivot_row);
            }
            other[k] = factor * reciprocal;
        }
        self.tableau[span].copy_from_slice(&self.pivot_row);
        std::mem::swap(&mut self.basic[row], &mut self.nonbasic[k]);
        self.places[self.basic[row].id] = Place::Basic { row };
        self.places[self.nonbasic[k].id] = Place::Nonbasic { k };
    }

    /// The row of the tableau that bounds a column, unless that bound is about the end that the column has already.
    fn bounding_row(&self, column: usize, end: End) -> Option<usize> {
        let Place::Basic { row } = self.places[column] else { return None };
        let progress = (self.basic_values[row] - self.basic[row].ends[end]) * end.inward();
        (progress > LEAST_PROGRESS).then_some(row)
    }

    /// Each row of the polytope with its multiplier in one row of the tableau, `T_i nonbasic - basic_i = 0`, with the
    /// scaling undone.
    fn multipliers(&self, row: usize) -> impl Iterator<Item = (usize, f64)> {
        let terms = self.nonbasic.iter().zip(self.tableau[row * self.stride..].iter().copied());
        let of_rows =
            terms.chain([(&self.basic[row], -1.0)]).filter(|(variable, _)| variable.id >= self.columns);
        of_rows.map(|(variable, a)| (variable.id - self.columns, a / self.scales[variable.id].radius))
    }
}

/// A small cost that differs between neighbouring columns. Most reduced costs are zero for an objective of one
/// variable, and ties in the ratio test would stall the method. The stride is odd, so it visits every level.
fn jitter(k: usize) -> f64 {
    const LEVELS: usize = 64;
    const STRIDE: usize = 37;
    PERTURBATION * (1.0 + (k * STRIDE % LEVELS) as f64 / LEVELS as f64)
}

fn refill<T: Clone>(list: &mut Vec<T>, length: usize, value: T) {
    list.clear();
    list.resize(length, value);
}

/// `target += factor * source`, in vectors.
#[inline]
fn add_multiple(target: &mut [f64], factor: f64, source: &[f64]) {
    for (a, b) in target.as_chunks_mut::<LANES>().0.iter_mut().zip(source.as_chunks::<LANES>().0) {
        for lane in 0..LANES {
            a[lane] += factor * b[lane];
        }
    }
}

#[inline]
fn dot(a: &[f64], b: &[f64]) -> f64 {
    let mut sums = [0.0; LANES];
    for (a, b) in a.as_chunks::<LANES>().0.iter().zip(b.as_chunks::<LANES>().0) {
        for lane in 0..LANES {
            sums[lane] += a[lane] * b[lane];
        }
    }
    (sums[0] + sums[2]) + (sums[1] + sums[3])
}
