//! The conditional `chi(c, a, b)` of Minibex, written with the operators of the graph.

use rustc_hash::FxHashMap;

use super::emit::Emitter;
use super::error::Result;
use crate::domain::{Binary, Unary};
use crate::model::graph::{Node, NodeId};

/// Two expressions: the first is 1 where a branch is taken and 0 elsewhere, the second the reverse.
#[derive(Clone, Copy)]
struct Switch {
    on: NodeId,
    off: NodeId,
}

impl Emitter {
    /// `a` where `condition <= 0`, else `b`: `(1 - s)*a + s*b` with `s = max(sign(condition), 0)`.
    pub fn chi(&mut self, condition: NodeId, a: NodeId, b: NodeId) -> Result<NodeId> {
        if let Some(value) = self.model.graph.as_number(condition) {
            return Ok(if value.is_negative() || value.is_zero() { a } else { b });
        }
        let sign = self.unary(Unary::Sign, condition)?;
        let zero = self.number(0)?;
        let one = self.number(1)?;
        let positive = self.binary(Binary::Max, sign, zero)?;
        let other = self.binary(Binary::Sub, one, positive)?;
        let first = Switch { on: other, off: positive };
        let a = self.guarded(a, first)?;
        let b = self.guarded(b, Switch { on: positive, off: other })?;
        self.choose(first, a, b)
    }

    fn choose(&mut self, switch: Switch, when_on: NodeId, when_off: NodeId) -> Result<NodeId> {
        let on = self.binary(Binary::Mul, switch.on, when_on)?;
        let off = self.binary(Binary::Mul, switch.off, when_off)?;
        self.binary(Binary::Add, on, off)
    }

    /// A branch that is defined wherever it is not taken, since an undefined part would make the whole
    /// constraint false. There, each partial operator gets a point of its domain as its argument.
    fn guarded(&mut self, branch: NodeId, switch: Switch) -> Result<NodeId> {
        let mut copies = FxHashMap::default();
        for id in self.below(branch)? {
            let copy = |argument| copies.get(&argument).copied().unwrap_or(argument);
            let original = match &self.model.graph[id] {
                node @ (Node::Neg(_) | Node::Unary(..) | Node::Binary(..)) => node.clone(),
                _ => continue,
            };
            let is_changed = original.arguments().any(|argument| copy(argument) != argument);
            let node = match original {
                Node::Neg(a) if is_changed => Node::Neg(copy(a)),
                Node::Unary(op, a) if !op.is_total() && self.may_fail(id)? => {
                    let safe = match op {
                        Unary::Tan | Unary::Asin | Unary::Acos | Unary::Atanh => 0,
                        _ => 2,
                    };
                    Node::Unary(op, self.or_safe(copy(a), safe, switch)?)
                }
                Node::Binary(op @ (Binary::Pow | Binary::GeneralPow), a, b) if self.may_fail(id)? => {
                    // The guarded base no longer shows that it is a negative constant.
                    let is_general = self.decide(|model| model.is_negative_constant(a))?;
                    let op = if is_general { Binary::GeneralPow } else { op };
                    Node::Binary(op, self.or_safe(copy(a), 1, switch)?, copy(b))
                }
                Node::Binary(op @ (Binary::Div | Binary::Atan2), a, b) if self.may_be_zero(b)? => {
                    Node::Binary(op, copy(a), self.or_safe(copy(b), 1, switch)?)
                }
                Node::Unary(op, a) if is_changed => Node::Unary(op, copy(a)),
                Node::Binary(op, a, b) if is_changed => Node::Binary(op, copy(a), copy(b)),
                _ => continue,
            };
            copies.insert(id, self.push(node)?);
        }
        Ok(copies.get(&branch).copied().unwrap_or(branch))
    }

    fn or_safe(&mut self, argument: NodeId, safe: i64, switch: Switch) -> Result<NodeId> {
        let safe = self.number(safe)?;
        self.choose(switch, argument, safe)
    }

    /// False for a constant such as `sqrt(2)`, which needs no guard.
    fn may_fail(&mut self, node: NodeId) -> Result<bool> {
        Ok(!self.model.graph.is_constant(node) || self.estimate(node)?.is_none())
    }

    fn may_be_zero(&mut self, node: NodeId) -> Result<bool> {
        Ok(!self.model.graph.is_constant(node)
            || !self.estimate(node)?.is_some_and(|value| value.excludes_zero()))
    }
}
