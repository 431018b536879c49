//! The dual simplex method, with devex pricing (Harris 1973) and the long-step ratio test (Koberstein 2005).
//!
//! With each nonbasic variable at the end that its reduced cost prefers, the point is optimal but for the ends of the
//! basic ones. Each step takes a basic variable that is past an end, and exchanges it for one that can bring it back.

use super::basis::NEGLIGIBLE;
use super::{FAR, SparseSimplex, Variable};
use crate::lp::End;
use crate::work::Meter;

/// An end counts as met within this, in scaled units.
const FEASIBLE: f64 = 1e-9;
/// A reduced cost may have the wrong sign by this much.
const DUAL_FEASIBLE: f64 = 5e-11;
/// The least reduced cost of a bounded variable at the start, which breaks ties in the ratio test.
const PERTURBATION: f64 = 1e-9;
/// The cost of a column toward its infinite end is lowered by this much.
const MARGIN: f64 = 5e-10;
/// A larger value or reduced cost is not the work of those tolerances.
const SIGNIFICANT: f64 = 1e-6;
/// A smaller entry may be rounding error alone, and is no pivot.
const LEAST_PIVOT: f64 = 1e-10;
/// A pivot whose row and column differ by this share of it calls for a new factorisation.
const DRIFT: f64 = 1e-6;
/// The most exchanges between two factorisations.
const MAX_AGE: usize = 40;
/// The pivots after which a problem is given up, and the further ones that each column and each row allows.
const PIVOTS: usize = 50;
const PIVOTS_PER_VARIABLE: usize = 3;
/// The longest step along a ray of the dual that leaves the [`MARGIN`] above the rounding errors.
const LONGEST_RAY: f64 = 1e5;

/// Why the pivots ended.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ending {
    Optimal,
    /// The last pivot row cannot be met. It stays past its upper end by `excess`, or past its lower by `-excess`.
    Infeasible {
        excess: f64,
    },
    /// The objective's column has been pushed out of its range.
    PastOtherEnd,
    Unfinished,
}

/// The state of the method by position or by row, and its work space.
#[derive(Clone, Debug, Default)]
pub struct Scratch {
    pub basics: Vec<Basic>,
    /// The row of `B^-1` for the variable that leaves.
    multipliers: Vec<f64>,
    /// The same times `[A, -I]`: its nonbasic entries, and zeros by column to add them up in.
    pivot_row: Vec<(usize, f64)>,
    sums: Vec<f64>,
    column: Vec<f64>,
    candidates: Vec<Candidate>,
    flips: Vec<Candidate>,
}

#[derive(Clone, Copy, Debug)]
pub struct Basic {
    value: f64,
    lower: f64,
    upper: f64,
    /// An estimate of the squared norm of its row of the tableau.
    weight: f64,
}

/// A nonbasic variable that can lessen a violation, by moving to `end`.
#[derive(Clone, Copy, Debug)]
struct Candidate {
    variable: usize,
    end: End,
    /// The size of its entry in the pivot row, and its reduced cost for that move.
    entry: f64,
    price: f64,
    /// The most that it can lessen the violation.
    reach: f64,
}

impl Variable {
    fn is_far(&self, end: End) -> bool {
        -end.inward() * self.ends[end] >= FAR
    }

    /// Moves it to an end, unless that is far.
    pub fn rest_at(&mut self, end: End) {
        if !self.is_far(end) {
            self.value = self.ends[end];
        } else if !self.is_far(end.opposite()) {
            self.value = self.ends[end.opposite()];
        }
    }

    /// Moves it to the end that its reduced cost prefers. If that is about zero, it stays, and gets a cost to suit.
    fn settle(&mut self, perturbation: f64) {
        let is_bounded = !self.is_far(End::Lower) && !self.is_far(End::Upper);
        let least =
            if is_bounded { perturbation / (self.ends.upper - self.ends.lower).max(1.0) } else { 0.0 };
        if self.reduced_cost.abs() > DUAL_FEASIBLE + 2.0 * least {
            self.value = self.ends[End::upper_if(self.reduced_cost < 0.0)];
        } else if is_bounded {
            let end = End::upper_if(self.ends.upper - self.value < self.value - self.ends.lower);
            self.value = self.ends[end];
            self.shift_cost_to(end.inward() * least.max(end.inward() * self.reduced_cost));
        }
    }

