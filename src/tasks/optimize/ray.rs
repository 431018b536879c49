//! A proof that there is no least value: a feasible ray along which the objective falls at a steady rate.
//!
//! The ray leaves a feasible point `x` in a direction `d`. On the box of all its points, the slope of the objective along
//! `d` must be negative throughout, and no row may move toward a limit that it has.

use super::incumbent::Best;
use crate::domain::inward;
use crate::domain::{F64, IntervalDomain, Tools, outward};
use crate::tape::factorable::Derivatives;
use crate::tape::{Piece, Requirement, System};

/// A point is far out if a variable is this large. Its large variables show the direction.
const FAR: f64 = 1e6;
/// A direction is rounded to multiples of one over each of these, in turn.
const GRIDS: [f64; 3] = [1.0, 12.0, 1024.0];

/// The box of a ray from the best point, if one is proven. `derivatives` has the comparisons of `system`.
pub fn prove_unbounded<I: IntervalDomain>(
    system: &System<I>,
    derivatives: &mut Derivatives,
    best: &Best<I>,
) -> Option<Best<I>> {
    let x: Vec<_> = best.0[..best.0.len() - 1].iter().map(outward).collect();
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
        if !is_open_ended(system, &direction) || !falls_for_ever(derivatives, &ray, &direction) {
            return None;
        }
        let sides = ray.into_iter().chain([F64::new(f64::NEG_INFINITY, f64::MIN)]);
        Some(Best(sides.map(|side| best.value().between(side.lo(), side.hi())).collect()))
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
