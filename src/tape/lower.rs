//! The last pass: from the exact normal form to a tape. Constants are folded into offsets and coefficients.

use num_traits::One;
use rustc_hash::FxHashMap;

use super::fold::{Folded, Numbers};
use super::symbolic::{Dag, Form, Id, Node};
use super::{Op, Row, Settable, Sign, Span, Tape, Term};
use crate::domain::{Binary, Callee, IntervalDomain, Rational, SharedSort, Tools, Unary};
use crate::model::{Model, ModelError};

/// The most terms of a sum in which equal coefficients are marked.
const SHORT_SUM: usize = 8;

/// A tape with one row for each list of roots. A list stands for the variables of a table, or the atoms of a formula.
pub(super) fn lower<I: IntervalDomain>(
    dag: &Dag,
    variables: usize,
    rows: &[Vec<Id>],
    numbers: &Numbers<I>,
) -> Result<Tape<I>, ModelError> {
    let roots = rows.concat();
    let mut lowering = Lowering {
        tape: Tape::new(variables),
        dag,
        folded: Folded::below(dag, &roots, numbers)?,
        lowered: vec![Scaled::plain(0); dag.len()],
        shared: FxHashMap::default(),
        numbers: FxHashMap::default(),
        zero: &numbers.zero,
    };
    for (id, is_live) in dag.reachable(roots).into_iter().enumerate() {
        if is_live && lowering.constant(id).is_none() {
            lowering.lowered[id] = lowering.visit(id);
        }
    }
    let rows: Vec<Vec<usize>> =
        rows.iter().map(|row| row.iter().map(|&id| lowering.node(id) as usize).collect()).collect();
    add_rows(lowering.tape, &rows)
}

fn add_rows<I>(mut tape: Tape<I>, rows: &[Vec<usize>]) -> Result<Tape<I>, ModelError> {
    let mut seen = vec![false; tape.nodes()];
    let mut operations = 0;
    for roots in rows {
        let (program, repeats) = tape.program(roots.iter().copied(), &mut seen);
        // An operation has two arguments, as a rule. The limit is doubled, since rewriting may add some.
        operations += program.steps.iter().map(|step| tape.arguments(step.op).count()).sum::<usize>() / 2;
        if operations > 2 * Model::MAX_OPERATIONS {
            return Err(ModelError::TooLarge);
        }
        tape.rows.push(Row { root: roots.first().copied().unwrap_or(0), program, repeats });
    }
    Ok(tape)
}

/// A node of the tape, times a constant factor that a sum can absorb.
#[derive(Clone)]
struct Scaled<I> {
    factor: Option<I>,
    node: u32,
}

impl<I> Scaled<I> {
    fn plain(node: u32) -> Self {
        Self { factor: None, node }
    }
}

struct Lowering<'a, I> {
    tape: Tape<I>,
    dag: &'a Dag,
    folded: Folded<I>,
    /// What each node of the normal form has become, unless it is a [`constant`](Self::constant).
    lowered: Vec<Scaled<I>>,
    /// The node of each operation, so that it is on the tape once.
    shared: FxHashMap<Op, u32>,
    /// The enclosures of the coefficients so far, which repeat.
    numbers: FxHashMap<Rational, I>,
    zero: &'a I,
}

