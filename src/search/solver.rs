//! The settings of a search.

use std::collections::BTreeMap;
use std::fmt;
use std::num::NonZeroUsize;
use std::sync::{Arc, LazyLock};
use std::time::{Duration, Instant};

use super::near::Patches;
use super::open::Open;
use super::optimize::Leading;
use super::resolution::Resolution;
use super::{Bisector, Contraction, Goal, Outcome, Search, Splitting, Status, extent, pilot};
use crate::contract::{
    Apart, BoxedContractor, Cancel, Context, Contractor, DEFAULT_RATIO, Observer, Tolerance,
};
use crate::domain::{FloatMode, IntervalDomain, LongUnion, Rational, StopScope, UnionDomain};
use crate::model::{Model, ModelError, Var};
use crate::prove::Judge;
use crate::split::{BoxedSplitStrategy, SplitStrategy};
use crate::tape::System;

/// More threads than this are not started.
const MAX_THREADS: usize = 1024;

/// Asking the system takes as long as a small search.
static CORES: LazyLock<usize> =
    LazyLock::new(|| std::thread::available_parallelism().map_or(1, NonZeroUsize::get));

/// Builds a strategy, once for each thread.
type Factory<'a, I, T> = Arc<dyn Fn(&System<I>) -> T + Send + Sync + 'a>;

/// What does not depend on the backend.
#[derive(Clone, Debug)]
pub(super) struct Settings {
    pub contraction: Contraction,
    pub splitting: Splitting,
    pub bisector: Bisector,
    pub reformulates: bool,
    pub eliminates: bool,
    pub tolerance: Option<Rational>,
    /// The tolerances of single variables, by their positions.
    pub tolerances: BTreeMap<usize, Rational>,
    /// Unless it is all cores.
    pub threads: Option<usize>,
    pub timeout: Option<Duration>,
    pub max_nodes: u64,
    pub max_solutions: usize,
    pub max_boxes: Option<usize>,
    pub capacity: usize,
    pub cancel: Cancel,
    /// That of an optimisation.
    pub goal: Option<Goal>,
}

impl Settings {
    pub fn threads(&self) -> usize {
        self.threads.unwrap_or_else(|| *CORES)
    }

    /// The results that may be stored.
    pub fn box_limit<I: IntervalDomain>(&self, system: &System<I>) -> usize {
        /// In a search for one optimiser, an unknown box keeps the gap open, and seldom comes alone.
        const UNKNOWN: usize = 10_000;

        let wants_one = self.goal.as_ref().is_some_and(|goal| !goal.wants_all);
        self.max_boxes.unwrap_or(self.capacity_for(system).min(if wants_one { UNKNOWN } else { usize::MAX }))
    }

    /// The boxes that keep memory in hand.
    pub fn capacity_for<I: IntervalDomain>(&self, system: &System<I>) -> usize {
        /// Some hundred megabytes, in `f64` intervals.
        const INTERVALS: usize = 10_000_000;
        const FEWEST: usize = 100;
        const MOST: usize = 1_000_000;

        let bits = I::bits(system.precision()) as usize;
        // A longer number has a header and a block of words.
        let weight = if bits <= 53 { 1 } else { 4 + bits / 64 };
        (INTERVALS / weight / system.dimension()).clamp(FEWEST, MOST)
    }
}

