//! The answer of an optimisation.

use super::Goal;
use super::incumbent::Best;
use crate::domain::{FloatMode, IntervalDomain, Rational, Tools};
use crate::model::{ModelError, Sense};
use crate::prove::{Cause, Kind, Unknown, Verdict, hull};
use crate::search::ledger::Ledger;
use crate::search::run::lock;
use crate::search::{Found, Outcome, Search, Solver, Status, cluster};

/// Where one optimiser is wanted, more pending boxes than this are given as their hull.
const MAX_PENDING: usize = 100;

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
    pub(super) outcome: Outcome<I>,
    pub(super) conclusion: Conclusion,
    pub(super) sense: Sense,
    /// Those of the minimisation.
    pub(super) bounds: [I::Bound; 2],
    pub(super) best: Option<Found<I>>,
    pub(super) goal: Goal,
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

    /// A box that holds a feasible point whose value is within the bounds. For an unbounded model it holds a whole ray.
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
        &self.goal.gap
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
    /// the [optimum](Search::optimum). A contractor or a splitter of your own sees one more variable, the objective's
    /// value, after the model's; a [constraint](Self::require) of your own does not.
    pub fn goal(mut self, goal: Goal) -> Self {
        self.settings.goal = Some(goal);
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

impl<I: IntervalDomain> Search<'_, I> {
    /// Runs an optimisation to its end or to a limit, and gives the answer.
    ///
    /// # Errors
    /// If the solver was given no [`goal`](Solver::goal).
    pub fn optimum(mut self) -> Result<Optimum<I>, ModelError> {
        let _mode = FloatMode::standard();
        let _stop = self.solver.stop_scope(self.start);
        let (goal, sense) = self.aim()?;
        let status = self.run();
        let leftovers = self.take_leftovers(&goal);
        Ok(self.conclude(status, leftovers, self.incumbent.best(), goal, sense, self.system.zero()))
    }

    pub(super) fn aim(&self) -> Result<(Goal, Sense), ModelError> {
        self.solver.settings.goal.clone().zip(self.solver.model.sense()).ok_or(ModelError::NoObjective)
    }

    /// The bounds of the minimisation so far, as floats.
    pub(in crate::search) fn bounds_so_far(&self, goal: &Goal) -> [f64; 2] {
        let ledger = lock(&self.ledger);
        let open = lock(&self.open);
        let unknown =
            ledger.verdicts().iter().filter(|verdict| verdict.kind() == Kind::Unknown).map(Verdict::bounds);
        let boxes = unknown.chain(open.iter().chain(self.lent()).map(|open| open.cell.variables()));
        let ends = bounds(boxes, self.incumbent.best().as_ref(), goal, self.system.zero());
        ends.map(|end| num_traits::ToPrimitive::to_f64(&end).unwrap_or(f64::NAN))
    }

    /// The unknown and the open boxes that can still better the incumbent.
    pub(super) fn take_leftovers(&mut self, goal: &Goal) -> Vec<Verdict<I>> {
        let wanted = self.incumbent.best().map_or(self.system.zero().entire(), |best| best.wanted(goal));
        let is_wanted = |x: &[I]| x[x.len() - 1].meets(&wanted);
        let verdicts = std::mem::replace(&mut *lock(&self.ledger), Ledger::new()).into_verdicts();
        let unknown = verdicts.iter().filter(|verdict| verdict.kind() == Kind::Unknown).map(Verdict::bounds);
        let mut tolerance = self.resolution.tolerance(&self.system);
        tolerance.leave_whole(self.system.dimension() - 1);
        let near = |x: &[I]| [&tolerance.with_margin(x)[..x.len() - 1], &[wanted.entire()]].concat();
        let clusters = cluster::merge(unknown.filter(|x| is_wanted(x)).map(<[I]>::to_vec), near);
        let cause = |x: &[I]| {
            if x[..x.len() - 1].iter().all(I::is_bounded) { Cause::Tolerance } else { Cause::Unbounded }
        };
        let unknown = clusters
            .into_iter()
            .map(|cluster| Verdict::Unknown(Unknown::new(cluster.bounds.clone(), cause(&cluster.bounds))));

        let open = std::mem::take(&mut *lock(&self.open));
        let mut pending: Vec<_> = open
            .iter()
            .map(|open| open.cell.variables())
            .filter(|x| is_wanted(x))
            .map(<[I]>::to_vec)
            .collect();
        if pending.len() > MAX_PENDING && !goal.wants_all {
            pending = Vec::from_iter(pending.into_iter().reduce(|all, x| hull(&all, &x)));
        }
        unknown.chain(pending.into_iter().map(|x| Verdict::plain(Kind::Pending, x))).collect()
    }

    pub(super) fn conclude<J: IntervalDomain>(
        &self,
        status: Status,
        leftovers: Vec<Verdict<J>>,
        best: Option<Best<J>>,
        goal: Goal,
        sense: Sense,
        zero: &J,
    ) -> Optimum<J> {
        let [lower, upper] = bounds(leftovers.iter().map(Verdict::bounds), best.as_ref(), &goal, zero);
        let conclusion = match &best {
            None if leftovers.is_empty() => Conclusion::Infeasible,
            None => Conclusion::Undecided,
            Some(best) if best.is_unbounded() => Conclusion::Unbounded,
            Some(_) if lower >= goal.closing::<J>(upper.clone()) => Conclusion::Optimal,
            Some(_) => Conclusion::Feasible,
        };
        let names = self.solver.names();
        let shown = self.system.shown();
        let side =
            |x: &[J]| shown[..names.len()].iter().map(|&variable| x[variable].clone()).collect::<Vec<_>>();
        let show = |verdict: &Verdict<J>| match verdict {
            Verdict::Unknown(unknown) => {
                Found::new(Verdict::unknown(side(&unknown.bounds), unknown.cause), &names)
            }
            _ => Found::new(Verdict::plain(verdict.kind(), side(verdict.bounds())), &names),
        };
        let mut boxes: Vec<_> = leftovers.iter().map(show).collect();
        boxes.sort_by(Found::order);
        let holding =
            |best: Best<J>| Unknown { bounds: side(&best.0), cause: Cause::Tolerance, holds_solution: true };
        let is_pending = boxes.iter().any(|found| found.kind() == Kind::Pending);
        let status = if is_pending { status } else { Status::Complete };
        Optimum {
            outcome: Outcome {
                boxes,
                is_paving: false,
                ..self.outcome(status, vec![], self.statistics(), J::bits(zero.precision()))
            },
            conclusion,
            sense,
            bounds: [lower, upper],
            best: best.map(|best| Found::new(Verdict::Unknown(holding(best)), &names)),
            goal,
        }
    }
}

/// What was discarded lies above the values that are still wanted, and all else in the boxes.
fn bounds<'x, I: IntervalDomain>(
    boxes: impl Iterator<Item = &'x [I]>,
    best: Option<&Best<I>>,
    goal: &Goal,
    zero: &I,
) -> [I::Bound; 2] {
    let infinity = zero.number(f64::INFINITY);
    let [discarded, upper] = match best {
        None => [infinity.clone(), infinity],
        Some(best) if best.is_unbounded() => [-infinity.clone(), -infinity],
        Some(best) => [best.wanted(goal).hi(), best.value().hi()],
    };
    [
        boxes.map(|x| x[x.len() - 1].lo()).fold(discarded, |least, lo| if lo < least { lo } else { least }),
        upper,
    ]
}

/// Significant digits, or decimals for a value that may be zero.
fn has_digits<I: IntervalDomain>(value: &I, digits: u32) -> bool {
    let unit = I::from_rational(&Rational::power_of_ten(-(digits.min(1 << 20) as i32)), value.precision());
    let size = if value.has_zero() { value.constant(1.0) } else { I::point(value.mig()) };
    value.is_bounded() && value.width() <= size.mul(&unit).lo()
}
