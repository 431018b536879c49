//! What the readers' graphs mean, by a float evaluator that shares no code with the solver.

mod minibex;
mod realpaver;

use crate::Model;
use crate::domain::{Binary, Unary};
use crate::model::Relation;
use crate::model::graph::{Node, NodeId, Range};

fn read(text: &str) -> Model {
    text.parse().unwrap_or_else(|error| panic!("{error}\n{text}"))
}

/// The value of each node at a point, NaN where it is undefined. An interval constant takes its low end.
struct Values(Vec<f64>);

impl Values {
    fn at(model: &Model, point: &[f64]) -> Self {
        let mut values = Self(vec![]);
        for (_, node) in model.graph.nodes() {
            let value = match *node {
                Node::Variable(index) => point[index],
                Node::Number(ref value) => value.to_f64(),
                Node::Pi => std::f64::consts::PI,
                Node::Interval(range) => values.range(range).0,
                Node::Neg(a) => -values.of(a),
                Node::Unary(op, a) => unary(op, values.of(a)),
                Node::Binary(op, a, b) => binary(op, values.of(a), values.of(b)),
                Node::Call(..) => unreachable!("a file cannot call a user's function"),
            };
            let is_defined = value.is_finite() && node.arguments().all(|a| !values.of(a).is_nan());
            values.0.push(if is_defined { value } else { f64::NAN });
        }
        values
    }

    fn of(&self, node: NodeId) -> f64 {
        self.0[node.index()]
    }

    fn range(&self, Range { lo, hi }: Range) -> (f64, f64) {
        (lo.map_or(f64::NEG_INFINITY, |lo| self.of(lo)), hi.map_or(f64::INFINITY, |hi| self.of(hi)))
    }

    fn lies_in(&self, value: f64, range: Range) -> bool {
        let (lo, hi) = self.range(range);
        lo <= value && value <= hi
    }
}

fn unary(op: Unary, x: f64) -> f64 {
    match op {
        Unary::Powi(n) => x.powi(n),
        Unary::Sqrt => x.sqrt(),
        Unary::Exp => x.exp(),
        Unary::Ln => x.ln(),
        Unary::Sin => x.sin(),
        Unary::Cos => x.cos(),
        Unary::Tan => x.tan(),
        Unary::Asin => x.asin(),
        Unary::Acos => x.acos(),
        Unary::Atan => x.atan(),
        Unary::Sinh => x.sinh(),
        Unary::Cosh => x.cosh(),
        Unary::Tanh => x.tanh(),
        Unary::Asinh => x.asinh(),
        Unary::Acosh => x.acosh(),
        Unary::Atanh => x.atanh(),
        Unary::Abs => x.abs(),
        Unary::Sign => f64::from(i8::from(x > 0.0) - i8::from(x < 0.0)),
        Unary::Floor => x.floor(),
        Unary::Ceil => x.ceil(),
        _ => unimplemented!("{op:?}"),
    }
}

fn binary(op: Binary, x: f64, y: f64) -> f64 {
    match op {
        Binary::Add => x + y,
        Binary::Sub => x - y,
        Binary::Mul => x * y,
        Binary::Div => x / y,
        Binary::Pow if x > 0.0 || (x == 0.0 && y > 0.0) => x.powf(y),
        Binary::Min => x.min(y),
        Binary::Max => x.max(y),
        Binary::Atan2 if x != 0.0 || y != 0.0 => x.atan2(y),
        Binary::GeneralPow => x.powf(y),
        Binary::Hypot => x.hypot(y),
        Binary::Pow | Binary::Atan2 => f64::NAN,
    }
}

/// The left side minus the right side of each equation.
fn residuals(model: &Model, point: &[f64]) -> Vec<f64> {
    let values = Values::at(model, point);
    let residual = |relation: &Relation| match *relation {
        Relation::Zero(e) => values.of(e),
        _ => panic!("{relation:?} is no equation"),
    };
    model.relations.iter().map(residual).collect()
}

fn is_solution(model: &Model, point: &[f64]) -> bool {
    let values = Values::at(model, point);
    let in_set = |value, set: &[Range]| set.iter().any(|&range| values.lies_in(value, range));
    let in_domains = std::iter::zip(&model.variables, point)
        .all(|(variable, &x)| in_set(x, &variable.domain) && (!variable.integer || x.fract() == 0.0));
    in_domains
        && model.relations.iter().all(|relation| match relation {
            Relation::AtLeast { .. } | Relation::Not(_) => {
                unreachable!("the tests of formulas use the solver")
            }
            Relation::Zero(e) => values.of(*e) == 0.0,
            Relation::NonPositive(e) => values.of(*e) <= 0.0,
            Relation::Negative(e) => values.of(*e) < 0.0,
            Relation::Within(e, set) => in_set(values.of(*e), set),
            Relation::Integer(e) => values.of(*e).fract() == 0.0,
            Relation::Table { variables, cells } => cells
                .chunks(variables.len())
                .any(|row| std::iter::zip(variables, row).all(|(&i, &cell)| values.lies_in(point[i], cell))),
        })
}

/// The pieces of every domain, one variable after another.
fn domains(model: &Model) -> Vec<(f64, f64)> {
    let values = Values::at(model, &vec![0.0; model.variables.len()]);
    model.variables.iter().flat_map(|variable| &variable.domain).map(|&range| values.range(range)).collect()
}

fn interval_constants(model: &Model) -> usize {
    model.graph.nodes().filter(|(_, node)| matches!(node, Node::Interval(_))).count()
}

#[track_caller]
fn assert_close(found: &[f64], expected: &[f64], what: &str) {
    let is_close = |(a, b): (&f64, &f64)| (a - b).abs() < 1e-12 || (a.is_nan() && b.is_nan());
    let all_close = found.len() == expected.len() && found.iter().zip(expected).all(is_close);
    assert!(all_close, "{what}: found {found:?}, expected {expected:?}");
}
