//! Reads the trees that `boxset/_expression.py` builds.
//!
//! A node has an operator's name in `_op`, and a tuple in `_args`. A leaf is a variable, or a number.

use boxset::Expr;
use boxset::domain::{Binary, Rational, Unary};
use boxset::model::Constraint;
use pyo3::exceptions::PyValueError;
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyFloat, PyInt, PyString, PyTuple};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::error;
use crate::value::Value;

pub type Node<'py> = Bound<'py, PyAny>;

/// Formulas are read by recursion. The library refuses any that is this deep.
const MAX_DEPTH: usize = 700;
/// Past this number of operands in one chain of `&` or `|`, a part of the chain that comes again is left out.
const LONG_CHAIN: usize = 100_000;

#[derive(Clone, Copy)]
pub enum Operator {
    Neg,
    Unary(Unary),
    Binary(Binary),
}

impl Operator {
    /// A family's name ends in its order, as `besselj 1` does.
    pub fn named(name: &str) -> PyResult<Self> {
        let unknown = || PyValueError::new_err(format!("there is no operator `{name}`"));
        let binary = match name {
            "neg" => return Ok(Self::Neg),
            "+" => Binary::Add,
            "-" => Binary::Sub,
            "*" => Binary::Mul,
            "/" => Binary::Div,
            "**" => Binary::Pow,
            "minimum" => Binary::Min,
            "maximum" => Binary::Max,
            "atan2" => Binary::Atan2,
            "hypot" => Binary::Hypot,
            _ => return unary(name).map(Self::Unary).ok_or_else(unknown),
        };
        Ok(Self::Binary(binary))
    }
}

fn unary(name: &str) -> Option<Unary> {
    let (name, order) = name.split_once(' ').unwrap_or((name, ""));
    Some(match name {
        "sqrt" => Unary::Sqrt,
        "cbrt" => Unary::Cbrt,
        "exp" => Unary::Exp,
        "log" => Unary::Ln,
        "log2" => Unary::Log2,
        "log10" => Unary::Log10,
        "sin" => Unary::Sin,
        "cos" => Unary::Cos,
        "tan" => Unary::Tan,
        "asin" => Unary::Asin,
        "acos" => Unary::Acos,
        "atan" => Unary::Atan,
        "sinh" => Unary::Sinh,
        "cosh" => Unary::Cosh,
        "tanh" => Unary::Tanh,
        "asinh" => Unary::Asinh,
        "acosh" => Unary::Acosh,
        "atanh" => Unary::Atanh,
        "abs" => Unary::Abs,
        "sign" => Unary::Sign,
        "floor" => Unary::Floor,
        "ceil" => Unary::Ceil,
        "erf" => Unary::Erf,
        "erfc" => Unary::Erfc,
        "gamma" => Unary::Gamma,
        "lgamma" => Unary::Lgamma,
        "powi" => Unary::Powi(order.parse().ok()?),
        "polygamma" => Unary::Polygamma(order.parse().ok()?),
        "besselj" => Unary::BesselJ(order.parse().ok()?),
        "bessely" => Unary::BesselY(order.parse().ok()?),
        _ => return None,
    })
}

/// A number is a `float`, an `int` of 64 bits, or the text of any other.
fn is_number(node: &Node<'_>) -> bool {
    node.is_instance_of::<PyFloat>() || node.is_instance_of::<PyInt>() || node.is_instance_of::<PyString>()
}

pub fn number(node: &Node<'_>) -> PyResult<Expr> {
    if let Ok(float) = node.cast::<PyFloat>() {
        Ok(float.value().into())
    } else if let Ok(text) = node.cast::<PyString>() {
        rational(text.to_str()?).map(Expr::from)
    } else {
        Ok(Rational::from(node.extract::<i64>()?).into())
    }
}

pub fn rational(text: &str) -> PyResult<Rational> {
    text.parse().map_err(error::in_model)
}

fn parts<'py>(node: &Node<'py>) -> PyResult<(Bound<'py, PyString>, Bound<'py, PyTuple>)> {
    let op = node.getattr(intern!(node.py(), "_op"))?.cast_into()?;
    let arguments = node.getattr(intern!(node.py(), "_args"))?.cast_into()?;
    Ok((op, arguments))
}

fn address(node: &Node<'_>) -> usize {
    node.as_ptr().addr()
}

