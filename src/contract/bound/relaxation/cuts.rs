//! Linear inequalities that hold on the graph of a term, and that cut off a given point.

use super::convexity::is_supported;
use super::ranges::Profile;
use crate::domain::{Binary, F64, IntervalDomain};
use crate::lp::End;
use crate::tape::factorable::{Curve, Partials, Smoothness, Tilted, Tracer};

/// The bisections for a line below a curve that is neither convex nor concave.
const BISECTIONS: usize = 8;
/// A tangent of infinite slope is replaced by one that is this share of the way to the middle.
const NUDGE: f64 = 1e-4;
/// A slope of this multiple of the height of the box over its width is steep.
const STEEP: f64 = 3.0;

/// `sum of coefficient * column >= least`.
#[derive(Clone, Copy, Debug)]
pub struct Cut {
    pub terms: [(usize, f64); 3],
    pub least: f64,
}

impl Cut {
    /// `sign * w >= slope * a + intercept`.
    fn line(w: usize, sign: f64, a: usize, slope: f64, intercept: F64) -> Option<Self> {
        (!intercept.is_empty())
            .then(|| Self { terms: [(w, sign), (a, -slope), (a, 0.0)], least: intercept.lo() })
    }

    pub fn coefficient(&self, column: usize) -> f64 {
        self.terms.iter().filter(|term| term.0 == column).map(|term| term.1).sum()
    }

    /// How far a point is on the wrong side.
    pub fn violation(&self, point: &[f64]) -> f64 {
        self.least - self.terms.iter().map(|&(column, c)| c * point[column]).sum::<f64>()
    }
}

/// The deeper at a point of the two inequalities that bound `w = a b` on one side (McCormick 1976). Each is
/// `sign (a - p) (b - q) >= 0`, for a corner `(p, q)` of the box.
pub fn mccormick([w, a, b]: [usize; 3], end: End, ranges: &[F64], point: &[f64]) -> Option<Cut> {
    let sign = end.inward();
    let [x, y] = [ranges[a], ranges[b]];
    let corners = match end {
        End::Lower => [[x.lo(), y.lo()], [x.hi(), y.hi()]],
        End::Upper => [[x.lo(), y.hi()], [x.hi(), y.lo()]],
    };
    let at_corner = |[p, q]: [f64; 2]| Cut {
        terms: [(w, sign), (a, -sign * q), (b, -sign * p)],
        least: (F64::point(-sign * p) * F64::point(q)).lo(),
    };
    let finite = corners.into_iter().filter(|corner| corner.iter().all(|end| end.is_finite()));
    finite.map(at_corner).max_by(|one, other| one.violation(point).total_cmp(&other.violation(point)))
}

/// For any other operator of two arguments. A maximum lies above both; else, by the mean value theorem,
///
/// `w in op(c) + G (x - c)`, for the gradient `G` on the box and the corner `c` that is nearest to the point.
pub fn binary(op: Binary, [w, a, b]: [usize; 3], end: End, ranges: &[F64], point: &[f64]) -> Option<Cut> {
    let sign = end.inward();
    if matches!((op, end), (Binary::Max, End::Lower) | (Binary::Min, End::Upper)) {
        let chosen = if sign * point[a] > sign * point[b] { a } else { b };
        return Cut::line(w, sign, chosen, sign, F64::point(0.0));
    }
    let whole = Partials::of(op, ranges[a], ranges[b]);
    if whole.smoothness != Smoothness::Lipschitz {
        return None;
    }
    let [(p, by_a), (q, by_b)] = [(a, whole.first[0]), (b, whole.first[1])].map(|(column, slope)| {
        let slope = slope * F64::point(sign);
        let x = ranges[column];
        if point[column] < x.mid() {
            (F64::point(x.lo()), slope.lo())
        } else {
            (F64::point(x.hi()), slope.hi())
        }
    });
    let least = p.combine(op, &q) * F64::point(sign) - p * F64::point(by_a) - q * F64::point(by_b);
    (!least.is_empty()).then(|| Cut { terms: [(w, sign), (a, -by_a), (b, -by_b)], least: least.lo() })
}

