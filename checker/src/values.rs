//! Interval evaluation. A formula has the value 1 where it is true, and 0 where it is false.

use crate::interval::{EMPTY, Interval, NON_NEGATIVE, ONE, REALS, ZERO, between};
use crate::problem::{Id, Problem, Property, Term};

/// What is known of each term on a set of points.
#[derive(Clone)]
pub struct Values<'p> {
    problem: &'p Problem,
    /// Holds its value at each point where it is defined.
    pub range: Vec<Interval>,
    /// It is defined at every point.
    pub is_defined: Vec<bool>,
    /// The last argument of a function, and its image. Most steps leave most arguments as they were.
    last_call: Vec<[Interval; 2]>,
}

impl<'p> Values<'p> {
    /// On all points.
    pub fn new(problem: &'p Problem) -> Self {
        let n = problem.terms.len();
        let mut values = Self {
            problem,
            range: vec![REALS; n],
            is_defined: vec![true; n],
            last_call: vec![[EMPTY; 2]; n],
        };
        (0..n).for_each(|id| values.update(id, REALS));
        values
    }

    /// Evaluates every term on a box of the variables.
    pub fn evaluate(&mut self, x: &[Interval]) {
        (0..self.range.len()).for_each(|id| self.update(id, x.get(id).copied().unwrap_or(REALS)));
    }

    /// Evaluates a term from its arguments, for the points at which it lies within `bounds` if it is defined.
    #[inline]
    pub fn update(&mut self, id: Id, bounds: Interval) {
        let Self { range, is_defined, .. } = self;
        let (image, is_total) = match self.problem.terms[id] {
            Term::Variable(_) => (REALS, true),
            Term::Number(_, enclosure) => (enclosure, true),
            Term::Parameter(ends) => (self.outer(ends), self.are_defined(ends)),
            Term::Opaque(..) => (REALS, false),
            Term::Unary(_, a) if range[a].is_empty() => (EMPTY, false),
            Term::Unary(op, a) => {
                if self.last_call[id][0] != range[a] {
                    self.last_call[id] = [range[a], op.image(range[a])];
                }
                (self.last_call[id][1], is_defined[a] && op.is_defined(range[a]))
            }
            Term::Binary(_, a, b) if range[a].is_empty() || range[b].is_empty() => (EMPTY, false),
            Term::Binary(op, a, b) => (
                op.image(range[a], range[b]),
                is_defined[a] && is_defined[b] && op.is_defined(range[a], range[b]),
            ),
            Term::Is(..) | Term::Within(..) | Term::AtLeast(..) | Term::Not(_) => (self.truth(id), true),
        };
        self.range[id] = image.intersect(bounds);
        self.is_defined[id] = is_total;
    }

    /// A formula's value, from those of its arguments.
    pub fn truth(&self, id: Id) -> Interval {
        let (always, sometimes) = match &self.problem.terms[id] {
            &Term::Is(property, a) => {
                let x = self.range[a];
                let (always, sometimes) = match property {
                    Property::Zero => (x == ZERO, x.contains(0.0)),
                    Property::NonPositive => (x.is_within(-NON_NEGATIVE), x.lo <= 0.0),
                    Property::Negative => (x.hi < 0.0, x.lo < 0.0),
                    Property::Integer => (x.is_point(), !x.whole_numbers().is_empty()),
                };
                (always && self.is_defined[a], sometimes)
            }
            &Term::Within(a, ends) => {
                let always =
                    self.is_defined[a] && self.are_defined(ends) && self.range[a].is_within(self.inner(ends));
                (always, self.range[a].meets(self.outer(ends)))
            }
            Term::AtLeast(k, parts) => (
                parts.iter().filter(|&&part| self.range[part] == ONE).count() >= *k,
                parts.iter().filter(|&&part| self.range[part].contains(1.0)).count() >= *k,
            ),
            &Term::Not(part) => (self.range[part] == ZERO, self.range[part].contains(0.0)),
            _ => (false, true),
        };
        match (always, sometimes) {
            (_, false) => ZERO,
            (true, _) => ONE,
            _ => ZERO.hull(ONE),
        }
    }

    /// Holds all that lies between two constants.
    pub fn outer(&self, ends: [Option<Id>; 2]) -> Interval {
        let [lo, hi] = ends.map(|end| end.map_or(REALS, |id| self.range[id]));
        between(lo.lo, hi.hi)
    }

    /// Lies between two constants.
    fn inner(&self, [lo, hi]: [Option<Id>; 2]) -> Interval {
        between(lo.map_or(REALS.lo, |id| self.range[id].hi), hi.map_or(REALS.hi, |id| self.range[id].lo))
    }

    fn are_defined(&self, ends: [Option<Id>; 2]) -> bool {
        ends.iter().flatten().all(|&id| self.is_defined[id])
    }
}
