//! Real numbers that are each known in two ways: a closed form may show one to be zero, and an enclosure that it is not.

use rustc_hash::FxHashMap;

use super::exact::ClosedForms;
use crate::domain::{Binary, F64, Rational};
use crate::model::graph::{Graph, Node, NodeId};

/// The arithmetic that one operation may take. Past it, the result is a new symbol with an enclosure.
const FUEL: usize = 1024;
/// A reader's budget counts about this many steps in a unit of work.
const STEPS_PER_UNIT: usize = 2;

/// Constant expressions, which are evaluated as they are added.
#[derive(Debug, Default)]
pub(crate) struct Constants {
    graph: Graph,
    forms: ClosedForms,
    reported: usize,
}

impl Constants {
    /// The arguments of `node` are numbers that this has returned.
    pub fn push(&mut self, node: Node) -> NodeId {
        let id = self.graph.push(node);
        self.forms.learn(id, &self.graph[id], FUEL);
        id
    }

    pub fn number(&mut self, value: Rational) -> NodeId {
        self.push(Node::Number(value))
    }

    pub fn combine(&mut self, op: Binary, a: NodeId, b: NodeId) -> NodeId {
        self.push(Node::Binary(op, a, b))
    }

    /// A constant of another graph.
    pub fn copy(&mut self, graph: &Graph, root: NodeId) -> NodeId {
        let mut copies = FxHashMap::default();
        for id in graph.below(root, |_| true) {
            let mut node = graph[id].clone();
            node.rename_arguments(|argument| copies[&argument]);
            copies.insert(id, self.push(node));
        }
        copies[&root]
    }

    /// Whether it is proven to have a value. What the other methods say holds if it has one.
    pub fn is_defined(&self, id: NodeId) -> bool {
        self.forms.known(id).is_total
    }

    /// Its value, if that is proven to be rational.
    pub fn rational(&self, id: NodeId) -> Option<Rational> {
        self.forms.known(id).form.as_number()
    }

    pub fn is_zero(&self, id: NodeId) -> bool {
        self.forms.known(id).form.0.is_empty()
    }

    pub fn enclosure(&self, id: NodeId) -> F64 {
        self.forms.known(id).enclosure
    }

    /// The work since this was last asked.
    pub fn take_work(&mut self) -> usize {
        let total = self.forms.work() / STEPS_PER_UNIT;
        total - std::mem::replace(&mut self.reported, total)
    }
}
