//! What kind of problem a system is, by counting.

use super::{Constraint, Requirement, System};
use crate::domain::IntervalDomain;

/// What the solutions of a [`System`] should look like, from the counts of its variables and equations.
///
/// It is a guide for choosing a method, and proves nothing: dependent equations leave more freedom than it says.
///
/// ```
/// use boxset::{F64, Model, System};
///
/// let model: Model = "variables x; y; constraints x^2 + y^2 = 1; x <= y; end".parse()?;
/// let shape = System::<F64>::new(&model)?.shape();
/// assert_eq!((shape.equations(), shape.freedom()), (1, 1), "an arc of a circle");
/// assert!(!shape.has_isolated_solutions() && !shape.is_projection());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shape {
    equations: usize,
    freedom: usize,
    is_projection: bool,
    has_formulas: bool,
}

impl Shape {
    /// The number of equations that have a continuous variable: those that interval Newton works on.
    pub fn equations(self) -> usize {
        self.equations
    }

    /// How many more continuous variables there are than equations: the dimension that the solutions should have.
    /// A formula counts with the fewest equations that satisfy it.
    pub fn freedom(self) -> usize {
        self.freedom
    }

    /// Whether there is no [freedom](Self::freedom), so that the solutions should be points.
    pub fn has_isolated_solutions(self) -> bool {
        self.freedom == 0
    }

    /// Whether there is freedom and some variables are existential, so that the answer is the shadow of a continuum.
    pub fn is_projection(self) -> bool {
        self.is_projection
    }

    /// Whether some constraint is a formula, with [parts](Constraint::parts).
    pub fn has_formulas(self) -> bool {
        self.has_formulas
    }
}

impl<I: IntervalDomain> System<I> {
    /// What its solutions should look like. In a [`ByCase`](crate::contract::ByCase), that is of the case.
    pub fn shape(&self) -> Shape {
        Shape {
            equations: self.equations().len(),
            freedom: self.freedom(),
            is_projection: self.is_projection(),
            has_formulas: !self.formulas().is_empty(),
        }
    }
}

impl<I: IntervalDomain> Constraint<'_, I> {
    /// Whether it says that its expression is zero.
    pub fn is_equation(self) -> bool {
        matches!(self.requirement(), Requirement::Zero)
    }

    /// Whether it is an equation, an inequality or a `within`: no table, formula or test for an integer.
    pub fn is_comparison(self) -> bool {
        self.requirement().is_comparison()
    }

    /// Whether it defines an auxiliary variable, and so is none of the model's constraints.
    pub fn is_definition(self) -> bool {
        let [_, definitions] = self.system.rows();
        definitions.contains(&self.number)
    }
}
