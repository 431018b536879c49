//! What the derivatives of a formula's atoms say: in which variables it is monotonic, and where it is nearer to holding.

use super::values::ValueSet;
use crate::contract::Context;
use crate::domain::{Choice, IntervalDomain, Regularity, SharedSort, Tools};
use crate::tape::{Checker, Jacobian, Requirement, System};

/// Whether a formula that holds at a point still does when one variable falls, and when it rises.
#[derive(Clone, Copy, Debug)]
pub(super) struct Monotonicity {
    pub may_fall: bool,
    pub may_rise: bool,
}

/// How far a point is from satisfying a formula. It is negative inside, and only a guess.
#[derive(Clone, Copy, Debug)]
pub(super) struct Excess {
    pub value: f64,
    /// The row of the Jacobian that decides it, and the sign with which that counts.
    source: Option<(usize, f64)>,
}

pub(super) struct Slopes<I> {
    system: System<I>,
    /// A row for each atom but the tables, in increasing order.
    jacobian: Jacobian<I>,
    checker: Checker<I>,
}

impl<I: IntervalDomain> Slopes<I> {
    pub fn new(system: &System<I>) -> Self {
        let [constraints, _] = system.rows();
        let mut pending: Vec<_> = constraints.collect();
        let mut atoms = vec![];
        while let Some(row) = pending.pop() {
            match system.constraint(row).requirement() {
                Requirement::AtLeast { parts, .. } => pending.extend(parts.clone()),
                Requirement::Table { .. } => {}
                _ => atoms.push(row),
            }
        }
        atoms.sort_unstable();
        Self {
            system: system.clone(),
            jacobian: Jacobian::new(system, atoms),
            checker: Checker::of_all(system),
        }
    }

    /// For each variable, on the box `x`. An integer moves by whole steps. A formula is monotonic if each atom is that
    /// is undecided on `x`, since all negations lie in the atoms.
    pub fn monotonicity(&mut self, x: &[I], sets: &[ValueSet<I>], cx: &mut Context<I>) -> Vec<Monotonicity> {
        self.jacobian.derivatives_on(x);
        let choices = self.checker.choices(x);
        cx.spend(self.jacobian.cost() + self.checker.cost());
        let mut all = vec![Monotonicity { may_fall: true, may_rise: true }; x.len()];
        let [constraints, _] = self.system.rows();
        let mut pending: Vec<_> = constraints.collect();
        while let Some(row) = pending.pop() {
            match self.system.constraint(row).requirement() {
                _ if choices[row] != Choice::Open => {}
                Requirement::AtLeast { parts, .. } => pending.extend(parts.clone()),
                Requirement::Integer if sets.get(self.root(row)).is_some_and(|set| set.is_integer) => {}
                requirement => self.restrict(row, requirement, x, &mut all),
            }
        }
        all
    }

    fn restrict(&self, row: usize, requirement: &Requirement<I>, x: &[I], all: &mut [Monotonicity]) {
        let Some(position) = self.position(row).filter(|&position| self.is_lipschitz(position)) else {
            for &variable in &self.system.plain().rows[row].program.variables {
                all[variable] = Monotonicity { may_fall: false, may_rise: false };
            }
            return;
        };
        if requirement.holds(self.jacobian.value(position), x, self.root(row), |_| None) {
            return;
        }
        let is_upper_limit = matches!(requirement, Requirement::NonPositive | Requirement::Negative);
        let zero = self.system.zero().lo();
        for (variable, slope) in self.jacobian.row(position).iter().filter(|(_, slope)| !slope.is_zero()) {
            let is_usable = is_upper_limit && !slope.is_empty();
            all[*variable].may_fall &= is_usable && slope.lo() >= zero;
            all[*variable].may_rise &= is_usable && slope.hi() <= zero;
        }
    }

    /// At a point: the greatest excess of a constraint, where `k` of some parts have the `k`-th least of theirs.
    pub fn excess(&mut self, point: &[I], cx: &mut Context<I>) -> Excess {
        self.jacobian.evaluate(point);
        cx.spend(self.jacobian.cost() / 2 + 1);
        let [constraints, _] = self.system.rows();
        self.kth_least(constraints.len(), constraints, point)
    }

    /// The derivative of the last [`excess`](Self::excess) by each variable that it has.
    pub fn gradient(&mut self, excess: Excess, cx: &mut Context<I>) -> Vec<(usize, f64)> {
        let Some((position, sign)) = excess.source else { return vec![] };
        self.jacobian.differentiate();
        cx.spend(self.jacobian.cost());
        self.jacobian
            .row(position)
            .iter()
            .map(|(variable, slope)| (*variable, sign * middle(slope)))
            .collect()
    }

    fn kth_least(&self, k: usize, rows: std::ops::Range<usize>, point: &[I]) -> Excess {
        let mut all: Vec<_> = rows.map(|row| self.excess_of(row, point)).collect();
        all.order_by(|a, b| a.value.total_cmp(&b.value));
        if k == 0 { Excess::of(true) } else { all.get(k - 1).copied().unwrap_or(Excess::of(false)) }
    }

    fn excess_of(&self, row: usize, point: &[I]) -> Excess {
        let requirement = self.system.constraint(row).requirement();
        if let Requirement::AtLeast { count, parts } = requirement {
            return self.kth_least(*count, parts.clone(), point);
        }
        let Some(position) = self.position(row) else {
            return Excess::of(requirement.may_hold(self.system.zero(), point));
        };
        let enclosure = self.jacobian.value(position);
        let value = middle(enclosure);
        match requirement {
            Requirement::Undefined => Excess::of(enclosure.is_empty()),
            _ if value.is_nan() => Excess::of(false),
            Requirement::NonPositive | Requirement::Negative => {
                Excess { value, source: Some((position, 1.0)) }
            }
            Requirement::Zero => Excess { value: value.abs(), source: Some((position, value.signum())) },
            _ => Excess::of(requirement.may_hold(enclosure, point)),
        }
    }

    fn position(&self, row: usize) -> Option<usize> {
        self.jacobian.constraints().binary_search(&row).ok()
    }

    fn is_lipschitz(&self, position: usize) -> bool {
        self.jacobian.regularity(position) == Regularity::Lipschitz
    }

    fn root(&self, row: usize) -> usize {
        self.system.plain().rows[row].root
    }
}

impl Excess {
    /// That of an atom that has no measure.
    fn of(holds: bool) -> Self {
        Self { value: if holds { f64::NEG_INFINITY } else { f64::INFINITY }, source: None }
    }
}

/// It is NaN for an empty interval.
fn middle<I: IntervalDomain>(x: &I) -> f64 {
    let [lo, hi] = x.to_f64();
    lo / 2.0 + hi / 2.0
}
