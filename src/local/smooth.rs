//! The continuous problem around a guess: each discrete choice is made the way that is nearest to it.

use crate::domain::inward;
use crate::domain::{F64, IntervalDomain, SharedSort, Tools, outward};
use crate::tape::{Piece, Requirement, System, Values};

/// A strict inequality is aimed at with this margin.
const STRICT: f64 = 1e-12;

/// It has no formula, no table and no integer.
#[derive(Clone, Debug)]
pub struct Smooth<I> {
    /// The constraints and parts of formulas that are to hold, the objective's first, and the range of each.
    pub rows: Vec<usize>,
    pub ranges: Vec<F64>,
    /// For each variable but `t`. A discrete one has a single float.
    pub bounds: Vec<F64>,
    /// For each discrete variable: an enclosure of its value.
    pub fixed: Vec<Option<I>>,
}

/// An atom, the range that it is to be in, and how far it is from that.
struct Aim {
    row: usize,
    range: F64,
    distance: f64,
}

fn distance(value: f64, range: F64) -> f64 {
    (range.lo() - value).max(value - range.hi()).max(0.0)
}

fn nearest<I: IntervalDomain>(pieces: &[Piece<I>], value: f64) -> Option<&Piece<I>> {
    pieces
        .iter()
        .min_by(|a, b| distance(value, outward(&a.outer)).total_cmp(&distance(value, outward(&b.outer))))
}

/// The floats of a piece, or one beside it if it has none.
fn floats<I: IntervalDomain>(piece: &Piece<I>) -> F64 {
    Some(inward(&piece.inner))
        .filter(|inner| !inner.is_empty())
        .unwrap_or(F64::point(outward(&piece.outer).mid()))
}

impl<I: IntervalDomain> Smooth<I> {
    /// Also moves the guess into the bounds.
    pub fn around(system: &System<I>, guess: &mut [f64]) -> Self {
        let mut smooth = Self { rows: vec![], ranges: vec![], bounds: vec![], fixed: vec![] };
        for (domain, &value) in system.domains().iter().zip(&*guess) {
            let mut bounds = floats(&domain.hull).intersect(&outward(&domain.hull.outer));
            let fixed = match nearest(&domain.listed, value) {
                Some(listed) => Some(listed.outer.clone()),
                None => domain.is_integer.then(|| {
                    system.zero().constant(value.round().max(bounds.lo().ceil()).min(bounds.hi().floor()))
                }),
            };
            fixed.iter().for_each(|fixed| bounds = F64::point(outward(fixed).mid()));
            smooth.bounds.push(bounds);
            smooth.fixed.push(fixed);
        }
        let mut chooser = Chooser {
            system,
            point: guess.iter().map(|&x| system.zero().constant(x)).collect(),
            values: None,
        };
        let [constraints, _] = system.rows();
        for row in constraints {
            if let Requirement::Table { variables, cells } = system.constraint(row).requirement() {
                smooth.take_nearest_row(variables, cells, guess);
            }
            for aim in chooser.aims(row, false) {
                smooth.rows.push(aim.row);
                smooth.ranges.push(aim.range);
            }
        }
        guess.iter_mut().zip(&smooth.bounds).for_each(|(x, range)| *x = x.max(range.lo()).min(range.hi()));
        smooth
    }

    fn take_nearest_row(&mut self, variables: &[usize], cells: &[Piece<I>], guess: &[f64]) {
        let far = |row: &[Piece<I>]| {
            variables.iter().zip(row).map(|(&v, cell)| distance(guess[v], outward(&cell.outer))).sum::<f64>()
        };
        let row = cells.chunks(variables.len()).min_by(|a, b| far(a).total_cmp(&far(b)));
        for (&variable, cell) in variables.iter().zip(row.into_iter().flatten()) {
            if cell.number.is_some() {
                self.fixed[variable] = Some(cell.outer.clone());
                self.bounds[variable] = floats(cell);
            } else if self.bounds[variable].meets(&floats(cell)) {
                self.bounds[variable] = self.bounds[variable].intersect(&floats(cell));
            }
        }
    }
}

struct Chooser<'a, I> {
    system: &'a System<I>,
    point: Vec<I>,
    /// Most models leave no choice, and need none.
    values: Option<Values<I>>,
}

impl<I: IntervalDomain> Chooser<'_, I> {
    fn value(&mut self, row: usize) -> f64 {
        let tape = self.system.plain();
        self.point.resize(tape.variables, self.system.zero().clone());
        let values = self.values.get_or_insert_with(|| Values::new(tape, self.system.zero()));
        values.evaluate(tape, &tape.rows[row].program, &self.point);
        Some(outward(&values.values[tape.rows[row].root]))
            .filter(|value| !value.is_empty())
            .map_or(f64::MAX, |value| value.mid())
    }

    /// The atoms that satisfy a constraint with the least change. Their distances matter only in a formula.
    fn aims(&mut self, row: usize, is_part: bool) -> Vec<Aim> {
        let system = self.system;
        let range = match system.constraint(row).requirement() {
            Requirement::AtLeast { count, parts } => {
                let mut ways: Vec<_> = parts.clone().map(|part| self.aims(part, true)).collect();
                let far = |way: &[Aim]| {
                    if way.is_empty() { f64::MIN_POSITIVE } else { way.iter().map(|aim| aim.distance).sum() }
                };
                ways.order_by(|a, b| far(a).total_cmp(&far(b)));
                return ways.into_iter().take(*count).flatten().collect();
            }
            Requirement::Zero => F64::point(0.0),
            Requirement::NonPositive => F64::new(f64::NEG_INFINITY, 0.0),
            Requirement::Negative => F64::new(f64::NEG_INFINITY, -STRICT),
            Requirement::Within(pieces) => {
                let value = if pieces.len() > 1 { self.value(row) } else { 0.0 };
                let Some(piece) = nearest(pieces, value) else { return vec![] };
                floats(piece)
            }
            Requirement::Outside(pieces) => {
                let value = self.value(row);
                let ends = pieces.iter().map(|piece| outward(&piece.outer));
                let below = ends
                    .clone()
                    .filter(|piece| piece.mid() <= value && piece.hi().is_finite())
                    .map(|piece| piece.hi());
                let above = ends
                    .filter(|piece| piece.mid() > value || piece.hi().is_infinite())
                    .map(|piece| piece.lo());
                F64::new(
                    below.fold(f64::NEG_INFINITY, f64::max) + STRICT,
                    above.fold(f64::INFINITY, f64::min) - STRICT,
                )
            }
            Requirement::Integer if is_part || system.plain().rows[row].root >= system.dimension() => {
                F64::point(self.value(row).round())
            }
            _ => return vec![],
        };
        vec![Aim { row, range, distance: if is_part { distance(self.value(row), range) } else { 0.0 } }]
    }
}
