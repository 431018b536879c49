//! From a point that satisfies a model up to rounding, to a simple rational one that does so exactly.
//!
//! An equation that is affine in the free variables defines one of them, by Gaussian elimination in rationals. While
//! none is, a variable that stands in the way is fixed at the simplest rational near its value. So dependent and
//! surplus equations do no harm. The point that comes of it is a guess, until the model is evaluated there.

use super::active::{self, Equation};
use super::affine::{Affine, Linearity};
use crate::domain::{F64, IntervalDomain, Rational};
use crate::model::Model;
use crate::model::graph::NodeId;
use crate::work::Meter;

/// How far a value may move, in turn: a share of itself, and a share of 1 or of its range.
const REACHES: [[f64; 2]; 7] =
    [[0.25, 0.25], [1e-2, 1e-2], [1e-4, 1e-4], [1e-3, 1e-12], [1e-7, 1e-7], [1e-11, 1e-13], [1e-15, 0.0]];
/// A variable that is not linear in every equation is taken for a pivot only if it is better by this factor.
const RELUCTANCE: f64 = 1e3;

/// A point in floats, and the box that it lies in.
#[derive(Clone, Copy)]
pub struct Rounding<'a> {
    pub model: &'a Model,
    pub point: &'a [f64],
    pub bounds: &'a [F64],
    pub is_integer: &'a [bool],
}

impl Rounding<'_> {
    /// A rational point nearby at which the model is proven to hold, and that `admits` takes.
    pub fn exact_solution(
        self,
        admits: &mut dyn FnMut(&[Rational]) -> bool,
        meter: &mut Meter,
    ) -> Option<Vec<Rational>> {
        let all = active::equations(self.model, self.point, self.is_integer, meter)?;
        let mut counts = vec![all.partition_point(|equation| !equation.is_optional), all.len()];
        counts.dedup();
        let nodes: Vec<_> = all.iter().map(|equation| nodes_of(self.model, equation)).collect();
        let mut last = vec![];
        for reach in REACHES {
            for &count in &counts {
                let Some(point) = Elimination::new(self, reach).solve(&all[..count], &nodes, meter) else {
                    continue;
                };
                if point != last && self.model.truth_at(&point, meter) == Some(true) && admits(&point) {
                    return Some(point);
                }
                last = point;
            }
        }
        None
    }
}

/// The simplest rational of an interval.
pub fn simplest(x: F64) -> Rational {
    let [lo, hi] = x.to_f64().map(|end| Rational::try_from(end.clamp(f64::MIN, f64::MAX)));
    lo.and_then(|lo| Ok(Rational::simplest_between(&lo, &hi?))).unwrap_or_else(|_| 0.into())
}

fn nodes_of(model: &Model, equation: &Equation) -> Vec<NodeId> {
    let mut nodes = model.graph.below(equation.left, |_| true);
    nodes.extend(equation.right.into_iter().flat_map(|right| model.graph.below(right, |_| true)));
    nodes.sort_unstable();
    nodes.dedup();
    nodes
}

/// An equation that does not hold yet.
struct Pending {
    position: usize,
    linearity: Linearity,
    /// One of its variables has been defined since.
    is_stale: bool,
}

struct Elimination<'a> {
    rounding: Rounding<'a>,
    reach: [f64; 2],
    /// Each is in terms of the variables that have none.
    definitions: Vec<Option<Affine>>,
    pending: Vec<Pending>,
}

impl<'a> Elimination<'a> {
    fn new(rounding: Rounding<'a>, reach: [f64; 2]) -> Self {
        Self { rounding, reach, definitions: vec![None; rounding.point.len()], pending: vec![] }
    }

    fn solve(
        mut self,
        equations: &[Equation],
        nodes: &[Vec<NodeId>],
        meter: &mut Meter,
    ) -> Option<Vec<Rational>> {
        let Rounding { model, point, is_integer, .. } = self.rounding;
        // A zero takes whole products away, so those come first.
        for variable in 0..point.len() {
            if is_integer[variable]
                || point[variable].abs() <= self.reach[1].powi(2).min(self.radius(variable))
            {
                self.definitions[variable] = Some(Affine::constant(self.simple_value(variable, meter)));
            }
        }
        let begin = |position| Pending { position, linearity: Linearity::default(), is_stale: true };
        self.pending = (0..equations.len()).map(begin).collect();
        let mut next = 0;
        while !self.pending.is_empty() {
            let Some(pending) = self.pending.get_mut(next) else {
                let variable = self.variable_to_fix(meter)?;
                self.define(variable, Affine::constant(self.simple_value(variable, meter)), meter)?;
                next = 0;
                continue;
            };
            let Equation { left, right, is_optional } = equations[pending.position];
            if std::mem::take(&mut pending.is_stale) {
                let nodes = &nodes[pending.position];
                pending.linearity =
                    Linearity::of(&model.graph, nodes, (left, right), &self.definitions, meter);
            }
            if pending.linearity.form.is_none() && pending.linearity.blame.values().any(|&blame| blame > 0) {
                next += 1;
                continue;
            }
            match self.pending.remove(next).linearity.form {
                Some(form) if !form.terms.is_empty() => {
                    self.pivot(form, meter)?;
                    next = 0;
                }
                Some(form) if form.constant.is_zero() => {}
                _ if is_optional => {}
                _ => return None,
            }
        }
        self.fix_the_rest(meter)
    }

