//! Images under the Bessel functions of integer order.
//!
//! Both kinds solve `x^2 C'' + x C' + (x^2 - n^2) C = 0`. For `n >= 0`, three facts give their ranges:
//!
//! 1. Up to `max(n + 1/2, 1)` they are monotone, since the first extremum lies beyond `sqrt(n (n + 2))`
//!    (Watson 1944, 15.3; DLMF 10.21.3).
//! 2. From there on, extrema are more than 2 apart: the angle of `(C', C)` turns by `pi` between two of them, at a
//!    rate of at most `1 + 1 / (2 x)`.
//! 3. There, `A^2 = C^2 + C'^2 / (1 - n^2 / x^2)` falls, since its derivative is `-2 x^3 C'^2 / (x^2 - n^2)^2`.
//!    So `A` at one point bounds `|C|` and `|C'|` at all later ones.

use num_traits::Zero;

use super::Unary;
use super::fallback::{falling, rising};
use crate::domain::scalar::min;
use crate::domain::{IntervalDomain, Tools, stop};

/// No stretch of this length holds two extrema.
const STRIDE: f64 = 2.0;
/// The strides that are taken before `A` bounds the rest: they cover a period.
const STRIDES: u32 = 4;
/// The bisections toward an extremum. `A` exceeds it by about the cube of the distance that is left.
const REFINEMENTS: u32 = 2;

/// From 0 to here, both kinds are monotone.
pub(super) fn turn(n: i32) -> f64 {
    (f64::from(n).abs() + 0.5).max(1.0)
}

/// The image under `J_n`. It has the parity of `n`, and `J_-n = (-1)^n J_n`.
pub(super) fn first_kind<I: IntervalDomain>(n: i32, x: &I) -> I {
    let unit = x.between(-1.0, 1.0);
    if Unary::BesselJ(n).is_out_of_reach() {
        return unit;
    }
    let function = Cylinder { kind: Unary::BesselJ, n: n.abs() };
    let x = if n < 0 { x.neg() } else { x.clone() };
    let right = function.image(&x.positive_part());
    let left = function.image(&x.neg().positive_part());
    right.hull(&if n % 2 == 0 { left } else { left.neg() }).intersect(&unit)
}

/// The image under `Y_n`, where `Y_-n = (-1)^n Y_n`.
pub(super) fn second_kind<I: IntervalDomain>(n: i32, x: &I) -> I {
    if x.hi() <= I::Bound::zero() {
        return x.empty();
    }
    if Unary::BesselY(n).is_out_of_reach() {
        return x.entire();
    }
    let image = Cylinder { kind: Unary::BesselY, n: n.abs() }.image(&x.positive_part());
    if n < 0 && n % 2 != 0 { image.neg() } else { image }
}

/// A Bessel function of either kind, of an order `n >= 0`.
struct Cylinder {
    kind: fn(i32) -> Unary,
    n: i32,
}

/// The function at a point past the monotone part.
struct Sample<I> {
    at: I,
    value: I,
    slope: I,
}

impl<I: IntervalDomain> Sample<I> {
    fn may_rise(&self) -> bool {
        self.slope.hi() >= I::Bound::zero()
    }

    fn may_fall(&self) -> bool {
        self.slope.lo() <= I::Bound::zero()
    }

    /// Whether the slope is proven to have the same sign at both.
    fn runs_as(&self, other: &Self) -> bool {
        !self.slope.hull(&other.slope).has_zero()
    }
}

impl Cylinder {
    /// For an `x` that is not negative.
    fn image<I: IntervalDomain>(&self, x: &I) -> I {
        let op = (self.kind)(self.n);
        if x.is_empty() || x.is_point() {
            return rising(op, x);
        }
        let turn = turn(self.n);
        let head = x.intersect(&x.between(0.0, turn));
        let head = if op == Unary::BesselJ(0) { falling(op, &head) } else { rising(op, &head) };
        let tail = x.intersect(&x.between(turn, f64::INFINITY));
        if tail.is_empty() { head } else { head.hull(&self.waves(&tail, turn)) }
    }

    /// The image of an `x` that starts at `turn` or later.
    fn waves<I: IntervalDomain>(&self, x: &I, turn: f64) -> I {
        if stop::is_due() {
            return x.entire();
        }
        let mut here = self.sample::<I>(x.lo());
        let mut range = here.value.clone();
        // Well past the turn, `A` is close to the height of the waves.
        let is_full = x.size() > STRIDE * f64::from(STRIDES) && x.lo() > x.number(2.0 * turn + STRIDE);
        for _ in 0..if is_full { 0 } else { STRIDES } {
            let next = self.sample::<I>(min(here.at.add(&x.constant(STRIDE)).lo(), x.hi()));
            range = range.hull(&next.value).hull(&self.extremum(here, &next));
            if next.at.lo() == x.hi() {
                return range;
            }
            here = next;
        }
        range.hull(&self.amplitude(&here))
    }

    /// `C_n' = C_(n-1) - n C_n / x` (DLMF 10.6.2).
    fn sample<I: IntervalDomain>(&self, at: I::Bound) -> Sample<I> {
        let at = I::point(at);
        let of_order = |n| rising((self.kind)(n), &at);
        let value = of_order(self.n);
        let slope = of_order(self.n - 1).sub(&at.constant(self.n.into()).div(&at).mul(&value));
        Sample { at, value, slope }
    }

    /// `[-A, A]`.
    fn amplitude<I: IntervalDomain>(&self, Sample { at, value, slope }: &Sample<I>) -> I {
        let stiffness = at.constant(1.0).sub(&at.constant(self.n.into()).div(at).sqr());
        value.sqr().add(&slope.sqr().div(&stiffness)).sqrt().symmetric()
    }

    /// An interval that reaches as far as the extremum between two samples at most a stride apart, if there is one.
    fn extremum<I: IntervalDomain>(&self, mut start: Sample<I>, end: &Sample<I>) -> I {
        if start.runs_as(end) {
            return end.at.empty();
        }
        let mut stop = end.at.clone();
        for _ in 0..REFINEMENTS {
            let middle = self.sample::<I>(start.at.hull(&stop).mid());
            if middle.runs_as(&start) {
                start = middle;
            } else if middle.runs_as(end) {
                stop = middle.at;
            }
        }
        let amplitude = self.amplitude(&start);
        let reach = start.value.add(&amplitude.mul(&stop.sub(&start.at))).intersect(&amplitude);
        let may_dip = start.may_fall() && end.may_rise();
        let may_peak = start.may_rise() && end.may_fall();
        I::new(
            if may_dip { reach.lo() } else { start.value.lo() },
            if may_peak { reach.hi() } else { start.value.hi() },
        )
    }
}
