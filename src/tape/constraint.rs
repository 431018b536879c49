//! A compiled constraint.

use super::{Requirement, Row, System, Tape};
use crate::domain::IntervalDomain;

/// One constraint of a [`System`]: an expression of some variables, and the values that it may take.
///
/// An [`Evaluator`](super::Evaluator) computes the expression and its gradient. For `a = b` and `a <= b` that is
/// `a - b`, and for `a >= b` it is `b - a`. A formula has no expression, but [`parts`](Self::parts).
#[derive(Debug)]
pub struct Constraint<'a, I> {
    pub(super) system: &'a System<I>,
    /// Its row on the tapes.
    pub(crate) number: usize,
}

impl<I> Clone for Constraint<'_, I> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<I> Copy for Constraint<'_, I> {}

impl<I: IntervalDomain> System<I> {
    /// The model's constraints, then one for each union or integer domain, then the definitions of
    /// the auxiliary variables.
    pub fn constraints(&self) -> impl ExactSizeIterator<Item = Constraint<'_, I>> + DoubleEndedIterator {
        let [own, definitions] = self.rows();
        let row = move |index| if index < own.end { index } else { index - own.end + definitions.start };
        (0..self.0.constraints + self.0.auxiliaries.len()).map(move |index| self.constraint(row(index)))
    }

    /// For a region: the formula that holds at each point of the initial box that is no solution.
    pub(crate) fn complement(&self) -> Option<Constraint<'_, I>> {
        Some(self.constraint(self.0.formulas.complement?))
    }

    #[inline]
    pub(crate) fn constraint(&self, row: usize) -> Constraint<'_, I> {
        Constraint { system: self, number: row }
    }
}

impl<'a, I: IntervalDomain> Constraint<'a, I> {
    /// Its position among [`System::constraints`]. The parts of formulas have the numbers after those.
    pub fn index(self) -> usize {
        match self.system.rows() {
            [own, _] if own.contains(&self.number) => self.number,
            [own, definitions] if definitions.contains(&self.number) => {
                own.end + self.number - definitions.start
            }
            [_, definitions] => self.number + definitions.len(),
        }
    }

    /// For a formula: how many of its parts must hold, and those. Negations are moved down into the atoms.
    ///
    /// ```
    /// use boxset::{F64, Model, System};
    ///
    /// let model: Model = "variables x; constraints not (x > 1 and x < 2); end".parse()?;
    /// let system = System::<F64>::new(&model)?;
    /// let (count, parts) = system.constraints().next().unwrap().parts().unwrap();
    /// assert_eq!((count, parts.len()), (1, 2));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn parts(self) -> Option<(usize, impl ExactSizeIterator<Item = Self> + use<'a, I>)> {
        let Requirement::AtLeast { count, parts } = self.requirement() else { return None };
        Some((*count, parts.clone().map(move |part| self.system.constraint(part))))
    }

    #[inline]
    pub(crate) fn system(self) -> &'a System<I> {
        self.system
    }

    /// The positions in a [`Cell`](crate::domain::Cell) of the variables that it relates, in increasing order.
    #[inline]
    pub fn variables(self) -> &'a [usize] {
        &self.row().program.variables
    }

    /// The hull of the values that the expression may take: `[0, 0]` for an equation.
    ///
    /// It can refute a box, but not prove one: it hides gaps, strictness and integrality. For that, see
    /// [`Evaluator::holds`](super::Evaluator::holds).
    #[inline]
    pub fn range(self) -> &'a I {
        &self.system.0.ranges[self.number]
    }

    /// Whether no variable occurs twice in it, once like terms are collected. TAC is exact on such constraints.
    #[inline]
    pub fn is_simple(self) -> bool {
        !self.row().repeats && !self.requirement().is_formula()
    }

    /// The work of evaluating the expression once. The unit is about one interval product, as for
    /// [`Context::spend`](crate::contract::Context::spend).
    #[inline]
    pub fn cost(self) -> u64 {
        self.row().program.cost
    }

    #[inline]
    pub(crate) fn row(self) -> &'a Row {
        &self.tape().rows[self.number]
    }

    #[inline]
    pub(crate) fn tape(self) -> &'a Tape<I> {
        &self.system.0.tapes.lifted
    }

    #[inline]
    pub(crate) fn requirement(self) -> &'a Requirement<I> {
        &self.system.0.requirements[self.number]
    }
}
