//! The parts of a solver that a user can replace. Each choice changes one thing.

use std::sync::Arc;
use std::time::Instant;

use super::near::Patches;
use super::quantified::{Quantified, Starter};
use super::sets::is_region;
use super::solver::Settings;
use super::{Bisector, Contraction, Found, Solver, Splitting};
use crate::contract::{Apart, BoxedContractor, Context, Contractor, Observer, Tolerance};
use crate::domain::{Cell, IntervalDomain};
use crate::engine::{BestFirst, BoxedNodeOrder, DepthFirst, Limits, NodeOrder, Outward};
use crate::methods::{GlobalMethod, Method, MethodFactory};
use crate::prove::{BoxedExistenceTest, BoxedSeparator, ExistenceTest, InnerContraction, Separator};
use crate::split::{BoxedSplitStrategy, Split, SplitStrategy};
use crate::tape::System;
use crate::tasks::optimize::{
    Branching, Epigraph, LeastSquares, LowerBounding, OptimizerParts, Rationed, UpperBounding,
    WithoutObjective,
};
use crate::tasks::{Factory, LargestVolume, Parts};

/// The parts that the user has given. `None` stands for the one that the settings name.
#[derive(Clone)]
pub(super) struct Choices<'a, I: IntervalDomain> {
    pub contractor: Option<Factory<'a, I, BoxedContractor<'a, I>>>,
    pub splitter: Option<Factory<'a, I, BoxedSplitStrategy<'a, I>>>,
    pub required: Vec<Factory<'a, I, BoxedContractor<'a, I>>>,
    pub observer: Option<Arc<dyn Observer<I>>>,
    pub separator: Option<Factory<'a, I, Option<BoxedSeparator<'a, I>>>>,
    pub existence_test: Option<Factory<'a, I, BoxedExistenceTest<'a, I>>>,
    pub order: Option<Factory<'a, I, BoxedNodeOrder<'a, I>>>,
    methods: Vec<MethodFactory<'a, I>>,
    pub optimizer: OptimizerParts<'a, I>,
    /// The model with universal variables that the solver's own stands for. The first of `required` is then its `ForAll`.
    pub quantified: Option<Arc<Quantified<I>>>,
    /// It comes with the goal, so that only a program that optimises compiles the exchange method.
    pub starter: Option<Starter<'a, I>>,
}

impl<I: IntervalDomain> Default for Choices<'_, I> {
    fn default() -> Self {
        Self {
            contractor: None,
            splitter: None,
            required: vec![],
            observer: None,
            separator: None,
            existence_test: None,
            order: None,
            methods: vec![],
            optimizer: OptimizerParts::default(),
            quantified: None,
            starter: None,
        }
    }
}

/// # Parts
///
/// Each `build` is called once for each thread. It gets the [reformulated](System::reformulated) system, unless
/// [`reformulate`](Self::reformulate) is off. Replacing one part leaves all the others as they were.
impl<'a, I: IntervalDomain> Solver<'a, I> {
    /// Chooses one of the solver's own contractors, in place of any [`contractor`](Self::contractor).
    pub fn contraction(mut self, contraction: Contraction) -> Self {
        self.settings.contraction = contraction;
        self.choices.contractor = None;
        self
    }

    /// Chooses what is tried before a bisection.
    pub fn splitting(mut self, splitting: Splitting) -> Self {
        self.settings.splitting = splitting;
        self.choices.splitter = None;
        self
    }

    /// Chooses one of the solver's own bisectors.
    pub fn bisector(mut self, bisector: Bisector) -> Self {
        self.settings.bisector = bisector;
        self.choices.splitter = None;
        self
    }

