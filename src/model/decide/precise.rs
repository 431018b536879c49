//! Intervals of 512 bits, to tell apart constants that `f64` cannot. The default build has no MPFR.
//!
//! An operation holds its value wherever that is defined. It gives `None` if it cannot bound it.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, Zero};
use rustc_hash::FxHashMap;

use crate::domain::{Binary, Rational, Unary};
use crate::model::graph::NodeId;

/// The bits of the longer end.
const BITS: i64 = 512;
/// The limit on the binary exponent of a product or a quotient.
const MAX_EXPONENT: i64 = 1 << 40;
/// The most times that an argument is halved before its series is summed.
const MAX_HALVINGS: i64 = 64;
/// The square roots that bring a number from 1e-10000 to 1e10000 near enough to 1 for the series of its logarithm.
const ROOTS: u32 = 14;
/// The price of one node, in the steps of a reader's budget.
const NODE_PRICE: usize = 2000;

/// The enclosure of each node, if it has one.
#[derive(Clone, Debug, Default)]
pub(super) struct PreciseEnclosures(pub FxHashMap<NodeId, Option<Precise>>);

impl PreciseEnclosures {
    pub fn work(&self) -> usize {
        NODE_PRICE * self.0.len()
    }
}

/// `[lo, hi] * 2^exponent`.
#[derive(Clone, Debug)]
pub(super) struct Precise {
    lo: BigInt,
    hi: BigInt,
    exponent: i64,
}

fn whole(n: impl Into<BigInt>) -> Precise {
    let n = n.into();
    Precise { lo: n.clone(), hi: n, exponent: 0 }.rounded()
}

impl Precise {
    pub fn between(lo: &Rational, hi: &Rational) -> Option<Self> {
        let [lo, hi] = [lo, hi].map(|end| whole(end.parts().0.clone()).div(&whole(end.parts().1.clone())));
        let [lo, hi] = lo?.aligned(&hi?);
        Some(Self { hi: hi.hi, ..lo }.rounded())
    }

    pub fn pi() -> Option<Self> {
        whole(1).atan()?.mul(&whole(4))
    }

    /// Whether `self <= y`, if all their points agree on that.
    pub fn is_at_most(&self, y: &Self) -> Option<bool> {
        let excess = self.sub(y);
        (excess.lo.is_positive() == excess.hi.is_positive()).then(|| !excess.hi.is_positive())
    }

    /// An `n` with `|x| < 2^n`. For zero it is below that of any other number.
    fn order(&self) -> i64 {
        match self.lo.bits().max(self.hi.bits()) {
            0 => -4 * MAX_EXPONENT,
            bits => bits as i64 + self.exponent,
        }
    }

    /// The same interval with another exponent, rounded outward. `>>` rounds down.
    fn with_exponent(&self, exponent: i64) -> Self {
        let shift = self.exponent.abs_diff(exponent);
        if exponent <= self.exponent {
            Self { lo: &self.lo << shift, hi: &self.hi << shift, exponent }
        } else {
            Self { lo: &self.lo >> shift, hi: -(-&self.hi >> shift), exponent }
        }
    }

    fn rounded(self) -> Self {
        self.with_exponent(self.exponent.max(self.order() - BITS))
    }

    /// Both with the same exponent.
    fn aligned(&self, y: &Self) -> [Self; 2] {
        let exponent = self.exponent.min(y.exponent).max(self.order().max(y.order()) - 2 * BITS);
        [self, y].map(|x| x.with_exponent(exponent))
    }

    pub fn neg(&self) -> Self {
        Self { lo: -&self.hi, hi: -&self.lo, exponent: self.exponent }
    }

    fn add(&self, y: &Self) -> Self {
        let [x, y] = self.aligned(y);
        Self { lo: x.lo + y.lo, hi: x.hi + y.hi, exponent: x.exponent }.rounded()
    }

    fn sub(&self, y: &Self) -> Self {
        self.add(&y.neg())
    }

