//! Writes formulas, which both languages spell alike.

use super::{Lacks, Printer, hidden, lacks};
use crate::model::Relation;

/// With the expressions below them, deeper formulas would be past the readers' limit.
const MAX_DEPTH: usize = 100;

impl Printer<'_> {
    pub(super) fn at_least(
        &mut self,
        count: usize,
        parts: &[Relation],
        depth: usize,
    ) -> Result<String, Lacks> {
        let connective = match parts.len() {
            0 | 1 => None,
            _ if count == 1 => Some(" or "),
            all => (count == all).then_some(" and "),
        };
        let parts = parts.iter().map(|part| self.part(part, depth)).collect::<Result<Vec<_>, _>>()?;
        match connective {
            Some(connective) => Ok(parts.join(connective)),
            None if self.declared.contains("atleast") => hidden("atleast"),
            None => Ok(parts.iter().fold(format!("atleast({count}"), |text, part| text + ", " + part) + ")"),
        }
    }

    pub(super) fn negation(&mut self, part: &Relation, depth: usize) -> Result<String, Lacks> {
        if self.declared.contains("not") {
            return hidden("not");
        }
        Ok(format!("not {}", self.part(part, depth + 1)?))
    }

    fn part(&mut self, part: &Relation, depth: usize) -> Result<String, Lacks> {
        if depth >= MAX_DEPTH {
            return lacks("a formula that is nested so deeply");
        }
        let text = self.relation(part, depth + 1)?;
        Ok(if matches!(part, Relation::AtLeast { .. }) { format!("({text})") } else { text })
    }
}
