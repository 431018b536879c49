//! An expression of a model as an affine function, with rational coefficients, of the variables that are still free.

use std::collections::BTreeMap;

use crate::domain::{Binary, Rational};
use crate::model::Value;
use crate::model::graph::{Graph, Node, NodeId};
use crate::work::Meter;

/// A coefficient of more bits than this ends the elimination.
const MAX_BITS: u64 = 1 << 11;
/// The blame for a variable below a function or a power, which must be fixed. One of two factors has the blame 1.
const BELOW_A_FUNCTION: u32 = 4;

/// `constant + sum of coefficient * variable`. No coefficient is zero.
#[derive(Clone, Debug)]
pub(super) struct Affine {
    pub constant: Rational,
    pub terms: BTreeMap<usize, Rational>,
}

impl Affine {
    pub fn constant(constant: Rational) -> Self {
        Self { constant, terms: BTreeMap::new() }
    }

    fn variable(index: usize) -> Self {
        Self { constant: 0.into(), terms: [(index, 1.into())].into() }
    }

    fn as_constant(&self) -> Option<&Rational> {
        self.terms.is_empty().then_some(&self.constant)
    }

    /// `self + factor * other`, unless its numbers are too long or the search is stopped.
    pub fn plus(mut self, factor: &Rational, other: &Self, meter: &mut Meter) -> Option<Self> {
        let mut add = |sum: &mut Rational, term: &Rational| {
            *sum = sum.fold_add(&factor.fold_mul(term)?).filter(|sum| sum.bits() <= MAX_BITS)?;
            (!meter.spend_or_stop(2 * sum.cost())).then_some(())
        };
        add(&mut self.constant, &other.constant)?;
        for (&variable, coefficient) in &other.terms {
            add(self.terms.entry(variable).or_insert_with(|| 0.into()), coefficient)?;
        }
        self.terms.retain(|_, coefficient| !coefficient.is_zero());
        Some(self)
    }

    pub fn times(&self, factor: &Rational, meter: &mut Meter) -> Option<Self> {
        Self::constant(0.into()).plus(factor, self, meter)
    }
}

/// What an expression is, where some variables have definitions.
#[derive(Debug, Default)]
pub(super) struct Linearity {
    /// `None` if it is not affine, or not rational.
    pub form: Option<Affine>,
    /// Each free variable in it, and how much that stands in the way of an affine form.
    pub blame: BTreeMap<usize, u32>,
}

impl Linearity {
    /// That of `left - right`, from all the nodes below the two, arguments first.
    pub fn of(
        graph: &Graph,
        nodes: &[NodeId],
        (left, right): (NodeId, Option<NodeId>),
        definitions: &[Option<Affine>],
        meter: &mut Meter,
    ) -> Self {
        let mut linearity = Self::default();
        let mut forms: Vec<Option<Affine>> = Vec::with_capacity(nodes.len());
        let place = |id: NodeId| nodes.binary_search(&id).expect("it lies below a side");
        for &id in nodes {
            let form = match graph[id] {
                Node::Variable(index) => {
                    let form = definitions[index].clone().unwrap_or_else(|| Affine::variable(index));
                    linearity.blame(Some(&form), 0);
                    Some(form)
                }
                ref node => linearity.operate(node, &|argument| forms[place(argument)].as_ref(), meter),
            };
            meter.spend(form.as_ref().map_or(4, |form| 16 + 16 * form.terms.len() as u64));
            forms.push(form);
        }
        linearity.form = forms[place(left)].clone();
        if let Some(right) = right {
            let sides = linearity.form.take().zip(forms[place(right)].as_ref());
            linearity.form = sides.and_then(|(left, right)| left.plus(&(-1).into(), right, meter));
        }
        linearity
    }

    fn operate<'f>(
        &mut self,
        node: &Node,
        form: &dyn Fn(NodeId) -> Option<&'f Affine>,
        meter: &mut Meter,
    ) -> Option<Affine> {
        let constant = |id: NodeId| form(id)?.as_constant();
        match *node {
            Node::Number(ref value) => Some(Affine::constant(value.clone())),
            Node::Neg(a) => form(a)?.times(&(-1).into(), meter),
            Node::Binary(Binary::Add, a, b) => form(a)?.clone().plus(&1.into(), form(b)?, meter),
            Node::Binary(Binary::Sub, a, b) => form(a)?.clone().plus(&(-1).into(), form(b)?, meter),
            Node::Binary(Binary::Mul, a, b) => match (constant(a), constant(b)) {
                (Some(zero), _) | (_, Some(zero)) if zero.is_zero() => Some(Affine::constant(0.into())),
                (Some(factor), _) => form(b)?.times(factor, meter),
                (_, Some(factor)) => form(a)?.times(factor, meter),
                _ => {
                    [a, b].into_iter().for_each(|factor| self.blame(form(factor), 1));
                    None
                }
            },
            Node::Binary(Binary::Div, a, b) => {
                self.blame(form(b), BELOW_A_FUNCTION);
                form(a)?.times(&Rational::from(1).checked_div(constant(b)?)?, meter)
            }
            _ => {
                node.arguments().for_each(|argument| self.blame(form(argument), BELOW_A_FUNCTION));
                let value = |id: NodeId| Some((id, Value::Exact(constant(id)?.clone())));
                let values: BTreeMap<_, _> = node.arguments().map(value).collect::<Option<_>>()?;
                Value::of(node, &|argument| &values[&argument]).exact().cloned().map(Affine::constant)
            }
        }
    }

    fn blame(&mut self, form: Option<&Affine>, amount: u32) {
        for &variable in form.into_iter().flat_map(|form| form.terms.keys()) {
            *self.blame.entry(variable).or_default() += amount;
        }
    }
}
