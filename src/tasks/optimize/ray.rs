//! A proof that there is no least value: a feasible ray along which the objective falls at a steady rate, or else a
//! [curve](Descents).
//!
//! The ray leaves a feasible point `x` in a direction `d`. On the box of all its points, the slope of the objective along
//! `d` must be negative throughout, and no row may move toward a limit that it has.

use super::incumbent::Best;
use crate::domain::inward;
use crate::domain::{F64, IntervalDomain, Tools, outward};
use crate::prove::{Descents, FAR};
use crate::tape::factorable::Derivatives;
use crate::tape::{Piece, Requirement, System};
use crate::work::Meter;

/// A direction is rounded to multiples of one over each of these, in turn.
const GRIDS: [f64; 3] = [1.0, 12.0, 1024.0];

pub(super) struct Unboundedness {
    /// It has the comparisons of the system.
    derivatives: Derivatives,
    /// It is built for the first point that may lead to one.
    descents: Option<Descents>,
}

impl Unboundedness {
    pub fn new(derivatives: Derivatives) -> Self {
        Self { derivatives, descents: None }
    }

    /// The box of a ray or a curve from the best point, if one is proven.
    pub fn prove<I: IntervalDomain>(
        &mut self,
        system: &System<I>,
        best: &Best<I>,
        meter: &mut Meter,
    ) -> Option<Best<I>> {
        let x: Vec<_> = best.point().iter().map(outward).collect();
        let sides = along_a_ray(system, &mut self.derivatives, &x).or_else(|| {
            if system.plain().is_polynomial && x.iter().all(|x| x.mag() < FAR) {
                return None;
            }
            let descents = self.descents.get_or_insert_with(|| Descents::new(&system.in_floats()));
            meter.book("unboundedness", |meter| descents.prove(&x, meter))
        })?;
        let sides = sides.into_iter().chain([F64::new(f64::NEG_INFINITY, f64::MIN)]);
        Some(Best(sides.map(|side| best.value().between(side.lo(), side.hi())).collect()))
    }
}

/// The large variables of a point that is far out show the direction.
fn along_a_ray<I: IntervalDomain>(
    system: &System<I>,
    derivatives: &mut Derivatives,
    x: &[F64],
) -> Option<Vec<F64>> {
    let farthest = Some(x.iter().map(F64::mag).fold(0.0, f64::max)).filter(|&size| size >= FAR)?;
    let rounded = GRIDS.iter().map(|grid| x.iter().map(|x| (grid * x.mid() / farthest).round()).collect());
    let axis = |j: usize| (0..x.len()).map(|i| if i == j { x[j].mid().signum() } else { 0.0 }).collect();
    let axes = (0..x.len()).filter(|&j| x[j].mag() >= FAR).take(GRIDS.len()).map(axis);
    rounded.chain(axes).find_map(|direction: Vec<f64>| {
        let ray: Vec<_> = x
            .iter()
            .zip(&direction)
            .map(|(&x, &d)| x + F64::new(0.0, f64::INFINITY) * F64::point(d))
            .collect();
        (is_open_ended(system, &direction) && falls_for_ever(derivatives, &ray, &direction)).then_some(ray)
    })
}

/// Whether only comparisons restrain the variables that move. An integer is one again after each whole step.
fn is_open_ended<I: IntervalDomain>(system: &System<I>, direction: &[f64]) -> bool {
    let has_no_end = system.domains().iter().zip(direction).all(|(domain, &d)| {
        let [lo, hi] = domain.hull.outer.to_f64();
        let is_infinite = (d <= 0.0 || hi == f64::INFINITY) && (d >= 0.0 || lo == f64::NEG_INFINITY);
        d == 0.0 || (is_infinite && has_true_infinities(&domain.hull))
    });
    let [mut constraints, _] = system.rows();
    has_no_end
        && constraints.all(|number| {
            let row = &system.plain().rows[number];
            match system.constraint(number).requirement() {
                Requirement::Zero | Requirement::NonPositive | Requirement::Negative => true,
                Requirement::Within(pieces) if pieces.len() == 1 && has_true_infinities(&pieces[0]) => true,
                Requirement::Integer if row.root < direction.len() => true,
                _ => row.program.variables.iter().all(|&variable| direction[variable] == 0.0),
            }
        })
}

/// An end that is past the range of floats, or is an interval constant, may be finite though its enclosure is not.
fn has_true_infinities<I: IntervalDomain>(piece: &Piece<I>) -> bool {
    let infinities = |x: F64| [x.lo() == f64::NEG_INFINITY, x.hi() == f64::INFINITY];
    let sure = inward(&piece.inner);
    !sure.is_empty() && infinities(sure) == infinities(outward(&piece.outer))
}

fn falls_for_ever(derivatives: &mut Derivatives, ray: &[F64], direction: &[f64]) -> bool {
    derivatives.evaluate(ray.iter().copied());
    let along = |row: usize| {
        let moving = derivatives.gradient(row).iter().filter(|(j, _)| direction[*j] != 0.0);
        moving.fold(F64::point(0.0), |sum, &(j, slope)| sum + slope * F64::point(direction[j]))
    };
    let stays = |(position, row): (usize, &crate::tape::factorable::Row)| {
        let slope = along(position);
        (slope.hi() <= 0.0 || row.range.hi() == f64::INFINITY)
            && (slope.lo() >= 0.0 || row.range.lo() == f64::NEG_INFINITY)
    };
    derivatives.is_smooth
        && along(0).hi() < 0.0
        && derivatives.form.rows.iter().enumerate().skip(1).all(stays)
}
