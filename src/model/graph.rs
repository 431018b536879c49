//! A model's expressions, as written: one flat array, arguments before their users.

use std::ops::Index;

use rustc_hash::FxHashSet;

use crate::domain::{Binary, Callee, Rational, Unary};

/// The position of a node in its [`Graph`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct NodeId(u32);

impl NodeId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A closed interval with constant expressions as ends; `None` is unbounded.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Range {
    pub lo: Option<NodeId>,
    pub hi: Option<NodeId>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Node {
    Variable(usize),
    /// A number, or the value that a named constant has now.
    Number(Rational),
    Pi,
    /// An interval constant: one unknown value, the same wherever this node is used.
    Interval(Range),
    Neg(NodeId),
    Unary(Unary, NodeId),
    Binary(Binary, NodeId, NodeId),
    /// A user's function.
    Call(Callee, Vec<NodeId>),
}

impl Node {
    #[inline]
    pub fn arguments(&self) -> Arguments {
        match *self {
            Self::Variable(_) | Self::Number(_) | Self::Pi => Arguments::Pair(None, None),
            Self::Interval(Range { lo, hi }) => Arguments::Pair(lo, hi),
            Self::Neg(a) | Self::Unary(_, a) => Arguments::Pair(Some(a), None),
            Self::Binary(_, a, b) => Arguments::Pair(Some(a), Some(b)),
            Self::Call(_, ref arguments) => Arguments::Listed(arguments.clone().into_iter()),
        }
    }

    pub fn rename_arguments(&mut self, renamed: impl Fn(NodeId) -> NodeId) {
        let rename = |id: &mut NodeId| *id = renamed(*id);
        match self {
            Self::Variable(_) | Self::Number(_) | Self::Pi => {}
            Self::Interval(Range { lo, hi }) => lo.iter_mut().chain(hi).for_each(rename),
            Self::Neg(a) | Self::Unary(_, a) => rename(a),
            Self::Binary(_, a, b) => [a, b].into_iter().for_each(rename),
            Self::Call(_, arguments) => arguments.iter_mut().for_each(rename),
        }
    }
}

/// A node's arguments, in order. Every pass over a model runs this, and a chain of adapters is measurably slower.
#[derive(Clone, Debug)]
pub(crate) enum Arguments {
    Pair(Option<NodeId>, Option<NodeId>),
    Listed(std::vec::IntoIter<NodeId>),
}

impl Iterator for Arguments {
    type Item = NodeId;