/// Branch and prune on the backend `I`: it covers every solution of a model with boxes, and proves what it can.
///
/// ```
/// use boxset::search::Kind;
/// use boxset::{F64, Model, Solver};
///
/// let mut model = Model::new();
/// let (x, y) = (model.var("x", -9..=9), model.var("y", ..));
/// model.require((x.sqr() + y.sqr()).eq(25));
/// model.require((x - y).eq(1));
///
/// let outcome = Solver::<F64>::new(&model).solve()?;
/// assert_eq!(outcome.count(Kind::Solution), 2);
/// assert_eq!(outcome.boxes()[1].to_string(), "solution: x = 4, y = 3");
/// # Ok::<(), boxset::model::ModelError>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Solver<'a, I: IntervalDomain> {
    pub(super) model: &'a Model,
    pub(super) precision: I::Precision,
    pub(super) settings: Settings,
    /// A system that was compiled before.
    compiled: Option<System<I>>,
    pub(super) window: Option<Vec<I>>,
    contractor: Option<Factory<'a, I, BoxedContractor<'a, I>>>,
    splitter: Option<Factory<'a, I, BoxedSplitStrategy<'a, I>>>,
    pub(super) required: Vec<Factory<'a, I, BoxedContractor<'a, I>>>,
    pub(super) observer: Option<Arc<dyn Observer<I>>>,
}

impl<'a, I: IntervalDomain> Solver<'a, I> {
    /// The default solver, on all cores.
    pub fn new(model: &'a Model) -> Self
    where
        I::Precision: Default,
    {
        Self::with_precision(model, I::Precision::default())
    }

    /// The default solver, at a precision chosen at run time.
    pub fn with_precision(model: &'a Model, precision: I::Precision) -> Self {
        let settings = Settings {
            contraction: Contraction::default(),
            splitting: Splitting::default(),
            bisector: Bisector::default(),
            reformulates: true,
            eliminates: true,
            tolerance: None,
            tolerances: BTreeMap::new(),
            threads: None,
            timeout: None,
            max_nodes: u64::MAX,
            max_solutions: usize::MAX,
            max_boxes: None,
            capacity: LongUnion::<I>::default().capacity(),
            cancel: Cancel::new(),
            goal: None,
        };
        Self {
            model,
            precision,
            settings,
            compiled: None,
            window: None,
            contractor: None,
            splitter: None,
            required: vec![],
            observer: None,
        }
    }

    /// The default solver on a system that is compiled already, for a model that is solved again and again.
    ///
    /// It searches `system` [as updated](System::update) to `model`, so nothing is compiled if only constants were
    /// [set](Model::set) since. The precision is that of `system`, which should be [reformulated](System::reformulated).
    ///
    /// ```
    /// use boxset::domain::IntervalDomain;
    /// use boxset::{F64, Model, Solver, System};
    ///
    /// let mut model = Model::new();
    /// let x = model.var("x", ..);
    /// let area = model.constant("area", 0);
    /// model.require(x.sqr().eq(area));
    /// let mut system = System::<F64>::reformulated(&model, ())?;
    ///
    /// for side in 1..=9 {
    ///     model.set(area, side * side)?;
    ///     system.update(&model)?;
    ///     let outcome = Solver::with_system(&model, &system).within(&[F64::new(0.0, 100.0)]).solve()?;
    ///     assert_eq!(outcome.boxes()[0][x], F64::point(side.into()));
    /// }
    /// # Ok::<(), boxset::model::ModelError>(())
    /// ```
    pub fn with_system(model: &'a Model, system: &System<I>) -> Self {
        Self { compiled: Some(system.clone()), ..Self::with_precision(model, system.precision()) }
    }

    /// Looks only in this box, which has one interval for each variable: it counts as a further domain.
    pub fn within(self, bounds: &[I]) -> Self {
        Self { window: Some(bounds.to_vec()), ..self }
    }

    /// Runs the search to its end, or to a limit.
    ///
    /// # Errors
    /// If the model has a mistake.
    pub fn solve(&self) -> Result<Outcome<I>, ModelError> {
        self.start().map(Search::finish)
    }

    /// Sets up the search, to be run in steps.
    ///
    /// # Errors
    /// If the model has a mistake.
    pub fn start(&self) -> Result<Search<'a, I>, ModelError> {
        let _mode = FloatMode::standard();
        let start = Instant::now();
        let _stop = self.stop_scope(start);
        let system = self.compile()?;
        let resolution = self.resolution(&system, start);
        let root = if self.settings.goal.is_some() { Open::root(&system) } else { extent::root(&system) };
        Ok(Search::new(self.clone(), &system, resolution, start, Vec::from_iter(root)).reviewed())
    }