/// The variables below these nodes, each once.
#[pyfunction]
pub fn variables(roots: Vec<Node<'_>>) -> PyResult<Vec<Node<'_>>> {
    let mut found = vec![];
    let mut seen = FxHashSet::default();
    // It holds the roots, so that no address is used again.
    let mut stack = roots.clone();
    while let Some(node) = stack.pop() {
        if is_number(&node) || !seen.insert(address(&node)) {
            continue;
        }
        let (op, arguments) = parts(&node)?;
        if op == "variable" {
            found.push(node);
        } else {
            stack.extend(arguments);
        }
    }
    Ok(found)
}

/// Turns nodes into the library's expressions. What is shared stays so.
#[derive(Default)]
pub struct Reader<'py> {
    /// What each name stands for, and the variable if it is one.
    scope: FxHashMap<String, (Value, Option<boxset::Var>)>,
    /// The expressions read so far, by address. Holding each node keeps its address unique.
    known: FxHashMap<usize, (Node<'py>, Value)>,
    /// The same for constraints.
    formulas: FxHashMap<usize, (Node<'py>, Constraint)>,
}

impl<'py> Reader<'py> {
    pub fn declare(&mut self, name: String, variable: boxset::Var) {
        self.scope.insert(name, (Value::Real(variable.into()), Some(variable)));
    }

    pub fn define(&mut self, name: String, value: Value) {
        self.scope.insert(name, (value, None));
    }

    fn meaning(&self, variable: &Node<'py>) -> PyResult<&(Value, Option<boxset::Var>)> {
        let name = variable.getattr(intern!(variable.py(), "_name"))?.cast_into::<PyString>()?;
        let name = name.to_str()?;
        self.scope
            .get(name)
            .ok_or_else(|| error::in_model(format!("`{name}` is used where a constant is needed")))
    }

    /// A real value.
    pub fn expression(&mut self, root: &Node<'py>) -> PyResult<Expr> {
        self.value(root)?.real().cloned()
    }

    /// A post-order walk on an explicit stack, since a long sum is a deep tree.
    pub fn value(&mut self, root: &Node<'py>) -> PyResult<Value> {
        let mut stack = vec![(root.clone(), false)];
        let mut values = vec![];
        while let Some((node, has_arguments)) = stack.pop() {
            if is_number(&node) {
                values.push(Value::Real(number(&node)?));
            } else if let Some((_, value)) = self.known.get(&address(&node)) {
                values.push(value.clone());
            } else {
                let (op, arguments) = parts(&node)?;
                if !has_arguments && !arguments.is_empty() {
                    stack.push((node, true));
                    stack.extend(arguments.iter().rev().map(|argument| (argument, false)));
                    continue;
                }
                let first = values.len() - arguments.len();
                let value = self.apply(&node, op.to_str()?, &values[first..])?;
                values.truncate(first);
                values.push(value.clone());
                self.known.insert(address(&node), (node, value));
            }
        }
        Ok(values.swap_remove(0))
    }

    fn apply(&self, node: &Node<'py>, op: &str, arguments: &[Value]) -> PyResult<Value> {
        Ok(Value::Real(match (op, arguments) {
            ("variable", _) => return Ok(self.meaning(node)?.0.clone()),
            ("pi", _) => Expr::pi(),
            ("interval", [lo, hi]) => Expr::interval(lo.real()?, hi.real()?),
            ("diff", [e, _]) => match self.meaning(&parts(node)?.1.get_item(1)?)?.1 {
                Some(variable) => e.real()?.diff(variable),
                None => return Err(error::in_model("`diff` needs a variable, and is given a constant")),
            },
            _ => return Value::of(op, arguments),
        }))
    }

    pub fn constraint(&mut self, node: &Node<'py>) -> PyResult<Constraint> {
        self.formula(node, 0)
    }

    fn formula(&mut self, node: &Node<'py>, depth: usize) -> PyResult<Constraint> {
        if let Some((_, formula)) = self.formulas.get(&address(node)) {
            return Ok(formula.clone());
        }
        let formula = self.new_formula(node, depth)?;
        self.formulas.insert(address(node), (node.clone(), formula.clone()));
        Ok(formula)
    }

    fn new_formula(&mut self, node: &Node<'py>, depth: usize) -> PyResult<Constraint> {
        if depth > MAX_DEPTH {
            return Err(error::in_model(boxset::model::ModelError::TooDeep));
        }
        let (op, arguments) = parts(node)?;
        let op = op.to_str()?;
        let (count, operands) = match op {
            "~" => return Ok(!self.formula(&arguments.get_item(0)?, depth + 1)?),
            "at_least" => (Some(arguments.get_item(0)?.extract()?), arguments.iter().skip(1).collect()),
            "|" => (Some(1), chain(node, op)?),
            "&" => (None, chain(node, op)?),
            _ => return self.atom(op, &arguments),
        };
        let mut formulas = vec![];
        for operand in &operands {
            formulas.push(self.formula(operand, depth + 1)?);
        }
        Ok(Constraint::at_least(count.unwrap_or(formulas.len()), formulas))
    }

    fn atom(&mut self, op: &str, arguments: &Bound<'py, PyTuple>) -> PyResult<Constraint> {
        let sides: Vec<_> = arguments.iter().map(|side| self.value(&side)).collect::<PyResult<_>>()?;
        Ok(match (op, &sides[..]) {
            ("==", [a, b]) => a.equals(b),
            ("!=", [a, b]) => a.differs_from(b),
            ("<=", [a, b]) => a.real()?.le(b.real()?),
            (">=", [a, b]) => a.real()?.ge(b.real()?),
            ("<", [a, b]) => a.real()?.lt(b.real()?),
            (">", [a, b]) => a.real()?.gt(b.real()?),
            ("between", [e, lo, hi]) => e.real()?.within(boxset::Set::between(lo.real()?, hi.real()?)),
            ("is_integer", [e]) => e.real()?.is_integer(),
            _ => return Err(PyValueError::new_err(format!("there is no relation `{op}`"))),
        })
    }
}

/// The operands of `a | b | c`, however long that is.
fn chain<'py>(root: &Node<'py>, op: &str) -> PyResult<Vec<Node<'py>>> {
    let mut operands = vec![];
    let mut seen = FxHashSet::default();
    let mut stack = vec![root.clone()];
    while let Some(node) = stack.pop() {
        let (own, arguments) = parts(&node)?;
        if own != op {
            operands.push(node);
        } else if seen.insert(address(&node)) || operands.len() < LONG_CHAIN {
            stack.extend(arguments.iter().rev());
        }
    }
    Ok(operands)
}
