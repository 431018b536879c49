//! boxset finds **all** real solutions of a system of nonlinear equations and inequalities, and proves its answer.
//!
//! It needs no starting point, and often no bounds. It computes with intervals that are rounded outward, so its claims are
//! theorems about the real numbers. It also proves global optima. And it is a framework: you can put your own contractor,
//! splitting strategy or arithmetic into the same search.
//!
//! # A first system
//!
//! Build a [`Model`], and give it to a [`Solver`]. [`F64`] is the type of the intervals to compute with.
//!
//! ```
//! use boxset::domain::IntervalDomain;
//! use boxset::search::Kind;
//! use boxset::{F64, Model, Solver};
//!
//! // Where does a line meet a circle?
//! let mut model = Model::new();
//! let x = model.var("x", -9..=9);
//! let y = model.var("y", ..);
//! model.require((x.sqr() + y.sqr()).eq(25));
//! model.require((x - y).eq(1));
//!
//! let outcome = Solver::<F64>::new(&model).solve()?;
//! assert_eq!(outcome.count(Kind::Solution), 2);
//! let found = &outcome.boxes()[1];
//! assert!(found[x].contains(&4.0) && found[y].contains(&3.0));
//! # Ok::<(), boxset::model::ModelError>(())
//! ```
//!
//! Constants are exact: `0.1` in a model is one tenth. A model can also be [read](parse) from the languages of IBEX and
//! RealPaver, or from AMPL's `.nl` files.
//!
//! # What an answer means
//!
//! An [`Outcome`](search::Outcome) is a list of *boxes*, each with one interval for each variable. **Every solution lies in
//! one of them**, even if a limit stopped the search. So an empty list proves that there is no solution. The
//! [`Kind`](search::Kind) of a box tells what else is proven:
//!
//! | Kind | The box |
//! |---|---|
//! | `Solution` | holds exactly one solution; on a curve, one for each value of its [parameters](search::Found::parameters) |
//! | `Inner` | consists of solutions only |
//! | `Boundary` | holds one root of the equations, which a bound or an inequality may exclude |
//! | `Unknown` | could not be decided, for the [`Cause`](search::Cause) that it names, such as a double root |
//! | `Pending` | was not searched before the stop |
//!
//! # A global optimum
//!
//! With an objective, [`Solver::optimize`] proves a lower and an upper bound on the optimum.
//!
//! ```
//! use boxset::{F64, Model, Solver};
//!
//! let model: Model = "variables x in [-9, 9]; minimize x^4 - 8*x^2;".parse()?;
//! let [lower, upper] = Solver::<F64>::new(&model).optimize()?.objective();
//! assert!(lower <= -16.0 && -16.0 <= upper && upper - lower < 1e-4);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Parts of your own
//!
//! The solver compiles a model to a [`System`], and searches it by branch and prune. A *contractor* narrows a box without
//! losing a solution. Then interval Newton proves a root in it, or a *splitting strategy* cuts it into smaller boxes. Each
//! part is a trait, and replacing one changes nothing else:
//!
//! | Trait | It is | The crate's own | Yours goes to |
//! |---|---|---|---|
//! | [`Contractor`](contract::Contractor) | a way to narrow a box | see [`contract`] | [`Solver::contractor`], [`Solver::require`] |
//! | [`SplitStrategy`](split::SplitStrategy) | a way to cut a box | see [`split`] | [`Solver::splitter`] |
//! | [`Linearizer`](contract::Linearizer) | a linear relaxation | [`Forms`](contract::Forms) | [`LinearRelaxation`](contract::LinearRelaxation) |
//! | [`Separator`](prove::Separator) | a way to find inner boxes | [`InnerContraction`](prove::InnerContraction) | [`Solver::separator`] |
//! | [`ExistenceTest`](prove::ExistenceTest) | a proof of a root | interval Newton | [`Solver::existence_test`] |
//! | [`NodeOrder`](engine::NodeOrder) | the order of the boxes | see [`engine`] | [`Solver::order`] |
//! | [`GlobalMethod`](methods::GlobalMethod) | a look at the whole problem | see [`methods`] | [`Solver::global_method`] |
//! | the three of [`tasks::optimize`] | the optimiser's bounds, points and splits | see there | [`Solver::lower_bounding`] and its neighbours |
//! | [`Projector`](project::Projector) | a way to narrow a box with one constraint | [`Hc4Revise`](project::Hc4Revise), [`Tac`](project::Tac) | [`Propagation`](contract::Propagation) |
//! | [`Function`](domain::Function) | a function for use in expressions | | [`Callable`](model::Callable) |
//! | [`IntervalDomain`](domain::IntervalDomain) | an interval arithmetic | [`F64`], `Inari`, `Mpfr` | the type parameter of [`Solver`] |
//! | [`UnionDomain`](domain::UnionDomain) | a way to keep a union of intervals small | [`Union`](domain::Union), [`LongUnion`](domain::LongUnion) | [`Tac`](project::Tac) |
//!
//! This splitting strategy always cuts the last variable that is still wider than the tolerance:
//!
//! ```
//! use boxset::contract::Context;
//! use boxset::domain::Cell;
//! use boxset::split::{Split, SplitStrategy};
//! use boxset::{F64, Model, Solver};
//!
//! struct LastVariable;
//!
//! impl SplitStrategy<F64> for LastVariable {
//!     fn split(&mut self, cell: &mut Cell<F64>, cx: &mut Context<F64>) -> Option<Split<F64>> {
//!         let variable = (0..cell.variables().len()).rfind(|&v| cx.is_splittable(cell, v))?;
//!         Split::bisect(cell, variable)
//!     }
//! }
//!
//! let model: Model = "variables x in [0, 10]; constraints sin(x) = 0.5; end".parse()?;
//! assert_eq!(Solver::<F64>::new(&model).splitter(|_| LastVariable).solve()?.boxes().len(), 4);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Each trait states a law, such as "no solution is lost". The solver trusts it, and the feature `conformance` tests it on
//! random problems.
//!
//! # Where to look
//!
//! | To | See |
//! |---|---|
//! | write constraints with `or`, `not` and `if` | [`Constraint`](model::Constraint) |
//! | solve one model for many values of a constant | [`Solver::with_system`] |
//! | stop a search, watch it, or save it | [`Solver::timeout`], [`Solver::cancel`], [`Search`](search::Search) |
//! | take each solution as it is found | [`Solver::on_solution`] |
//! | write a search loop of your own | [`Prover`](prove::Prover), [`Solver::outcome`] |
//! | narrow the domains without bisecting | [`Solver::filter`], [`BoxSet`](search::BoxSet) |
//! | prove a root that another program found | [`Verifier`](search::Verifier) |
//! | run an SMT-LIB script | [`smt`] |
//! | write a proof that a separate program checks | [`certify`] |
//!
//! In the package, `docs/guide.md` leads from a first system to a contractor of your own, `docs/glossary.md` defines the
//! terms, and `examples/` has a short program for each trait. "The paper", in these pages, is Chabert, Trombettoni and
//! Neveu, *Box-Set Consistency for interval-based constraint problems*.
//!
//! # Features
//!
//! | Feature | It adds | It needs |
//! |---|---|---|
//! | `cli` (default) | the `boxset` command; turn it off in a library | |
//! | `report` (with `cli`) | an answer as JSON, CSV, a table or a picture | |
//! | `mpfr` | any precision, and `Solver::solve_to_digits` | `m4`, to build GMP and MPFR (LGPL) |
//! | `mpi` | one search on several machines | an MPI library, and libclang |
//! | `conformance` | the property tests of the traits, for your own parts | |

