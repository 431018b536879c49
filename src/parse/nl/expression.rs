//! An expression of a `.nl` file: operators by their codes, in Polish prefix notation.

use super::rounding::Role;
use super::segments::Reader;
use super::tokens::{malformed, unsupported};
use crate::domain::{Binary, Rational, Unary};
use crate::model::Relation;
use crate::model::graph::NodeId;
use crate::parse::error::{ParseError, Result};
use crate::parse::limits::{LINK_PRICE, MAX_NESTING, arithmetic_price, past};

#[derive(Clone, Copy, Debug)]
enum Operator {
    Negate,
    Unary(Unary),
    /// It folds any number of arguments.
    Binary(Binary),
    Square,
    Logistic,
    SignedPower,
    /// `max(a - b, 0)`.
    Less,
    /// Slopes and breakpoints in turn, and then the argument.
    Piecewise,
    Compare(Comparison),
    Any,
    All,
    Not,
    /// `a ==> b else c`.
    Implies,
    Iff,
}

#[derive(Clone, Copy, Debug)]
enum Comparison {
    Below,
    AtMost,
    Equal,
    AtLeast,
    Above,
    Unequal,
}

/// The number of arguments, unless the file gives it.
type Arity = Option<usize>;

fn operator(code: i64) -> Result<(Operator, Arity)> {
    let unary = |op| (Operator::Unary(op), Some(1));
    let binary = |op| (Operator::Binary(op), Some(2));
    let compare = |comparison| (Operator::Compare(comparison), Some(2));
    Ok(match code {
        0 => binary(Binary::Add),
        1 => binary(Binary::Sub),
        2 => binary(Binary::Mul),
        3 => binary(Binary::Div),
        5 | 76 | 78 => binary(Binary::Pow),
        6 => (Operator::Less, Some(2)),
        11 => (Operator::Binary(Binary::Min), None),
        12 => (Operator::Binary(Binary::Max), None),
        13 => unary(Unary::Floor),
        14 => unary(Unary::Ceil),
        15 => unary(Unary::Abs),
        16 => (Operator::Negate, Some(1)),
        20 => (Operator::Any, Some(2)),
        21 => (Operator::All, Some(2)),
        22 => compare(Comparison::Below),
        23 => compare(Comparison::AtMost),
        24 => compare(Comparison::Equal),
        28 => compare(Comparison::AtLeast),
        29 => compare(Comparison::Above),
        30 => compare(Comparison::Unequal),
        34 => (Operator::Not, Some(1)),
        37 => unary(Unary::Tanh),
        38 => unary(Unary::Tan),
        39 => unary(Unary::Sqrt),
        40 => unary(Unary::Sinh),
        41 => unary(Unary::Sin),
        42 => unary(Unary::Log10),
        43 => unary(Unary::Ln),
        44 => unary(Unary::Exp),
        45 => unary(Unary::Cosh),
        46 => unary(Unary::Cos),
        47 => unary(Unary::Atanh),
        48 => binary(Binary::Atan2),
        49 => unary(Unary::Atan),
        50 => unary(Unary::Asinh),
        51 => unary(Unary::Asin),
        52 => unary(Unary::Acosh),
        53 => unary(Unary::Acos),
        54 => (Operator::Binary(Binary::Add), None),
        64 => (Operator::Piecewise, None),
        70 => (Operator::All, None),
        71 => (Operator::Any, None),
        72 => (Operator::Implies, Some(3)),
        73 => (Operator::Iff, Some(2)),
        77 => (Operator::Square, Some(1)),
        79 => (Operator::Logistic, Some(1)),
        80 => (Operator::SignedPower, Some(2)),
        _ => return Err(refusal(code)),
    })
}

fn refusal(code: i64) -> ParseError {
    let name = match code {
        4 => "mod",
        35 | 65 => "if-then-else",
        55 => "div",
        56 => "precision",
        57 => "round",
        58 => "trunc",
        59 => "count",
        60 | 61 => "numberof",
        62 | 67 => "atleast",
        63 | 68 => "atmost",
        66 | 69 => "exactly",
        74 | 75 => "alldiff",
        _ => return malformed(format!("there is no operator o{code}")),
    };
    unsupported(&format!("the operator `{name}` (o{code})"))
}

