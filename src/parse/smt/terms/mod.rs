//! The terms of a script: one array in which equal terms are stored once, arguments before their users.
//!
//! Each constructor puts its term in a normal form that has the same value. SMT-LIB's functions are total, so `0 * t`
//! is 0 and `t - t` is 0 for every `t`. No pass over the terms recurses, so their depth has no limit.

mod arithmetic;
mod functions;
mod logic;
mod rewrite;

use std::ops::Index;
use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

pub(crate) use rewrite::Replacements;

use crate::domain::{Binary, Rational, Unary};
use crate::parse::error::{ErrorKind, ParseError, Result};
use crate::parse::limits::past;
use crate::work::Meter;

/// The most parts of a sum, a product or a conjunction that is merged into one around it. Merging every one would take
/// quadratic time on a chain.
const MERGED_PARTS: usize = 48;

/// The price of a term, in the steps of a reader's budget.
const TERM_PRICE: usize = 8;

/// The position of a term among its [`Terms`], and for a formula whether it is negated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Term(u32);

impl Term {
    pub const TRUE: Self = Self(0);
    pub const FALSE: Self = Self(1);

    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    /// The term without its negation.
    pub fn unsigned(self) -> Self {
        Self(self.0 & !1)
    }

    pub fn negated_if(self, negates: bool) -> Self {
        Self(self.0 ^ u32::from(negates))
    }

    pub fn index(self) -> usize {
        self.0 as usize >> 1
    }
}

impl std::ops::Not for Term {
    type Output = Self;

    fn not(self) -> Self {
        self.negated_if(true)
    }
}

impl From<bool> for Term {
    fn from(truth: bool) -> Self {
        Self::FALSE.negated_if(truth)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Sort {
    Bool,
    Int,
    Real,
}

/// The other three comparisons are the negations of these.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Comparison {
    Equal,
    Less,
    AtMost,
}

/// A function whose values are not specified: what an operator gives outside its domain.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Unspecified {
    /// `(/ x 0)`, as a function of `x`.
    Division,
    /// `(div x 0)`.
    Quotient,
    /// `(mod x 0)`.
    Remainder,
    Unary(Unary),
    Binary(Binary),
}

#[derive(Debug, PartialEq, Eq, Hash)]
pub(crate) enum Node {
    True,
    Number(Rational),
    Pi,
    /// Its own position tells it from the others.
    Variable(usize, Sort),
    /// A constant plus multiples of distinct terms, in order.
    Sum(Rational, Vec<(Term, Rational)>),
    /// Powers of distinct terms, in order.
    Product(Vec<(Term, u32)>),
    Unary(Unary, Term),
    Binary(Binary, Term, Term),
    Unspecified(Unspecified, Vec<Term>),
    /// A choice between two numbers. One between formulas is written with `And`.
    Ite(Term, Term, Term),
    /// A term against a number. If it is a sum, it has no constant, and coprime integer coefficients, the first positive.
    Compare(Term, Comparison, Rational),
    /// Negated, it is the disjunction of the negations.
    And(Vec<Term>),
    /// A variable and a body. Negated, it says that some value falsifies the body. No quantifier in the body
    /// binds the same variable.
    Forall(Term, Term),
}

impl Node {
    pub fn arguments(&self) -> Vec<Term> {
        match *self {
            Self::True | Self::Number(_) | Self::Pi | Self::Variable(..) => vec![],
            Self::Sum(_, ref parts) => parts.iter().map(|part| part.0).collect(),
            Self::Product(ref factors) => factors.iter().map(|factor| factor.0).collect(),
            Self::Unary(_, a) | Self::Compare(a, ..) | Self::Forall(_, a) => vec![a],
            Self::Binary(_, a, b) => vec![a, b],
            Self::Ite(condition, a, b) => vec![condition, a, b],
            Self::Unspecified(_, ref parts) | Self::And(ref parts) => parts.clone(),
        }
    }

    fn has(&self, feature: Feature) -> bool {
        match (feature, self) {
            (Feature::Quantifier, Self::Forall(..))
            | (Feature::Ite, Self::Ite(..))
            | (Feature::Floor, Self::Unary(Unary::Floor, _))
            | (Feature::Unspecified, Self::Unspecified(..)) => true,
            (Feature::Partial | Feature::PartialElementary, Self::Unary(op, _)) => !op.is_total(),
            (Feature::Partial, Self::Binary(op, ..)) => !op.is_total(),
            (Feature::PartialElementary, Self::Binary(op, ..)) => !op.is_total() && *op != Binary::Div,
            (Feature::PartialElementary, Self::Unspecified(function, _)) => {
                matches!(function, Unspecified::Unary(_) | Unspecified::Binary(_))
            }
            _ => false,
        }
    }
}

/// What a term may have in it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Feature {
    Quantifier,
    Ite,
    Floor,
    Unspecified,
    /// An operator whose value is specified on a part of its arguments only.
    Partial,
    /// Such an operator that is not the standard's, or its value elsewhere.
    PartialElementary,
}

impl Feature {
    const ALL: [Self; 6] =
        [Self::Quantifier, Self::Ite, Self::Floor, Self::Unspecified, Self::Partial, Self::PartialElementary];
}

/// What is known of a term without a look at its arguments.
#[derive(Clone, Copy, Debug, Default)]
struct Summary {
    /// One bit for each [`Feature`].
    features: u8,
    /// Each variable in the term sets a bit, which it shares with others.
    variables: u128,
    is_integer: bool,
}

