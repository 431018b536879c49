//! A whole expression of one argument, such as `x^4 - 16 x^2 + 5 x`, and the lines that support its graph.

use super::Linear;
use super::jet::{Jet, Partials, Smoothness, entropy};
use super::removable::Removable;
use crate::domain::{Binary, F64, Hull, IntervalDomain, Tools, Unary};

/// The search for a least value ends at this gap, relative to one plus that value.
const ACCURACY: f64 = 1e-11;
/// The work of a jet, in that of a value.
const JET_COST: u64 = 4;

/// Arguments are the positions of earlier steps.
#[derive(Clone, Debug)]
pub enum Step {
    Argument,
    Sum(Linear),
    Unary(Unary, usize),
    /// With a constant exponent.
    Power(usize, F64),
    /// `u ln u`, whose convexity the product rule does not show.
    Entropy(usize),
    Binary(Binary, usize, usize),
}

impl Step {
    /// Its jet on `x`, from those of the earlier steps.
    #[inline]
    pub(super) fn jet(&self, x: F64, jets: &[Jet]) -> Jet {
        match *self {
            Step::Argument => Jet::variable(x),
            Step::Sum(ref sum) => {
                sum.terms.iter().fold(Jet::constant(sum.offset), |total, &(u, c)| total.plus(c, &jets[u]))
            }
            Step::Unary(op, u) => Jet::of_unary(op, jets[u].value).after(&jets[u]),
            Step::Power(u, p) => Jet::of_power(jets[u].value, p).after(&jets[u]),
            Step::Entropy(u) => Jet::of_entropy(jets[u].value).after(&jets[u]),
            Step::Binary(op, a, b) => {
                Partials::of(op, jets[a].value, jets[b].value).after(&jets[a], &jets[b])
            }
        }
    }
}

#[derive(Clone, Debug)]
pub struct Curve {
    /// The last is the result.
    pub steps: Vec<Step>,
    /// The work of one value.
    pub cost: u64,
    removable: Option<Removable>,
}

/// A lower bound of a function on an interval, and a point where it is about least.
#[derive(Clone, Copy, Debug)]
pub struct Least {
    pub bound: f64,
    pub at: f64,
    /// The function comes down to the bound there.
    pub is_sharp: bool,
}

/// `g(x) = sign * curve(x) - slope * x`.
#[derive(Clone, Copy)]
pub struct Tilted<'a> {
    pub curve: &'a Curve,
    pub sign: f64,
    pub slope: f64,
}

/// Scratch space for curves, and the work done in it.
#[derive(Clone, Debug, Default)]
pub struct Tracer {
    jets: Vec<Jet>,
    values: Vec<F64>,
    pieces: Vec<Piece>,
    pub work: u64,
}

#[derive(Clone, Copy, Debug)]
struct Piece {
    x: F64,
    bound: f64,
    is_final: bool,
}

/// The least value that a search has seen.
struct Record {
    value: f64,
    at: f64,
}

impl Record {
    fn reaches(&self, bound: f64) -> bool {
        bound.is_finite() && self.value - bound <= ACCURACY * (1.0 + bound.abs())
    }
}

impl Curve {
    pub fn new(steps: Vec<Step>, cost: u64) -> Self {
        Self { removable: Removable::find(&steps), steps, cost }
    }

    /// The hull of the points of `x` whose value may lie in `z`. Only one operator is inverted.
    pub fn preimage(&self, z: F64, x: F64) -> F64 {
        match self.steps[..] {
            [_, Step::Unary(op, _)] => Hull::of(&x, |out| op.preimage(&z, &x, out)),
            [_, Step::Power(_, p)] => Hull::of(&x, |out| Binary::Pow.left_preimage(&z, &x, &p, out)),
            _ => x,
        }
    }

    /// Whether it is one operator, whose interval value is its exact range.
    pub fn is_elementary(&self) -> bool {
        self.steps.len() == 2
    }
}

impl Tracer {
    pub fn value(&mut self, curve: &Curve, x: F64) -> F64 {
        self.work += curve.cost;
        let values = &mut self.values;
        values.clear();
        for step in &curve.steps {
            values.push(match *step {
                Step::Argument => x,
                Step::Sum(ref sum) => sum.value(values),
                Step::Unary(op, u) => values[u].apply(op),
                Step::Power(u, p) => values[u].combine(Binary::Pow, &p),
                Step::Entropy(u) => entropy(values[u]),
                Step::Binary(op, a, b) => values[a].combine(op, &values[b]),
            });
        }
        values[values.len() - 1]
    }

