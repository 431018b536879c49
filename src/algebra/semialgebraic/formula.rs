//! A formula as a condition, with the equations that it implies: `f = 0 or g = 0` gives `f g = 0`.

use super::{Clause, Condition, Fidelity, GaveUp, Inequality, MAX_VALUES, Polynomial, Translation};
use crate::domain::{Binary, Unary};
use crate::model::Relation;
use crate::model::graph::{Node, NodeId};

/// A disjunction multiplies the numbers of its branches' equations.
const MAX_EQUATIONS: usize = 64;

impl Translation<'_, '_> {
    /// The equations of an operation hold in all branches, so a formula that may be undefined is left out.
    pub(super) fn require_formula(&mut self, formula: &Relation) -> Result<(), GaveUp> {
        let mut roots = vec![];
        formula.for_each_atom(&mut |atom| {
            roots.extend(atom.expression());
            roots.extend(atom.ranges().iter().flat_map(|range| [range.lo, range.hi]).flatten());
        });
        for root in roots {
            let nodes = self.graph.below(root, |_| true);
            self.budget.spend(nodes.len())?;
            if !self.is_algebraic[root.index()] || !nodes.into_iter().all(|node| self.is_total(node)) {
                self.system.fidelity = self.system.fidelity.min(Fidelity::Equations);
                return Ok(());
            }
        }
        let Clause { condition, equations } = self.clause(formula)?;
        self.system.has_branches |= !equations.is_empty();
        self.system.conditions.push(condition);
        self.system.equations.extend(equations);
        Ok(())
    }

    /// Whether an algebraic operation is defined wherever its arguments are.
    fn is_total(&self, node: NodeId) -> bool {
        let number = |node| self.graph.as_number(node);
        match self.graph[node] {
            Node::Unary(Unary::Sqrt, a) => number(a).is_some_and(|a| !a.is_negative()),
            Node::Unary(op, _) => op.is_total(),
            Node::Binary(Binary::Div, _, b) => number(b).is_some_and(|b| !b.is_zero()),
            Node::Binary(op, ..) => op.is_total(),
            _ => true,
        }
    }

    fn clause(&mut self, relation: &Relation) -> Result<Clause, GaveUp> {
        let sign = |polynomial, is_strict| Inequality { polynomial, is_strict };
        let bare = |condition| Clause { condition, equations: vec![] };
        let mut value = |e: &NodeId| self.expression(*e)?.ok_or(GaveUp::ForGood);
        Ok(match relation {
            Relation::Zero(e) => {
                let f = value(e)?;
                let sides = vec![sign(f.clone(), false), sign(f.clone().negated(), false)];
                Clause { condition: Condition::AnyOf(vec![sides]), equations: vec![f] }
            }
            Relation::NonPositive(e) => bare(Condition::AnyOf(vec![vec![sign(value(e)?, false)]])),
            Relation::Negative(e) => bare(Condition::AnyOf(vec![vec![sign(value(e)?, true)]])),
            Relation::Integer(e) => bare(Condition::Integer(value(e)?)),
            Relation::Within(e, set) => value(e).and_then(|f| self.rows(&[f], set))?,
            Relation::Table { variables, cells } => {
                self.rows(&variables.iter().map(|&v| Polynomial::variable(v)).collect::<Vec<_>>(), cells)?
            }
            Relation::Not(part) => bare(Condition::Not(Box::new(self.clause(part)?.condition))),
            Relation::AtLeast { count, parts } => self.at_least(*count, parts)?,
        })
    }

    fn at_least(&mut self, count: usize, parts: &[Relation]) -> Result<Clause, GaveUp> {
        let mut conditions = vec![];
        let mut lists = vec![];
        for part in parts {
            let Clause { condition, equations } = self.clause(part)?;
            conditions.push(condition);
            lists.push(equations);
        }
        let equations = match count {
            _ if count == parts.len() => lists.concat(),
            1 => self.products(&lists)?,
            _ => vec![],
        };
        Ok(Clause { condition: Condition::AtLeast(count, conditions), equations })
    }

    /// Each product of one polynomial from each list: the ideal of a union is the product of the ideals.
    fn products(&mut self, lists: &[Vec<Polynomial>]) -> Result<Vec<Polynomial>, GaveUp> {
        let count = lists.iter().map(Vec::len).fold(1, usize::saturating_mul);
        if !(1..=MAX_EQUATIONS).contains(&count) || lists.len() > MAX_VALUES {
            return Ok(vec![]);
        }
        let mut choices: Vec<Vec<Polynomial>> = vec![vec![]];
        for list in lists {
            let extended = |factors: &Vec<_>| {
                list.iter().map(|f| [&factors[..], std::slice::from_ref(f)].concat()).collect::<Vec<_>>()
            };
            choices = choices.iter().flat_map(extended).collect();
        }
        choices.iter().filter_map(|factors| self.product(factors).transpose()).collect()
    }
}