    fn max(&self, y: &Self) -> Self {
        let [x, y] = self.aligned(y);
        Self { lo: x.lo.max(y.lo), hi: x.hi.max(y.hi), exponent: x.exponent }.rounded()
    }

    /// The hull of `f` at the four corners, times `2^exponent`. `f` gives a lower and an upper bound.
    fn at_corners(&self, y: &Self, exponent: i64, f: fn(&BigInt, &BigInt) -> [BigInt; 2]) -> Option<Self> {
        let values = [f(&self.lo, &y.lo), f(&self.lo, &y.hi), f(&self.hi, &y.lo), f(&self.hi, &y.hi)];
        let [lo, hi] = values.into_iter().reduce(|[a, b], [c, d]| [a.min(c), b.max(d)])?;
        (exponent.abs() <= MAX_EXPONENT).then(|| Self { lo, hi, exponent }.rounded())
    }

    fn mul(&self, y: &Self) -> Option<Self> {
        self.at_corners(y, self.exponent + y.exponent, |a, b| [a * b, a * b])
    }

    fn div(&self, y: &Self) -> Option<Self> {
        if !y.lo.is_positive() && !y.hi.is_negative() {
            return None;
        }
        let x = self.with_exponent(self.exponent - 2 * BITS);
        x.at_corners(y, x.exponent - y.exponent, |a, b| [a.div_floor(b), Integer::div_ceil(a, b)])
    }

    fn sqr(&self) -> Option<Self> {
        self.mul(self)
    }

    fn powi(&self, n: u32) -> Option<Self> {
        match n {
            0 => Some(whole(1)),
            _ if n.is_even() => self.powi(n / 2)?.sqr(),
            _ => self.powi(n - 1)?.mul(self),
        }
    }

    fn sqrt(&self) -> Self {
        let x = self.max(&whole(0));
        let exponent = x.exponent.div_euclid(2) - BITS;
        let Self { lo, hi, .. } = x.with_exponent(2 * exponent);
        let step = u8::from(!hi.is_zero());
        Self { lo: lo.sqrt(), hi: hi.sqrt() + step, exponent }.rounded()
    }

    /// `t_0 + t_1 + ...`, with `t_0 = self` and `t_k = t_(k-1) x p / q`, where `[p, q] = ratio(k)` and `p <= q`.
    /// For `|x| <= 1/2`, the rest from any term on is at most twice that term.
    fn series(&self, x: &Self, ratio: fn(i64) -> [i64; 2]) -> Option<Self> {
        if x.order() >= 0 {
            return None;
        }
        let mut sum = whole(0);
        let mut term = self.clone();
        for k in 1..=BITS {
            if term.order() <= self.order() - BITS {
                break;
            }
            let [p, q] = ratio(k).map(whole);
            sum = sum.add(&term);
            term = term.mul(x)?.mul(&p)?.div(&q)?;
        }
        Some(sum.add(&Self { lo: (-2).into(), hi: 2.into(), exponent: term.order() }))
    }

    /// `n` and `x / 2^n`, which is at most 1/4 in size.
    fn halved(&self) -> Option<(i64, Self)> {
        let n = (self.order() + 2).max(0);
        if n >= MAX_HALVINGS {
            return None;
        }
        Some((n, Self { exponent: self.exponent - n, ..self.clone() }))
    }

    /// Taylor's series, and `exp(2x) = exp(x)^2`.
    fn exp(&self) -> Option<Self> {
        let (n, x) = self.halved()?;
        (0..n).try_fold(whole(1).series(&x, |k| [1, k])?, |y, _| y.sqr())
    }

    /// Taylor's series, and `cos(2x) = 2 cos(x)^2 - 1`.
    fn cos(&self) -> Option<Self> {
        let (n, x) = self.halved()?;
        let small = whole(1).series(&x.sqr()?.neg(), |k| [1, 2 * k * (2 * k - 1)])?;
        (0..n).try_fold(small, |y, _| Some(y.sqr()?.mul(&whole(2))?.sub(&whole(1))))
    }

