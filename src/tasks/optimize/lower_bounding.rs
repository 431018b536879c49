//! Lower bounds, as a trait.

use super::LocalMinimum;
use crate::contract::Context;
use crate::domain::{Cell, Empty, IntervalDomain, Tools};

/// Narrows a box of the [`Epigraph`](super::Epigraph): raising the lower end of `t` is a lower bound.
///
/// The law: if `x` is a global minimiser, and `(x, f(x))` is in the box, it stays there. Unlike a
/// [`Contractor`](crate::contract::Contractor), it may lose other feasible points. Where the infimum is not reached, it
/// keeps points that come arbitrarily near it. Unless [all optimisers](super::Epigraph::wants_all_optimizers) are wanted,
/// one bound of those in use may drop a minimiser in favour of another, as the [`HomogeneityTest`](super::HomogeneityTest) does.
///
/// ```
/// use boxset::contract::Context;
/// use boxset::domain::{Cell, Empty, IntervalDomain};
/// use boxset::tasks::optimize::{CuttingPlanes, Goal, LowerBounding};
/// use boxset::{F64, Model, Solver};
///
/// /// This objective is a square, though it is not written as one.
/// struct NotNegative;
///
/// impl LowerBounding<F64> for NotNegative {
///     fn bound(&mut self, cell: &mut Cell<F64>, _: &mut Context<F64>) -> Result<(), Empty> {
///         cell.narrow(cell.variables().len() - 1, &F64::new(0.0, f64::INFINITY))
///     }
/// }
///
/// let model: Model = "variables x in [-9,9]; y in [-9,9]; minimize x^2 - 2*x*y + y^2;".parse()?;
/// let solver = Solver::<F64>::new(&model).lower_bounding(|problem| NotNegative.and(CuttingPlanes::new(problem)));
/// assert_eq!(solver.goal(Goal::new().gap(1e-6)).optimize()?.outcome().statistics().nodes, 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[expect(unused_variables, reason = "the provided methods ignore their arguments")]
pub trait LowerBounding<I: IntervalDomain> {
    /// Narrows `cell`, whose `t` already ends at the values that are still wanted. It is called in each round on a box.
    ///
    /// # Errors
    /// If the box holds no global minimiser.
    fn bound(&mut self, cell: &mut Cell<I>, cx: &mut Context<I>) -> Result<(), Empty>;

    /// A costlier pass under the same law, after a round that found no better point. The first `round` on a box is 0.
    ///
    /// # Errors
    /// If the box holds no global minimiser.
    fn tighten(&mut self, cell: &mut Cell<I>, round: usize, cx: &mut Context<I>) -> Result<(), Empty> {
        Ok(())
    }

    /// Learns that there is a new best point, with the local minimum there if one is known.
    fn note_best(&mut self, minimum: Option<&LocalMinimum>) {}

    /// After [`bound`](Self::bound): a point of the model's variables to search from.
    fn guess(&self) -> Option<Vec<f64>> {
        None
    }

    /// After [`bound`](Self::bound): the solution of its relaxation, for the [`Branching`](super::Branching).
    fn relaxed(&self) -> Option<RelaxedSolution> {
        None
    }

    /// This bound, then `next`, whose guess and relaxed solution count first.
    fn and<B: LowerBounding<I>>(self, next: B) -> Both<Self, B>
    where
        Self: Sized,
    {
        Both(self, next)
    }
}

/// A lower bound chosen at run time.
pub type BoxedLowerBounding<'a, I> = Box<dyn LowerBounding<I> + Send + 'a>;

/// Where a relaxation has its minimum on a box. It is a hint, and proves nothing.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RelaxedSolution {
    /// A value for each of the model's variables.
    pub point: Vec<f64>,
    /// For each variable: its share of the blame for the relaxation's error there.
    pub blame: Vec<f64>,
    /// For each variable: whether the relaxation is inexact in it, so that a split can help.
    pub is_nonlinear: Vec<bool>,
    /// For each variable that is an integer and fractional there: about how far the bound would rise if it were rounded
    /// down, and up. The others have zeros.
    pub rises: Vec<[f64; 2]>,
}

impl RelaxedSolution {
    /// A solution for whose error any variable may be to blame.
    pub fn at(point: Vec<f64>) -> Self {
        let n = point.len();
        Self { point, blame: vec![0.0; n], is_nonlinear: vec![true; n], rises: vec![[0.0; 2]; n] }
    }
}

/// Two parts in turn: made by [`LowerBounding::and`] or [`UpperBounding::then`](super::UpperBounding::then).
#[derive(Clone, Debug)]
pub struct Both<A, B>(pub(super) A, pub(super) B);

impl<I: IntervalDomain, A: LowerBounding<I>, B: LowerBounding<I>> LowerBounding<I> for Both<A, B> {
    fn bound(&mut self, cell: &mut Cell<I>, cx: &mut Context<I>) -> Result<(), Empty> {
        self.0.bound(cell, cx)?;
        self.1.bound(cell, cx)
    }

    fn tighten(&mut self, cell: &mut Cell<I>, round: usize, cx: &mut Context<I>) -> Result<(), Empty> {
        self.0.tighten(cell, round, cx)?;
        self.1.tighten(cell, round, cx)
    }

    fn note_best(&mut self, minimum: Option<&LocalMinimum>) {
        self.0.note_best(minimum);
        self.1.note_best(minimum);
    }

    fn guess(&self) -> Option<Vec<f64>> {
        self.1.guess().or_else(|| self.0.guess())
    }

    fn relaxed(&self) -> Option<RelaxedSolution> {
        self.1.relaxed().or_else(|| self.0.relaxed())
    }
}

/// The share of a box that a contraction kept: that of `t`, or the mean one of the other sides if that is less.
pub(super) fn kept<I: IntervalDomain>(before: &[I], after: &[I]) -> f64 {
    let mut shares =
        after.iter().zip(before).filter(|(_, old)| !old.is_point()).map(|(new, old)| new.share_of(old));
    let gap = shares.next_back().unwrap_or(1.0);
    let (count, sum) = shares.fold((0.0, 0.0), |(count, sum), share| (count + 1.0, sum + share));
    gap.min(if count > 0.0 { sum / count } else { 1.0 })
}
