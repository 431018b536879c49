//! Parts a box by the centred form of each inequality (Neumaier 1990, section 2.3).
//!
//! With the slopes `S` from the middle `c`, `f(x)` lies in `f(c) + S (x - c)`. On a small box that errs by the square of
//! its width, where a repeated variable makes HC4 err in proportion to it.

use crate::contract::Context;
use crate::domain::{Cell, Empty, Hull, IntervalDomain, Tools, UnionDomain, mul_rev};
use crate::tape::{Jacobian, Requirement, System};

/// The form is sharp if the widths of the slopes make up at most this share of its range.
const SHARP: f64 = 0.25;
/// A row takes quadratic time, and no paving in more variables has small boxes.
const MAX_VARIABLES: usize = 16;

pub(super) struct Centred<I> {
    jacobian: Jacobian<I>,
    /// For each row: values that surely satisfy it, if they lie strictly inside.
    allowed: Vec<I>,
    centre: Vec<I>,
    part: Vec<I>,
    /// It holds each point of the last box that is no solution; empty if there is none.
    pub failures: Vec<I>,
}

impl<I: IntervalDomain> Centred<I> {
    /// For a system of inequalities alone, in one of which a variable repeats.
    pub fn new(system: &System<I>) -> Option<Self> {
        let [rows, _] = system.rows();
        if system.dimension() > MAX_VARIABLES || !rows.clone().any(|row| system.plain().rows[row].repeats) {
            return None;
        }
        let allowed = |row| match system.constraint(row).requirement() {
            Requirement::NonPositive | Requirement::Negative => Some(system.zero().and_below()),
            Requirement::Within(pieces) if pieces.len() == 1 => {
                Some(pieces[0].inner.clone()).filter(|x| !x.is_empty())
            }
            _ => None,
        };
        let allowed = rows.map(allowed).collect::<Option<_>>()?;
        Some(Self {
            jacobian: Jacobian::of_comparisons(system),
            allowed,
            centre: vec![],
            part: vec![],
            failures: vec![],
        })
    }

    /// Narrows `cell`. Returns whether each form was sharp, and has then set [`failures`](Self::failures).
    pub fn separate(&mut self, cell: &mut Cell<I>, cx: &mut Context<I>) -> Result<bool, Empty> {
        let system = self.jacobian.system().clone();
        let mut sides = cell.variables().iter().zip(system.domains());
        if !sides.all(|(x, domain)| x.is_bounded() && x.is_subset(&domain.hull.inner)) {
            return Ok(false);
        }
        self.centre.clear();
        self.centre.extend(cell.variables().iter().map(|x| I::point(x.mid())));
        self.jacobian.slopes_on(cell.variables(), &self.centre);
        cx.spend(2 * self.jacobian.cost());
        let mut is_sharp = true;
        self.failures.clear();
        for row in 0..self.allowed.len() {
            if !self.jacobian.is_valid(row) {
                is_sharp = false;
                continue;
            } else if self.jacobian.value(row).is_interior(&self.allowed[row]) {
                continue;
            }
            self.solve(row, system.constraint(row).range(), cell.variables())?;
            self.part.iter().enumerate().try_for_each(|(variable, x)| cell.narrow(variable, x))?;
            is_sharp &= self.is_sharp(row, cell.variables());
            let allowed = &self.allowed[row];
            let line = allowed.entire();
            for forbidden in [I::new(line.lo(), allowed.lo()), I::new(allowed.hi(), line.hi())] {
                if is_sharp && !forbidden.is_empty() && self.solve(row, &forbidden, cell.variables()).is_ok()
                {
                    self.failures.iter_mut().zip(&self.part).for_each(|(hull, x)| *hull = hull.hull(x));
                    self.failures.extend_from_slice(&self.part[self.failures.len()..]);
                }
            }
        }
        Ok(is_sharp)
    }

    fn is_sharp(&self, row: usize, x: &[I]) -> bool {
        let sum = |size: fn(&I) -> f64| {
            self.jacobian.row(row).iter().map(|(v, slope)| size(slope) * x[*v].size()).sum::<f64>()
        };
        sum(Tools::size) <= SHARP * sum(Tools::magnitude)
    }

    /// Sets `part` to the points of `x` at which a row may lie in `target`. For each `j`:
    ///
    /// `S_j (x_j - c_j) in target - f(c) - sum_(k != j) S_k (x_k - c_k)`.
    fn solve(&mut self, row: usize, target: &I, x: &[I]) -> Result<(), Empty> {
        x.clone_into(&mut self.part);
        let entries = self.jacobian.row(row);
        let change = target.sub(self.jacobian.value_at_centre(row));
        if entries.is_empty() && !change.has_zero() {
            return Err(Empty);
        }
        for (j, slope) in entries {
            let others = entries.iter().filter(|(k, _)| k != j);
            let rest = others.fold(change.clone(), |rest, (k, slope)| {
                rest.sub(&slope.mul(&self.part[*k].sub(&self.centre[*k])))
            });
            let mut left = Hull::default();
            mul_rev(&rest, slope, |offset| {
                left.insert(offset.add(&self.centre[*j]).intersect(&self.part[*j]))
            });
            self.part[*j] = left.into_interval().ok_or(Empty)?;
        }
        Ok(())
    }
}
