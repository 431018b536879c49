//! Krawczyk's test (Krawczyk 1969; Rump 2010, section 13).
//!
//! Take `n` equations `f = 0` in `n` unknowns, a box `X` on which they are defined, a point `c` in it, an enclosure
//! `J` of their slopes on it, and any matrix `Y`. Then `x - Y f(x)` maps `X` into
//!
//! ```text
//! K(X) = c - Y f(c) + (I - Y J) (X - c).
//! ```
//!
//! If `K(X)` lies in the interior of `X`, then `Y` and all of `J` are regular, and `X` holds exactly one root.
//! If also `K(E)` lies in `E`, for a box `E` within `X`, then by Brouwer's theorem that root lies in `E`.

use std::collections::HashSet;

use crate::identity::Identities;
use crate::interval::{Interval, ONE, ZERO, at};
use crate::problem::{Id, Problem, Property, Term};
use crate::reader::Words;
use crate::state::State;
use crate::values::{Values, truth_value};
use crate::{Verdict, ensure, limits, work};

/// The one point of `region` at which some equations hold. It lies in `enclosure`.
pub struct Root {
    /// The formulas `e = 0`.
    equations: Vec<Id>,
    pub enclosure: Vec<Interval>,
    /// A variable that has one value here is no unknown.
    pub region: Vec<Interval>,
    /// Formulas, each with an identity that is to refute its being false. They tie equations of the proof's own
    /// to those of the problem, as at a multiple root.
    ties: Vec<(Id, [Id; 2])>,
}

impl Root {
    /// Reads `EQUATION... box E region X inverse Y since FORMULA TERM TERM ...`, and tests it.
    pub fn prove(problem: &Problem, values: &mut Values, words: &mut Words) -> Verdict<Self> {
        let mut equations = vec![];
        let mut functions = vec![];
        while !words.peek("box") {
            let id = problem.term(words)?;
            let Term::Is(Property::Zero, function) = problem.terms[id] else {
                return Err("expected an equation".into());
            };
            equations.push(id);
            functions.push(function);
            let fits = equations.len().pow(2) * work::weight() <= limits::LONG_NUMBERS;
            ensure(fits && equations.len() <= limits::UNKNOWNS, "there are too many equations")?;
        }
        let enclosure = words.labelled_box("box", problem.variables)?;
        let region = words.labelled_box("region", problem.variables)?;
        let is_nested = enclosure.iter().zip(&region).all(|(e, x)| e.is_within(x) && x.is_bounded());
        ensure(is_nested, "the box must lie in the region, and that must be bounded")?;
        let unknowns = Vec::from_iter((0..problem.variables).filter(|&v| !region[v].is_point()));
        ensure(unknowns.len() == functions.len(), "there must be one equation for each unknown")?;
        words.expect("inverse")?;
        let inverse =
            (0..unknowns.len().pow(2)).map(|_| words.hint().map(|y| at(&y))).collect::<Verdict<_>>()?;
        let mut ties = vec![];
        while problem.version > 1 && words.accept("since") {
            ties.push((problem.formula(words)?, [problem.number(words)?, problem.number(words)?]));
        }
        let centre = enclosure.iter().map(|e| at(&e.centre())).collect();
        let operator = Operator { problem, functions, unknowns, centre, inverse };

        let mut image = operator.image(values, &region)?.into_iter();
        let is_interior = |k: Interval, x: &Interval| k.is_within(x) && x.lo < k.lo && k.hi < x.hi;
        ensure(image.all(|(v, k)| is_interior(k, &region[v])), "Krawczyk's test fails on the region")?;
        let mut image = operator.image(values, &enclosure)?.into_iter();
        ensure(image.all(|(v, k)| k.is_within(&enclosure[v])), "Krawczyk's test fails on the box")?;
        Ok(Self { equations, enclosure, region, ties })
    }

    /// Whether the root is a solution, and fails the claim if there is one: given the equations, evaluation on its
    /// enclosure shows that. That is where this leaves `values`.
    pub fn is_solution(&self, problem: &Problem, values: &mut Values) -> Verdict<bool> {
        let at_the_root = || {
            let mut state = State::everywhere(problem);
            self.equations.iter().for_each(|&equation| state.restrict(problem, equation, ONE));
            state
        };
        let mut known = self.follow_ties(problem, values, false, at_the_root, &self.enclosure)?;
        known.extend(&self.equations);
        values.evaluate(problem, &self.enclosure);
        suppose(problem, values, &known, true);
        Ok(problem.demands().all(|(formula, truth)| values.range[formula] == truth_value(truth)))
    }

