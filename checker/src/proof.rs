//! The steps of a proof. They close one box after another, until none is left.
//!
//! At every line, each solution is in the current box, in one that is pending, or in a region that has been declared.

use std::io::BufRead;

use crate::identity::Identities;
use crate::interval::{INF, Interval, ZERO, at, between};
use crate::krawczyk::Root;
use crate::problem::{Id, Problem};
use crate::reader::{Reader, Words};
use crate::relaxation::{Relaxation, Slopes};
use crate::state::State;
use crate::theorem::{Claim, Findings, Listed, Theorem};
use crate::values::Values;
use crate::{Verdict, ensure, infinity, limits, monotone, work};

const UNDEFINED: &str = "a solution may leave this term undefined";

/// The other side of a split.
struct Pending {
    /// The length of the trail at the split.
    trail: usize,
    term: Id,
    side: Interval,
}

pub struct Proof {
    problem: Problem,
    /// The current box.
    state: State,
    is_closed: bool,
    pending: Vec<Pending>,
    /// One that holds on the current box.
    relaxation: Option<Relaxation>,
    regions: Vec<Vec<Interval>>,
    /// These hold the boxes of the roots, as they are printed.
    roots: Vec<Vec<Interval>>,
    findings: Findings,
    values: Values,
    identities: Identities,
    /// [`Problem::below`] for the terms that have been evaluated, and the sum of its lengths.
    below: Vec<Vec<Id>>,
    below_size: usize,
    /// That of the highest precision so far.
    weight: usize,
}

impl Proof {
    /// Starts from the box that the required formulas give at once.
    pub fn new(problem: Problem) -> Self {
        Self {
            state: State::first(&problem),
            is_closed: false,
            pending: vec![],
            relaxation: None,
            regions: vec![],
            roots: vec![],
            findings: Findings::default(),
            values: Values::new(&problem),
            identities: Identities::default(),
            below: vec![vec![]; problem.terms.len()],
            below_size: 0,
            weight: 1,
            problem,
        }
    }

    /// Reads the steps, and the line `end`.
    pub fn check(mut self, reader: &mut Reader<impl BufRead>) -> Verdict<Theorem> {
        while !self.is_closed {
            let mut words = reader.next_line()?;
            let is_definition = self.problem.version > 1 && words.accept("let");
            let verdict = if is_definition { self.define(&mut words) } else { self.step(&mut words) };
            ensure(!work::is_spent(), limits::TOO_MUCH_WORK)?;
            verdict.and(words.finish())?;
            if is_definition {
                self.problem.count_bytes(reader.line_length())?;
            }
            if self.pending.is_empty() {
                self.state.trail.clear();
            }
            let is_short = self.state.trail.len() * self.weight <= limits::TRAIL;
            ensure(is_short, "there are too many narrowings under pending splits")?;
        }
        let mut words = reader.next_line()?;
        words.expect("end").and(words.finish())?;
        self.problem.terms.truncate(self.problem.stated);
        Ok(Theorem { problem: self.problem, findings: self.findings })
    }

    /// `let N TERM`
    fn define(&mut self, words: &mut Words) -> Verdict {
        self.problem.define(words)?;
        self.state.push(&self.problem.terms[self.below.len()]);
        self.values.push(&self.problem);
        self.below.push(vec![]);
        self.check_terms()
    }

    fn check_terms(&self) -> Verdict {
        ensure(
            self.below.len() * self.weight <= limits::LONG_NUMBERS,
            "there are too many terms for this precision",
        )
    }

