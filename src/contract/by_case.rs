//! Lets a contractor see the branches that a box has taken.

use std::fmt;

use super::{Context, Contractor};
use crate::domain::{Cell, Empty, IntervalDomain};
use crate::tape::System;

/// A contractor on the *case* of each box: the system with the comparisons that its formulas have come down to there.
///
/// [`Newton`](super::Newton) and a [`LinearRelaxation`](super::LinearRelaxation) read no formula, and so get their
/// equations this way, as does a [`Jacobian`](crate::tape::Jacobian). It is built anew whenever the case changes.
///
/// ```
/// use boxset::contract::{ByCase, Context, Contractor, Newton, Propagation};
/// use boxset::domain::IntervalDomain;
/// use boxset::{F64, Model, System};
///
/// let model: Model = "variables x in [0,1]; constraints cos(x) = x or x = 2; end".parse()?;
/// let system = System::<F64>::new(&model)?;
/// let mut cell = system.cell();
/// let mut contractor = Propagation::hc4(&system).then(ByCase::new(&system, Newton::new));
/// contractor.contract(&mut cell, &mut Context::new(&system))?;
/// assert!(cell[0].width() < 1e-8);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct ByCase<I, C, F> {
    system: System<I>,
    build: F,
    /// The atoms that `contractor` was built with.
    implied: Vec<usize>,
    contractor: C,
}

impl<I: IntervalDomain, C: Contractor<I>, F: FnMut(&System<I>) -> C> ByCase<I, C, F> {
    /// `build` makes the contractor of a case. Without formulas it is called once.
    pub fn new(system: &System<I>, mut build: F) -> Self {
        Self { system: system.clone(), contractor: build(system), build, implied: vec![] }
    }
}

impl<I: IntervalDomain, C: Contractor<I>, F: FnMut(&System<I>) -> C> Contractor<I> for ByCase<I, C, F> {
    fn contract(&mut self, cell: &mut Cell<I>, cx: &mut Context<I>) -> Result<(), Empty> {
        if !self.system.formulas().is_empty() {
            self.system.adopt(cell);
            let implied = self.system.implied(cell.choices());
            cx.spend(cell.choices().len() as u64 / 4);
            if implied != self.implied {
                cx.spend(2 * self.system.plain().nodes() as u64);
                self.contractor = (self.build)(&self.system.case(implied.clone()));
                self.implied = implied;
            }
        }
        self.contractor.contract(cell, cx)
    }

    fn name(&self) -> &'static str {
        self.contractor.name()
    }

    fn is_combinator(&self) -> bool {
        self.contractor.is_combinator()
    }
}

impl<I, C: fmt::Debug, F> fmt::Debug for ByCase<I, C, F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ByCase").field("contractor", &self.contractor).finish_non_exhaustive()
    }
}
