//! A framework and solver for constraints over the reals. It covers every solution with boxes, and proves what it can.
//!
//! ```
//! use boxset::{F64, Model, Solver};
//!
//! let mut model = Model::new();
//! let (x, y) = (model.var("x", -9..=9), model.var("y", ..));
//! model.require((x.sqr() + y.sqr()).eq(25));
//! model.require((x - y).eq(1));
//! for found in Solver::<F64>::new(&model).solve()? {
//!     println!("{found}");
//! }
//! # Ok::<(), boxset::model::ModelError>(())
//! ```
//!
//! Build a [`Model`] or [read one](parse), then run a [`Solver`]; [`Solver::optimize`] proves a global optimum.
//! To compose a consistency of your own, compile the model to a [`System`] and implement one of these traits:
//!
//! | Trait | It is | The crate's own |
//! |---|---|---|
//! | [`IntervalDomain`](domain::IntervalDomain) | an arithmetic | [`F64`], inari, MPFR |
//! | [`UnionDomain`](domain::UnionDomain) | a rule for merging pieces | [`Union`](domain::Union) |
//! | [`Function`](domain::Function) | a function for use in expressions | |
//! | [`Projector`](project::Projector) | a filter for one constraint | [`Hc4Revise`](project::Hc4Revise), [`Tac`](project::Tac) |
//! | [`Contractor`](contract::Contractor) | a filter for a box | see [`contract`] |
//! | [`SplitStrategy`](split::SplitStrategy) | a way to branch | see [`split`] |
//!
//! [`certify`] writes proofs that a separate program checks.
//!
//! The package's `examples/` has a short program for each. "The paper", in these pages, is Chabert, Trombettoni and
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
pub mod model;
pub mod parse;
pub mod project;
mod prove;
#[cfg(feature = "report")]
pub mod report;
pub mod search;
pub mod split;
pub mod tape;

pub use domain::F64;
pub use model::{Expr, Model, Set, Var};
pub use search::Solver;
pub use tape::System;
pub use {num_traits, typenum};

/// A debug build shares what a library has instantiated. This spares each test, example and dependent program the
/// half minute that the solver takes to compile.
#[cfg(debug_assertions)]
#[used]
static INSTANTIATED: fn(&Model) = |model| _ = Solver::<F64>::new(model).solve();

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
