//! What the words of a report need to know of its model.

use crate::Model;
use crate::domain::{Binary, Unary};
use crate::model::Relation;
use crate::model::graph::{Graph, Node};

#[derive(Clone, Debug)]
pub(super) struct Facts {
    /// The number of equations, with those in formulas.
    pub equations: usize,
    /// Some variable's domain lacks an end.
    pub is_unbounded: bool,
    /// For polynomial equations alone, in real variables with no domain: the product of their degrees.
    pub bezout_number: Option<u64>,
}

impl Facts {
    pub fn of(model: &Model) -> Self {
        let ranges = || model.variables.iter().flat_map(|variable| &variable.domain);
        let is_free = ranges().all(|range| range.lo.is_none() && range.hi.is_none())
            && model.variables.iter().all(|variable| !variable.integer);
        Self {
            equations: model.atoms().into_iter().filter_map(|atom| model.equation(atom)).count()
                + model.rounding.widened_equations.len(),
            is_unbounded: ranges().any(|range| range.lo.is_none() || range.hi.is_none()),
            bezout_number: if is_free && !model.has_complex_unknown() { bezout_number(model) } else { None },
        }
    }
}

fn bezout_number(model: &Model) -> Option<u64> {
    let degrees = degrees(&model.graph);
    model.relations.iter().try_fold(1_u64, |product, relation| match relation {
        Relation::Zero(e) => Some(product.saturating_mul(degrees[e.index()]?)),
        _ => None,
    })
}

/// For each node that is a polynomial: its degree as written.
fn degrees(graph: &Graph) -> Vec<Option<u64>> {
    let mut degrees: Vec<Option<u64>> = Vec::with_capacity(graph.len());
    for (id, node) in graph.nodes() {
        let degree = || match *node {
            _ if graph.is_constant(id) => Some(0),
            Node::Variable(_) => Some(1),
            Node::Neg(a) => degrees[a.index()],
            Node::Unary(Unary::Powi(n), a) => Some(degrees[a.index()]?.saturating_mul(n.try_into().ok()?)),
            Node::Binary(Binary::Add | Binary::Sub, a, b) => {
                Some(degrees[a.index()]?.max(degrees[b.index()]?))
            }
            Node::Binary(Binary::Mul, a, b) => Some(degrees[a.index()]?.saturating_add(degrees[b.index()]?)),
            Node::Binary(Binary::Div, a, b) if graph.is_constant(b) => degrees[a.index()],
            _ => None,
        };
        let degree = degree();
        degrees.push(degree);
    }
    degrees
}
