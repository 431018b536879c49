//! The terms of the certificate format.

use std::fmt;

use crate::domain::{Binary, Unary};

/// The number of a term.
pub(super) type Id = usize;

/// A real number, or for the last four a formula. The operators are those that the format has.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Term {
    Variable(String),
    Number(String),
    Pi,
    /// An interval constant. Its node in the model tells it from another with the same ends.
    Parameter([Option<Id>; 2], usize),
    Neg(Id),
    Unary(Unary, Id),
    Binary(Binary, Id, Id),
    /// A function that the checker does not have.
    Opaque(String, Vec<Id>),
    /// The derivative of this order in the Taylor remainder of a function. Only a proof defines it.
    Remainder(Id, u32),
    Is(Property, Id),
    Within(Id, [Option<Id>; 2]),
    AtLeast(usize, Vec<Id>),
    Not(Id),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Property {
    Zero,
    NonPositive,
    Negative,
    Integer,
}

impl Term {
    pub fn arguments(&self) -> impl Iterator<Item = Id> {
        let (few, many): ([Option<Id>; 3], &[Id]) = match *self {
            Self::Variable(_) | Self::Number(_) | Self::Pi => ([None; 3], &[]),
            Self::Parameter([lo, hi], _) => ([lo, hi, None], &[]),
            Self::Neg(a) | Self::Unary(_, a) | Self::Is(_, a) | Self::Not(a) | Self::Remainder(a, _) => {
                ([Some(a), None, None], &[])
            }
            Self::Binary(_, a, b) => ([Some(a), Some(b), None], &[]),
            Self::Within(a, [lo, hi]) => ([Some(a), lo, hi], &[]),
            Self::Opaque(_, ref arguments) | Self::AtLeast(_, ref arguments) => ([None; 3], arguments),
        };
        few.into_iter().flatten().chain(many.iter().copied())
    }

    /// With other numbers for its arguments.
    pub fn renumbered(&self, number: impl Fn(Id) -> Id) -> Self {
        let ends = |ends: [Option<Id>; 2]| ends.map(|end| end.map(&number));
        let all = |arguments: &[Id]| arguments.iter().copied().map(&number).collect();
        match *self {
            Self::Variable(_) | Self::Number(_) | Self::Pi => self.clone(),
            Self::Parameter(range, node) => Self::Parameter(ends(range), node),
            Self::Neg(a) => Self::Neg(number(a)),
            Self::Unary(op, a) => Self::Unary(op, number(a)),
            Self::Binary(op, a, b) => Self::Binary(op, number(a), number(b)),
            Self::Opaque(ref name, ref arguments) => Self::Opaque(name.clone(), all(arguments)),
            Self::Remainder(a, order) => Self::Remainder(number(a), order),
            Self::Is(property, a) => Self::Is(property, number(a)),
            Self::Within(a, range) => Self::Within(number(a), ends(range)),
            Self::AtLeast(k, ref parts) => Self::AtLeast(k, all(parts)),
            Self::Not(a) => Self::Not(number(a)),
        }
    }

    pub fn is_formula(&self) -> bool {
        matches!(self, Self::Is(..) | Self::Within(..) | Self::AtLeast(..) | Self::Not(_))
    }
}

/// Its line in a certificate, after its number.
impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let end = |end: &Option<Id>, infinity: &str| end.map_or(infinity.into(), |id| id.to_string());
        let ends = |[lo, hi]: &[Option<Id>; 2]| format!("{} {}", end(lo, "-inf"), end(hi, "inf"));
        match self {
            Self::Variable(name) => return write!(f, "variable {name}"),
            Self::Number(decimal) => return write!(f, "number {decimal}"),
            Self::Parameter(range, _) => return write!(f, "parameter {}", ends(range)),
            Self::Unary(Unary::Powi(n), a) => return write!(f, "power {a} {n}"),
            Self::Within(a, range) => return write!(f, "within {a} {}", ends(range)),
            Self::Remainder(a, order) => return write!(f, "remainder {a} {order}"),
            Self::Pi => f.write_str("pi"),
            Self::Neg(_) => f.write_str("neg"),
            Self::Unary(op, _) => f.write_str(op.name().unwrap_or_default()),
            Self::Binary(Binary::Add, ..) => f.write_str("add"),
            Self::Binary(Binary::Sub, ..) => f.write_str("sub"),
            Self::Binary(Binary::Mul, ..) => f.write_str("mul"),
            Self::Binary(Binary::Div, ..) => f.write_str("div"),
            Self::Binary(op, ..) => f.write_str(op.name()),
            Self::Opaque(name, _) => write!(f, "opaque {name}"),
            Self::Is(Property::Zero, _) => f.write_str("zero"),
            Self::Is(Property::NonPositive, _) => f.write_str("nonpositive"),
            Self::Is(Property::Negative, _) => f.write_str("negative"),
            Self::Is(Property::Integer, _) => f.write_str("integer"),
            Self::Not(_) => f.write_str("not"),
            Self::AtLeast(k, _) => write!(f, "atleast {k}"),
        }?;
        self.arguments().try_for_each(|argument| write!(f, " {argument}"))
    }
}
