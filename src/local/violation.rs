//! How far a point is from satisfying the constraints, as a sum of squares.
//!
//! An atom `g(x) in S` has the residual `w (g(x) - t)`, where `t` is the nearest value of `S` that keeps a margin from
//! its ends. The weight `w` is about `1 / |g'|`, so that a residual is a distance. A formula that needs `k` of its
//! parts counts the `k` nearest, so the choice of branches follows the point.

use std::ops::Range;
use std::sync::Arc;

use crate::domain::{Choice, F64, IntervalDomain, SharedSort, Tools, outward};
use crate::tape::factorable::{Derivatives, Factorable};
use crate::tape::{Piece, Requirement, System};
use crate::work::Meter;

/// No residual is larger than this, in the sizes of the variables, however flat its expression is.
const FAR: f64 = 4.0;
/// The cost of a branch that is ruled out.
const PROHIBITIVE: f64 = 1e12;
/// The first priority of a test for an integer. It is low, so that the other constraints can move past a half.
const FOR_AN_INTEGER: f64 = 0.125;

/// The margins that are kept from the ends of a set, in the sizes of the variables.
#[derive(Clone, Copy, Debug)]
pub struct Margins {
    pub strict: f64,
    pub closed: f64,
}

#[derive(Clone, Copy, Debug)]
struct Span {
    ends: [f64; 2],
    is_open: bool,
}

#[derive(Clone, Debug)]
enum Target {
    Union(Vec<Span>),
    Integer,
    Undefined,
}

#[derive(Clone, Debug)]
enum Demand {
    /// With its row in the derivatives.
    Atom(usize, Target),
    AtLeast(usize, Range<usize>),
    /// A table, or a row that is no part of a constraint.
    Nothing,
}

/// The state of one row of the system.
#[derive(Clone, Copy, Debug, Default)]
struct State {
    is_dropped: bool,
    priority: f64,
    /// The length of the gradient, and the weight, at the last point that was accepted.
    slope: f64,
    weight: f64,
    residual: f64,
    /// The distance from a point that keeps half of the margin.
    distance: f64,
    /// Its target is one value, so it must not be left once it is met.
    is_equation: bool,
    cost: f64,
}

/// One row of the Jacobian of the residuals, whose gradient is to be multiplied by `weight`.
pub struct Residual<'v> {
    pub value: f64,
    pub weight: f64,
    pub gradient: &'v [(usize, F64)],
}

#[derive(Debug)]
pub struct Violation {
    derivatives: Derivatives,
    demands: Vec<Demand>,
    constraints: usize,
    states: Vec<State>,
    /// The atoms that count at the last point that was accepted.
    chosen: Vec<usize>,
}

impl Violation {
    pub fn new<I: IntervalDomain>(system: &System<I>) -> Self {
        let [constraints, _] = system.rows();
        let mut demands = vec![Demand::Nothing; system.plain().rows.len()];
        let mut atoms = vec![];
        let mut pending: Vec<_> = constraints.clone().collect();
        while let Some(row) = pending.pop() {
            let ends = |pieces: &[Piece<I>]| pieces.iter().map(|piece| outward(&piece.outer)).collect();
            let target = match system.constraint(row).requirement() {
                Requirement::AtLeast { count, parts } => {
                    demands[row] = Demand::AtLeast(*count, parts.clone());
                    pending.extend(parts.clone());
                    continue;
                }
                Requirement::Table { .. } => continue,
                Requirement::Zero => Target::span([0.0, 0.0], false),
                Requirement::NonPositive => Target::span([f64::NEG_INFINITY, 0.0], false),
                Requirement::Negative => Target::span([f64::NEG_INFINITY, 0.0], true),
                Requirement::Within(pieces) => Target::within(ends(pieces)),
                Requirement::Outside(pieces) => Target::outside(ends(pieces)),
                Requirement::Integer => Target::Integer,
                Requirement::Undefined => Target::Undefined,
            };
            atoms.push(row);
            demands[row] = Demand::Atom(atoms.len(), target);
        }
        // The first row of a factorable form is taken for an objective, so a copy stands there.
        let rows: Vec<_> = atoms.first().into_iter().chain(&atoms).copied().collect();
        Self {
            derivatives: Derivatives::new(Arc::new(Factorable::new(system, &rows))),
            states: vec![State::default(); demands.len()],
            demands,
            constraints: constraints.len(),
            chosen: vec![],
        }
    }

