//! Images under the gamma function, its logarithm and the polygamma functions.
//!
//! Their poles 0, -1, -2, ... cut the line into branches. On each, `psi_n(x) = (-1)^(n+1) n! sum_k (x + k)^-(n+1)`
//! is positive for odd `n` (DLMF 5.15.1, 25.11.12). So `psi_n` rises for even `n`, and it is convex for odd `n`,
//! as are `ln |gamma|` and `|gamma|`.

use num_traits::{ToPrimitive, Zero};

use super::Unary;
use super::crossing::rising_through;
use super::fallback::{falling, rising};
use crate::domain::scalar::{max, min};
use crate::domain::{IntervalDomain, Scalar, Tools, UnionDomain};

/// The negative branches that are looked at one by one: a part of one, and a whole one of each sign.
const BRANCHES: i64 = 3;
/// The positive minimum of gamma, at 1.4616..., lies between these.
const AROUND_MINIMUM: [f64; 2] = [1.46, 1.47];
/// For odd `n` and `x < 0`, the term of the nearest pole alone gives `psi_n(x) >= n! 2^(n+1) >= 4`.
const LEAST_BETWEEN_POLES: f64 = 4.0;

pub(super) fn has_pole<I: IntervalDomain>(x: &I) -> bool {
    !x.neg().positive_part().integer_hull().is_empty()
}

/// Whether no pole lies strictly inside `x`.
pub(super) fn is_within_a_branch<I: IntervalDomain>(x: &I) -> bool {
    let next_integer = I::point(x.lo()).apply(Unary::Floor).add(&x.constant(1.0));
    x.lo() >= I::Bound::zero() || (!next_integer.is_empty() && x.hi() <= next_integer.lo())
}

pub(super) fn image<I: IntervalDomain>(op: Unary, x: &I, out: &mut impl UnionDomain<I>) {
    if x.is_point() {
        return out.insert(if has_pole(x) { x.empty() } else { rising(op, x) });
    }
    if op.is_out_of_reach() {
        return out.insert(x.entire());
    }
    if x.lo() < I::Bound::zero() {
        negative_branches(op, &x.neg().positive_part().neg(), &mut |piece| out.insert(piece));
    }
    if x.hi() > I::Bound::zero() {
        out.insert(positive_branch(op, &x.positive_part()));
    }
}

fn positive_branch<I: IntervalDomain>(op: Unary, x: &I) -> I {
    match op {
        Unary::Polygamma(n) if n % 2 == 0 => rising(op, x),
        Unary::Polygamma(_) => falling(op, x),
        _ => {
            let [before, after] = AROUND_MINIMUM.map(|end| min(max(x.number(end), x.lo()), x.hi()));
            convex(op, Sign::Plus, x, &I::new(before, after))
        }
    }
}

fn negative_branches<I: IntervalDomain>(op: Unary, x: &I, insert: &mut dyn FnMut(I)) {
    let any_branch = match op {
        Unary::Polygamma(n) if n % 2 == 1 => x.constant(LEAST_BETWEEN_POLES).and_above(),
        _ => x.entire(),
    };
    // Further out, not every pole is a number of the backend.
    let limit = 1 << (I::bits(x.precision()).min(f64::MANTISSA_DIGITS) - 1);
    let first = x.down(Scalar::Unary(Unary::Floor, &x.lo())).to_i64().filter(|&first| first > -limit);
    let Some(first) = first else { return insert(any_branch) };
    for k in (first..first + BRANCHES).take_while(|&k| x.number(k as f64) < x.hi()) {
        let part = x.intersect(&x.between(k as f64, (k + 1) as f64));
        insert(match op {
            Unary::Polygamma(n) if n % 2 == 0 => rising(op, &part),
            Unary::Gamma if k % 2 != 0 => convex(op, Sign::Minus, &part, &part),
            _ => convex(op, Sign::Plus, &part, &part),
        });
    }
    // For x < 0, |gamma(x - 1)| = |gamma(x)| / |x - 1| is the smaller, so later branches of gamma add nothing.
    if matches!(op, Unary::Polygamma(_)) && x.number((first + BRANCHES) as f64) < x.hi() {
        insert(any_branch);
    }
}

/// The sign that makes a function convex on a branch.
#[derive(Clone, Copy)]
enum Sign {
    Plus,
    Minus,
}

impl Sign {
    fn times<I: IntervalDomain>(self, x: I) -> I {
        match self {
            Self::Plus => x,
            Self::Minus => x.neg(),
        }
    }
}

/// The image of `x`, on which `f = sign * op` is convex and is least somewhere in `valley`.
fn convex<I: IntervalDomain>(op: Unary, sign: Sign, x: &I, valley: &I) -> I {
    // The greatest value is at an end. At a pole or at infinity it is infinite.
    let at_end = |end: I::Bound| Some(sign.times(I::point(end).apply(op))).filter(|value| !value.is_empty());
    let [first, last] = [x.lo(), x.hi()].map(|end| at_end(end).unwrap_or_else(|| x.entire()));
    let greatest = max(first.hi(), last.hi());

    // The least is where the slope, which has the sign of the next polygamma function, passes zero.
    let next = if let Unary::Polygamma(n) = op { Unary::Polygamma(n + 1) } else { Unary::Polygamma(0) };
    let bottom = rising_through(&x.constant(0.0), valley, &|t| t.apply(next));
    let least = if bottom.hi() == x.lo() {
        first
    } else if bottom.lo() == x.hi() {
        last
    } else {
        // A convex function lies above its tangent: f(t) >= f(m) + f'(m) (t - m).
        let m = I::point(bottom.mid());
        let value = m.apply(op);
        sign.times(value.add(&op.derivative(&m, &value).mul(&bottom.sub(&m))))
    };
    let least = if least.is_empty() { x.entire() } else { least };
    let range = I::new(least.lo(), greatest);
    sign.times(if op == Unary::Lgamma { range } else { range.positive_part() })
}
