//! Optimisation-based bound tightening.

use super::Relaxation;
use crate::domain::{Cell, Empty, F64, IntervalDomain, Tools};
use crate::lp::{End, Ends};
use crate::work::Meter;

/// Narrowing ends once the ends that stayed outnumber those that moved by this many.
const PATIENCE: i32 = 16;
/// A point within this share of the width from an end shows that this end cannot move.
const NEAR: f64 = 0.02;
/// A range of less than this relative width is too near the rounding error to narrow.
const NARROWEST: f64 = 1e-12;

impl Relaxation {
    /// After a contraction: moves each end of each variable of a nonconvex term to the polytope, unless a
    /// solution has been seen near it (Gleixner et al. 2017).
    pub fn narrow_variables<I: IntervalDomain>(
        &mut self,
        cell: &mut Cell<I>,
        meter: &mut Meter,
    ) -> Result<(), Empty> {
        self.narrow_ranges(meter)?;
        self.hand_over(cell, meter)
    }

    fn narrow_ranges(&mut self, meter: &mut Meter) -> Result<(), Empty> {
        let may_move = |x: &F64| x.is_bounded() && x.width() > NARROWEST * x.mag();
        let may_gain =
            self.ranges.columns.iter().zip(&self.is_nonconvex).map(|(x, &gains)| gains && may_move(x));
        let mut is_open: Vec<_> = may_gain.map(|may| Ends { lower: may, upper: may }).collect();
        let mut patience = PATIENCE;
        for _ in 0..self.nonlinear.len() {
            self.turn = (self.turn + 1) % self.nonlinear.len();
            let column = self.nonlinear[self.turn];
            let is_wanted = is_open[column].lower || is_open[column].upper;
            for end in End::BOTH.into_iter().filter(|_| is_wanted) {
                for &other in &self.nonlinear {
                    let range = self.ranges.columns[other];
                    is_open[other].lower &= self.point[other] > range.lo() + NEAR * range.width();
                    is_open[other].upper &= self.point[other] < range.hi() - NEAR * range.width();
                }
                if is_open[column][end] {
                    let before = self.ranges.columns[column];
                    self.push(column, end, meter)?;
                    patience +=
                        if self.ranges.columns[column].share_of(&before) < 1.0 - NEAR { 1 } else { -1 };
                }
            }
            if patience <= 0 || meter.spend_or_stop(0) {
                break;
            }
        }
        self.ranges.tighten(&self.form)
    }
}