    /// Forgets all priorities, and rules out the branches that these choices have dropped.
    pub fn reset(&mut self, choices: &[Choice]) {
        for (row, (state, demand)) in self.states.iter_mut().zip(&self.demands).enumerate() {
            let priority =
                if matches!(demand, Demand::Atom(_, Target::Integer)) { FOR_AN_INTEGER } else { 1.0 };
            *state = State {
                is_dropped: choices.get(row) == Some(&Choice::Dropped),
                priority,
                ..State::default()
            };
        }
    }

    pub fn evaluate(&mut self, point: &[f64], meter: &mut Meter) {
        let work = self.derivatives.evaluate_all(point.iter().map(|&x| F64::point(x)));
        meter.spend(work + 4 * self.demands.len() as u64);
    }

    /// Takes the point that was last evaluated as the one to go on from: sets the weights there, and chooses the
    /// branches. Returns the cost.
    pub fn accept(&mut self, sizes: &[f64], margins: Margins) -> f64 {
        for (state, demand) in self.states.iter_mut().zip(&self.demands) {
            let Demand::Atom(row, target) = demand else { continue };
            let squares =
                self.derivatives.gradient(*row).iter().map(|&(j, entry)| (slope(entry) * sizes[j]).powi(2));
            state.slope = squares.sum::<f64>().sqrt().clamp(1e-200, f64::MAX);
            let miss = target.miss(self.derivatives.value(*row), state.slope, margins);
            state.weight = state.priority / (state.slope + miss.map_or(0.0, |miss| miss.excess.abs()) / FAR);
        }
        let cost = self.cost(margins);
        self.chosen.clear();
        let mut pending: Vec<_> = (0..self.constraints).collect();
        while let Some(row) = pending.pop() {
            match &self.demands[row] {
                Demand::Atom(..) => self.chosen.push(row),
                Demand::AtLeast(count, parts) => pending.extend(self.nearest(*count, parts)),
                Demand::Nothing => {}
            }
        }
        cost
    }

    /// The sum of the squares at the point that was last evaluated, with the weights of the one that was last accepted.
    pub fn cost(&mut self, margins: Margins) -> f64 {
        // The parts of a formula come after it.
        for row in (0..self.demands.len()).rev() {
            let mut state = self.states[row];
            state.cost = match &self.demands[row] {
                Demand::Atom(position, target) => {
                    state.measure(target.miss(self.derivatives.value(*position), state.slope, margins));
                    state.residual * state.residual
                }
                Demand::AtLeast(count, parts) => {
                    self.nearest(*count, parts).into_iter().map(|part| self.states[part].cost).sum()
                }
                Demand::Nothing => 0.0,
            };
            state.cost += if state.is_dropped { PROHIBITIVE } else { 0.0 };
            self.states[row] = state;
        }
        self.states[..self.constraints].iter().map(|state| state.cost).sum()
    }

    fn nearest(&self, count: usize, parts: &Range<usize>) -> Vec<usize> {
        let mut parts: Vec<_> = parts.clone().collect();
        if count < parts.len() {
            parts.order_by(|&a, &b| self.states[a].cost.total_cmp(&self.states[b].cost));
            parts.truncate(count);
        }
        parts
    }

    /// After [`accept`](Self::accept): the greatest distance from an atom that counts.
    pub fn distance(&self) -> f64 {
        self.chosen.iter().map(|&row| self.states[row].distance).fold(0.0, f64::max)
    }

