//! Widens the constraints whose data are rounded.
//!
//! `0.1 n <= 0.3` holds at `n = 3` with nothing to spare, which intervals cannot show, and the floats for
//! `sqrt(2) n <= sqrt(18)` may even miss it. So a constraint with a number that is no float has its limits moved outward.
//! The bounds of a variable stay, since they may keep it from a pole.

use crate::domain::{Binary, F64, IntervalDomain, Rational, Tools};
use crate::model::Model;
use crate::model::decide::Bounds;
use crate::model::graph::{Node, NodeId, Range};
use crate::model::rounding::Rounding;

/// No limit is moved by more than ten to this power, so that a limit on a large integer keeps its meaning.
const MAX_MARGIN_EXPONENT: i32 = -6;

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
    has_continuous: bool,
    /// The least magnitude of a linear term, with an integer variable at 1, and a continuous one at an inexact bound.
    least_term: Option<f64>,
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
        let least_size = contents.least_term.unwrap_or(0.0);
        let [lo, hi] = [(ends[0], -1), (ends[1], 1)]
            .map(|(end, direction)| end.map(|end| moved(model, end, direction, least_size).unwrap_or(end)));
        Some(Range { lo, hi }).filter(|limits| *limits != self.limits)
    }

    /// A continuous variable takes up the error of an equation, and Newton's method proves that. It cannot do so at its
    /// bound. So a linear equation is widened if an integer may put it there, or if the bounds leave nothing else.
    fn stays_an_equation(&self, model: &Model, contents: &Contents) -> bool {
        let Range { lo: Some(lo), hi: Some(hi) } = self.limits else { return false };
        if model.graph[lo] != model.graph[hi] || !contents.has_continuous {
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
        for &id in nodes {
            match model.graph[id] {
                Node::Number(_) => contents.is_inexact |= inexact(model, id).is_some(),
                Node::Variable(index) => {
                    let is_integer = model.variables[index].integer;
                    contents.has_integer |= is_integer;
                    contents.has_continuous |= !is_integer;
                    contents.is_inexact |= !is_integer && inexact_bound(model, index).is_some();
                }
                Node::Binary(Binary::Mul, a, b) => {
                    if let (Some(coefficient), &Node::Variable(index)) =
                        (model.graph.as_number(a), &model.graph[b])
                    {
                        let unit = if model.variables[index].integer {
                            Some(1.0)
                        } else {
                            inexact_bound(model, index)
                        };
                        let term = unit.map(|unit| unit * coefficient.to_f64().abs());
                        contents.least_term = contents.least_term.into_iter().chain(term).reduce(f64::min);
                    }
                }
                _ => {}
            }
        }
        contents
    }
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

/// A limit, moved in a direction by a power of ten that is small beside it, or beside `least_size` if that is larger.
fn moved(model: &mut Model, end: NodeId, direction: i64, least_size: f64) -> Option<NodeId> {
    let value = model.graph.as_number(end)?;
    let size = Some(value.to_f64().abs().max(least_size)).filter(|size| size.is_normal())?;
    let exponent = (size.log10().floor() as i32 + Rounding::WIDENING_EXPONENT).min(MAX_MARGIN_EXPONENT);
    let value = value.fold_add(&Rational::power_of_ten(exponent).fold_mul(&direction.into())?)?;
    Some(model.graph.number(value))
}
