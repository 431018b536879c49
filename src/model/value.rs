//! The value of an expression at one point: exact while it is rational, and otherwise an enclosure.

use super::decide::enclose;
use super::graph::{Node, NodeId, fold_unary};
use crate::domain::{Binary, F64, IntervalDomain, Rational, Tools, Unary, reals};

/// An operation on numbers of more bits than this in all is done in intervals.
const MAX_BITS: u64 = 1 << 13;

#[derive(Clone, Debug)]
pub(crate) enum Value {
    Exact(Rational),
    /// It is defined, and lies in this interval.
    Enclosed(F64),
    Undefined,
    /// It may or may not be defined.
    Doubtful,
}

/// The ways in which one value may compare with another.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Comparison {
    pub may_be_less: bool,
    pub may_be_equal: bool,
    pub may_be_greater: bool,
}

impl Value {
    /// An interval that is one point is exact, as that of `exp(0)` is.
    pub fn within(enclosure: F64) -> Self {
        match enclosure.is_point().then(|| F64::exact(&enclosure.lo())).flatten() {
            Some(value) => Self::Exact(value),
            None => Self::Enclosed(enclosure),
        }
    }

    /// That of a node that is no variable, from those of its arguments.
    pub fn of<'v>(node: &Node, argument: &dyn Fn(NodeId) -> &'v Self) -> Self {
        if node.arguments().any(|id| matches!(argument(id), Self::Undefined)) {
            return Self::Undefined;
        } else if node.arguments().any(|id| matches!(argument(id), Self::Doubtful)) {
            return Self::Doubtful;
        } else if let Some(value) = exactly(node, &|id| argument(id).exact()) {
            return Self::Exact(value);
        }
        let image = enclose(node, |id| argument(id).enclosure());
        match image.values {
            values if values.is_empty() => Self::Undefined,
            values if image.is_total => Self::within(values),
            _ => Self::Doubtful,
        }
    }

    pub fn exact(&self) -> Option<&Rational> {
        if let Self::Exact(value) = self { Some(value) } else { None }
    }

    pub fn enclosure(&self) -> F64 {
        match self {
            Self::Exact(value) => F64::from_rational(value, ()),
            Self::Enclosed(enclosure) => *enclosure,
            Self::Undefined | Self::Doubtful => reals(),
        }
    }

    /// Of a value that may be undefined, nothing is known.
    pub fn compare(&self, other: &Self) -> Comparison {
        if let (Self::Exact(a), Self::Exact(b)) = (self, other) {
            let order = a.cmp(b);
            return Comparison {
                may_be_less: order.is_lt(),
                may_be_equal: order.is_eq(),
                may_be_greater: order.is_gt(),
            };
        }
        let (a, b) = (self.enclosure(), other.enclosure());
        Comparison {
            may_be_less: a.lo() < b.hi(),
            may_be_equal: a.meets(&b),
            may_be_greater: a.hi() > b.lo(),
        }
    }

    /// The work that it took to compute.
    pub fn cost(&self) -> u64 {
        self.exact().map_or(Rational::LEAST_COST, Rational::cost)
    }
}

impl Rational {
    /// The work of allocating a result.
    const LEAST_COST: u64 = 12;

    /// The work of an operation with this result. Its greatest common divisor takes quadratic time.
    pub(crate) fn cost(&self) -> u64 {
        Self::LEAST_COST + self.bits() + self.bits().pow(2) / 400
    }
}

/// The result of an operation on rationals, if it is defined, rational, and not too long.
fn exactly<'v>(node: &Node, argument: &dyn Fn(NodeId) -> Option<&'v Rational>) -> Option<Rational> {
    match *node {
        Node::Number(ref value) => Some(value.clone()),
        Node::Neg(a) => Some(-argument(a)?.clone()),
        Node::Unary(Unary::Powi(n), a) => power(argument(a)?, n.into()),
        Node::Unary(op, a) => fold_unary(op, argument(a)?),
        Node::Binary(op, a, b) => combine(op, argument(a)?, argument(b)?),
        Node::Variable(_) | Node::Pi | Node::Interval(_) | Node::Call(..) => None,
    }
}

fn combine(op: Binary, a: &Rational, b: &Rational) -> Option<Rational> {
    if a.bits() + b.bits() > MAX_BITS {
        return None;
    }
    match op {
        Binary::Add => a.fold_add(b).or_else(|| Some(a + b)),
        Binary::Sub => a.fold_add(&-b).or_else(|| Some(a - b)),
        Binary::Mul => a.fold_mul(b).or_else(|| Some(a * b)),
        Binary::Div => a.checked_div(b),
        Binary::Min => Some(a.min(b).clone()),
        Binary::Max => Some(a.max(b).clone()),
        Binary::Pow if a.is_negative() || a.is_zero() => None,
        Binary::Pow | Binary::GeneralPow => power(a, b.to_i64()?),
        Binary::Hypot => (a * a + b * b).fold_sqrt(),
        Binary::Atan2 => None,
    }
}

fn power(base: &Rational, n: i64) -> Option<Rational> {
    if base.bits().saturating_mul(n.unsigned_abs()) > MAX_BITS || (n < 0 && base.is_zero()) {
        return None;
    }
    Some(Rational(base.0.pow(n as i32)))
}
