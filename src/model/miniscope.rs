//! Moves each quantifier inward, to the constraints that have its variable.
//!
//! ```text
//! forall y (A and B) = (forall y A) and (forall y B)        exists y (A and B) = A and (exists y B), if A has no y
//! ```
//!
//! With `forall y A = not exists y (not A)`, one kind of node is enough: the [`Block`].

use std::collections::BTreeSet;

use super::clauses::{add_conjuncts, clauses};
use super::constraint::MAX_DEPTH;
use super::decide::Bounds;
use super::graph::{Node, NodeId, Range};
use super::{Model, ModelError, Objective, Quantifier, Relation, Sense, Variable};
use crate::domain::{Binary, IntervalDomain};

/// Some value of `variables` satisfies all of `relations`, and none of `negated`.
#[derive(Clone, Debug, Default)]
pub(crate) struct Block {
    pub variables: Vec<usize>,
    pub relations: Vec<Relation>,
    pub negated: Vec<Block>,
    /// The variables that occur in it and are bound outside it, or are free.
    pub parameters: BTreeSet<usize>,
    /// The levels of blocks below it.
    depth: usize,
}

/// A model with universal variables. Its solutions are those of `outer` at which no block of `violations` holds.
#[derive(Clone, Debug)]
pub(crate) struct Miniscoped {
    /// The constraints under no "for all". The variables of the blocks keep their positions, and are pinned to zero.
    /// For an objective that means its worst case, one more variable bounds that, and is the objective.
    pub outer: Model,
    /// Each says that a counterexample exists.
    pub violations: Vec<Block>,
    /// Every variable, free and with its own domain, and no constraint.
    pub(super) space: Model,
    /// Every constraint, as it was before.
    constraints: Vec<Relation>,
    /// The positions that `outer` has pinned.
    pub inner: BTreeSet<usize>,
}

impl Block {
    fn of(relation: Relation, model: &Model) -> Self {
        Self { parameters: model.variables_in(&relation), relations: vec![relation], ..Self::default() }
    }

    /// The conjunction. The two bind different variables, so those can be bound around both.
    fn and(mut self, other: Self) -> Self {
        self.variables.extend(other.variables);
        self.variables.sort_unstable();
        self.relations.extend(other.relations);
        self.negated.extend(other.negated);
        self.parameters.extend(other.parameters);
        Self { depth: self.depth.max(other.depth), ..self }
    }

    fn not(mut self) -> Self {
        let parameters = self.parameters.clone();
        match (&self.variables[..], &self.relations[..], &self.negated[..]) {
            ([], [], [_]) => self.negated.remove(0),
            ([], _, []) => {
                let mut relations = vec![];
                add_conjuncts(Relation::all(self.relations).negated(), &mut relations);
                Self { relations, parameters, ..Self::default() }
            }
            _ => Self { parameters, depth: self.depth + 1, negated: vec![self], ..Self::default() },
        }
    }

    fn exists(mut self, variable: usize) -> Self {
        self.variables.insert(self.variables.partition_point(|&other| other < variable), variable);
        self.parameters.remove(&variable);
        self
    }

    /// Its own relations and those of the blocks below it.
    pub fn all_relations(&self) -> Vec<Relation> {
        self.relations.iter().cloned().chain(self.negated.iter().flat_map(Self::all_relations)).collect()
    }
}

impl Miniscoped {
    /// The objective counts only if the model `is_optimized`.
    pub fn new(model: &Model, is_optimized: bool) -> Result<Self, ModelError> {
        let mut space = model.taken_apart()?;
        space.objective = space.objective.filter(|_| is_optimized);
        let has_worst_case = space.bound_worst_case();
        let constraints = space.relations.clone();
        let root = space.miniscope()?;

        let is_inner =
            |&v: &usize| space.variables[v].quantifier.is_some() && root.variables.binary_search(&v).is_err();
        let inner: BTreeSet<_> = (0..space.variables.len()).filter(is_inner).collect();
        let mut outer = space.clone();
        for &index in &inner {
            outer.pin(index);
            outer.variables[index].quantifier = Some(Quantifier::Exists);
        }
        if has_worst_case {
            outer.quantify_last(Quantifier::Exists);
        }
        outer.relations = root.relations;
        outer.revise();
        space.objective = None;
        space.free_all();
        Ok(Self { outer, violations: root.negated, space, constraints, inner })
    }

    /// Every variable with its own domain, under these constraints.
    pub fn space_with(&self, relations: Vec<Relation>) -> Model {
        let mut model = Model { relations, ..self.space.clone() };
        model.revise();
        model
    }

    /// A model of these constraints, in which only the `bound` variables have domains.
    pub fn matrix(&self, bound: &[usize], relations: Vec<Relation>) -> Model {
        let mut model = self.space_with(relations);
        for (_, variable) in model.variables.iter_mut().enumerate().filter(|(v, _)| !bound.contains(v)) {
            variable.domain = vec![Range::default()];
            variable.integer = false;
        }
        model
    }

    /// The model with each quantifier left out, to weigh the variables by. It has the objective of `outer`.
    pub fn unquantified(&self) -> Model {
        Model { objective: self.outer.objective, ..self.space_with(self.constraints.clone()) }
    }

    /// The block that holds at just the points that `outer` excludes, by its domains too.
    pub fn outer_failure(&self) -> Block {
        let mut conditions = self.outer.relations.clone();
        for (_, variable) in self.outer.variables.iter().enumerate().filter(|(v, _)| !self.inner.contains(v))
        {
            conditions.push(Relation::Within(variable.node, variable.domain.clone()));
            conditions.extend(variable.integer.then_some(Relation::Integer(variable.node)));
        }
        Block::of(Relation::all(conditions), &self.outer).not()
    }
}

