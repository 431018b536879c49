//! The linear forms that the step `relax` gives the checker, and what the rule `sum` makes of them.

use super::checker_arithmetic;
use super::short;
use super::state::CheckerState;
use super::term::{Id, Term};
use super::values::Values;
use super::writer::Choice;
use crate::domain::{Binary, F64, IntervalDomain, Tools, Unary, reals};

/// As the format prescribes.
const PIECES: u32 = 4;
/// Slopes tie the rows together, which is worth a remainder up to this many times as wide as the term's range.
const WIDEST_REMAINDER: f64 = 2.0;
/// The checker's pieces and centres may differ in their last digits. Each remainder is wider by this share.
const ALLOWANCE: f64 = 1e-7;
/// A slope that is written out may add about this share to its remainder, for the sake of few digits.
const COARSENESS: f64 = 0.02;

/// `term - slopes . arguments` lies in `remainder`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Form {
    pub slopes: [f64; 2],
    pub remainder: F64,
}

#[derive(Debug)]
pub(super) struct Forms {
    /// For each term.
    pub all: Vec<Form>,
    /// For the terms whose slopes are not left to the checker.
    pub choices: Vec<Choice>,
    /// For each term: the checker's range for it is the very same, and so are the slopes that it would choose.
    is_reproducible: Vec<bool>,
    /// For each term: its weight in the sum at hand.
    weights: Vec<F64>,
}

impl Forms {
    pub fn new(state: &CheckerState<'_>) -> Self {
        let CheckerState { statement, rows, .. } = state;
        let mut is_reproducible = vec![true; statement.terms.len()];
        // The checker has these bounds, and the second pass has not.
        let unused = rows
            .conditions
            .iter()
            .filter(|condition| !rows.start[condition.term].is_subset(&condition.range));
        unused.for_each(|condition| is_reproducible[condition.term] = false);
        for (id, term) in statement.terms.iter().enumerate() {
            is_reproducible[id] &=
                checker_arithmetic::is_reproducible(term) && term.arguments().all(|a| is_reproducible[a]);
        }
        Self {
            all: vec![],
            choices: vec![],
            weights: vec![F64::point(0.0); is_reproducible.len()],
            is_reproducible,
        }
    }

    /// Makes them for the checker's box.
    pub fn make(&mut self, state: &mut CheckerState<'_>) {
        state.values.run_all(&state.bounds);
        self.all.clear();
        self.choices.clear();
        for id in 0..state.bounds.len() {
            let form = self.form(state, id);
            self.all.push(form);
        }
    }

    fn form(&mut self, state: &CheckerState<'_>, id: Id) -> Form {
        let CheckerState { statement, values: Values { range, .. }, .. } = state;
        let exact = |slopes| Form { slopes, remainder: F64::point(0.0) };
        let flat =
            Form { slopes: [0.0; 2], remainder: if range[id].is_empty() { reals() } else { range[id] } };
        let term = &statement.terms[id];
        let is_linear = match *term {
            Term::Binary(Binary::Mul, factor, _) | Term::Binary(Binary::Div, _, factor) => {
                statement.is_constant[factor]
            }
            _ => false,
        };
        let is_written = !self.is_reproducible[id] && !is_linear;
        let sloped = match *term {
            _ if statement.is_constant[id] => return flat,
            Term::Neg(_) => return exact([-1.0, 0.0]),
            Term::Binary(Binary::Add, ..) => return exact([1.0, 1.0]),
            Term::Binary(Binary::Sub, ..) => return exact([1.0, -1.0]),
            Term::Unary(op, a) => chord(op, range[a], is_written),
            Term::Binary(op, a, b) => plane(op, range[a], range[b], is_written),
            _ => return flat,
        };
        // A row would say nothing without its slopes.
        let is_row = state.rows.start[id] != reals();
        let widest = if is_row { f64::MAX } else { WIDEST_REMAINDER * range[id].width() };
        let Some(Form { slopes, remainder }) = sloped.filter(|form| form.remainder.width() < widest) else {
            self.choices.push(Choice { term: id, slopes: [None; 2] });
            return flat;
        };
        if is_written {
            let second = matches!(term, Term::Binary(..)).then_some(slopes[1]);
            self.choices.push(Choice { term: id, slopes: [Some(slopes[0]), second] });
        }
        Form { slopes, remainder: remainder + F64::point(ALLOWANCE * remainder.width()).symmetric() }
    }

