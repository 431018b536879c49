//! Taylor forms at corners (Araya, Trombettoni and Neveu).
//!
//! From a corner `c`, each `x - c` has one sign, so one end of each slope bounds the function on the whole box.

use super::{Polytope, outward};
use crate::domain::{Empty, F64, IntervalDomain, Tools};
use crate::tape::{Jacobian, System};

#[derive(Clone, Debug)]
pub(super) struct Corner<I> {
    jacobian: Jacobian<I>,
    corner: Vec<I>,
    is_upper: Vec<bool>,
    /// A generator for the choice of corners, the same in every run.
    seed: u64,
}

impl<I: IntervalDomain> Corner<I> {
    pub fn new(system: &System<I>) -> Self {
        Self {
            jacobian: Jacobian::new(system, system.comparisons()),
            corner: vec![],
            is_upper: vec![],
            seed: 1,
        }
    }

    /// Adds the rows for the box `x`, and returns the work.
    pub fn relax(&mut self, x: &[I], polytope: &mut Polytope) -> Result<u64, Empty> {
        self.jacobian.evaluate(x);
        self.is_upper.clear();
        self.is_upper.extend(x.iter().map(|_| {
            self.seed = self.seed.wrapping_mul(0x9e37_79b9_7f4a_7c15).wrapping_add(1);
            self.seed >> 63 == 1
        }));
        for _ in 0..2 {
            self.is_upper.iter_mut().for_each(|is_upper| *is_upper = !*is_upper);
            let end = |(x, &is_upper): (&I, &bool)| match x.is_bounded() {
                true => I::point(if is_upper { x.hi() } else { x.lo() }),
                false => I::point(x.mid()),
            };
            self.corner.clear();
            self.corner.extend(x.iter().zip(&self.is_upper).map(end));
            self.jacobian.evaluate_centre(&self.corner);
            self.jacobian.take_slopes();
            for row in 0..self.jacobian.constraints().len() {
                self.add_rows(row, x, polytope)?;
            }
        }
        Ok(6 * self.jacobian.cost())
    }

    fn add_rows(&self, row: usize, x: &[I], polytope: &mut Polytope) -> Result<(), Empty> {
        let entries = self.jacobian.row(row);
        let is_finite =
            |(variable, slope): &(usize, I)| x[*variable].is_bounded() && outward(slope).is_bounded();
        if !self.jacobian.is_valid(row) || !entries.iter().all(is_finite) {
            return Ok(());
        }
        let allowed = outward(self.jacobian.system().constraint(self.jacobian.constraints()[row]).range());
        let change = allowed.sub(&outward(self.jacobian.value_at_centre(row)));
        for (is_below, range) in [(true, change.and_below()), (false, change.and_above())] {
            let terms = entries.iter().map(|(variable, slope)| {
                (*variable, F64::point(slope.to_f64()[usize::from(is_below == self.is_upper[*variable])]))
            });
            let range = terms.clone().fold(range, |sum, (variable, slope)| {
                sum.add(&outward(&self.corner[variable]).scale(&slope))
            });
            polytope.add_row(terms, range)?;
        }
        Ok(())
    }
}
