//! The solver's default contractor.

use super::{
    ByCase, Contractor, Divisibility, Forms, LinearRelaxation, Monotonicity, Newton, PointsOfEquality,
    Propagation, Rescaling, Schedule, Shaving, StandardStep, TaylorModels, UnionFilter,
};
use crate::domain::IntervalDomain;
use crate::project::Hc4Revise;
use crate::tape::System;

/// The work after which the Taylor forms are built: a tenth of a millisecond.
const BEFORE_TAYLOR: u64 = 10_000;

impl<I: IntervalDomain> Schedule<'_, I, Propagation<I, Hc4Revise<I>>> {
    /// The solver's default contractor: HC4, then each [`StandardStep`] as far as it pays.
    ///
    /// For an experiment that changes one thing, add a step [`with`](Self::with), or leave one out
    /// [`without`](Self::without). `examples/default_solver.rs` rebuilds the schedule from public parts.
    ///
    /// ```
    /// use boxset::contract::{Schedule, StandardStep};
    /// use boxset::{F64, Model, Solver};
    ///
    /// let text = "variables x in [-9,9]; y in [-9,9]; constraints x^5 - 3*x*y^2 = sin(y); y^4 - x^3*y = 2*x + 1; end";
    /// let model: Model = text.parse()?;
    /// let solver = Solver::<F64>::new(&model).threads(1);
    /// let standard = solver.clone().contractor(Schedule::standard).solve()?;
    /// let no_shaving = solver.contractor(|system| Schedule::standard(system).without(StandardStep::Shaving));
    /// assert_eq!(no_shaving.solve()?.boxes().len(), standard.boxes().len());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn standard(system: &System<I>) -> Self {
        let hc4 = Propagation::hc4(system);
        let affine = ByCase::new(system, |case| LinearRelaxation::new(case, Forms::Affine));
        let shaving = Shaving::new(system, hc4.clone()).vectorised();
        let later = system.clone();
        let taylor = move || {
            let forms = Forms::Taylor.build(&later);
            forms.applies().then(|| LinearRelaxation::of(forms))
        };
        Self::new(hc4)
            .with_named(Some(StandardStep::Unions), UnionFilter::new(system).boxed())
            .with_named(Some(StandardStep::Newton), ByCase::new(system, Newton::new).boxed())
            .with_named(Some(StandardStep::AffineRelaxation), affine.boxed())
            .with_named(Some(StandardStep::Shaving), shaving.boxed())
            .with_named_deferred(Some(StandardStep::TaylorRelaxation), BEFORE_TAYLOR, taylor)
            .with_analysis(system)
    }
}

impl<I: IntervalDomain, C: Contractor<I>> Schedule<'_, I, C> {
    /// Adds the standard steps that only some systems need, each if it applies to `system`: [`Divisibility`],
    /// [`Monotonicity`], [`TaylorModels`] once the search has done some work, and [`finally`](Self::finally)
    /// [`Rescaling`] and [`PointsOfEquality`].
    #[must_use]
    pub fn with_analysis(mut self, system: &System<I>) -> Self {
        if let Some(divisibility) = Some(Divisibility::new(system)).filter(Divisibility::applies) {
            self = self.with_named(Some(StandardStep::Divisibility), Box::new(divisibility));
        }
        if Monotonicity::applies(system) {
            self = self.with_named(Some(StandardStep::Monotonicity), Monotonicity::new(system).boxed());
        }
        if TaylorModels::applies(system) {
            let later = system.clone();
            let models = move || Some(TaylorModels::new(&later));
            self = self.with_named_deferred(Some(StandardStep::TaylorModels), BEFORE_TAYLOR, models);
        }
        if Rescaling::applies(system) {
            self = self.finally_named(Some(StandardStep::Rescaling), Rescaling::new(system).boxed());
        }
        if PointsOfEquality::applies(system) {
            self = self
                .finally_named(Some(StandardStep::PointsOfEquality), PointsOfEquality::new(system).boxed());
        }
        self
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::contract::Context;
    use crate::domain::{Cell, Empty, F64};
    use crate::split::{Smear, SplitStrategy};
    use crate::work::Statistics;

    struct NoOp;

    impl Contractor<F64> for NoOp {
        fn contract(&mut self, _: &mut Cell<F64>, _: &mut Context<F64>) -> Result<(), Empty> {
            Ok(())
        }
    }

    /// The counts of a depth-first search, on a system that gives every step some work.
    fn search<C: Contractor<F64>>(make: impl Fn(&System<F64>) -> C) -> Statistics {
        let text = "variables x in [-9,9]; y in [-9,9]; z in [-9,9]; constraints x^3*y - 2*y^2*z + x*z^2 = 1; \
                    y^3*z - 3*x*z^2 + x^2*y = 2; z^3*x - x^2*y^2 + y*z = 3; end";
        let system = System::reformulated(&text.parse().unwrap(), ()).unwrap();
        let (mut contractor, mut bisector) = (make(&system), Smear::new(&system));
        let mut cx = Context::new(&system).with_tolerance(&system, 1e-6);
        let mut open = vec![system.cell()];
        while let Some(mut cell) = open.pop() {
            cx.begin_node();
            if cx.apply(&mut contractor, &mut cell).is_ok()
                && let Some(split) = bisector.split(&mut cell, &mut cx)
            {
                open.extend(split.children(cell, &system, &mut cx));
            }
        }
        cx.statistics().clone()
    }

    fn names(statistics: &Statistics) -> Vec<&str> {
        statistics.contractors.iter().map(|usage| &*usage.name).collect()
    }

    #[test]
    fn a_step_that_does_nothing_changes_nothing() {
        let standard = search(Schedule::standard);
        let added = search(|system| Schedule::standard(system).with(NoOp));
        let wrapped = search(|system| Schedule::new(Schedule::standard(system)).with(NoOp));
        for mut counts in [added, wrapped] {
            assert!(names(&counts).contains(&"NoOp"));
            counts.contractors.retain(|usage| usage.name != "NoOp");
            assert_eq!(counts, standard);
        }
    }

    #[test]
    fn taking_out_a_step_leaves_all_others() {
        let standard = search(Schedule::standard);
        for (step, name) in [
            (StandardStep::Unions, "unions"),
            (StandardStep::Newton, "Newton"),
            (StandardStep::AffineRelaxation, "affine relaxation"),
            (StandardStep::Shaving, "shaving"),
            (StandardStep::TaylorRelaxation, "Taylor relaxation"),
        ] {
            let counts = search(|system| Schedule::standard(system).without(step));
            let missing: Vec<_> =
                names(&standard).into_iter().filter(|name| !names(&counts).contains(name)).collect();
            assert_eq!(missing, [name]);
        }
    }

    #[test]
    fn a_deferred_step_is_built_only_when_it_is_due() {
        let never = || -> Option<NoOp> { panic!("it is not due") };
        let counts = search(|system| {
            Schedule::standard(system).with_deferred(u64::MAX, never).with_deferred(1, || Some(NoOp))
        });
        assert!(names(&counts).contains(&"NoOp"));
    }
}
