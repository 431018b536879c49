//! Gives a variable the exact sign that a constraint such as `x > 0` demands. A narrowing stops just short of zero,
//! which is where a quotient is undefined and where inequalities touch.

use super::extension::Extension;
use super::signs::Signs;
use crate::certify::conditions::Condition;
use crate::certify::state::Rows;
use crate::certify::statement::Statement;
use crate::certify::term::{Id, Property};
use crate::certify::writer::ProofWriter;
use crate::domain::{IntervalDomain, Tools};

/// Each test evaluates all terms. The constraints that are tried, times the terms, stay below this.
const MAX_WORK: usize = 1 << 18;
/// The formulas on a variable, and the truth that each is tried for. The stronger come first.
const SIGNS: [(Property, bool); 5] = [
    (Property::NonPositive, false),
    (Property::Negative, true),
    (Property::Negative, false),
    (Property::NonPositive, true),
    (Property::Zero, false),
];

/// Writes the steps, and returns what they prove.
pub fn prove_signs(statement: &Statement, rows: &Rows, writer: &mut ProofWriter<'_>) -> Vec<Condition> {
    let single_variable = |condition: &Condition| {
        let is_simple = condition.term >= statement.variables && !condition.range.is_point();
        match statement.program(condition.term)[..] {
            [v, ref rest @ ..]
                if is_simple && rest.len() <= 2 && rest.iter().all(|&id| id >= statement.variables) =>
            {
                (v < statement.variables && rows.start[v].has_zero()).then_some((v, condition.term))
            }
            _ => None,
        }
    };
    let candidates: Vec<(Id, Id)> = rows.conditions.iter().filter_map(single_variable).collect();
    let mut extension = None;
    let mut proven = vec![];
    for (variable, term) in candidates.into_iter().take(MAX_WORK / statement.terms.len()) {
        let follows = |&(property, is_true): &(Property, bool)| {
            let contrary = Vec::from_iter(Condition::of(property, variable, !is_true));
            let is_new = Condition::of(property, variable, is_true).is_some_and(|sign| {
                sign.is_nonzero || rows.start[variable].intersect(&sign.range) != rows.start[variable]
            });
            is_new && Signs::of_solutions(statement, rows, &rows.start, &contrary).refute([term; 2])
        };
        if let Some((property, is_true)) = SIGNS.into_iter().find(follows) {
            let extension = extension.get_or_insert_with(|| Extension::new(statement));
            let side = extension.side(property, variable, is_true, writer);
            let reason = extension.identity([term; 2], writer);
            writer.narrow(side, reason);
            proven.extend(Condition::of(property, variable, is_true));
        }
    }
    proven
}
