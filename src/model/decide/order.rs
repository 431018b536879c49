//! Proves that a range is not empty.
//!
//! A claim "for each value" of an empty range holds whatever it says, so enclosures that merely overlap will not do.
//! The ends are compared in `f64`, then by their closed forms, and then to about 140 digits.

use super::Decisions;
use super::enclose::Place;
use super::precise::Precise;
use crate::domain::{F64, FloatMode, IntervalDomain, Rational};
use crate::model::graph::{Node, NodeId, Range};
use crate::model::{Model, ModelError, Relation};

/// The most nodes of one model that are enclosed at high precision. A function takes about a millisecond.
const MAX_PRECISE_NODES: usize = 2000;

impl Model {
    /// Proves `lo <= hi`. An end that is no constant with a value passes: compiling reports that.
    pub(crate) fn check_order(&mut self, lo: NodeId, hi: NodeId) -> Result<(), ModelError> {
        let mut decisions = std::mem::take(&mut self.decisions);
        let checked = decisions.check_order(self, lo, hi);
        self.decisions = decisions;
        checked
    }

    /// Proves that no interval constant is empty, nor any piece of a domain or of another set.
    pub(crate) fn check_ranges(&self) -> Result<(), ModelError> {
        let mut decisions = Decisions::default();
        for (id, _) in self.graph.nodes().filter(|(_, node)| matches!(node, Node::Interval(_))) {
            if let (Some(lo), Some(hi)) = (self.end(id, |range| range.lo), self.end(id, |range| range.hi)) {
                decisions.check_order(self, lo, hi)?;
            }
        }
        let domains = self.variables.iter().flat_map(|variable| &variable.domain);
        for range in domains.chain(self.atoms().into_iter().flat_map(Relation::ranges)) {
            let Range { lo: Some(lo), hi: Some(hi) } = *range else { continue };
            match decisions.check_order(self, lo, hi) {
                // Such a set may be empty for some values of its constants, and not for others.
                Err(ModelError::UndecidedOrder) if self.is_uncertain(lo) || self.is_uncertain(hi) => {}
                checked => checked?,
            }
        }
        Ok(())
    }

    /// One end of an interval constant. If that is an interval constant too, the same end of that.
    fn end(&self, mut node: NodeId, side: fn(Range) -> Option<NodeId>) -> Option<NodeId> {
        while let Node::Interval(range) = self.graph[node] {
            node = side(range)?;
        }
        Some(node)
    }

    fn is_uncertain(&self, node: NodeId) -> bool {
        self.graph.below(node, |_| true).into_iter().any(|id| matches!(self.graph[id], Node::Interval(_)))
    }
}

impl Decisions {
    fn check_order(&mut self, model: &Model, lo: NodeId, hi: NodeId) -> Result<(), ModelError> {
        match self.is_at_most(model, lo, hi) {
            Some(true) => Ok(()),
            Some(false) => Err(ModelError::Reversed),
            None => Err(ModelError::UndecidedOrder),
        }
    }

    fn is_at_most(&mut self, model: &Model, lo: NodeId, hi: NodeId) -> Option<bool> {
        let graph = &model.graph;
        if lo == hi || !graph.is_constant(lo) || !graph.is_constant(hi) {
            return Some(true);
        }
        if let (Node::Number(a), Node::Number(b)) = (&graph[lo], &graph[hi]) {
            return Some(a <= b);
        }
        let _mode = FloatMode::standard();
        let [a, b] = [lo, hi].map(|end| self.float_enclosure(model, end));
        if a.is_empty() || b.is_empty() {
            return Some(true);
        }
        if a.hi() <= b.lo() || a.lo() > b.hi() {
            return Some(a.hi() <= b.lo());
        }
        self.by_closed_forms(model, lo, hi)
            .or_else(|| self.precise_enclosure(model, lo)?.is_at_most(&self.precise_enclosure(model, hi)?))
    }

    /// It decides if `hi - lo` is a rational number.
    fn by_closed_forms(&mut self, model: &Model, lo: NodeId, hi: NodeId) -> Option<bool> {
        let minus_lo = self.closed_forms.of(&model.graph, lo).form.negated();
        let width = self.closed_forms.of(&model.graph, hi).form.plus(&minus_lo)?.as_number()?;
        Some(!width.is_negative())
    }

    fn float_enclosure(&mut self, model: &Model, node: NodeId) -> F64 {
        self.enclosures.of(&model.graph, &model.variables, node, Place::Anywhere)
    }

    /// An operator that [`Precise`] lacks has its enclosure in `f64`.
    fn precise_enclosure(&mut self, model: &Model, root: NodeId) -> Option<Precise> {
        let nodes = model.graph.below(root, |id| !self.precise.0.contains_key(&id));
        if self.precise.0.len() + nodes.len() > MAX_PRECISE_NODES {
            return None;
        }
        for id in nodes {
            let enclosure = self.precise_image(&model.graph[id]).or_else(|| {
                let [lo, hi] = self.float_enclosure(model, id).to_f64().map(Rational::try_from);
                Precise::between(&lo.ok()?, &hi.ok()?).filter(|_| !self.float_enclosure(model, id).is_empty())
            });
            self.precise.0.insert(id, enclosure);
        }
        self.precise.0[&root].clone()
    }

    fn precise_image(&self, node: &Node) -> Option<Precise> {
        let of = |argument| self.precise.0[&argument].as_ref();
        match *node {
            Node::Number(ref value) => Precise::between(value, value),
            Node::Pi => Precise::pi(),
            Node::Neg(a) => of(a).map(Precise::neg),
            Node::Unary(op, a) => of(a)?.apply(op),
            Node::Binary(op, a, b) => of(a)?.combine(op, of(b)?),
            _ => None,
        }
    }
}