    fn shift_cost_to(&mut self, reduced_cost: f64) {
        self.cost += reduced_cost - self.reduced_cost;
        self.reduced_cost = reduced_cost;
    }
}

impl SparseSimplex {
    pub(super) fn value(&self, variable: usize) -> f64 {
        self.basis.positions[variable]
            .map_or(self.variables[variable].value, |at| self.scratch.basics[at].value)
    }

    /// Whether the optimum is one only because an end is not infinite.
    pub(super) fn rests_on_far_end(&self) -> bool {
        let rests = |(variable, position): (&Variable, &Option<usize>)| {
            let end = End::upper_if(variable.reduced_cost < 0.0);
            position.is_none() && variable.is_far(end) && variable.reduced_cost.abs() > SIGNIFICANT
        };
        self.variables.iter().zip(&self.basis.positions).any(rests)
    }

    pub(super) fn factorise(&mut self, meter: &mut Meter) {
        for (basic, &head) in self.scratch.basics.drain(..).zip(&self.basis.heads) {
            self.variables[head].weight = basic.weight;
        }
        self.basis.factorise(meter);
        let unset =
            |&head: &usize| Basic { value: 0.0, lower: 0.0, upper: 0.0, weight: self.variables[head].weight };
        self.scratch.basics.extend(self.basis.heads.iter().map(unset));
    }

    /// Pivots until a column is as near to one end as it can be.
    pub(super) fn iterate(&mut self, column: usize, end: End, meter: &mut Meter) -> Ending {
        if self.objective.replace((column, end)) != Some((column, end)) {
            self.set_costs(column, end);
        }
        self.recompute(meter);
        for _ in 0..PIVOTS + PIVOTS_PER_VARIABLE * self.variables.len() {
            let beyond = end.inward() * (self.value(column) - self.variables[column].ends[end.opposite()]);
            if beyond > SIGNIFICANT {
                return Ending::PastOtherEnd;
            }
            let Some((position, excess)) = self.most_violated() else { return Ending::Optimal };
            self.compute_pivot_row(position);
            if meter.spend_or_stop((self.basis.entries() + 4 * self.scratch.pivot_row.len()) as u64) {
                break;
            }
            let is_accurate = match self.entering(excess) {
                Ok(entering) => self.exchange(position, excess, entering),
                Err(left) => return Ending::Infeasible { excess: left.copysign(excess) },
            };
            if !is_accurate || self.basis.age() >= MAX_AGE {
                self.factorise(meter);
                self.recompute(meter);
            }
        }
        Ending::Unfinished
    }

    fn set_costs(&mut self, column: usize, end: End) {
        for (j, variable) in self.variables.iter_mut().enumerate() {
            let toward = |end: End| if variable.is_far(end) { end.inward() * MARGIN } else { 0.0 };
            variable.cost =
                if j < self.basis.columns.len() { toward(End::Lower) + toward(End::Upper) } else { 0.0 };
        }
        self.variables[column].cost = end.inward();
    }

    /// `y = B^-T c_B`, by row.
    fn duals(&mut self) -> Vec<f64> {
        let mut y: Vec<_> = self.basis.heads.iter().map(|&head| self.variables[head].cost).collect();
        self.basis.solve_transposed(&mut y);
        y
    }

    /// The reduced costs `c - y [A, -I]`, the ends that they prefer, and then the basic values `-B^-1 N x_N`.
    fn recompute(&mut self, meter: &mut Meter) {
        let y = self.duals();
        let n = self.basis.columns.len();
        let mut values = vec![0.0; y.len()];
        for (j, variable) in self.variables.iter_mut().enumerate() {
            if self.basis.positions[j].is_some() {
                continue;
            }
            variable.reduced_cost = match j.checked_sub(n) {
                Some(row) => variable.cost + y[row],
                None => self.basis.columns[j].iter().fold(variable.cost, |rest, &(i, a)| rest - a * y[i]),
            };
            variable.settle(PERTURBATION * jitter(j));
            if variable.value != 0.0 {
                self.basis.add_column(j, -variable.value, &mut values);
            }
        }
        self.basis.solve(&mut values);
        let basics = &mut self.scratch.basics;
        for ((basic, value), &head) in basics.iter_mut().zip(values).zip(&self.basis.heads) {
            let ends = self.variables[head].ends;
            *basic = Basic { value, lower: ends.lower, upper: ends.upper, ..*basic };
        }
        meter.spend((self.basis.entries() + self.variables.len() + self.basis.rows.entries() / 4) as u64);
    }

