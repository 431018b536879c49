//! "For all", as a contractor and a separator: counterexamples cut a box from outside, and subdivision proves it inner.

mod ancestors;
mod plan;
mod projection;
mod samples;
mod slopes;
mod values;
mod witness;

use std::fmt;
use std::sync::Arc;

use plan::Plan;
use projection::{Projection, Shadow, include};

use super::Separator;
use super::inner_contraction::take_slabs;
use crate::contract::{Context, Contractor};
use crate::domain::{Cell, Empty, FloatMode, IntervalDomain};
use crate::model::{Miniscoped, Model, ModelError};
use crate::tape::System;

/// The most work that one constraint gets in one contraction or separation: some hundredths of a second.
const FOR_NARROWING: u64 = 1 << 22;
/// The same in one proof that it holds at a point.
const FOR_A_POINT: u64 = 1 << 25;
/// The same on a box that a separator has just failed on.
const FOR_A_RETRY: u64 = 1 << 15;

/// The constraints of a model that are under a [`forall`](Model::forall), with any quantifiers after it.
///
/// As a [`Contractor`] it cuts off the points that have a counterexample, and [`holds`](Contractor::holds) where it
/// proves that there is none. As a [`Separator`] it finds the inner boxes of the whole model. The
/// [`Solver`](crate::Solver) adds both by itself. A loop of your own takes the other constraints from
/// [`system`](Self::system).
///
/// A box has a side for each variable. Those of the universal variables, and of the existential ones that depend on
/// them, are neither read nor narrowed. A clone shares what was compiled, and nothing that was learnt.
///
/// ```
/// use boxset::contract::{Context, Contractor};
/// use boxset::domain::IntervalDomain;
/// use boxset::prove::ForAll;
/// use boxset::{F64, Model};
///
/// let model: Model = "variables k in [0,10]; forall m in [1,4]; constraints k^2 >= 4*m; end".parse()?;
/// let mut forall = ForAll::<F64>::new(&model)?;
/// let (mut cell, mut cx) = (forall.system().cell(), Context::new(forall.system()));
/// forall.contract(&mut cell, &mut cx)?;
/// assert_eq!(cell[0], F64::new(4.0, 10.0));
/// assert!(forall.holds(cell.variables()));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct ForAll<I: IntervalDomain> {
    plan: Arc<Plan<I>>,
    violations: Vec<Projection<I>>,
    /// Only a separator builds it.
    outer_failure: Option<Projection<I>>,
    /// Its own, since its boxes are none of the caller's.
    cx: Context<I>,
    /// The work that it has reported so far. That of `holds` comes with the next contraction.
    reported: u64,
    /// A separator of the same model sees each box, and does the contraction.
    has_separator: bool,
}

impl<I: IntervalDomain> ForAll<I> {
    /// Compiles a model. Its objective does not count.
    ///
    /// # Errors
    /// If the model has a mistake.
    pub fn new(model: &Model) -> Result<Self, ModelError>
    where
        I::Precision: Default,
    {
        Self::with_precision(model, I::Precision::default())
    }

    /// As [`new`](Self::new), at a precision chosen at run time.
    ///
    /// # Errors
    /// If the model has a mistake.
    pub fn with_precision(model: &Model, precision: I::Precision) -> Result<Self, ModelError> {
        Ok(CompiledForAll::new(&Miniscoped::new(model, false)?, precision)?.build())
    }

    /// The model's other constraints, with its variables in their positions. Each one that this stands for is fixed at zero.
    pub fn system(&self) -> &System<I> {
        &self.plan.outer
    }

    /// Leaves the contraction to a separator that sees the same boxes.
    pub(crate) fn beside_separator(self) -> Self {
        Self { has_separator: true, ..self }
    }

    /// Stops whenever `cx` does, in `holds` too.
    pub(crate) fn stop_with(&mut self, cx: &Context<I>) {
        self.cx.cancel = cx.cancel.clone();
        self.cx.deadline = cx.deadline;
    }

    /// Whether it is proven that no point of `x` has a counterexample in one block.
    pub(crate) fn block_holds(&mut self, block: usize, x: &[I]) -> bool {
        let _mode = FloatMode::standard();
        let block = &mut self.violations[block];
        let x = with_domains(&self.plan, block, x);
        // An empty box has no counterexample, but a caller would take it for a point.
        if x.iter().any(I::is_empty) {
            return false;
        }
        let for_a_box = if self.has_separator { FOR_A_RETRY } else { FOR_NARROWING };
        limited(if block.is_point(&x) { FOR_A_POINT } else { for_a_box }, &mut self.cx, |cx| {
            block.is_refuted(&x, cx)
        })
    }

    /// After a block did not hold: the values of its variables that came nearest to a counterexample.
    pub(crate) fn suspect(&self, block: usize) -> Option<&[I]> {
        self.violations[block].last_sample()
    }

    /// The work since the last call.
    pub(crate) fn take_work(&mut self) -> u64 {
        self.cx.work() - std::mem::replace(&mut self.reported, self.cx.work())
    }

