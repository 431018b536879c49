//! Intervals in fixed point, to tell apart constants that `f64` cannot. The default build has no MPFR.
//!
//! An operation holds its value wherever that is defined. It gives `None` if it cannot bound it.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};
use rustc_hash::FxHashMap;

use crate::domain::{Binary, Rational, Unary};
use crate::model::graph::NodeId;

/// The bits after the point.
const PLACES: u64 = 512;
/// The most bits before the point.
const MAX_WHOLE_BITS: u64 = 4096;
/// The most times that an argument is halved before its series is summed.
const MAX_HALVINGS: u64 = 64;
/// The square roots that bring any number near enough to 1 for the series of its logarithm.
const ROOTS: u32 = 14;

/// `[lo, hi] / 2^PLACES`.
#[derive(Clone, Debug)]
pub(super) struct Fixed {
    pub lo: BigInt,
    pub hi: BigInt,
}

fn whole(n: u64) -> Fixed {
    Fixed { lo: BigInt::from(n) << PLACES, hi: BigInt::from(n) << PLACES }
}

impl Fixed {
    /// The hull of some quotients, each already scaled.
    fn around(quotients: &[(BigInt, &BigInt)]) -> Option<Self> {
        let lo = quotients.iter().map(|(a, b)| a.div_floor(b)).min()?;
        let hi = quotients.iter().map(|(a, b)| Integer::div_ceil(a, b)).max()?;
        Some(Self { lo, hi }).filter(|x| x.bits() <= PLACES + MAX_WHOLE_BITS)
    }

    pub fn between(lo: &Rational, hi: &Rational) -> Option<Self> {
        if lo.is_long() || hi.is_long() {
            return None;
        }
        Self::around(&[lo, hi].map(|end| (end.parts().0 << PLACES, end.parts().1)))
    }

    pub fn pi() -> Option<Self> {
        whole(1).atan()?.mul(&whole(4))
    }

    /// The length of the longer end.
    fn bits(&self) -> u64 {
        self.lo.bits().max(self.hi.bits())
    }

    pub fn neg(&self) -> Self {
        Self { lo: -&self.hi, hi: -&self.lo }
    }

    fn add(&self, y: &Self) -> Self {
        Self { lo: &self.lo + &y.lo, hi: &self.hi + &y.hi }
    }

    fn sub(&self, y: &Self) -> Self {
        self.add(&y.neg())
    }

    fn max(&self, y: &Self) -> Self {
        Self { lo: (&self.lo).max(&y.lo).clone(), hi: (&self.hi).max(&y.hi).clone() }
    }

    fn corners<'a>(&'a self, y: &'a Self) -> [(&'a BigInt, &'a BigInt); 4] {
        [(&self.lo, &y.lo), (&self.lo, &y.hi), (&self.hi, &y.lo), (&self.hi, &y.hi)]
    }

    fn mul(&self, y: &Self) -> Option<Self> {
        let unit = BigInt::one() << PLACES;
        Self::around(&self.corners(y).map(|(a, b)| (a * b, &unit)))
    }

    fn div(&self, y: &Self) -> Option<Self> {
        if !y.lo.is_positive() && !y.hi.is_negative() {
            return None;
        }
        Self::around(&self.corners(y).map(|(a, b)| (a << PLACES, b)))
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
        let Self { lo, hi } = self.max(&whole(0));
        let step = u8::from(!hi.is_zero());
        Self { lo: (lo << PLACES).sqrt(), hi: (hi << PLACES).sqrt() + step }
    }

    /// `t_0 + t_1 + ...`, with `t_0 = self` and `t_k = t_(k-1) x p / q`, where `[p, q] = ratio(k)` and `p <= q`.
    /// For `|x| <= 1/2`, the rest from any term on is at most twice that term.
    fn series(&self, x: &Self, ratio: fn(u64) -> [u64; 2]) -> Option<Self> {
        if x.bits() >= PLACES {
            return None;
        }
        let mut sum = whole(0);
        let mut term = self.clone();
        for k in 1..=PLACES {
            if term.bits() <= 3 {
                break;
            }
            let [p, q] = ratio(k).map(whole);
            sum = sum.add(&term);
            term = term.mul(x)?.mul(&p)?.div(&q)?;
        }
        let rest = BigInt::from(2) << term.bits();
        Some(sum.add(&Self { lo: -&rest, hi: rest }))
    }

    /// `n` and `x / 2^n`, which is at most 1/4 in size.
    fn halved(&self) -> Option<(u64, Self)> {
        let n = (self.bits() + 2).saturating_sub(PLACES);
        if n >= MAX_HALVINGS {
            return None;
        }
        Some((n, self.div(&whole(1 << n))?))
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

/// The price of one node in fixed point, in the steps of a reader's budget.
const NODE_PRICE: usize = 2000;

/// The enclosure of each node in fixed point, if it has one.
#[derive(Clone, Debug, Default)]
pub(super) struct FixedEnclosures(pub FxHashMap<NodeId, Option<Fixed>>);

impl FixedEnclosures {
    pub fn work(&self) -> usize {
        NODE_PRICE * self.0.len()
    }
}
