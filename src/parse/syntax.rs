//! The syntax trees of both languages, with names resolved. Their depth is bounded by the nesting limit.

use std::rc::Rc;

use super::error::Span;
use super::value::Shape;
use crate::domain::{Binary, Unary};
use crate::model::Relation;
use crate::model::graph::NodeId;
use crate::model::vocabulary::{Family, OfComplex};

/// Where the value of a name is kept. No function is recursive, so one slot to a declaration is enough.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Slot(pub usize);

#[derive(Debug)]
pub(super) struct Expr {
    pub kind: Kind,
    pub span: Span,
}

#[derive(Debug)]
pub(super) enum Kind {
    /// A short literal. Most are indices, which need no node.
    Integer(i64),
    /// Any other literal, or an entry of a vector.
    Node(NodeId),
    Name(Slot),
    Infinity,
    Neg(Box<Expr>),
    /// A sum or a product, from left to right. The first operator is not used.
    Chain(Box<[(Link, Expr)]>),
    Builtin(Builtin, Box<[Expr]>),
    Call(Box<(Rc<Function>, Vec<Expr>)>),
    Postfix(Box<(Expr, Vec<Suffix>)>),
    Sum(Box<(Counter, Expr)>),
}

/// An operator between two operands of a sum or a product.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Link {
    Binary(Binary),
    Mod,
}

/// What the languages provide, by name or by a notation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Builtin {
    Unary(Unary),
    /// Folded over two arguments or more.
    Binary(Binary),
    /// Its first argument is the order.
    Family(Family),
    OfComplex(OfComplex),
    Diff,
    Mod,
    Sinc,
    Chi,
    Inf,
    Mid,
    Sup,
    Cross,
    Trace,
    /// The number of entries.
    Length,
    /// `[lo, hi]`.
    Interval,
    /// `<centre, radius>`.
    Ball,
    /// `(a, b)`.
    Row,
    /// `(a; b)`.
    Column,
}

#[derive(Debug)]
pub(super) enum Suffix {
    Transpose,
    /// `origin` is the index of the first entry.
    Index {
        origin: i64,
        first: Selector,
        second: Option<Selector>,
    },
}

#[derive(Debug)]
pub(super) enum Selector {
    All,
    One(Expr),
    Between(Box<[Expr; 2]>),
}

/// `k = first:last`.
#[derive(Debug)]
pub(super) struct Counter {
    pub slot: Slot,
    pub first: Expr,
    pub last: Expr,
}

#[derive(Debug)]
pub(super) struct Function {
    pub parameters: Vec<(Slot, Shape)>,
    pub steps: Vec<(Slot, Expr)>,
    pub result: Expr,
    /// The nesting of its body, that of the functions it calls included.
    pub depth: usize,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Comparison {
    Equal,
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
}

#[derive(Debug)]
pub(super) enum Formula {
    Compare(Expr, Comparison, Expr),
    Within(Expr, Expr),
    Integer(Expr),
    /// What RealPaver evaluates as it is read.
    Ready(Relation),
    Not(Box<Formula>),
    Any(Vec<Formula>),
    All(Vec<Formula>),
    AtLeast(Box<(Expr, Vec<Item>)>),
    /// The condition, then what must hold where it does, and what elsewhere.
    If(Box<(Formula, Formula, Option<Formula>)>),
}

/// One entry in the list of `atleast`: a formula, or one for each value of some counters.
#[derive(Debug)]
pub(super) struct Item {
    pub counters: Vec<Counter>,
    pub formula: Formula,
}

#[derive(Debug)]
pub(super) enum Statement {
    Require(Formula),
    Define(Slot, Expr),
    For(Counter, Vec<Statement>),
}