    /// The position with the greatest `excess^2 / weight`, and its excess.
    fn most_violated(&self) -> Option<(usize, f64)> {
        let mut worst = None;
        let mut steepest = 0.0;
        for (position, basic) in self.scratch.basics.iter().enumerate() {
            if basic.value > basic.upper + FEASIBLE || basic.value < basic.lower - FEASIBLE {
                let excess = basic.value - if basic.value > basic.upper { basic.upper } else { basic.lower };
                if excess * excess > steepest * basic.weight {
                    worst = Some((position, excess));
                    steepest = excess * excess / basic.weight;
                }
            }
        }
        worst
    }

    /// The entries `a_j` of `basic + sum of a_j nonbasic_j = 0`.
    fn compute_pivot_row(&mut self, position: usize) {
        let Scratch { multipliers, pivot_row, sums, .. } = &mut self.scratch;
        let n = self.basis.columns.len();
        multipliers.clear();
        multipliers.resize(self.basis.heads.len(), 0.0);
        multipliers[position] = 1.0;
        self.basis.solve_transposed(multipliers);
        pivot_row.clear();
        sums.resize(n, 0.0);
        for (i, &y) in multipliers.iter().enumerate().filter(|(_, y)| y.abs() > NEGLIGIBLE) {
            self.basis.rows[i].iter().for_each(|&(j, a)| sums[j] += y * a);
            pivot_row.extend(self.basis.positions[n + i].is_none().then_some((n + i, -y)));
        }
        for (j, sum) in sums.iter_mut().enumerate().filter(|(_, sum)| **sum != 0.0) {
            let a = std::mem::take(sum);
            pivot_row.extend(self.basis.positions[j].is_none().then_some((j, a)));
        }
    }

    /// By rising `price / entry`, groups of candidates flip to their other ends, until one group can take up the rest of
    /// the violation. Its largest entry is the pivot. If all are not enough, the error is what is left.
    fn entering(&mut self, excess: f64) -> Result<Candidate, f64> {
        let Scratch { pivot_row, candidates, flips, .. } = &mut self.scratch;
        candidates.clear();
        flips.clear();
        for &(variable, a) in pivot_row.iter().filter(|entry| entry.1.abs() > LEAST_PIVOT) {
            let Variable { ends, value, reduced_cost, .. } = self.variables[variable];
            let end = End::upper_if(a * excess > 0.0);
            let reach = (a * (ends[end] - value)).abs();
            let price = (-end.inward() * reduced_cost).max(0.0);
            candidates.extend((reach > 0.0).then_some(Candidate {
                variable,
                end,
                entry: a.abs(),
                price,
                reach,
            }));
        }
        let mut left = excess.abs();
        loop {
            let ratios =
                candidates.iter().map(|candidate| (candidate.price + DUAL_FEASIBLE) / candidate.entry);
            let limit = ratios.fold(f64::INFINITY, f64::min);
            let is_due =
                |candidate: &Candidate| candidate.price <= limit * candidate.entry * (1.0 + f64::EPSILON);
            let group = candidates.iter().copied().filter(is_due);
            let largest = group.clone().max_by(|a, b| a.entry.total_cmp(&b.entry)).ok_or(left)?;
            left -= group.clone().map(|candidate| candidate.reach).sum::<f64>();
            if left <= FEASIBLE {
                return Ok(largest);
            }
            flips.extend(group);
            candidates.retain(|candidate| !is_due(candidate));
        }
    }

