//! A dense dual simplex for many small problems on one polytope. Its answers are hints.
//!
//! Every column and row is bounded. So any basis is dual feasible once each nonbasic variable sits at its better end,
//! and one objective starts from the basis of the last with no first phase.

use super::Polytope;
use crate::domain::{F64, IntervalDomain};

/// In scaled units, where a column spans `[-1, 1]` and a row at most that.
const FEASIBLE: f64 = 1e-9;
const LEAST_PIVOT: f64 = 1e-11;
/// Breaks ties among reduced costs, which would stall the method.
const PERTURBATION: f64 = 1e-9;
/// Rows are padded to whole vectors.
const LANES: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Solved {
    Optimal,
    /// This row of the tableau cannot be met.
    Infeasible(usize),
    Unfinished,
}

/// A column of the polytope, or after those a row, scaled.
#[derive(Clone, Copy, Debug)]
struct Variable {
    id: usize,
    ends: [f64; 2],
}

#[derive(Clone, Debug, Default)]
pub(super) struct Simplex {
    /// `basic = tableau * nonbasic`, row by row.
    tableau: Vec<f64>,
    stride: usize,
    basic: Vec<Variable>,
    nonbasic: Vec<Variable>,
    basic_values: Vec<f64>,
    values: Vec<f64>,
    costs: Vec<f64>,
    /// By id: the centre and the radius that scale it.
    scales: Vec<[f64; 2]>,
    columns: usize,
    is_used: Vec<bool>,
    pivot_row: Vec<f64>,
    ratios: Vec<(f64, usize)>,
    progress: f64,
}

impl Simplex {
    /// Starts from the basis of the rows. Returns the work.
    pub fn load(&mut self, polytope: &Polytope) -> u64 {
        self.columns = polytope.columns().len();
        self.stride = self.columns.next_multiple_of(LANES);
        self.scales.clear();
        self.scales.extend(polytope.columns().iter().map(|x| [x.mid(), x.hi() / 2.0 - x.lo() / 2.0]));
        self.nonbasic.clear();
        self.nonbasic.extend((0..self.columns).map(|id| Variable { id, ends: [-1.0, 1.0] }));
        refill(&mut self.is_used, self.columns, false);
        refill(&mut self.values, self.stride, 0.0);
        refill(&mut self.basic_values, polytope.rows().len(), 0.0);
        refill(&mut self.tableau, polytope.rows().len() * self.stride, 0.0);
        self.basic.clear();
        for ((entries, range), row) in polytope.rows().zip(self.tableau.chunks_mut(self.stride)) {
            let centre: f64 = entries.iter().map(|&(column, a)| a * self.scales[column][0]).sum();
            let radius = entries
                .iter()
                .map(|&(column, a)| a.abs() * self.scales[column][1])
                .fold(f64::MIN_POSITIVE, |a, b| a + b);
            for &(column, a) in entries {
                row[column] = a * self.scales[column][1] / radius;
                self.is_used[column] = true;
            }
            let ends = [range.lo(), range.hi()].map(|end| (end - centre) / radius);
            self.basic.push(Variable { id: self.scales.len(), ends });
            self.scales.push([centre, radius]);
        }
        (self.tableau.len() / 8 + 4 * self.scales.len()) as u64
    }

    pub fn is_used(&self, column: usize) -> bool {
        self.is_used[column]
    }

    /// Moves a column toward its lower end (0) or its upper end (1). `spend` takes work, and says whether to stop.
    pub fn optimize(&mut self, column: usize, end: usize, spend: &mut dyn FnMut(u64) -> bool) -> Solved {
        let sign = [1.0, -1.0][end];
        refill(&mut self.costs, self.stride, 0.0);
        match self.place(column) {
            Ok(row) => self
                .costs
                .iter_mut()
                .zip(&self.tableau[row * self.stride..])
                .for_each(|(cost, a)| *cost = sign * a),
            Err(k) => self.costs[k] = sign,
        }
        for (k, (variable, (cost, value))) in
            self.nonbasic.iter().zip(self.costs.iter_mut().zip(&mut self.values)).enumerate()
        {
            let is_upper = if cost.abs() > PERTURBATION { *cost < 0.0 } else { *value == variable.ends[1] };
            let size = cost.abs() + PERTURBATION * (1.0 + (k * 37 % 64) as f64 / 64.0);
            (*value, *cost) = (variable.ends[usize::from(is_upper)], if is_upper { -size } else { size });
        }
        for _ in 0..20 + 3 * self.basic.len() {
            if spend((self.tableau.len() / 8 + self.stride + 2 * self.basic.len()) as u64) {
                break;
            }
            let Some((row, excess)) = self.most_violated() else { return Solved::Optimal };
            let Some(k) = self.entering(row, excess) else { return Solved::Infeasible(row) };
            self.pivot(row, k);
            self.values[k] = self.nonbasic[k].ends[usize::from(excess > 0.0)];
        }
        Solved::Unfinished
    }

    /// The row of a basic variable, or else its column in the tableau.
    fn place(&self, id: usize) -> Result<usize, usize> {
        let find = |variables: &[Variable]| variables.iter().position(|variable| variable.id == id);
        find(&self.basic).ok_or_else(|| find(&self.nonbasic).unwrap_or(0))
    }

