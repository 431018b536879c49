//! The answer of an optimisation.

#[cfg(feature = "mpfr")]
mod digits;

use std::sync::Arc;

use super::run::Question;
use super::{Found, Goal, Outcome, Search, Solver, Status};
use crate::domain::{FloatMode, IntervalDomain, Rational, SharedSort, Tools};
use crate::engine::{Engine, Task};
use crate::model::{ModelError, Sense};
use crate::prove::{Cause, Kind, LabelledBox, Unknown};
use crate::tape::System;
use crate::tasks::Parts;
use crate::tasks::optimize::{Ending, Minimization};

/// Sets up the optimisation of an epigraph.
pub(super) type SetUp<'a, I> = fn(&Solver<'a, I>, Parts<'a, I>, &System<I>) -> Optimization<'a, I>;

/// What a search for an optimum has beside its engine.
pub(super) struct Optimization<'a, I: IntervalDomain> {
    minimization: Arc<Minimization<'a, I>>,
    sense: Sense,
    /// These two lead to the optimiser's code. They are made here, so that a search for solutions does not name it.
    pub task: Arc<dyn Task<'a, I> + 'a>,
    pub finish: fn(Search<'a, I>) -> Outcome<I>,
}

impl<'a, I: IntervalDomain> Optimization<'a, I> {
    fn new(solver: &Solver<'a, I>, parts: Parts<'a, I>, system: &System<I>) -> Self {
        let goal = solver.settings.goal.clone().unwrap_or_default();
        #[cfg(feature = "mpfr")]
        let is_refined = solver.refines_optimum();
        #[cfg(not(feature = "mpfr"))]
        let is_refined = false;
        let minimization =
            Arc::new(Minimization::new(parts, solver.optimizer_parts(), system, goal, is_refined));
        Self {
            task: minimization.clone(),
            minimization,
            sense: solver.model.sense().expect("its epigraph was compiled"),
            finish: |search| search.optimum().expect("it has a goal and an objective").into_outcome(),
        }
    }

    /// The bounds on the optimum, as floats.
    pub fn objective_so_far(&self, engine: &Engine<'a, I>) -> [f64; 2] {
        let ends = self.minimization.bounds_so_far(engine);
        self.sense.apply(ends.map(|end| num_traits::ToPrimitive::to_f64(&end).unwrap_or(f64::NAN)))
    }
}

/// What an optimisation has shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Conclusion {
    /// A feasible point is proven, and the bounds are within the gap.
    Optimal,
    /// A feasible point is proven, and the bounds are further apart.
    Feasible,
    /// It is proven that no point is feasible.
    Infeasible,
    /// It is proven that feasible points get better without end.
    Unbounded,
    /// No feasible point is proven yet, nor that there is none.
    Undecided,
}

/// Bounds on the global optimum, and the best point. Both bounds are proven, however the search ended.
#[derive(Clone, Debug)]
pub struct Optimum<I: IntervalDomain> {
    outcome: Outcome<I>,
    conclusion: Conclusion,
    sense: Sense,
    /// The bounds of the minimisation.
    bounds: [I::Bound; 2],
    best: Option<Found<I>>,
    goal: Goal,
}

impl<I: IntervalDomain> Optimum<I> {
    /// What is proven.
    pub fn conclusion(&self) -> Conclusion {
        self.conclusion
    }

    /// Whether it is a minimum or a maximum.
    pub fn sense(&self) -> Sense {
        self.sense
    }

    /// A lower and an upper bound on the infimum or supremum. The infimum of an infeasible model is `inf`, and that of an
    /// unbounded one `-inf`: both bounds are then the same, which no interval can hold.
    pub fn objective(&self) -> [I::Bound; 2] {
        self.sense.apply(self.bounds.clone())
    }

    /// The same as decimals, rounded outward, or `-inf` and `inf`.
    pub fn decimals(&self) -> [String; 2] {
        let [lo, hi] = self.objective();
        let end = |end: I::Bound, side: usize| match I::point(end.clone()) {
            point if point.is_empty() => {
                if end > num_traits::Zero::zero() { "inf" } else { "-inf" }.to_owned()
            }
            point => crate::search::outcome::decimals(&point, false)[side].clone(),
        };
        [end(lo, 0), end(hi, 1)]
    }

    /// A box that holds a feasible point whose value is within the bounds. For an unbounded model it holds a whole ray or curve.
    pub fn best(&self) -> Option<&Found<I>> {
        self.best.as_ref()
    }

    /// How the search went, and the boxes that may hold a better point. With [`Goal::all_optimizers`], those cover
    /// every global optimiser.
    pub fn outcome(&self) -> &Outcome<I> {
        &self.outcome
    }

    /// The same, by value.
    pub fn into_outcome(self) -> Outcome<I> {
        self.outcome
    }

    /// Whether the bounds agree to the [digits](Outcome::digits) that were asked for.
    pub fn has_all_digits(&self) -> bool {
        let value = I::new(self.bounds[0].clone(), self.bounds[1].clone());
        self.outcome.digits.is_some_and(|digits| has_digits(&value, digits))
    }

    /// The gap that was asked for.
    pub fn gap(&self) -> &Rational {
        self.goal.mixed_gap()
    }

    /// The [relative gap](Goal::relative_gap) that was asked for, if any.
    pub fn relative_gap(&self) -> Option<&Rational> {
        self.goal.relative_gap.as_ref()
    }

    /// How far the equations were [relaxed](Goal::relax_equations), if at all.
    pub fn relaxed_by(&self) -> Option<&Rational> {
        self.goal.slack.as_ref()
    }

    /// Whether [all optimisers](Goal::all_optimizers) were asked for.
    pub fn covers_all_optimizers(&self) -> bool {
        self.goal.wants_all
    }
}

