//! Rigorous enclosures of a graph's nodes. They are in `f64`, so that every build reads a model alike.

use rustc_hash::FxHashMap;

use crate::domain::{Binary, F64, IntervalDomain, Regularity, Scalar, Tools, reals};
use crate::model::Variable;
use crate::model::graph::{Graph, Node, NodeId, Range};

/// The values that the variables take.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Place {
    Anywhere,
    Domains,
    /// One of [`PROBES`] points, which show most expressions to vary.
    Probe(usize),
}

/// Both signs and many magnitudes, so that steps and kinks lie between them.
const PROBE_SCALES: [f64; 9] = [0.37, -0.61, 2.9, -41.0, 1e3, -1e7, 1e30, 1e-9, 0.0];
/// One for each scale, and the middle of the domains.
pub(super) const PROBES: usize = PROBE_SCALES.len() + 1;

/// The price of enclosing and storing one node, in the steps of a reader's budget.
const NODE_PRICE: usize = 4;

#[derive(Clone, Debug, Default)]
pub(super) struct Enclosures(FxHashMap<(Place, NodeId), F64>);

impl Enclosures {
    pub fn work(&self) -> usize {
        NODE_PRICE * self.0.len()
    }

    /// Holds the values of `root` where it is defined.
    pub fn of(&mut self, graph: &Graph, variables: &[Variable], root: NodeId, place: Place) -> F64 {
        for id in graph.below(root, |id| !self.0.contains_key(&(place, id))) {
            let enclosure = match graph[id] {
                Node::Variable(index) => self.of_variable(graph, variables, index, place),
                ref node => enclose(node, |argument| self.0[&(place, argument)]).values,
            };
            self.0.insert((place, id), enclosure);
        }
        self.0[&(place, root)]
    }

    fn of_variable(&mut self, graph: &Graph, variables: &[Variable], index: usize, place: Place) -> F64 {
        let mut domain = || {
            let pieces = variables[index].domain.iter();
            let pieces =
                pieces.map(|&range| between(range, |end| self.of(graph, variables, end, Place::Anywhere)));
            pieces.reduce(|a, b| a.hull(&b)).filter(|hull| !hull.is_empty()).unwrap_or_else(reals)
        };
        match place {
            Place::Anywhere => reals(),
            Place::Domains => domain(),
            Place::Probe(probe) => F64::point(match PROBE_SCALES.get(probe) {
                // The multiples of an irrational number give each variable a value of its own.
                Some(scale) => {
                    scale * (1.0 + (((index + 1) * (probe + 1)) as f64 * std::f64::consts::E).fract())
                }
                None => domain().mid(),
            }),
        }
    }
}

pub(in crate::model) struct Image {
    pub values: F64,
    /// The operation is defined for all values of its arguments.
    pub is_total: bool,
}

/// One operation, from the enclosures of its arguments. A variable takes any value.
pub(in crate::model) fn enclose(node: &Node, of: impl Fn(NodeId) -> F64) -> Image {
    let total = |values| Image { values, is_total: true };
    let graded = |values, regularity| Image { values, is_total: regularity >= Regularity::Defined };
    match *node {
        Node::Variable(_) => total(reals()),
        Node::Number(ref value) => total(F64::from_rational(value, ())),
        Node::Pi => total(reals().around(Scalar::Pi)),
        Node::Interval(range) => total(between(range, of)),
        Node::Neg(a) => total(of(a).neg()),
        Node::Unary(op, a) => {
            let values = of(a).apply(op);
            graded(values, op.regularity(&of(a), &values))
        }
        // The finished model may make it a general power, which has more values.
        Node::Binary(Binary::Pow, a, b) => {
            graded(of(a).combine(Binary::GeneralPow, &of(b)), Binary::Pow.regularity(&of(a), &of(b)))
        }
        Node::Binary(op, a, b) => graded(of(a).combine(op, &of(b)), op.regularity(&of(a), &of(b))),
        Node::Call(ref callee, ref arguments) => {
            let x: Vec<_> = arguments.iter().map(|&argument| of(argument)).collect();
            Image { values: callee.image(&x), is_total: callee.is_defined(&x) }
        }
    }
}

fn between(range: Range, mut of: impl FnMut(NodeId) -> F64) -> F64 {
    F64::new(range.lo.map_or_else(reals, &mut of).lo(), range.hi.map_or_else(reals, &mut of).hi())
}
