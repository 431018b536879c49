//! A box: an interval for each term. A point is in it if each term that is defined there lies in its interval.

use std::collections::{HashMap, HashSet};

use crate::interval::{INF, Interval, NON_NEGATIVE, NON_POSITIVE, ONE, REALS, ZERO, ZERO_TO_ONE, between};
use crate::operator::{Binary, Unary};
use crate::problem::{Id, Objective, Problem, Property, Term};
use crate::values::{Values, truth_value};

/// A box, and what is known of those points in it that matter.
#[derive(Default)]
pub struct State {
    pub bounds: Vec<Interval>,
    /// For each term: it is defined at each of those points.
    pub is_needed: Vec<bool>,
    /// For each term: it is a whole number there.
    is_whole: Vec<bool>,
    /// For each formula `within`: what it allows.
    allowed: HashMap<Id, Interval>,
    /// The pairs `[a, b]` with `a >= b` by a required formula `within`.
    ordered: HashSet<[Id; 2]>,
    /// The bounds that were replaced, in that order.
    pub trail: Vec<(Id, Interval)>,
}

impl State {
    /// All points.
    pub fn everywhere(problem: &Problem) -> Self {
        let mut state = Self::default();
        problem.terms.iter().for_each(|term| state.push(term));
        state
    }

    /// The first box. Its points are the solutions that reach the objective's bound, or at which the claim fails.
    pub fn first(problem: &Problem) -> Self {
        let mut state = Self::everywhere(problem);
        let constants = Values::new(problem);
        for (id, term) in problem.terms.iter().enumerate() {
            if let Term::Within(_, ends) = *term {
                state.allowed.insert(id, constants.outer(ends));
            }
        }
        let mut needed = Vec::from_iter(0..problem.variables);
        for &formula in &problem.required {
            if let Term::Is(_, a) | Term::Within(a, _) = problem.terms[formula] {
                state.is_whole[a] |= matches!(problem.terms[formula], Term::Is(Property::Integer, _));
                needed.push(a);
            }
            if let Term::Within(a, [lo, hi]) = problem.terms[formula] {
                state.ordered.extend(lo.map(|lo| [a, lo]).into_iter().chain(hi.map(|hi| [hi, a])));
            }
        }
        if let Some(Objective { term, is_maximum, ref bound }) = problem.objective {
            state.restrict(
                problem,
                term,
                if is_maximum { between(bound, INF) } else { between(-INF, bound) },
            );
            needed.push(term);
        }
        problem.below(needed).into_iter().for_each(|id| state.is_needed[id] = true);
        problem.demands().for_each(|(formula, truth)| state.restrict(problem, formula, truth_value(truth)));
        state.trail.clear();
        state
    }

    /// Makes room for the next term.
    pub fn push(&mut self, term: &Term) {
        self.bounds.push(match *term {
            _ if term.is_formula() => ZERO_TO_ONE,
            // The bounds of `a` and `b` are rounded, and do not say so.
            Term::Binary(Binary::Sub, a, b) if self.ordered.contains(&[a, b]) => NON_NEGATIVE,
            _ => REALS,
        });
        self.is_needed.push(term.is_formula());
        self.is_whole.push(term.is_formula());
    }

    /// Keeps the points at which a term lies in `side`. A formula that is thus decided passes that on.
    pub fn restrict(&mut self, problem: &Problem, term: Id, side: Interval) {
        let mut further = vec![];
        let mut next = Some((term, side));
        while let Some((id, side)) = next {
            let part = self.bounds[id].intersect(&side);
            let part = if self.is_whole[id] { part.whole_numbers() } else { part };
            if part != self.bounds[id] {
                if problem.terms[id].is_formula() && part.is_point() {
                    further.extend(self.consequences(problem, id, part == ONE));
                }
                self.trail.push((id, std::mem::replace(&mut self.bounds[id], part)));
            }
            next = further.pop();
        }
    }

