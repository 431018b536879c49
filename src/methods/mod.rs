//! Global methods: what looks at the whole problem, between two steps of a search for solutions.
//!
//! Each time the work of the search has doubled, and at its end if boxes are undecided, it pauses for a *review*. Each
//! [`GlobalMethod`] then reads the search, and returns a [`Finding`]. [`Solver::methods`](crate::Solver::methods)
//! chooses among the built-in ones, and [`Solver::global_method`](crate::Solver::global_method) adds yours.
//!
//! The first review comes after about a millisecond of work, so a small search has none. A search that a limit stops has
//! no last one. A [decision](crate::Solver::decide) has its first review sooner, and its last ones for as long as some
//! method uses its [allowance](SearchView::allowance).

mod algebra;
mod charts;
mod effect;
mod eliminator;
mod exact;
pub(crate) mod extent;
mod homotopy;
mod horizon;
mod multistart;
mod pieces;
mod portfolio;
mod root_bound;
mod view;
mod wanted;
mod witness;

pub use algebra::Algebra;
pub use charts::ChartsAtInfinity;
pub(crate) use effect::admit_witness;
pub(crate) use eliminator::{Effort, Eliminator, Need};
pub use exact::{CylindricalCovering, IncrementalLinearization, Positivstellensatz};
pub use homotopy::PolyhedralHomotopy;
pub use multistart::Multistart;
pub(crate) use portfolio::{MethodFactory, Portfolio};
pub use root_bound::RootBound;
pub use view::SearchView;
pub(crate) use wanted::Wanted;
pub use witness::WitnessSearch;

use crate::contract::Context;
use crate::domain::{IntervalDomain, Rational};
use crate::prove::{Proofs, Witness};

/// Looks at the whole problem. It reads the search, and cannot write to it.
///
/// The law: each [`Finding`] is true. [`Candidates`](Finding::Candidates) and a [`Point`](Finding::Point) claim nothing,
/// so a method that only guesses cannot break it.
///
/// ```
/// use boxset::contract::Context;
/// use boxset::domain::IntervalDomain;
/// use boxset::methods::{Finding, GlobalMethod, SearchView};
/// use boxset::{F64, Model, Solver};
///
/// /// In a model that is symmetric under `x -> -x`, the mirror image of a root is a good guess.
/// struct Mirror;
///
/// impl GlobalMethod<F64> for Mirror {
///     fn run(&mut self, search: &SearchView<F64>, _: &mut Context<F64>) -> Finding<F64> {
///         Finding::Candidates(search.roots().map(|root| root.iter().map(F64::neg).collect()).collect())
///     }
/// }
///
/// let model: Model = "variables x in [-2000, 2000]; constraints cos(x) = 0.5; end".parse()?;
/// assert_eq!(Solver::<F64>::new(&model).global_method(|_| Mirror).solve()?.boxes().len(), 1274);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub trait GlobalMethod<I: IntervalDomain> {
    /// Its turn in one review. It keeps to a share of the search's [work](SearchView::work), reports its own to `cx`,
    /// and returns early if `cx` is stopped.
    fn run(&mut self, search: &SearchView<'_, I>, cx: &mut Context<I>) -> Finding<I>;

    /// Goes on in the same review, after its [candidates](Finding::Candidates) led to `proofs` proofs.
    /// The work of those is in `cx`. The turn ends with the first finding of another kind.
    fn resume(&mut self, proofs: usize, search: &SearchView<'_, I>, cx: &mut Context<I>) -> Finding<I> {
        let _ = (proofs, search, cx);
        Finding::Nothing
    }

    /// Its name in the statistics.
    fn name(&self) -> &'static str {
        crate::work::short_type_name::<Self>()
    }
}

/// A global method chosen at run time.
pub type BoxedGlobalMethod<'a, I> = Box<dyn GlobalMethod<I> + Send + 'a>;

/// What a [`GlobalMethod`] has found. Each box has one interval for each variable, the existential ones too.
#[derive(Debug)]
#[non_exhaustive]
pub enum Finding<I> {
    /// Nothing, for now.
    Nothing,
    /// Points or small boxes near which a solution may lie. The search proves those that it can.
    Candidates(Vec<Vec<I>>),
    /// Some solutions, with their proofs.
    Proven(Proofs<I>),
    /// Every solution in the open boxes lies in this box. The search narrows them to it.
    Within(Vec<I>),
    /// Every solution lies in one of these boxes. The search keeps its roots, starts again from these boxes alone,
    /// and does not ask this method again.
    Cover(Vec<Vec<I>>),
    /// These labelled boxes cover every solution. They are the answer.
    Solved(Proofs<I>),
    /// The model has no solution.
    NoSolution,
    /// A rational point that may be a solution. The search evaluates the model there, exactly as far as that is rational.
    Point(Vec<Rational>),
    /// A solution of the model. The search checks its box against [`within`](crate::Solver::within) and
    /// [`require`](crate::Solver::require).
    Witness(Witness<I>),
}

/// A built-in global method, for [`Solver::methods`](crate::Solver::methods).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Method {
    /// [`Algebra`].
    Algebra,
    /// [`PolyhedralHomotopy`].
    Homotopy,
    /// [`ChartsAtInfinity`].
    Charts,
    /// [`Multistart`].
    Multistart,
    /// [`WitnessSearch`].
    Witness,
    /// [`IncrementalLinearization`].
    Signs,
    /// [`CylindricalCovering`].
    Covering,
    /// [`Positivstellensatz`].
    Squares,
    /// [`RootBound`].
    Bound,
}

impl Method {
    /// All of them, in the order of their turns: the default.
    pub const ALL: &[Self] = &[
        Self::Witness,
        Self::Algebra,
        Self::Signs,
        Self::Covering,
        Self::Squares,
        Self::Homotopy,
        Self::Charts,
        Self::Bound,
        Self::Multistart,
    ];

    pub(crate) fn build<I: IntervalDomain>(self) -> BoxedGlobalMethod<'static, I> {
        match self {
            Self::Algebra => Box::new(Algebra),
            Self::Homotopy => Box::new(PolyhedralHomotopy::new()),
            Self::Charts => Box::new(ChartsAtInfinity),
            Self::Bound => Box::new(RootBound::new()),
            Self::Multistart => Box::new(Multistart::new()),
            Self::Witness => Box::new(WitnessSearch::new()),
            Self::Signs => Box::new(IncrementalLinearization::new()),
            Self::Covering => Box::new(CylindricalCovering::new()),
            Self::Squares => Box::new(Positivstellensatz::new()),
        }
    }
}
