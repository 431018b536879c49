//! The settings of a search.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use super::announcer::Callback;
use super::choices::Choices;
use super::decision::EmptinessCheck;
use super::optimum::SetUp;
use super::sets::is_region;
use super::{Bisector, Contraction, Goal, Outcome, Search, Splitting};
use crate::contract::Tolerance;
use crate::domain::{FloatMode, IntervalDomain, LongUnion, Rational, UnionDomain};
use crate::engine::{Limits, OpenBox, Resolution};
use crate::methods::{Method, extent};
use crate::model::{Model, ModelError, ModelRef, Var};
use crate::tape::System;
use crate::tasks::roots::auto_tolerance;
use crate::work::Cancel;

/// More threads than this are not started.
const MAX_THREADS: usize = 1024;
/// The tolerance is at most the greatest width of a piece divided by this, since a proof widens its box.
const CUTS_PER_PIECE: f64 = 10.0;

/// What does not depend on the backend.
#[derive(Clone, Debug)]
pub(super) struct Settings {
    pub contraction: Contraction,
    pub splitting: Splitting,
    pub bisector: Bisector,
    pub reformulates: bool,
    /// The built-in global methods, in the order of their turns.
    pub methods: Vec<Method>,
    pub tolerance: Option<Rational>,
    /// The tolerances of single variables, by their positions.
    pub tolerances: BTreeMap<usize, Rational>,
    /// The greatest width of a piece of a curve or a surface.
    pub max_width: f64,
    /// The paving of a region may go on below the tolerance that the solver chose.
    pub refines: bool,
    pub limits: Limits,
    /// The most pieces of a union in a filter.
    pub capacity: usize,
    /// What an optimisation is to achieve; `None` asks for the solutions.
    pub goal: Option<Goal>,
    /// A higher precision follows the search.
    #[cfg(feature = "mpfr")]
    pub is_for_digits: bool,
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
    pub(super) model: ModelRef<'a>,
    pub(super) precision: I::Precision,
    pub(super) settings: Settings,
    /// A system that was compiled before.
    compiled: Option<System<I>>,
    pub(super) window: Option<Vec<I>>,
    pub(super) choices: Choices<'a, I>,
    pub(super) on_solution: Option<Callback<'a, I>>,
    /// It comes with the goal, so that only a program that optimises compiles the optimiser.
    pub(super) optimizer: Option<SetUp<'a, I>>,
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
        Self::of(ModelRef::Borrowed(model), precision)
    }

    pub(super) fn of(model: ModelRef<'a>, precision: I::Precision) -> Self {
        let settings = Settings {
            contraction: Contraction::default(),
            splitting: Splitting::default(),
            bisector: Bisector::default(),
            reformulates: true,
            methods: Method::ALL.to_vec(),
            tolerance: None,
            tolerances: BTreeMap::new(),
            max_width: f64::INFINITY,
            refines: true,
            limits: Limits::default(),
            capacity: LongUnion::<I>::default().capacity(),
            goal: None,
            #[cfg(feature = "mpfr")]
            is_for_digits: false,
        };
        Self {
            model,
            precision,
            settings,
            compiled: None,
            window: None,
            choices: Choices::default(),
            on_solution: None,
            optimizer: None,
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

    /// Looks only in this box, which has one interval for each variable: it counts as a further domain. The sides of
    /// the universal variables, and of the existential ones that depend on them, are not read.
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
        let _stop = self.settings.limits.stop_scope(start);
        let solver = self.for_search(start)?;
        match solver
            .choices
            .starter
            .filter(|_| solver.choices.quantified.is_some() && self.settings.goal.is_some())
        {
            Some(starter) => starter(&solver, start),
            None => solver.start_at(start),
        }
    }

    fn start_at(&self, start: Instant) -> Result<Search<'a, I>, ModelError> {
        let system = self.compile()?;
        let mut check =
            self.runs_trials(&system).then(|| EmptinessCheck::before_paving(self, &system, start));
        let resolution = match check.as_ref().is_some_and(|check| check.settles(self)) {
            true => self.preset_resolution(&system),
            false => self.resolution(&system, start),
        };
        let root = if self.settings.goal.is_some() { OpenBox::root(&system) } else { extent::root(&system) };
        let mut search = Search::new(self, &system, resolution, start, Vec::from_iter(root));
        check.iter_mut().for_each(|check| check.hand_over(self, &mut search.engine));
        search.emptiness = check.map(Mutex::new).or(search.emptiness);
        Ok(search)
    }

    /// Whether trial searches choose the tolerance: that of a curve or a region, unless it is set.
    fn runs_trials(&self, system: &System<I>) -> bool {
        self.settings.goal.is_none()
            && system.freedom() > 0
            && !self.seeks_patches(system)
            && !self.preset_resolution(system).is_fixed
    }

    /// Whether a [`Refinement`](super::sets::Refinement) may follow the search.
    pub(super) fn may_refine(&self, system: &System<I>) -> bool {
        self.settings.refines && self.runs_trials(system) && is_region(system)
    }

    pub(super) fn wants_one_solution(&self) -> bool {
        self.settings.goal.is_none() && self.settings.limits.max_solutions == 1
    }

    pub(super) fn resolution(&self, system: &System<I>, start: Instant) -> Resolution {
        let mut resolution = self.free_resolution(system, start);
        let is_curve = system.freedom() > 0 && system.needs_equations() && self.settings.goal.is_none();
        if is_curve && self.settings.max_width.is_finite() {
            let cap = Tolerance::<I>::decimal(self.settings.max_width / CUTS_PER_PIECE);
            let scaled = resolution.scaled.iter_mut().map(|widths| &mut widths.absolute);
            for width in scaled.chain(resolution.given.values_mut()).chain([&mut resolution.absolute]) {
                *width = width.clone().min(cap.clone());
            }
        }
        resolution
    }

    /// The resolution, whatever the [width of the pieces](Self::max_width).
    fn free_resolution(&self, system: &System<I>, start: Instant) -> Resolution {
        match (&self.settings.goal, &self.settings.tolerance) {
            (Some(goal), None) => {
                Resolution::new(goal.tolerance(system.has_interval_constants()), !goal.wants_all)
                    .in_units_of(system)
                    .with_given(&self.settings.tolerances, system)
            }
            _ if self.runs_trials(system) => {
                let mut unobserved = self.clone();
                unobserved.choices.observer = None;
                unobserved.settings.max_width = f64::INFINITY;
                let standard = self.preset_resolution(system);
                auto_tolerance::resolution(
                    standard,
                    unobserved.parts(start),
                    &self.settings.limits,
                    system,
                    start,
                )
            }
            _ => self.preset_resolution(system),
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

    /// Whether to search on [`System::reformulated`], the default, or on the constraints as written.
    /// It takes the place of a system that was [given](Self::with_system).
    pub fn reformulate(mut self, reformulates: bool) -> Self {
        self.settings.reformulates = reformulates;
        self.compiled = None;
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

    /// Proves no piece of a curve or a surface that is wider than this in any variable of a constraint. The
    /// [tolerance](Self::tolerance) is then at most a tenth of it. A width that is not positive counts as none.
    pub fn max_width(mut self, width: f64) -> Self {
        self.settings.max_width = if width > 0.0 { width } else { f64::INFINITY };
        self
    }

    /// Whether the paving of a region that has no [tolerance](Self::tolerance) is refined, as it is by default.
    ///
    /// After a first paving, the largest undecided boxes are cut further: until the [time limit](Self::timeout) or the
    /// limit on memory; with no time limit, until the bounds on the volume are within a quarter of each other, or for
    /// about three seconds of counted work. The search is [complete](super::Status::Complete) either way.
    pub fn refine(mut self, refines: bool) -> Self {
        self.settings.refines = refines;
        self
    }

    /// Searches on this many threads, from 1 to 1,024. On one, every run gives the same boxes bit for bit.
    pub fn threads(mut self, threads: usize) -> Self {
        self.settings.limits.threads = Some(threads.clamp(1, MAX_THREADS));
        self
    }

    /// Stops after this wall time.
    pub fn timeout(mut self, timeout: Duration) -> Self {
        self.settings.limits.timeout = Some(timeout);
        self
    }

    /// Stops after contracting this many boxes.
    pub fn max_nodes(mut self, nodes: u64) -> Self {
        self.settings.limits.max_nodes = nodes;
        self
    }

    /// Stops once this many boxes are proven to hold a solution. Several threads may find a few more.
    /// With 1, a [local search](crate::methods::WitnessSearch) looks for that solution too.
    pub fn max_solutions(mut self, solutions: usize) -> Self {
        self.settings.limits.max_solutions = solutions;
        self
    }

    /// Stops once this many boxes are stored. The default keeps memory in hand: a million boxes or ten million
    /// `f64` intervals, whichever is less, and fewer at a higher precision.
    pub fn max_boxes(mut self, boxes: usize) -> Self {
        self.settings.limits.max_boxes = Some(boxes);
        self
    }

    /// Stops once the open boxes take about this many bytes. The default is 2 GB. A search for an optimum turns depth
    /// first at half of that, or sooner.
    pub fn max_memory(mut self, bytes: usize) -> Self {
        self.settings.limits.max_memory = bytes;
        self
    }

    /// The most pieces of a union in a [filter](Self::filter) on unions. The default is 64.
    pub fn capacity(mut self, pieces: usize) -> Self {
        self.settings.capacity = pieces;
        self
    }

    /// Stops when `cancel` is raised.
    pub fn cancel(mut self, cancel: Cancel) -> Self {
        self.settings.limits.cancel = cancel;
        self
    }

    pub(super) fn compile(&self) -> Result<System<I>, ModelError> {
        self.restrict(match (&self.settings.goal, self.compiled.clone()) {
            (Some(goal), _) => self.compile_anew(&self.model.epigraph(goal.slack.as_ref())?)?,
            (None, Some(mut system)) => system.update(&self.model).map(|()| system)?,
            (None, None) => self.compile_anew(&self.model)?,
        })
    }

    pub(super) fn compile_anew(&self, model: &Model) -> Result<System<I>, ModelError> {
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

    pub(super) fn names(&self) -> Arc<[String]> {
        self.model.shown_names().map(String::from).collect()
    }

    /// The same settings and parts, for a model that has the same variables.
    pub(super) fn about(&self, model: Model) -> Self {
        Self { model: ModelRef::Owned(Arc::new(model)), compiled: None, ..self.clone() }
    }

    pub(super) fn without_goal(&self) -> Self {
        Self { settings: Settings { goal: None, ..self.settings.clone() }, optimizer: None, ..self.clone() }
    }

    /// For a decision that serves another question: it has no goal, no observer, no tolerance and no limit on its counts.
    pub(super) fn aside(&self) -> Self {
        let mut solver = self.without_goal();
        solver.settings.limits = self.settings.limits.for_side_search();
        solver.settings.tolerance = None;
        solver.settings.tolerances.clear();
        solver.choices.observer = None;
        solver
    }

    /// The same problem and tolerances, with no goal, no limit and no part of the user's.
    pub(super) fn without_parts(&self) -> Self {
        let settings = Settings { goal: None, limits: Limits::default(), ..self.settings.clone() };
        Self { settings, choices: Choices::default(), on_solution: None, optimizer: None, ..self.clone() }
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
