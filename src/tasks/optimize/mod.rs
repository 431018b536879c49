//! Global optimisation by branch and bound, and the three parts of it that you can replace.
//!
//! The search runs on the [`Epigraph`]: the model with a last variable `t`, and the constraint `f(x) <= t`. So a box
//! carries its lower bound wherever it goes, and the objective is a constraint like any other. **Under `maximize`, `f` is
//! the negated objective**, and so is `t`: every part sees a minimisation.
//!
//! | Trait | It decides | The crate's own | Yours goes to |
//! |---|---|---|---|
//! | [`LowerBounding`] | which part of a box can still be optimal | [`HomogeneityTest`], [`BoundsAtInfinity`], [`SingularityBound`], [`MonotonicityTest`], [`LagrangianBound`], [`CuttingPlanes`], [`TaylorBound`], [`CentredBound`] | [`Solver::lower_bounding`](crate::Solver::lower_bounding) |
//! | [`UpperBounding`] | where to look for a better point | [`FixAndPropagate`], [`LocalSearch`] | [`Solver::upper_bounding`](crate::Solver::upper_bounding) |
//! | [`Branching`] | where a box is split | [`ReliabilityBranching`], [`ViolationTransfer`] | [`Solver::branching`](crate::Solver::branching) |
//!
//! An objective that is recognised as [`LeastSquares`] has default parts of its own.
//!
//! `docs/optimization.md` describes the method, and `examples/default_solver.rs` rebuilds the optimiser from these parts.

mod bounds;
mod branch_and_bound;
mod branching;
mod ending;
mod epigraph;
mod fit;
mod goal;
mod incumbent;
mod infinity;
mod local_search;
mod lower_bounding;
mod minimization;
mod quotients;
mod ray;
mod reliability;
mod required;
mod rounding;
mod set_aside;
mod task;
mod taylor;
mod upper_bounding;

pub use bounds::{CentredBound, CuttingPlanes, LagrangianBound, MonotonicityTest};
pub use branching::{BoxedBranching, Branching, ViolationTransfer};
pub(crate) use ending::Ending;
pub use epigraph::Epigraph;
pub use fit::{GaussNewtonBound, LeastSquares, MostBlame, Rationed, VariableProjection};
pub use goal::Goal;
pub use infinity::BoundsAtInfinity;
pub use local_search::LocalSearch;
pub use lower_bounding::{Both, BoxedLowerBounding, LowerBounding, RelaxedSolution};
pub(crate) use minimization::{Minimization, OptimizerParts};
pub use quotients::{HomogeneityTest, SingularityBound};
pub use reliability::ReliabilityBranching;
pub(crate) use required::WithoutObjective;
pub use rounding::FixAndPropagate;
pub use taylor::TaylorBound;
pub use upper_bounding::{BoxedUpperBounding, LocalMinimum, PointProver, UpperBounding};
#[cfg(feature = "mpfr")]
pub(crate) use {ending::bounds, incumbent::Best};