mod algebra;
pub mod certify;
#[cfg(feature = "conformance")]
pub mod conformance;
pub mod contract;
pub mod domain;
pub mod engine;
pub mod file;
mod linalg;
mod local;
pub mod lp;
pub mod methods;
pub mod model;
pub mod parse;
pub mod project;
pub mod prove;
#[cfg(feature = "report")]
pub mod report;
pub mod search;
pub mod smt;
pub mod split;
pub mod tape;
pub mod tasks;
pub mod work;

pub use domain::F64;
pub use model::{Expr, Model, Set, Var};
pub use search::Solver;
pub use tape::System;
pub use {num_traits, typenum};

/// A debug build shares what a library has instantiated. So the solver is compiled here, once for each backend that the
/// features ask for, and not again in each test, example and dependent program.
#[cfg(all(debug_assertions, not(test)))]
#[used]
static INSTANTIATED: fn(&Model) = |model| {
    fn use_solver<I: domain::IntervalDomain>(solver: Solver<'_, I>) {
        _ = solver.solve();
        #[cfg(feature = "cli")]
        let _ = (solver.optimize(), solver.prove(), solver.filter(search::Consistency::BoxSet));
    }

    use_solver(Solver::<F64>::new(model));
    #[cfg(all(feature = "cli", target_arch = "x86_64", target_feature = "avx2", target_feature = "fma"))]
    use_solver(Solver::<domain::Inari>::new(model));
    #[cfg(feature = "mpfr")]
    use_solver(Solver::<domain::Mpfr>::with_precision(model, domain::Bits::MIN));
};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;

#[cfg(doctest)]
#[doc = include_str!("../docs/guide.md")]
struct Guide;