    /// Contracts with what `build` makes. It must keep every solution of the model; for a further constraint, see
    /// [`require`](Self::require). To add one step to the default, start from
    /// [`Schedule::standard`](crate::contract::Schedule::standard).
    pub fn contractor<C: Contractor<I> + Send + 'a>(
        mut self,
        build: impl Fn(&System<I>) -> C + Send + Sync + 'a,
    ) -> Self {
        self.choices.contractor = Some(Arc::new(move |system| build(system).boxed()));
        self
    }

    /// Splits with what `build` makes. Where that declines a box that is wider than the tolerance, the built-in strategy
    /// splits it.
    pub fn splitter<S: SplitStrategy<I> + Send + 'a>(
        mut self,
        build: impl Fn(&System<I>) -> S + Send + Sync + 'a,
    ) -> Self {
        self.choices.splitter = Some(Arc::new(move |system| build(system).boxed()));
        self
    }

    /// Adds a constraint that is no expression, in the form of its contractor. A box is labelled `Solution` or `Inner`
    /// only where the contractor's [`holds`](Contractor::holds) says so too.
    ///
    /// It may also stand for another model with the same variables, whose domains then count as constraints.
    pub fn require<C: Contractor<I> + Send + 'a>(
        mut self,
        build: impl Fn(&System<I>) -> C + Send + Sync + 'a,
    ) -> Self {
        self.choices.required.push(Arc::new(move |system| build(system).boxed()));
        self
    }

    /// Finds the inner boxes of a region with what `build` makes, in place of [`InnerContraction`] or [`ForAll`](crate::prove::ForAll). With `None`, only
    /// the evaluation of whole boxes finds them. A model with existential variables has witnesses in its place.
    pub fn separator<S: Separator<I> + Send + 'a>(
        mut self,
        build: impl Fn(&System<I>) -> Option<S> + Send + Sync + 'a,
    ) -> Self {
        self.choices.separator = Some(Arc::new(move |system| Some(Box::new(build(system)?))));
        self
    }

    /// Tries what `build` makes before each proof by interval Newton, and on each box that stays unknown.
    pub fn existence_test<T: ExistenceTest<I> + Send + 'a>(
        mut self,
        build: impl Fn(&System<I>) -> T + Send + Sync + 'a,
    ) -> Self {
        self.choices.existence_test = Some(Arc::new(move |system| Box::new(build(system))));
        self
    }

    /// Takes the boxes in the order that `build` makes. The default is [`DepthFirst`], [`Outward`] where that
    /// [suits](Outward::suits), [`LargestVolume`] for a region that has a tolerance and a time limit or is
    /// [refined](Self::refine), and for an optimum [`BestFirst`] by the objective's value.
    pub fn order<O: NodeOrder<I> + Send + 'a>(
        mut self,
        build: impl Fn(&System<I>) -> O + Send + Sync + 'a,
    ) -> Self {
        self.choices.order = Some(Arc::new(move |system| Box::new(build(system))));
        self
    }

    /// Chooses the built-in [global methods](crate::methods); the default is [all](Method::ALL). No choice of a part
    /// switches one on or off, so a fair comparison of two parts gives both sides the same.
    pub fn methods(mut self, methods: &[Method]) -> Self {
        self.settings.methods =
            Method::ALL.iter().copied().filter(|method| methods.contains(method)).collect();
        self
    }

    /// Whether the [methods](Self::methods) include those of exact algebra and the homotopy, as they do by default.
    pub fn eliminate(self, eliminates: bool) -> Self {
        let mut methods = self.settings.methods.clone();
        let algebraic = [Method::Algebra, Method::Signs, Method::Covering, Method::Squares, Method::Homotopy];
        methods.retain(|method| !algebraic.contains(method));
        methods.extend(algebraic.into_iter().filter(|_| eliminates));
        self.methods(&methods)
    }

    /// Adds a global method, whose turn comes after those of the [built-in ones](Self::methods). There is one for the
    /// whole search. An optimisation asks it only whether the constraints have a solution, while it knows of none: it
    /// takes its guesses from its [`upper_bounding`](Self::upper_bounding).
    pub fn global_method<M: GlobalMethod<I> + Send + 'a>(
        mut self,
        build: impl Fn(&System<I>) -> M + Send + Sync + 'a,
    ) -> Self {
        self.choices.methods.push(Arc::new(move |system| Box::new(build(system))));
        self
    }

    /// In an optimisation, bounds each box with what `build` makes, in place of all
    /// [built-in bounds](crate::tasks::optimize). Those can be part of it.
    pub fn lower_bounding<B: LowerBounding<I> + Send + 'a>(
        mut self,
        build: impl Fn(&Epigraph<I>) -> B + Send + Sync + 'a,
    ) -> Self {
        self.choices.optimizer.lower_bounding = Some(Arc::new(move |problem| Box::new(build(problem))));
        self
    }

    /// In an optimisation, looks for better points with what `build` makes.
    pub fn upper_bounding<U: UpperBounding<I> + Send + 'a>(
        mut self,
        build: impl Fn(&Epigraph<I>) -> U + Send + Sync + 'a,
    ) -> Self {
        self.choices.optimizer.upper_bounding = Some(Arc::new(move |problem| Box::new(build(problem))));
        self
    }

    /// In an optimisation, splits with what `build` makes, wherever no [`splitter`](Self::splitter) does.
    pub fn branching<B: Branching<I> + Send + 'a>(
        mut self,
        build: impl Fn(&Epigraph<I>) -> B + Send + Sync + 'a,
    ) -> Self {
        self.choices.optimizer.branching = Some(Arc::new(move |problem| Box::new(build(problem))));
        self
    }

    /// Shows `observer` each contraction, gap and split.
    pub fn observer(mut self, observer: Arc<dyn Observer<I>>) -> Self {
        self.choices.observer = Some(observer);
        self
    }

    /// Calls `callback` with each box as soon as it is proven to hold a solution: each isolated root once, each inner
    /// box and each piece of a curve, and in an optimisation each better point.
    ///
    /// The calls come from any thread, one at a time. The answer may have the same root in a narrower box. Isolated roots
    /// of a model with existential variables come at the end, since only then is it known which are the same.
    ///
    /// ```
    /// use boxset::{F64, Model, Solver};
    ///
    /// let model: Model = "variables x in [0, 10]; constraints sin(x) = 0.5; end".parse()?;
    /// let (sender, receiver) = std::sync::mpsc::channel();
    /// std::thread::scope(|scope| {
    ///     let solver = Solver::<F64>::new(&model).on_solution(move |found| _ = sender.send(found.clone()));
    ///     scope.spawn(move || solver.solve());
    ///     assert_eq!(receiver.iter().inspect(|found| println!("{found}")).count(), 4);
    /// });
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn on_solution(mut self, callback: impl Fn(&Found<I>) + Send + Sync + 'a) -> Self {
        self.on_solution = Some(Arc::new(callback));
        self
    }
}

