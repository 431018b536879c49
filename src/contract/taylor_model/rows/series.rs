//! Each operator's Taylor polynomial of second order, in lanes, with what it is off by.

use super::arithmetic::Model;
use crate::domain::lanes::{ACCURACY, Arithmetic, Floats, Intervals, Isa, LANES, Portable, TINY, splat};
use crate::domain::{self, F64, IntervalDomain, Regularity, Unary};

const ZERO: Floats = splat(0.0);
const ONE: Floats = splat(1.0);
const INFINITY: Floats = splat(f64::INFINITY);
/// The work of the series of one lane on its own, beside what that counts.
const LANE_COST: u64 = 80;

/// `g(c + h)` lies in `s_0 + s_1 h + s_2 h^2 + remainder +- error` and in `image`, where `c` is the constant term of the
/// argument, and `c + h` any of its values. The error is not finite in a lane where that fails.
pub(super) struct Series {
    pub coefficients: [Floats; 3],
    pub remainder: Intervals,
    pub error: Floats,
    pub image: Intervals,
}

impl Series {
    fn exact(coefficients: [Floats; 3], image: Intervals) -> Self {
        Self { coefficients, remainder: Intervals([ZERO; 2]), error: ZERO, image }
    }

    /// The same in the lanes where `clearance` is well above zero.
    fn where_positive(self, clearance: Floats) -> Self {
        Self { error: Portable.if_less(splat(TINY), clearance, self.error, INFINITY), ..self }
    }
}

pub(super) fn expand(op: Unary, f: &Model, work: &mut u64) -> Series {
    let c = f.coefficients[0];
    let Intervals([lo, hi]) = f.range;
    let around = Intervals([Portable.min(lo, c), Portable.max(hi, c)]);
    match op {
        Unary::Powi(2) => Series::exact([c * c, c * 2.0, ONE], Portable.power(f.range, 2)),
        Unary::Exp => monotone(f, Floats::exp, |value| [value, value * 0.5]),
        Unary::Ln => {
            monotone(f, Floats::ln, |_| [ONE / c, splat(-0.5) / (c * c)]).where_positive(around.0[0])
        }
        Unary::Sqrt => {
            monotone(f, |x| Portable.sqrt(x), |root| [splat(0.5) / root, splat(-0.125) / (root * c)])
                .where_positive(around.0[0])
        }
        Unary::Powi(-1) => monotone(f, |x| ONE / x, |value| [-value * value, value * value * value])
            .where_positive(Portable.mignitude(around)),
        Unary::Sin | Unary::Cos => {
            let [sine, cosine] = c.sin_cos();
            let [value, slope] = if op == Unary::Sin { [sine, cosine] } else { [cosine, -sine] };
            let reach = Portable.max(hi - c, c - lo);
            let rounding = (c.abs() + 1.0) * (reach + 1.0) * (reach + 1.0) * ACCURACY;
            let series = Series::exact([value, slope, value * -0.5], Intervals::splat([-1.0, 1.0]));
            Series { error: reach * reach * reach / 6.0 + rounding, ..series }
        }
        // With `s` the sign of `c`, `|x| - s x` lies between 0 and twice the part of the range on the other side.
        Unary::Abs => {
            let sign = Portable.if_less(c, ZERO, -ONE, ONE);
            let beyond = Portable.max(Portable.if_less(c, ZERO, hi, -lo), ZERO);
            let image = Intervals([Portable.mignitude(f.range), Portable.magnitude(f.range)]);
            Series {
                remainder: Intervals([ZERO, beyond * 2.0]),
                ..Series::exact([c.abs(), sign, ZERO], image)
            }
        }
        _ => lane_by_lane(op, f, around, work),
    }
}

/// For a monotone `g` whose third derivative keeps its sign between the centre and the range. The remainder is then
/// monotone too, and lies between its values at the ends. `derivatives` gives `s_1` and `s_2` from `s_0`.
#[inline(always)]
fn monotone(f: &Model, g: impl Fn(Floats) -> Floats, derivatives: impl Fn(Floats) -> [Floats; 2]) -> Series {
    let c = f.coefficients[0];
    let s0 = g(c);
    let [s1, s2] = derivatives(s0);
    let Intervals([lo, hi]) = f.range;
    let [first, last] = [g(lo), g(hi)];
    let remainder = |value: Floats, h: Floats| value - s0 - (s1 + s2 * h) * h;
    let ordered = |a: Floats, b: Floats| [Portable.min(a, b), Portable.max(a, b)];
    let reach = Portable.max(hi - c, c - lo);
    // The coefficients err once in the polynomial, and once in the remainder.
    let size = first.abs() + last.abs() + (s0.abs() + (s1.abs() + s2.abs() * reach) * reach) * 2.0;
    let [least, most] = ordered(first, last);
    Series {
        coefficients: [s0, s1, s2],
        remainder: Intervals(ordered(remainder(first, lo - c), remainder(last, hi - c))),
        error: size * ACCURACY,
        image: Intervals([least - least.abs() * ACCURACY - TINY, most + most.abs() * ACCURACY + TINY]),
    }
}

/// With Lagrange's remainder, from the series in intervals. `around` holds the range and the centre.
fn lane_by_lane(op: Unary, f: &Model, around: Intervals, work: &mut u64) -> Series {
    let mut series = Series { error: INFINITY, ..Series::exact([ZERO; 3], Intervals::default()) };
    let mut counted = domain::Intervals::default();
    for lane in (0..LANES).filter(|&lane| op.has_series() && f.error.0[lane].is_finite()) {
        let [centre, range] = [F64::point(f.coefficients[0].0[lane]), around.lane(lane)];
        let image = range.apply(op);
        if op.regularity(&range, &image) < Regularity::Lipschitz {
            continue;
        }
        let h = range - centre;
        let mut remainder = op.series(&range, 3, &mut counted)[3] * h.apply(Unary::Powi(3));
        let powers = [F64::point(1.0), h, h.sqr()];
        for (k, coefficient) in op.series(&centre, 2, &mut counted).into_iter().enumerate() {
            series.coefficients[k].0[lane] = coefficient.mid();
            remainder = remainder + (coefficient - F64::point(coefficient.mid())) * powers[k];
        }
        if remainder.is_bounded() {
            series.remainder.set_lane(lane, &remainder);
            series.image.set_lane(lane, &image);
            series.error.0[lane] = 0.0;
        }
        *work += LANE_COST;
    }
    *work += counted.work;
    series
}
