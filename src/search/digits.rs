//! The solutions to many digits: the precision doubles after the search.

use std::sync::Arc;

use super::choices::Choices;
use super::run::Question;
use super::{Cause, Kind, Optimum, Outcome, Search, Solver, Status};
use crate::algebra::RealSolutions;
use crate::contract::{BoxedContractor, Context, Contractor};
use crate::domain::{Bits, FloatMode, IntervalDomain, Mpfr, Rational};
use crate::methods::{Method, Need};
use crate::model::ModelError;
use crate::prove::LabelledBox;
use crate::split::SplitStrategy;
use crate::tape::System;
use crate::tasks::Factory;
use crate::tasks::digits::{Carried, CarriedObserver, Digits, LEAST_CAP, Level, convert, finer_look};
use crate::tasks::roots::FinerLook;
use crate::work::lock;

/// The bits beyond those of the digits, for the condition of the system.
const GUARD: u32 = 32;
/// The precision stops at this many times what the digits take: a double root needs twice as many to be told from two.
const CAP_PER_BIT: u32 = 4;

impl<'a, I: IntervalDomain> Solver<'a, I> {
    /// Searches on this backend, then gives each isolated solution to `digits` digits in MPFR: see
    /// [`Search::finish_to_digits`].
    ///
    /// ```
    /// use boxset::{F64, Model, Solver};
    ///
    /// let model: Model = "variables x in [0,9]; constraints x^2 = 2; end".parse()?;
    /// let outcome = Solver::<F64>::new(&model).solve_to_digits(40)?;
    /// assert!(outcome.boxes()[0].to_string().contains("1.414213562373095048801688724209698078569"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If the model has a mistake.
    pub fn solve_to_digits(&self, digits: u32) -> Result<Outcome<Mpfr>, ModelError> {
        self.clone().for_digits().start()?.finish_to_digits(digits)
    }

    /// Prepares a search that is [run in steps](Self::start), and then [finished to digits](Search::finish_to_digits).
    ///
    /// It sets aside each box that rounding keeps undecided, and in an optimisation the small boxes around the optimum.
    /// If no digits follow, those stay `Unknown`.
    pub fn for_digits(mut self) -> Self {
        self.settings.is_for_digits = true;
        self.refine(false)
    }

    pub(super) fn finer_look(&self) -> Option<Factory<'a, I, FinerLook<'a, I>>> {
        if !self.settings.is_for_digits {
            return None;
        }
        let model = self.model.clone();
        Some(Arc::new(move |system| finer_look(model.clone(), system)))
    }
}

impl<'a, I: IntervalDomain> Search<'a, I> {
    /// Finishes the search, then carries each box to MPFR and doubles the precision until each isolated root has
    /// `digits` significant digits; a value that may be zero gets that many decimals.
    ///
    /// An unknown cluster is searched again at each precision: it may split or vanish. So is each box that a search
    /// [for digits](Solver::for_digits) has set aside. Your contractor, splitter, node order, existence test, required
    /// constraints and observer stay in force there. They see each box rounded outward to their backend, and the
    /// built-in parts go on where that is too coarse. A root that only a higher precision proves comes to
    /// [`on_solution`](Solver::on_solution) at the end, in an `Unknown` box that [holds a solution](super::Found::holds_solution).
    ///
    /// The precision stops at four times what the digits take, and 1,024 bits at least, so a multiple root that exact
    /// algebra has not found ends as `Unknown`. Curves and regions keep their boxes, and interval constants their width.
    ///
    /// # Errors
    /// If a mistake in the model shows only at a higher precision.
    pub fn finish_to_digits(mut self, digits: u32) -> Result<Outcome<Mpfr>, ModelError> {
        if let Question::Optimum(_) = &self.question {
            return self.optimum_to_digits(digits).map(Optimum::into_outcome);
        }
        let _mode = FloatMode::standard();
        let _stop = self.engine.limits.stop_scope(self.engine.start);
        let mut status = self.run();
        let bits = |bits: u32| Bits::new(bits.max(Bits::MIN.get())).unwrap_or(Bits::MAX);
        let needed = bits(((f64::from(digits) * std::f64::consts::LOG2_10) as u32).saturating_add(GUARD));
        let mut cap = bits((CAP_PER_BIT * needed.get()).max(LEAST_CAP));
        let mut precision = bits(I::bits(self.engine.system.precision()));
        let is_set_aside =
            |result: &LabelledBox<I>| matches!(result, LabelledBox::Unknown(x) if x.cause == Cause::Rounding);
        if self.engine.store().results().iter().any(is_set_aside) {
            cap = cap.max(bits(2 * precision.get()));
        }
        let wanted = Digits {
            unit: Rational::power_of_ten(-(digits.min(Bits::MAX.get()) as i32)),
            are_isolated: self.engine.system.freedom() == 0,
        };

        let mut exact = self.exact_solutions();
        let mut statistics = self.engine.statistics();
        let mut results: Vec<_> = self.take_boxes().iter().map(|result| convert(result, precision)).collect();
        while status == Status::Complete
            && precision < cap
            && !results.iter().all(|result| wanted.is_final(result))
        {
            let has_clusters = results.iter().any(|result| result.kind() == Kind::Unknown);
            precision =
                bits(2 * precision.get().max(64)).max(if has_clusters { precision } else { needed }).min(cap);
            let level = self.level(precision, precision < cap)?;
            (results, status) = match &mut exact {
                Some(solutions) => (level.enclose(solutions, &results).unwrap_or(results), status),
                None => level.raise(&results, &wanted, &mut statistics),
            };
            status = level.limits.why_stopped(level.start).unwrap_or(status);
        }
        if let Some(announcer) = &self.announcer {
            announcer.catch_up_finer(&results);
        }
        Ok(Outcome { digits: Some(digits), ..self.outcome(status, results, statistics, precision.get()) })
    }