    /// `ln x = 2 ln sqrt(x)`, and `ln y = 2 (z + z^3/3 + ...)` with `z = (y - 1) / (y + 1)`.
    fn ln(&self) -> Option<Self> {
        let y = (0..ROOTS).fold(self.clone(), |y, _| y.sqrt());
        let z = y.sub(&whole(1)).div(&y.add(&whole(1)))?;
        z.series(&z.sqr()?, |k| [2 * k - 1, 2 * k + 1])?.mul(&whole(2 << ROOTS))
    }

    /// `atan x = 2 atan(x / (1 + sqrt(1 + x^2)))`, twice, and `atan z = z - z^3/3 + ...`.
    fn atan(&self) -> Option<Self> {
        let half_angle = |x: &Self| x.div(&x.sqr()?.add(&whole(1)).sqrt().add(&whole(1)));
        let z = half_angle(&half_angle(self)?)?;
        z.series(&z.sqr()?.neg(), |k| [2 * k - 1, 2 * k + 1])?.mul(&whole(4))
    }

    pub fn apply(&self, op: Unary) -> Option<Self> {
        let x = self;
        let [one, two] = [1, 2].map(whole);
        let right_angle = || Self::pi()?.div(&two);
        match op {
            Unary::Powi(n @ 0..) => x.powi(n.unsigned_abs()),
            Unary::Powi(n) => one.div(&x.powi(n.unsigned_abs())?),
            Unary::Abs => Some(x.max(&x.neg())),
            Unary::Sqrt => Some(x.sqrt()),
            Unary::Cbrt if x.hi.is_negative() => Some(x.neg().apply(op)?.neg()),
            Unary::Cbrt if x.lo.is_positive() => x.ln()?.div(&whole(3))?.exp(),
            Unary::Exp => x.exp(),
            Unary::Ln => x.ln(),
            Unary::Log2 => x.ln()?.div(&two.ln()?),
            Unary::Log10 => x.ln()?.div(&whole(10).ln()?),
            Unary::Sin => x.sub(&right_angle()?).cos(),
            Unary::Cos => x.cos(),
            Unary::Tan => x.apply(Unary::Sin)?.div(&x.cos()?),
            Unary::Asin => x.div(&one.sub(&x.sqr()?).sqrt().add(&one))?.atan()?.mul(&two),
            Unary::Acos => Some(right_angle()?.sub(&x.apply(Unary::Asin)?)),
            Unary::Atan => x.atan(),
            Unary::Sinh => x.exp()?.sub(&x.neg().exp()?).div(&two),
            Unary::Cosh => x.exp()?.add(&x.neg().exp()?).div(&two),
            Unary::Tanh => x.apply(Unary::Sinh)?.div(&x.apply(Unary::Cosh)?),
            Unary::Asinh => x.add(&x.sqr()?.add(&one).sqrt()).ln(),
            Unary::Acosh => x.add(&x.sqr()?.sub(&one).sqrt()).ln(),
            Unary::Atanh => one.add(x).div(&one.sub(x))?.ln()?.div(&two),
            _ => None,
        }
    }

    pub fn combine(&self, op: Binary, y: &Self) -> Option<Self> {
        let x = self;
        match op {
            Binary::Add => Some(x.add(y)),
            Binary::Sub => Some(x.sub(y)),
            Binary::Mul => x.mul(y),
            Binary::Div => x.div(y),
            Binary::Pow if x.lo.is_positive() => x.ln()?.mul(y)?.exp(),
            Binary::Max => Some(x.max(y)),
            Binary::Min => Some(x.neg().max(&y.neg()).neg()),
            Binary::Hypot => Some(x.sqr()?.add(&y.sqr()?).sqrt()),
            Binary::Atan2 if y.lo.is_positive() => x.div(y)?.atan(),
            _ => None,
        }
    }
}