    /// Replaces each term of a weighted sum by its form, from the last down; `program` lists all that may occur.
    /// Calls `visit(term, weight)` for each variable, and for each term whose remainder is left.
    pub fn expand(
        &mut self,
        state: &CheckerState<'_>,
        sum: &[(f64, Id)],
        program: impl DoubleEndedIterator<Item = Id>,
        mut visit: impl FnMut(Id, F64, F64),
    ) {
        let Self { all, weights, .. } = self;
        sum.iter().for_each(|&(weight, term)| weights[term] = F64::point(weight));
        for id in program.rev() {
            let weight = std::mem::replace(&mut weights[id], F64::point(0.0));
            if weight.is_zero() {
                continue;
            }
            let Form { slopes, remainder } = all[id];
            let mut pass = |a: Id, slope: f64| {
                let part = if slope == 1.0 { weight } else { weight.scale(&F64::point(slope)) };
                weights[a] = weights[a] + part;
            };
            match state.statement.terms[id] {
                _ if slopes == [0.0; 2] => {}
                Term::Neg(a) | Term::Unary(_, a) => pass(a, slopes[0]),
                Term::Binary(_, a, b) => {
                    pass(a, slopes[0]);
                    pass(b, slopes[1]);
                }
                _ => {}
            }
            if id < state.statement.variables || !remainder.is_zero() {
                visit(id, weight, remainder);
            }
        }
    }
}

/// The slope of the chord, and the error on each piece `[a, b]` by `hull(e(a), e(b)) - f'' [0, (b - a)^2 / 8]`.
fn chord(op: Unary, x: F64, is_written: bool) -> Option<Form> {
    if !x.is_bounded() || !checker_arithmetic::is_unary_defined(op, x) {
        return None;
    }
    let mut marks = [x.lo(); PIECES as usize + 1];
    (1..marks.len()).for_each(|k| marks[k] = (marks[k - 1] + x.width() / f64::from(PIECES)).min(x.hi()));
    marks[PIECES as usize] = x.hi();
    let images = marks.map(|mark| checker_arithmetic::unary(op, F64::point(mark)));
    let slope = (images[PIECES as usize].mid() - images[0].mid()) / x.width();
    let bend = (images[0].mid() + images[PIECES as usize].mid()) / 2.0 - images[PIECES as usize / 2].mid();
    let slope = if is_written { coarse(slope, bend.abs() / x.width()) } else { slope };
    if !slope.is_finite() || !images.iter().all(F64::is_bounded) {
        return None;
    }
    let error = |u: F64, image: F64| image - u.scale(&F64::point(slope));
    let on_piece = |k: usize| {
        let piece = F64::new(marks[k], marks[k + 1]);
        let [a, b] = [marks[k], marks[k + 1]].map(F64::point);
        let image = checker_arithmetic::unary(op, piece);
        let sag = F64::new(0.0, ((b - a).sqr() * F64::point(0.125)).hi());
        let at_ends = error(a, images[k]).hull(&error(b, images[k + 1]));
        (at_ends - checker_arithmetic::curvature(op, piece, image) * sag).intersect(&error(piece, image))
    };
    let remainder = (0..PIECES as usize).map(on_piece).reduce(|hull, piece| hull.hull(&piece))?;
    Some(Form { slopes: [slope, 0.0], remainder })
}

/// The tangent plane of a product at the centre, and the mean-value form of any other operator.
fn plane(op: Binary, x: F64, y: F64, is_written: bool) -> Option<Form> {
    if !x.is_bounded() || !y.is_bounded() {
        return None;
    }
    let partials = match op {
        Binary::Mul => [y, x],
        _ => checker_arithmetic::binary_slopes(op, x, y),
    };
    // Near a tie, the checker may see a single branch where this sees two.
    let is_undecided = matches!(op, Binary::Min | Binary::Max) && !partials[0].is_point();
    if !partials.iter().all(F64::is_bounded) || is_undecided {
        return None;
    }
    let slopes = partials.map(|all| if is_written { coarse(all.mid(), all.width()) } else { all.mid() });
    if op == Binary::Mul {
        let [s, t] = slopes.map(F64::point);
        return Some(Form { slopes, remainder: (x - t) * (y - s) - s * t });
    }
    let centre = [x, y].map(|side| F64::point(side.mid()));
    let [c, d] = centre;
    let at_centre =
        (0..2).fold(checker_arithmetic::binary(op, c, d), |sum, k| sum - F64::point(slopes[k]) * centre[k]);
    let tilt = |k: usize| (partials[k] - F64::point(slopes[k])) * ([x, y][k] - centre[k]);
    Some(Form { slopes, remainder: at_centre + tilt(0) + tilt(1) })
}

/// A short number near a slope, where the true ones spread so far.
fn coarse(slope: f64, spread: f64) -> f64 {
    short::on_grid(slope, (COARSENESS * spread).max(1e-13 * slope.abs()), f64::round)
}
