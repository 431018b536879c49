//! The lower bounds for an objective with a `0/0`.

use std::marker::PhantomData;

use super::{Epigraph, LowerBounding};
use crate::contract::bound::Homogeneity;
use crate::contract::{Context, Singularities};
use crate::domain::{Cell, Empty, IntervalDomain};
use crate::prove::{Asymptotics, is_bounded};

/// The charts at a pole that refute nothing may take this much work, and then one part of the search's in `PART`.
const FIRST_WORK: u64 = 1 << 17;
const PART: u64 = 32;

/// If the objective is the same along each ray from the origin, as a Rayleigh quotient or a Sharpe ratio is, only the
/// outer ends of the feasible rays are searched.
///
/// It drops optimisers, so it does nothing where [all are wanted](Epigraph::wants_all_optimizers), nor with
/// [hidden constraints](Epigraph::has_hidden_constraints).
#[derive(Clone, Debug)]
pub struct HomogeneityTest<I> {
    /// `None` where it can never act.
    test: Option<Homogeneity>,
    /// It computes in `f64`. Naming the backend spares its callers a type annotation.
    backend: PhantomData<I>,
}

impl<I: IntervalDomain> HomogeneityTest<I> {
    /// The test for a problem.
    pub fn new(problem: &Epigraph<I>) -> Self {
        let may_drop = !problem.wants_all_optimizers() && !problem.has_hidden_constraints();
        Self { test: may_drop.then(|| Homogeneity::new(problem.system())).flatten(), backend: PhantomData }
    }
}

impl<I: IntervalDomain> LowerBounding<I> for HomogeneityTest<I> {
    fn bound(&mut self, cell: &mut Cell<I>, cx: &mut Context<I>) -> Result<(), Empty> {
        self.test.as_mut().map_or(Ok(()), |test| cx.apply(test, cell))
    }
}

/// Bounds the objective and the constraints around a removable `0/0`, as in `sin(x) / x`, by their series there.
///
/// ```
/// use boxset::tasks::optimize::{CuttingPlanes, LowerBounding, SingularityBound};
/// use boxset::{F64, Model, Solver};
///
/// let model: Model = "variables x in [-2,3]; maximize (1 - cos(x))/x^2;".parse()?;
/// let solver = Solver::<F64>::new(&model).lower_bounding(|problem| SingularityBound::new(problem).and(CuttingPlanes::new(problem)));
/// let [lower, upper] = solver.optimize()?.objective();
/// assert!(lower <= 0.5 && 0.5 <= upper && upper - lower < 1e-5);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct SingularityBound<I> {
    /// `None` where it can never act.
    series: Option<Singularities>,
    /// For a `0/0` in one inner expression, such as `sin(x y) / (x y)`, which has no single centre.
    charts: Asymptotics<I>,
    wasted: u64,
}

impl<I: IntervalDomain> SingularityBound<I> {
    /// The bound for a problem.
    pub fn new(problem: &Epigraph<I>) -> Self {
        Self {
            series: Singularities::new(problem.system()),
            charts: Asymptotics::new(problem.system()),
            wasted: 0,
        }
    }
}

impl<I: IntervalDomain> LowerBounding<I> for SingularityBound<I> {
    fn bound(&mut self, cell: &mut Cell<I>, cx: &mut Context<I>) -> Result<(), Empty> {
        let Some(series) = &mut self.series else { return Ok(()) };
        let (t, start) = (cell.variables().len() - 1, cx.work());
        if self.wasted <= FIRST_WORK + start / PART && is_bounded(&cell.variables()[..t]) {
            if series.are_in(cell.variables(), cx) {
                cx.book("charts at a pole", |cx| self.charts.take_branches(cell, cx))?;
            }
            self.wasted += cx.work() - start;
        }
        cx.apply(series, cell)
    }
}