/// One side of the graph of `w = curve(a)`.
pub struct Side<'a> {
    pub curve: &'a Curve,
    pub w: usize,
    pub a: usize,
    pub profile: &'a Profile,
    pub end: End,
}

impl Side<'_> {
    fn curvature(&self) -> Option<F64> {
        let jet = &self.profile.jet;
        (jet.smoothness >= Smoothness::Continuous).then(|| jet.curvature * F64::point(self.end.inward()))
    }

    /// Whether its tangents lie on this side of it.
    pub fn is_convex(&self) -> bool {
        is_supported(self.profile, self.end)
    }

    /// A tangent where the curve is convex, the chord where it is concave, and else the better of the supporting lines
    /// that are parallel to those.
    pub fn cut(&self, point: &[f64], tracer: &mut Tracer) -> Option<Cut> {
        let x = self.profile.domain;
        let at = point[self.a].max(x.lo()).min(x.hi());
        if self.is_convex() {
            // Where the curve is steep, the tangent above the point would be nearly upright.
            let beside = || {
                Some(self.curve.preimage(F64::point(point[self.w]), x))
                    .filter(|beside| !beside.is_empty() && beside.width() <= NUDGE * beside.mag())
            };
            let above = self.tangent(at, tracer);
            let is_steep = above.is_none_or(|cut| {
                cut.coefficient(self.a).abs() * x.width() > STEEP * self.profile.jet.value.width()
            });
            let other = is_steep.then(beside).flatten().and_then(|beside| self.tangent(beside.mid(), tracer));
            return other.or(above).or_else(|| self.tangent(at + NUDGE * (x.mid() - at), tracer));
        }
        if !x.is_bounded() {
            return None;
        }
        let sign = self.end.inward();
        let [left, right] =
            [x.lo(), x.hi()].map(|end| tracer.value(self.curve, F64::point(end)) * F64::point(sign));
        let chord = if left.is_bounded() && right.is_bounded() {
            (right.mid() - left.mid()) / x.width()
        } else {
            f64::NAN
        };
        if chord.is_finite() && self.curvature().is_some_and(|curvature| curvature.hi() <= 0.0) {
            let intercept = |value: F64, end: f64| value - F64::point(chord) * F64::point(end);
            return Cut::line(
                self.w,
                sign,
                self.a,
                chord,
                intercept(left, x.lo()).hull(&intercept(right, x.hi())),
            );
        }
        let tangent = sign * tracer.jet(self.curve, F64::point(at)).slope.mid();
        let mut supporting = |slope: f64| {
            if !slope.is_finite() {
                return None;
            }
            let least = tracer.least(Tilted { curve: self.curve, sign, slope }, x, BISECTIONS);
            Cut::line(self.w, sign, self.a, slope, F64::point(least.bound))
        };
        let lines = [supporting(chord), supporting(tangent)];
        lines
            .into_iter()
            .flatten()
            .max_by(|one, other| one.violation(point).total_cmp(&other.violation(point)))
    }

    /// For a convex side: `g(x) >= g(c) + s (x - c) + (g'(c) - s) (x - c)`, with a float `s` near the slope at `c`.
    pub fn tangent(&self, at: f64, tracer: &mut Tracer) -> Option<Cut> {
        let sign = self.end.inward();
        let centre = F64::point(at);
        let jet = tracer.jet(self.curve, centre);
        let slope = jet.slope * F64::point(sign);
        if jet.smoothness != Smoothness::Lipschitz || !slope.is_bounded() {
            return None;
        }
        // Toward an infinite end, the line must be no steeper than the tangent.
        let chosen = F64::point(match self.profile.domain.to_f64() {
            [_, f64::INFINITY] => slope.lo(),
            [f64::NEG_INFINITY, _] => slope.hi(),
            _ => slope.mid(),
        });
        let rest = (slope - chosen) * (self.profile.domain - centre);
        Cut::line(self.w, sign, self.a, chosen.lo(), jet.value * F64::point(sign) - chosen * centre + rest)
    }
}
