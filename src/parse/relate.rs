//! Evaluates the syntax trees of constraints into relations.

use super::emit::Emitter;
use super::error::{ErrorKind, ParseError, Result};
use super::syntax::{Builtin, Comparison, Counter, Expr, Formula, Item, Kind};
use crate::domain::Binary;
use crate::model::Relation;
use crate::model::graph::NodeId;

impl Emitter {
    pub fn relation(&mut self, formula: &Formula) -> Result<Relation> {
        match formula {
            Formula::Compare(left, comparison, right) => {
                self.compare(left, *comparison, right).map_err(|error| error.at(left.span.to(right.span)))
            }
            Formula::Within(expr, set) => self.within(expr, set),
            Formula::Integer(expr) => Ok(for_each_entry(
                self.evaluate(expr)?.entries().iter().map(|&entry| Relation::Integer(entry)),
            )),
            Formula::Ready(relation) => self.copy(relation),
            Formula::Not(part) => self.spend(4).and_then(|()| self.relation(part)).map(Relation::negated),
            Formula::Any(parts) => self.relations(parts).map(Relation::any),
            Formula::All(parts) => self.relations(parts).map(Relation::all),
            Formula::AtLeast(list) => self.at_least(&list.0, &list.1),
            Formula::If(branches) => self.conditional(&branches.0, &branches.1, branches.2.as_ref()),
        }
    }

    fn relations(&mut self, parts: &[Formula]) -> Result<Vec<Relation>> {
        self.spend(4 * parts.len())?;
        parts.iter().map(|part| self.relation(part)).collect()
    }

    fn copy(&mut self, relation: &Relation) -> Result<Relation> {
        self.spend(4 * size(relation))?;
        Ok(relation.clone())
    }

    fn compare(&mut self, left: &Expr, comparison: Comparison, right: &Expr) -> Result<Relation> {
        // Anywhere else a row beside a scalar is more likely a decimal comma.
        let is_gradient_against_zero =
            matches!((&left.kind, &right.kind), (Kind::Builtin(Builtin::Diff, _), Kind::Integer(0)));
        let left = self.evaluate(left)?;
        let mut right = self.evaluate(right)?;
        if is_gradient_against_zero {
            right = self.fill(left.shape(), right)?;
        }
        left.shape().require(right.shape())?;
        let (smaller, larger, relation): (_, _, fn(NodeId) -> Relation) = match comparison {
            Comparison::Equal => (left, right, Relation::Zero),
            Comparison::LessEqual => (left, right, Relation::NonPositive),
            Comparison::Less => (left, right, Relation::Negative),
            Comparison::GreaterEqual => (right, left, Relation::NonPositive),
            Comparison::Greater => (right, left, Relation::Negative),
        };
        let difference = self.combine(Binary::Sub, &smaller, &larger)?;
        let related = |&entry: &NodeId| match comparison {
            Comparison::Equal if self.is_complex(entry) => self.complex_equation(entry),
            _ => self.check_real(entry).map(|()| relation(entry)),
        };
        Ok(for_each_entry(difference.entries().iter().map(related).collect::<Result<Vec<_>>>()?.into_iter()))
    }

    fn within(&mut self, expr: &Expr, set: &Expr) -> Result<Relation> {
        let value = self.evaluate(expr)?;
        value.entries().iter().try_for_each(|&e| self.check_real(e)).map_err(|error| error.at(expr.span))?;
        let ranges = self.ranges(value.shape(), set)?;
        let entries = value.entries().iter().zip(ranges);
        Ok(for_each_entry(entries.map(|(&entry, range)| Relation::Within(entry, vec![range]))))
    }

    fn at_least(&mut self, count: &Expr, items: &[Item]) -> Result<Relation> {
        let negative =
            |_| ParseError::new(ErrorKind::Value, "the count of `atleast` is negative").at(count.span);
        let count = self.integer(count, "the count of `atleast`")?.try_into().map_err(negative)?;
        let mut parts = vec![];
        items.iter().try_for_each(|item| self.unroll(&item.counters, &item.formula, &mut parts))?;
        Ok(Relation::AtLeast { count, parts })
    }

    fn unroll(&mut self, counters: &[Counter], formula: &Formula, parts: &mut Vec<Relation>) -> Result<()> {
        self.spend(4)?;
        let Some((counter, inner)) = counters.split_first() else {
            return self.relation(formula).map(|part| parts.push(part));
        };
        self.passes(counter)?.try_for_each(|pass| {
            self.start_pass(counter, pass)?;
            self.unroll(inner, formula, parts)
        })
    }

    /// `(c and a) or (not c and b)`; without an `else`, `not c or a`.
    fn conditional(
        &mut self,
        condition: &Formula,
        then: &Formula,
        otherwise: Option<&Formula>,
    ) -> Result<Relation> {
        let condition = self.relation(condition)?;
        let opposite = self.copy(&condition)?.negated();
        let then = self.relation(then)?;
        Ok(Relation::any(match otherwise {
            Some(otherwise) => {
                vec![
                    Relation::all(vec![condition, then]),
                    Relation::all(vec![opposite, self.relation(otherwise)?]),
                ]
            }
            None => vec![opposite, then],
        }))
    }
}

/// Arrays are related entry by entry.
fn for_each_entry(mut relations: impl ExactSizeIterator<Item = Relation>) -> Relation {
    let only = (relations.len() == 1).then(|| relations.next()).flatten();
    only.unwrap_or_else(|| Relation::all(relations.collect()))
}

/// The parts and the cells that a copy takes.
fn size(relation: &Relation) -> usize {
    1 + match relation {
        Relation::AtLeast { parts, .. } => parts.iter().map(size).sum(),
        Relation::Not(part) => size(part),
        atom => atom.ranges().len() / 4,
    }
}