    fn fix_the_rest(mut self, meter: &mut Meter) -> Option<Vec<Rational>> {
        for variable in 0..self.definitions.len() {
            if self.definitions[variable].is_none() {
                self.define(variable, Affine::constant(self.simple_value(variable, meter)), meter)?;
            }
        }
        Some(self.definitions.into_iter().flatten().map(|definition| definition.constant).collect())
    }

    /// Solves `form = 0` for the variable that it moves least, for its size.
    fn pivot(&mut self, mut form: Affine, meter: &mut Meter) -> Option<()> {
        let blame = self.blame(meter);
        let merit = |(&variable, coefficient): (&usize, &Rational)| {
            let (x, range) = (self.rounding.point[variable], self.rounding.bounds[variable]);
            let room = (x.abs() + 1.0).min(x - range.lo()).min(range.hi() - x) + f64::EPSILON;
            (coefficient.to_f64().abs() * room / if blame[variable] > 0 { RELUCTANCE } else { 1.0 }, variable)
        };
        let (_, variable) = form.terms.iter().map(merit).max_by(|a, b| a.0.total_cmp(&b.0))?;
        let coefficient = form.terms.remove(&variable)?;
        self.define(variable, form.times(&(Rational::from(-1) / coefficient), meter)?, meter)
    }

    /// The one with the most blame, of those that the equations can best spare as pivots.
    fn variable_to_fix(&self, meter: &mut Meter) -> Option<usize> {
        let blame = self.blame(meter);
        let mut needed = vec![0.0; blame.len()];
        for pending in &self.pending {
            let linear = || pending.linearity.blame.iter().filter(|entry| *entry.1 == 0);
            let share = 1.0 / (linear().count() as f64).powi(2);
            linear().for_each(|(&variable, _)| needed[variable] += share);
        }
        let merit = |&variable: &usize| f64::from(blame[variable]) / (1.0 + RELUCTANCE * needed[variable]);
        (0..blame.len()).filter(|&variable| blame[variable] > 0).max_by(|a, b| merit(a).total_cmp(&merit(b)))
    }

    /// That of each variable, in all the pending equations.
    fn blame(&self, meter: &mut Meter) -> Vec<u32> {
        let mut total = vec![0_u32; self.definitions.len()];
        for pending in &self.pending {
            meter.spend(1 + pending.linearity.blame.len() as u64);
            for (&variable, &blame) in &pending.linearity.blame {
                total[variable] = total[variable].saturating_add(blame);
            }
        }
        total
    }

    fn define(&mut self, variable: usize, value: Affine, meter: &mut Meter) -> Option<()> {
        if meter.spend_or_stop((self.definitions.len() + self.pending.len()) as u64 / 2) {
            return None;
        }
        for slot in &mut self.definitions {
            if let Some(coefficient) = slot.as_mut().and_then(|definition| definition.terms.remove(&variable))
            {
                *slot = Some(slot.take()?.plus(&coefficient, &value, meter)?);
            }
        }
        self.definitions[variable] = Some(value);
        for pending in &mut self.pending {
            pending.is_stale |= pending.linearity.blame.contains_key(&variable);
        }
        Some(())
    }

    fn radius(&self, variable: usize) -> f64 {
        let [of_itself, of_one] = self.reach;
        let width = self.rounding.bounds[variable].width();
        of_itself * self.rounding.point[variable].abs().min(width) + of_one * width.min(1.0)
    }

    fn simple_value(&self, variable: usize, meter: &mut Meter) -> Rational {
        let (x, radius) = (self.rounding.point[variable], self.radius(variable));
        let value = simplest(match self.rounding.is_integer[variable] {
            true => F64::point(x.round()),
            false => F64::new(x - radius, x + radius).intersect(&self.rounding.bounds[variable]),
        });
        meter.spend(8 * value.cost());
        value
    }
}
