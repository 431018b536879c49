//! Steps of the rule `monotone`: a term is least on a face of the box, and its mean-value form there is too large.

use super::allowance::Allowance;
use super::checker_arithmetic::{is_binary_defined, is_unary_defined};
use super::conditions::Condition;
use super::state::{CheckerState, Closed};
use super::statement::Statement;
use super::term::{Id, Term};
use super::values::Values;
use super::writer::{ProofWriter, Reason};
use crate::domain::{Binary, F64, IntervalDomain, Tools, reals};

/// The checker's centre may differ in its last digits. Each mean-value form is wider by this share.
const ALLOWANCE: f64 = 1e-9;
/// The most terms of one constraint that get mean-value forms of their own.
const MAX_TIGHT: usize = 16;

#[derive(Debug)]
struct Target {
    condition: Condition,
    program: Vec<Id>,
    /// The terms that get their own mean-value forms, with their programs.
    tight: Vec<(Id, Vec<Id>)>,
}

#[derive(Debug)]
pub(super) struct Monotonicity<'s> {
    targets: Vec<Target>,
    forms: MeanValueForms<'s>,
    allowance: Allowance,
}

#[derive(Debug)]
struct MeanValueForms<'s> {
    values: Values<'s>,
    adjoints: Vec<F64>,
}

/// A target on one box.
struct Enclosure {
    range: F64,
    at_centre: F64,
    slopes: Vec<(Id, F64)>,
}

impl<'s> Monotonicity<'s> {
    pub fn new(state: &CheckerState<'s>) -> Self {
        let statement = state.statement;
        let values = Values::new(statement);
        let is_certain = values.certainties(&[]);
        let is_known = |&id: &Id| {
            let term = &statement.terms[id];
            !matches!(term, Term::Opaque(..))
                && term.arguments().all(|a| is_certain[a] || !statement.is_constant[a])
        };
        let target = |&condition: &Condition| {
            let program = statement.program(condition.term);
            let is_compound = condition.term >= statement.variables && !statement.is_constant[condition.term];
            (is_compound && program.iter().all(is_known)).then(|| Target {
                condition,
                tight: tight_terms(statement, &program),
                program,
            })
        };
        Self {
            targets: state.rows.conditions.iter().filter_map(target).collect(),
            forms: MeanValueForms { values, adjoints: vec![F64::point(0.0); statement.terms.len()] },
            allowance: Allowance::default(),
        }
    }

    /// Tries the inequalities. An equation is left to the relaxation, which needs a bounded box.
    pub fn refute(&mut self, state: &CheckerState<'_>, writer: &mut ProofWriter<'_>) -> Result<(), Closed> {
        let x = state.variables();
        let is_bounded = x.iter().all(F64::is_bounded);
        let targets =
            || self.targets.iter().filter(|target| !is_bounded || !target.condition.range.is_point());
        if x.iter().any(F64::is_empty) || targets().next().is_none() || !self.allowance.grants() {
            return Ok(());
        }
        for target in targets() {
            for weight in [1.0, -1.0] {
                if let Some(faces) = self.forms.faces(target, weight, x) {
                    let tight = Vec::from_iter(target.tight.iter().map(|(term, _)| *term));
                    writer.empty(Reason::Monotone {
                        weight,
                        term: target.condition.term,
                        tight: &tight,
                        faces: &faces,
                    });
                    self.allowance.reward();
                    return Err(Closed);
                }
            }
        }
        Ok(())
    }
}

