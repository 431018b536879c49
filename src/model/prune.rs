//! Drops the nodes that no domain and no constraint uses.

use super::graph::{NodeId, Range};
use super::{Model, Relation};

impl Model {
    /// For a model that was just read: the builder's own references to nodes are forgotten.
    pub(crate) fn prune(&mut self) {
        self.interned.clear();
        self.decisions = Default::default();
        let mut used = vec![false; self.graph.len()];
        self.for_each_root(|root| used[root.index()] = true);
        let renamed = self.graph.retain(used);
        self.for_each_root(|root| *root = renamed[root.index()]);
        self.intern_interval_constants();
    }

    fn for_each_root(&mut self, mut visit: impl FnMut(&mut NodeId)) {
        for variable in &mut self.variables {
            ends(&mut variable.domain).chain([&mut variable.node]).for_each(&mut visit);
        }
        self.objective.iter_mut().for_each(|objective| visit(&mut objective.node));
        self.relations.iter_mut().chain(&mut self.claim).for_each(|relation| roots(relation, &mut visit));
    }
}

fn ends(ranges: &mut [Range]) -> impl Iterator<Item = &mut NodeId> {
    ranges.iter_mut().flat_map(|range| range.lo.iter_mut().chain(&mut range.hi))
}

fn roots(relation: &mut Relation, visit: &mut impl FnMut(&mut NodeId)) {
    match relation {
        Relation::Zero(e) | Relation::NonPositive(e) | Relation::Negative(e) | Relation::Integer(e) => {
            visit(e)
        }
        Relation::Within(e, set) => ends(set).chain([e]).for_each(visit),
        Relation::Table { cells, .. } => ends(cells).for_each(visit),
        Relation::AtLeast { parts, .. } => parts.iter_mut().for_each(|part| roots(part, visit)),
        Relation::Not(part) => roots(part, visit),
    }
}