    fn cut(&mut self, cell: &mut Cell<I>, subdivides: bool) -> Result<(), Empty> {
        for block in &mut self.violations {
            let mut x = with_domains(&self.plan, block, cell.variables());
            limited(FOR_NARROWING, &mut self.cx, |cx| match subdivides {
                true => block.narrow_to_failures(&mut x, cx),
                false => block.cut_by_samples(&mut x, cx),
            })?;
            block.plan().parameters.iter().try_for_each(|&variable| cell.narrow(variable, &x[variable]))?;
        }
        Ok(())
    }

    /// A box that holds each point of `x` that is no solution, if there may be one. `Empty` if none is a solution.
    fn failures(&mut self, x: &[I]) -> Result<Option<Vec<I>>, Empty> {
        let plan = &self.plan;
        let outer =
            self.outer_failure.get_or_insert_with(|| Projection::new(&plan.outer_failure, &plan.sets));
        let mut failures = None;
        for block in self.violations.iter_mut().chain([outer]) {
            let own = with_domains(plan, block, x);
            match limited(FOR_NARROWING, &mut self.cx, |cx| block.shadow(&own, cx)) {
                Shadow::Nowhere => {}
                Shadow::Everywhere => return Err(Empty),
                Shadow::Within(shadow) => include(&mut failures, &block.plan().with_parameters(x, &shadow)),
            }
        }
        Ok(failures)
    }

    fn part_in_two(&mut self, cell: &mut Cell<I>, inner: &mut Vec<Vec<I>>) -> Result<(), Empty> {
        self.cut(cell, false)?;
        let failures = self.failures(cell.variables())?;
        take_slabs(cell, failures.as_deref().unwrap_or_default(), inner)
    }
}

impl<I: IntervalDomain> Contractor<I> for ForAll<I> {
    fn contract(&mut self, cell: &mut Cell<I>, cx: &mut Context<I>) -> Result<(), Empty> {
        self.stop_with(cx);
        let result = if self.has_separator { Ok(()) } else { self.cut(cell, true) };
        cx.spend(self.take_work());
        result
    }

    fn holds(&mut self, x: &[I]) -> bool {
        (0..self.violations.len()).all(|block| self.block_holds(block, x))
    }

    fn name(&self) -> &'static str {
        "for all"
    }
}

impl<I: IntervalDomain> Separator<I> for ForAll<I> {
    fn separate(
        &mut self,
        cell: &mut Cell<I>,
        inner: &mut Vec<Vec<I>>,
        cx: &mut Context<I>,
    ) -> Result<(), Empty> {
        self.stop_with(cx);
        let result = self.part_in_two(cell, inner);
        cx.book("for all", |cx| cx.spend(self.take_work()));
        result
    }

    fn subsumes_evaluation(&self) -> bool {
        true
    }
}

impl<I: IntervalDomain> Clone for ForAll<I> {
    fn clone(&self) -> Self {
        CompiledForAll(Arc::clone(&self.plan)).build()
    }
}

impl<I: IntervalDomain> fmt::Debug for ForAll<I> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ForAll").field("blocks", &self.violations.len()).finish_non_exhaustive()
    }
}

/// What each thread builds its [`ForAll`] from.
#[derive(Clone)]
pub(crate) struct CompiledForAll<I>(Arc<Plan<I>>);

impl<I: IntervalDomain> CompiledForAll<I> {
    pub fn new(model: &Miniscoped, precision: I::Precision) -> Result<Self, ModelError> {
        Ok(Self(Arc::new(Plan::new(model, precision)?)))
    }

    pub fn outer(&self) -> &System<I> {
        &self.0.outer
    }

    /// The hull of a variable's own domain.
    pub fn domain(&self, variable: usize) -> &I {
        &self.0.hulls[variable]
    }

    pub fn build(&self) -> ForAll<I> {
        let plan = &self.0;
        let mut cx = Context::new(&plan.outer);
        cx.tolerance = cx.tolerance.finest();
        ForAll {
            plan: Arc::clone(plan),
            violations: plan.violations.iter().map(|block| Projection::new(block, &plan.sets)).collect(),
            outer_failure: None,
            cx,
            reported: 0,
            has_separator: false,
        }
    }
}

/// The box of a block: its parameters as in `x`, its bound variables on their domains, and all others at zero.
fn with_domains<I: IntervalDomain>(plan: &Plan<I>, block: &Projection<I>, x: &[I]) -> Vec<I> {
    let mut own = vec![plan.outer.zero().clone(); plan.hulls.len()];
    block.plan().parameters.iter().for_each(|&variable| own[variable] = x[variable].clone());
    block.plan().bound.iter().for_each(|&variable| own[variable] = plan.hulls[variable].clone());
    own
}

/// Runs a part that returns early once it has done this much work.
fn limited<I: IntervalDomain, T>(
    work: u64,
    cx: &mut Context<I>,
    part: impl FnOnce(&mut Context<I>) -> T,
) -> T {
    let allowance = cx.begin_allowance(work);
    let result = part(cx);
    cx.end_allowance(allowance);
    result
}
