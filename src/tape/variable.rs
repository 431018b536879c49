//! A read-only view of a compiled variable.

use super::{Constraint, Domain, System};
use crate::domain::IntervalDomain;

/// One of the model's variables, as a [`System`] has it.
///
/// ```
/// use boxset::domain::IntervalDomain;
/// use boxset::{F64, Model, System};
///
/// let mut model = Model::new();
/// let x = model.var("x", 0..=4);
/// let n = model.integer("n", 1..=3);
/// model.require(x.sqr().eq(n));
/// model.require(x.sin().le(0.99));
///
/// let system = System::<F64>::new(&model)?;
/// let [x, n] = [0, 1].map(|position| system.variables().nth(position).unwrap());
/// assert_eq!(*x.domain(), F64::new(0.0, 4.0));
/// assert!(n.is_integer() && n.is_discrete() && !x.is_discrete());
/// let on_x: Vec<_> = system.constraints_on(0).map(|c| (c.index(), c.is_equation())).collect();
/// assert_eq!(on_x, [(0, true), (1, false)]);
/// # Ok::<(), boxset::model::ModelError>(())
/// ```
#[derive(Debug)]
pub struct Variable<'a, I>(&'a Domain<I>);

impl<I> Clone for Variable<'_, I> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<I> Copy for Variable<'_, I> {}

impl<'a, I: IntervalDomain> Variable<'a, I> {
    /// The hull of its declared domain, rounded outward.
    pub fn domain(self) -> &'a I {
        &self.0.hull.outer
    }

    /// The same hull rounded inward, for a proof that a point lies in it. It is empty if it holds no float.
    pub fn inner_domain(self) -> &'a I {
        &self.0.hull.inner
    }

    /// Whether it takes only integer values.
    pub fn is_integer(self) -> bool {
        self.0.is_integer
    }

    /// Whether it takes only isolated values: integers, or those of a list or a table.
    pub fn is_discrete(self) -> bool {
        self.0.is_discrete
    }

    /// Whether it is existential, and so left out of an answer.
    pub fn is_existential(self) -> bool {
        self.0.is_existential
    }

    /// An enclosure of each value that it may take, if its declaration or a table lists them all. Else there are none.
    pub fn listed_values(self) -> impl ExactSizeIterator<Item = &'a I> {
        self.0.listed.iter().map(|value| &value.outer)
    }
}

impl<I: IntervalDomain> System<I> {
    /// The model's variables, in the order of their positions in a [`Cell`](crate::domain::Cell).
    pub fn variables(&self) -> impl ExactSizeIterator<Item = Variable<'_, I>> + DoubleEndedIterator {
        self.domains().iter().map(Variable)
    }

    /// The constraints that have this position of a cell among their [variables](Constraint::variables). It may be that
    /// of an auxiliary variable.
    ///
    /// # Panics
    /// If the system's cells have no such position.
    pub fn constraints_on(&self, variable: usize) -> impl ExactSizeIterator<Item = Constraint<'_, I>> {
        self.users(variable).iter().map(|&row| self.constraint(row as usize))
    }

    /// For each position of a cell, the rows that it occurs in.
    pub(crate) fn all_users(&self) -> &[Vec<u32>] {
        &self.0.users
    }
}
