//! The compiled model that every algorithm reads.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::formula::{Case, Formulas};
use super::symbolic::{Dag, Id};
use super::{Domain, Op, Requirement, Tape};
use crate::domain::{Binary, Cell, IntervalDomain, Layout, Rational, Tools, Unary};
use crate::model::exponents::Power;

/// A [`Model`](crate::Model) compiled for one backend and precision. Cloning shares it, and no clone ever changes another.
///
/// ```
/// use boxset::{F64, Model, System};
///
/// let mut model = Model::new();
/// let x = model.var("x", 0..=4);
/// model.require(x.sqr().eq(2));
/// let system = System::<F64>::new(&model)?;
/// assert_eq!(system.constraints().len(), 1);
/// # Ok::<(), boxset::model::ModelError>(())
/// ```
pub struct System<I>(pub(super) Arc<Compiled<I>>, pub(super) Option<Arc<Case>>);

/// The same constraints, in the same order, on three tapes: each is the form that suits some algorithms.
#[derive(Clone)]
pub(super) struct Tapes<I> {
    /// For proofs: no rewriting that could cancel digits.
    pub plain: Arc<Tape<I>>,
    /// For linearisation: few occurrences of each variable, and monomials kept whole to be shared.
    pub grouped: Arc<Tape<I>>,
    /// For propagation: factored, with a further variable and row for each shared expression.
    pub lifted: Arc<Tape<I>>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Style {
    AsWritten,
    Reformulated,
}

/// What a system was compiled from, and how.
#[derive(Clone)]
pub(super) struct Origin {
    pub style: Style,
    pub revision: u64,
    /// Which they are may turn on the named constants.
    pub general_powers: Vec<Power>,
    /// Those of the named constants.
    pub values: Vec<Rational>,
    /// The normal form, if there are named constants and they occur on the tapes alone.
    pub dag: Option<Arc<Dag>>,
    /// The normal form with the expression of each row of the plain tape, unless it is large.
    pub normal_form: Option<(Arc<Dag>, Arc<[Id]>)>,
}

/// It is never 0, which in a cell stands for no system.
pub(super) fn fresh_serial() -> u64 {
    static SERIALS: AtomicU64 = AtomicU64::new(1);
    SERIALS.fetch_add(1, Ordering::Relaxed)
}

#[derive(Clone)]
pub(super) struct Compiled<I> {
    /// Tells it from every other system, so that what a cell or an evaluator keeps of one is not used for another.
    pub serial: u64,
    pub origin: Origin,
    /// A box that the domains were [narrowed to](System::within), and that the model knows nothing of.
    pub window: Option<Vec<I>>,
    /// Carries the precision.
    pub zero: I,
    pub domains: Vec<Domain<I>>,
    pub tapes: Tapes<I>,
    /// The number of rows that are constraints. They come first. The parts of formulas follow, and on the lifted tape the definitions.
    pub constraints: usize,
    pub formulas: Formulas,
    /// One for each row of the lifted tape.
    pub requirements: Vec<Requirement<I>>,
    /// The [range](Requirement::range) of each requirement.
    pub ranges: Vec<I>,
    /// The constraints that are equations with a continuous variable.
    pub equations: Vec<usize>,
    /// The initial domains of the auxiliary variables.
    pub auxiliaries: Vec<I>,
    /// For each variable of the lifted tape, the rows that it occurs in.
    pub users: Vec<Vec<u32>>,
    /// See [`System::freedom`].
    pub freedom: usize,
    pub has_interval_constants: bool,
}

impl<I: IntervalDomain> System<I> {
    /// The number of the model's variables.
    pub fn dimension(&self) -> usize {
        self.0.domains.len()
    }

    /// The precision of its constants.
    pub fn precision(&self) -> I::Precision {
        self.0.zero.precision()
    }

    /// The initial box: the hull of each variable's domain.
    pub fn cell(&self) -> Cell<I> {
        let mut cell = Cell::new(self.0.domains.iter().map(|domain| domain.hull.outer.clone()).collect());
        self.adopt(&mut cell);
        cell
    }

    /// Gives `cell` this system's auxiliary variables, in place of any other's. It costs nothing if it has them.
    ///
    /// A contractor or a splitting strategy that reads [`constraints`](Self::constraints) calls this first.
    ///
    /// # Panics
    /// If the cell has another number of variables than the model.
    #[inline]
    pub fn adopt(&self, cell: &mut Cell<I>) {
        assert_eq!(
            cell.variables().len(),
            self.dimension(),
            "the box and the system differ in their variables"
        );
        cell.adopt(&Layout {
            system: self.0.serial,
            auxiliaries: &self.0.auxiliaries,
            rows: self.0.requirements.len(),
            formulas: (self.plain().rows.len() > self.0.constraints).then_some(self.0.origin.revision),
        });
    }

    /// The same constraints, on the part of the domains that lies in a box.
    pub(crate) fn within(mut self, window: &[I]) -> Self {
        let compiled = Arc::make_mut(&mut self.0);
        for (Domain { hull, .. }, side) in compiled.domains.iter_mut().zip(window) {
            hull.number = hull.number.filter(|_| hull.outer.is_subset(side));
            hull.outer = hull.outer.intersect(side);
            hull.inner = hull.inner.intersect(side);
        }
        compiled.window = Some(window.to_vec());
        self
    }

