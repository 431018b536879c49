//! The size that the residual of a constraint is measured against. It has the units of the constraint.
//!
//! It is a first-order running error bound (Higham 2002, section 3.3): a relative change of `u` in each term moves
//! the value of `e` by about `u size(e)` at most.
//!
//! ```text
//! size(a + b) = size(a) + size(b)              size(a / b) = size(a) / |b|
//! size(a b)   = size(a) |b| + |a| size(b)      size(a^n)   = n |a|^(n-1) size(a)
//! size(sin a) = size(cos a) = 1                otherwise size(e) = |e|
//! ```

use crate::domain::{Binary, Unary};
use crate::model::graph::{Graph, Node, NodeId};

/// Two expressions about one expression.
#[derive(Clone, Copy)]
pub(super) struct Sizes {
    pub terms: NodeId,
    /// The sum of the magnitudes of its constant summands.
    pub constants: NodeId,
}

/// Adds those of each node to the graph.
pub(super) fn add_sizes(graph: &mut Graph) -> Vec<Sizes> {
    let nodes: Vec<_> = graph.nodes().map(|(id, node)| (id, node.clone())).collect();
    let [zero, one] = [0, 1].map(|value| graph.number(value));
    let mut sizes: Vec<Sizes> = Vec::with_capacity(nodes.len());
    for (id, node) in nodes {
        let size = |id: NodeId| sizes[id.index()];
        let of_terms = |terms| Sizes { terms, constants: zero };
        let new = match node {
            _ if graph.is_constant(id) => {
                let magnitude = graph.unary(Unary::Abs, id);
                Sizes { terms: magnitude, constants: magnitude }
            }
            Node::Neg(a) | Node::Unary(Unary::Abs, a) => size(a),
            Node::Binary(Binary::Add | Binary::Sub, a, b) => Sizes {
                terms: graph.binary(Binary::Add, size(a).terms, size(b).terms),
                constants: graph.binary(Binary::Add, size(a).constants, size(b).constants),
            },
            Node::Binary(Binary::Mul, a, b) => {
                let left = with_magnitude(graph, size(a).terms, Binary::Mul, b);
                let right = with_magnitude(graph, size(b).terms, Binary::Mul, a);
                of_terms(graph.binary(Binary::Add, left, right))
            }
            Node::Binary(Binary::Div, a, b) => of_terms(with_magnitude(graph, size(a).terms, Binary::Div, b)),
            Node::Unary(Unary::Powi(n @ 2..), a) => {
                let (factor, power) = (graph.number(i64::from(n)), graph.unary(Unary::Powi(n - 1), a));
                let slope = graph.binary(Binary::Mul, factor, power);
                of_terms(with_magnitude(graph, size(a).terms, Binary::Mul, slope))
            }
            Node::Unary(Unary::Sin | Unary::Cos, _) => of_terms(one),
            _ => of_terms(graph.unary(Unary::Abs, id)),
        };
        sizes.push(new);
    }
    sizes
}

/// `size op |e|`.
fn with_magnitude(graph: &mut Graph, size: NodeId, op: Binary, e: NodeId) -> NodeId {
    let magnitude = graph.unary(Unary::Abs, e);
    graph.binary(op, size, magnitude)
}
