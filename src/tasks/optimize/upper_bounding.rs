//! The search for better points, as a trait, and the proof that makes a point count.

use std::fmt;
use std::sync::Arc;

use super::incumbent::{Best, Incumbent};
use super::ray::Unboundedness;
use super::{Both, Epigraph, Goal};
use crate::contract::bound::Stationary;
use crate::contract::{BoxedContractor, Context};
use crate::domain::{IntervalDomain, outward};
use crate::local::Start;
use crate::prove::FeasibilityProver;
use crate::tape::System;
use crate::tape::factorable::Derivatives;

/// A gain of less than this share of the gap is not worth a proof.
const LEAST_GAIN: f64 = 1e-3;

/// Looks for feasible points of low value. It only guesses, and a [`PointProver`] proves, so nothing that it does can
/// make a bound false. The law: it returns, and reports its work to `cx`.
///
/// ```
/// use boxset::contract::Context;
/// use boxset::tasks::optimize::{LocalMinimum, PointProver, UpperBounding};
/// use boxset::{F64, Model, Solver};
///
/// /// Tries the relaxation's guess as it is, with no local search.
/// struct Probing;
///
/// impl UpperBounding<F64> for Probing {
///     fn search(&mut self, _: &[F64], guess: &[f64], prover: &mut PointProver<F64>, cx: &mut Context<F64>) -> Option<LocalMinimum> {
///         prover.prove_near(guess, cx);
///         None
///     }
/// }
///
/// let model: Model = "variables x in [-9, 9]; minimize x^4 - 8*x^2;".parse()?;
/// let [lower, upper] = Solver::<F64>::new(&model).upper_bounding(|_| Probing).optimize()?.objective();
/// assert!(lower <= -16.0 && -16.0 <= upper && upper - lower < 1e-4);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub trait UpperBounding<I: IntervalDomain> {
    /// Its turn in one round on the box `x` of the model's variables. `guess` is from the lower bound, or else the middle.
    /// Returns the local minimum that it found, if that is the best point now.
    fn search(
        &mut self,
        x: &[I],
        guess: &[f64],
        prover: &mut PointProver<'_, I>,
        cx: &mut Context<I>,
    ) -> Option<LocalMinimum>;

    /// Its turn on a box that cannot be split, where a point is the last way to close the gap.
    fn last_search(
        &mut self,
        x: &[I],
        guess: &[f64],
        prover: &mut PointProver<'_, I>,
        cx: &mut Context<I>,
    ) -> Option<LocalMinimum> {
        self.search(x, guess, prover, cx)
    }

    /// This search, and then `next` unless it has found a minimum.
    fn then<U: UpperBounding<I>>(self, next: U) -> Both<Self, U>
    where
        Self: Sized,
    {
        Both(self, next)
    }
}

impl<I: IntervalDomain, A: UpperBounding<I>, B: UpperBounding<I>> UpperBounding<I> for Both<A, B> {
    fn search(
        &mut self,
        x: &[I],
        guess: &[f64],
        prover: &mut PointProver<'_, I>,
        cx: &mut Context<I>,
    ) -> Option<LocalMinimum> {
        self.0.search(x, guess, prover, cx).or_else(|| self.1.search(x, guess, prover, cx))
    }

    fn last_search(
        &mut self,
        x: &[I],
        guess: &[f64],
        prover: &mut PointProver<'_, I>,
        cx: &mut Context<I>,
    ) -> Option<LocalMinimum> {
        self.0.last_search(x, guess, prover, cx).or_else(|| self.1.last_search(x, guess, prover, cx))
    }
}

/// A search for points chosen at run time.
pub type BoxedUpperBounding<'a, I> = Box<dyn UpperBounding<I> + Send + 'a>;

/// Where a local search ended, with its multipliers. It is not proven.
#[derive(Clone, Debug)]
pub struct LocalMinimum(pub(super) Stationary);

impl LocalMinimum {
    /// A value for each of the model's variables.
    pub fn point(&self) -> &[f64] {
        &self.0.point
    }

    /// That of a constraint of the [`Epigraph`], by its number. It is positive at the upper end of the constraint's range.
    pub fn multiplier(&self, constraint: usize) -> f64 {
        self.0.multiplier(constraint)
    }
}

