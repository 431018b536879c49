//! Steps of the rule `far`, which bound a variable by how fast the terms grow with it.

use super::allowance::Allowance;
use super::checker_arithmetic::unary;
use super::side::Side;
use super::state::{CheckerState, Closed, Row};
use super::term::{Id, Term};
use super::writer::{ProofWriter, Reason};
use crate::domain::{Binary, F64, IntervalDomain, Tools, Unary, reals};
use crate::lp::End;

/// The bounds that are tried, as multiples of the horizon.
const REACHES: [f64; 5] = [1e-2, 1.0, 1e3, 1e9, 1e27];
/// As the format prescribes: the `N` in `exp(u) >= (u / N)^N`.
const EXP_DEGREE: i32 = 32;
/// As the format prescribes.
const MAX_ORDER: i64 = 1 << 20;

/// A term lies in `factor * s^order`, where `s` is the root of the variable's size.
#[derive(Clone, Copy, Debug)]
struct Growth {
    factor: F64,
    order: i64,
}

#[derive(Debug)]
pub(super) struct Far {
    horizon: f64,
    /// For each term.
    growths: Vec<Growth>,
    allowance: Allowance,
}

impl Far {
    pub fn new(state: &CheckerState<'_>, horizon: f64) -> Self {
        let growths = state.values.range.iter().map(|&factor| Growth { factor, order: 0 }).collect();
        Self { horizon, growths, allowance: Allowance::default() }
    }

    /// Cuts off the infinite ends that it can. Returns their variables.
    pub fn bound(
        &mut self,
        state: &mut CheckerState<'_>,
        writer: &mut ProofWriter<'_>,
    ) -> Result<Vec<Id>, Closed> {
        let mut bounded = vec![];
        if state.variables().iter().all(F64::is_bounded) || !self.allowance.grants() {
            return Ok(bounded);
        }
        for variable in 0..state.statement.variables {
            for end in End::BOTH {
                let Some((kept, term)) = self.find(state, variable, end) else { continue };
                self.allowance.reward();
                if state.bounds[variable].is_subset(&kept.opposite().range()) {
                    writer.empty(Reason::Far(variable, term));
                    return Err(Closed);
                }
                writer.narrow(kept, Reason::Far(variable, term));
                state.keep(kept);
                bounded.push(variable);
            }
        }
        Ok(bounded)
    }

    /// A bound for an infinite end, and the term that has no value beyond it.
    fn find(&mut self, state: &mut CheckerState<'_>, variable: Id, end: End) -> Option<(Side, Id)> {
        let x = state.bounds[variable];
        if x.is_empty() || (if end == End::Lower { x.lo() } else { x.hi() }).is_finite() {
            return None;
        }
        let rows = state.rows;
        for reach in REACHES {
            let kept = Side { term: variable, end, value: -end.inward() * (reach * self.horizon).min(1e300) };
            for row in rows.users[variable].iter().map(|&row| &rows.all[row]) {
                if state.supposing(kept.opposite(), |state| self.refutes(state, variable, row)) {
                    return Some((kept, row.term));
                }
            }
        }
        None
    }

    fn refutes(&mut self, state: &mut CheckerState<'_>, variable: Id, Row { term, program }: &Row) -> bool {
        let x = state.bounds[variable];
        let scale = Tools::abs(&x).apply(Unary::Sqrt);
        for &id in program {
            state.values.update(id, state.bounds[id]);
            let range = &mut state.values.range[id];
            let of = |a: Id| self.growths[a];
            let growth = match state.statement.terms[id] {
                _ if range.is_empty() => None,
                _ if id == variable => Some(Growth { factor: x.apply(Unary::Sign), order: 2 }),
                Term::Neg(a) => Some(Growth { factor: -of(a).factor, ..of(a) }),
                Term::Unary(op, a) => of(a).apply(op, scale),
                Term::Binary(op, a, b) => of(a).combine(op, of(b), scale),
                _ => None,
            };
            let growth = growth.filter(|growth| growth.order.abs() <= MAX_ORDER);
            *range = range.intersect(&growth.map_or(reals(), |growth| growth.factor_at(0, scale)));
            self.growths[id] =
                growth.filter(|growth| growth.order != 0).unwrap_or(Growth { factor: *range, order: 0 });
        }
        let range = state.values.range[*term];
        range.is_empty() || (range.is_zero() && !self.growths[*term].factor.has_zero())
    }
}

impl Growth {
    /// Holds the term over `s^order`.
    fn factor_at(self, order: i64, scale: F64) -> F64 {
        let base = if self.order < order { F64::point(1.0) / scale } else { scale };
        match self.order.abs_diff(order) {
            0 => self.factor,
            gap => self.factor * unary(Unary::Powi(gap as i32), base),
        }
    }

    fn apply(self, op: Unary, scale: F64) -> Option<Self> {
        let Self { factor, order } = self;
        let one = F64::point(1.0);
        let (factor, order) = match op {
            Unary::Abs => (unary(op, factor), order),
            Unary::Powi(n) => (unary(op, factor), order * i64::from(n)),
            Unary::Sqrt => {
                let half = (order + 1).div_euclid(2);
                (unary(op, self.factor_at(2 * half, scale)), half)
            }
            Unary::Exp if order > 0 && !factor.has_zero() => {
                let base = Tools::abs(&factor) / F64::point(EXP_DEGREE.into());
                let (least, order) =
                    (unary(Unary::Powi(EXP_DEGREE), base).and_above(), order * i64::from(EXP_DEGREE));
                if factor.lo() > 0.0 { (least, order) } else { (one / least, -order) }
            }
            Unary::Ln if order != 0 && factor.lo() > 0.0 => {
                let of_scale = F64::point(0.0).hull(&(one / unary(Unary::Sqrt, scale)));
                (unary(op, factor) / scale + F64::point(order as f64) * of_scale, 1)
            }
            _ => return None,
        };
        Some(Self { factor, order })
    }

    fn combine(self, op: Binary, other: Self, scale: F64) -> Option<Self> {
        let (factor, order) = match op {
            Binary::Mul => (self.factor * other.factor, self.order + other.order),
            Binary::Div => (self.factor / other.factor, self.order - other.order),
            Binary::Add | Binary::Sub | Binary::Min | Binary::Max => {
                let order = self.order.max(other.order);
                (self.factor_at(order, scale).combine(op, &other.factor_at(order, scale)), order)
            }
            _ => return None,
        };
        Some(Self { factor, order })
    }
}