    fn step(&mut self, words: &mut Words) -> Verdict {
        if words.accept("split") {
            let (term, first, second) = self.sides(words)?;
            let is_shallow = self.pending.len() < limits::DEPTH;
            ensure(
                is_shallow && self.pending.len() * self.weight < limits::TRAIL,
                "the splits are nested too deeply",
            )?;
            self.pending.push(Pending { trail: self.state.trail.len(), term, side: second });
            self.state.restrict(&self.problem, term, first);
        } else if words.accept("empty") {
            self.refute(words)?;
            self.close();
        } else if words.accept("inside") {
            let region = self.regions.get(words.parse::<usize>()?).ok_or("there is no such region")?;
            let is_inside =
                region.iter().zip(&self.state.bounds).all(|(region, x)| x.is_empty() || x.is_within(region));
            ensure(is_inside, "the box is not inside that region")?;
            self.close();
        } else if words.accept("relax") {
            self.relax(words)?;
        } else if words.accept("root") {
            self.declare_root(words)?;
        } else if words.accept("open") {
            let claim = Claim::Open(words.name()?);
            let region = words.labelled_box("region", self.problem.variables)?;
            self.declare(Listed::new(claim, &region), region)?;
        } else if words.accept("feasible") {
            self.declare_feasible(words)?;
        } else if self.problem.version > 1 && words.accept("precision") {
            self.set_precision(words)?;
        } else {
            // A narrowing: the other side is refuted at once.
            let (term, kept, dropped) = self.sides(words)?;
            let mark = self.state.trail.len();
            self.state.restrict(&self.problem, term, dropped);
            self.refute(words)?;
            self.state.undo(mark);
            self.state.restrict(&self.problem, term, kept);
        }
        Ok(())
    }

    /// `precision DIGITS` or `precision binary64`
    fn set_precision(&mut self, words: &mut Words) -> Verdict {
        let digits = if words.accept("binary64") { None } else { Some(words.parse()?) };
        let allowed = limits::LEAST_DIGITS..=limits::MOST_DIGITS;
        ensure(digits.is_none_or(|digits| allowed.contains(&digits)), "the precision is out of range")?;
        work::set_digits(digits);
        self.weight = self.weight.max(work::weight());
        self.check_terms()?;
        self.values = Values::new(&self.problem);
        Ok(())
    }

    /// Reads `TERM < NUMBER` or `TERM > NUMBER`. Gives that half-line and the other one, both closed.
    fn sides(&self, words: &mut Words) -> Verdict<(Id, Interval, Interval)> {
        let term =
            if self.problem.version > 1 { self.problem.term(words) } else { self.problem.number(words) }?;
        let is_below = words.accept("<");
        ensure(is_below || words.accept(">"), "expected `<` or `>`")?;
        let cut = words.hint()?;
        let [below, above] = [between(-INF, &cut), between(cut, INF)];
        Ok(if is_below { (term, below, above) } else { (term, above, below) })
    }

    /// Goes on to the other side of the last split.
    fn close(&mut self) {
        self.relaxation = None;
        match self.pending.pop() {
            Some(Pending { trail, term, side }) => {
                self.state.undo(trail);
                self.state.restrict(&self.problem, term, side);
            }
            None => self.is_closed = true,
        }
    }

    /// Reads the reason why the current box holds no solution.
    fn refute(&mut self, words: &mut Words) -> Verdict {
        let Self { problem, state, values, identities, .. } = self;
        let is_refuted = match (words.word()?, problem.version) {
            ("by", _) => self.has_no_value(words)?,
            ("sum", _) => self.has_no_sum(words)?,
            ("monotone", 2..) => monotone::refutes(problem, state, values, words)?,
            ("far", 2..) => infinity::refutes(problem, state, values, words)?,
            ("identity", 2..) => identities.refutes(
                problem,
                state,
                values,
                [problem.number(words)?, problem.number(words)?],
            )?,
            _ => return Err("this version of the format has no such reason".into()),
        };
        ensure(is_refuted, "this does not follow")
    }

    /// `by TERM`: every solution gives the term a value, and evaluation leaves it none.
    fn has_no_value(&mut self, words: &mut Words) -> Verdict<bool> {
        let term = self.problem.term(words)?;
        ensure(self.problem.version > 1 || self.state.is_needed[term], UNDEFINED)?;
        if self.below[term].is_empty() {
            self.below[term] = self.problem.below([term]);
            self.below_size += self.below[term].len();
            ensure(self.below_size <= limits::EVALUATED_TERMS, "the constraints are too large")?;
        }
        self.state.evaluate(&self.problem, &mut self.values, self.below[term].iter().copied());
        ensure(self.values.is_defined[term], UNDEFINED)?;
        Ok(self.values.range[term].is_empty())
    }

