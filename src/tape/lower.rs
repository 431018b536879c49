//! From the exact normal form to a tape: constants are enclosed and folded here.

use num_traits::One;
use rustc_hash::FxHashMap;

use super::program::Term;
use super::symbolic::{Dag, Form, Id, Node};
use super::{Op, Row, Sign, Tape};
use crate::domain::{IntervalDomain, Rational, Regularity, Scalar, Tools, Unary};
use crate::model::{Model, ModelError};

/// The enclosure of each constant node below `roots` that is proven to be defined.
pub(super) fn constants<I: IntervalDomain>(
    dag: &Dag,
    roots: &[Id],
    zero: &I,
) -> Result<Vec<Option<I>>, ModelError> {
    let mut values: Vec<Option<I>> = Vec::with_capacity(dag.len());
    for (id, is_live) in dag.reachable(roots.iter().copied()).into_iter().enumerate() {
        let value = match dag[id] {
            _ if !is_live => None,
            Node::Interval { lo, hi, .. } => Some(between(&values, [lo, hi], zero)?),
            _ if dag.is_constant(id) => fold(&dag[id], &values, zero),
            _ => None,
        };
        values.push(value);
    }
    Ok(values)
}

/// The interval from the lowest value of one constant to the highest of another.
pub(super) fn between<I: IntervalDomain>(
    values: &[Option<I>],
    ends: [Option<Id>; 2],
    zero: &I,
) -> Result<I, ModelError> {
    let [lo, hi] =
        ends.map(|end| end.map_or(Ok(zero.entire()), |end| values[end].clone().ok_or(ModelError::BadBound)));
    Some(I::new(lo?.lo(), hi?.hi())).filter(|interval| !interval.is_empty()).ok_or(ModelError::Reversed)
}

fn fold<I: IntervalDomain>(node: &Node, values: &[Option<I>], zero: &I) -> Option<I> {
    let (number, value) = (|value| I::from_rational(value, zero.precision()), |id: Id| values[id].as_ref());
    match *node {
        Node::Variable(_) | Node::Interval { .. } => None,
        Node::Pi => Some(zero.around(Scalar::Pi)),
        Node::Sum(ref form) => form
            .terms
            .iter()
            .try_fold(number(&form.constant), |sum, (id, c)| Some(sum.add(&value(*id)?.mul(&number(c))))),
        Node::Product(ref factors) => {
            factors.iter().try_fold(zero.constant(1.0), |p, &id| Some(p.mul(value(id)?)))
        }
        Node::Unary(op, a) => {
            let (x, z) = value(a).map(|x| (x, x.apply(op)))?;
            (op.regularity(x, &z) >= Regularity::Defined).then_some(z)
        }
        Node::Binary(op, a, b) => {
            let (x, y) = (value(a)?, value(b)?);
            (op.regularity(x, y) >= Regularity::Defined).then(|| x.combine(op, y))
        }
    }
}

/// A tape with one row for each list of roots. A list of several stands for a table of those variables.
pub(super) fn lower<I: IntervalDomain>(
    dag: &Dag,
    variables: usize,
    rows: &[Vec<Id>],
    zero: &I,
) -> Result<Tape<I>, ModelError> {
    let roots = rows.concat();
    let mut lowering = Lowering {
        tape: Tape {
            variables,
            ops: vec![],
            terms: vec![],
            constants: vec![],
            rows: vec![],
            is_smooth: true,
        },
        constants: constants(dag, &roots, zero)?,
        lowered: (0..dag.len()).map(|_| (None, 0)).collect(),
        shared: FxHashMap::default(),
        numbers: FxHashMap::default(),
        zero,
    };
    for (id, is_live) in dag.reachable(roots).into_iter().enumerate() {
        if is_live && lowering.constants[id].is_none() {
            lowering.lowered[id] = lowering.visit(&dag[id]);
        }
    }
    let rows: Vec<Vec<usize>> =
        rows.iter().map(|row| row.iter().map(|&id| lowering.node(id) as usize).collect()).collect();
    let mut tape = lowering.tape;
    let (mut seen, mut size) = (vec![false; tape.nodes()], 0);
    for roots in rows {
        let (program, repeats) = tape.program(roots.iter().copied(), &mut seen);
        size += program.steps.iter().map(|step| tape.arguments(step.op).count()).sum::<usize>() / 2;
        if size > 2 * Model::MAX_OPERATIONS {
            return Err(ModelError::TooLarge);
        }
        tape.rows.push(Row { root: roots.first().copied().unwrap_or(0), program, repeats });
    }
    Ok(tape)
}