pub enum Value {
    Number(NodeId),
    Formula(Formula),
}

#[derive(Clone)]
pub struct Formula {
    pub relation: Relation,
    depth: usize,
    atoms: usize,
}

impl Formula {
    fn atom(relation: Relation) -> Self {
        Self { relation, depth: 0, atoms: 1 }
    }

    fn join(connective: fn(Vec<Relation>) -> Relation, parts: Vec<Self>) -> Self {
        Self {
            depth: 1 + parts.iter().map(|part| part.depth).max().unwrap_or(0),
            atoms: parts.iter().map(|part| part.atoms).sum(),
            relation: connective(parts.into_iter().map(|part| part.relation).collect()),
        }
    }

    fn negated(self) -> Self {
        Self { relation: self.relation.negated(), depth: self.depth + 1, atoms: self.atoms }
    }

    /// `then` where it holds, and `otherwise` where it does not.
    fn choose(self, then: Self, otherwise: Self) -> Self {
        let branches = [vec![self.clone(), then], vec![self.negated(), otherwise]];
        Self::join(Relation::any, branches.map(|parts| Self::join(Relation::all, parts)).into())
    }
}

/// An operator that waits for its arguments.
struct Pending {
    operator: Operator,
    arity: usize,
    /// Where those start on the stack of values.
    first: usize,
}