    /// The bounds on its arguments that follow from a formula's truth. One that is false may also have an undefined
    /// argument, of which a bound says nothing.
    fn consequences(&self, problem: &Problem, formula: Id, is_true: bool) -> Vec<(Id, Interval)> {
        use Property::{Negative, NonPositive, Zero};
        match (&problem.terms[formula], is_true) {
            (&Term::Is(Zero, a), true) => vec![(a, ZERO)],
            (&Term::Is(NonPositive | Negative, a), true) => vec![(a, NON_POSITIVE)],
            (&Term::Is(NonPositive | Negative, a), false) => vec![(a, NON_NEGATIVE)],
            (&Term::Within(a, _), true) => vec![(a, self.allowed.get(&formula).cloned().unwrap_or(REALS))],
            _ if problem.version == 1 => vec![],
            (&Term::Not(part), _) => vec![(part, truth_value(!is_true))],
            (Term::AtLeast(k, parts), _) if *k == if is_true { parts.len() } else { 1 } => {
                parts.iter().map(|&part| (part, truth_value(is_true))).collect()
            }
            _ => vec![],
        }
    }

    /// Goes back to the box that it was when the trail had this length.
    pub fn undo(&mut self, length: usize) {
        self.trail.drain(length..).rev().for_each(|(id, earlier)| self.bounds[id] = earlier);
    }

    /// Evaluates some terms, in rising order, at the points that matter.
    #[inline]
    pub fn evaluate(&self, problem: &Problem, values: &mut Values, terms: impl IntoIterator<Item = Id>) {
        for id in terms {
            values.update(problem, id, &self.bounds[id]);
            values.is_defined[id] |= self.is_needed[id];
        }
    }

    /// The terms that a decided formula or a needed quotient keeps from zero, which a closed interval cannot say.
    pub fn kept_from_zero(&self, problem: &Problem) -> HashSet<Id> {
        let kept = |id: Id| match problem.terms[id] {
            Term::Is(Property::Negative, a) if self.bounds[id] == ONE => Some(a),
            Term::Is(Property::Zero | Property::NonPositive, a) if self.bounds[id] == ZERO => Some(a),
            Term::Binary(Binary::Div, _, divisor) if self.is_needed[id] => Some(divisor),
            _ => None,
        };
        (0..self.bounds.len()).filter_map(kept).collect()
    }

    /// Evaluates some terms, in rising order, with the rule of signs. Gives those that are not zero where they are
    /// defined.
    pub fn evaluate_strictly(&self, problem: &Problem, values: &mut Values, terms: &[Id]) -> HashSet<Id> {
        let mut nonzero = self.kept_from_zero(problem);
        // Whether `x + y` is zero only where `x` is.
        let cannot_cancel = |x: &Interval, y: &Interval| {
            *y == ZERO || (x.lo >= 0.0 && y.lo >= 0.0) || (x.hi <= 0.0 && y.hi <= 0.0)
        };
        for &id in terms {
            self.evaluate(problem, values, [id]);
            let Values { range, is_defined, .. } = values;
            is_defined[id] |= match problem.terms[id] {
                Term::Binary(Binary::Div, a, b) => is_defined[a] && is_defined[b] && nonzero.contains(&b),
                Term::Unary(Unary::Ln, a) => is_defined[a] && range[a].lo >= 0.0 && nonzero.contains(&a),
                _ => false,
            };
            let follows = match problem.terms[id] {
                Term::Unary(Unary::Exp, _) => true,
                Term::Unary(Unary::Neg | Unary::Power(_) | Unary::Sqrt | Unary::Abs, a)
                | Term::Binary(Binary::Div, a, _) => nonzero.contains(&a),
                Term::Binary(Binary::Mul, a, b) => nonzero.contains(&a) && nonzero.contains(&b),
                Term::Binary(op @ (Binary::Add | Binary::Sub), a, b) => {
                    let [x, y] = [&range[a], &op.image(&ZERO, &range[b])];
                    (nonzero.contains(&a) && cannot_cancel(x, y))
                        || (nonzero.contains(&b) && cannot_cancel(y, x))
                }
                _ => false,
            };
            if follows || !range[id].contains(0.0) {
                nonzero.insert(id);
            }
        }
        nonzero
    }
}