/// Turns a guess into a proven upper bound (Kearfott 1998), which all threads then share.
pub struct PointProver<'a, I: IntervalDomain> {
    system: System<I>,
    incumbent: Arc<Incumbent<I>>,
    prover: FeasibilityProver<'a, I>,
    /// With a constraint that is a contractor, there is no such proof.
    unboundedness: Option<Unboundedness>,
    /// The gap is `gap * max(floor, |value|)`.
    gap: f64,
    floor: f64,
    /// The best value that this thread knows of.
    pub(super) upper: f64,
    /// The boxes that it has proven, for the worker to take.
    pub(super) finds: Vec<Best<I>>,
}

impl<'a, I: IntervalDomain> PointProver<'a, I> {
    pub(super) fn new(
        problem: &Epigraph<I>,
        goal: &Goal,
        incumbent: &Arc<Incumbent<I>>,
        required: Option<BoxedContractor<'a, I>>,
    ) -> Self {
        Self {
            system: problem.system().clone(),
            incumbent: Arc::clone(incumbent),
            unboundedness: required
                .is_none()
                .then(|| Unboundedness::new(Derivatives::new(Arc::clone(&problem.form)))),
            prover: FeasibilityProver::new(problem.system(), Arc::clone(&problem.form), required),
            gap: goal.least_gap().to_f64(),
            floor: if goal.relative_gap.is_some() { 0.0 } else { 1.0 },
            upper: f64::INFINITY,
            finds: vec![],
        }
    }

    /// The best value so far, or infinity.
    pub fn upper(&self) -> f64 {
        self.upper
    }

    /// Moves `guess` onto the constraints, and proves a feasible point there if that is better than the best so far.
    /// Returns whether it did. A guess that does not have one value for each of the model's variables fails.
    pub fn prove_near(&mut self, guess: &[f64], cx: &mut Context<I>) -> bool {
        let limit = match self.upper.is_finite() {
            true => self.upper - LEAST_GAIN * self.gap * self.upper.abs().max(self.floor),
            false => self.upper,
        };
        let found = self.is_point(guess).then(|| self.prover.prove_near(guess, limit, cx)).flatten();
        let value = found.and_then(|found| self.offer(Best(found), cx));
        self.upper = value.unwrap_or(self.upper);
        value.is_some()
    }

    /// Runs the built-in local solver, an interior-point method, from `guess`. The result is still to be proven.
    pub fn descend(&mut self, guess: &[f64], cx: &mut Context<I>) -> Option<LocalMinimum> {
        self.descend_from(guess, Start::COLD, cx)
    }

    /// Descends from a best point, for its multipliers and for what that still gains.
    pub(super) fn polish(&mut self, best: &Best<I>, cx: &mut Context<I>) -> Option<LocalMinimum> {
        let guess: Vec<_> = best.point().iter().map(|x| outward(x).mid()).collect();
        self.upper = outward(best.value()).hi();
        cx.book("local search", |cx| {
            let minimum = self.descend_from(&guess, Start::WARM, cx)?;
            self.prove_near(minimum.point(), cx);
            Some(minimum)
        })
    }

    /// Proves a point in the very middle of a box, which at a higher precision gets past the last digits of a float.
    pub(super) fn prove_middle(&mut self, x: &[I], cx: &mut Context<I>) {
        if let Some(found) = cx.book("probes", |cx| self.prover.prove_within(x, cx)) {
            self.offer(Best(found), cx);
        }
    }

    fn descend_from(&mut self, guess: &[f64], start: Start, cx: &mut Context<I>) -> Option<LocalMinimum> {
        // The local solver must resolve the objective as finely as the gap does.
        let size =
            Some(self.upper.abs().clamp(self.floor, 1.0)).filter(|size| size.is_normal()).unwrap_or(1.0);
        let stationary =
            self.is_point(guess).then(|| self.prover.descend(guess, start.in_units_of(size), cx));
        stationary.flatten().map(LocalMinimum)
    }

    fn is_point(&self, guess: &[f64]) -> bool {
        guess.len() + 1 == self.system.dimension()
    }

    /// Returns the value of the point, if it is the best now.
    fn offer(&mut self, best: Best<I>, cx: &mut Context<I>) -> Option<f64> {
        let value = outward(best.value()).hi();
        let endless = self.unboundedness.as_mut().and_then(|proof| proof.prove(&self.system, &best, cx));
        let best = endless.unwrap_or(best);
        self.incumbent.offer(best.clone()).then(|| self.finds.push(best))?;
        Some(value)
    }
}

impl<I: IntervalDomain> fmt::Debug for PointProver<'_, I> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PointProver").field("upper", &self.upper).finish_non_exhaustive()
    }
}