    /// The row furthest past one of its ends by the steepest edge, with the signed excess.
    fn most_violated(&mut self) -> Option<(usize, f64)> {
        let (mut worst, mut score) = (None, 0.0);
        for (i, (row, variable)) in self.tableau.chunks_exact(self.stride).zip(&self.basic).enumerate() {
            let value = dot(row, &self.values);
            self.basic_values[i] = value;
            let excess = (value - variable.ends[1]).max(0.0) + (value - variable.ends[0]).min(0.0);
            if excess.abs() > FEASIBLE {
                let steepness = excess * excess / dot(row, row);
                if steepness > score {
                    (worst, score) = (Some((i, excess)), steepness);
                }
            }
        }
        worst
    }

    /// The long-step ratio test: the cheapest variables flip to their other end, until one can take up the rest.
    fn entering(&mut self, row: usize, excess: f64) -> Option<usize> {
        let row = &self.tableau[row * self.stride..][..self.columns];
        self.ratios.clear();
        for (k, ((&a, variable), &value)) in row.iter().zip(&self.nonbasic).zip(&self.values).enumerate() {
            let room = variable.ends[0] + variable.ends[1] - 2.0 * value;
            if a * room * excess < 0.0 && a.abs() > LEAST_PIVOT {
                self.ratios.push(((self.costs[k] / a).abs(), k));
            }
        }
        let mut left = excess.abs();
        loop {
            let cheapest = (0..self.ratios.len())
                .reduce(|a, b| if self.ratios[b].0 < self.ratios[a].0 { b } else { a })?;
            let (_, k) = self.ratios.swap_remove(cheapest);
            let [lo, hi] = self.nonbasic[k].ends;
            left -= row[k].abs() * (hi - lo);
            if left <= FEASIBLE {
                return Some(k);
            }
            self.values[k] = if self.values[k] == lo { hi } else { lo };
        }
    }

    fn pivot(&mut self, row: usize, k: usize) {
        let span = row * self.stride..(row + 1) * self.stride;
        let reciprocal = 1.0 / self.tableau[span.start + k];
        self.pivot_row.clear();
        self.pivot_row.extend(self.tableau[span.clone()].iter().map(|a| -a * reciprocal));
        self.pivot_row[k] = reciprocal;
        for other in self.tableau.chunks_exact_mut(self.stride).chain([&mut self.costs[..]]) {
            let factor = other[k];
            if factor.abs() > 1e-30 {
                let (parts, pivots) =
                    (other.as_chunks_mut::<LANES>().0, self.pivot_row.as_chunks::<LANES>().0);
                for (part, pivot) in parts.iter_mut().zip(pivots) {
                    *part = std::array::from_fn(|lane| part[lane] + factor * pivot[lane]);
                }
            }
            other[k] = factor * reciprocal;
        }
        self.tableau[span].copy_from_slice(&self.pivot_row);
        std::mem::swap(&mut self.basic[row], &mut self.nonbasic[k]);
    }

    /// After an optimum: each variable, and where it lies between its ends, from -1 to 1.
    pub fn positions(&self) -> impl Iterator<Item = (usize, f64)> {
        let values = self.basic.iter().zip(&self.basic_values).chain(self.nonbasic.iter().zip(&self.values));
        values.map(|(&Variable { id, ends: [lo, hi] }, value)| (id, (2.0 * value - lo - hi) / (hi - lo)))
    }

    /// After [`multipliers`](Self::multipliers): how far the optimum lies from its end, from 0 to 2.
    pub fn progress(&self) -> f64 {
        self.progress
    }

    /// The multipliers of the polytope's rows that show the answer, unless it shows nothing new.
    pub fn multipliers(
        &mut self,
        solved: Solved,
        column: usize,
        end: usize,
    ) -> Option<impl Iterator<Item = (usize, f64)>> {
        let row = if let Solved::Infeasible(row) = solved {
            row
        } else {
            let row = self.place(column).ok()?;
            self.progress = (self.basic_values[row] - self.basic[row].ends[end]) * [1.0, -1.0][end];
            (self.progress > 1e-3).then_some(row)?
        };
        let terms = self.nonbasic.iter().zip(self.tableau[row * self.stride..].iter().copied());
        let (columns, scales) = (self.columns, &self.scales);
        let of_rows =
            terms.chain([(&self.basic[row], -1.0)]).filter(move |(variable, _)| variable.id >= columns);
        Some(of_rows.map(move |(variable, a)| (variable.id - columns, a / scales[variable.id][1])))
    }

    /// Takes over a column's new range.
    pub fn narrow(&mut self, column: usize, range: &F64) {
        let [centre, radius] = self.scales[column];
        let variable = match self.place(column) {
            Ok(row) => &mut self.basic[row],
            Err(k) => &mut self.nonbasic[k],
        };
        variable.ends = [range.lo(), range.hi()].map(|end| (end - centre) / radius);
    }
}

fn refill<T: Clone>(list: &mut Vec<T>, length: usize, value: T) {
    list.clear();
    list.resize(length, value);
}

#[inline]
fn dot(a: &[f64], b: &[f64]) -> f64 {
    let parts = a.as_chunks::<LANES>().0.iter().zip(b.as_chunks::<LANES>().0);
    let sums =
        parts.fold([0.0; LANES], |sums, (a, b)| std::array::from_fn(|lane| sums[lane] + a[lane] * b[lane]));
    (sums[0] + sums[2]) + (sums[1] + sums[3])
}