impl Model {
    /// The variables that occur in a relation.
    pub(crate) fn variables_in(&self, relation: &Relation) -> BTreeSet<usize> {
        let mut found = BTreeSet::new();
        relation.for_each_atom(&mut |atom| {
            if let Relation::Table { variables, .. } = atom {
                found.extend(variables);
            }
            found.extend(atom.expression().into_iter().flat_map(|root| self.variables_below(root)));
        });
        found
    }

    fn variables_below(&self, root: NodeId) -> Vec<usize> {
        let nodes = self.graph.below(root, |id| !self.graph.is_constant(id));
        let index = |id| if let Node::Variable(index) = self.graph[id] { Some(index) } else { None };
        nodes.into_iter().filter_map(index).collect()
    }

    /// A copy whose constraints keep their meaning when they are parted or negated: each power is settled for good, and
    /// `integer(y)` has become the declaration of a quantified `y`.
    pub(crate) fn taken_apart(&self) -> Result<Self, ModelError> {
        self.mistake.clone().map_or(Ok(()), Err)?;
        self.check_ranges()?;
        let mut model = self.settled().into_owned();
        model.is_derived = true;
        model.claim = None;
        model.interned.clear();
        model.rounding.widened_equations.clear();
        for relation in std::mem::take(&mut model.relations) {
            match model.declared_integer(&relation).map(|index| &mut model.variables[index]) {
                Some(variable) if variable.quantifier.is_some() => variable.integer = true,
                _ => model.relations.push(relation),
            }
        }
        Ok(model)
    }

    /// Refuses a domain that is not proven to hold a value. "For all" would then be true whatever the constraints say.
    pub(super) fn check_inhabited(&mut self, index: usize) -> Result<(), ModelError> {
        let Variable { name, domain, integer, .. } = self.variables[index].clone();
        for range in domain {
            let Range { lo: Some(lo), hi: Some(hi) } = range else { return Ok(()) };
            let is_inhabited = match [lo, hi].map(|end| self.graph.as_number(end)) {
                _ if !integer => self.check_order(lo, hi).is_ok(),
                [Some(lo), Some(hi)] => lo.ceil() <= *hi,
                _ => {
                    let [lo, hi] = [lo, hi].map(|end| Bounds::new(self).of(end));
                    !lo.is_empty() && !hi.is_empty() && lo.hi().ceil() <= hi.lo()
                }
            };
            if is_inhabited {
                return Ok(());
            }
        }
        Err(ModelError::EmptyQuantifier(name))
    }

    /// Fixes a variable that no constraint has at zero, so that no search spends anything on it.
    pub(super) fn pin(&mut self, index: usize) {
        let zero = Some(self.graph.number(0));
        self.variables[index].domain = vec![Range { lo: zero, hi: zero }];
        self.variables[index].integer = false;
    }

    /// Makes every variable free.
    pub(super) fn free_all(&mut self) {
        for (index, variable) in self.variables.iter_mut().enumerate() {
            (variable.quantifier, variable.column) = (None, Some(index));
        }
        self.columns = self.variables.len();
    }

    /// `minimize f(x, y)` becomes `minimize w` with `f(x, y) <= w` among the constraints, if `y` is under a "for all".
    /// Returns whether it is.
    fn bound_worst_case(&mut self) -> bool {
        let Some(Objective { sense, node }) = self.objective else { return false };
        let outermost =
            self.variables.iter().take_while(|v| v.quantifier != Some(Quantifier::ForAll)).count();
        let is_inner = |v: usize| v >= outermost && self.variables[v].quantifier.is_some();
        if !self.variables_below(node).into_iter().any(is_inner) {
            return false;
        }
        let index = self.declare(self.unused_name('w'), vec![Range::default()], false);
        let w = self.variables[index].node;
        let [less, more] = if sense == Sense::Minimize { [node, w] } else { [w, node] };
        self.relations.push(Relation::NonPositive(self.graph.binary(Binary::Sub, less, more)));
        self.objective = Some(Objective { sense, node: w });
        true
    }

    /// Takes the constraints, and binds their variables from the innermost outward.
    fn miniscope(&mut self) -> Result<Block, ModelError> {
        let mut conjuncts = vec![];
        for relation in std::mem::take(&mut self.relations) {
            let innermost =
                self.variables_in(&relation).iter().rev().find_map(|&v| self.variables[v].quantifier);
            let parts = match innermost {
                Some(Quantifier::ForAll) => clauses(relation, &mut self.graph),
                _ => vec![relation],
            };
            conjuncts.extend(parts.into_iter().map(|part| Block::of(part, self)));
        }
        for index in (0..self.variables.len()).rev() {
            let Some(quantifier) = self.variables[index].quantifier else { continue };
            let own: Vec<_> = conjuncts.extract_if(.., |block| block.parameters.contains(&index)).collect();
            if quantifier == Quantifier::ForAll {
                self.check_inhabited(index)?;
                conjuncts.extend(own.into_iter().map(|block| block.not().exists(index).not()));
            } else {
                conjuncts.push(own.into_iter().fold(Block::default(), Block::and).exists(index));
            }
            if conjuncts.iter().any(|block| block.depth > MAX_DEPTH) {
                return Err(ModelError::TooDeep);
            }
        }
        Ok(conjuncts.into_iter().fold(Block::default(), Block::and))
    }
}
