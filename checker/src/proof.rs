//! The steps of a proof. They close one box after another, until none is left.
//!
//! A *box* is an interval for each term. A solution is in it if each term that is defined there lies in its interval.
//! At every line, each solution is in the current box, in one that is pending, or in a region that has been declared.

use std::io::BufRead;

use crate::interval::{Interval, NON_NEGATIVE, ONE, REALS, ZERO, between, point};
use crate::krawczyk::Root;
use crate::problem::{Id, Objective, Problem, Property, Term};
use crate::reader::{Reader, Words};
use crate::relaxation::{Relaxation, Slopes};
use crate::theorem::{Claim, Findings, Listed};
use crate::values::Values;
use crate::{Verdict, ensure, limits};

/// The other side of a split.
struct Pending {
    /// The length of the trail at the split.
    trail: usize,
    term: Id,
    side: Interval,
}

pub struct Proof<'p> {
    problem: &'p Problem,
    /// For each term: it is defined in every solution.
    is_needed: Vec<bool>,
    /// For each term: it is a whole number in every solution.
    is_whole: Vec<bool>,
    /// The current box.
    bounds: Vec<Interval>,
    is_closed: bool,
    pending: Vec<Pending>,
    /// The bounds that were replaced since the oldest pending split.
    trail: Vec<(Id, Interval)>,
    /// One that holds on the current box.
    relaxation: Option<Relaxation>,
    regions: Vec<Vec<Interval>>,
    findings: Findings,
    values: Values<'p>,
    /// [`Problem::below`] for the terms that have been evaluated, and the sum of its lengths.
    below: Vec<Vec<Id>>,
    below_size: usize,
}

impl<'p> Proof<'p> {
    /// Starts from the box that the required formulas give at once.
    pub fn new(problem: &'p Problem) -> Self {
        let n = problem.terms.len();
        let values = Values::new(problem);
        let mut bounds = vec![REALS; n];
        let mut is_whole = vec![false; n];
        let mut needed = Vec::from_iter(0..problem.variables);
        let mut restrict = |id: Id, range: Interval| {
            bounds[id] = bounds[id].intersect(range);
            needed.push(id);
        };
        for &formula in &problem.required {
            match problem.terms[formula] {
                Term::Is(Property::Zero, a) => restrict(a, ZERO),
                Term::Is(Property::NonPositive | Property::Negative, a) => restrict(a, -NON_NEGATIVE),
                Term::Is(Property::Integer, a) => {
                    restrict(a, REALS);
                    is_whole[a] = true;
                }
                Term::Within(a, ends) => restrict(a, values.outer(ends)),
                _ => {}
            }
        }
        // What is to be refuted is a solution whose objective reaches the bound.
        if let Some(Objective { term, is_maximum, bound }) = problem.objective {
            restrict(term, if is_maximum { between(bound, REALS.hi) } else { between(REALS.lo, bound) });
        }
        let mut is_needed = Vec::from_iter(problem.terms.iter().map(Term::is_formula));
        problem.below(needed).into_iter().for_each(|id| is_needed[id] = true);
        (0..n).filter(|&id| is_whole[id]).for_each(|id| bounds[id] = bounds[id].whole_numbers());
        problem.required.iter().for_each(|&formula| bounds[formula] = ONE);
        Self {
            problem,
            is_needed,
            is_whole,
            bounds,
            is_closed: false,
            pending: vec![],
            trail: vec![],
            relaxation: None,
            regions: vec![],
            findings: Findings::default(),
            values,
            below: vec![vec![]; n],
            below_size: 0,
        }
    }

    /// Reads the steps, and the line `end`.
    pub fn check(mut self, reader: &mut Reader<impl BufRead>) -> Verdict<Findings> {
        while !self.is_closed {
            let mut words = reader.next_line()?;
            self.step(&mut words)?;
            words.finish()?;
        }
        let mut words = reader.next_line()?;
        words.expect("end").and(words.finish()).map(|()| self.findings)
    }

    fn step(&mut self, words: &mut Words) -> Verdict {
        if words.accept("split") {
            let (term, first, second) = self.sides(words)?;
            ensure(self.pending.len() < limits::DEPTH, "the splits are nested too deeply")?;
            self.pending.push(Pending { trail: self.trail.len(), term, side: second });
            self.restrict(term, first)
        } else if words.accept("empty") {
            self.refute(words)?;
            self.close()
        } else if words.accept("inside") {
            let region = self.regions.get(words.parse::<usize>()?).ok_or("there is no such region")?;
            let is_inside =
                region.iter().zip(&self.bounds).all(|(region, x)| x.is_empty() || x.is_within(*region));
            ensure(is_inside, "the box is not inside that region")?;
            self.close()
        } else if words.accept("relax") {
            self.relax(words)
        } else if words.accept("root") {
            self.declare_root(words)
        } else if words.accept("open") {
            let claim = Claim::Open(words.name()?);
            let region = words.labelled_box("region", self.problem.variables)?;
            self.declare(Listed::new(claim, &region), region)
        } else if words.accept("feasible") {
            self.declare_feasible(words)
        } else {
            // A narrowing: the other side is refuted at once.
            let (term, kept, dropped) = self.sides(words)?;
            let both = self.bounds[term];
            self.bounds[term] = self.part(term, dropped);
            self.refute(words)?;
            self.bounds[term] = both;
            self.restrict(term, kept)
        }
    }

    /// Reads `TERM < NUMBER` or `TERM > NUMBER`. Gives that half-line and the other one, both closed.
    fn sides(&self, words: &mut Words) -> Verdict<(Id, Interval, Interval)> {
        let term = self.problem.number(words)?;
        let is_below = words.accept("<");
        ensure(is_below || words.accept(">"), "expected `<` or `>`")?;
        let cut = words.hint()?;
        let [below, above] = [between(REALS.lo, cut), between(cut, REALS.hi)];
        Ok(if is_below { (term, below, above) } else { (term, above, below) })
    }

