//! Decides an atom at one point, where rounding would not: `4^b = 16` at 2, or `integer(a/7)` at 14.

use rustc_hash::FxHashMap;

use super::symbolic::{Id, Node};
use super::{NormalForm, Requirement, System, Truth};
use crate::domain::{Binary, IntervalDomain, Tools};
use crate::model::decide::Constants;
use crate::model::graph::{self, NodeId};

impl<I: IntervalDomain> System<I> {
    /// What closed forms prove of an atom, with their work, if all its variables are discrete and have one value in `x`.
    pub(super) fn exact_truth(&self, row: usize, x: &[I]) -> Option<(Truth, u64)> {
        let compiled = &self.plain().rows[row];
        let requirement = self.constraint(row).requirement();
        let is_fixed = |&v: &usize| self.domains()[v].is_discrete && x[v].is_point();
        if !compiled.program.variables.iter().all(is_fixed)
            || matches!(requirement, Requirement::Table { .. })
        {
            return None;
        }
        let mut numbers = Constants::default();
        let mut values = FxHashMap::default();
        for &variable in &compiled.program.variables {
            values.insert(variable, numbers.number(I::exact(&x[variable].lo())?));
        }
        let root = self.normal_form()?.evaluate(row, values, &mut numbers)?;
        let is_defined = numbers.is_defined(root);
        let truth_of = |value: I| requirement.truth(&value, is_defined, x, compiled.root, |_| None);
        let truth = match (numbers.rational(root), requirement) {
            (Some(value), Requirement::Integer) => {
                Truth::new(is_defined && value.is_integer(), value.is_integer())
            }
            (Some(value), _) => truth_of(I::from_rational(&value, self.precision())),
            (None, _) => truth_of(numbers.enclosure(root).convert(self.precision())),
        };
        Some((truth, numbers.take_work() as u64))
    }
}

impl NormalForm {
    /// The expression of a row, from the `values` of its variables. `None` if it has an interval constant.
    fn evaluate(
        &self,
        row: usize,
        mut values: FxHashMap<Id, NodeId>,
        numbers: &mut Constants,
    ) -> Option<NodeId> {
        for id in self.dag.below(self.roots[row]) {
            let value = match self.dag[id] {
                Node::Variable(variable) => *values.get(&variable)?,
                Node::Pi => numbers.push(graph::Node::Pi),
                Node::Named(position) => numbers.number(self.named[position].clone()),
                Node::Interval { .. } => return None,
                Node::Sum(ref form) => {
                    form.terms.iter().fold(numbers.number(form.constant.clone()), |sum, (node, factor)| {
                        let factor = numbers.number(factor.clone());
                        let term = numbers.combine(Binary::Mul, factor, values[node]);
                        numbers.combine(Binary::Add, sum, term)
                    })
                }
                Node::Product(ref factors) => factors
                    .iter()
                    .map(|factor| values[factor])
                    .reduce(|a, b| numbers.combine(Binary::Mul, a, b))?,
                Node::Unary(op, a) => numbers.push(graph::Node::Unary(op, values[&a])),
                Node::Binary(op, a, b) => numbers.combine(op, values[&a], values[&b]),
                Node::Call(ref callee, ref arguments) => numbers
                    .push(graph::Node::Call(callee.clone(), arguments.iter().map(|a| values[a]).collect())),
            };
            values.insert(id, value);
        }
        Some(values[&self.roots[row]])
    }
}