struct Lowering<'a, I> {
    tape: Tape<I>,
    constants: Vec<Option<I>>,
    /// Each other node as a node of the tape, times a constant factor that a sum can absorb.
    lowered: Vec<(Option<I>, u32)>,
    shared: FxHashMap<Op, u32>,
    numbers: FxHashMap<&'a Rational, I>,
    zero: &'a I,
}

impl<'a, I: IntervalDomain> Lowering<'a, I> {
    fn visit(&mut self, node: &'a Node) -> (Option<I>, u32) {
        let op = match *node {
            Node::Variable(i) => return (None, i as u32),
            Node::Sum(ref form) => self.sum(form),
            Node::Product(ref factors) => return self.product(factors),
            Node::Unary(Unary::Powi(2), a) => Op::Sqr(self.node(a)),
            Node::Unary(op, a) => Op::Unary(op, self.node(a)),
            Node::Binary(op, a, b) => Op::Binary(op, self.node(a), self.node(b)),
            Node::Pi | Node::Interval { .. } => unreachable!("these always have a value"),
        };
        (None, self.push(op))
    }

    fn product(&mut self, factors: &[Id]) -> (Option<I>, u32) {
        let scale = factors.iter().filter_map(|&id| self.constants[id].clone()).reduce(|a, b| a.mul(&b));
        let mut product = None;
        for &id in factors {
            if self.constants[id].is_none() {
                let factor = self.node(id);
                product = Some(product.map_or(factor, |product| self.push(Op::Mul(product, factor))));
            }
        }
        (scale, product.expect("a product of constants is a constant"))
    }

    fn sum(&mut self, form: &'a Form) -> Op {
        let mut offset = self.number(&form.constant);
        let mut terms = vec![];
        for (id, coefficient) in &form.terms {
            let coefficient = self.number(coefficient);
            match (&self.constants[*id], &self.lowered[*id]) {
                (Some(value), _) => offset = offset.add(&value.mul(&coefficient)),
                (_, (Some(scale), node)) => terms.push((*node, coefficient.mul(scale))),
                (_, (None, node)) => terms.push((*node, coefficient)),
            }
        }
        terms.sort_by_key(|term| term.0);
        terms.dedup_by(|next, kept| (next.0 == kept.0).then(|| kept.1 = kept.1.add(&next.1)).is_some());
        self.store_sum(offset, terms)
    }

    fn store_sum(&mut self, offset: I, terms: Vec<(u32, I)>) -> Op {
        let first = self.tape.terms.len() as u32;
        self.tape.terms.extend(terms.into_iter().map(|(node, coefficient)| {
            let sign = match coefficient.is_point() {
                true if coefficient.lo() == I::Bound::one() => Sign::Plus,
                true if coefficient.lo() == -I::Bound::one() => Sign::Minus,
                _ => Sign::Scaled,
            };
            Term { coefficient, node, sign }
        }));
        Op::Sum { offset: self.store(offset), first, end: self.tape.terms.len() as u32 }
    }

    /// The node of the tape that has exactly the value of `id`.
    fn node(&mut self, id: Id) -> u32 {
        let op = match (self.constants[id].clone(), self.lowered[id].clone()) {
            (Some(value), _) => Op::Constant(self.store(value)),
            (_, (Some(scale), node)) => self.store_sum(self.zero.clone(), vec![(node, scale)]),
            (_, (None, node)) => return node,
        };
        let node = self.push(op);
        self.lowered[id] = (None, node);
        node
    }

    fn number(&mut self, value: &'a Rational) -> I {
        self.numbers.entry(value).or_insert_with(|| I::from_rational(value, self.zero.precision())).clone()
    }

    fn store(&mut self, constant: I) -> u32 {
        self.tape.constants.push(constant);
        self.tape.constants.len() as u32 - 1
    }

    fn push(&mut self, op: Op) -> u32 {
        self.tape.is_smooth &=
            !matches!(op, Op::Unary(..) | Op::Binary(..)) || matches!(op, Op::Unary(Unary::Powi(0..), _));
        *self.shared.entry(op).or_insert_with(|| {
            self.tape.ops.push(op);
            self.tape.nodes() as u32 - 1
        })
    }
}
