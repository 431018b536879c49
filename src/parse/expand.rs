//! Evaluates syntax trees into the graph: loops and sums are unrolled, and calls are inlined.

use std::ops::{Range, RangeInclusive};

use super::emit::{Emitter, mistake};
use super::error::{ErrorKind, ParseError, Result};
use super::syntax::{Builtin, Counter, Expr, Formula, Function, Kind, Link, Selector, Statement, Suffix};
use super::value::{Shape, Value};
use crate::domain::{Binary, Unary};
use crate::model::Relation;
use crate::model::decide::Wholeness;
use crate::model::graph::{Node, NodeId};
use crate::model::vocabulary::Family;

impl Emitter {
    pub fn execute(&mut self, statement: &Statement) -> Result<()> {
        match statement {
            Statement::Require(Formula::Integer(expr)) => {
                let value = self.evaluate(expr)?;
                value
                    .entries()
                    .iter()
                    .try_for_each(|&e| self.make_integer(e))
                    .map_err(|error| error.at(expr.span))
            }
            Statement::Require(formula) => self.relation(formula).and_then(|relation| self.require(relation)),
            Statement::Define(slot, expr) => self.evaluate(expr).map(|value| self.assign(*slot, value)),
            Statement::For(counter, body) => self.passes(counter)?.try_for_each(|pass| {
                self.start_pass(counter, pass)?;
                body.iter().try_for_each(|statement| self.execute(statement))
            }),
        }
    }

    /// `integer(x)` is how Minibex declares an integer variable.
    fn make_integer(&mut self, node: NodeId) -> Result<()> {
        let Node::Variable(index) = self.model.graph[node] else {
            return self.require(Relation::Integer(node));
        };
        self.model.variables[index].integer = true;
        self.spend(1)
    }

    pub fn passes(&mut self, counter: &Counter) -> Result<RangeInclusive<i64>> {
        let what = "a bound of a loop or a sum";
        let passes = self.integer(&counter.first, what)?..=self.integer(&counter.last, what)?;
        self.spend(passes.size_hint().0)
            .map_err(|error| error.at(counter.first.span.to(counter.last.span)))?;
        Ok(passes)
    }

    pub fn start_pass(&mut self, counter: &Counter, pass: i64) -> Result<()> {
        let node = self.number(pass).map_err(|error| error.at(counter.first.span.to(counter.last.span)))?;
        self.assign(counter.slot, Value::Scalar(node));
        Ok(())
    }

    pub fn evaluate(&mut self, expr: &Expr) -> Result<Value> {
        self.spend(1).and_then(|()| self.evaluate_kind(&expr.kind)).map_err(|error| error.at(expr.span))
    }

    fn evaluate_kind(&mut self, kind: &Kind) -> Result<Value> {
        match kind {
            Kind::Integer(value) => self.number(*value).map(Value::Scalar),
            Kind::Node(node) => Ok(Value::Scalar(*node)),
            // Only the size of a parameter is evaluated before the names beside it have values.
            Kind::Name(slot) => self.value(*slot).cloned().ok_or_else(not_constant),
            Kind::Infinity => Err(misplaced_infinity()),
            Kind::Neg(operand) => self.evaluate(operand).and_then(|value| self.map(&value, Self::neg)),
            Kind::Chain(links) => self.chain(links),
            Kind::Builtin(Builtin::Interval, ends) => self.interval(&ends[0], &ends[1]).map(Value::Scalar),
            Kind::Builtin(Builtin::Family(family), arguments) => {
                self.member(*family, &arguments[0], &arguments[1])
            }
            Kind::Builtin(builtin, arguments) => {
                self.evaluate_all(arguments).and_then(|arguments| self.builtin(*builtin, &arguments))
            }
            Kind::Call(call) => self.call(&call.0, &call.1),
            Kind::Postfix(postfix) => self.postfix(&postfix.0, &postfix.1),
            Kind::Sum(sum) => self.sum(&sum.0, &sum.1),
        }
    }

    fn evaluate_all(&mut self, exprs: &[Expr]) -> Result<Vec<Value>> {
        let mut values = Vec::with_capacity(exprs.len());
        for expr in exprs {
            values.push(self.evaluate(expr)?);
        }
        Ok(values)
    }

