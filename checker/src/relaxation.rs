//! Each term as a linear function of its arguments, plus a remainder; and linear combinations of terms.

use crate::Verdict;
use crate::interval::{EMPTY, Interval, ZERO, between, point};
use crate::operator::{Binary, Unary};
use crate::problem::{Id, Problem, Term};
use crate::reader::Words;

/// The number of pieces of an argument's range on which a function's remainder is bounded.
const PIECES: u32 = 4;

/// `term - slopes . arguments` lies in `remainder`, wherever the term is defined. Any slopes would do.
#[derive(Clone, Copy)]
struct Form {
    slopes: [f64; 2],
    remainder: Interval,
}

/// How a term's slopes are chosen.
#[derive(Clone, Copy)]
pub enum Slopes {
    /// By the rule of its operator.
    Usual,
    Given([f64; 2]),
    /// It has none, and its range is the remainder.
    Flat,
}

impl Slopes {
    /// Reads `TERM`, `TERM:SLOPE` or `TERM:SLOPE:SLOPE`.
    pub fn read(problem: &Problem, word: &str) -> Verdict<(Id, Self)> {
        let text = word.replace(':', " ");
        let mut parts = Words::of(&text);
        let term = problem.number(&mut parts)?;
        if parts.is_done() {
            return Ok((term, Self::Flat));
        }
        let slopes = [parts.hint()?, if parts.is_done() { 0.0 } else { parts.hint()? }];
        parts.finish().map(|()| (term, Self::Given(slopes)))
    }

    fn or(self, usual: impl FnOnce() -> [f64; 2]) -> [f64; 2] {
        if let Self::Given(slopes) = self { slopes } else { usual() }
    }
}

/// A form for each term, which holds for all solutions in the box that it was made on.
pub struct Relaxation(Vec<Form>);

impl Relaxation {
    /// `range` encloses the terms.
    pub fn new(problem: &Problem, range: &[Interval], slopes: &[Slopes]) -> Self {
        let form = |(id, term): (Id, &Term)| {
            let sloped = match *term {
                _ if matches!(slopes[id], Slopes::Flat)
                    || problem.is_constant[id]
                    || range[id].is_empty() =>
                {
                    None
                }
                Term::Unary(op, a) => unary(op, range[a], slopes[id]),
                Term::Binary(op, a, b) => binary(op, range[a], range[b], slopes[id]),
                _ => None,
            };
            sloped.unwrap_or(Form { slopes: [0.0; 2], remainder: range[id] })
        };
        Self(problem.terms.iter().enumerate().map(form).collect())
    }

    /// Encloses `sum of weight * term` for the solutions whose variables lie in `x`.
    ///
    /// From the last term down, each is replaced by its form, which passes its weight on to its arguments. So the
    /// weights of a shared term cancel before its remainder is counted.
    pub fn enclose(&self, problem: &Problem, mut weights: Vec<Interval>, x: &[Interval]) -> Interval {
        let mut sum = ZERO;
        for (id, Form { slopes, remainder }) in self.0.iter().enumerate().rev() {
            let weight = weights[id];
            if weight == ZERO {
                continue;
            }
            let mut pass =
                |argument: Id, slope: f64| weights[argument] = weights[argument] + weight * point(slope);
            match problem.terms[id] {
                Term::Unary(_, a) => pass(a, slopes[0]),
                Term::Binary(_, a, b) => {
                    pass(a, slopes[0]);
                    pass(b, slopes[1]);
                }
                _ => {}
            }
            sum = sum + weight * *x.get(id).unwrap_or(remainder);
        }
        sum
    }
}

/// The usual slope is that of the chord. On a piece `[a, b]`, the error `e(u) = f(u) - slope u` has `e'' = f''`, and so
///
/// `e(u)` lies in `hull(e(a), e(b)) - f''([a, b]) [0, (b - a)^2 / 8]`.
fn unary(op: Unary, x: Interval, slopes: Slopes) -> Option<Form> {
    if op == Unary::Neg {
        return Some(Form { slopes: [-1.0, 0.0], remainder: ZERO });
    }
    (x.is_bounded() && op.is_defined(x)).then_some(())?;
    let near = |u: f64| op.image(point(u)).centre();
    let [slope, _] = slopes.or(|| [(near(x.hi) - near(x.lo)) / (x.hi - x.lo), 0.0]);
    slope.is_finite().then_some(())?;
    let error = |u: Interval| op.image(u) - point(slope) * u;
    let mut remainder = EMPTY;
    let mut a = x.lo;
    for piece in 1..=PIECES {
        let b = if piece == PIECES { x.hi } else { (a + (x.hi - x.lo) / f64::from(PIECES)).min(x.hi) };
        let sag = ZERO.hull((point(b) - point(a)).power(2) * point(0.125));
        let by_taylor = error(point(a)).hull(error(point(b))) - op.curvature(between(a, b)) * sag;
        remainder = remainder.hull(by_taylor.intersect(error(between(a, b))));
        a = b;
    }
    Some(Form { slopes: [slope, 0.0], remainder })
}

/// A product is `u v = s u + t v + (u - t) (v - s) - s t`, and usually `(t, s)` is the centre `(c, d)` of the box.
/// Any other operator has its mean-value form, and usually `s` and `t` are the centres of its slopes `S` and `T`:
///
/// `f(u, v) - s u - t v` lies in `f(c, d) - s c - t d + (S - s) (u - c) + (T - t) (v - d)`.
fn binary(op: Binary, x: Interval, y: Interval, slopes: Slopes) -> Option<Form> {
    match op {
        Binary::Add => Some(Form { slopes: [1.0, 1.0], remainder: ZERO }),
        Binary::Sub => Some(Form { slopes: [1.0, -1.0], remainder: ZERO }),
        Binary::Mul => {
            let slopes = slopes.or(|| [y.centre(), x.centre()]);
            let [s, t] = slopes.map(point);
            Some(Form { slopes, remainder: (x - t) * (y - s) - s * t })
        }
        _ if op.is_defined(x, y) => {
            let [c, d] = [x, y].map(|side| point(side.centre()));
            let [all_s, all_t] = op.slopes(x, y);
            let slopes = slopes.or(|| [all_s.centre(), all_t.centre()]);
            let [s, t] = slopes.map(point);
            let remainder = op.image(c, d) - s * c - t * d + (all_s - s) * (x - c) + (all_t - t) * (y - d);
            Some(Form { slopes, remainder })
        }
        _ => None,
    }
}
