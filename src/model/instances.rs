//! The two models of the exchange method: the constraints at finitely many values of the universal variables, and the
//! search for a value that a given point violates.

use rustc_hash::FxHashMap;

use super::clauses::add_conjuncts;
use super::graph::{Node, NodeId, Range};
use super::{Block, Miniscoped, Model, Objective, Quantifier, Relation, Sense};
use crate::domain::{Binary, Rational};

/// The deepest violation that is looked for, in the units of its constraint.
const DEEPEST: i64 = 1_000_000;

/// The two ends of an interval.
pub(crate) type Ends = [Rational; 2];

/// A box that holds a value of the variables of one block of [`Miniscoped::violations`].
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Instance {
    pub block: usize,
    pub values: Vec<Ends>,
    /// That value satisfies the block's guards: its relations that have no parameter.
    pub meets_guards: bool,
}

impl Miniscoped {
    /// The outer model with each of its variables free, and with each block required to fail at its instances. Every
    /// solution is one of this model too, unless an instance has a margin by which its inequalities must hold.
    pub fn discretized<'i>(
        &self,
        instances: impl Iterator<Item = (&'i Instance, Option<Rational>)>,
    ) -> Model {
        let mut model = self.outer.clone();
        model.free_all();
        let mut copier = Copier::new(&mut model, &self.space);
        for (instance, margin) in instances {
            let block = &self.violations[instance.block];
            copier.begin(block.variables.iter().copied().zip(&instance.values));
            copier.margin = margin.map(|margin| copier.model.graph.number(margin));
            let is_needed = |relation: &&Relation| !instance.meets_guards || !self.is_guard(relation, block);
            let relations: Vec<_> = block.relations.iter().filter(is_needed).cloned().collect();
            let violation = copier.body(&relations, &block.negated, false);
            add_conjuncts(violation.negated(), &mut copier.model.relations);
        }
        model.revise();
        model
    }

    /// The model whose solutions are the counterexamples of a block, at some point of the box `x`. With `by_depth`, its
    /// objective is the margin by which they are.
    pub fn counterexamples_at(&self, block: usize, x: &[Ends], by_depth: bool) -> Model {
        let block = &self.violations[block];
        let mut model = self.space.clone();
        (0..x.len()).filter(|index| !block.variables.contains(index)).for_each(|index| model.pin(index));
        let mut depth = None;
        if by_depth {
            let [lo, hi] = [0, DEEPEST].map(|end| Some(model.graph.number(end)));
            let index = model.declare(model.unused_name('d'), vec![Range { lo, hi }], false);
            depth = Some(model.variables[index].node);
        }
        model.objective = depth.map(|node| Objective { sense: Sense::Maximize, node });
        let (guards, others): (Vec<_>, Vec<_>) =
            block.relations.iter().cloned().partition(|relation| self.is_guard(relation, block));
        model.relations = guards;
        let mut copier = Copier::new(&mut model, &self.space);
        copier.begin(block.parameters.iter().map(|&parameter| (parameter, &x[parameter])));
        copier.margin = depth;
        let violation = copier.body(&others, &block.negated, true);
        add_conjuncts(violation, &mut copier.model.relations);
        model.revise();
        model
    }

    pub fn has_guards(&self, block: usize) -> bool {
        let block = &self.violations[block];
        block.relations.iter().any(|relation| self.is_guard(relation, block))
    }

    fn is_guard(&self, relation: &Relation, block: &Block) -> bool {
        self.space.variables_in(relation).is_disjoint(&block.parameters)
    }
}

/// Copies the formulas of blocks within one model, with numbers or new variables in the place of some variables.
struct Copier<'m> {
    model: &'m mut Model,
    /// It has the domains of the bound variables.
    space: &'m Model,
    /// The copy of each node that has one.
    copies: FxHashMap<NodeId, NodeId>,
    /// Each inequality of a copy is to hold by this much.
    margin: Option<NodeId>,
    /// The names of the new variables begin with it.
    stem: String,
}

impl<'m> Copier<'m> {
    fn new(model: &'m mut Model, space: &'m Model) -> Self {
        let stem = model.unused_name('y');
        Self { model, space, copies: FxHashMap::default(), margin: None, stem }
    }

