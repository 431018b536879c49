//! How a row grows or decays as one variable goes to infinity or to zero: as `c s^n exp(rate s)`, for large `s`.

use crate::domain::{F64, IntervalDomain, Tools, Unary};
use crate::tape::rows::{Block, RowStep};

/// The greatest power of `s` that is kept apart from the factor.
const MAX_POWER: i32 = 64;

/// A variable as `sign * s` or `sign / s`, where `s` is positive.
#[derive(Clone, Copy, Debug)]
pub(super) struct Chart {
    variable: usize,
    form: Growth,
    s: F64,
}

/// At each point of the box, the value is `c s^power exp(r s)` for some `c` in `factor` and `r` in `rate`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Growth {
    pub factor: F64,
    power: i32,
    rate: F64,
}

impl Growth {
    fn within(range: F64) -> Self {
        Self { factor: range, power: 0, rate: F64::point(0.0) }
    }

    /// A key by which the dominant one of several is the greatest. Zero is the least.
    pub fn order(&self) -> (bool, f64, i32) {
        let is_known = !self.factor.is_zero() && !self.rate.is_empty();
        (is_known, if is_known { self.rate.mid() } else { 0.0 }, self.power)
    }
}

/// The position of the dominant one.
pub(super) fn dominant(all: &[Growth]) -> usize {
    (0..all.len())
        .reduce(|best, next| if all[next].order() > all[best].order() { next } else { best })
        .unwrap_or(0)
}

impl Chart {
    /// For the points other than zero of a side that has one sign. `power` is 1 toward infinity, and -1 toward zero.
    pub fn new(variable: usize, side: F64, power: i32) -> Self {
        let sign = if side.hi() > 0.0 { 1.0 } else { -1.0 };
        let form = Growth { power, ..Growth::within(F64::point(sign)) };
        Self { variable, form, s: side.abs().apply(Unary::Powi(power)) }
    }

    /// The values of `a / (s^n exp(r s))`, where `n` and `r` are those of `unit`.
    pub fn in_units_of(&self, a: Growth, unit: Growth) -> F64 {
        let power = self.s.apply(Unary::Powi(a.power - unit.power));
        a.factor * power * ((a.rate - unit.rate) * self.s).apply(Unary::Exp)
    }

    fn range(&self, a: Growth) -> F64 {
        self.in_units_of(a, Growth::within(a.factor))
    }

    /// The growth of each step of one row.
    pub fn evaluate(&self, steps: &[RowStep], block: &Block, lane: usize, x: &[F64], all: &mut Vec<Growth>) {
        all.clear();
        for step in steps {
            let growth = match *step {
                RowStep::Variable(k) if k == self.variable => self.form,
                RowStep::Sum { first, ref terms } => {
                    let constants = block.constants[first..].iter().map(|constant| constant.lane(lane));
                    let one = Growth::within(F64::point(1.0));
                    let terms = [one].into_iter().chain(terms.iter().map(|&term| all[term]));
                    let scaled = |(term, c): (Growth, F64)| Growth { factor: term.factor * c, ..term };
                    self.sum(&terms.zip(constants).map(scaled).collect::<Vec<_>>())
                }
                RowStep::Mul(a, b) => {
                    let [a, b] = [all[a], all[b]];
                    Growth { factor: a.factor * b.factor, power: a.power + b.power, rate: a.rate + b.rate }
                }
                RowStep::Unary(op @ Unary::Powi(n), a) => {
                    let Growth { factor, power, rate } = all[a];
                    Growth { factor: factor.apply(op), power: power * n, rate: rate * F64::point(n.into()) }
                }
                RowStep::Unary(Unary::Exp, a) if all[a].power == 1 && all[a].rate.is_zero() => {
                    Growth { rate: all[a].factor, ..Growth::within(F64::point(1.0)) }
                }
                _ => Growth::within(step.range(block, lane, x, &|argument| self.range(all[argument]))),
            };
            all.push(if growth.power.abs() > MAX_POWER {
                Growth::within(self.range(growth))
            } else {
                growth
            });
        }
    }

    /// In the units of its dominant term.
    fn sum(&self, terms: &[Growth]) -> Growth {
        let first = dominant(terms);
        let others =
            (0..terms.len()).filter(|&k| k != first).map(|k| self.in_units_of(terms[k], terms[first]));
        Growth { factor: others.fold(terms[first].factor, |sum, term| sum + term), ..terms[first] }
    }
}