    /// After [`accept`](Self::accept): the atoms that count, and are equations or violated.
    pub fn residuals(&self) -> Vec<Residual<'_>> {
        let residual = |&row: &usize| match (&self.demands[row], &self.states[row]) {
            (Demand::Atom(position, _), state) if state.is_equation || state.residual != 0.0 => {
                Some(Residual {
                    value: state.residual,
                    weight: state.weight,
                    gradient: self.derivatives.gradient(*position),
                })
            }
            _ => None,
        };
        self.chosen.iter().filter_map(residual).collect()
    }

    /// After [`accept`](Self::accept): doubles the priority of the atoms that are violated most, which fills in a local
    /// minimum, and makes the other branches of their formulas the nearer ones (Morris 1993).
    pub fn break_out(&mut self) {
        let least = self.distance() / 4.0;
        for &row in &self.chosen {
            let state = &mut self.states[row];
            state.priority *= if state.distance >= least { 2.0 } else { 1.0 };
        }
    }
}

/// An entry of a gradient, or zero where there is none.
pub fn slope(entry: F64) -> f64 {
    if entry.is_bounded() { entry.mid() } else { 0.0 }
}

/// How a value misses its target.
#[derive(Clone, Copy)]
struct Miss {
    excess: f64,
    /// The part of the excess that may stay.
    slack: f64,
    is_equation: bool,
}

impl State {
    /// An atom whose miss cannot be measured is far from holding.
    fn measure(&mut self, miss: Option<Miss>) {
        (self.residual, self.distance, self.is_equation) = match miss {
            Some(Miss { excess, slack, is_equation }) => (
                self.weight * excess,
                self.weight * (excess.abs() - slack).max(0.0) / self.priority,
                is_equation,
            ),
            None => (self.priority * FAR, FAR, false),
        };
    }
}

impl Target {
    fn span(ends: [f64; 2], is_open: bool) -> Self {
        Self::Union(vec![Span { ends, is_open }])
    }

    fn within(pieces: Vec<F64>) -> Self {
        Self::Union(pieces.into_iter().map(|piece| Span { ends: piece.to_f64(), is_open: false }).collect())
    }

    fn outside(mut pieces: Vec<F64>) -> Self {
        pieces.order_by(|a, b| a.lo().total_cmp(&b.lo()));
        let mut gaps = vec![];
        let mut reached = f64::NEG_INFINITY;
        for [lo, hi] in pieces.iter().map(F64::to_f64).chain([[f64::INFINITY; 2]]) {
            gaps.extend((reached < lo).then_some(Span { ends: [reached, lo], is_open: true }));
            reached = reached.max(hi);
        }
        Self::Union(gaps)
    }

    /// `None` if no step would tell how to meet it. `slope` turns the margins into values.
    fn miss(&self, value: F64, slope: f64, margins: Margins) -> Option<Miss> {
        let spans = match self {
            Self::Undefined => {
                return value.is_empty().then_some(Miss { excess: 0.0, slack: 0.0, is_equation: false });
            }
            _ if !value.is_bounded() => return None,
            Self::Integer => &[Span { ends: [value.mid().round(); 2], is_open: false }][..],
            Self::Union(spans) => spans,
        };
        let miss = |&Span { ends: [lo, hi], is_open }: &Span| {
            let margin = if is_open { margins.strict } else { margins.closed };
            let inset = (margin * slope).min((hi - lo) / 4.0);
            let noise = if is_open { 0.0 } else { value.size() };
            let excess = value.mid() - value.mid().max(lo + inset).min(hi - inset);
            Miss { excess, slack: inset / 2.0 + noise, is_equation: lo == hi }
        };
        spans.iter().map(miss).min_by(|a, b| a.excess.abs().total_cmp(&b.excess.abs()))
    }
}
