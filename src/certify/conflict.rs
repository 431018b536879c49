//! Which bounds a refutation rests on. It may err: steps are verified after they are chosen.

use super::side::Side;
use super::state::{CheckerState, Row};
use super::term::{Id, Term};
use crate::domain::{Binary, F64, IntervalDomain, Unary};
use crate::lp::End;

/// Some of the two ends of an interval.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct EndSet {
    lower: bool,
    upper: bool,
}

const NONE: EndSet = EndSet { lower: false, upper: false };
const LOWER: EndSet = EndSet { lower: true, upper: false };
const UPPER: EndSet = EndSet { lower: false, upper: true };
const BOTH: EndSet = EndSet { lower: true, upper: true };

impl EndSet {
    fn or(self, other: Self) -> Self {
        Self { lower: self.lower || other.lower, upper: self.upper || other.upper }
    }

    fn swapped_if(self, condition: bool) -> Self {
        if condition { Self { lower: self.upper, upper: self.lower } } else { self }
    }

    /// The end of `x` that keeps it from zero.
    fn near_zero(x: &F64) -> Self {
        Self { lower: x.lo() > 0.0, upper: x.hi() < 0.0 }
    }
}

#[derive(Debug)]
pub(super) struct ConflictAnalysis {
    /// For each term: the ends of its bounds that are needed.
    bounds: Vec<EndSet>,
    /// The terms for which that may be any.
    blamed: Vec<Id>,
    /// For each term of the row at hand: the ends of its value that are needed.
    values: Vec<EndSet>,
}

impl ConflictAnalysis {
    pub fn new(terms: usize) -> Self {
        Self { bounds: vec![NONE; terms], blamed: vec![], values: vec![NONE; terms] }
    }

    pub fn clear(&mut self) {
        self.blamed.drain(..).for_each(|term| self.bounds[term] = NONE);
    }

    pub fn add(&mut self, term: Id, end: End) {
        self.add_ends(term, LOWER.swapped_if(end == End::Upper));
    }

    /// Whether a bound was needed. It no longer is.
    pub fn take(&mut self, term: Id, end: End) -> bool {
        let ends = &mut self.bounds[term];
        std::mem::take(if end == End::Lower { &mut ends.lower } else { &mut ends.upper })
    }

    fn add_ends(&mut self, term: Id, ends: EndSet) {
        if ends != NONE {
            self.bounds[term] = self.bounds[term].or(ends);
            self.blamed.push(term);
        }
    }

    /// Adds the bounds that a narrowing rests on. The inner end of its slice is its own, and rests on nothing.
    pub fn explain_step(&mut self, state: &mut CheckerState<'_>, kept: Side, row: usize) {
        let slice = kept.opposite();
        let was_needed = self.take(slice.term, slice.end);
        state.supposing(slice, |state| self.explain(state, row));
        self.take(slice.term, slice.end);
        if was_needed {
            self.add(slice.term, slice.end);
        }
    }

    /// Adds the bounds that leave a row no value, by tracing the ends of the values down from its term.
    pub fn explain(&mut self, state: &mut CheckerState<'_>, row: usize) {
        state.is_refuted_by(row);
        let Row { term, program } = &state.rows.all[row];
        self.values[*term] = BOTH;
        for &id in program.iter().rev() {
            let wanted = std::mem::take(&mut self.values[id]);
            if wanted == NONE {
                continue;
            }
            let bounds = state.bounds[id];
            let value = state.values.range[id];
            let image = state.values.image(id);
            let (of_bounds, of_image) = match value.is_empty() {
                true if image.lo() > bounds.hi() => (UPPER, LOWER),
                true if image.hi() < bounds.lo() => (LOWER, UPPER),
                true => (BOTH, BOTH),
                false => {
                    let lower = bounds.lo() > image.lo();
                    let upper = bounds.hi() < image.hi();
                    let split = |from_bounds: bool| EndSet {
                        lower: wanted.lower && lower == from_bounds,
                        upper: wanted.upper && upper == from_bounds,
                    };
                    (split(true), split(false))
                }
            };
            self.add_ends(id, of_bounds);
            if of_image != NONE {
                self.pass_down(state, id, &image, of_image);
            }
        }
    }

    fn pass_down(&mut self, state: &CheckerState<'_>, id: Id, image: &F64, wanted: EndSet) {
        let CheckerState { statement, values, .. } = state;
        let x = &values.range;
        let mut want = |a: Id, ends: EndSet| {
            if !statement.is_constant[a] {
                self.values[a] = self.values[a].or(ends);
            }
        };
        let term = &statement.terms[id];
        match *term {
            _ if image.is_empty() => match term.arguments().find(|&a| x[a].is_empty()) {
                Some(empty) => want(empty, BOTH),
                None => term.arguments().for_each(|a| want(a, BOTH)),
            },
            Term::Neg(a) => want(a, wanted.swapped_if(true)),
            Term::Unary(Unary::Powi(n), a) if n % 2 == 0 => {
                want(a, if wanted == LOWER { EndSet::near_zero(&x[a]) } else { BOTH })
            }
            Term::Unary(Unary::Powi(_) | Unary::Exp | Unary::Ln | Unary::Sqrt | Unary::Atan, a) => {
                want(a, wanted)
            }
            Term::Binary(op @ (Binary::Add | Binary::Sub), a, b) => {
                want(a, wanted);
                want(b, wanted.swapped_if(op == Binary::Sub));
            }
            Term::Binary(Binary::Mul, a, b)
                if statement.is_constant[a] && EndSet::near_zero(&x[a]) != NONE =>
            {
                want(b, wanted.swapped_if(x[a].hi() < 0.0));
            }
            Term::Binary(Binary::Mul, a, b) if wanted == EndSet::near_zero(image) => {
                want(a, EndSet::near_zero(&x[a]));
                want(b, EndSet::near_zero(&x[b]));
            }
            _ => term.arguments().for_each(|a| want(a, BOTH)),
        }
    }
}
