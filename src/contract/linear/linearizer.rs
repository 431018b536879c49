//! The trait of a linear relaxation.

use crate::domain::{Empty, IntervalDomain};
use crate::lp::Polytope;
use crate::work::Meter;

/// Encloses the solutions in a box by linear rows. The law: every solution in the box satisfies each row, with some
/// value in its range for each column that was added.
///
/// `conformance::linearizer` tests the law. [`LinearRelaxation::of`](super::LinearRelaxation::of) makes a contractor of
/// it, and a pair of linearizers puts the rows of both in one polytope. `examples/tangent_cuts.rs` has one in full.
///
/// Compute each coefficient and range in [`F64`](crate::F64) intervals: [`Polytope::add_row`] accounts for their widths.
/// A form that rests on derivatives holds only where [`Jacobian::entries`](crate::tape::Jacobian::entries) gives them.
pub trait Linearizer<I: IntervalDomain> {
    /// Adds rows for the box `x` of the model's variables, which are the first columns of `rows`. It reports its work
    /// to `meter`.
    ///
    /// # Errors
    /// If the box holds no solution.
    fn linearize(&mut self, x: &[I], rows: &mut Polytope, meter: &mut Meter) -> Result<(), Empty>;

    /// The name of its contractor in statistics and for observers.
    fn name(&self) -> &'static str {
        "linear relaxation"
    }
}

impl<I: IntervalDomain, A: Linearizer<I>, B: Linearizer<I>> Linearizer<I> for (A, B) {
    fn linearize(&mut self, x: &[I], rows: &mut Polytope, meter: &mut Meter) -> Result<(), Empty> {
        self.0.linearize(x, rows, meter)?;
        self.1.linearize(x, rows, meter)
    }
}

impl<I: IntervalDomain, L: Linearizer<I> + ?Sized> Linearizer<I> for Box<L> {
    fn linearize(&mut self, x: &[I], rows: &mut Polytope, meter: &mut Meter) -> Result<(), Empty> {
        (**self).linearize(x, rows, meter)
    }

    fn name(&self) -> &'static str {
        (**self).name()
    }
}