impl Reader<'_> {
    /// Sums come as deep trees, so this keeps its own stack.
    pub fn expression(&mut self) -> Result<Value> {
        let mut pending: Vec<Pending> = vec![];
        let mut values = vec![];
        loop {
            match self.tokens.letter()? {
                b'o' => {
                    let (operator, arity) = operator(self.tokens.operator()?)?;
                    let count = arity.map_or_else(|| self.tokens.count(), Ok)?;
                    let arity = if matches!(operator, Operator::Piecewise) { 2 * count } else { count };
                    pending.push(Pending { operator, arity, first: values.len() });
                }
                letter => values.push(Value::Number(self.leaf(letter)?)),
            }
            while let Some(done) = pending.pop_if(|last| values.len() - last.first == last.arity) {
                let arguments = values.split_off(done.first);
                values.push(self.apply(done.operator, arguments)?);
            }
            if let Some(whole) = values.pop_if(|_| pending.is_empty()) {
                return Ok(whole);
            }
        }
    }

    fn leaf(&mut self, letter: u8) -> Result<NodeId> {
        let number = match letter {
            b'v' => return self.variable(),
            b'n' => self.tokens.number().map(|number| self.datum(number, Role::Other))?,
            b's' => self.tokens.short()?.into(),
            b'l' => self.tokens.integer()?.into(),
            b'f' => return Err(unsupported("a call of an imported function")),
            b'h' => return Err(unsupported("a string")),
            _ => return Err(malformed("expected an operator, a number or a variable")),
        };
        Ok(self.model.graph.number(number))
    }

    pub fn number_of(value: Value) -> Result<NodeId> {
        match value {
            Value::Number(node) => Ok(node),
            Value::Formula(_) => Err(unsupported("a logical expression in place of a number")),
        }
    }

    /// A number stands for true, unless it is zero.
    pub fn formula_of(&mut self, value: Value) -> Formula {
        match value {
            Value::Formula(formula) => formula,
            Value::Number(node) => self.compare(Comparison::Unequal, node),
        }
    }

    fn apply(&mut self, operator: Operator, arguments: Vec<Value>) -> Result<Value> {
        if !matches!(
            operator,
            Operator::Any | Operator::All | Operator::Not | Operator::Implies | Operator::Iff
        ) {
            let arguments = arguments.into_iter().map(Self::number_of).collect::<Result<Vec<_>>>()?;
            return self.compute(operator, &arguments);
        }
        let mut parts: Vec<_> = arguments.into_iter().map(|argument| self.formula_of(argument)).collect();
        let formula = match operator {
            Operator::Any => Formula::join(Relation::any, parts),
            Operator::All => Formula::join(Relation::all, parts),
            Operator::Not => parts.remove(0).negated(),
            _ => {
                // These copy a part, and so can double a formula at each level.
                self.tokens.budget.spend(
                    LINK_PRICE * parts.iter().map(|part| part.atoms * (1 + part.depth)).sum::<usize>(),
                )?;
                let condition = parts.remove(0);
                let then = parts.remove(0);
                let otherwise = parts.pop().unwrap_or_else(|| then.clone().negated());
                condition.choose(then, otherwise)
            }
        };
        if formula.depth > MAX_NESTING {
            Err(past("a formula", MAX_NESTING, "levels"))
        } else {
            Ok(Value::Formula(formula))
        }
    }

    fn compute(&mut self, operator: Operator, arguments: &[NodeId]) -> Result<Value> {
        let Some((&first, rest)) = arguments.split_first() else {
            return Err(malformed("an operator has no argument"));
        };
        let node = match operator {
            Operator::Unary(op) => self.model.graph.unary(op, first),
            Operator::Square => self.model.graph.unary(Unary::Powi(2), first),
            Operator::Binary(op) => {
                rest.iter().try_fold(first, |left, &right| self.binary(op, left, right))?
            }
            Operator::Logistic => self.logistic(first)?,
            Operator::SignedPower => self.signed_power(first, rest[0])?,
            Operator::Less => self.excess(first, rest[0])?,
            Operator::Piecewise => self.piecewise(arguments)?,
            Operator::Compare(comparison) => {
                let difference = self.binary(Binary::Sub, first, rest[0])?;
                return Ok(Value::Formula(self.compare(comparison, difference)));
            }
            _ => self.model.graph.neg(first),
        };
        self.pay_for(node).map(Value::Number)
    }

    pub fn binary(&mut self, op: Binary, a: NodeId, b: NodeId) -> Result<NodeId> {
        let node = match op {
            Binary::Pow => self.power(a, b)?,
            Binary::Atan2 => self.angle(a, b)?,
            _ => self.model.graph.binary(op, a, b),
        };
        self.pay_for(node)
    }

    fn pay_for(&mut self, node: NodeId) -> Result<NodeId> {
        let price = self.model.graph.as_number(node).map_or(1, |number| arithmetic_price(number.bits()));
        self.tokens.budget.spend(price).map(|()| node)
    }

    /// `max(a - b, 0)`.
    fn excess(&mut self, a: NodeId, b: NodeId) -> Result<NodeId> {
        let zero = self.model.graph.number(Rational::from(0));
        let difference = self.binary(Binary::Sub, a, b)?;
        self.binary(Binary::Max, difference, zero)
    }

    /// `s_0 x + sum (s_i - s_(i-1)) (max(x - b_i, 0) - max(-b_i, 0))`, which is zero at zero.
    fn piecewise(&mut self, arguments: &[NodeId]) -> Result<NodeId> {
        let x = arguments[arguments.len() - 1];
        let zero = self.model.graph.number(Rational::from(0));
        let mut sum = self.binary(Binary::Mul, arguments[0], x)?;
        for piece in arguments[..arguments.len() - 1].windows(3).step_by(2) {
            let bend = self.binary(Binary::Sub, piece[2], piece[0])?;
            let at_x = self.excess(x, piece[1])?;
            let at_zero = self.excess(zero, piece[1])?;
            let ramp = self.binary(Binary::Sub, at_x, at_zero)?;
            let term = self.binary(Binary::Mul, bend, ramp)?;
            sum = self.binary(Binary::Add, sum, term)?;
        }
        Ok(sum)
    }

    /// Compares `e` with zero.
    fn compare(&mut self, comparison: Comparison, e: NodeId) -> Formula {
        let opposite = self.model.graph.neg(e);
        Formula::atom(match comparison {
            Comparison::Below => Relation::Negative(e),
            Comparison::AtMost => Relation::NonPositive(e),
            Comparison::Equal => Relation::Zero(e),
            Comparison::AtLeast => Relation::NonPositive(opposite),
            Comparison::Above => Relation::Negative(opposite),
            Comparison::Unequal => Relation::any(vec![Relation::Negative(e), Relation::Negative(opposite)]),
        })
    }
}
