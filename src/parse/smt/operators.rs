//! The operators: those of the theories Core, Ints, Reals and Reals_Ints, and those that dReal and cvc5 add.

use super::stack::Typed;
use super::terms::{Comparison, Sort, Term, Terms};
use crate::domain::{Binary, Rational, Unary};
use crate::parse::error::Result;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Operator {
    Not,
    And,
    Or,
    Xor,
    Implies,
    Equal,
    Distinct,
    Ite,
    /// A chain of `<` or `<=`.
    Rising(Comparison),
    /// A chain of `>` or `>=`.
    Falling(Comparison),
    Add,
    Subtract,
    Multiply,
    Divide,
    Quotient,
    Remainder,
    ToReal,
    ToInt,
    IsInt,
    /// `(_ divisible n)`, whose index is the first argument.
    Divisible,
    Abs,
    Extremum(Binary),
    Power,
    Atan2,
    /// Functions of a real number, applied from the first to the last.
    Chain(&'static [Unary]),
    Cotangent,
}

/// Every logic has these, so no script may declare them.
pub(super) const RESERVED: [(&str, Operator); 16] = [
    ("not", Operator::Not),
    ("and", Operator::And),
    ("or", Operator::Or),
    ("xor", Operator::Xor),
    ("=>", Operator::Implies),
    ("=", Operator::Equal),
    ("distinct", Operator::Distinct),
    ("ite", Operator::Ite),
    ("<", Operator::Rising(Comparison::Less)),
    ("<=", Operator::Rising(Comparison::AtMost)),
    (">", Operator::Falling(Comparison::Less)),
    (">=", Operator::Falling(Comparison::AtMost)),
    ("+", Operator::Add),
    ("-", Operator::Subtract),
    ("*", Operator::Multiply),
    ("/", Operator::Divide),
];

const RECIPROCAL: Unary = Unary::Powi(-1);

/// A script that declares one of these names gets its own meaning.
pub(super) const UNRESERVED: &[(&str, Operator)] = &[
    ("div", Operator::Quotient),
    ("mod", Operator::Remainder),
    ("to_real", Operator::ToReal),
    ("to_int", Operator::ToInt),
    ("is_int", Operator::IsInt),
    ("abs", Operator::Abs),
    ("min", Operator::Extremum(Binary::Min)),
    ("max", Operator::Extremum(Binary::Max)),
    ("^", Operator::Power),
    ("pow", Operator::Power),
    ("atan2", Operator::Atan2),
    ("arctan2", Operator::Atan2),
    ("sqrt", Operator::Chain(&[Unary::Sqrt])),
    ("exp", Operator::Chain(&[Unary::Exp])),
    ("log", Operator::Chain(&[Unary::Ln])),
    ("ln", Operator::Chain(&[Unary::Ln])),
    ("sin", Operator::Chain(&[Unary::Sin])),
    ("cos", Operator::Chain(&[Unary::Cos])),
    ("tan", Operator::Chain(&[Unary::Tan])),
    ("sec", Operator::Chain(&[Unary::Cos, RECIPROCAL])),
    ("csc", Operator::Chain(&[Unary::Sin, RECIPROCAL])),
    ("cot", Operator::Cotangent),
    ("asin", Operator::Chain(&[Unary::Asin])),
    ("arcsin", Operator::Chain(&[Unary::Asin])),
    ("acos", Operator::Chain(&[Unary::Acos])),
    ("arccos", Operator::Chain(&[Unary::Acos])),
    ("atan", Operator::Chain(&[Unary::Atan])),
    ("arctan", Operator::Chain(&[Unary::Atan])),
    ("arcsec", Operator::Chain(&[RECIPROCAL, Unary::Acos])),
    ("arccsc", Operator::Chain(&[RECIPROCAL, Unary::Asin])),
    ("sinh", Operator::Chain(&[Unary::Sinh])),
    ("cosh", Operator::Chain(&[Unary::Cosh])),
    ("tanh", Operator::Chain(&[Unary::Tanh])),
    ("asinh", Operator::Chain(&[Unary::Asinh])),
    ("acosh", Operator::Chain(&[Unary::Acosh])),
    ("atanh", Operator::Chain(&[Unary::Atanh])),
];

impl Operator {
    pub fn named(name: &str) -> Option<Self> {
        RESERVED.iter().chain(UNRESERVED).find(|entry| entry.0 == name).map(|entry| entry.1)
    }

    /// The fewest and the most arguments. As in other solvers, an associative operator takes fewer than two.
    pub fn arity(self) -> (usize, usize) {
        use Operator::*;
        match self {
            And | Or => (0, usize::MAX),
            Add | Subtract | Multiply | Extremum(_) => (1, usize::MAX),
            Xor | Implies | Equal | Distinct | Rising(_) | Falling(_) | Divide | Quotient => (2, usize::MAX),
            Not | ToReal | ToInt | IsInt | Abs | Chain(_) | Cotangent => (1, 1),
            Remainder | Divisible | Power | Atan2 => (2, 2),
            Ite => (3, 3),
        }
    }

    /// The sort that an argument must have. An `Int` will do for a `Real`.
    pub fn parameter(self, position: usize, arguments: &[Typed]) -> Sort {
        use Operator::*;
        let like = |other: usize| if arguments[other].sort == Sort::Bool { Sort::Bool } else { Sort::Real };
        match self {
            Not | And | Or | Xor | Implies => Sort::Bool,
            Equal | Distinct => like(0),
            Ite if position == 0 => Sort::Bool,
            Ite => like(1),
            Quotient | Remainder | Divisible => Sort::Int,
            _ => Sort::Real,
        }
    }

    /// The arguments have the right number and sorts.
    pub fn apply(self, terms: &mut Terms, arguments: &[Typed]) -> Result<Typed> {
        use Operator::*;
        let x: Vec<Term> = arguments.iter().map(|argument| argument.term).collect();
        let last = arguments.last().map_or(Sort::Bool, |argument| argument.sort);
        let numbers =
            if arguments.iter().any(|argument| argument.sort == Sort::Real) { Sort::Real } else { Sort::Int };
        let equal = |terms: &mut Terms, a, b| {
            if last == Sort::Bool { terms.iff(a, b) } else { terms.compare(a, Comparison::Equal, b) }
        };
        let (sort, term) = match self {
            Not => (Sort::Bool, !x[0]),
            And => (Sort::Bool, terms.and(x)?),
            Or => (Sort::Bool, terms.or(x)?),
            Xor => (Sort::Bool, from_the_left(terms, &x, &|terms, a, b| terms.iff(a, !b))?),
            Implies => {
                let cases = x.iter().enumerate().map(|(i, part)| part.negated_if(i + 1 < x.len()));
                (Sort::Bool, terms.or(cases.collect())?)
            }
            Equal => (Sort::Bool, chain(terms, &x, &equal)?),
            Distinct => (Sort::Bool, pairwise(terms, &x, &|terms, a, b| Ok(!equal(terms, a, b)?))?),
            Rising(comparison) => {
                (Sort::Bool, chain(terms, &x, &|terms, a, b| terms.compare(a, comparison, b))?)
            }
            Falling(comparison) => {
                (Sort::Bool, chain(terms, &x, &|terms, a, b| terms.compare(b, comparison, a))?)
            }
            Ite if last == Sort::Bool => (Sort::Bool, terms.if_else(x[0], x[1], x[2])?),
            Ite => (numbers, terms.ite(x[0], x[1], x[2])?),
            Add => (numbers, terms.sum(&x)?),
            Subtract => {
                let sign = |i| Rational::from(if i == 0 && x.len() > 1 { 1 } else { -1 });
                (
                    numbers,
                    terms
                        .linear(0.into(), x.iter().enumerate().map(|(i, &part)| (part, sign(i))).collect())?,
                )
            }
            Multiply => (numbers, terms.product(&x)?),
            Divide => (Sort::Real, from_the_left(terms, &x, &|terms, a, b| terms.binary(Binary::Div, a, b))?),
            Quotient => (
                Sort::Int,
                from_the_left(terms, &x, &|terms, a, b| Ok(terms.quotient_and_remainder(a, b)?[0]))?,
            ),
            Remainder => (Sort::Int, terms.quotient_and_remainder(x[0], x[1])?[1]),
            Divisible => {
                let remainder = terms.quotient_and_remainder(x[1], x[0])?[1];
                (Sort::Bool, terms.sign_is(remainder, Comparison::Equal)?)
            }
            ToReal => (Sort::Real, x[0]),
            ToInt => (Sort::Int, terms.unary(Unary::Floor, x[0])?),
            IsInt => (Sort::Bool, terms.is_whole(x[0])?),
            Abs => (numbers, terms.unary(Unary::Abs, x[0])?),
            Extremum(op) => (numbers, from_the_left(terms, &x, &|terms, a, b| terms.binary(op, a, b))?),
            Power => {
                let power = terms.binary(Binary::GeneralPow, x[0], x[1])?;
                (if terms.is_integer(power) { numbers } else { Sort::Real }, power)
            }
            Atan2 => (Sort::Real, terms.binary(Binary::Atan2, x[0], x[1])?),
            Chain(functions) => (Sort::Real, functions.iter().try_fold(x[0], |a, &op| terms.unary(op, a))?),
            Cotangent => {
                let sine = terms.unary(Unary::Sin, x[0])?;
                let factors = [terms.unary(Unary::Cos, x[0])?, terms.unary(RECIPROCAL, sine)?];
                (Sort::Real, terms.product(&factors)?)
            }
        };
        Ok(Typed { term, sort })
    }
}

type Combine<'a> = &'a dyn Fn(&mut Terms, Term, Term) -> Result<Term>;

/// The standard's `:left-assoc`.
fn from_the_left(terms: &mut Terms, x: &[Term], combine: Combine<'_>) -> Result<Term> {
    x[1..].iter().try_fold(x[0], |a, &b| combine(terms, a, b))
}

/// Its `:chainable`.
fn chain(terms: &mut Terms, x: &[Term], relate: Combine<'_>) -> Result<Term> {
    let links = x.windows(2).map(|pair| relate(terms, pair[0], pair[1])).collect::<Result<_>>()?;
    terms.and(links)
}

/// Its `:pairwise`.
fn pairwise(terms: &mut Terms, x: &[Term], relate: Combine<'_>) -> Result<Term> {
    let mut pairs = vec![];
    for (i, &a) in x.iter().enumerate() {
        for &b in &x[i + 1..] {
            terms.spend(1)?;
            pairs.push(relate(terms, a, b)?);
        }
    }
    terms.and(pairs)
}
