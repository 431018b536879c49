//! Widens the constraints whose data are rounded.
//!
//! `0.1 n <= 0.3` holds at `n = 3` with nothing to spare, which intervals cannot show, and the floats for
//! `sqrt(2) n <= sqrt(18)` may even miss it. So a constraint with a number that is no float has its limits moved outward.
//! The bounds of a variable stay, since they may keep it from a pole.

use rustc_hash::FxHashMap;

use crate::domain::{Binary, F64, IntervalDomain, Rational, Tools};
use crate::model::Model;
use crate::model::decide::Bounds;
use crate::model::graph::{Node, NodeId, Range};
use crate::model::rounding::Rounding;

/// No limit is moved by more than ten to this power, so that a limit on a large integer keeps its meaning.
const MAX_MARGIN_EXPONENT: i32 = -6;
/// The size of a row counts up to this multiple of its least continuous term. So a large coefficient or limit, as in
/// `x <= M b`, does not let a continuous variable move by much.
const MAX_SIZE_PER_TERM: f64 = 1e3;

/// The constraint that `body` lies within `limits`.
pub struct Row {
    pub body: NodeId,
    pub limits: Range,
    pub is_linear: bool,
}

/// What the body of a row has in it.
#[derive(Default)]
struct Contents {
    /// A number, or a bound of a variable, is no float.
    is_inexact: bool,
    has_integer: bool,
    /// The least magnitude of a linear term with an integer variable, at 1.
    least_integer_term: Option<f64>,
    /// The least magnitude of a term with a continuous variable, at its [`unit`].
    least_continuous_term: Option<f64>,
}

impl Row {
    /// The new limits, if there are any. `nodes` are those of the body.
    pub fn widened(&self, model: &mut Model, nodes: &[NodeId]) -> Option<Range> {
        let contents = Contents::of(model, nodes);
        let ends = [self.limits.lo, self.limits.hi];
        let is_inexact =
            contents.is_inexact || ends.iter().flatten().any(|&end| inexact(model, end).is_some());
        if !is_inexact || self.stays_an_equation(model, &contents) {
            return None;
        }
        let terms = contents.least_integer_term.into_iter().chain(contents.least_continuous_term);
        // Near zero, a nonlinear term may be far smaller than its variable.
        let has_scale = self.is_linear || contents.least_continuous_term.is_none();
        let least = terms.reduce(f64::min).filter(|_| has_scale).unwrap_or(0.0);
        let most = contents.least_continuous_term.map_or(f64::INFINITY, |term| MAX_SIZE_PER_TERM * term);
        let [lo, hi] = [(ends[0], -1), (ends[1], 1)].map(|(end, direction)| {
            end.map(|end| moved(model, end, direction, [least, most]).unwrap_or(end))
        });
        Some(Range { lo, hi }).filter(|limits| *limits != self.limits)
    }

    /// A continuous variable takes up the error of an equation, and Newton's method proves that. It cannot do so at its
    /// bound. So a linear equation is widened if an integer may put it there, or if the bounds leave nothing else.
    fn stays_an_equation(&self, model: &Model, contents: &Contents) -> bool {
        let Range { lo: Some(lo), hi: Some(hi) } = self.limits else { return false };
        if model.graph[lo] != model.graph[hi] || contents.least_continuous_term.is_none() {
            return false;
        }
        let mut bounds = Bounds::new(model);
        let is_extreme = |values: F64, limit: F64| {
            let margin = 10_f64.powi(Rounding::WIDENING_EXPONENT) * limit.mag();
            [values.lo(), values.hi()].iter().any(|end| (end - limit.mid()).abs() <= margin)
        };
        !(self.is_linear && (contents.has_integer || is_extreme(bounds.of(self.body), bounds.of(lo))))
    }
}

impl Contents {
    fn of(model: &Model, nodes: &[NodeId]) -> Self {
        let mut contents = Self::default();
        // A variable comes before its products, and counts with the coefficient 1 until one is seen.
        let mut coefficients = FxHashMap::<usize, Option<f64>>::default();
        for &id in nodes {
            match model.graph[id] {
                Node::Number(_) => contents.is_inexact |= inexact(model, id).is_some(),
                Node::Variable(index) => _ = coefficients.insert(index, None),
                Node::Binary(Binary::Mul, a, b) => {
                    if let (Some(factor), &Node::Variable(index)) =
                        (model.graph.as_number(a), &model.graph[b])
                    {
                        coefficients
                            .insert(index, Some(factor.to_f64().abs()).filter(|&factor| factor > 0.0));
                    }
                }
                _ => {}
            }
        }
        let least = |known: Option<f64>, term: Option<f64>| known.into_iter().chain(term).reduce(f64::min);
        for (index, coefficient) in coefficients {
            if model.variables[index].integer {
                contents.has_integer = true;
                contents.least_integer_term = least(contents.least_integer_term, coefficient);
            } else {
                contents.is_inexact |= inexact_bound(model, index).is_some();
                let term = coefficient.unwrap_or(1.0) * unit(model, index);
                contents.least_continuous_term = least(contents.least_continuous_term, Some(term));
            }
        }
        contents
    }
}

/// The typical size of a continuous variable: that of an inexact bound, or else 1, or that of its domain if less.
fn unit(model: &Model, variable: usize) -> f64 {
    let size = |end: Option<NodeId>| {
        end.and_then(|end| model.graph.as_number(end)).map_or(1.0, |end| end.to_f64().abs())
    };
    let ends = model.variables[variable].domain.iter().flat_map(|range| [range.lo, range.hi]);
    let extent = ends.map(size).fold(0.0, f64::max);
    inexact_bound(model, variable).unwrap_or(if extent > 0.0 { extent.min(1.0) } else { 1.0 })
}

/// The magnitude of a number that is no float.
fn inexact(model: &Model, node: NodeId) -> Option<f64> {
    let enclosure = F64::from_rational(model.graph.as_number(node)?, ());
    (!enclosure.is_point()).then(|| enclosure.mig())
}

/// The least magnitude of a variable's bounds that are no floats.
fn inexact_bound(model: &Model, variable: usize) -> Option<f64> {
    let ends = model.variables[variable].domain.iter().flat_map(|range| [range.lo, range.hi]).flatten();
    ends.filter_map(|end| inexact(model, end)).reduce(f64::min)
}

/// A limit, moved in a direction by a power of ten that is small beside its size, taken between `least` and `most`.
fn moved(model: &mut Model, end: NodeId, direction: i64, [least, most]: [f64; 2]) -> Option<NodeId> {
    let value = model.graph.as_number(end)?;
    let size = Some(value.to_f64().abs().max(least).min(most)).filter(|size| size.is_normal())?;
    let exponent = (size.log10().floor() as i32 + Rounding::WIDENING_EXPONENT).min(MAX_MARGIN_EXPONENT);
    let value = value.fold_add(&Rational::power_of_ten(exponent).fold_mul(&direction.into())?)?;
    Some(model.graph.number(value))
}