    pub(super) fn resolution(&self, system: &System<I>, start: Instant) -> Resolution {
        match (&self.settings.goal, &self.settings.tolerance) {
            (Some(goal), None) => {
                Resolution::new(goal.tolerance(system.has_interval_constants()), !goal.wants_all)
                    .in_units_of(system)
                    .with_given(&self.settings.tolerances, system)
            }
            _ => pilot::resolution(self, system, start),
        }
    }

    /// The user's tolerances, and the standard one where none is set.
    pub(super) fn preset_resolution(&self, system: &System<I>) -> Resolution {
        let common = match &self.settings.tolerance {
            Some(width) => Resolution::new(width.clone(), true),
            None => Resolution::new(Tolerance::<I>::standard(), false).in_units_of(system),
        };
        common.with_given(&self.settings.tolerances, system)
    }

    /// Chooses one of the solver's own contractors, in place of any [`contractor`](Self::contractor).
    pub fn contraction(mut self, contraction: Contraction) -> Self {
        self.settings.contraction = contraction;
        self.contractor = None;
        self
    }

    /// Chooses what is tried before a bisection.
    pub fn splitting(mut self, splitting: Splitting) -> Self {
        self.settings.splitting = splitting;
        self.splitter = None;
        self
    }

    /// Chooses one of the solver's own bisectors.
    pub fn bisector(mut self, bisector: Bisector) -> Self {
        self.settings.bisector = bisector;
        self.splitter = None;
        self
    }

