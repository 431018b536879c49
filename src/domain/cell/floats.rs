//! A cell in `f64`, and the way back. Boxes are rounded outward and gaps inward, so each fact stays true.

use super::{Cell, Empty, Gap};
use crate::domain::{F64, IntervalDomain, Scalar, Tools, inward, outward};

impl<I: IntervalDomain> Cell<I> {
    /// Makes `floats` this cell, with all that is known of it.
    pub(crate) fn round_into(&self, floats: &mut Cell<F64>) {
        floats.domains.clear();
        floats.domains.extend(self.domains.iter().map(outward));
        floats.gaps.clear();
        for gap in &self.gaps {
            let interval = inward(&gap.interval);
            if !interval.is_empty() && !interval.is_point() {
                floats.gaps.push(Gap { variable: gap.variable, interval });
            }
        }
        floats.reader = 0;
        floats.copy_flags(self);
    }

    /// Narrows the first variables to a box of floats.
    pub(crate) fn narrow_to_floats(&mut self, x: &[F64]) -> Result<(), Empty> {
        for (variable, x) in x.iter().enumerate() {
            if x.is_empty() {
                return Err(Empty);
            }
            self.narrow(variable, &self[variable].between(x.lo(), x.hi()))?;
        }
        Ok(())
    }

    /// Takes over what was learnt of its [rounded copy](Self::round_into), by parts with the same auxiliary variables.
    pub(crate) fn learn_from(&mut self, floats: &Cell<F64>) -> Result<(), Empty> {
        debug_assert_eq!(self.system, floats.system);
        for (variable, new) in floats.domains.iter().enumerate() {
            let old = &self.domains[variable];
            if !outward(old).is_subset(new) {
                self.narrow(variable, &old.between(new.lo(), new.hi()))?;
            }
        }
        for &Gap { variable, interval } in &floats.gaps {
            let like = &self.domains[variable];
            let gap = I::new(like.up(Scalar::Float(interval.lo())), like.down(Scalar::Float(interval.hi())));
            self.exclude(variable, gap)?;
        }
        self.copy_flags(floats);
        Ok(())
    }
}
