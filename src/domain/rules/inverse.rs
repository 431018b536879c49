//! The preimage under a function that has no inverse in closed form: a short search, with its image as the test.

use num_traits::{One, Zero};

use super::crossing::{halfway, rising_through};
use super::{Unary, bessel, gamma};
use crate::domain::{Hull, IntervalDomain, Tools, Union, UnionDomain, stop};

/// The bisections in search of monotone parts. Each doubles the worst cost, and the solver bisects too.
const DEPTH: u32 = 3;

/// Inserts into `out` an enclosure of `{ v in x : op(v) in z }`. It is tight on the parts where `op` is monotone.
pub(super) fn preimage<I: IntervalDomain>(op: Unary, z: &I, x: &I, out: &mut impl UnionDomain<I>) {
    if !is_only_approached(op, z) {
        search(op, z, x, DEPTH, &mut |piece| out.insert(piece));
    }
}

/// Whether `z` holds no value of `op`, though it may hold a limit that rounding cannot tell from one.
fn is_only_approached<I: IntervalDomain>(op: Unary, z: &I) -> bool {
    match op {
        Unary::Erf => z.mig() >= I::Bound::one(),
        Unary::Erfc => z.hi() <= I::Bound::zero() || z.lo() >= z.number(2.0),
        Unary::Gamma => z.is_zero(),
        _ => false,
    }
}

/// An interval with the sign of every slope of `op` inside `x`, on which it has values in `range`.
/// An end of `x` may be a pole.
fn trend<I: IntervalDomain>(op: Unary, x: &I, range: &I) -> I {
    match op {
        _ if op.has_gamma_poles() && !gamma::is_within_a_branch(x) => x.entire(),
        // Toward its pole, the derivative is a difference of two functions that overflow.
        Unary::BesselY(n) if x.hi() <= x.number(bessel::turn(n)) => {
            x.constant(if n < 0 && n % 2 != 0 { -1.0 } else { 1.0 })
        }
        _ => op.derivative(x, range),
    }
}

fn search<I: IntervalDomain>(op: Unary, z: &I, x: &I, depth: u32, keep: &mut dyn FnMut(I)) {
    if stop::is_due() {
        return keep(x.clone());
    }
    let mut image = Union::<I>::default();
    op.image(x, &mut image);
    if !image.pieces().iter().any(|piece| piece.meets(z)) {
        return;
    }
    let range = Hull::of(x, |hull| image.pieces().iter().for_each(|piece| hull.insert(piece.clone())));
    if range.is_subset(z) {
        return keep(x.clone());
    }
    let trend = trend(op, x, &range);
    if trend.is_empty() {
        return keep(x.clone());
    } else if trend.lo() >= I::Bound::zero() {
        return keep(rising_through(z, x, &|t| t.apply(op)));
    } else if trend.hi() <= I::Bound::zero() {
        return keep(rising_through(&z.neg(), x, &|t| t.apply(op).neg()));
    }
    let Some(cut) = halfway(x, 1.0).filter(|_| depth > 0) else { return keep(x.clone()) };
    for half in [I::new(x.lo(), cut.clone()), I::new(cut, x.hi())] {
        search(op, z, &half, depth - 1, keep);
    }
}