    pub fn jet(&mut self, curve: &Curve, x: F64) -> Jet {
        self.work += JET_COST * curve.cost;
        let jets = &mut self.jets;
        jets.clear();
        for step in &curve.steps {
            jets.push(step.jet(x, jets));
        }
        let mut jet = jets[jets.len() - 1];
        if let Some(removable) = &curve.removable {
            self.work += JET_COST * curve.cost;
            jet.value = jet.value.intersect(&removable.values(&curve.steps, x, jets));
        }
        jet
    }

    fn tilted(&mut self, g: Tilted<'_>, x: F64) -> Jet {
        let line = Jet::constant(F64::point(0.0)).plus(F64::point(-g.slope), &Jet::variable(x));
        line.plus(F64::point(g.sign), &self.jet(g.curve, x))
    }

    /// Bounds `g` from below on the bounded interval `x`, by a best-first search with a limit on its `bisections`.
    /// The line `slope * x + bound` then lies below `sign * curve`.
    pub fn least(&mut self, g: Tilted<'_>, x: F64, bisections: usize) -> Least {
        let mut record = Record { value: f64::INFINITY, at: x.mid() };
        self.pieces.clear();
        let mut lowest = self.examine(g, x, &mut record);
        for _ in 0..bisections {
            let Some(cut) = lowest.x.cut().filter(|_| !lowest.is_final && !record.reaches(lowest.bound))
            else {
                break;
            };
            for half in [F64::new(lowest.x.lo(), cut), F64::new(cut, lowest.x.hi())] {
                let piece = self.examine(g, half, &mut record);
                self.pieces.push(Piece { bound: piece.bound.max(lowest.bound), ..piece });
            }
            let lower = |a: usize, b: usize| if self.pieces[b].bound < self.pieces[a].bound { b } else { a };
            lowest = self.pieces.swap_remove((1..self.pieces.len()).fold(0, lower));
        }
        Least { bound: lowest.bound, at: record.at, is_sharp: record.reaches(lowest.bound) }
    }

    /// A function that is monotonic or concave is least at an end. Any other is bounded by Taylor's theorem.
    fn examine(&mut self, g: Tilted<'_>, x: F64, record: &mut Record) -> Piece {
        let whole = self.tilted(g, x);
        if whole.value.is_empty() {
            return Piece { x, bound: f64::INFINITY, is_final: true };
        } else if whole.value.lo() > record.value {
            return Piece { x, bound: whole.value.lo(), is_final: false };
        }
        let mut probe = |at: f64| {
            let jet = self.tilted(g, F64::point(at));
            if !jet.value.is_empty() && jet.value.hi() < record.value {
                *record = Record { value: jet.value.hi(), at };
            }
            jet
        };
        let lower = |value: F64| if value.is_empty() { f64::NEG_INFINITY } else { value.lo() };
        let is_continuous = whole.smoothness >= Smoothness::Continuous;
        let at_ends = match is_continuous {
            true if whole.slope.lo() >= 0.0 => lower(probe(x.lo()).value),
            true if whole.slope.hi() <= 0.0 => lower(probe(x.hi()).value),
            true if whole.curvature.hi() <= 0.0 => lower(probe(x.lo()).value).min(lower(probe(x.hi()).value)),
            _ => f64::NEG_INFINITY,
        };
        if at_ends.is_finite() {
            return Piece { x, bound: at_ends, is_final: true };
        }
        let centre = probe(x.mid());
        let d = x - F64::point(x.mid());
        let mut bound = whole.value.lo();
        if is_continuous && !centre.value.is_empty() {
            let second_order = least_of_parabola(centre.slope, whole.curvature.lo(), d);
            bound = bound.max((centre.value + whole.slope * d).lo());
            bound = bound.max((centre.value + F64::new(second_order, f64::INFINITY)).lo());
        }
        Piece { x, bound, is_final: false }
    }
}

/// A lower bound of `g d + h d^2 / 2` for `d` in an interval that holds zero.
pub fn least_of_parabola(g: F64, h: f64, d: F64) -> f64 {
    if !h.is_finite() {
        return f64::NEG_INFINITY;
    }
    let half = F64::point(h) * F64::point(0.5);
    // On each side of zero, with the steepest descent `g` that way, for a distance up to `reach`.
    let side = |g: f64, reach: f64| {
        if reach <= 0.0 || (g >= 0.0 && h >= 0.0) {
            return 0.0;
        } else if !g.is_finite() || (h <= 0.0 && reach.is_infinite()) {
            return f64::NEG_INFINITY;
        }
        let g = F64::point(g);
        let is_vertex_inside = h > 0.0 && (-g / F64::point(h)).lo() < reach;
        match is_vertex_inside || reach.is_infinite() {
            true => (-g.sqr() / F64::point(h) * F64::point(0.5)).lo(),
            false => ((g + half * F64::point(reach)) * F64::point(reach)).lo().min(0.0),
        }
    };
    side(g.lo(), d.hi()).min(side(-g.hi(), -d.lo()))
}
