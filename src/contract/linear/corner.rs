//! Taylor forms at corners (Araya, Trombettoni and Neveu 2012).
//!
//! With the slopes `S` from a point `c`, `f(x)` lies in `f(c) + S (x - c)`. If `c` is a corner, each `x_j - c_j` has
//! one sign on the whole box. So one end of each slope gives a linear function below `f`, and the other one above it.

use super::Linearizer;
use crate::domain::{Empty, F64, IntervalDomain, Tools, outward};
use crate::lp::{End, Polytope};
use crate::tape::{Jacobian, System};
use crate::work::Meter;

/// The work of both corners and their rows, in linearisations.
const COST: u64 = 6;

#[derive(Clone, Debug)]
pub(super) struct Corner<I> {
    jacobian: Jacobian<I>,
    /// These two by variable.
    ends: Vec<End>,
    corner: Vec<I>,
    coin: Coin,
}

/// A linear congruential generator for the choice of corners, the same in every run.
#[derive(Clone, Debug)]
struct Coin(u64);

impl Coin {
    fn toss(&mut self) -> End {
        /// `2^64` over the golden ratio.
        const MULTIPLIER: u64 = 0x9e37_79b9_7f4a_7c15;
        self.0 = self.0.wrapping_mul(MULTIPLIER).wrapping_add(1);
        // The top bit has the longest period.
        End::upper_if(self.0.leading_zeros() == 0)
    }
}

fn bound<I: IntervalDomain>(x: &I, end: End) -> I::Bound {
    match end {
        End::Lower => x.lo(),
        End::Upper => x.hi(),
    }
}

impl<I: IntervalDomain> Corner<I> {
    pub fn new(system: &System<I>) -> Self {
        Self {
            jacobian: Jacobian::new(system, system.comparisons()),
            ends: vec![],
            corner: vec![],
            coin: Coin(1),
        }
    }

    /// For `f(x)` in `R`: the linear function below `f` is at most `sup R`, and the one above it at least `inf R`.
    fn add_rows(&self, row: usize, x: &[I], polytope: &mut Polytope) -> Result<(), Empty> {
        let entries = self.jacobian.row(row);
        let is_finite =
            |(variable, slope): &(usize, I)| x[*variable].is_bounded() && outward(slope).is_bounded();
        if !self.jacobian.is_valid(row) || !entries.iter().all(is_finite) {
            return Ok(());
        }
        let allowed = outward(self.jacobian.system().constraint(self.jacobian.constraints()[row]).range());
        let change = allowed - outward(self.jacobian.value_at_centre(row));
        for (side, range) in [(End::Lower, change.and_below()), (End::Upper, change.and_above())] {
            let terms = entries.iter().map(|(variable, slope)| {
                // From the upper end `x - c` is negative, and the greater slope gives the lower function.
                let end = if self.ends[*variable] == End::Lower { side } else { side.opposite() };
                (*variable, F64::point(bound(&outward(slope), end)))
            });
            // `s (x - c)` in `range` is `s x` in `range + s c`.
            let range = terms
                .clone()
                .fold(range, |sum, (variable, slope)| sum + outward(&self.corner[variable]).scale(&slope));
            polytope.add_row(terms, range)?;
        }
        Ok(())
    }
}

impl<I: IntervalDomain> Linearizer<I> for Corner<I> {
    /// From a random corner and the opposite one.
    fn linearize(&mut self, x: &[I], polytope: &mut Polytope, meter: &mut Meter) -> Result<(), Empty> {
        self.jacobian.evaluate(x);
        self.ends.clear();
        self.ends.extend(x.iter().map(|_| self.coin.toss()));
        for _ in 0..2 {
            self.ends.iter_mut().for_each(|end| *end = end.opposite());
            // A row with an unbounded variable is left out, so any point will do for that.
            let coordinate =
                |(x, &end): (&I, &End)| I::point(if x.is_bounded() { bound(x, end) } else { x.mid() });
            self.corner.clear();
            self.corner.extend(x.iter().zip(&self.ends).map(coordinate));
            self.jacobian.evaluate_centre(&self.corner);
            self.jacobian.take_slopes();
            for row in 0..self.jacobian.constraints().len() {
                self.add_rows(row, x, polytope)?;
            }
        }
        meter.spend(COST * self.jacobian.cost());
        Ok(())
    }
}
