//! Writes out one row, split into its columns. No rewriting here changes where the row is defined.

use rustc_hash::FxHashMap;

use super::RowStep;
use crate::domain::{Binary, F64, IntervalDomain, Tools, Unary};
use crate::tape::{Op, Program, Tape};

#[derive(Clone, Copy)]
enum Value {
    Constant(F64),
    Step(usize),
}

/// The columns of a node. `None` stands for zero.
type Columns = Vec<Option<Value>>;

pub(super) struct Splitter<'a> {
    variables: &'a [usize],
    linear: &'a [usize],
    pub steps: Vec<RowStep>,
    pub constants: Vec<F64>,
}

impl<'a> Splitter<'a> {
    pub fn new(variables: &'a [usize], linear: &'a [usize]) -> Self {
        Self { variables, linear, steps: vec![], constants: vec![] }
    }

    /// The step of each column of the node `root`, which `program` evaluates.
    pub fn split(&mut self, tape: &Tape<F64>, program: &Program, root: usize) -> Option<Vec<usize>> {
        let mut nodes: FxHashMap<u32, Columns> = FxHashMap::default();
        for &variable in &program.variables {
            nodes.insert(variable as u32, self.variable(variable)?);
        }
        for step in &program.steps {
            let columns = self.operation(tape, step.op, &nodes)?;
            nodes.insert(step.node, columns);
        }
        let zero = Value::Constant(F64::point(0.0));
        Some(nodes[&(root as u32)].iter().map(|column| self.step(column.unwrap_or(zero))).collect())
    }

    fn variable(&mut self, variable: usize) -> Option<Columns> {
        let position = |list: &[usize]| list.iter().position(|&other| other == variable);
        if let Some(j) = position(self.linear) {
            return Some(self.only(1 + j, Value::Constant(F64::point(1.0))));
        }
        let value = self.push(RowStep::Variable(position(self.variables)?));
        Some(self.only(0, value))
    }

    fn operation(&mut self, tape: &Tape<F64>, op: Op, nodes: &FxHashMap<u32, Columns>) -> Option<Columns> {
        // The value of a node that has no linear variable.
        let plain = |node: u32| nodes[&node][0].filter(|_| nodes[&node][1..].iter().all(Option::is_none));
        let value = match op {
            Op::Constant(index) => Value::Constant(tape.constants[index as usize]),
            Op::Sum { offset, terms } => {
                let columns = 0..=self.linear.len();
                let column = |j: usize| {
                    let terms = tape.terms[terms.range()].iter();
                    let terms: Vec<_> =
                        terms.filter_map(|term| Some((term.coefficient, nodes[&term.node][j]?))).collect();
                    let offset = if j == 0 { tape.constants[offset as usize] } else { F64::point(0.0) };
                    (!terms.is_empty() || !offset.is_zero()).then(|| self.sum(offset, &terms))
                };
                return Some(columns.map(column).collect());
            }
            Op::Mul(a, b) => {
                let (other, factor) = plain(b).map(|b| (a, b)).or_else(|| Some((b, plain(a)?)))?;
                return Some(self.times(&nodes[&other], factor));
            }
            Op::Binary(Binary::Div, a, b) => {
                let reciprocal = self.unary(Unary::Powi(-1), plain(b)?);
                return Some(self.times(&nodes[&a], reciprocal));
            }
            Op::Sqr(a) => self.unary(Unary::Powi(2), plain(a)?),
            Op::Unary(Unary::Powi(n), a) if n != 0 => self.power(plain(a)?, n),
            Op::Unary(op, a) => self.unary(op, plain(a)?),
            Op::Binary(op, a, b) => self.binary(op, plain(a)?, plain(b)?),
            Op::Call { .. } => return None,
        };
        Some(self.only(0, value))
    }

    fn only(&self, column: usize, value: Value) -> Columns {
        (0..=self.linear.len()).map(|j| (j == column).then_some(value)).collect()
    }