#[derive(Debug)]
pub(crate) struct Terms {
    nodes: IndexSet<Arc<Node>, FxBuildHasher>,
    summaries: Vec<Summary>,
    meter: Meter,
    /// The steps that the meter may count.
    limit: u64,
}

impl Default for Terms {
    fn default() -> Self {
        let nodes = IndexSet::from_iter([Arc::new(Node::True)]);
        Self { nodes, summaries: vec![Summary::default()], meter: Meter::new(), limit: u64::MAX }
    }
}

impl Terms {
    /// The most terms that are kept at once.
    const MAX: usize = 4_000_000;

    /// From now on, work fails when `meter` is stopped or has counted `limit` steps.
    pub fn watch(&mut self, meter: Meter, limit: u64) {
        (self.meter, self.limit) = (meter, limit);
    }

    pub fn meter(&mut self) -> &mut Meter {
        &mut self.meter
    }

    /// Does `work` within so many steps. It gives `None` if they do not suffice.
    pub fn within<T>(&mut self, steps: u64, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<Option<T>> {
        let outer = self.limit;
        self.limit = outer.min(self.meter.work().saturating_add(steps));
        let done = work(self);
        self.limit = outer;
        self.spend(0).map(|()| done.ok())
    }

    pub fn spend(&mut self, steps: usize) -> Result<()> {
        if self.meter.spend_or_stop(steps.min(u32::MAX as usize) as u64) {
            Err(ParseError::new(ErrorKind::Limit, "stopped before the command was done"))
        } else if self.meter.work() > self.limit {
            Err(past("the work of reading and expanding the command", self.limit as usize, "steps")
                .advise("shorten its nested calls or very long numbers"))
        } else {
            Ok(())
        }
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// Forgets the terms that were made since there were `len`.
    pub fn truncate(&mut self, len: usize) {
        self.nodes.truncate(len);
        self.summaries.truncate(len);
    }

    /// The node of a term, to read while other terms are made.
    pub fn node(&self, term: Term) -> Arc<Node> {
        Arc::clone(&self.nodes[term.index()])
    }

    pub fn has(&self, term: Term, feature: Feature) -> bool {
        self.summaries[term.index()].features >> feature as u8 & 1 == 1
    }

    /// Whether its form shows that every value of the term is an integer.
    pub fn is_integer(&self, term: Term) -> bool {
        self.summaries[term.index()].is_integer
    }

    /// False only if `term` is free of `variable`.
    pub fn may_mention(&self, term: Term, variable: Term) -> bool {
        term >= variable && self.variable_bits(term) & self.variable_bits(variable) != 0
    }

    fn variable_bits(&self, term: Term) -> u128 {
        self.summaries[term.index()].variables
    }

    /// The sort of a variable; `None` for any other term.
    pub fn variable_sort(&self, term: Term) -> Option<Sort> {
        if let Node::Variable(_, sort) = self[term] { Some(sort) } else { None }
    }

    pub fn as_number(&self, term: Term) -> Option<&Rational> {
        if let Node::Number(value) = &self[term] { Some(value) } else { None }
    }

    /// A new variable.
    pub fn variable(&mut self, sort: Sort) -> Result<Term> {
        self.intern(Node::Variable(self.len(), sort))
    }

    pub fn variable_like(&mut self, variable: Term) -> Result<Term> {
        self.variable(self.variable_sort(variable).expect("it is a variable"))
    }

    pub fn number(&mut self, value: impl Into<Rational>) -> Result<Term> {
        self.intern(Node::Number(value.into()))
    }

    pub fn pi(&mut self) -> Result<Term> {
        self.intern(Node::Pi)
    }

    fn intern(&mut self, node: Node) -> Result<Term> {
        self.spend(TERM_PRICE)?;
        if let Some(index) = self.nodes.get_index_of(&node) {
            return Ok(Term((index << 1) as u32));
        } else if self.len() >= Self::MAX {
            return Err(past("the script", Self::MAX, "distinct terms"));
        }
        self.summaries.push(self.summary(&node));
        self.nodes.insert(Arc::new(node));
        Ok(Term((self.len() as u32 - 1) << 1))
    }

    fn summary(&self, node: &Node) -> Summary {
        let arguments = node.arguments();
        let are_integers = |terms: &[Term]| terms.iter().all(|&term| self.is_integer(term));
        let is_integer = match node {
            Node::Number(value) => value.is_integer(),
            Node::Variable(_, sort) => *sort == Sort::Int,
            Node::Sum(constant, parts) => {
                constant.is_integer()
                    && parts.iter().all(|part| part.1.is_integer())
                    && are_integers(&arguments)
            }
            Node::Product(_) | Node::Unary(Unary::Abs, _) | Node::Binary(Binary::Min | Binary::Max, ..) => {
                are_integers(&arguments)
            }
            Node::Ite(..) => are_integers(&arguments[1..]),
            Node::Unary(Unary::Floor, _) => true,
            Node::Unspecified(function, _) => {
                matches!(function, Unspecified::Quotient | Unspecified::Remainder)
            }
            _ => false,
        };
        let own = Feature::ALL.into_iter().filter(|&feature| node.has(feature));
        let mut summary =
            Summary { features: own.map(|feature| 1 << feature as u8).sum(), variables: 0, is_integer };
        if let Node::Variable(position, _) = node {
            summary.variables = 1 << (position % 127);
        }
        for argument in arguments {
            summary.features |= self.summaries[argument.index()].features;
            summary.variables |= self.variable_bits(argument);
        }
        summary
    }
}

/// The node of a negated formula is that of the formula.
impl Index<Term> for Terms {
    type Output = Node;

    fn index(&self, term: Term) -> &Node {
        &self.nodes[term.index()]
    }
}
