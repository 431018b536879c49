//! Contractors: the propagation loop over any projector, shaving, Newton, linear relaxation, the analysis of
//! inequalities, and their combinators.
//!
//! Sources are cited by author and year; the package's `docs/references.md` has them in full.

pub(crate) mod bound;
mod by_case;
mod combinators;
mod context;
mod divisibility;
mod equality;
mod floats_first;
mod linear;
mod logic;
mod monotonicity;
mod newton;
mod pace;
mod payoff;
mod propagation;
mod rescaling;
mod schedule;
mod shaving;
mod slices;
mod standard;
pub(crate) mod taylor_model;
mod tolerance;
mod unions;

#[doc(no_inline)]
pub use crate::work::{Cancel, Statistics, Usage};
pub use by_case::ByCase;
pub(crate) use combinators::Apart;
pub use combinators::{Fixpoint, QIntersection, Sequence};
pub use context::{Context, Observer};
pub use divisibility::Divisibility;
pub use equality::PointsOfEquality;
pub(crate) use equality::{Isolation, Singularities, isolate};
pub use floats_first::FloatsFirst;
pub(crate) use linear::Survey;
pub use linear::{BuiltInForms, CentredRelaxation, Forms, LinearRelaxation, Linearizer};
pub use monotonicity::Monotonicity;
pub use newton::Newton;
pub(crate) use newton::{HansenSengupta, MAX_UNKNOWNS, Matrix};
pub(crate) use propagation::DEFAULT_RATIO;
pub use propagation::Propagation;
pub use rescaling::Rescaling;
pub use schedule::{Schedule, StandardStep};
pub use shaving::Shaving;
pub use taylor_model::TaylorModels;
pub(crate) use tolerance::Tolerance;
pub use unions::UnionFilter;

use crate::domain::{Cell, Empty, IntervalDomain};

/// The work of calling a contractor, even one that returns at once.
const CALL_COST: u64 = 1;

/// Narrows a box. The law: every solution in the box stays in it, and lies in no gap that is recorded.
///
/// The `conformance` feature tests the law. These are the usual ways to break it:
///
/// - Arithmetic on [`lo`](IntervalDomain::lo) and [`hi`](IntervalDomain::hi) rounds to nearest. Compute in intervals.
/// - An end may be infinite. A point there is empty, as is an interval with a NaN, and an empty interval refutes.
/// - [`div`](IntervalDomain::div) does not undo a product; [`left_preimage`](crate::domain::Binary::left_preimage) does.
/// - The cell may come from another system: [`adopt`](crate::System::adopt) it before evaluating a constraint.
///
/// ```
/// use boxset::contract::{Context, Contractor, Propagation};
/// use boxset::domain::{Cell, Empty, IntervalDomain};
/// use boxset::{F64, Model, System};
///
/// /// The constraint that the first variable is not negative.
/// struct Positive;
///
/// impl Contractor<F64> for Positive {
///     fn contract(&mut self, cell: &mut Cell<F64>, _: &mut Context<F64>) -> Result<(), Empty> {
///         cell.narrow(0, &F64::new(0.0, f64::INFINITY))
///     }
/// }
///
/// let model: Model = "variables x in [-9,9]; constraints x^2 = 4; end".parse()?;
/// let system = System::<F64>::new(&model)?;
/// let mut cell = system.cell();
/// Positive.then(Propagation::hc4(&system)).contract(&mut cell, &mut Context::new(&system))?;
/// assert_eq!(cell[0], F64::new(2.0, 2.0));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub trait Contractor<I: IntervalDomain> {
    /// Narrows `cell`. A long contraction asks [`Context::is_stopped`] now and then, and returns early if so.
    /// It reports its work to [`Context::spend`], or a [`Schedule`] takes it to be free.
    ///
    /// # Errors
    /// If the box holds no solution.
    fn contract(&mut self, cell: &mut Cell<I>, cx: &mut Context<I>) -> Result<(), Empty>;

    /// Whether every point of the box `x` is proven to satisfy the constraint that this contractor stands for.
    /// Only [`Solver::require`](crate::Solver::require) asks, and `false` is always sound. For the constraints of a
    /// system, [`Propagation`] has the answer.
    fn holds(&mut self, x: &[I]) -> bool {
        let _ = x;
        false
    }

    /// Its name in statistics and for observers.
    fn name(&self) -> &'static str {
        crate::work::short_type_name::<Self>()
    }

    /// Whether it only runs other contractors, so that statistics and observers see those in its place.
    fn is_combinator(&self) -> bool {
        false
    }

    /// This contractor, then `next`: the intersection of their constraints.
    fn then<C: Contractor<I>>(self, next: C) -> Sequence<Self, C>
    where
        Self: Sized,
    {
        Sequence(self, next)
    }

    /// This contractor again and again, until no domain loses more than the share `ratio` of its width.
    fn fixpoint(self, ratio: f64) -> Fixpoint<I, Self>
    where
        Self: Sized,
    {
        Fixpoint::new(self, ratio)
    }

    /// Hides its type, for a choice at run time or a list of unlike contractors.
    fn boxed<'a>(self) -> BoxedContractor<'a, I>
    where
        Self: Sized + Send + 'a,
    {
        Box::new(self)
    }
}

/// A contractor chosen at run time.
pub type BoxedContractor<'a, I> = Box<dyn Contractor<I> + Send + 'a>;

impl<I: IntervalDomain, C: Contractor<I> + ?Sized> Contractor<I> for Box<C> {
    fn contract(&mut self, cell: &mut Cell<I>, cx: &mut Context<I>) -> Result<(), Empty> {
        (**self).contract(cell, cx)
    }

    fn holds(&mut self, x: &[I]) -> bool {
        (**self).holds(x)
    }

    fn name(&self) -> &'static str {
        (**self).name()
    }

    fn is_combinator(&self) -> bool {
        (**self).is_combinator()
    }
}
