//! A digest that tells one model from another in stored files.
//!
//! Stored results and checkpoints hold it, so it must never change for a given model. It is a Merkle hash
//! (128-bit FNV-1a) of the expressions, and so does not depend on the order of the graph or on the layout
//! of a file. It catches mistakes, not forgeries.

use super::graph::{Node, NodeId, Range};
use super::{Model, Objective, Relation, Sense};
use crate::domain::{Rational, Unary};

#[derive(Clone, Copy)]
struct Digest(u128);

impl Digest {
    fn of(tag: &str) -> Self {
        Self(0x6c62272e07bb014262b821756295c58d).bytes(tag.as_bytes())
    }

    fn bytes(self, bytes: &[u8]) -> Self {
        const PRIME: u128 = (1 << 88) + 0x13b;
        let length = (bytes.len() as u32).to_le_bytes();
        Self(
            length
                .iter()
                .chain(bytes)
                .fold(self.0, |hash, &byte| (hash ^ u128::from(byte)).wrapping_mul(PRIME)),
        )
    }

    fn and(self, other: Self) -> Self {
        self.bytes(&other.0.to_le_bytes())
    }

    fn index(self, index: usize) -> Self {
        self.bytes(&(index as u64).to_le_bytes())
    }

    fn number(self, value: &Rational) -> Self {
        let (numer, denom) = value.parts();
        self.bytes(&numer.to_signed_bytes_le()).bytes(&denom.to_signed_bytes_le())
    }

    fn ranges(self, ranges: &[Range], nodes: &[Self]) -> Self {
        let end = |end: Option<NodeId>| end.map_or(Self::of("unbounded"), |id| nodes[id.index()]);
        ranges
            .iter()
            .fold(self.index(ranges.len()), |digest, range| digest.and(end(range.lo)).and(end(range.hi)))
    }

    fn relation(relation: &Relation, nodes: &[Self]) -> Self {
        let about = |tag, id: &NodeId| Self::of(tag).and(nodes[id.index()]);
        match relation {
            Relation::Zero(e) => about("=", e),
            Relation::NonPositive(e) => about("<=", e),
            Relation::Negative(e) => about("<", e),
            Relation::Within(e, set) => about("in", e).ranges(set, nodes),
            Relation::Integer(e) => about("integer", e),
            Relation::Table { variables, cells } => {
                variables.iter().fold(Self::of("table").ranges(cells, nodes), |digest, &i| digest.index(i))
            }
            Relation::AtLeast { count, parts } => {
                let head = Self::of("at least").index(*count);
                parts.iter().fold(head, |digest, part| digest.and(Self::relation(part, nodes)))
            }
            Relation::Not(part) => Self::of("not").and(Self::relation(part, nodes)),
        }
    }
}

impl Model {
    /// 32 hexadecimal digits that depend on the names, domains, constraints, objective and claim, and on nothing else:
    /// not on comments, spacing or encoding. They are the same in every release.
    ///
    /// A named constant counts by its value, and a user's function by its name and its
    /// [`identity`](crate::domain::Function::identity).
    pub fn fingerprint(&self) -> String {
        self.settled().digest()
    }

    fn digest(&self) -> String {
        let mut nodes: Vec<Digest> = Vec::with_capacity(self.graph.len());
        let mut intervals = 0;
        for (_, node) in self.graph.nodes() {
            let head = match node {
                Node::Variable(index) => Digest::of("variable").index(*index),
                Node::Number(value) => Digest::of("number").number(value),
                Node::Pi => Digest::of("pi"),
                Node::Interval(range) => {
                    intervals += 1;
                    Digest::of("interval").index(intervals).ranges(&[*range], &nodes)
                }
                Node::Neg(_) => Digest::of("neg"),
                Node::Unary(Unary::Powi(n), _) => Digest::of("powi").bytes(&n.to_le_bytes()),
                Node::Unary(op, _) => {
                    let name = Digest::of(op.name().unwrap_or_default());
                    op.order().map_or(name, |order| name.bytes(&order.to_le_bytes()))
                }
                Node::Binary(op, ..) => Digest::of(op.name()),
                Node::Call(callee, _) => {
                    Digest::of("call").bytes(callee.name().as_bytes()).bytes(&callee.identity())
                }
            };
            nodes.push(node.arguments().fold(head, |digest, argument| digest.and(nodes[argument.index()])));
        }
        let mut digest = Digest::of("model");
        for variable in &self.variables {
            let kind = Digest::of(if variable.integer { "integer" } else { "real" });
            digest = digest.and(kind.bytes(variable.name.as_bytes()).ranges(&variable.domain, &nodes));
            if let Some(quantifier) = variable.quantifier {
                digest = digest.and(Digest::of(quantifier.keyword()));
            }
        }
        for relation in &self.relations {
            digest = digest.and(Digest::relation(relation, &nodes));
        }
        if let Some(Objective { sense, node }) = self.objective {
            let tag = if sense == Sense::Minimize { "minimize" } else { "maximize" };
            digest = digest.and(Digest::of(tag).and(nodes[node.index()]));
        }
        if let Some(claim) = &self.claim {
            digest = digest.and(Digest::of("claim").and(Digest::relation(claim, &nodes)));
        }
        format!("{:032x}", digest.0)
    }
}
