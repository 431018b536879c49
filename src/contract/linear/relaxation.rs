//! The contractor of a linear relaxation.

use std::marker::PhantomData;

use super::{BuiltInForms, Forms, Linearizer};
use crate::contract::{CALL_COST, Context, Contractor};
use crate::domain::{Cell, Empty, F64, IntervalDomain, Tools, outward};
use crate::lp::{End, LinearProgram, LpSolver, SimplexBySize, Solved};
use crate::tape::System;
use crate::work::Meter;

/// An end that moves by less than this share of the radius counts as not moving.
const NEAR: f64 = 0.05;
/// A call ends once this many ends have failed to move, less the rewards.
const PATIENCE: i32 = 12;
/// The failures that an end makes up for by moving.
const REWARD: i32 = 2;
/// A domain of less than this relative width is too near the rounding error of `f64` to narrow.
const NARROWEST: f64 = 1e-13;
/// The work that a call may always take; later, half that of the search so far.
const LEAST_BUDGET: u64 = 4_000_000;

/// Encloses the constraints in a polytope, and narrows each variable to its extent there.
///
/// A [`Linearizer`] gives the rows: one of the built-in [`Forms`], or [yours](Self::of).
/// A simplex in floating point only suggests multipliers for the rows. Every bound and every refutation comes
/// from that combination of the rows, evaluated in intervals (Neumaier and Shcherbina 2004).
/// The polytope is held in `f64` on every backend, so it stops helping where a box is narrower than that. A
/// [`CentredRelaxation`](super::CentredRelaxation) goes on from there.
///
/// ```
/// use boxset::contract::{Context, Contractor, Forms, LinearRelaxation};
/// use boxset::domain::IntervalDomain;
/// use boxset::{F64, Model, System};
///
/// let model: Model = "variables x in [-1,1]; y in [-1,1]; constraints x + y = 0; x - y = 0; end".parse()?;
/// let system = System::<F64>::new(&model)?;
/// let mut cell = system.cell();
/// LinearRelaxation::new(&system, Forms::Affine).contract(&mut cell, &mut Context::new(&system))?;
/// assert!(cell[0].width() < 1e-8);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct LinearRelaxation<I: IntervalDomain, L = BuiltInForms<I>, S = SimplexBySize> {
    linearizer: L,
    sweep: Sweep<S>,
    backend: PhantomData<fn() -> I>,
}

impl<I: IntervalDomain> LinearRelaxation<I> {
    /// A relaxation of the equations and inequalities of `system`.
    pub fn new(system: &System<I>, forms: Forms) -> Self {
        Self::of(forms.build(system))
    }
}

impl<I: IntervalDomain, L: Linearizer<I>> LinearRelaxation<I, L> {
    /// The relaxation whose rows `linearizer` gives.
    pub fn of(linearizer: L) -> Self {
        Self { linearizer, sweep: Sweep::new(SimplexBySize::new()), backend: PhantomData }
    }

    /// Solves the linear programs with `solver`, in place of the [`SimplexBySize`].
    pub fn solver<S: LpSolver>(self, solver: S) -> LinearRelaxation<I, L, S> {
        LinearRelaxation { linearizer: self.linearizer, sweep: Sweep::new(solver), backend: PhantomData }
    }
}

impl<I: IntervalDomain, L: Linearizer<I>, S: LpSolver> LinearRelaxation<I, L, S> {
    fn relax(&mut self, cell: &mut Cell<I>, meter: &mut Meter) -> Result<(), Empty> {
        let polytope = &mut self.sweep.program.polytope;
        polytope.reset(cell.variables().iter().map(outward));
        self.linearizer.linearize(cell.variables(), polytope, meter)?;
        self.sweep.is_wide.clear();
        self.sweep.is_wide.extend(cell.variables().iter().map(|x| x.size() > NARROWEST * x.magnitude()));
        self.sweep.run(meter, &mut |variable, range| {
            cell.narrow(variable, &I::from_f64(range.lo(), range.hi(), cell[variable].precision()))
        })
    }
}

impl<I: IntervalDomain, L: Linearizer<I>, S: LpSolver> Contractor<I> for LinearRelaxation<I, L, S> {
    fn contract(&mut self, cell: &mut Cell<I>, cx: &mut Context<I>) -> Result<(), Empty> {
        cx.spend(CALL_COST);
        // One call may not dwarf the search so far.
        let budget = (cx.work() / 2).max(LEAST_BUDGET);
        let allowance = cx.begin_allowance(budget);
        let result = self.relax(cell, cx);
        cx.end_allowance(allowance);
        result
    }

    fn name(&self) -> &'static str {
        self.linearizer.name()
    }
}

/// Minimises and maximises the variables in turn, for as long as their ends move.
#[derive(Clone, Debug)]
pub(super) struct Sweep<S> {
    pub program: LinearProgram<S>,
    /// For each variable: whether its domain is wide enough to narrow.
    pub is_wide: Vec<bool>,
    /// The variable after the last one that was tried.
    next: usize,
}

/// Takes the new range of a variable.
type Narrow<'a> = dyn FnMut(usize, F64) -> Result<(), Empty> + 'a;

impl<S: LpSolver> Sweep<S> {
    pub fn new(solver: S) -> Self {
        Self { program: LinearProgram::new(solver), is_wide: vec![], next: 0 }
    }

    pub fn run(&mut self, meter: &mut Meter, narrow: &mut Narrow<'_>) -> Result<(), Empty> {
        let n = self.is_wide.len();
        if n == 0 || !self.program.is_worth_solving() {
            return Ok(());
        }
        self.program.load(meter);
        let mut patience = PATIENCE;
        for variable in (self.next % n..n).chain(0..self.next % n) {
            self.next = variable + 1;
            for end in End::BOTH {
                if self.is_wide[variable] && self.program.may_move(variable, end) {
                    patience += if self.push(variable, end, meter, narrow)? { REWARD } else { -1 };
                }
            }
            if patience <= 0 || meter.spend_or_stop(0) {
                break;
            }
        }
        Ok(())
    }

    /// Moves one end of a variable to the polytope. Returns whether it moved.
    fn push(
        &mut self,
        variable: usize,
        end: End,
        meter: &mut Meter,
        narrow: &mut Narrow<'_>,
    ) -> Result<bool, Empty> {
        let solved = self.program.optimize(variable, end, meter);
        if solved == Solved::Optimal {
            self.program.skip_ends_near_point(NEAR);
        }
        let has_moved = solved != Solved::Optimal || self.program.progress(variable, end) > NEAR;
        let Some(range) = self.program.certify(variable, meter)? else { return Ok(false) };
        self.program.narrow(variable, &range);
        narrow(variable, range)?;
        Ok(has_moved)
    }
}
