//! A bound on one term.

use super::term::Id;
use crate::domain::{F64, IntervalDomain};
use crate::lp::End;

/// A half-line for a term: `value` is its lower or its upper end.
#[derive(Clone, Copy, Debug)]
pub(super) struct Side {
    pub term: Id,
    pub end: End,
    pub value: f64,
}

impl Side {
    /// The side on which a formula has this truth.
    pub fn truth(formula: Id, is_true: bool) -> Self {
        Self { term: formula, end: End::upper_if(!is_true), value: 0.5 }
    }

    pub fn range(self) -> F64 {
        match self.end {
            End::Lower => F64::new(self.value, f64::INFINITY),
            End::Upper => F64::new(f64::NEG_INFINITY, self.value),
        }
    }

    pub fn opposite(self) -> Self {
        Self { end: self.end.opposite(), ..self }
    }
}
