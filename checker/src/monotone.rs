//! The reason `monotone`: a weighted sum of terms, `g`, is greater on the whole box than the terms' bounds allow.
//!
//! If the slopes of `g` by a variable have one sign, its least value is on a face of the box. On the last face `Z`,
//! with the centre `c` and the slopes `S`, it lies in the mean-value form `g(c) + S (Z - c)`.
//!
//! The way to a face leaves the bounds of the other terms, so only those of the variables are used.

use std::collections::HashSet;

use crate::interval::{Interval, REALS, ZERO, at};
use crate::problem::{Id, Problem};
use crate::reader::Words;
use crate::state::State;
use crate::values::Values;
use crate::{Verdict, ensure};

struct Sum<'p> {
    problem: &'p Problem,
    /// For each term.
    weights: Vec<Interval>,
    /// The terms with a weight.
    summands: Vec<Id>,
    /// All that they are built from, in rising order.
    below: Vec<Id>,
    /// The terms whose ranges are narrowed by their own mean-value forms.
    tight: HashSet<Id>,
}

/// Reads `WEIGHT TERM ... tight TERM ... fix VARIABLE ... fix VARIABLE ...`.
pub fn refutes(problem: &Problem, state: &State, values: &mut Values, words: &mut Words) -> Verdict<bool> {
    let sum = Sum::read(problem, words)?;
    let mut z = state.bounds[..problem.variables].to_vec();
    if z.iter().any(Interval::is_empty) {
        while words.word().is_ok() {}
        return Ok(true);
    }
    let (mut range, mut slopes) = sum.enclose(values, &z)?;
    while words.accept("fix") {
        while words.is_before(&["fix"]) {
            let v = problem.variable(words)?;
            z[v] = match &z[v] {
                side if slopes[v].lo >= 0.0 && side.lo.is_finite() => at(&side.lo),
                side if slopes[v].hi <= 0.0 && side.hi.is_finite() => at(&side.hi),
                _ => return Err("the sum may not be least at an end of this variable".into()),
            };
        }
        (range, slopes) = sum.enclose(values, &z)?;
    }
    let most = sum.of(&state.bounds).hi;
    if range.lo != most {
        return Ok(range.lo > most);
    }
    // A summand that is at most zero, and is not zero, keeps the sum below that bound.
    let nonzero = state.kept_from_zero(problem);
    let is_strict = |&t: &Id| {
        nonzero.contains(&t)
            && !sum.weights[t].contains(0.0)
            && (&sum.weights[t] * &state.bounds[t]).hi == 0.0
    };
    Ok(sum.summands.iter().any(is_strict))
}

impl<'p> Sum<'p> {
    fn read(problem: &'p Problem, words: &mut Words) -> Verdict<Self> {
        let mut weights = vec![ZERO; problem.terms.len()];
        while words.is_before(&["tight", "fix"]) {
            let weight = at(&words.hint()?);
            let term = problem.number(words)?;
            weights[term] = &weights[term] + weight;
        }
        let mut tight = HashSet::new();
        if words.accept("tight") {
            while words.is_before(&["fix"]) {
                tight.insert(problem.number(words)?);
            }
        }
        let summands = Vec::from_iter((0..weights.len()).filter(|&id| weights[id] != ZERO));
        Ok(Self { problem, weights, below: problem.below(summands.clone()), summands, tight })
    }

    fn of(&self, ranges: &[Interval]) -> Interval {
        self.summands.iter().fold(ZERO, |sum, &t| sum + &self.weights[t] * &ranges[t])
    }

    /// Its range and its slopes on a box of the variables.
    fn enclose(&self, values: &mut Values, z: &[Interval]) -> Verdict<(Interval, Vec<Interval>)> {
        let Self { problem, below, .. } = self;
        let centre = Vec::from_iter(z.iter().map(|side| at(&side.centre())));
        let spread = |slopes: &[Interval]| {
            slopes.iter().zip(z).zip(&centre).fold(ZERO, |sum, ((slope, side), c)| sum + slope * (side - c))
        };
        below.iter().for_each(|&id| values.update(problem, id, centre.get(id).unwrap_or(&REALS)));
        let at_centre = self.of(&values.range);
        for &id in below {
            // The terms before it have their ranges on the box, and it still has that at the centre.
            let own_centre = values.range[id].clone();
            values.update(problem, id, z.get(id).unwrap_or(&REALS));
            ensure(values.is_defined[id], "a term may be undefined on the box")?;
            if self.tight.contains(&id) {
                let form = own_centre + spread(&values.slopes_of(problem, id));
                values.range[id] = values.range[id].intersect(&form);
            }
        }
        let slopes = values.slopes(problem, self.weights.clone());
        Ok((self.of(&values.range).intersect(&(at_centre + spread(&slopes))), slopes))
    }
}