    /// `sum WEIGHT TERM ...`: the relaxation and the terms' bounds give that sum no value in common.
    fn has_no_sum(&self, words: &mut Words) -> Verdict<bool> {
        let Self { problem, state, .. } = self;
        let relaxation = self.relaxation.as_ref().ok_or("`relax` must come first")?;
        let is_defined = if problem.version > 1 { &relaxation.is_defined } else { &state.is_needed };
        let mut weights = vec![ZERO; problem.stated];
        let mut by_bounds = ZERO;
        while !words.is_done() {
            let weight = at(&words.hint()?);
            let term = problem.term(words)?;
            ensure(term < problem.stated, "only a term of the problem has a linear form")?;
            ensure(is_defined[term], UNDEFINED)?;
            weights[term] = &weights[term] + &weight;
            by_bounds = by_bounds + weight * &state.bounds[term];
        }
        Ok(!relaxation.enclose(problem, weights, &state.bounds[..problem.variables]).meets(&by_bounds))
    }

    /// `relax TERM:SLOPE:SLOPE ...`
    fn relax(&mut self, words: &mut Words) -> Verdict {
        let mut slopes = vec![Slopes::Usual; self.problem.stated];
        while !words.is_done() {
            let (term, chosen) = Slopes::read(&self.problem, words.word()?)?;
            *slopes.get_mut(term).ok_or("only a term of the problem has a linear form")? = chosen;
        }
        self.state.evaluate(&self.problem, &mut self.values, 0..self.problem.stated);
        self.relaxation = Some(Relaxation::new(&self.problem, &self.values, &slopes));
        Ok(())
    }

    fn declare_root(&mut self, words: &mut Words) -> Verdict {
        let Self { problem, values, .. } = self;
        ensure(!problem.has_goal(), "a problem with an objective or a claim lists no roots")?;
        let root = Root::prove(problem, values, words)?;
        ensure(root.is_alone(problem, values)?, "a solution there need not meet these equations")?;
        let claim = if root.is_solution(problem, values)? { Claim::One } else { Claim::AtMostOne };
        let listed = Listed::new(claim, &root.enclosure);
        let reach = listed.reach();
        let fits = reach.iter().zip(&root.region).all(|(side, region)| side.is_within(region));
        ensure(fits, "the box, as it will be printed, must lie in the region")?;
        let is_new = self.roots.iter().all(|other| other.iter().zip(&reach).any(|(a, b)| !a.meets(b)));
        ensure(is_new, "the box meets that of an earlier root")?;
        self.roots.push(reach);
        self.declare(listed, root.region)
    }

    fn declare(&mut self, listed: Listed, region: Vec<Interval>) -> Verdict {
        self.findings.boxes.push(listed);
        self.regions.push(region);
        let sides = self.regions.len() * self.problem.variables * self.weight;
        ensure(self.regions.len() <= limits::REGIONS && sides <= limits::SIDES, "there are too many regions")
    }

    /// `feasible ...`: a root that is a solution. The optimum is at least as good as its objective, or it is a
    /// counterexample to the claim.
    fn declare_feasible(&mut self, words: &mut Words) -> Verdict {
        let Self { problem, values, findings, .. } = self;
        ensure(problem.has_goal(), "the problem has no objective and no claim")?;
        let root = Root::prove(problem, values, words)?;
        ensure(root.is_solution(problem, values)?, "the point may not be a solution, or may meet the claim")?;
        let listed = Listed::new(Claim::AtLeastOne, &root.enclosure);
        match &problem.objective {
            Some(objective) => {
                ensure(values.is_defined[objective.term], "the objective may be undefined there")?;
                findings.witness = Some((listed, values.range[objective.term].clone()));
            }
            None => findings.counterexample = Some(listed),
        }
        Ok(())
    }
}
