//! Each term as a linear function of its arguments, plus a remainder; and linear combinations of terms.

use crate::Verdict;
use crate::interval::{EMPTY, Interval, ZERO, at, between, point};
use crate::operator::{Binary, Unary};
use crate::problem::{Id, Problem, Term};
use crate::reader::Words;
use crate::real::Real;
use crate::values::Values;

/// The number of pieces of an argument's range on which a function's remainder is bounded.
const PIECES: u32 = 4;

/// `term - slopes . arguments` lies in `remainder`, wherever the term is defined. Any slopes would do.
struct Form {
    slopes: [Real; 2],
    remainder: Interval,
}

impl Form {
    fn with(slopes: [f64; 2], remainder: Interval) -> Self {
        Self { slopes: slopes.map(Real::from), remainder }
    }
}

/// How a term's slopes are chosen.
#[derive(Clone)]
pub enum Slopes {
    /// By the rule of its operator.
    Usual,
    Given([Real; 2]),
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
        let slopes = [parts.hint()?, if parts.is_done() { 0.0.into() } else { parts.hint()? }];
        parts.finish().map(|()| (term, Self::Given(slopes)))
    }

    fn or(&self, usual: impl FnOnce() -> [Real; 2]) -> [Real; 2] {
        if let Self::Given(slopes) = self { slopes.clone() } else { usual() }
    }
}

/// A form for each term of the problem, which holds for all solutions in the box that it was made on.
pub struct Relaxation {
    forms: Vec<Form>,
    /// For each of those terms: it is defined at all of those solutions.
    pub is_defined: Vec<bool>,
}

impl Relaxation {
    pub fn new(problem: &Problem, values: &Values, slopes: &[Slopes]) -> Self {
        let range = &values.range;
        let form = |id: Id| {
            let is_flat =
                matches!(slopes[id], Slopes::Flat) || problem.is_constant[id] || range[id].is_empty();
            let sloped = match problem.terms[id] {
                _ if is_flat => None,
                Term::Unary(op, a) => unary(op, &range[a], &slopes[id]),
                Term::Binary(op, a, b) => binary(op, &range[a], &range[b], &slopes[id]),
                _ => None,
            };
            sloped.unwrap_or_else(|| Form::with([0.0; 2], range[id].clone()))
        };
        let forms = (0..problem.stated).map(form).collect();
        Self { forms, is_defined: values.is_defined[..problem.stated].to_vec() }
    }

    /// Encloses `sum of weight * term` for the solutions whose variables lie in `x`.
    ///
    /// From the last term down, each is replaced by its form, which passes its weight on to its arguments. So the
    /// weights of a shared term cancel before its remainder is counted.
    pub fn enclose(&self, problem: &Problem, mut weights: Vec<Interval>, x: &[Interval]) -> Interval {
        let mut sum = ZERO;
        for (id, Form { slopes, remainder }) in self.forms.iter().enumerate().rev() {
            if weights[id] == ZERO {
                continue;
            }
            let weight = weights[id].clone();
            let mut pass = |a: Id, slope: &Real| weights[a] = &weights[a] + &weight * at(slope);
            match problem.terms[id] {
                Term::Unary(_, a) => pass(a, &slopes[0]),
                Term::Binary(_, a, b) => {
                    pass(a, &slopes[0]);
                    pass(b, &slopes[1]);
                }
                _ => {}
            }
            sum = sum + weight * x.get(id).unwrap_or(remainder);
        }
        sum
    }
}

/// The usual slope is that of the chord. On a piece `[a, b]`, the error `e(u) = f(u) - slope u` has `e'' = f''`, and so
///
/// `e(u)` lies in `hull(e(a), e(b)) - f''([a, b]) [0, (b - a)^2 / 8]`.
fn unary(op: Unary, x: &Interval, slopes: &Slopes) -> Option<Form> {
    if op == Unary::Neg {
        return Some(Form::with([-1.0, 0.0], ZERO));
    }
    if !x.is_bounded() || !op.is_defined(x) {
        return None;
    }
    let width = x.hi.plus(&-&x.lo);
    let near = |u: &Real| op.image(&at(u)).centre();
    let [slope, _] = slopes.or(|| [near(&x.hi).plus(&-&near(&x.lo)).over(&width), 0.0.into()]);
    if !slope.is_finite() {
        return None;
    }
    let error = |u: &Interval| op.image(u) - at(&slope) * u;
    let step = width.over(&f64::from(PIECES).into());
    let mut remainder = EMPTY;
    let mut a = x.lo.clone();
    for k in 1..=PIECES {
        let b = if k == PIECES { x.hi.clone() } else { a.plus(&step).min(&x.hi).clone() };
        let piece = between(&a, &b);
        let sag = ZERO.hull(&((at(&b) - at(&a)).power(2) * point(0.125)));
        let by_taylor = error(&at(&a)).hull(&error(&at(&b))) - op.curvature(&piece) * sag;
        remainder = remainder.hull(&by_taylor.intersect(&error(&piece)));
        a = b;
    }
    Some(Form { slopes: [slope, 0.0.into()], remainder })
}

/// A product is `u v = s u + t v + (u - t) (v - s) - s t`, and usually `(t, s)` is the centre `(c, d)` of the box.
/// Any other operator has its mean-value form, and usually `s` and `t` are the centres of its slopes `S` and `T`:
///
/// `f(u, v) - s u - t v` lies in `f(c, d) - s c - t d + (S - s) (u - c) + (T - t) (v - d)`.
fn binary(op: Binary, x: &Interval, y: &Interval, slopes: &Slopes) -> Option<Form> {
    match op {
        Binary::Add => Some(Form::with([1.0, 1.0], ZERO)),
        Binary::Sub => Some(Form::with([1.0, -1.0], ZERO)),
        Binary::Mul => {
            let slopes = slopes.or(|| [y.centre(), x.centre()]);
            let [s, t] = &slopes.each_ref().map(at);
            Some(Form { slopes, remainder: (x - t) * (y - s) - s * t })
        }
        _ if op.is_defined(x, y) => {
            let [c, d] = &[x, y].map(|side| at(&side.centre()));
            let [all_s, all_t] = op.slopes(x, y);
            let slopes = slopes.or(|| [all_s.centre(), all_t.centre()]);
            let [s, t] = &slopes.each_ref().map(at);
            let remainder = op.image(c, d) - s * c - t * d + (all_s - s) * (x - c) + (all_t - t) * (y - d);
            Some(Form { slopes, remainder })
        }
        _ => None,
    }
}
