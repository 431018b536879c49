//! The comparisons that hold as equations at a point which satisfies a model up to rounding.

use crate::domain::{F64, IntervalDomain, Rational, SharedSort};
use crate::model::graph::{NodeId, Range};
use crate::model::{Evaluation, Model, Relation, Value};
use crate::work::Meter;

/// The point is taken to be right to this share of each value, or of 1.
const ACCURACY: f64 = 1e-8;
/// In the choice of a branch, a strict inequality that is tight counts as this many equations.
const DOUBT: usize = 100;

/// `left = right`, or `left = 0`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Equation {
    pub left: NodeId,
    pub right: Option<NodeId>,
    /// It is an inequality that is tight, so a point that is a little inside will do too.
    pub is_optional: bool,
}

/// What it takes to make a constraint hold.
#[derive(Default)]
struct Need {
    equations: Vec<Equation>,
    /// The comparisons that no equation can secure.
    doubts: usize,
}

/// The equations of the branches that have the fewest. `None` if a constraint fails all around the point.
pub(super) fn equations(
    model: &Model,
    point: &[f64],
    is_integer: &[bool],
    meter: &mut Meter,
) -> Option<Vec<Equation>> {
    let around = |(&x, &is_integer): (&f64, &bool)| {
        let radius = ACCURACY * x.abs().max(1.0);
        match Rational::try_from(x.round()) {
            Ok(whole) if is_integer => Value::Exact(whole),
            _ => Value::Enclosed(F64::new(x - radius, x + radius)),
        }
    };
    let near: Vec<_> = point.iter().zip(is_integer).map(around).collect();
    let mut evaluation = Evaluation::new(model, &near, meter);
    let mut all = vec![];
    for relation in &model.relations {
        all.extend(need(relation, true, &mut evaluation)?.equations);
    }
    for variable in &model.variables {
        if evaluation.lies_in_union(variable.node, &variable.domain) != Some(true) {
            all.extend(at_an_end(variable.node, &variable.domain, &mut evaluation));
        }
    }
    all.order_by_key(|equation| equation.is_optional);
    Some(all)
}

/// What it takes for `relation` to have the truth that is `wanted`.
fn need(relation: &Relation, wanted: bool, evaluation: &mut Evaluation<'_>) -> Option<Need> {
    match relation {
        Relation::Not(part) => need(part, !wanted, evaluation),
        Relation::AtLeast { count, parts } => {
            let count = if wanted { *count } else { (parts.len() + 1).saturating_sub(*count) };
            let mut ways = Vec::with_capacity(parts.len());
            for part in parts {
                ways.extend(need(part, wanted, evaluation));
            }
            ways.order_by_key(|way: &Need| way.equations.len() + DOUBT * way.doubts);
            let mut all = Need::default();
            for way in ways.get(..count)? {
                all.equations.extend(&way.equations);
                all.doubts += way.doubts;
            }
            Some(all)
        }
        atom => match evaluation.truth(atom) {
            Some(truth) => (truth == wanted).then(Need::default),
            None => Some(match tight(atom, wanted, evaluation) {
                Some(equation) => Need { equations: vec![equation], doubts: 0 },
                None => Need { equations: vec![], doubts: 1 },
            }),
        },
    }
}

/// The equation that gives an undecided atom the truth that is `wanted`.
fn tight(atom: &Relation, wanted: bool, evaluation: &mut Evaluation<'_>) -> Option<Equation> {
    match (atom, wanted) {
        (&Relation::Zero(left), true) => Some(Equation { left, right: None, is_optional: false }),
        (&Relation::NonPositive(left), true) | (&Relation::Negative(left), false) => {
            Some(Equation { left, right: None, is_optional: true })
        }
        (Relation::Within(left, ranges), true) => at_an_end(*left, ranges, evaluation),
        _ => None,
    }
}

fn at_an_end(left: NodeId, ranges: &[Range], evaluation: &mut Evaluation<'_>) -> Option<Equation> {
    let mut ends = ranges.iter().flat_map(|range| [(range.lo, range), (range.hi, range)]);
    let (right, range) =
        ends.find(|(end, _)| end.is_some_and(|end| evaluation.compare(left, end).may_be_equal))?;
    let is_point = range.lo.zip(range.hi).is_some_and(|(lo, hi)| evaluation.compare(lo, hi).may_be_equal);
    Some(Equation { left, right, is_optional: !is_point })
}
