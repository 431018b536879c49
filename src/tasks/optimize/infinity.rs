//! The lower bound for variables that have no bounds.

use std::sync::Arc;

use super::{Epigraph, LowerBounding};
use crate::contract::Context;
use crate::contract::bound::FiniteEnds;
use crate::domain::{Cell, Empty, F64, IntervalDomain, outward};
use crate::prove::{Asymptotics, unbounded};

/// The attempts that bound no variable may take this much work, and then one part of the search's in `PART`.
const FIRST_WORK: u64 = 1 << 19;
const PART: u64 = 8;
/// One chart may take this much work, and one part of the search's in `PART` more.
const FOR_ONE_CHART: u64 = 1 << 18;

/// Gives finite bounds to the variables that have none, from the constraints and the best value so far. The other bounds
/// need those.
///
/// It tries a linear program, one in the logarithms of the products, and then projective charts at infinity. It does
/// nothing on a bounded box.
///
/// ```
/// use boxset::tasks::optimize::{BoundsAtInfinity, CuttingPlanes, LowerBounding};
/// use boxset::{F64, Model, Solver};
///
/// let model: Model = "variables x; y; minimize x^4 + y^4 - 4*x*y;".parse()?;
/// let solver = Solver::<F64>::new(&model).lower_bounding(|problem| BoundsAtInfinity::new(problem).and(CuttingPlanes::new(problem)));
/// let [lower, upper] = solver.optimize()?.objective();
/// assert!(lower <= -2.0 && -2.0 <= upper && upper - lower < 1e-5);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct BoundsAtInfinity<I> {
    problem: Epigraph<I>,
    /// They are built for the first unbounded box.
    parts: Option<(FiniteEnds, Asymptotics<F64>)>,
    /// The work of each of the two that has bounded nothing.
    wasted: [u64; 2],
}

impl<I: IntervalDomain> BoundsAtInfinity<I> {
    /// The bound for a problem.
    pub fn new(problem: &Epigraph<I>) -> Self {
        Self { problem: problem.clone(), parts: None, wasted: [0; 2] }
    }
}

impl<I: IntervalDomain> LowerBounding<I> for BoundsAtInfinity<I> {
    fn bound(&mut self, cell: &mut Cell<I>, cx: &mut Context<I>) -> Result<(), Empty> {
        let Self { problem, parts, wasted } = self;
        let t = problem.objective();
        let count = |cell: &Cell<I>| unbounded(&cell.variables()[..t]).len();
        for (turn, wasted) in wasted.iter_mut().enumerate() {
            let (before, start) = (count(cell), cx.work());
            if before == 0 || *wasted > FIRST_WORK + start / PART {
                continue;
            }
            let (ends, charts) = parts.get_or_insert_with(|| {
                (FiniteEnds::new(Arc::clone(&problem.form)), Asymptotics::new(&problem.system().in_floats()))
            });
            if turn == 0 {
                cx.apply(ends, cell)?;
            } else {
                let mut x: Vec<_> = cell.variables().iter().map(outward).collect();
                cx.book("projective charts", |cx| {
                    charts.close_in_below_level(&mut x, FOR_ONE_CHART + start / PART, cx)
                });
                cell.narrow_to_floats(&x)?;
            }
            *wasted += if count(cell) < before { 0 } else { cx.work() - start };
        }
        Ok(())
    }
}
