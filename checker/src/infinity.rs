//! The reason `far v t`: evaluation that keeps track of how fast each term grows with one variable.
//!
//! Let `|v| >= 1` on the box, and `s = sqrt|v|`. Each term lies in `factor * s^order`, for an interval and an integer.
//! In a sum the lower order is then divided by a power of `s`, where plain evaluation would have `inf - inf`.

use std::collections::HashMap;

use crate::elementary::ln;
use crate::interval::{INF, Interval, ONE, ZERO, between, point};
use crate::operator::{Binary, Unary};
use crate::problem::{Id, Problem, Term};
use crate::reader::Words;
use crate::state::State;
use crate::values::Values;
use crate::{Verdict, ensure};

/// The `N` in `exp(u) >= (u / N)^N`, which holds for `u >= 0`.
const EXP_DEGREE: u32 = 32;
/// A term of a higher order, or of a lower one than its negative, gets its range and the order 0.
const MAX_ORDER: i64 = 1 << 20;

struct Growth {
    factor: Interval,
    order: i64,
}

/// The range of `s`.
struct Scale(Interval);

pub fn refutes(problem: &Problem, state: &State, values: &mut Values, words: &mut Words) -> Verdict<bool> {
    let [variable, term] = [problem.variable(words)?, problem.term(words)?];
    let x = &state.bounds[variable];
    if x.is_empty() {
        return Ok(true);
    }
    ensure(x.abs().lo >= 1.0, "the variable may be less than 1 in size")?;
    let scale = Scale(x.abs().sqrt());
    let mut growths = HashMap::<Id, Growth>::new();
    for id in problem.below([term]) {
        state.evaluate(problem, values, [id]);
        let range = &mut values.range[id];
        let growth = match problem.terms[id] {
            _ if id == variable => Some(Growth { factor: Unary::Sign.image(x), order: 2 }),
            _ if range.is_empty() => None,
            Term::Unary(op, a) => scale.unary(op, &growths[&a]),
            Term::Binary(op, a, b) => scale.binary(op, &growths[&a], &growths[&b]),
            _ => None,
        };
        if let Some(growth) = growth.as_ref().filter(|growth| growth.order.abs() <= MAX_ORDER) {
            *range = range.intersect(&scale.factor_at(growth, 0));
        }
        let kept = growth.filter(|growth| (1..=MAX_ORDER).contains(&growth.order.abs()));
        growths.insert(id, kept.unwrap_or_else(|| Growth { factor: range.clone(), order: 0 }));
    }
    ensure(values.is_defined[term], "a solution may leave this term undefined")?;
    let range = &values.range[term];
    Ok(range.is_empty() || (*range == ZERO && !growths[&term].factor.contains(0.0)))
}

impl Scale {
    /// Holds the term over `s^order`.
    fn factor_at(&self, growth: &Growth, order: i64) -> Interval {
        let base = if growth.order < order { ONE / &self.0 } else { self.0.clone() };
        &growth.factor * base.power(growth.order.abs_diff(order) as u32)
    }

    fn unary(&self, op: Unary, u: &Growth) -> Option<Growth> {
        let Growth { ref factor, order } = *u;
        let (factor, order) = match op {
            Unary::Neg | Unary::Abs => (op.image(factor), order),
            Unary::Power(n) => (factor.power(n), order * i64::from(n)),
            Unary::Sqrt => {
                let half = (order + 1).div_euclid(2);
                (self.factor_at(u, 2 * half).sqrt(), half)
            }
            Unary::Exp if order > 0 && !factor.contains(0.0) => {
                let least = (factor.abs() / point(EXP_DEGREE.into())).power(EXP_DEGREE).lo;
                let order = order * i64::from(EXP_DEGREE);
                if factor.lo > 0.0 {
                    (between(least, INF), order)
                } else {
                    (ONE / between(least, INF), -order)
                }
            }
            // ln(c s^k) = ln c + k ln s, and 0 <= ln s <= sqrt s.
            Unary::Ln if order != 0 && factor.lo > 0.0 => {
                (ln(factor) / &self.0 + point(order as f64) * ZERO.hull(&(ONE / self.0.sqrt())), 1)
            }
            _ => return None,
        };
        Some(Growth { factor, order })
    }

    fn binary(&self, op: Binary, u: &Growth, v: &Growth) -> Option<Growth> {
        let (factor, order) = match op {
            Binary::Mul => (&u.factor * &v.factor, u.order + v.order),
            Binary::Div => (&u.factor / &v.factor, u.order - v.order),
            Binary::Add | Binary::Sub | Binary::Min | Binary::Max => {
                let order = u.order.max(v.order);
                (op.image(&self.factor_at(u, order), &self.factor_at(v, order)), order)
            }
            Binary::Pow | Binary::Atan2 => return None,
        };
        Some(Growth { factor, order })
    }
}
