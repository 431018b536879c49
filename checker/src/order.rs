//! Proves that each parameter has a value. Of a parameter with none, any theorem would hold.

use std::cmp::Ordering;

use crate::decimal;
use crate::operator::Binary;
use crate::problem::{Id, Problem, Term};
use crate::values::Values;
use crate::{Verdict, ensure};

pub fn check_parameters(problem: &Problem) -> Verdict {
    let values = Values::new(problem);
    for (id, term) in problem.terms.iter().enumerate() {
        let Term::Parameter(ends) = *term else { continue };
        ensure(!values.range[id].is_empty(), "a parameter has no value")?;
        let is_ordered = match ends {
            [Some(lo), Some(hi)] => is_at_most(problem, &values, lo, hi),
            _ => true,
        };
        ensure(values.is_defined[id] && is_ordered, "the range of a parameter may be empty")?;
    }
    Ok(())
}

/// `lo <= a <= b <= hi`. The outer steps are by the form of the ends, and the middle one by their values.
fn is_at_most(problem: &Problem, values: &Values, lo: Id, hi: Id) -> bool {
    let above_lo = match problem.terms[lo] {
        Term::Binary(Binary::Sub, a, r) if values.range[r].lo >= 0.0 => vec![lo, a],
        _ => vec![lo],
    };
    let below_hi = match problem.terms[hi] {
        Term::Binary(Binary::Add, b, r) if values.range[r].lo >= 0.0 => vec![hi, b],
        Term::Binary(Binary::Max, b, c) => vec![hi, b, c],
        _ => vec![hi],
    };
    let is_ordered = |a: Id, b: Id| match (&problem.terms[a], &problem.terms[b]) {
        _ if a == b || values.range[a].hi <= values.range[b].lo => true,
        (Term::Number(a), Term::Number(b)) => compare_decimals(a, b).is_some_and(Ordering::is_le),
        _ => false,
    };
    above_lo.iter().any(|&a| below_hi.iter().any(|&b| is_ordered(a, b)))
}

/// Exactly, and at any length.
fn compare_decimals(a: &str, b: &str) -> Option<Ordering> {
    let [(sign, size), (other_sign, other_size)] = [scientific(a)?, scientific(b)?];
    Some(match sign.cmp(&other_sign) {
        Ordering::Equal if sign > 0 => size.cmp(&other_size),
        Ordering::Equal if sign < 0 => other_size.cmp(&size),
        by_sign => by_sign,
    })
}

/// The sign, and the size `0.digits * 10^exponent` with no zero at either end of its digits.
fn scientific(text: &str) -> Option<(i8, (i64, String))> {
    let (digits, exponent) = decimal::split(text)?;
    let digits = digits.trim_start_matches('0');
    let sign = if text.starts_with('-') { -1 } else { 1 };
    let size = (exponent + digits.len() as i64, digits.trim_end_matches('0').into());
    Some((if digits.is_empty() { 0 } else { sign }, size))
}
