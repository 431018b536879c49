//! Interval evaluation, and slopes. A formula has the value 1 where it is true, and 0 where it is false.

use crate::elementary::pi;
use crate::interval::{EMPTY, INF, Interval, NON_POSITIVE, ONE, REALS, ZERO, ZERO_TO_ONE, between};
use crate::problem::{Id, Problem, Property, Term};

/// What is known of each term on a set of points.
#[derive(Default)]
pub struct Values {
    /// Holds its value at each point where it is defined.
    pub range: Vec<Interval>,
    /// It is defined at every point.
    pub is_defined: Vec<bool>,
    /// The last argument of a function, and its image: most steps leave most arguments as they were. For a number,
    /// the second is its enclosure.
    last_call: Vec<[Interval; 2]>,
}

pub fn truth_value(is_true: bool) -> Interval {
    if is_true { ONE } else { ZERO }
}

impl Values {
    /// On all points, at the precision in force.
    pub fn new(problem: &Problem) -> Self {
        let mut values = Self::default();
        (0..problem.terms.len()).for_each(|_| values.push(problem));
        values
    }

    /// Makes room for the next term, and evaluates it.
    pub fn push(&mut self, problem: &Problem) {
        let id = self.range.len();
        let number = match &problem.terms[id] {
            Term::Number(text) => Interval::of_decimal(text).unwrap_or(REALS),
            Term::Pi => pi(),
            _ => EMPTY,
        };
        self.range.push(REALS);
        self.is_defined.push(true);
        self.last_call.push([EMPTY, number]);
        self.update(problem, id, &REALS);
    }

    /// Evaluates every term on a box of the variables.
    pub fn evaluate(&mut self, problem: &Problem, x: &[Interval]) {
        (0..self.range.len()).for_each(|id| self.update(problem, id, x.get(id).unwrap_or(&REALS)));
    }

    /// Evaluates a term from its arguments, for the points at which it lies within `bounds` if it is defined.
    ///
    /// If an argument is defined at every point and has no value, there is no point, and so the term is defined too.
    #[inline]
    pub fn update(&mut self, problem: &Problem, id: Id, bounds: &Interval) {
        let Self { range, is_defined, last_call } = self;
        let (image, is_total) = match problem.terms[id] {
            Term::Variable(_) => (REALS, true),
            Term::Number(_) | Term::Pi => (last_call[id][1].clone(), true),
            Term::Parameter(ends) => (self.outer(ends), self.are_defined(ends)),
            Term::Opaque(..) => (REALS, false),
            Term::Remainder(r) => (r.range(&range[r.argument]), is_defined[r.function]),
            Term::Unary(_, a) if range[a].is_empty() => (EMPTY, is_defined[a]),
            Term::Unary(op, a) => {
                if last_call[id][0] != range[a] {
                    last_call[id] = [range[a].clone(), op.image(&range[a])];
                }
                (last_call[id][1].clone(), is_defined[a] && op.is_defined(&range[a]))
            }
            Term::Binary(_, a, b) if range[a].is_empty() || range[b].is_empty() => {
                (EMPTY, is_defined[a] && is_defined[b])
            }
            Term::Binary(op, a, b) => (
                op.image(&range[a], &range[b]),
                is_defined[a] && is_defined[b] && op.is_defined(&range[a], &range[b]),
            ),
            Term::Is(..) | Term::Within(..) | Term::AtLeast(..) | Term::Not(_) => {
                (self.truth(problem, id), true)
            }
        };
        self.range[id] = image.intersect(bounds);
        self.is_defined[id] = is_total;
    }

    /// A formula's value, from those of its arguments.
    pub fn truth(&self, problem: &Problem, id: Id) -> Interval {
        let has_no_point = |a: &Id| self.is_defined[*a] && self.range[*a].is_empty();
        let (always, sometimes) = match &problem.terms[id] {
            Term::Is(_, a) | Term::Within(a, _) | Term::Not(a) if has_no_point(a) => return EMPTY,
            Term::AtLeast(_, parts) if parts.iter().any(has_no_point) => return EMPTY,
            &Term::Is(property, a) => {
                let x = &self.range[a];
                let (always, sometimes) = match property {
                    Property::Zero => (*x == ZERO, x.contains(0.0)),
                    Property::NonPositive => (x.is_within(&NON_POSITIVE), x.lo <= 0.0),
                    Property::Negative => (x.hi < 0.0, x.lo < 0.0),
                    Property::Integer => (x.is_point(), !x.whole_numbers().is_empty()),
                };
                (always && self.is_defined[a], sometimes)
            }
            &Term::Within(a, ends) => {
                let always = self.is_defined[a]
                    && self.are_defined(ends)
                    && self.range[a].is_within(&self.inner(ends));
                (always, self.range[a].meets(&self.outer(ends)))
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
            _ => ZERO_TO_ONE,
        }
    }

    /// The slopes of `g = sum of weight * term`, by the chain rule from the top down: an interval `S` for each variable,
    /// with `g(x) - g(y)` in the sum of `S (x - y)` for any two points of a box.
    ///
    /// The terms must be defined on all of that box, and their ranges must hold on all of it.
    pub fn slopes(&self, problem: &Problem, mut weights: Vec<Interval>) -> Vec<Interval> {
        for id in (problem.variables..weights.len()).rev() {
            if weights[id] == ZERO {
                continue;
            }
            let outer = weights[id].clone();
            let mut pass = |a: Id, slope: Interval| weights[a] = &weights[a] + &outer * slope;
            match problem.terms[id] {
                Term::Unary(op, a) => pass(a, op.slopes(&self.range[a])),
                Term::Binary(op, a, b) => {
                    let [by_a, by_b] = op.slopes(&self.range[a], &self.range[b]);
                    pass(a, by_a);
                    pass(b, by_b);
                }
                Term::Remainder(remainder) => pass(remainder.argument, REALS),
                _ => {}
            }
        }
        weights.resize(problem.variables, ZERO);
        weights
    }

    /// Those of one term.
    pub fn slopes_of(&self, problem: &Problem, term: Id) -> Vec<Interval> {
        let mut weights = vec![ZERO; term];
        weights.push(ONE);
        self.slopes(problem, weights)
    }

    /// Holds all that lies between two constants.
    pub fn outer(&self, [lo, hi]: [Option<Id>; 2]) -> Interval {
        between(&lo.map_or(&REALS, |id| &self.range[id]).lo, &hi.map_or(&REALS, |id| &self.range[id]).hi)
    }

    /// Lies between two constants.
    fn inner(&self, [lo, hi]: [Option<Id>; 2]) -> Interval {
        let lo = lo.map_or((-INF).into(), |id| self.range[id].hi.clone());
        between(lo, hi.map_or(INF.into(), |id| self.range[id].lo.clone()))
    }

    fn are_defined(&self, ends: [Option<Id>; 2]) -> bool {
        ends.iter().flatten().all(|&id| self.is_defined[id])
    }
}