    #[inline]
    fn next(&mut self) -> Option<NodeId> {
        match self {
            Self::Pair(first, second) => first.take().or_else(|| second.take()),
            Self::Listed(rest) => rest.next(),
        }
    }
}

/// The largest magnitude of an integer exponent. Its derivatives' exponents fit `i32` too.
pub(crate) const MAX_EXPONENT: i32 = 1_000_000_000;

/// Operations on numbers are folded where the result is an exact number; nothing else is rewritten.
#[derive(Clone, Debug, Default)]
pub(crate) struct Graph {
    nodes: Vec<Node>,
    /// For each node: no variable lies below it.
    constant: Vec<bool>,
    /// The numbers that are named constants, in order. They may be set again, so nothing is folded with them.
    named: Vec<NodeId>,
}

impl Graph {
    pub fn nodes(&self) -> impl DoubleEndedIterator<Item = (NodeId, &Node)> + ExactSizeIterator {
        self.nodes.iter().enumerate().map(|(i, node)| (NodeId(i as u32), node))
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    pub fn is_constant(&self, id: NodeId) -> bool {
        self.constant[id.index()]
    }

    /// A number for good: not a named constant.
    pub fn as_number(&self, id: NodeId) -> Option<&Rational> {
        match &self[id] {
            Node::Number(value) if self.named_position(id).is_none() => Some(value),
            _ => None,
        }
    }

    /// Which of the named constants a node is.
    pub fn named_position(&self, id: NodeId) -> Option<usize> {
        self.named.binary_search(&id).ok()
    }

    /// The value that each named constant has now.
    pub fn named_values(&self) -> impl Iterator<Item = &Rational> {
        self.named.iter().map(|&id| match &self[id] {
            Node::Number(value) => value,
            _ => unreachable!("a named constant is a number"),
        })
    }

    pub fn push_named(&mut self, value: Rational) -> NodeId {
        let id = self.number(value);
        self.named.push(id);
        id
    }

    /// Puts `node` in the place of another, which it returns. It has no argument that the first one there lacked.
    pub fn replace(&mut self, id: NodeId, node: Node) -> Node {
        std::mem::replace(&mut self.nodes[id.index()], node)
    }

    /// Adds a node as it is.
    pub fn push(&mut self, node: Node) -> NodeId {
        let constant = !matches!(node, Node::Variable(_)) && node.arguments().all(|a| self.is_constant(a));
        self.constant.push(constant);
        self.nodes.push(node);
        NodeId(self.nodes.len() as u32 - 1)
    }

    /// Keeps the marked nodes and those below them, in order. Returns the new position of each one kept.
    pub fn retain(&mut self, mut kept: Vec<bool>) -> Vec<NodeId> {
        debug_assert!(self.named.is_empty());
        for (id, node) in self.nodes().rev() {
            if kept[id.index()] {
                node.arguments().for_each(|argument| kept[argument.index()] = true);
            }
        }
        let mut renamed = Vec::<NodeId>::with_capacity(self.len());
        let mut len = 0;
        for (old, kept) in kept.into_iter().enumerate() {
            renamed.push(NodeId(len as u32));
            if kept {
                self.nodes[old].rename_arguments(|id| renamed[id.index()]);
                self.nodes.swap(len, old);
                self.constant[len] = self.constant[old];
                len += 1;
            }
        }
        self.nodes.truncate(len);
        self.nodes.shrink_to_fit();
        self.constant.truncate(len);
        renamed
    }

    pub fn number(&mut self, value: impl Into<Rational>) -> NodeId {
        self.push(Node::Number(value.into()))
    }

    pub fn neg(&mut self, a: NodeId) -> NodeId {
        let folded = self.as_number(a).map(|a| -a.clone());
        self.push(folded.map_or(Node::Neg(a), Node::Number))
    }

    pub fn unary(&mut self, op: Unary, a: NodeId) -> NodeId {
        let folded = self.as_number(a).and_then(|a| fold_unary(op, a));
        self.push(folded.map_or(Node::Unary(op, a), Node::Number))
    }

    /// For a power as the model languages mean it, see [`Model::power`](super::Model::power).
    pub fn binary(&mut self, op: Binary, a: NodeId, b: NodeId) -> NodeId {
        let folded = self.as_number(a).zip(self.as_number(b)).and_then(|(a, b)| match op {
            Binary::Add => a.fold_add(b),
            Binary::Sub => a.fold_add(&-b.clone()),
            Binary::Mul => a.fold_mul(b),
            Binary::Div => a.fold_fraction(b),
            Binary::Min => Some(a.min(b).clone()),
            Binary::Max => Some(a.max(b).clone()),
            _ => None,
        });
        self.push(folded.map_or(Node::Binary(op, a, b), Node::Number))
    }

    /// `value + 0 * condition`: it is undefined wherever `condition` is.
    pub fn where_defined(&mut self, value: NodeId, condition: NodeId) -> NodeId {
        let zero = self.number(0);
        let guard = self.binary(Binary::Mul, zero, condition);
        self.binary(Binary::Add, value, guard)
    }

    /// The nodes from `root` down, each once and arguments first. One that is not `wanted` is not looked into.
    pub fn below(&self, root: NodeId, wanted: impl Fn(NodeId) -> bool) -> Vec<NodeId> {
        let mut nodes = vec![];
        let mut seen = FxHashSet::default();
        let mut pending = vec![root];
        while let Some(id) = pending.pop() {
            if wanted(id) && seen.insert(id) {
                nodes.push(id);
                pending.extend(self[id].arguments());
            }
        }
        nodes.sort_unstable();
        nodes
    }
}

/// The value of an operator at a number, where that is a number too.
pub(crate) fn fold_unary(op: Unary, a: &Rational) -> Option<Rational> {
    match op {
        Unary::Powi(n) => a.fold_powi(n),
        Unary::Sqrt => a.fold_sqrt(),
        Unary::Abs => Some(a.abs()),
        Unary::Sign => Some((a.cmp(&0.into()) as i64).into()),
        Unary::Floor => Some(a.floor()),
        Unary::Ceil => Some(a.ceil()),
        _ => None,
    }
}

impl Index<NodeId> for Graph {
    type Output = Node;

    fn index(&self, id: NodeId) -> &Node {
        &self.nodes[id.index()]
    }
}