    pub fn constant(&mut self, expr: &Expr) -> Result<Value> {
        let value = self.evaluate(expr)?;
        self.spend(value.entries().len())?;
        if self.is_constant(&value) { Ok(value) } else { Err(not_constant().at(expr.span)) }
    }

    /// A constant integer, however it is written.
    pub fn integer(&mut self, expr: &Expr, what: &str) -> Result<i64> {
        if let Kind::Integer(value) = expr.kind {
            return Ok(value);
        }
        let value = self.evaluate(expr)?;
        self.check_real(value.entries()[0]).map_err(|error| error.at(expr.span))?;
        let wholeness = match value.scalar().map(|node| (node, self.model.graph.as_number(node))) {
            Ok((_, Some(value))) if value.is_integer() => {
                Wholeness::Integer { value: value.clone(), is_total: true }
            }
            Ok((node, None)) => {
                self.decide(|model| model.wholeness(node)).map_err(|error| error.at(expr.span))?
            }
            _ => Wholeness::Other,
        };
        let error = |kind, fault| ParseError::new(kind, format!("{what} {fault}")).at(expr.span);
        match wholeness {
            Wholeness::Integer { value, is_total: true } => {
                value.to_i64().ok_or_else(|| error(ErrorKind::Limit, "is past the limit of 64 bits"))
            }
            Wholeness::Other => Err(error(ErrorKind::Value, "must be a constant integer")),
            Wholeness::Integer { .. } | Wholeness::Undecided => {
                Err(error(ErrorKind::Value, "must be a constant integer, and this is not proven to be one")
                    .advise("write the integer itself"))
            }
        }
    }

    fn chain(&mut self, links: &[(Link, Expr)]) -> Result<Value> {
        let first = &links[0].1;
        let mut result = self.evaluate(first)?;
        for (op, operand) in &links[1..] {
            let value = self.evaluate(operand)?;
            let combined = match *op {
                Link::Binary(op) => self.combine(op, &result, &value),
                Link::Mod => self.builtin(Builtin::Mod, &[result, value]),
            };
            result = combined.map_err(|error| error.at(operand.span))?;
        }
        Ok(result)
    }

    fn sum(&mut self, counter: &Counter, term: &Expr) -> Result<Value> {
        let mut sum = None;
        for pass in self.passes(counter)? {
            self.start_pass(counter, pass)?;
            let term = self.evaluate(term)?;
            sum = Some(match sum {
                Some(sum) => self.combine(Binary::Add, &sum, &term)?,
                None => term,
            });
        }
        sum.ok_or_else(|| ParseError::new(ErrorKind::Value, "this sum has no term: its bounds are reversed"))
    }

    fn call(&mut self, function: &Function, arguments: &[Expr]) -> Result<Value> {
        // All arguments come first, since one may call the same function.
        let values = self.evaluate_all(arguments)?;
        for ((&(slot, shape), mut value), argument) in function.parameters.iter().zip(values).zip(arguments) {
            if value.shape() != shape && shape.is_vector() && value.shape() == shape.transposed() {
                value = self.transpose(&value)?;
            }
            shape.require(value.shape()).map_err(|error| error.at(argument.span))?;
            self.assign(slot, value);
        }
        for (slot, expr) in &function.steps {
            let value = self.evaluate(expr)?;
            self.assign(*slot, value);
        }
        self.evaluate(&function.result)
    }

    fn member(&mut self, family: Family, order: &Expr, argument: &Expr) -> Result<Value> {
        let op =
            family.member(self.integer(order, "an order")?).map_err(|fault| mistake(fault).at(order.span))?;
        let argument = self.evaluate(argument)?.scalar()?;
        self.unary(op, argument).map(Value::Scalar)
    }

