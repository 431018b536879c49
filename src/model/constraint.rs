//! Constraints under construction.

use std::ops::{BitAnd, BitOr, Not};
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::ModelError;
use super::expr::{Constant, Expr, Var};
use super::set::Set;

/// Every pass over a formula is a recursion. A chain of `else if` takes two levels for each branch.
pub(super) const MAX_DEPTH: usize = 600;

/// Each use of a subformula has its own branches to choose from, so a model has it written out each time. A formula
/// is refused if that gives it more atoms than this, and repeats its atoms more than [`MAX_REPEATS`] times each.
pub(super) const MANY_ATOMS: usize = 100_000;
/// The mean number of uses of an atom, in a formula of [`MANY_ATOMS`].
const MAX_REPEATS: usize = 500;

/// A constraint, made by [`Expr::eq`], [`Expr::le`], [`Expr::within`] and their like, or a formula of those.
///
/// It fails wherever its expression is undefined. Its negation is its complement, and so holds there.
///
/// Cloning is cheap. But a model has each use of a subformula written out, so one that is used twice at each level
/// doubles each time: compiling then reports [`TooRepetitive`](ModelError::TooRepetitive).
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
    Atom(Arc<(Expr, Claim)>),
    AtLeast { count: usize, parts: Arc<Vec<Formula>>, size: Size },
    Not(Box<Formula>),
    Refused(ModelError),
}

/// That of a formula when it is written out.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Size {
    depth: usize,
    atoms: usize,
}

impl Size {
    fn beside(self, other: Self) -> Self {
        Self { depth: self.depth.max(other.depth), atoms: self.atoms.saturating_add(other.atoms) }
    }

    /// The size of a list whose only part has this size.
    fn nested(self) -> Self {
        Self { depth: self.depth + 1, ..self }
    }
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
    fn size(&self) -> Size {
        match self {
            // An empty list counts too, since it is written out like any other part.
            Self::AtLeast { size, .. } => Size { atoms: size.atoms.max(1), ..*size },
            Self::Not(part) => part.size(),
            Self::Atom(..) | Self::Refused(_) => Size { depth: 0, atoms: 1 },
        }
    }

    /// `a or b or c` is one list, however it was put together; so is `a and b and c`.
    fn joined(self, other: Self, count: fn(usize) -> usize) -> Self {
        // Joining two long lists copies one of them, so that must not go on doubling.
        let are_long = [&self, &other].iter().all(|side| side.size().atoms > MANY_ATOMS);
        if are_long && Self::is_repetitive(&[&self, &other]) {
            return Self::Refused(ModelError::TooRepetitive);
        }
        let list = |formula| match formula {
            Self::AtLeast { count: own, parts, size } if own == count(parts.len()) => {
                (Arc::unwrap_or_clone(parts), size)
            }
            other => {
                let size = other.size().nested();
                (vec![other], size)
            }
        };
        let (mut parts, size) = list(self);
        let (more, more_size) = list(other);
        parts.extend(more);
        Self::at_least(count(parts.len()), parts, size.beside(more_size))
    }

    fn at_least(count: usize, parts: Vec<Self>, size: Size) -> Self {
        if size.depth > MAX_DEPTH {
            Self::Refused(ModelError::TooDeep)
        } else {
            Self::AtLeast { count, parts: Arc::new(parts), size }
        }
    }

    /// Whether these together are past the limit of [`MANY_ATOMS`]. It visits each shared list once.
    pub fn is_repetitive(formulas: &[&Self]) -> bool {
        let atoms = formulas.iter().map(|formula| formula.size()).fold(Size::default(), Size::beside).atoms;
        if atoms <= MANY_ATOMS {
            return false;
        }
        let mut lists = FxHashSet::default();
        let mut distinct = FxHashSet::default();
        let mut pending = formulas.to_vec();
        while let Some(formula) = pending.pop() {
            match formula {
                Self::Atom(atom) => _ = distinct.insert(Arc::as_ptr(atom)),
                Self::AtLeast { parts, .. } if lists.insert(Arc::as_ptr(parts)) => {
                    pending.extend(parts.iter())
                }
                Self::Not(part) => pending.push(part),
                Self::AtLeast { .. } | Self::Refused(_) => {}
            }
        }
        atoms / MAX_REPEATS > distinct.len()
    }
}

impl Constraint {
    /// At least `count` of these hold.
    pub fn at_least(count: usize, parts: impl IntoIterator<Item = Self>) -> Self {
        let parts: Vec<_> = parts.into_iter().map(|part| part.0).collect();
        let size = parts.iter().map(Formula::size).fold(Size::default(), Size::beside).nested();
        Self(Formula::at_least(count, parts, size))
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
    Constraint(Formula::Atom(Arc::new((expr, claim))))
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
