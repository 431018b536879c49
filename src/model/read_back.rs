//! Gives a model's parts back in the builder's types, whether a program built it or a file was read.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::builder::address;
use super::constraint::{Claim, Formula};
use super::expr::Head;
use super::graph::{Node, NodeId, Range};
use super::set::Ends;
use super::{Constraint, Expr, Model, Relation, Set, Var};
use crate::domain::Binary;

impl Model {
    /// The variables, in the order of declaration, which is that of [`names`](Self::names).
    pub fn variables(&self) -> impl ExactSizeIterator<Item = Var> {
        (0..self.variables.len()).map(|index| self.handle(index))
    }

    /// The variables that are declared as integers, or that a constraint `integer(x)` makes so.
    pub fn integers(&self) -> impl Iterator<Item = Var> {
        let mut is_integer: Vec<_> = self.variables.iter().map(|variable| variable.integer).collect();
        for index in self.relations.iter().filter_map(|relation| self.declared_integer(relation)) {
            is_integer[index] = true;
        }
        self.variables().filter(move |variable| is_integer[variable.index])
    }

    /// The domain of a variable, or `None` if it is another model's.
    pub fn domain(&self, variable: Var) -> Option<Set> {
        Some(Reader::new(self).set(&self.declared(variable).ok()?.domain))
    }

    /// The constraints, in order, besides the domains and the [integers](Self::integers). They can be
    /// [taken apart](Constraint::view), and used in new constraints of this model or of a clone of it.
    ///
    /// Operations on numbers are folded, a conjunction comes as its parts, and a table as a formula.
    ///
    /// ```
    /// use boxset::Model;
    /// use boxset::model::ConstraintView;
    ///
    /// let model: Model = "variables x; n; minimize x^2; constraints integer(n); x + n >= 2*3; end".parse()?;
    /// let [constraint] = &model.constraints()[..] else { panic!() };
    /// let ConstraintView::NonPositive(excess) = constraint.view() else { panic!() };
    /// assert_eq!(model.show(excess), "6 - (x + n)");
    /// assert_eq!(model.show(&model.objective().unwrap()), "x^2");
    /// assert_eq!(model.integers().map(|n| n.index()).collect::<Vec<_>>(), [1]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn constraints(&self) -> Vec<Constraint> {
        let model = self.settled();
        let mut reader = Reader::new(&model);
        let proper = self.relations.iter().filter(|relation| self.declared_integer(relation).is_none());
        proper.map(|relation| reader.constraint(relation)).collect()
    }

    /// The objective, as it was written. [`sense`](Self::sense) tells whether it is minimised.
    pub fn objective(&self) -> Option<Expr> {
        let node = self.objective?.node;
        Some(Reader::new(&self.settled()).expr(node))
    }

    /// The [claim](Self::claim), if it has one.
    pub fn claimed(&self) -> Option<Constraint> {
        Some(Reader::new(&self.settled()).constraint(self.claim.as_ref()?))
    }

    /// The model of the points at which some [constraint](Self::constraints) fails or is undefined. It has the same
    /// variables, domains, integers and objective.
    ///
    /// `None` if a variable is [quantified](Self::quantifier).
    ///
    /// ```
    /// use boxset::{F64, Model, Solver};
    ///
    /// // The negation has no solution, so the inequality holds on the whole domain.
    /// let model: Model = "variables x in [0,1]; constraints exp(x) > x + 0.9; end".parse()?;
    /// assert!(Solver::<F64>::new(&model.negation().unwrap()).solve()?.boxes().is_empty());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn negation(&self) -> Option<Self> {
        if self.shown_names().count() < self.variables.len() {
            return None;
        }
        // A power keeps its meaning, though the constraint that made its exponent an integer is negated.
        let mut model = self.settled().into_owned();
        model.open_powers.retain(|power| model.graph[power.node] == self.graph[power.node]);
        let (integers, proper) =
            model.relations.drain(..).partition(|relation| self.declared_integer(relation).is_some());
        model.relations = integers;
        model.relations.push(Relation::all(proper).negated());
        model.revise();
        Some(model)
    }

    /// Gives each interval constant of a file one expression, so that it stands for the same value wherever it is
    /// read back and used again.
    pub(super) fn intern_interval_constants(&mut self) {
        let mut reader = Reader::new(self);
        let constants = self.graph.nodes().filter(|(_, node)| matches!(node, Node::Interval(_)));
        let interned: Vec<_> = constants.map(|(id, _)| (reader.expr(id), id)).collect();
        self.interned.extend(interned.into_iter().map(|entry| (address(&entry.0), entry)));
    }

    /// The position of `x`, if the constraint is `integer(x)`.
    pub(super) fn declared_integer(&self, relation: &Relation) -> Option<usize> {
        let Relation::Integer(node) = *relation else { return None };
        if let Node::Variable(index) = self.graph[node] { Some(index) } else { None }
    }
}

