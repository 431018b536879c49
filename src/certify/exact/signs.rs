//! The evaluation of the rule `identity`: ranges, and the rule of signs for what they leave open at zero.

use crate::certify::checker_arithmetic::{is_binary_defined, is_unary_defined};
use crate::certify::conditions::Condition;
use crate::certify::state::Rows;
use crate::certify::statement::Statement;
use crate::certify::term::{Id, Term};
use crate::certify::values::Values;
use crate::domain::{Binary, F64, IntervalDomain, Tools, Unary, reals};

/// For each term.
pub struct Signs {
    pub range: Vec<F64>,
    pub is_defined: Vec<bool>,
    pub is_nonzero: Vec<bool>,
}

impl Signs {
    /// At the solutions within `bounds` that meet further conditions. Terms past the end of `bounds` have none.
    pub fn of_solutions(statement: &Statement, rows: &Rows, bounds: &[F64], supposed: &[Condition]) -> Self {
        let divisor = |(term, &is_needed): (&Term, &bool)| match *term {
            Term::Binary(Binary::Div, _, divisor) if is_needed => Some(Condition::nonzero(divisor)),
            _ => None,
        };
        let divisors = statement.terms.iter().zip(&rows.is_needed).filter_map(divisor);
        let conditions = Vec::from_iter(rows.conditions.iter().chain(supposed).copied().chain(divisors));
        Self::new(statement, bounds, &conditions, &rows.is_needed)
    }

    pub fn new(statement: &Statement, bounds: &[F64], conditions: &[Condition], is_needed: &[bool]) -> Self {
        let n = statement.terms.len();
        let mut bounds = bounds.to_vec();
        bounds.resize(n, reals());
        let mut is_nonzero = vec![false; n];
        for &Condition { term, range, is_nonzero: is_strict } in conditions {
            bounds[term] = bounds[term].intersect(&range);
            is_nonzero[term] |= is_strict;
        }
        let mut values = Values::new(statement);
        (0..n).for_each(|id| values.update(id, bounds[id]));
        let mut signs = Self { range: values.range, is_defined: is_needed.to_vec(), is_nonzero };
        signs.is_defined.resize(n, false);
        for (id, term) in statement.terms.iter().enumerate() {
            signs.is_defined[id] |= term.arguments().all(|a| signs.is_defined[a]) && signs.is_total(term);
            signs.is_nonzero[id] |= !signs.range[id].has_zero() || signs.avoids_zero(term);
        }
        signs
    }

    /// Whether an identity between two terms leaves no point.
    pub fn refute(&self, [a, b]: [Id; 2]) -> bool {
        let common = self.range[a].intersect(&self.range[b]);
        let differ = common.is_empty() || (common.is_zero() && (self.is_nonzero[a] || self.is_nonzero[b]));
        differ && self.is_defined[a] && self.is_defined[b]
    }

    fn is_total(&self, term: &Term) -> bool {
        let x = &self.range;
        match *term {
            Term::Opaque(..) => false,
            _ if term.arguments().any(|a| x[a].is_empty()) => true,
            Term::Binary(Binary::Div, _, b) => self.is_nonzero[b],
            Term::Unary(Unary::Ln, a) => self.is_nonzero[a] && x[a].lo() >= 0.0,
            Term::Unary(op, a) => is_unary_defined(op, x[a]),
            Term::Binary(op, a, b) => is_binary_defined(op, x[a], x[b]),
            _ => true,
        }
    }

    fn avoids_zero(&self, term: &Term) -> bool {
        let Self { range, is_nonzero, .. } = self;
        let cannot_cancel = |x: F64, y: F64| {
            let has_sign = |side: F64| x.is_subset(&side) && y.is_subset(&side);
            y.is_zero() || has_sign(F64::point(0.0).and_above()) || has_sign(F64::point(0.0).and_below())
        };
        match *term {
            Term::Unary(Unary::Exp, _) => true,
            Term::Neg(a)
            | Term::Unary(Unary::Powi(_) | Unary::Sqrt | Unary::Abs, a)
            | Term::Binary(Binary::Div, a, _) => is_nonzero[a],
            Term::Binary(Binary::Mul, a, b) => is_nonzero[a] && is_nonzero[b],
            Term::Binary(op @ (Binary::Add | Binary::Sub), a, b) => {
                let [x, y] = [range[a], if op == Binary::Add { range[b] } else { -range[b] }];
                (is_nonzero[a] && cannot_cancel(x, y)) || (is_nonzero[b] && cannot_cancel(y, x))
            }
            _ => false,
        }
    }
}
