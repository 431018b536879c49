//! Takes a constraint apart into a conjunction, since "for all" applies to each part on its own.

use super::Relation;
use super::graph::{Graph, Node, NodeId, Range};
use crate::domain::{Binary, Unary};

/// The most clauses that one comparison or one disjunction is multiplied out to.
const MAX_CLAUSES: usize = 32;

/// Adds the parts of a conjunction to a list. The negation of `not h or c` is `h` and `not c`, so that an equation
/// among the premises of an implication is one of the system.
pub(super) fn add_conjuncts(relation: Relation, conjuncts: &mut Vec<Relation>) {
    match relation {
        Relation::AtLeast { count, parts } if count == parts.len() => {
            parts.into_iter().for_each(|part| add_conjuncts(part, conjuncts));
        }
        Relation::Not(negated) => match *negated {
            Relation::Not(part) => add_conjuncts(*part, conjuncts),
            Relation::AtLeast { count: 1, parts } => {
                parts.into_iter().for_each(|part| add_conjuncts(part.negated(), conjuncts));
            }
            other => conjuncts.push(other.negated()),
        },
        other => conjuncts.push(other),
    }
}

/// Relations whose conjunction holds exactly where this one does. Each is more likely to be monotonic.
pub(super) fn clauses(relation: Relation, graph: &mut Graph) -> Vec<Relation> {
    let mut conjuncts = vec![];
    add_conjuncts(relation, &mut conjuncts);
    let mut all = vec![];
    for conjunct in conjuncts {
        match conjunct {
            Relation::NonPositive(e) => all.extend(excesses(e, graph).into_iter().map(Relation::NonPositive)),
            Relation::Negative(e) => all.extend(excesses(e, graph).into_iter().map(Relation::Negative)),
            Relation::Within(e, set) => match set[..] {
                [Range { lo, hi }]
                    if lo != hi && lo.into_iter().chain(hi).all(|end| is_certain(end, graph)) =>
                {
                    for (less, more) in lo.map(|lo| (lo, e)).into_iter().chain(hi.map(|hi| (e, hi))) {
                        all.extend(clauses(
                            Relation::NonPositive(graph.binary(Binary::Sub, less, more)),
                            graph,
                        ));
                    }
                }
                _ => all.push(Relation::Within(e, set)),
            },
            Relation::AtLeast { count: 1, parts } => all.extend(distributed(parts, graph)),
            other => all.push(other),
        }
    }
    all
}

/// An interval constant means something else as the end of a range than in an expression.
fn is_certain(end: NodeId, graph: &Graph) -> bool {
    graph.below(end, |_| true).into_iter().all(|id| !matches!(graph[id], Node::Interval(_)))
}

/// `a or (b and c)` is `(a or b) and (a or c)`.
fn distributed(branches: Vec<Relation>, graph: &mut Graph) -> Vec<Relation> {
    let mut products = vec![vec![]];
    for branch in branches {
        let mut factors = clauses(branch, graph);
        if products.len() * factors.len() > MAX_CLAUSES {
            factors = vec![Relation::all(factors)];
        }
        if let [only] = &factors[..] {
            products.iter_mut().for_each(|product| product.push(only.clone()));
        } else {
            let with =
                |factor| products.iter().map(move |product| [product, std::slice::from_ref(factor)].concat());
            products = factors.iter().flat_map(with).collect();
        }
    }
    products.into_iter().map(Relation::any).collect()
}

/// Expressions whose maximum is `e`: `|a| - r` has `a - r` and `-a - r`, and likewise `max(a, b) - r` and `l - min(a, b)`.
fn excesses(e: NodeId, graph: &mut Graph) -> Vec<NodeId> {
    let Node::Binary(Binary::Sub, left, right) = graph[e] else { return vec![e] };
    let mut pending = vec![(left, right)];
    let mut done = vec![];
    while let Some((left, right)) = pending.pop() {
        let has_room = pending.len() + done.len() + 2 <= MAX_CLAUSES;
        match (&graph[left], &graph[right]) {
            (&Node::Unary(Unary::Abs, a), _) if has_room => {
                pending.extend([(graph.neg(a), right), (a, right)])
            }
            (&Node::Binary(Binary::Max, a, b), _) if has_room => pending.extend([(b, right), (a, right)]),
            (_, &Node::Binary(Binary::Min, a, b)) if has_room => pending.extend([(left, b), (left, a)]),
            _ => done.push(graph.binary(Binary::Sub, left, right)),
        }
    }
    done
}