    fn times(&mut self, columns: &Columns, factor: Value) -> Columns {
        columns.iter().map(|column| Some(self.mul((*column)?, factor))).collect()
    }

    fn push(&mut self, step: RowStep) -> Value {
        self.steps.push(step);
        Value::Step(self.steps.len() - 1)
    }

    fn step(&mut self, value: Value) -> usize {
        match value {
            Value::Step(step) => step,
            Value::Constant(constant) => {
                self.steps.push(RowStep::Sum { first: self.constants.len(), terms: vec![] });
                self.constants.push(constant);
                self.steps.len() - 1
            }
        }
    }

    fn sum(&mut self, mut offset: F64, terms: &[(F64, Value)]) -> Value {
        let mut varying = vec![];
        for &(factor, value) in terms {
            match value {
                Value::Constant(constant) => offset = offset + factor * constant,
                Value::Step(step) => varying.push((factor, step)),
            }
        }
        match varying[..] {
            [] => Value::Constant(offset),
            [(factor, step)] if factor == F64::point(1.0) && offset.is_zero() => Value::Step(step),
            _ => {
                let first = self.constants.len();
                self.constants.push(offset);
                self.constants.extend(varying.iter().map(|term| term.0));
                self.push(RowStep::Sum { first, terms: varying.iter().map(|term| term.1).collect() })
            }
        }
    }

    fn mul(&mut self, a: Value, b: Value) -> Value {
        match (a, b) {
            (Value::Constant(factor), other) | (other, Value::Constant(factor)) => {
                self.sum(F64::point(0.0), &[(factor, other)])
            }
            (Value::Step(a), Value::Step(b)) => self.push(RowStep::Mul(a, b)),
        }
    }

    fn unary(&mut self, op: Unary, a: Value) -> Value {
        let a = self.step(a);
        self.push(RowStep::Unary(op, a))
    }

    /// By repeated squaring, for `n` other than 0.
    fn power(&mut self, base: Value, n: i32) -> Value {
        let mut power = base;
        for bit in (0..n.unsigned_abs().ilog2()).rev() {
            power = self.unary(Unary::Powi(2), power);
            if n.unsigned_abs() >> bit & 1 == 1 {
                power = self.mul(power, base);
            }
        }
        if n < 0 { self.unary(Unary::Powi(-1), power) } else { power }
    }

    fn binary(&mut self, op: Binary, a: Value, b: Value) -> Value {
        let [zero, half, one] = [0.0, 0.5, 1.0].map(F64::point);
        let smooth = match (op, a) {
            // max(a, b) = (a + b + |a - b|) / 2.
            (Binary::Min | Binary::Max, _) => {
                let difference = self.sum(zero, &[(one, a), (-one, b)]);
                let distance = self.unary(Unary::Abs, difference);
                let share = if op == Binary::Max { half } else { -half };
                return self.sum(zero, &[(half, a), (half, b), (share, distance)]);
            }
            (Binary::Hypot, _) => {
                let squares = [a, b].map(|side| (one, self.unary(Unary::Powi(2), side)));
                let square = self.sum(zero, &squares);
                return self.unary(Unary::Sqrt, square);
            }
            // a^b = exp(b ln a), for a > 0.
            (Binary::Pow | Binary::GeneralPow, Value::Constant(base)) if base.lo() > 0.0 => {
                let exponent = self.mul(Value::Constant(base.apply(Unary::Ln)), b);
                return self.unary(Unary::Exp, exponent);
            }
            (Binary::Pow | Binary::GeneralPow, Value::Step(_)) => {
                let logarithm = self.unary(Unary::Ln, a);
                let exponent = self.mul(logarithm, b);
                let power = self.unary(Unary::Exp, exponent);
                Some(self.step(power))
            }
            _ => None,
        };
        let arguments = [a, b].map(|value| self.step(value));
        self.push(RowStep::Binary { op, arguments, smooth })
    }
}
