//! The solutions in one variable, as a list of intervals.
//!
//! A paving leaves a sliver undecided at each end of an interval. Where a simple fraction `r` lies in it, six
//! decisions tell whether all or none of the points below `r`, at `r` and above `r` are solutions.

use std::time::Instant;

use num_traits::ToPrimitive;

use crate::domain::{F64, FloatMode, IntervalDomain, Rational};
use crate::model::graph::Range;
use crate::model::{Constraint, Model};
use crate::search::{Answer, Kind, Outcome, Solver, Status};

/// A sliver is at most this wide, relative to one plus its size.
const SLIVER: f64 = 1e-6;
/// A sliver of width `w` holds a fraction with a denominator up to `q` at odds of about `q^2 w`. Above these odds, the
/// fraction is not tried.
const BY_CHANCE: f64 = 0.1;
/// The work of one decision, and of all together: a fiftieth and a fifth of a second.
const PER_DECISION: u64 = 1 << 21;
const MAX_WORK: u64 = 20_000_000;
/// The work that setting up a decision counts for.
const SET_UP: u64 = 50_000;

/// An interval of solutions. Made by [`Outcome::intervals`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Stretch {
    ends: [End; 2],
    holds_solution: bool,
}

/// Where a [`Stretch`] ends.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum End {
    /// At this number, which is a solution.
    Closed(Rational),
    /// At this number, which is none.
    Open(Rational),
    /// Between these numbers. Nothing is said of the points from one to the other.
    Between([Rational; 2]),
    /// It does not end.
    Infinite,
}

impl Stretch {
    /// The lower and the upper end. Every point between the two is a solution.
    pub fn ends(&self) -> &[End; 2] {
        &self.ends
    }

    /// Whether it is proven not to be empty. If not, both ends are the same [`End::Between`].
    pub fn holds_solution(&self) -> bool {
        self.holds_solution
    }
}

/// A part of the line, in which all points are solutions or that is undecided. `None` is an infinite end.
struct Part {
    ends: [Option<Rational>; 2],
    is_inner: bool,
    holds_solution: bool,
}

impl<I: IntervalDomain> Outcome<I> {
    /// For a region in one variable: intervals, in increasing order, that hold every solution. An end is exact if it is
    /// a simple fraction, and a short search can prove that. `None` if more than slivers is undecided, or if the search
    /// had [further constraints](Solver::require) or [bounds](Solver::within).
    ///
    /// ```
    /// use boxset::search::End;
    /// use boxset::{F64, Model, Solver};
    ///
    /// let model: Model = "variables x; constraints (x - 1)/(x + 2) >= 2; end".parse()?;
    /// let intervals = Solver::<F64>::new(&model).solve()?.intervals().unwrap();
    /// assert_eq!(intervals[0].ends(), &[End::Closed((-5).into()), End::Open((-2).into())]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn intervals(&self) -> Option<Vec<Stretch>> {
        let _mode = FloatMode::standard();
        let model = self.model.as_ref().filter(|_| self.status == Status::Complete)?;
        if model.shown_names().count() != 1 || self.count(Kind::Inner) == 0 {
            return None;
        }
        let parts = self.boxes.iter().map(|found| Part {
            ends: [found[0].lo(), found[0].hi()].map(|end| I::exact(&end)),
            is_inner: found.kind() == Kind::Inner,
            holds_solution: found.holds_solution(),
        });
        stretches(model, parts.collect())
    }
}

/// The parts are sorted by their lower ends.
fn stretches(model: &Model, parts: Vec<Part>) -> Option<Vec<Stretch>> {
    let mut judge = Judge::new(model);
    let mut list = List::default();
    for part in without_overlaps(parts)? {
        let [lo, hi] = part.ends;
        if part.is_inner {
            list.add_solutions([lo, hi].map(|end| end.map_or(End::Infinite, End::Closed)));
            continue;
        }
        let (lo, hi) = lo.zip(hi)?;
        if hi.to_f64() - lo.to_f64() > SLIVER * (1.0 + lo.to_f64().abs()) {
            return None;
        }
        match judge.as_mut().and_then(|judge| judge.settle(&lo, &hi)) {
            Some(pieces) => pieces.into_iter().for_each(|ends| list.add_solutions(ends)),
            None => list.add_sliver([lo, hi], part.holds_solution),
        }
    }
    Some(list.0)
}