    pub(crate) fn window(&self) -> Option<&[I]> {
        self.0.window.as_deref()
    }

    /// Whether propagation on `cell` showed this constraint to be interval-convex.
    pub(crate) fn is_convex_on(&self, cell: &Cell<I>, constraint: usize) -> bool {
        cell.is_flagged_convex(self.0.serial, constraint)
    }

    #[inline]
    pub(crate) fn users(&self, variable: usize) -> &[u32] {
        &self.0.users[variable]
    }

    #[inline]
    pub(crate) fn zero(&self) -> &I {
        &self.0.zero
    }

    pub(crate) fn domains(&self) -> &[Domain<I>] {
        &self.0.domains
    }

    pub(crate) fn plain(&self) -> &Tape<I> {
        &self.0.tapes.plain
    }

    pub(crate) fn grouped(&self) -> &Tape<I> {
        &self.0.tapes.grouped
    }

    /// In increasing order.
    pub(crate) fn equations(&self) -> &[usize] {
        self.1.as_ref().map_or(&self.0.equations, |case| &case.equations)
    }

    /// The constraints that compare an expression with a range: all but tables, integrality and formulas.
    pub(crate) fn comparisons(&self) -> Vec<usize> {
        let own = (0..self.0.constraints).filter(|&row| self.0.requirements[row].is_comparison());
        own.chain(self.1.iter().flat_map(|case| &case.implied).copied()).collect()
    }

    /// The rows of the constraints, and those of the definitions.
    pub(crate) fn rows(&self) -> [Range<usize>; 2] {
        [0..self.0.constraints, self.plain().rows.len()..self.0.requirements.len()]
    }

    /// The variables that an answer shows.
    pub(crate) fn shown(&self) -> Vec<usize> {
        (0..self.dimension()).filter(|&variable| !self.0.domains[variable].is_existential).collect()
    }

    /// Whether the answer is a set of some of the variables, for each point of which the others have a continuum.
    pub(crate) fn is_projection(&self) -> bool {
        self.freedom() > 0 && self.0.domains.iter().any(|domain| domain.is_existential && !domain.is_pinned())
    }

    /// The variables that the equations are to determine: the continuous ones, or all if those are too few.
    pub(crate) fn unknowns(&self) -> Vec<usize> {
        let continuous: Vec<_> = (0..self.dimension()).filter(|&i| !self.0.domains[i].is_discrete).collect();
        if continuous.len() >= self.equations().len() { continuous } else { (0..self.dimension()).collect() }
    }

    /// How many more continuous variables there are than equations: the dimension that the solutions should have.
    /// A formula counts with the fewest equations that satisfy it, and in a case with those that are implied.
    pub(crate) fn freedom(&self) -> usize {
        let continuous = || self.0.domains.iter().filter(|domain| !domain.is_discrete).count();
        self.1.as_ref().map_or(self.0.freedom, |case| continuous().saturating_sub(case.equations.len()))
    }

    /// Whether some integer variable has no bound, or one beyond 1e4, and no projection is to be paved. The solver then
    /// searches outward from zero.
    pub fn has_wide_integer(&self) -> bool {
        const WIDE: f64 = 1e4;

        let is_wide = |domain: &Domain<I>| domain.is_integer && domain.hull.outer.magnitude() > WIDE;
        self.domains().iter().any(is_wide) && !self.is_projection()
    }

    /// Whether an operator may be constant on some interval, so that an equation may hold on a whole box.
    pub(crate) fn has_plateaus(&self) -> bool {
        let steps = self.plain().rows[..self.0.constraints].iter().flat_map(|row| &row.program.steps);
        steps.map(|step| step.op).any(|op| {
            matches!(
                op,
                Op::Unary(Unary::Sign | Unary::Floor | Unary::Ceil, _)
                    | Op::Binary(Binary::Min | Binary::Max, ..)
                    | Op::Call { .. }
            )
        })
    }

    /// Whether a projection may be loose even on a simple constraint, so that no box-set is guaranteed.
    pub(crate) fn has_loose_rules(&self) -> bool {
        let is_loose = |op: &Op| match op {
            Op::Unary(op, _) => op.is_special(),
            _ => matches!(op, Op::Call { .. } | Op::Binary(Binary::GeneralPow, ..)),
        };
        !self.formulas().is_empty() || self.plain().ops.iter().any(is_loose)
    }

    pub(crate) fn has_interval_constants(&self) -> bool {
        self.0.has_interval_constants
    }
}

impl<I> Clone for System<I> {
    fn clone(&self) -> Self {
        Self(Arc::clone(&self.0), self.1.clone())
    }
}

impl<I> fmt::Debug for System<I> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("System")
            .field("variables", &self.0.domains.len())
            .field("auxiliaries", &self.0.auxiliaries.len())
            .field("constraints", &(self.0.constraints + self.0.auxiliaries.len()))
            .finish_non_exhaustive()
    }
}