    /// Takes the step. Returns whether the pivot was accurate; if it was not, nothing has changed.
    fn exchange(&mut self, position: usize, excess: f64, entering: Candidate) -> bool {
        let Scratch { basics, pivot_row, column, flips, .. } = &mut self.scratch;
        column.clear();
        column.resize(basics.len(), 0.0);
        self.basis.add_column(entering.variable, 1.0, column);
        self.basis.solve(column);
        let pivot = column[position];
        if (pivot.abs() - entering.entry).abs() > DRIFT * entering.entry
            && (self.basis.age() > 0 || pivot == 0.0)
        {
            return false;
        }
        if !flips.is_empty() {
            let mut changes = vec![0.0; basics.len()];
            for flip in flips {
                let variable = &mut self.variables[flip.variable];
                self.basis.add_column(flip.variable, variable.value - variable.ends[flip.end], &mut changes);
                variable.value = variable.ends[flip.end];
            }
            self.basis.solve(&mut changes);
            basics.iter_mut().zip(changes).for_each(|(basic, change)| basic.value += change);
        }

        // The dual step makes the entering variable's reduced cost zero.
        let dual_step = (entering.price / entering.entry).copysign(excess);
        pivot_row.iter().for_each(|&(j, a)| self.variables[j].reduced_cost -= dual_step * a);
        self.variables[entering.variable].shift_cost_to(0.0);
        let leaving = &mut self.variables[self.basis.heads[position]];
        leaving.reduced_cost = -dual_step;
        leaving.value = leaving.ends[End::upper_if(excess > 0.0)];

        // The primal step brings the leaving variable to the end that it had passed.
        let step = (basics[position].value - leaving.value) / pivot;
        let weight = basics[position].weight / (pivot * pivot);
        for (basic, &a) in basics.iter_mut().zip(&*column).filter(|(_, a)| **a != 0.0) {
            basic.value -= step * a;
            basic.weight = basic.weight.max(weight * a * a);
        }
        let Variable { value, ends, .. } = self.variables[entering.variable];
        basics[position] =
            Basic { value: value + step, lower: ends.lower, upper: ends.upper, weight: weight.max(1.0) };
        self.basis.exchange(position, entering.variable, column);
        true
    }

    /// The multiplier of each row in a certificate for this ending.
    ///
    /// A ray of the dual cancels the basic columns only up to rounding, which proves nothing if one is unbounded. It is
    /// then added to the duals, which have the [`MARGIN`], until the objective leaves its range.
    pub(super) fn multipliers(&mut self, ending: Ending, column: usize, end: End) -> Vec<f64> {
        let n = self.basis.columns.len();
        let mut y = self.duals();
        let is_unbounded = |&j: &usize| j < n && End::BOTH.iter().any(|&end| self.variables[j].is_far(end));
        let needs_margin = self.basis.heads.iter().any(is_unbounded);
        // That of a basic row is its perturbation alone.
        for (y, position) in y.iter_mut().zip(&self.basis.positions[n..]) {
            *y = if y.abs() <= NEGLIGIBLE || (position.is_some() && !needs_margin) { 0.0 } else { *y };
        }
        if let Ending::Infeasible { excess } = ending {
            let room = (self.variables[column].ends[end.opposite()] - self.value(column)).abs();
            let length = (2.0 * room + FEASIBLE) / excess.abs();
            let weight = if length < LONGEST_RAY && needs_margin { 1.0 / length } else { 0.0 };
            let ray = self.scratch.multipliers.iter().map(|&a| if a.abs() > NEGLIGIBLE { a } else { 0.0 });
            y.iter_mut().zip(ray).for_each(|(y, ray)| *y = weight * *y + excess.signum() * ray);
        }
        self.drop_small_multipliers(&mut y, column);
        y
    }

    /// Along a ray of the polytope that costs nothing, no reduced cost can have a margin. They are exactly zero once the
    /// small multipliers of those columns are.
    fn drop_small_multipliers(&self, y: &mut [f64], objective: usize) {
        let is_unbounded =
            |&j: &usize| j != objective && End::BOTH.iter().any(|&end| self.variables[j].is_far(end));
        let unbounded: Vec<_> = (0..self.basis.columns.len()).filter(is_unbounded).collect();
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for &j in &unbounded {
                let entries = &self.basis.columns[j];
                let reduced_cost = -entries.iter().map(|&(i, a)| a * y[i]).sum::<f64>();
                if End::BOTH
                    .iter()
                    .any(|&end| self.variables[j].is_far(end) && end.inward() * reduced_cost >= 0.0)
                {
                    for &(i, _) in entries {
                        has_changed |= y[i].abs() < SIGNIFICANT && std::mem::take(&mut y[i]) != 0.0;
                    }
                }
            }
        }
    }
}

/// A factor from 1 to 2 that differs between neighbouring variables.
fn jitter(variable: usize) -> f64 {
    const LEVELS: usize = 1024;
    const STRIDE: usize = 633;
    1.0 + (variable * STRIDE % LEVELS) as f64 / LEVELS as f64
}