impl<'a, I: IntervalDomain> Solver<'a, I> {
    /// The choices, with the default for each part that has none, for a search that began at `start`.
    pub(super) fn parts(&self, start: Instant) -> Parts<'a, I> {
        let Settings { contraction, splitting, bisector, .. } = self.settings;
        let Choices { contractor, splitter, separator, existence_test, order, .. } = self.choices.clone();
        let is_optimization = self.settings.goal.is_some();
        let is_required = !self.choices.required.is_empty();
        let default_contractor = move |system: &System<I>| match contraction {
            // An optimisation has a relaxation and a branching of its own.
            Contraction::Auto if is_optimization => match LeastSquares::of(system).filter(|_| !is_required) {
                Some(fit) => Rationed::new(Contraction::Hull.build(system), &fit).boxed(),
                None => Contraction::Hull.build(system),
            },
            _ => contraction.build(system),
        };
        let built_in = move |system: &System<I>| splitting.build(system, bisector);
        let splitter: Factory<'a, I, _> = match splitter {
            Some(own) if is_optimization => own,
            Some(own) => Arc::new(move |system| own(system).or_else(IfSplittable(built_in(system))).boxed()),
            None => Arc::new(built_in),
        };
        let Limits { timeout, max_solutions, .. } = self.settings.limits;
        let has_tolerance = self.settings.tolerance.is_some() || !self.settings.tolerances.is_empty();
        let may_be_cut_short =
            timeout.is_some() && has_tolerance && !is_optimization && max_solutions == usize::MAX;
        let forall = self.choices.quantified.clone().filter(|_| separator.is_none());
        Parts {
            context: self.contexts(start),
            contractor: contractor.unwrap_or_else(|| Arc::new(default_contractor)),
            required: self.required(0),
            unseparated: self.required(forall.iter().count()),
            splitter: match self.model.relaxed_by().map(|_| self.clone()) {
                Some(solver) => Arc::new(move |system| Patches::around(splitter(system), &solver, system)),
                None => splitter,
            },
            separator: separator.unwrap_or_else(|| match forall {
                Some(forall) => Arc::new(move |_| forall.separator()),
                None => Arc::new(|system| Some(Box::new(InnerContraction::new(system)?))),
            }),
            existence_test,
            order: order.unwrap_or_else(|| {
                Arc::new(move |system| match may_be_cut_short && is_region(system) {
                    true => Box::new(LargestVolume::new(system)),
                    false => default_order(system, is_optimization),
                })
            }),
            max_width: self.settings.max_width,
            #[cfg(feature = "mpfr")]
            finer_look: self.finer_look(),
            #[cfg(not(feature = "mpfr"))]
            finer_look: None,
        }
    }

    /// The order of a decision, unless one is chosen. Depth first, it would never leave a point of equality.
    pub(super) fn outward_by_default(self) -> Self {
        if self.choices.order.is_some() { self } else { self.order(|_| Outward::new()) }
    }

    /// Whether the user has given a part that is built from the system and examines boxes.
    pub(super) fn has_parts_for_boxes(&self) -> bool {
        let Choices { contractor, splitter, separator, existence_test, required, .. } = &self.choices;
        contractor.is_some()
            || splitter.is_some()
            || separator.is_some()
            || existence_test.is_some()
            || !required.is_empty()
    }

    pub(super) fn without_own_methods(mut self) -> Self {
        self.choices.methods.clear();
        self
    }

    /// Of the user's choices it keeps the further constraints and the global methods.
    pub(super) fn without_parts_for_boxes(mut self) -> Self {
        let Choices { required, methods, .. } = self.choices;
        self.choices = Choices { required, methods, ..Choices::default() };
        self
    }

    pub(super) fn optimizer_parts(&self) -> OptimizerParts<'a, I> {
        let Settings { splitting, bisector, .. } = self.settings;
        let has_splitter = self.choices.splitter.is_some() || (splitting, bisector) != Default::default();
        OptimizerParts { has_splitter, ..self.choices.optimizer.clone() }
    }

    pub(super) fn methods_in_turn(&self) -> Vec<MethodFactory<'a, I>> {
        let built_in = |&method: &Method| -> MethodFactory<'a, I> { Arc::new(move |_| method.build()) };
        self.settings.methods.iter().map(built_in).chain(self.choices.methods.iter().cloned()).collect()
    }

    /// Makes contexts with the observer, the common tolerance and the signals to stop.
    pub(super) fn contexts(&self, start: Instant) -> Factory<'a, I, Context<I>> {
        let Settings { tolerance, limits, .. } = &self.settings;
        let (tolerance, cancel, deadline) =
            (tolerance.clone(), limits.cancel.clone(), limits.deadline(start));
        let observer = self.choices.observer.clone();
        Arc::new(move |system| {
            let mut cx = Context::new(system).with_cancel(cancel.clone());
            if let Some(width) = &tolerance {
                cx.tolerance = Tolerance::uniform(system, [&0.into(), width]);
            }
            cx.observer = observer.clone();
            cx.deadline = deadline;
            cx
        })
    }

    /// The constraints of [`require`](Self::require), as one, but for the first `skipped`. They do not see the objective's value.
    fn required(&self, skipped: usize) -> Option<Factory<'a, I, BoxedContractor<'a, I>>> {
        let (first, rest) = self.choices.required[skipped..]
            .split_first()
            .map(|(first, rest)| (first.clone(), rest.to_vec()))?;
        let all = move |system: &System<I>| {
            let next = |all: BoxedContractor<'a, I>, build: &Factory<'a, I, _>| {
                all.then(Apart(build(system))).boxed()
            };
            rest.iter().fold(Apart(first(system)).boxed(), next)
        };
        if self.settings.goal.is_none() {
            return Some(Arc::new(all));
        }
        let own = self.compile_anew(&self.model).expect("its epigraph was compiled");
        Some(Arc::new(move |_| WithoutObjective(all(&own)).boxed()))
    }
}

fn default_order<I: IntervalDomain>(system: &System<I>, is_optimization: bool) -> BoxedNodeOrder<'static, I> {
    if is_optimization {
        Box::new(BestFirst::by(system.dimension() - 1))
    } else if Outward::suits(system) || system.has_wide_integer() {
        Box::new(Outward::new())
    } else {
        Box::new(DepthFirst)
    }
}

/// A strategy that is asked only about a box that is wider than the tolerance.
struct IfSplittable<S>(S);

impl<I: IntervalDomain, S: SplitStrategy<I>> SplitStrategy<I> for IfSplittable<S> {
    fn split(&mut self, cell: &mut Cell<I>, cx: &mut Context<I>) -> Option<Split<I>> {
        if cx.has_splittable(cell) { self.0.split(cell, cx) } else { None }
    }
}
