//! Constraints under construction.

use std::ops::{BitAnd, BitOr, Not};

use super::expr::{Constant, Expr, Var};
use super::set::Set;

/// Every pass over a formula is a recursion. A chain of `else if` takes two levels for each branch.
pub(super) const MAX_DEPTH: usize = 600;

/// A constraint, made by [`Expr::eq`], [`Expr::le`], [`Expr::within`] and their like, or a formula of those.
///
/// It fails wherever its expression is undefined. Its negation is its complement, and so holds there.
///
/// ```
/// use boxset::model::Constraint;
/// use boxset::Model;
///
/// let mut model = Model::new();
/// let x = model.var("x", -9..=9);
/// let y = model.var("y", -9..=9);
/// let disc = |centre: i32| ((x - centre).sqr() + y.sqr()).le(4);
/// model.require((disc(-1) | disc(1)) & !disc(0));
/// model.require(Constraint::if_else(x.ge(0), y.le(1), y.ge(-1)));
/// model.require(Constraint::at_least(2, [x.ge(1), y.ge(1), (x + y).le(0)]));
/// ```
#[derive(Clone, Debug)]
#[must_use = "a constraint has no effect until it is passed to `Model::require`"]
pub struct Constraint(pub(super) Formula);

#[derive(Clone, Debug)]
pub(super) enum Formula {
    Atom(Expr, Claim),
    AtLeast { count: usize, parts: Vec<Formula>, depth: usize },
    Not(Box<Formula>),
    TooDeep,
}

#[derive(Clone, Debug)]
pub(super) enum Claim {
    Zero,
    NonPositive,
    Negative,
    Within(Set),
    Integer,
}

impl Formula {
    fn depth(&self) -> usize {
        match self {
            Self::AtLeast { depth, .. } => *depth,
            Self::Not(part) => part.depth(),
            Self::Atom(..) | Self::TooDeep => 0,
        }
    }

    /// `a or b or c` is one list, however it was put together; so is `a and b and c`.
    fn joined(self, other: Self, count: fn(usize) -> usize) -> Self {
        let list = |formula| match formula {
            Self::AtLeast { count: own, parts, depth } if own == count(parts.len()) => (parts, depth),
            other => {
                let depth = 1 + other.depth();
                (vec![other], depth)
            }
        };
        let (mut parts, depth) = list(self);
        let (more, more_depth) = list(other);
        parts.extend(more);
        Self::at_least(count(parts.len()), parts, depth.max(more_depth))
    }

    fn at_least(count: usize, parts: Vec<Self>, depth: usize) -> Self {
        if depth > MAX_DEPTH { Self::TooDeep } else { Self::AtLeast { count, parts, depth } }
    }
}

impl Constraint {
    /// At least `count` of these hold.
    pub fn at_least(count: usize, parts: impl IntoIterator<Item = Self>) -> Self {
        let parts: Vec<_> = parts.into_iter().map(|part| part.0).collect();
        let depth = 1 + parts.iter().map(Formula::depth).max().unwrap_or(0);
        Self(Formula::at_least(count, parts, depth))
    }

    /// One of these holds, or more: the union of their sets.
    pub fn any(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::at_least(1, parts)
    }

    /// All of these hold: the intersection of their sets.
    pub fn all(parts: impl IntoIterator<Item = Self>) -> Self {
        let parts: Vec<_> = parts.into_iter().collect();
        Self::at_least(parts.len(), parts)
    }

    /// This or the other, or both. The operator is `|`.
    pub fn or(self, other: Self) -> Self {
        Self(self.0.joined(other.0, |_| 1))
    }

    /// This and the other. The operator is `&`.
    pub fn and(self, other: Self) -> Self {
        Self(self.0.joined(other.0, |parts| parts))
    }

    /// Wherever this holds, so does the other.
    pub fn implies(self, other: Self) -> Self {
        Self::any([!self, other])
    }

    /// `then` where `condition` holds, and `otherwise` everywhere else.
    pub fn if_else(condition: Self, then: Self, otherwise: Self) -> Self {
        Self::any([Self::all([condition.clone(), then]), Self::all([!condition, otherwise])])
    }
}

impl Not for Constraint {
    type Output = Self;

    fn not(self) -> Self {
        Self(match self.0 {
            Formula::Not(part) => *part,
            other => Formula::Not(Box::new(other)),
        })
    }
}

impl BitOr for Constraint {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        self.or(other)
    }
}

impl BitAnd for Constraint {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        self.and(other)
    }
}

fn atom(expr: Expr, claim: Claim) -> Constraint {
    Constraint(Formula::Atom(expr, claim))
}

/// The relations, which variables, named constants and expressions all have.
macro_rules! relations {
    ($($receiver:ty),*) => {$(
        impl $receiver {
            /// The constraint `self = other`.
            pub fn eq(&self, other: impl Into<Expr>) -> Constraint {
                atom(Expr::from(self) - other, Claim::Zero)
            }

            /// The constraint `self <= other`.
            pub fn le(&self, other: impl Into<Expr>) -> Constraint {
                atom(Expr::from(self) - other, Claim::NonPositive)
            }

            /// The constraint `self >= other`.
            pub fn ge(&self, other: impl Into<Expr>) -> Constraint {
                other.into().le(self)
            }

            /// The constraint `self < other`. It contracts as `<=` does, and is proven as strict.
            pub fn lt(&self, other: impl Into<Expr>) -> Constraint {
                atom(Expr::from(self) - other, Claim::Negative)
            }

            /// The constraint `self > other`. It contracts as `>=` does, and is proven as strict.
            pub fn gt(&self, other: impl Into<Expr>) -> Constraint {
                other.into().lt(self)
            }

            /// The constraint that `self` lies in an interval or a union.
            pub fn within(&self, set: impl Into<Set>) -> Constraint {
                atom(self.into(), Claim::Within(set.into()))
            }

            /// The constraint that `self` is a whole number.
            pub fn is_integer(&self) -> Constraint {
                atom(self.into(), Claim::Integer)
            }

            /// The same as [`is_integer`](Self::is_integer). It does not integrate.
            pub fn integral(&self) -> Constraint {
                self.is_integer()
            }
        }
    )*};
}
relations!(Expr, Var, Constant);