    /// The solutions as algebraic numbers, where the boxes come from those or are not all proven. A checkpoint
    /// holds only the boxes.
    fn exact_solutions(&mut self) -> Option<RealSolutions> {
        let Question::Solutions(portfolio) = &self.question else { return None };
        let has_exact = self.engine.store().results().iter().any(LabelledBox::is_exact);
        let has_unproven = self.engine.store().results().iter().any(|result| !result.kind().is_proven());
        let need = match self.engine.status() {
            Some(Status::Complete) if has_exact => Need::Claim,
            Some(Status::Complete)
                if has_unproven && self.solver.settings.methods.contains(&Method::Algebra) =>
            {
                Need::Digits
            }
            _ => return None,
        };
        lock(portfolio).solve_exactly(&mut self.engine, need)
    }

    /// The same problem and parts at another precision.
    fn level(&self, precision: Bits, may_rise: bool) -> Result<Level<'a>, ModelError> {
        let mut solver = Solver::<Mpfr>::of(self.solver.model.clone(), precision);
        solver.settings = self.solver.settings.clone();
        solver.settings.is_for_digits = may_rise;
        solver.window =
            self.solver.window.as_ref().map(|window| window.iter().map(|x| x.convert(precision)).collect());
        let Choices { contractor, splitter, required, observer, order, existence_test, .. } =
            &self.solver.choices;
        let contraction = solver.settings.contraction;
        if let Some(own) = contractor.as_ref().map(|build| self.carry(build)) {
            solver = solver.contractor(move |system| own().then(contraction.build(system)));
        }
        if let Some(own) = splitter.as_ref().map(|build| self.carry(build)) {
            solver.choices.splitter = Some(Arc::new(move |_| own().boxed()));
        }
        if let Some(own) = order.as_ref().map(|build| self.carry(build)) {
            solver = solver.order(move |_| own());
        }
        if let Some(own) = existence_test.as_ref().map(|build| self.carry(build)) {
            solver = solver.existence_test(move |_| own());
        }
        for own in required.iter().map(|build| self.carry::<BoxedContractor<'a, I>>(build)) {
            solver = solver.require(move |_| own());
        }
        if let Some(observer) = observer {
            solver = solver.observer(Arc::new(CarriedObserver(Arc::clone(observer), self.solver.precision)));
        }
        let start = self.engine.start;
        Ok(Level {
            system: solver.compile()?,
            parts: solver.parts(start),
            resolution: self.engine.resolution.clone(),
            limits: solver.settings.limits,
            start,
        })
    }

    fn carry<P>(
        &self,
        build: &Factory<'a, I, P>,
    ) -> impl Fn() -> Carried<I, P> + Send + Sync + use<'a, I, P> {
        let (build, system): (_, System<I>) = (Arc::clone(build), self.engine.system.clone());
        let (cancel, deadline) =
            (self.engine.limits.cancel.clone(), self.engine.limits.deadline(self.engine.start));
        move || {
            let mut cx = Context::new(&system).with_cancel(cancel.clone());
            cx.deadline = deadline;
            cx.tolerance = cx.tolerance.finest();
            Carried { part: build(&system), system: system.clone(), cx }
        }
    }
}
