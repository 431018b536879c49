//! What a constraint asks of its expression.

use std::ops::Range;

use num_traits::Zero;

use super::Truth;
use super::symbolic::Id;
use crate::domain::{IntervalDomain, Tools};

/// An interval whose ends need not be floats, caught between two that are.
#[derive(Clone, Debug)]
pub(crate) struct Piece<I> {
    pub outer: I,
    pub inner: I,
    /// If it is a single number: which. The enclosures alone cannot show that two such are equal.
    pub number: Option<Id>,
}

impl<I: IntervalDomain> Piece<I> {
    /// Whether it holds all of `x`, or the number that `x` stands for.
    pub fn holds(&self, x: &I, number: Option<Id>) -> bool {
        x.is_subset(&self.inner) || (number.is_some() && number == self.number)
    }
}

/// What a constraint asks of its expression.
#[derive(Clone, Debug)]
pub(crate) enum Requirement<I> {
    Zero,
    NonPositive,
    Negative,
    Within(Vec<Piece<I>>),
    Integer,
    /// The variables lie in the cells of one row. There is no expression.
    Table {
        variables: Vec<usize>,
        cells: Vec<Piece<I>>,
    },
    // These two come from negations, and are parts of formulas only.
    /// It is defined, and lies in none of the pieces.
    Outside(Vec<Piece<I>>),
    Undefined,
    /// A formula: at least the given number of these rows hold. There is no expression.
    AtLeast {
        count: usize,
        parts: Range<usize>,
    },
}

impl<I: IntervalDomain> Requirement<I> {
    /// The hull of the values that the expression may take.
    pub fn range(&self, zero: &I) -> I {
        match self {
            Self::Zero => zero.clone(),
            Self::NonPositive | Self::Negative => zero.and_below(),
            Self::Within(pieces) => pieces.iter().fold(zero.empty(), |hull, piece| hull.hull(&piece.outer)),
            _ => zero.entire(),
        }
    }

    /// Whether it compares an expression with a range.
    pub fn is_comparison(&self) -> bool {
        matches!(self, Self::Zero | Self::NonPositive | Self::Negative | Self::Within(_))
    }

    pub fn is_formula(&self) -> bool {
        matches!(self, Self::AtLeast { .. })
    }

    /// What is proven of an atom on the box `x`, from [`holds`](Self::holds) and [`may_hold`](Self::may_hold).
    /// `is_defined` says that its expression is so at every point.
    pub fn truth(
        &self,
        value: &I,
        is_defined: bool,
        x: &[I],
        root: usize,
        number: impl Fn(usize) -> Option<Id>,
    ) -> Truth {
        match self {
            Self::Undefined => Truth::new(value.is_empty(), !is_defined),
            _ => Truth::new(is_defined && self.holds(value, x, root, number), self.may_hold(value, x)),
        }
    }

    /// Whether it holds at every point of the box `x`, where the expression is defined with values in `value`.
    /// `number` tells the variables that stand for one listed number, and `root` is the expression's node.
    pub fn holds(&self, value: &I, x: &[I], root: usize, number: impl Fn(usize) -> Option<Id>) -> bool {
        match self {
            Self::Zero => value.is_zero(),
            Self::NonPositive => value.hi() <= I::Bound::zero(),
            Self::Negative => value.hi() < I::Bound::zero(),
            Self::Within(pieces) => {
                let number = (root < x.len()).then(|| number(root)).flatten();
                pieces.iter().any(|piece| piece.holds(value, number))
            }
            Self::Outside(pieces) => !pieces.iter().any(|piece| value.meets(&piece.outer)),
            Self::Undefined | Self::AtLeast { .. } => false,
            Self::Integer => value.is_point() && !value.integer_hull().is_empty(),
            Self::Table { variables, cells } => {
                any_row(variables, cells, |v, cell| cell.holds(&x[v], number(v)))
            }
        }
    }

    /// Whether it may hold at some point of `x`.
    pub fn may_hold(&self, value: &I, x: &[I]) -> bool {
        match self {
            Self::Zero => value.has_zero(),
            Self::NonPositive => !value.is_empty() && value.lo() <= I::Bound::zero(),
            Self::Negative => !value.is_empty() && value.lo() < I::Bound::zero(),
            Self::Within(pieces) => pieces.iter().any(|piece| value.meets(&piece.outer)),
            Self::Outside(pieces) => {
                !value.is_empty() && !pieces.iter().any(|piece| piece.holds(value, None))
            }
            Self::Undefined | Self::AtLeast { .. } => true,
            Self::Integer => !value.integer_hull().is_empty(),
            Self::Table { variables, cells } => any_row(variables, cells, |v, cell| x[v].meets(&cell.outer)),
        }
    }
}

fn any_row<I>(variables: &[usize], cells: &[Piece<I>], fits: impl Fn(usize, &Piece<I>) -> bool) -> bool {
    cells
        .chunks(variables.len())
        .any(|row| variables.iter().zip(row).all(|(&variable, cell)| fits(variable, cell)))
}
