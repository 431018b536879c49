//! A user's own test for a root.

use crate::contract::Context;
use crate::domain::IntervalDomain;

/// Proves that the equations of a square system have a root, beside the built-in interval Newton.
///
/// The law: each [`Existence`] is true of the equations. The search checks the domains and the other constraints itself.
/// It asks wherever it would try Newton: after [`Context::suggest_proof`], and on a box that is not split. It asks only
/// in a system with as many equations as variables, all continuous, and with no formula.
///
/// ```
/// use boxset::contract::Context;
/// use boxset::domain::IntervalDomain;
/// use boxset::prove::{Existence, ExistenceTest};
/// use boxset::{F64, Model, Solver};
///
/// /// `x^3 = sin(x)^3` says `x = sin(x)`, whose one root is 0. Newton's method cannot prove it.
/// struct Zero;
///
/// impl ExistenceTest<F64> for Zero {
///     fn test(&mut self, _: &[F64], _: &mut Context<F64>) -> Existence<F64> {
///         Existence::ExactlyOne { enclosure: vec![F64::point(0.0)], region: vec![F64::new(-1.0, 1.0)] }
///     }
/// }
///
/// let model: Model = "variables x in [-1, 1]; constraints x^3 = sin(x)^3; end".parse()?;
/// assert_eq!(Solver::<F64>::new(&model).existence_test(|_| Zero).solve()?.to_string(), "solution: x = 0");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub trait ExistenceTest<I: IntervalDomain> {
    /// What it can prove in or near the box `x`. Contraction leaves no room around a root, so it may have to widen `x`.
    fn test(&mut self, x: &[I], cx: &mut Context<I>) -> Existence<I>;
}

/// An existence test chosen at run time.
pub type BoxedExistenceTest<'a, I> = Box<dyn ExistenceTest<I> + Send + 'a>;

/// What an [`ExistenceTest`] has proven. With interval constants, it must hold for each of their values.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Existence<I> {
    /// Nothing.
    Undecided,
    /// This box holds a root, as by the theorem of Poincaré and Miranda. An unknown box then
    /// [holds a solution](crate::search::Found::holds_solution).
    AtLeastOne(Vec<I>),
    /// `region` holds exactly one root, and that lies in `enclosure`. It counts if `region` reaches at least a float
    /// past each side of `enclosure` that is no point, so that the claim survives printing.
    ExactlyOne {
        /// The box to report.
        enclosure: Vec<I>,
        /// The box that needs no more search.
        region: Vec<I>,
    },
}
