//! The choice among the built-in linearizers.

use super::Linearizer;
use super::affine::Affine;
use super::corner::Corner;
use super::taylor::Taylor;
use crate::domain::{Empty, IntervalDomain};
use crate::lp::Polytope;
use crate::tape::System;
use crate::work::Meter;

/// How a [`LinearRelaxation`](super::LinearRelaxation) encloses the constraints.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Forms {
    /// Affine forms: one row for each constraint, and one noise symbol for each nonlinear term that they share
    /// (de Figueiredo and Stolfi 2004).
    Affine,
    /// Taylor forms at two opposite corners of the box, as in X-Newton: up to four rows for each constraint
    /// (Araya, Trombettoni and Neveu 2012).
    Corner,
    /// Each polynomial expanded about the middle of the box, with a column for each monomial. It is tighter than an
    /// affine form from degree 3 on, and does nothing below that, or past 16 variables or 1,500 monomials.
    Taylor,
}

impl Forms {
    /// The [`Linearizer`] of these forms, for the equations and inequalities of `system`.
    pub fn build<I: IntervalDomain>(self, system: &System<I>) -> BuiltInForms<I> {
        BuiltInForms(match self {
            Self::Affine => Choice::Affine(Affine::new(system)),
            Self::Corner => Choice::Corner(Corner::new(system)),
            Self::Taylor => Choice::Taylor(Taylor::new(system)),
        })
    }
}

/// One of the crate's own [`Linearizer`]s: made by [`Forms::build`].
#[derive(Clone, Debug)]
pub struct BuiltInForms<I: IntervalDomain>(Choice<I>);

#[derive(Clone, Debug)]
enum Choice<I: IntervalDomain> {
    Affine(Affine<I>),
    Corner(Corner<I>),
    Taylor(Option<Taylor>),
}

impl<I: IntervalDomain> BuiltInForms<I> {
    /// Whether it may ever give a row. [Taylor forms](Forms::Taylor) suit only some systems.
    pub fn applies(&self) -> bool {
        !matches!(self.0, Choice::Taylor(None))
    }
}

impl<I: IntervalDomain> Linearizer<I> for BuiltInForms<I> {
    fn linearize(&mut self, x: &[I], rows: &mut Polytope, meter: &mut Meter) -> Result<(), Empty> {
        match &mut self.0 {
            Choice::Affine(affine) => affine.linearize(x, rows, meter),
            Choice::Corner(corner) => corner.linearize(x, rows, meter),
            Choice::Taylor(Some(taylor)) => taylor.linearize(x, rows, meter),
            Choice::Taylor(None) => Ok(()),
        }
    }

    fn name(&self) -> &'static str {
        match self.0 {
            Choice::Affine(_) => "affine relaxation",
            Choice::Corner(_) => "corner relaxation",
            Choice::Taylor(_) => "Taylor relaxation",
        }
    }
}
