//! Which powers with a varying exponent take negative bases. That turns on the whole model, since `integer(n)` may
//! follow `b^n`. So the graph keeps [`Binary::Pow`] as it was written, and what reads a finished model asks here.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use super::decide::Bounds;
use super::graph::{Graph, Node, NodeId, Range};
use super::{Model, Relation};
use crate::domain::{Binary, F64, IntervalDomain, Tools, Unary};

/// The longest chain of equations, as in `m = n + 1`, through which an exponent is found to be an integer.
const MAX_CHAIN: usize = 16;

/// The node of a power, its base and its exponent.
pub(crate) type Power = [NodeId; 3];

impl Model {
    /// The model with a [`Binary::GeneralPow`] for each of its [general powers](Self::general_powers).
    pub(crate) fn settled(&self) -> Cow<'_, Self> {
        self.with_general(&self.general_powers())
    }

    /// A copy in which each power keeps its meaning, whatever constraints and domains it is then given.
    pub(crate) fn with_fixed_powers(&self) -> Self {
        let mut model = self.settled().into_owned();
        model.is_derived = true;
        model.revise();
        model
    }

    pub(crate) fn with_general(&self, powers: &[Power]) -> Cow<'_, Self> {
        let mut model = Cow::Borrowed(self);
        for &power in powers {
            model.to_mut().generalize(power);
        }
        model
    }

    /// The powers whose exponent must be an integer, or whose base is a negative constant, but for those whose values
    /// on the domains are the same either way.
    pub(crate) fn general_powers(&self) -> Vec<Power> {
        if self.is_derived {
            return vec![];
        }
        let mut bounds = Bounds::new(self);
        let mut powers = self.restricted_powers(&mut bounds);
        if !powers.is_empty() {
            let integers = Integers::of(self, &mut bounds);
            powers.retain(|&[_, base, exponent]| integers.has(exponent) || bounds.is_negative_constant(base));
        }
        powers
    }

    /// Gives every power the meaning that it has in C.
    pub(crate) fn generalize_all_powers(&mut self) {
        for power in self.restricted_powers(&mut Bounds::new(self)) {
            self.generalize(power);
        }
    }

    /// Whether a power with a real exponent has a base that may be negative on the domains.
    #[cfg(feature = "report")]
    pub(crate) fn leaves_out_negative_bases(&self) -> bool {
        let model = self.settled();
        let mut bounds = Bounds::new(&model);
        model.real_powers().any(|[_, base, _]| bounds.may_be_negative(base))
    }

    fn generalize(&mut self, [node, base, exponent]: Power) {
        self.graph.replace(node, Node::Binary(Binary::GeneralPow, base, exponent));
    }

    fn real_powers(&self) -> impl Iterator<Item = Power> {
        self.graph.nodes().filter_map(|(id, node)| match *node {
            Node::Binary(Binary::Pow, base, exponent) => Some([id, base, exponent]),
            _ => None,
        })
    }

    /// The real powers that may be undefined where the general one is not: at `0^0`, or at a negative base and an integer.
    fn restricted_powers(&self, bounds: &mut Bounds<'_>) -> Vec<Power> {
        let is_restricted = |&[_, base, exponent]: &Power| {
            let integers = bounds.of(exponent).integer_hull();
            !integers.is_empty()
                && (bounds.may_be_negative(base) || (bounds.of(base).has_zero() && integers.has_zero()))
        };
        self.real_powers().filter(is_restricted).collect()
    }
}

/// The expressions that are integers at every solution.
struct Integers {
    /// For each node, the first that is written the same.
    twins: Vec<usize>,
    /// For each of those first nodes.
    is_integer: Vec<bool>,
}

impl Integers {
    fn of(model: &Model, bounds: &mut Bounds<'_>) -> Self {
        let mut integers = Self { twins: twins(&model.graph), is_integer: vec![false; model.graph.len()] };
        integers.add_stated(model, bounds);
        for _ in 0..MAX_CHAIN {
            integers.add_composed(&model.graph, bounds);
            if !integers.add_equal(model) {
                break;
            }
        }
        integers
    }

    fn has(&self, node: NodeId) -> bool {
        self.is_integer[self.twins[node.index()]]
    }

    fn add(&mut self, node: NodeId) {
        self.is_integer[self.twins[node.index()]] = true;
    }

    /// Those that a declaration, or a constraint outside any formula, says to be integers or lists the values of.
    fn add_stated(&mut self, model: &Model, bounds: &mut Bounds<'_>) {
        let mut is_one_integer = |range: &Range| {
            let values = [range.lo, range.hi].map(|end| end.map(|end| bounds.of(end)));
            matches!(values, [Some(lo), Some(hi)] if is_integer(lo.hull(&hi)))
        };
        for variable in &model.variables {
            if variable.integer || variable.domain.iter().all(&mut is_one_integer) {
                self.add(variable.node);
            }
        }
        for relation in &model.relations {
            model.equation(relation).into_iter().for_each(|zero| self.add(zero));
            match relation {
                Relation::Integer(e) => self.add(*e),
                Relation::Within(e, set) if set.iter().all(&mut is_one_integer) => self.add(*e),
                Relation::Table { variables, cells } => {
                    for (column, &variable) in variables.iter().enumerate() {
                        if cells.iter().skip(column).step_by(variables.len()).all(&mut is_one_integer) {
                            self.add(model.variables[variable].node);
                        }
                    }
                }
                _ => {}
            }
        }
    }

    /// The operations that give integers, or that keep them.
    fn add_composed(&mut self, graph: &Graph, bounds: &mut Bounds<'_>) {
        use Binary::{Add, GeneralPow, Max, Min, Mul, Pow, Sub};
        for (id, node) in graph.nodes() {
            let is_integer = match *node {
                Node::Number(ref value) => value.is_integer(),
                Node::Unary(Unary::Floor | Unary::Ceil | Unary::Sign, _) => true,
                Node::Neg(a) | Node::Unary(Unary::Abs | Unary::Powi(0..), a) => self.has(a),
                Node::Binary(Add | Sub | Mul | Min | Max, a, b) => self.has(a) && self.has(b),
                Node::Binary(Pow | GeneralPow, a, b) => {
                    self.has(a) && self.has(b) && !bounds.may_be_negative(b)
                }
                _ => false,
            };
            if is_integer {
                self.add(id);
            }
        }
    }

    /// Each side of an equation whose other side is an integer. Returns whether any is new.
    fn add_equal(&mut self, model: &Model) -> bool {
        let mut is_any_new = false;
        for relation in &model.relations {
            if let Some(e) = model.equation(relation)
                && let Node::Binary(Binary::Sub, left, right) = model.graph[e]
                && self.has(left) != self.has(right)
            {
                self.add(left);
                self.add(right);
                is_any_new = true;
            }
        }
        is_any_new
    }
}

fn is_integer(x: F64) -> bool {
    x.is_point() && !x.integer_hull().is_empty()
}

/// For each node, the position of the first that is the same operation on the same arguments.
fn twins(graph: &Graph) -> Vec<usize> {
    let mut twins = Vec::<NodeId>::with_capacity(graph.len());
    let mut first = FxHashMap::default();
    for (id, node) in graph.nodes() {
        let mut node = node.clone();
        node.rename_arguments(|argument| twins[argument.index()]);
        // Two interval constants with the same ends are two values.
        twins.push(if matches!(node, Node::Interval(_)) { id } else { *first.entry(node).or_insert(id) });
    }
    twins.into_iter().map(NodeId::index).collect()
}
