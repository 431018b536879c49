//! Where the second pass splits a box, or why it does not.

use super::propagation::is_wide;
use super::short;
use super::side::Side;
use super::state::CheckerState;
use super::term::{Id, Property, Term};
use crate::domain::{Binary, F64, IntervalDomain, SharedSort, Tools};
use crate::lp::End;

/// A variable is not split below this share of its scale.
const FINEST: f64 = 1e-13;
/// A variable waits while it is narrower than this share of another, each in its own scale.
const LOPSIDED: f64 = 1e-4;
/// An open region is cut out of a box that is at most this multiple of its width.
const PEEL: f64 = 8.0;
/// Ends whose sizes differ by this factor are cut at their geometric mean.
const FAR_APART: f64 = 1e12;

pub(super) enum Cut {
    /// This side is searched first.
    At(Side),
    /// Only a function that the checker does not have could refute the box. This reason names it.
    Opaque(String),
    /// The box lies on this side of the horizon, and reaches to infinity.
    Unbounded(Side),
    TooNarrow,
}

#[derive(Debug)]
pub(super) struct Cutter {
    horizon: f64,
    opaque: Option<String>,
    divisors: Vec<Id>,
    /// The program of each term that an atomic formula restricts, or that is the objective.
    functions: Vec<(Option<Id>, Vec<Id>)>,
    adjoints: Vec<F64>,
}

impl Cutter {
    pub fn new(state: &CheckerState<'_>, horizon: f64) -> Self {
        let statement = state.statement;
        let mut cutter = Self {
            horizon,
            opaque: statement.terms.iter().find_map(|term| match term {
                Term::Opaque(name, _) => Some(format!("function-{name:.80}")),
                _ => None,
            }),
            divisors: vec![],
            functions: Vec::from_iter(statement.objective.map(|side| (None, statement.program(side.term)))),
            adjoints: vec![F64::point(0.0); statement.terms.len()],
        };
        for (id, term) in statement.terms.iter().enumerate().filter(|(id, _)| !statement.is_constant[*id]) {
            match *term {
                Term::Binary(Binary::Div, _, divisor) if !statement.is_constant[divisor] => {
                    cutter.divisors.push(divisor)
                }
                Term::Is(Property::Integer, _) => {}
                Term::Is(_, a) | Term::Within(a, _) => {
                    cutter.functions.push((Some(id), statement.program(a)))
                }
                _ => {}
            }
        }
        cutter
    }

    /// `open` are the open regions that overlap the box.
    pub fn choose<'r>(
        &mut self,
        state: &mut CheckerState<'_>,
        mut open: impl Iterator<Item = &'r [F64]>,
    ) -> Cut {
        if let Some(reason) = &self.opaque {
            return Cut::Opaque(reason.clone());
        }
        let x = state.variables();
        if let Some(cut) =
            open.find_map(|region| face(x, region)).map(Cut::At).or_else(|| self.at_the_horizon(x))
        {
            return cut;
        }
        let Some(&variable) = self.by_smear(state).first() else { return Cut::TooNarrow };
        // A quotient has no bounds while its divisor has both signs.
        let has_both_signs = |&&divisor: &&Id| F64::point(0.0).is_interior(&state.values.range[divisor]);
        Cut::At(match self.divisors.iter().find(has_both_signs) {
            Some(&term) => Side { term, end: End::Upper, value: 0.0 },
            None => {
                let middle = middle(&state.bounds[variable]);
                let value = if state.rows.is_whole[variable] { middle.floor() + 0.5 } else { middle };
                Side { term: variable, end: End::Upper, value }
            }
        })
    }

    fn at_the_horizon(&self, x: &[F64]) -> Option<Cut> {
        let beyond = |(term, x): (Id, &F64)| {
            let end = End::upper_if(x.hi().is_finite());
            (!x.is_bounded()).then_some(Side { term, end, value: end.inward() * self.horizon })
        };
        let mut sides = x.iter().enumerate().filter_map(beyond);
        let passed = sides.clone().find(|side| x[side.term].is_subset(&side.range()));
        passed.map(Cut::Unbounded).or_else(|| sides.next().map(|side| Cut::At(side.opposite())))
    }

    /// The variables that may be split, by falling smear-sum-relative (Trombettoni et al. 2011): each constraint that
    /// is undecided hands out one unit, in proportion to `|slope| width`.
    pub fn by_smear(&mut self, state: &mut CheckerState<'_>) -> Vec<Id> {
        state.values.run_all(&state.bounds);
        let mut smear = vec![0.0; state.statement.variables];
        let mut parts = vec![];
        for (formula, program) in &self.functions {
            if formula.is_some_and(|formula| !is_undecided(state, formula)) {
                continue;
            }
            state.values.gradient(program, &mut self.adjoints, |v, slope| {
                parts.push((v, (slope.mag() * state.bounds[v].width()).min(1e300)));
            });
            let total: f64 = parts.iter().map(|(_, part)| part).sum();
            parts.drain(..).filter(|_| total > 0.0).for_each(|(v, part)| smear[v] += part / total);
        }
        let mut order = Vec::from_iter((0..smear.len()).filter(|&v| is_splittable(state, v)));
        // A part of the system that is nearly solved goes on handing out its units, and would starve the rest.
        let widest =
            order.iter().filter(|&&v| smear[v] > 0.0).map(|&v| relative_width(state, v)).fold(0.0, f64::max);
        let merit = |v: Id| if relative_width(state, v) > LOPSIDED * widest { smear[v] } else { 0.0 };
        let width = |v: Id| state.bounds[v].width();
        order.order_by(|&a, &b| merit(b).total_cmp(&merit(a)).then(width(b).total_cmp(&width(a))));
        order
    }
}

fn is_splittable(state: &CheckerState<'_>, variable: Id) -> bool {
    let x = state.bounds[variable];
    x.is_bounded()
        && is_wide(&x)
        && (state.rows.is_whole[variable] || relative_width(state, variable) > FINEST)
}

fn relative_width(state: &CheckerState<'_>, variable: Id) -> f64 {
    let x = state.bounds[variable];
    x.width() / state.rows.scale(variable, x.mag())
}

/// Whether an atomic formula may hold, and does not hold on the whole box without the help of its own bounds.
fn is_undecided(state: &mut CheckerState<'_>, formula: Id) -> bool {
    let (Term::Is(_, term) | Term::Within(term, _)) = state.statement.terms[formula] else { return false };
    let values = if term < state.statement.variables { state.bounds[term] } else { state.values.image(term) };
    state.values.may_hold(formula) && !values.is_subset(&state.values.allowed(formula))
}

/// The outer side of a face of the region that runs through the box, if the two are of like size.
fn face(x: &[F64], region: &[F64]) -> Option<Side> {
    if !x.iter().zip(region).all(|(x, side)| x.width() <= PEEL * side.width()) {
        return None;
    }
    let faces = region.iter().enumerate().flat_map(|(term, side)| {
        [Side { term, end: End::Upper, value: side.lo() }, Side { term, end: End::Lower, value: side.hi() }]
    });
    faces.into_iter().find(|face| x[face.term].lo() < face.value && face.value < x[face.term].hi())
}

/// A short number near the middle, but off it, where roots like to sit.
fn middle(x: &F64) -> f64 {
    let near = x.mig().max(1.0);
    if x.mag() > FAR_APART * near {
        return short::with_digits((near.sqrt() * x.mag().sqrt()).copysign(x.mid()), 2);
    }
    short::on_grid(x.cut().unwrap_or(x.mid()), x.width() / 50.0, f64::round)
}
