//! Writes the range of each interval constant so that the checker can prove it not to be empty.
//!
//! The checker has only floats. A range that it might doubt is widened, and the theorem holds for its values too.

use super::statement::{Goal, Statement, Widenings};
use super::term::Term;
use super::values::Values;
use crate::domain::IntervalDomain;
use crate::model::Model;

/// The statement of a model, with the widenings that it needs.
pub(super) fn checkable_statement(model: &Model, goal: Goal) -> Statement {
    let model = &*model.settled();
    let mut widenings = Widenings::default();
    loop {
        let statement = Statement::new(model, goal, &widenings);
        if !widen(&statement, &mut widenings) {
            return statement;
        }
    }
}

/// Adds the widenings that the statement still needs, and tells whether there were any.
fn widen(statement: &Statement, widenings: &mut Widenings) -> bool {
    let terms = &statement.terms;
    if !terms.iter().any(|term| matches!(term, Term::Parameter(..))) {
        return false;
    }
    let values = Values::new(statement);
    let is_defined = values.certainties(&[]);
    let is_ordered = |lo: usize, hi: usize| {
        let are_decimals = matches!([&terms[lo], &terms[hi]], [Term::Number(_), Term::Number(_)]);
        lo == hi || are_decimals || values.range[lo].hi() <= values.range[hi].lo()
    };
    let mut has_changed = false;
    for term in terms {
        let Term::Parameter(ends, node) = *term else { continue };
        let widening = widenings.entry(node).or_default();
        let before = *widening;
        for (is_dropped, end) in widening.is_dropped.iter_mut().zip(ends) {
            *is_dropped |= end.is_some_and(|end| !is_defined[end]);
        }
        widening.is_raised |= matches!(ends, [Some(lo), Some(hi)] if !is_ordered(lo, hi));
        has_changed |= *widening != before;
    }
    has_changed
}