impl<I: IntervalDomain> Lowering<'_, I> {
    /// The value of a node that no setting of a named constant changes, which its users absorb.
    fn constant(&self, id: Id) -> Option<&I> {
        self.folded.get(id).filter(|_| !self.dag.is_settable(id))
    }

    fn visit(&mut self, id: Id) -> Scaled<I> {
        // Any other constant keeps a place of its own, to be written over.
        if let Some(value) = self.folded.get(id).cloned() {
            let constant = self.store(value);
            self.tape.settable.push(Settable { constant, source: id });
            return Scaled::plain(self.push(Op::Constant(constant)));
        }
        let dag = self.dag;
        let op = match dag[id] {
            Node::Variable(i) => return Scaled::plain(i as u32),
            Node::Sum(ref form) => self.sum(form),
            Node::Product(ref factors) => return self.product(factors),
            Node::Unary(Unary::Powi(2), a) => Op::Sqr(self.node(a)),
            Node::Unary(op @ (Unary::Floor | Unary::Ceil), a) => Op::Unary(op, self.as_fraction(a)),
            Node::Unary(op, a) => Op::Unary(op, self.node(a)),
            Node::Binary(op, a, b) => Op::Binary(op, self.node(a), self.node(b)),
            Node::Call(ref callee, ref arguments) => self.call(callee, arguments),
            Node::Pi | Node::Named(_) | Node::Interval { .. } => unreachable!("these always have a value"),
        };
        Scaled::plain(self.push(op))
    }

    /// A sum over its denominator. At a multiple of 7, `n / 7` is a whole number and `(1/7) n` only lies around one.
    fn as_fraction(&mut self, id: Id) -> u32 {
        let fraction = || {
            let Node::Sum(form) = &self.dag[id] else { return None };
            let denominator = form.denominator()?;
            let is_rounded = !u32::try_from(denominator.to_i64()?).ok()?.is_power_of_two();
            form.times(&denominator).zip(is_rounded.then_some(denominator))
        };
        let Some((numerator, denominator)) = fraction() else { return self.node(id) };
        let numerator = self.sum(&numerator);
        let denominator = self.number(&denominator);
        let denominator = Op::Constant(self.store(denominator));
        let quotient = Op::Binary(Binary::Div, self.push(numerator), self.push(denominator));
        self.push(quotient)
    }

    fn product(&mut self, factors: &[Id]) -> Scaled<I> {
        let factor = factors.iter().filter_map(|&id| self.constant(id).cloned()).reduce(|a, b| a.mul(&b));
        let mut product = None;
        for &id in factors {
            if self.constant(id).is_none() {
                let next = self.node(id);
                product = Some(product.map_or(next, |product| self.push(Op::Mul(product, next))));
            }
        }
        Scaled { factor, node: product.expect("a product of constants is a constant") }
    }

    fn sum(&mut self, form: &Form) -> Op {
        let mut offset = self.number(&form.constant);
        let mut terms = vec![];
        for (id, coefficient) in &form.terms {
            let coefficient = self.number(coefficient);
            let Scaled { factor, node } = &self.lowered[*id];
            match (self.constant(*id), factor) {
                (Some(value), _) => offset = offset.add(&value.mul(&coefficient)),
                (None, Some(factor)) => terms.push((*node, coefficient.mul(factor))),
                (None, None) => terms.push((*node, coefficient)),
            }
        }
        let count = terms.len();
        // `pi x + 2 x` has become two terms of one node.
        terms.order_by_key(|&(node, _)| node);
        terms.dedup_by(|(next, coefficient), (kept, sum)| {
            if next == kept {
                *sum = sum.add(coefficient);
            }
            next == kept
        });
        let first = self.tape.terms.len();
        let is_merged = terms.len() < count;
        let sum = self.store_sum(offset, terms);
        if !is_merged
            && count <= SHORT_SUM
            && self.tape.terms[first..].iter().all(|term| term.sign == Sign::Scaled)
        {
            self.mark_common(form, first);
        }
        sum
    }

    /// Marks the terms from `first` on that have the commonest coefficient. Their enclosures could not show that.
    fn mark_common(&mut self, form: &Form, first: usize) {
        // Such a factor is the `exp(0)` of a row at time zero.
        let is_one = |factor: &I| factor.is_point() && factor.lo() == I::Bound::one();
        let is_plain = |&&(id, _): &&(Id, Rational)| {
            self.constant(id).is_none() && self.lowered[id].factor.iter().all(is_one)
        };
        let size = |c: &Rational| if c.is_negative() { -c.clone() } else { c.clone() };
        let plain: Vec<_> =
            form.terms.iter().filter(is_plain).map(|(id, c)| (self.lowered[*id].node, size(c))).collect();
        let count = |own: &&(u32, Rational)| plain.iter().filter(|other| other.1 == own.1).count();
        let Some((_, common)) = plain.iter().max_by_key(count).filter(|own| count(own) > 1) else { return };
        for term in &mut self.tape.terms[first..] {
            term.is_common = plain.iter().any(|(node, size)| *node == term.node && size == common);
        }
    }

    fn call(&mut self, callee: &Callee, arguments: &[Id]) -> Op {
        let arguments = arguments.iter().map(|&id| (self.node(id), self.zero.constant(1.0))).collect();
        self.tape.callees.push(callee.clone());
        Op::Call { callee: self.tape.callees.len() as u32 - 1, arguments: self.store_terms(arguments) }
    }

    fn store_sum(&mut self, offset: I, terms: Vec<(u32, I)>) -> Op {
        let terms = self.store_terms(terms);
        Op::Sum { offset: self.store(offset), terms }
    }

    /// Stores nodes with their coefficients.
    fn store_terms(&mut self, terms: Vec<(u32, I)>) -> Span {
        let first = self.tape.terms.len() as u32;
        self.tape.terms.extend(terms.into_iter().map(|(node, coefficient)| {
            let sign = match coefficient.is_point() {
                true if coefficient.lo() == I::Bound::one() => Sign::Plus,
                true if coefficient.lo() == -I::Bound::one() => Sign::Minus,
                _ => Sign::Scaled,
            };
            Term { coefficient, node, sign, is_common: false }
        }));
        Span { first, end: self.tape.terms.len() as u32 }
    }

    /// The node of the tape that has exactly the value of `id`.
    fn node(&mut self, id: Id) -> u32 {
        let Scaled { factor, node } = self.lowered[id].clone();
        let op = match (self.constant(id).cloned(), factor) {
            (Some(value), _) => Op::Constant(self.store(value)),
            (None, Some(factor)) => self.store_sum(self.zero.clone(), vec![(node, factor)]),
            (None, None) => return node,
        };
        let node = self.push(op);
        self.lowered[id] = Scaled::plain(node);
        node
    }

    fn number(&mut self, value: &Rational) -> I {
        if let Some(known) = self.numbers.get(value) {
            return known.clone();
        }
        self.numbers
            .entry(value.clone())
            .or_insert_with(|| I::from_rational(value, self.zero.precision()))
            .clone()
    }

    fn store(&mut self, constant: I) -> u32 {
        self.tape.constants.push(constant);
        self.tape.constants.len() as u32 - 1
    }

    fn push(&mut self, op: Op) -> u32 {
        self.tape.is_polynomial &= op.is_polynomial();
        *self.shared.entry(op).or_insert_with(|| {
            self.tape.ops.push(op);
            self.tape.nodes() as u32 - 1
        })
    }
}