    fn part(&self, term: Id, side: Interval) -> Interval {
        let part = self.bounds[term].intersect(side);
        if self.is_whole[term] { part.whole_numbers() } else { part }
    }

    fn restrict(&mut self, term: Id, side: Interval) -> Verdict {
        if !self.pending.is_empty() {
            self.trail.push((term, self.bounds[term]));
        }
        self.bounds[term] = self.part(term, side);
        ensure(self.trail.len() <= limits::TRAIL, "there are too many narrowings under pending splits")
    }

    /// Goes on to the other side of the last split.
    fn close(&mut self) -> Verdict {
        self.relaxation = None;
        let Some(Pending { trail, term, side }) = self.pending.pop() else {
            self.is_closed = true;
            return Ok(());
        };
        self.trail.drain(trail..).rev().for_each(|(id, earlier)| self.bounds[id] = earlier);
        self.restrict(term, side)
    }

    /// Reads the reason why the current box holds no solution.
    fn refute(&mut self, words: &mut Words) -> Verdict {
        let is_refuted = match words.word()? {
            "by" => self.has_no_value(words)?,
            "sum" => self.has_no_sum(words)?,
            _ => return Err("expected `by` or `sum`".into()),
        };
        ensure(is_refuted, "this does not follow")
    }

    /// `by TERM`: every solution gives the term a value, and evaluation leaves it none.
    fn has_no_value(&mut self, words: &mut Words) -> Verdict<bool> {
        let term = self.needed_term(words)?;
        if self.below[term].is_empty() {
            self.below[term] = self.problem.below([term]);
            self.below_size += self.below[term].len();
            ensure(self.below_size <= limits::EVALUATED_TERMS, "the constraints are too large")?;
        }
        self.below[term].iter().for_each(|&id| self.values.update(id, self.bounds[id]));
        Ok(self.values.range[term].is_empty())
    }

    /// `sum WEIGHT TERM ...`: the relaxation and the terms' bounds give that sum no value in common.
    fn has_no_sum(&mut self, words: &mut Words) -> Verdict<bool> {
        let mut weights = vec![ZERO; self.bounds.len()];
        let mut by_bounds = ZERO;
        while !words.is_done() {
            let weight = point(words.hint()?);
            let term = self.needed_term(words)?;
            weights[term] = weights[term] + weight;
            by_bounds = by_bounds + weight * self.bounds[term];
        }
        let relaxation = self.relaxation.as_ref().ok_or("`relax` must come first")?;
        Ok(!relaxation
            .enclose(self.problem, weights, &self.bounds[..self.problem.variables])
            .meets(by_bounds))
    }

    fn needed_term(&self, words: &mut Words) -> Verdict<Id> {
        let term = self.problem.term(words)?;
        ensure(self.is_needed[term], "a solution may leave this term undefined").map(|()| term)
    }

    /// `relax TERM:SLOPE:SLOPE ...`
    fn relax(&mut self, words: &mut Words) -> Verdict {
        let mut slopes = vec![Slopes::Usual; self.bounds.len()];
        while !words.is_done() {
            let (term, chosen) = Slopes::read(self.problem, words.word()?)?;
            slopes[term] = chosen;
        }
        self.bounds.iter().enumerate().for_each(|(id, &bounds)| self.values.update(id, bounds));
        self.relaxation = Some(Relaxation::new(self.problem, &self.values.range, &slopes));
        Ok(())
    }

    fn declare_root(&mut self, words: &mut Words) -> Verdict {
        ensure(self.problem.objective.is_none(), "a problem with an objective lists no roots")?;
        let root = Root::prove(self.problem, &mut self.values, words)?;
        ensure(
            root.is_alone(self.problem, &mut self.values),
            "a solution there need not meet these equations",
        )?;
        let is_solution = root.is_solution(self.problem, &mut self.values);
        let listed = Listed::new(if is_solution { Claim::One } else { Claim::AtMostOne }, &root.enclosure);
        let fits = listed.reach.iter().zip(&root.region).all(|(side, region)| side.is_within(*region));
        ensure(fits, "the box, as it will be printed, must lie in the region")?;
        let mut other_roots =
            self.findings.boxes.iter().filter(|other| !matches!(other.claim, Claim::Open(_)));
        let is_new =
            other_roots.all(|other| other.reach.iter().zip(&listed.reach).any(|(a, b)| !a.meets(*b)));
        ensure(is_new, "the box meets that of an earlier root")?;
        self.declare(listed, root.region)
    }

    fn declare(&mut self, listed: Listed, region: Vec<Interval>) -> Verdict {
        self.findings.boxes.push(listed);
        self.regions.push(region);
        let is_few = self.regions.len() <= limits::REGIONS;
        ensure(
            is_few && self.regions.len() * self.problem.variables <= limits::SIDES,
            "there are too many regions",
        )
    }

    /// `feasible ...`: a root that is a solution, so the optimum is at least as good as its objective.
    fn declare_feasible(&mut self, words: &mut Words) -> Verdict {
        let objective = self.problem.objective.ok_or("the problem has no objective")?.term;
        let root = Root::prove(self.problem, &mut self.values, words)?;
        ensure(root.is_solution(self.problem, &mut self.values), "the point may not be a solution")?;
        ensure(self.values.is_defined[objective], "the objective may be undefined there")?;
        self.findings.witness =
            Some((Listed::new(Claim::AtLeastOne, &root.enclosure), self.values.range[objective]));
        Ok(())
    }
}