/// Turns nodes into expressions. What is shared stays so.
struct Reader<'m> {
    model: &'m Model,
    known: FxHashMap<NodeId, Expr>,
    /// The expression that the model has for each interval constant. It is looked up when the first is met.
    intervals: Option<FxHashMap<NodeId, &'m Expr>>,
}

impl<'m> Reader<'m> {
    fn new(model: &'m Model) -> Self {
        Self { model, known: FxHashMap::default(), intervals: None }
    }

    fn constraint(&mut self, relation: &Relation) -> Constraint {
        let (node, claim) = match *relation {
            Relation::Zero(e) => (e, Claim::Zero),
            Relation::NonPositive(e) => (e, Claim::NonPositive),
            Relation::Negative(e) => (e, Claim::Negative),
            Relation::Integer(e) => (e, Claim::Integer),
            Relation::Within(e, ref ranges) => (e, Claim::Within(self.set(ranges))),
            Relation::Table { ref variables, ref cells } => {
                return Constraint::any(cells.chunks(variables.len()).map(|row| self.row(variables, row)));
            }
            Relation::AtLeast { count, ref parts } => {
                return Constraint::at_least(count, parts.iter().map(|part| self.constraint(part)));
            }
            Relation::Not(ref part) => return !self.constraint(part),
        };
        Constraint(Formula::Atom(Arc::new((self.expr(node), claim))))
    }

    fn row(&mut self, variables: &[usize], cells: &[Range]) -> Constraint {
        let matches = |(&index, &cell)| self.model.handle(index).within(self.set(&[cell]));
        Constraint::all(variables.iter().zip(cells).map(matches))
    }

    fn set(&mut self, ranges: &[Range]) -> Set {
        let mut end = |end: Option<NodeId>| end.map(|end| self.expr(end));
        Set(ranges.iter().map(|range| Ends { lo: end(range.lo), hi: end(range.hi) }).collect())
    }

    fn expr(&mut self, root: NodeId) -> Expr {
        for id in self.model.graph.below(root, |id| !self.known.contains_key(&id)) {
            if !self.known.contains_key(&id) {
                let expr = self.new_expr(id);
                self.known.insert(id, expr);
            }
        }
        self.known[&root].clone()
    }

    fn new_expr(&mut self, id: NodeId) -> Expr {
        let model = self.model;
        let head = match model.graph[id] {
            Node::Variable(index) => Head::Variable(model.handle(index)),
            Node::Number(ref value) => match model.graph.named_position(id) {
                Some(position) => Head::Constant(model.constant_at(position)),
                None => Head::Number(Ok(value.clone())),
            },
            Node::Pi => Head::Pi,
            Node::Interval(Range { lo, hi }) => match self.interval(id) {
                Some(expr) => return expr.clone(),
                None => Head::Interval { lo: lo.is_some(), hi: hi.is_some() },
            },
            Node::Neg(_) => Head::Neg,
            Node::Unary(op, base) => match model.open_power_at(id) {
                // The exponent is an integer only while a named constant keeps its value.
                Some(power) => return self.expr(base).combine(Binary::Pow, self.expr(power.exponent)),
                None => Head::Unary(op),
            },
            Node::Binary(op, ..) => Head::Binary(op),
            Node::Call(ref callee, _) => Head::Call(callee.clone()),
        };
        Expr::new(head, model.graph[id].arguments().map(|argument| self.known[&argument].clone()).collect())
    }

    fn interval(&mut self, id: NodeId) -> Option<&'m Expr> {
        let interned = self.model.interned.values();
        let intervals = interned.filter(|(expr, _)| matches!(expr.0.head, Head::Interval { .. }));
        let by_node = || intervals.map(|(expr, node)| (*node, expr)).collect();
        self.intervals.get_or_insert_with(by_node).get(&id).copied()
    }
}
