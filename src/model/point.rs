//! Whether a model's constraints hold at one point, in Kleene's logic: `None` is a truth that is not known.

use super::graph::{Node, NodeId, Range};
use super::value::Comparison;
use super::{Model, Relation, Value};
use crate::domain::{IntervalDomain, Rational, Tools};
use crate::work::Meter;

/// The nodes of a model at one point. Each is evaluated when it is first needed.
pub(crate) struct Evaluation<'m> {
    model: &'m Model,
    values: Vec<Option<Value>>,
    meter: &'m mut Meter,
    /// The truth of an atom whose expression is undefined.
    of_undefined: Option<bool>,
    has_met_undefined: bool,
}

impl Model {
    /// Whether a point, with a value for each variable, lies in the domains and satisfies the constraints.
    pub(crate) fn truth_at(&self, point: &[Rational], meter: &mut Meter) -> Option<bool> {
        let point: Vec<_> = point.iter().cloned().map(Value::Exact).collect();
        Evaluation::new(self, &point, meter).of_model()
    }

    /// Whether the claim, which fails at this point, does so only because a part of it has no value there.
    pub(crate) fn is_claim_undefined_at(&self, point: &[Value], meter: &mut Meter) -> bool {
        let mut evaluation = Evaluation { of_undefined: None, ..Evaluation::new(self, point, meter) };
        self.claim.as_ref().is_some_and(|claim| evaluation.truth(claim).is_none())
            && evaluation.has_met_undefined
    }
}

impl<'m> Evaluation<'m> {
    pub fn new(model: &'m Model, point: &[Value], meter: &'m mut Meter) -> Self {
        assert_eq!(point.len(), model.variables.len(), "the point and the model differ in their variables");
        let mut values = vec![None; model.graph.len()];
        for (variable, value) in model.variables.iter().zip(point) {
            values[variable.node.index()] = Some(value.clone());
        }
        meter.spend(values.len() as u64 / 2);
        Self { model, values, meter, of_undefined: Some(false), has_met_undefined: false }
    }

    fn of_model(&mut self) -> Option<bool> {
        let model = self.model;
        let mut is_certain = true;
        let mut may_hold = |truth: Option<bool>| {
            is_certain &= truth.is_some();
            truth != Some(false)
        };
        for variable in &model.variables {
            let is_whole = if variable.integer { is_integer(self.value(variable.node)) } else { Some(true) };
            if !may_hold(is_whole) || !may_hold(self.lies_in_union(variable.node, &variable.domain)) {
                return Some(false);
            }
        }
        if !model.relations.iter().all(|relation| may_hold(self.truth(relation))) {
            return Some(false);
        }
        is_certain.then_some(true)
    }

    pub fn truth(&mut self, relation: &Relation) -> Option<bool> {
        match relation.expression().map(|root| self.value(root)) {
            Some(Value::Undefined) => {
                self.has_met_undefined = true;
                return self.of_undefined;
            }
            Some(Value::Doubtful) => return None,
            _ => {}
        }
        let mut sign = |root| self.value(root).compare(&Value::Exact(0.into()));
        match *relation {
            Relation::Zero(e) => {
                let sign = sign(e);
                decided(sign.may_be_equal, sign.may_be_less || sign.may_be_greater)
            }
            Relation::NonPositive(e) => {
                let sign = sign(e);
                decided(sign.may_be_less || sign.may_be_equal, sign.may_be_greater)
            }
            Relation::Negative(e) => {
                let sign = sign(e);
                decided(sign.may_be_less, sign.may_be_equal || sign.may_be_greater)
            }
            Relation::Within(e, ref ranges) => self.lies_in_union(e, ranges),
            Relation::Integer(e) => is_integer(self.value(e)),
            Relation::Table { ref variables, ref cells } => {
                let rows = cells.chunks(variables.len()).map(|row| self.matches(variables, row));
                at_least(1, &rows.collect::<Vec<_>>())
            }
            Relation::AtLeast { count, ref parts } => {
                let mut truths = Vec::with_capacity(parts.len());
                for part in parts {
                    truths.push(self.truth(part));
                }
                at_least(count, &truths)
            }
            Relation::Not(ref part) => self.truth(part).map(|truth| !truth),
        }
    }

    /// A post-order walk on an explicit stack, since a long sum is a deep tree.
    pub fn value(&mut self, root: NodeId) -> &Value {
        let mut stack = Vec::from_iter(self.values[root.index()].is_none().then_some(root));
        while let Some(&id) = stack.last() {
            let node = &self.model.graph[id];
            if let Some(argument) = node.arguments().find(|argument| self.values[argument.index()].is_none())
            {
                stack.push(argument);
                continue;
            }
            let value = match *node {
                Node::Variable(index) => self.known(self.model.variables[index].node).clone(),
                _ => Value::of(node, &|argument| self.known(argument)),
            };
            let is_stopped = self.meter.spend_or_stop(value.cost());
            self.values[id.index()] = Some(if is_stopped { Value::Doubtful } else { value });
            stack.pop();
        }
        self.known(root)
    }

    fn known(&self, id: NodeId) -> &Value {
        self.values[id.index()].as_ref().expect("an argument comes before its user")
    }

    pub fn compare(&mut self, left: NodeId, right: NodeId) -> Comparison {
        self.value(left);
        self.value(right);
        self.known(left).compare(self.known(right))
    }

    fn matches(&mut self, variables: &[usize], row: &[Range]) -> Option<bool> {
        let model = self.model;
        let cells = variables.iter().zip(row).map(|(&v, &cell)| self.lies_in(model.variables[v].node, cell));
        at_least(row.len(), &cells.collect::<Vec<_>>())
    }

    pub fn lies_in_union(&mut self, root: NodeId, ranges: &[Range]) -> Option<bool> {
        at_least(1, &ranges.iter().map(|&range| self.lies_in(root, range)).collect::<Vec<_>>())
    }

    fn lies_in(&mut self, root: NodeId, range: Range) -> Option<bool> {
        let mut is_at_most = |left: Option<NodeId>, right: Option<NodeId>| {
            let (Some(left), Some(right)) = (left, right) else { return Some(true) };
            let order = self.compare(left, right);
            decided(order.may_be_less || order.may_be_equal, order.may_be_greater)
        };
        at_least(2, &[is_at_most(range.lo, Some(root)), is_at_most(Some(root), range.hi)])
    }
}

fn decided(may_hold: bool, may_fail: bool) -> Option<bool> {
    (may_hold != may_fail).then_some(may_hold)
}

fn is_integer(value: &Value) -> Option<bool> {
    match value.exact() {
        Some(value) => Some(value.is_integer()),
        None => value.enclosure().integer_hull().is_empty().then_some(false),
    }
}

fn at_least(count: usize, truths: &[Option<bool>]) -> Option<bool> {
    let certain = truths.iter().filter(|&&truth| truth == Some(true)).count();
    let possible = truths.iter().filter(|&&truth| truth != Some(false)).count();
    decided(possible >= count, certain < count)
}