    /// Whether the region holds no other solution: without any one of the equations, a required formula is false.
    pub fn is_alone(&self, problem: &Problem, values: &mut Values) -> Verdict<bool> {
        let known = self.follow_ties(problem, values, true, || State::first(problem), &self.region)?;
        values.evaluate(problem, &self.region);
        Ok(self.equations.iter().filter(|equation| !known.contains(equation)).all(|&equation| {
            suppose(problem, values, &HashSet::from([equation]), false);
            problem.required.iter().any(|&formula| values.range[formula] == ZERO)
        }))
    }

    /// Checks the ties of the equations, or else the others, on the part `x` of a box. Gives their formulas, which
    /// are then true there.
    fn follow_ties(
        &self,
        problem: &Problem,
        values: &mut Values,
        of_equations: bool,
        state: impl FnOnce() -> State,
        x: &[Interval],
    ) -> Verdict<HashSet<Id>> {
        let mut known = HashSet::new();
        if self.ties.is_empty() {
            return Ok(known);
        }
        let mut state = state();
        x.iter().enumerate().for_each(|(v, side)| state.restrict(problem, v, side.clone()));
        let mut identities = Identities::default();
        for &(formula, terms) in
            self.ties.iter().filter(|tie| self.equations.contains(&tie.0) == of_equations)
        {
            let mark = state.trail.len();
            state.restrict(problem, formula, ZERO);
            ensure(
                identities.refutes(problem, &state, values, terms)?,
                "a formula does not follow from its identity",
            )?;
            state.undo(mark);
            known.insert(formula);
        }
        Ok(known)
    }
}

/// Evaluates the formulas again, with a given truth for some of them.
fn suppose(problem: &Problem, values: &mut Values, formulas: &HashSet<Id>, truth: bool) {
    for id in (0..problem.terms.len()).filter(|&id| problem.terms[id].is_formula()) {
        values.range[id] =
            if formulas.contains(&id) { truth_value(truth) } else { values.truth(problem, id) };
    }
}

struct Operator<'p> {
    problem: &'p Problem,
    functions: Vec<Id>,
    unknowns: Vec<Id>,
    centre: Vec<Interval>,
    /// `Y`, row by row.
    inverse: Vec<Interval>,
}

impl Operator<'_> {
    /// Each unknown, with its side of `K(x)`.
    fn image(&self, values: &mut Values, x: &[Interval]) -> Verdict<Vec<(Id, Interval)>> {
        let Self { problem, functions, unknowns, centre, .. } = self;
        values.evaluate(problem, centre);
        let residuals = Vec::from_iter(functions.iter().map(|&f| values.range[f].clone()));
        values.evaluate(problem, x);
        ensure(functions.iter().all(|&f| values.is_defined[f]), "an equation may be undefined there")?;
        let jacobian = work::digits().is_none().then(|| self.jacobian(values));
        let side = |(i, &v): (usize, &Id)| {
            let y = &self.inverse[i * unknowns.len()..][..unknowns.len()];
            // Row i of I - Y J.
            let mut row = vec![ZERO; unknowns.len()];
            row[i] = ONE;
            let mut subtract = |j: usize, part: Interval| row[j] = &row[j] - part;
            if let Some(jacobian) = &jacobian {
                for (y, slopes) in y.iter().zip(jacobian) {
                    slopes.iter().for_each(|(j, slope)| subtract(*j, y * slope));
                }
            } else {
                // The slopes of row i of Y f. Its shared terms cancel, which an ill-conditioned system needs.
                let mut weights = vec![ZERO; problem.terms.len()];
                y.iter().zip(functions).for_each(|(y, &f)| weights[f] = &weights[f] + y);
                let slopes = values.slopes(problem, weights);
                unknowns.iter().enumerate().for_each(|(j, &u)| subtract(j, slopes[u].clone()));
            }
            let step = y.iter().zip(&residuals).fold(ZERO, |sum, (y, residual)| sum + y * residual);
            let offset = row.iter().zip(unknowns).fold(-step, |sum, (m, &u)| sum + m * (&x[u] - &centre[u]));
            (v, &centre[v] + offset)
        };
        Ok(unknowns.iter().enumerate().map(side).collect())
    }

    /// For each function: its slopes that are not zero, each with its unknown's place.
    fn jacobian(&self, values: &Values) -> Vec<Vec<(usize, Interval)>> {
        let row = |&function: &Id| {
            let slopes = values.slopes_of(self.problem, function);
            self.unknowns.iter().map(|&v| slopes[v].clone()).enumerate().filter(|(_, s)| *s != ZERO).collect()
        };
        self.functions.iter().map(row).collect()
    }
}