    /// Contracts with what `build` makes, once for each thread. It must keep every solution of the model;
    /// for a further constraint, see [`require`](Self::require).
    ///
    /// `build` gets the [reformulated](System::reformulated) system, unless [`reformulate`](Self::reformulate) is off.
    pub fn contractor<C: Contractor<I> + Send + 'a>(
        mut self,
        build: impl Fn(&System<I>) -> C + Send + Sync + 'a,
    ) -> Self {
        self.contractor = Some(Arc::new(move |system| build(system).boxed()));
        self
    }

    /// Splits with what `build` makes, once for each thread.
    pub fn splitter<S: SplitStrategy<I> + Send + 'a>(
        mut self,
        build: impl Fn(&System<I>) -> S + Send + Sync + 'a,
    ) -> Self {
        self.splitter = Some(Arc::new(move |system| build(system).boxed()));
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
        self.required.push(Arc::new(move |system| build(system).boxed()));
        self
    }

    /// Whether to search on [`System::reformulated`], the default, or on the constraints as written.
    /// It takes the place of a system that was [given](Self::with_system).
    pub fn reformulate(mut self, reformulates: bool) -> Self {
        self.settings.reformulates = reformulates;
        self.compiled = None;
        self
    }

    /// Whether exact algebra may finish what the search leaves, as it does by default. It decides multiple roots,
    /// surplus equations and unbounded domains, for a small system that is algebraic over the rationals.
    ///
    /// The same switch serves for the homotopy, which may find all roots of a square system of that kind first.
    pub fn eliminate(mut self, eliminates: bool) -> Self {
        self.settings.eliminates = eliminates;
        self
    }

    /// Cuts no domain below this width.
    ///
    /// Without it the width is the model's own or 1e-8, and less for a domain in tiny units. If the solutions form a
    /// curve or a region, the solver picks a share of each variable's extent that finishes: see [`Outcome::tolerances`].
    pub fn tolerance(self, width: f64) -> Self {
        self.exact_tolerance(Tolerance::<I>::decimal(width))
    }

    /// As [`tolerance`](Self::tolerance), with any number: one below the range of `f64` too.
    pub fn exact_tolerance(mut self, width: Rational) -> Self {
        self.settings.tolerance = Some(width);
        self
    }

    /// Gives one variable a tolerance of its own, whatever the [`tolerance`](Self::tolerance) of the others.
    /// It has no effect on an existential or a discrete variable.
    ///
    /// ```
    /// use boxset::{F64, Model, Solver};
    ///
    /// let mut model = Model::new();
    /// let (ohms, farads) = (model.var("ohms", 1e3..=1e6), model.var("farads", 1e-12..=1e-9));
    /// model.require((ohms * farads).le(1e-5));
    /// let outcome = Solver::<F64>::new(&model).tolerance_of(ohms, 1e4).tolerance_of(farads, 1e-11).solve()?;
    /// assert_eq!(outcome.tolerances()[ohms.index()].1, 10_000.into());
    /// # Ok::<(), boxset::model::ModelError>(())
    /// ```
    pub fn tolerance_of(self, variable: Var, width: f64) -> Self {
        self.exact_tolerance_of(variable, Tolerance::<I>::decimal(width))
    }

    /// As [`tolerance_of`](Self::tolerance_of), with any number.
    pub fn exact_tolerance_of(mut self, variable: Var, width: Rational) -> Self {
        self.settings.tolerances.insert(variable.index(), width);
        self
    }

    /// Searches on this many threads, from 1 to 1,024. On one, every run gives the same boxes bit for bit.
    pub fn threads(mut self, threads: usize) -> Self {
        self.settings.threads = Some(threads.clamp(1, MAX_THREADS));
        self
    }

    /// Stops after this wall time.
    pub fn timeout(mut self, timeout: Duration) -> Self {
        self.settings.timeout = Some(timeout);
        self
    }

    /// Stops after contracting this many boxes.
    pub fn max_nodes(mut self, nodes: u64) -> Self {
        self.settings.max_nodes = nodes;
        self
    }

    /// Stops once this many boxes are proven to hold a solution. Several threads may find a few more.
    pub fn max_solutions(mut self, solutions: usize) -> Self {
        self.settings.max_solutions = solutions;
        self
    }

    /// Stops once this many boxes are stored. The default keeps memory in hand: a million boxes or ten million
    /// `f64` intervals, whichever is less, and fewer at a higher precision.
    pub fn max_boxes(mut self, boxes: usize) -> Self {
        self.settings.max_boxes = Some(boxes);
        self
    }

    /// The most pieces of a union in a [filter](Self::filter) on unions. The default is 64.
    pub fn capacity(mut self, pieces: usize) -> Self {
        self.settings.capacity = pieces;
        self
    }

    /// Stops when `cancel` is raised.
    pub fn cancel(mut self, cancel: Cancel) -> Self {
        self.settings.cancel = cancel;
        self
    }

    /// Shows `observer` each contraction, gap and split.
    pub fn observer(mut self, observer: Arc<dyn Observer<I>>) -> Self {
        self.observer = Some(observer);
        self
    }

    pub(super) fn compile(&self) -> Result<System<I>, ModelError> {
        self.restrict(match (&self.settings.goal, self.compiled.clone()) {
            (Some(goal), _) => self.compile_anew(&self.model.epigraph(goal.slack.as_ref())?)?,
            (None, Some(mut system)) => system.update(self.model).map(|()| system)?,
            (None, None) => self.compile_anew(self.model)?,
        })
    }

    fn compile_anew(&self, model: &Model) -> Result<System<I>, ModelError> {
        match self.settings.reformulates {
            true => System::reformulated(model, self.precision),
            false => System::with_precision(model, self.precision),
        }
    }

    /// The system with the domains of [`within`](Self::within).
    pub(super) fn restrict(&self, system: System<I>) -> Result<System<I>, ModelError> {
        if self.settings.tolerances.keys().any(|&variable| variable >= self.model.names().len()) {
            return Err(ModelError::ForeignVariable);
        }
        match &self.window {
            Some(window) if window.len() != self.model.names().len() => Err(ModelError::ForeignBox),
            Some(window) => Ok(system.within(window)),
            None => Ok(system),
        }
    }

    /// Whether no strategy was chosen. One that was is being studied, and gets no help that it does not need.
    pub(super) fn is_standard(&self) -> bool {
        let Settings { contraction, splitting, bisector, .. } = self.settings;
        self.contractor.is_none()
            && self.splitter.is_none()
            && (contraction, splitting, bisector) == Default::default()
    }

    pub(super) fn names(&self) -> Arc<[String]> {
        self.model.shown_names().map(String::from).collect()
    }

    /// The constraints of [`require`](Self::require), as one.
    pub(super) fn build_required(&self, system: &System<I>) -> Option<BoxedContractor<'a, I>> {
        let all = |system: &System<I>| {
            let each = self.required.iter().map(|build| Apart(build(system)).boxed());
            each.reduce(|all, next| all.then(next).boxed())
        };
        if self.settings.goal.is_none() || self.required.is_empty() {
            return all(system);
        }
        let own = self.compile_anew(self.model).expect("its epigraph was compiled");
        all(&own).map(|all| Leading(all).boxed())
    }

    pub(super) fn build_judge(&self, system: &System<I>) -> Judge<'a, I> {
        Judge::new(system, self.build_required(system))
    }

    pub(super) fn build_contractor(&self, system: &System<I>) -> BoxedContractor<'a, I> {
        let own = match &self.contractor {
            Some(build) => build(system),
            // An optimisation has a relaxation of its own.
            None if self.settings.goal.is_some() && self.settings.contraction == Contraction::Auto => {
                Contraction::Hull.build(system)
            }
            None => self.settings.contraction.build(system),
        };
        match self.build_required(system) {
            Some(required) => own.then(required).fixpoint(DEFAULT_RATIO).boxed(),
            None => own,
        }
    }

    pub(super) fn build_splitter(&self, system: &System<I>) -> BoxedSplitStrategy<'a, I> {
        match &self.splitter {
            Some(build) => build(system),
            None => {
                Patches::around(self.settings.splitting.build(system, self.settings.bisector), self, system)
            }
        }
    }

    /// The splitter, unless it is the default one.
    pub(super) fn chosen_splitter(&self, system: &System<I>) -> Option<BoxedSplitStrategy<'a, I>> {
        let Settings { splitting, bisector, .. } = self.settings;
        (self.splitter.is_some() || (splitting, bisector) != Default::default())
            .then(|| self.build_splitter(system))
    }

    fn deadline(&self, start: Instant) -> Option<Instant> {
        start.checked_add(self.settings.timeout?)
    }

    pub(super) fn context(&self, system: &System<I>, start: Instant) -> Context<I> {
        let mut cx = Context::new(system);
        if let Some(width) = &self.settings.tolerance {
            cx.tolerance = Tolerance::uniform(system, [&0.into(), width]);
        }
        cx.observer = self.observer.clone();
        cx.cancel = self.settings.cancel.clone();
        cx.deadline = self.deadline(start);
        cx
    }

    /// Lets the arithmetic on this thread see the time limit and the signal to cancel.
    pub(super) fn stop_scope(&self, start: Instant) -> StopScope {
        let cancel = self.settings.cancel.clone();
        let deadline = self.deadline(start);
        StopScope::new(move || cancel.is_cancelled() || deadline.is_some_and(|end| Instant::now() >= end))
    }

    pub(super) fn why_stopped(&self, start: Instant) -> Option<Status> {
        let is_late = || self.deadline(start).is_some_and(|end| Instant::now() >= end);
        self.settings
            .cancel
            .is_cancelled()
            .then_some(Status::Interrupted)
            .or_else(|| is_late().then_some(Status::TimeLimit))
    }
}

impl<I: IntervalDomain> fmt::Debug for Solver<'_, I> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Solver")
            .field("precision", &self.precision)
            .field("settings", &self.settings)
            .finish_non_exhaustive()
    }
}