    /// Begins a copy in which each of these variables has some value of its interval.
    fn begin<'v>(&mut self, values: impl Iterator<Item = (usize, &'v Ends)>) {
        self.copies.clear();
        for (variable, ends) in values {
            let [lo, hi] = ends.clone().map(|end| self.model.graph.number(end));
            let range = Range { lo: Some(lo), hi: Some(hi) };
            let copy =
                if ends[0] == ends[1] { lo } else { self.declare(Quantifier::Exists, vec![range], false) };
            self.copies.insert(self.model.variables[variable].node, copy);
        }
    }

    fn declare(&mut self, quantifier: Quantifier, domain: Vec<Range>, integer: bool) -> NodeId {
        let name = format!("{}{}", self.stem, self.model.variables.len());
        let index = self.model.declare(name, domain, integer);
        self.model.quantify_last(quantifier);
        self.model.variables[index].node
    }

    /// `relations and none of negated`, in prenex form. Unless it `is_positive`, it is to stand under a negation.
    fn body(&mut self, relations: &[Relation], negated: &[Block], is_positive: bool) -> Relation {
        let mut parts: Vec<_> =
            relations.iter().map(|relation| self.relation(relation, is_positive)).collect();
        parts.extend(negated.iter().map(|block| self.block(block, !is_positive).negated()));
        Relation::all(parts)
    }

    fn block(&mut self, block: &Block, is_positive: bool) -> Relation {
        let quantifier = if is_positive { Quantifier::Exists } else { Quantifier::ForAll };
        // An earlier block may bind the same variables, so the copies of its expressions will not do here.
        let graph = &self.model.graph;
        self.copies.retain(|&node, _| matches!(graph[node], Node::Variable(_)));
        let mut relations = block.relations.clone();
        let has_equation = relations.iter().any(|relation| matches!(relation, Relation::Zero(_)));
        for variable in block.variables.iter().map(|&index| &self.space.variables[index]) {
            let copy = self.declare(quantifier, variable.domain.clone(), variable.integer);
            self.copies.insert(variable.node, copy);
            // An equation has no margin of its own, so its root keeps one from the ends of its domain.
            if let [Range { lo, hi }] = variable.domain[..]
                && (is_positive && has_equation && self.margin.is_some() && !variable.integer)
            {
                for (less, more) in
                    lo.map(|lo| (lo, variable.node)).into_iter().chain(hi.map(|hi| (variable.node, hi)))
                {
                    relations.push(Relation::NonPositive(self.model.graph.binary(Binary::Sub, less, more)));
                }
            }
        }
        self.body(&relations, &block.negated, is_positive)
    }

    fn relation(&mut self, relation: &Relation, is_positive: bool) -> Relation {
        match relation {
            Relation::Zero(e) => Relation::Zero(self.node(*e)),
            Relation::NonPositive(e) => Relation::NonPositive(self.with_margin(*e, is_positive)),
            Relation::Negative(e) => Relation::Negative(self.with_margin(*e, is_positive)),
            Relation::Within(e, set) => Relation::Within(self.node(*e), set.clone()),
            Relation::Integer(e) => Relation::Integer(self.node(*e)),
            Relation::Table { variables, cells } => {
                let nodes: Vec<_> =
                    variables.iter().map(|&v| self.node(self.model.variables[v].node)).collect();
                let cell = |(&node, &cell): (&NodeId, &Range)| Relation::Within(node, vec![cell]);
                let row = |row: &[Range]| Relation::all(nodes.iter().zip(row).map(cell).collect());
                Relation::any(cells.chunks(nodes.len()).map(row).collect())
            }
            Relation::AtLeast { count, parts } => {
                let parts = parts.iter().map(|part| self.relation(part, is_positive)).collect();
                Relation::AtLeast { count: *count, parts }
            }
            Relation::Not(part) => self.relation(part, !is_positive).negated(),
        }
    }

    fn with_margin(&mut self, e: NodeId, is_positive: bool) -> NodeId {
        let e = self.node(e);
        let op = if is_positive { Binary::Add } else { Binary::Sub };
        self.margin.map_or(e, |margin| self.model.graph.binary(op, e, margin))
    }

    fn node(&mut self, root: NodeId) -> NodeId {
        let graph = &mut self.model.graph;
        for id in graph.below(root, |id| !graph.is_constant(id) && !self.copies.contains_key(&id)) {
            let mut node = graph[id].clone();
            node.rename_arguments(|argument| self.copies.get(&argument).copied().unwrap_or(argument));
            let copy = match node {
                _ if node == graph[id] => id,
                Node::Neg(a) => graph.neg(a),
                Node::Unary(op, a) => graph.unary(op, a),
                Node::Binary(op, a, b) => graph.binary(op, a, b),
                other => graph.push(other),
            };
            self.copies.insert(id, copy);
        }
        self.copies.get(&root).copied().unwrap_or(root)
    }
}