impl<'a, I: IntervalDomain> Solver<'a, I> {
    /// Makes it optimise the model's objective: [`start`](Self::start) and [`resume`](Self::resume) then give a search for
    /// the [optimum](Search::optimum). A contractor or a splitter of your own sees one more variable after the
    /// model's: the objective's value, or **under `maximize` its negative**. A [constraint](Self::require) of your own
    /// does not.
    pub fn goal(mut self, goal: Goal) -> Self {
        self.settings.goal = Some(goal);
        self.optimizer = Some(Optimization::new);
        self.choices.starter = Some(super::quantified::start_by_exchange);
        self
    }

    /// Finds the global optimum, with proofs of both bounds.
    ///
    /// ```
    /// use boxset::search::Conclusion;
    /// use boxset::{F64, Model, Solver};
    ///
    /// let mut model = Model::new();
    /// let x = model.var("x", ..);
    /// let y = model.var("y", ..);
    /// model.require((x.sqr() + y.sqr()).eq(25));
    /// model.maximize(3 * x + 4 * y);
    ///
    /// let optimum = Solver::<F64>::new(&model).optimize()?;
    /// assert_eq!(optimum.conclusion(), Conclusion::Optimal);
    /// let [lower, upper] = optimum.objective();
    /// assert!(lower <= 25.0 && 25.0 <= upper && upper - lower < 1e-4);
    /// # Ok::<(), boxset::model::ModelError>(())
    /// ```
    ///
    /// # Errors
    /// If the model has a mistake, or no objective.
    pub fn optimize(&self) -> Result<Optimum<I>, ModelError> {
        self.clone().goal(self.settings.goal.clone().unwrap_or_default()).start()?.optimum()
    }
}

impl<'a, I: IntervalDomain> Search<'a, I> {
    /// Runs an optimisation to its end or to a limit, and gives the answer.
    ///
    /// # Errors
    /// If the solver was given no [`goal`](Solver::goal).
    pub fn optimum(mut self) -> Result<Optimum<I>, ModelError> {
        let _mode = FloatMode::standard();
        let _stop = self.engine.limits.stop_scope(self.engine.start);
        let (minimization, sense) = self.aim()?;
        #[cfg(feature = "mpfr")]
        self.close_fine_gap(&minimization)?;
        let status = self.run();
        let ending = minimization.end(&mut self.engine);
        Ok(self.conclude(status, ending, minimization.goal.clone(), sense, self.engine.system.zero()))
    }

    fn aim(&self) -> Result<(Arc<Minimization<'a, I>>, Sense), ModelError> {
        match &self.question {
            Question::Optimum(optimization) => {
                Ok((Arc::clone(&optimization.minimization), optimization.sense))
            }
            Question::Solutions(_) => Err(ModelError::NoObjective),
        }
    }

    fn conclude<J: IntervalDomain>(
        &self,
        status: Status,
        ending: Ending<J>,
        goal: Goal,
        sense: Sense,
        zero: &J,
    ) -> Optimum<J> {
        let Ending { best, leftovers, lower } = ending;
        let infinity = zero.number(f64::INFINITY);
        let (conclusion, bounds) = match &best {
            None if leftovers.is_empty() => (Conclusion::Infeasible, [infinity.clone(), infinity]),
            None => (Conclusion::Undecided, [lower, infinity]),
            Some(best) if best.is_unbounded() => (Conclusion::Unbounded, [-infinity.clone(), -infinity]),
            Some(best) if lower >= goal.closing::<J>(best.value().hi()) => {
                (Conclusion::Optimal, [lower, best.value().hi()])
            }
            Some(best) => (Conclusion::Feasible, [lower, best.value().hi()]),
        };
        let names = self.solver.names();
        let shown = self.engine.system.shown();
        let show = |result: &LabelledBox<J>| {
            let x = shown_sides(result.bounds(), &shown, &names);
            match result {
                LabelledBox::Unknown(unknown) => Found::new(LabelledBox::unknown(x, unknown.cause), &names),
                _ => Found::new(LabelledBox::plain(result.kind(), x), &names),
            }
        };
        let mut boxes: Vec<_> = leftovers.iter().map(show).collect();
        boxes.order_by(Found::order);
        let is_pending = boxes.iter().any(|found| found.kind() == Kind::Pending);
        let status = if is_pending { status } else { Status::Complete };
        let plain = self.outcome(status, vec![], self.engine.statistics(), J::bits(zero.precision()));
        Optimum {
            outcome: Outcome { boxes, is_paving: false, model: None, ..plain },
            conclusion,
            sense,
            bounds,
            best: best.map(|best| best_point(&best.0, &shown, &names)),
            goal,
        }
    }
}

/// A box of the epigraph that holds a feasible point, as an answer shows it.
pub(super) fn best_point<I: IntervalDomain>(x: &[I], shown: &[usize], names: &Arc<[String]>) -> Found<I> {
    let holding =
        Unknown { bounds: shown_sides(x, shown, names), cause: Cause::Tolerance, holds_solution: true };
    Found::new(LabelledBox::Unknown(holding), names)
}

/// A box of the epigraph without the existential variables and the objective's value.
fn shown_sides<I: Clone>(x: &[I], shown: &[usize], names: &[String]) -> Vec<I> {
    shown[..names.len()].iter().map(|&variable| x[variable].clone()).collect()
}

/// Significant digits, or decimals for a value that may be zero.
fn has_digits<I: IntervalDomain>(value: &I, digits: u32) -> bool {
    let unit = I::from_rational(&Rational::power_of_ten(-(digits.min(1 << 20) as i32)), value.precision());
    let size = if value.has_zero() { value.constant(1.0) } else { I::point(value.mig()) };
    value.is_bounded() && value.width() <= size.mul(&unit).lo()
}