impl MeanValueForms<'_> {
    /// The variables to fix, round by round, to show that `weight * term` is too large on the box.
    fn faces(&mut self, target: &Target, weight: f64, x: &[F64]) -> Option<Vec<Vec<Id>>> {
        let weight = F64::point(weight);
        let most = (weight * target.condition.range).hi();
        if most.is_infinite() {
            return None;
        }
        let mut z = x.to_vec();
        let mut faces = vec![];
        loop {
            let Enclosure { range, at_centre, slopes } = self.enclose(target, &z)?;
            let least = (weight * range).lo() - 2.0 * at_centre.width();
            if least > most || (least == 0.0 && most == 0.0 && target.condition.is_nonzero) {
                return Some(faces);
            }
            let mut fixed = vec![];
            for (v, slope) in slopes {
                let [slope, side] = [weight * slope, z[v]];
                let ends = [(slope.lo() >= 0.0, side.lo()), (slope.hi() <= 0.0, side.hi())];
                let end = ends.into_iter().find(|(is_least, end)| *is_least && end.is_finite());
                if let Some((_, end)) = end.filter(|_| !side.is_point()) {
                    z[v] = F64::point(end);
                    fixed.push(v);
                }
            }
            if fixed.is_empty() || (weight * at_centre).hi() < most {
                return None;
            }
            faces.push(fixed);
        }
    }

    /// `None` if a term may be undefined on the box.
    fn enclose(&mut self, target: &Target, z: &[F64]) -> Option<Enclosure> {
        let centre = Vec::from_iter(z.iter().map(|side| match side.is_bounded() {
            true => F64::point(side.mid()),
            false => F64::point(0_f64.clamp(side.lo(), side.hi())),
        }));
        target
            .program
            .iter()
            .for_each(|&id| self.values.update(id, centre.get(id).copied().unwrap_or(reals())));
        let at_centre = self.values.range[target.condition.term];
        let mut tight = target.tight.iter().peekable();
        for &id in &target.program {
            let own_centre = self.values.range[id];
            self.values.update(id, z.get(id).copied().unwrap_or(reals()));
            let x = &self.values.range;
            let is_defined = match self.values.statement.terms[id] {
                Term::Unary(op, a) => is_unary_defined(op, x[a]),
                Term::Binary(op, a, b) => is_binary_defined(op, x[a], x[b]),
                _ => true,
            };
            if !is_defined || x[id].is_empty() || own_centre.is_empty() {
                return None;
            }
            if let Some((_, program)) = tight.next_if(|(term, _)| *term == id) {
                self.narrow(
                    program,
                    own_centre + F64::point(own_centre.width().min(f64::MAX)).symmetric(),
                    z,
                    &centre,
                );
            }
        }
        let slopes = self.narrow(&target.program, at_centre, z, &centre);
        Some(Enclosure { range: self.values.range[target.condition.term], at_centre, slopes })
    }

    /// Narrows the last term of a program by its mean-value form, and gives its slopes.
    fn narrow(&mut self, program: &[Id], at_centre: F64, z: &[F64], centre: &[F64]) -> Vec<(Id, F64)> {
        let mut slopes = vec![];
        self.values.gradient(program, &mut self.adjoints, |v, slope| slopes.push((v, slope)));
        let spread = slopes.iter().fold(F64::point(0.0), |sum, &(v, slope)| sum + slope * (z[v] - centre[v]));
        let range = &mut self.values.range[program[program.len() - 1]];
        *range = range.intersect(&(at_centre + spread * F64::new(1.0, 1.0 + ALLOWANCE)));
        slopes
    }
}

/// The arguments of nonlinear operators in which a variable occurs twice. Evaluation overestimates those, and the
/// operator's slope would inherit that.
fn tight_terms(statement: &Statement, program: &[Id]) -> Vec<(Id, Vec<Id>)> {
    let place = |id: Id| program.binary_search(&id).ok();
    // For each term of the program: its variables, as bits; and whether one is repeated in it.
    let mut variables = vec![0_u128; program.len()];
    let mut has_repetition = vec![false; program.len()];
    let mut tight = vec![];
    for (k, &id) in program.iter().enumerate() {
        let term = &statement.terms[id];
        let is_linear = match *term {
            Term::Neg(_) | Term::Binary(Binary::Add | Binary::Sub, ..) => true,
            Term::Binary(Binary::Mul, factor, _) | Term::Binary(Binary::Div, _, factor) => {
                statement.is_constant[factor]
            }
            _ => false,
        };
        variables[k] = u128::from(id < statement.variables) << (id % 128);
        for a in term.arguments().filter_map(place) {
            if !is_linear && std::mem::take(&mut has_repetition[a]) {
                tight.push(program[a]);
            }
            has_repetition[k] |= has_repetition[a] || variables[k] & variables[a] != 0;
            variables[k] |= variables[a];
        }
    }
    tight.sort_unstable();
    tight.into_iter().take(MAX_TIGHT).map(|term| (term, statement.program(term))).collect()
}