/// Joins the undecided parts that meet. `None` if an inner part shares more than a point with another.
fn without_overlaps(parts: Vec<Part>) -> Option<Vec<Part>> {
    let mut joined: Vec<Part> = vec![];
    for part in parts {
        let Some(last) = joined.last_mut() else {
            joined.push(part);
            continue;
        };
        let (end, start) = last.ends[1].clone().zip(part.ends[0].clone())?;
        if !last.is_inner && !part.is_inner && start <= end {
            last.ends[1] = Some(end.max(part.ends[1].clone()?));
            last.holds_solution |= part.holds_solution;
        } else if start < end {
            return None;
        } else {
            joined.push(part);
        }
    }
    Some(joined)
}

/// Stretches, put together from left to right.
#[derive(Default)]
struct List(Vec<Stretch>);

impl List {
    fn add_solutions(&mut self, [lo, hi]: [End; 2]) {
        let Some(last) = self.0.last_mut() else {
            return self.0.push(Stretch { ends: [lo, hi], holds_solution: true });
        };
        match (&last.ends, &lo) {
            ([_, End::Closed(end)], End::Closed(start) | End::Open(start))
            | ([_, End::Open(end)], End::Closed(start))
                if end == start =>
            {
                last.ends[1] = hi;
            }
            ([first, sliver @ End::Between([_, end])], End::Closed(start)) if end == start => {
                let stretch = Stretch { ends: [sliver.clone(), hi], holds_solution: true };
                if first == sliver { *last = stretch } else { self.0.push(stretch) }
            }
            _ => self.0.push(Stretch { ends: [lo, hi], holds_solution: true }),
        }
    }

    fn add_sliver(&mut self, sliver: [Rational; 2], holds_solution: bool) {
        let touches = |last: &&mut Stretch| last.ends[1] == End::Closed(sliver[0].clone());
        match self.0.last_mut().filter(touches) {
            Some(last) => last.ends[1] = End::Between(sliver),
            None => {
                let ends = [End::Between(sliver.clone()), End::Between(sliver)];
                self.0.push(Stretch { ends, holds_solution });
            }
        }
    }
}

/// Decides the points of slivers.
struct Judge {
    /// The model, with its domain as one more constraint, and its negation.
    solutions: Model,
    others: Model,
    work: u64,
}

impl Judge {
    fn new(model: &Model) -> Option<Self> {
        let x = model.variables().next().filter(|_| model.names().len() == 1)?;
        // Else the question `x = 0` would make `x` an integer, and so give `x^x` a value there.
        let mut solutions = model.with_fixed_powers();
        solutions.variables[0].domain = vec![Range { lo: None, hi: None }];
        solutions.require(x.within(model.domain(x)?));
        Some(Self { others: solutions.negation()?, solutions, work: 0 })
    }

    /// The solutions in `[lo, hi]`, as up to three intervals.
    fn settle(&mut self, lo: &Rational, hi: &Rational) -> Option<Vec<[End; 2]>> {
        let r = Rational::simplest_between(lo, hi);
        let denominator = r.parts().1.to_f64()?;
        if lo != hi && denominator.powi(2) * (hi.to_f64() - lo.to_f64()) > BY_CHANCE {
            return None;
        }
        let x = self.solutions.variables().next()?;
        let (closed, open) = (|end: &Rational| End::Closed(end.clone()), End::Open(r.clone()));
        let below = (*lo < r).then(|| (x.ge(lo.clone()).and(x.lt(r.clone())), [closed(lo), open.clone()]));
        let at = (x.eq(r.clone()), [closed(&r), closed(&r)]);
        let above = (r < *hi).then(|| (x.gt(r.clone()).and(x.le(hi.clone())), [open, closed(hi)]));
        let mut pieces = vec![];
        for (part, ends) in below.into_iter().chain([at]).chain(above) {
            if self.is_empty(self.solutions.clone(), &part) {
                continue;
            } else if !self.is_empty(self.others.clone(), &part) {
                return None;
            }
            pieces.push(ends);
        }
        Some(pieces)
    }

    /// Whether it is proven that the model has no solution in this part of the line.
    fn is_empty(&mut self, mut model: Model, part: &Constraint) -> bool {
        if self.work >= MAX_WORK {
            return false;
        }
        model.require(part.clone());
        let solver = Solver::<F64>::new(&model).threads(1);
        let Ok(decision) = solver.decide_within(PER_DECISION, Instant::now()) else { return false };
        self.work += SET_UP + decision.outcome().statistics().work;
        decision.answer() == Answer::Unsatisfiable
    }
}
