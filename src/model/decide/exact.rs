//! The closed form of each node, from those of its arguments.

use rustc_hash::FxHashMap;

use super::enclose::enclose;
use super::identities::fraction;
use super::polynomial::{Atom, Polynomial, Ring};
use crate::domain::{Binary, F64, IntervalDomain, Rational, Tools, Unary};
use crate::model::graph::{Graph, Node, NodeId, Range, fold_unary};

/// The arithmetic that one node may take, and all the nodes of one question. Past it, a node is opaque.
const NODE_FUEL: usize = 4096;
const QUESTION_FUEL: usize = 256 * NODE_FUEL;
/// The prices of a node and of a unit of fuel, in the steps of a reader's budget.
const NODE_PRICE: usize = 32;
const FUEL_PRICE: usize = 16;

/// Both hold the node's value wherever it is defined.
#[derive(Clone, Debug)]
pub(super) struct Known {
    pub form: Polynomial,
    pub enclosure: F64,
    /// It is proven to be defined everywhere.
    pub is_total: bool,
}

#[derive(Clone, Debug, Default)]
pub(super) struct ClosedForms {
    known: FxHashMap<NodeId, Known>,
    ring: Ring,
    burnt: usize,
}

impl ClosedForms {
    pub fn work(&self) -> usize {
        NODE_PRICE * self.known.len() + FUEL_PRICE * self.burnt
    }

    pub fn of(&mut self, graph: &Graph, root: NodeId) -> &Known {
        let limit = self.burnt + QUESTION_FUEL;
        for id in graph.below(root, |id| !self.known.contains_key(&id)) {
            self.learn(id, &graph[id], NODE_FUEL.min(limit - self.burnt));
        }
        self.known(root)
    }

    /// Works out a node whose arguments are known.
    pub fn learn(&mut self, id: NodeId, node: &Node, fuel: usize) {
        self.ring.fuel = fuel;
        let known = self.visit(id, node);
        self.burnt += fuel - self.ring.fuel;
        self.known.insert(id, known);
    }

    pub fn known(&self, id: NodeId) -> &Known {
        &self.known[&id]
    }

    fn visit(&mut self, id: NodeId, node: &Node) -> Known {
        let image = enclose(node, |argument| self.known[&argument].enclosure);
        let is_total = image.is_total && node.arguments().all(|argument| self.known[&argument].is_total);
        // An enclosure that is one point is exact too, as that of `floor(pi)` is.
        let point = F64::exact(&image.values.lo()).filter(|_| image.values.is_point());
        let form = point.map(Polynomial::number).or_else(|| self.rewrite(node));
        let form = form.unwrap_or_else(|| self.ring.atom(Atom::Opaque(id)));
        let enclosure = match form.as_number() {
            Some(value) => F64::from_rational(&value, ()),
            None => image.values,
        };
        Known { form, enclosure, is_total }
    }

    fn rewrite(&mut self, node: &Node) -> Option<Polynomial> {
        let Self { known, ring, .. } = self;
        ring.burn(node.arguments().map(|argument| known[&argument].form.size()).sum())?;
        match *node {
            Node::Variable(index) => Some(ring.atom(Atom::Variable(index))),
            Node::Number(ref value) => Some(Polynomial::number(value.clone())).filter(|_| !value.is_long()),
            Node::Pi => Some(ring.atom(Atom::Pi)),
            Node::Interval(Range { lo, hi }) => {
                Some(known[&lo?].form.clone()).filter(|lo| hi.is_some_and(|hi| known[&hi].form == *lo))
            }
            Node::Neg(a) => Some(known[&a].form.negated()),
            Node::Unary(op, a) => {
                let a = &known[&a];
                unary(ring, op, a).or_else(|| Some(ring.atom(Atom::Unary(op, a.form.clone()))))
            }
            Node::Binary(op, a, b) => {
                let [a, b] = [&known[&a], &known[&b]];
                binary(ring, op, a, b)
                    .or_else(|| Some(ring.atom(Atom::Binary(op, a.form.clone(), b.form.clone()))))
            }
            Node::Call(..) => None,
        }
    }
}

pub(super) fn unary(ring: &mut Ring, op: Unary, argument: &Known) -> Option<Polynomial> {
    let u = &argument.form;
    if let Some(value) = u.as_number().and_then(|value| fold_unary(op, &value)) {
        return Some(Polynomial::number(value));
    }
    match op {
        Unary::Powi(n) => ring.powi(u, n),
        Unary::Sqrt => ring.rational_power(u, &fraction(1, 2)),
        Unary::Exp => ring.exp(u),
        Unary::Ln => ring.ln(u),
        Unary::Log2 => ring.logarithm(2, u),
        Unary::Log10 => ring.logarithm(10, u),
        Unary::Cbrt if argument.enclosure.lo() >= 0.0 => ring.rational_power(u, &fraction(1, 3)),
        Unary::Cbrt if argument.enclosure.hi() <= 0.0 => {
            Some(ring.rational_power(&u.negated(), &fraction(1, 3))?.negated())
        }
        Unary::Gamma => ring.gamma(u),
        Unary::Lgamma => ring.gamma(u).and_then(|gamma| ring.ln(&gamma)),
        Unary::Sin | Unary::Cos => ring.wave(op, u),
        Unary::Tan => ring.tan(u),
        Unary::Asin | Unary::Acos | Unary::Atan => ring.angle(op, u),
        Unary::Sinh | Unary::Cosh | Unary::Tanh => ring.hyperbolic(op, u),
        Unary::Abs if argument.enclosure.lo() >= 0.0 => Some(u.clone()),
        Unary::Abs if argument.enclosure.hi() <= 0.0 => Some(u.negated()),
        _ => None,
    }
}

fn binary(ring: &mut Ring, op: Binary, a: &Known, b: &Known) -> Option<Polynomial> {
    let [u, v] = [&a.form, &b.form];
    match op {
        Binary::Add => u.plus(v),
        Binary::Sub => u.plus(&v.negated()),
        Binary::Mul => ring.product(u, v),
        Binary::Div => ring.quotient(u, v),
        Binary::Pow => match v.as_number() {
            Some(exponent) => ring.rational_power(u, &exponent),
            // `u^v = exp(v ln u)` misses the negative bases that an integer exponent may have.
            None if a.enclosure.lo() < 0.0 => None,
            None => ring.real_power(u, v),
        },
        Binary::GeneralPow => ring.powi(u, v.as_number()?.to_i64()?.try_into().ok()?),
        Binary::Hypot => {
            let square = ring.powi(u, 2)?.plus(&ring.powi(v, 2)?)?;
            ring.rational_power(&square, &fraction(1, 2))
        }
        Binary::Min | Binary::Max => {
            let is_first_less = match u.plus(&v.negated())?.as_number() {
                Some(difference) => difference < Rational::from(0),
                None if a.enclosure.meets(&b.enclosure) => return None,
                None => a.enclosure.hi() < b.enclosure.lo(),
            };
            Some(if is_first_less == (op == Binary::Min) { u } else { v }.clone())
        }
        _ => None,
    }
}