    fn builtin(&mut self, builtin: Builtin, arguments: &[Value]) -> Result<Value> {
        let scalar = |i: usize| arguments[i].scalar();
        let node = match builtin {
            Builtin::Row => return self.join_side_by_side(arguments),
            Builtin::Column => return self.stack(arguments),
            Builtin::Cross => return self.cross(&arguments[0], &arguments[1]),
            Builtin::Trace => return self.diagonal(&arguments[0]),
            Builtin::Diff => return self.diff(&arguments[0], &arguments[1..]),
            Builtin::Ball => return self.ball(&arguments[0], scalar(1)?),
            Builtin::Inf | Builtin::Mid | Builtin::Sup => {
                return self.map(&arguments[0], |emitter, entry| emitter.point_of(builtin, entry));
            }
            Builtin::OfComplex(function) => {
                return self.map(&arguments[0], |emitter, entry| emitter.of_complex(function, entry));
            }
            Builtin::Length => self.number(arguments[0].entries().len() as i64),
            Builtin::Unary(op) => self.unary(op, scalar(0)?),
            Builtin::Binary(op) => {
                arguments[1..].iter().try_fold(scalar(0)?, |a, b| self.binary(op, a, b.scalar()?))
            }
            // a - b floor(a / b)
            Builtin::Mod => {
                let quotient = self.binary(Binary::Div, scalar(0)?, scalar(1)?)?;
                let whole = self.unary(Unary::Floor, quotient)?;
                let multiple = self.binary(Binary::Mul, scalar(1)?, whole)?;
                self.binary(Binary::Sub, scalar(0)?, multiple)
            }
            Builtin::Sinc => {
                let sine = self.unary(Unary::Sin, scalar(0)?)?;
                self.binary(Binary::Div, sine, scalar(0)?)
            }
            Builtin::Chi => self.chi(scalar(0)?, scalar(1)?, scalar(2)?),
            Builtin::Interval | Builtin::Family(_) => unreachable!("an end or an order is no plain argument"),
        };
        node.map(Value::Scalar)
    }

    fn postfix(&mut self, base: &Expr, suffixes: &[Suffix]) -> Result<Value> {
        let mut value = self.evaluate(base)?;
        for suffix in suffixes {
            let Suffix::Index { origin, first, second } = suffix else {
                value = self.transpose(&value)?;
                continue;
            };
            let shape = value.shape();
            let (rows, columns) = match second {
                Some(second) => (first, second),
                None if shape.rows == 1 => (&Selector::All, first),
                None => (first, &Selector::All),
            };
            let hint = |error: ParseError| match shape {
                Shape::SCALAR => {
                    error.advise("this indexes a scalar; a product needs its sign, as in `a*(b)`")
                }
                _ => error,
            };
            let rows = self.select(rows, *origin, shape.rows).map_err(hint)?;
            let columns = self.select(columns, *origin, shape.columns).map_err(hint)?;
            value = self.block(&value, rows, columns)?;
        }
        Ok(value)
    }

    /// The positions, from 0, that a selector picks among `size`.
    fn select(&mut self, selector: &Selector, origin: i64, size: usize) -> Result<Range<usize>> {
        match selector {
            Selector::All => Ok(0..size),
            Selector::One(index) => self.position(index, origin, size).map(|i| i..i + 1),
            Selector::Between(ends) => {
                let first = self.position(&ends[0], origin, size)?;
                let last = self.position(&ends[1], origin, size)?;
                if first > last {
                    return Err(ParseError::new(ErrorKind::Shape, "this range of indices is reversed"));
                }
                Ok(first..last + 1)
            }
        }
    }

    fn position(&mut self, expr: &Expr, origin: i64, size: usize) -> Result<usize> {
        let index = self.integer(expr, "an index")?;
        let last = origin + size as i64 - 1;
        if (origin..=last).contains(&index) {
            return Ok((index - origin) as usize);
        }
        let error =
            ParseError::new(ErrorKind::Shape, format!("index {index} is not between {origin} and {last}"));
        let error =
            if size > 1 { error.advise("round brackets count from 1, square ones from 0") } else { error };
        Err(error.at(expr.span))
    }
}

#[cold]
pub(super) fn not_constant() -> ParseError {
    ParseError::new(ErrorKind::Value, "expected a constant, but this depends on a variable")
}

#[cold]
fn misplaced_infinity() -> ParseError {
    ParseError::new(ErrorKind::Value, "an infinity can only be a whole end of an interval")
        .advise("minus infinity is a lower end, and plus infinity an upper end")
}
