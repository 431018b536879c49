//! The special functions at any precision, where MPFR has no answer or would take too long.

use std::cell::RefCell;
use std::ops::{Add, Div, Mul, Neg, Sub};
use std::rc::Rc;

use rug::Float;
use rug::float::Round;
use rug::ops::AssignRound;

use super::super::{BigFloat, Bits, Mpfr};
use super::zeta::{self, Enclosure};
use crate::domain::{IntervalDomain, Scalar, Tools, Unary};

/// The bits that a sum of some thousand terms may lose.
const GUARD_BITS: u32 = 32;
/// The polygamma functions are computed to at most this precision, since their cost grows with its cube.
const MAX_BITS: u32 = 4096;
/// Past `2^FAR`, a Bessel function is only bounded: finding its phase takes that many bits of pi.
const FAR: i32 = 1 << 12;
/// From this order on, MPFR can take seconds over an argument below the square of the order.
const HIGH_ORDER: u32 = 16;

/// Bounds of `bits` bits on `op(x)`, or `None` to leave it to MPFR.
pub(in super::super) fn beyond_mpfr(op: Unary, x: &BigFloat, bits: u32) -> Option<[BigFloat; 2]> {
    let value = x.get();
    let rounded = |lo: &Float, hi: &Float| {
        [(lo, Round::Down), (hi, Round::Up)]
            .map(|(end, round)| BigFloat::with(bits, |out| _ = out.assign_round(end, round)))
    };
    let between = |lo: f64, hi: f64| rounded(&Float::with_val(53, lo), &Float::with_val(53, hi));
    let narrowed = |Wide(result)| rounded(result.lo().get(), result.hi().get());
    let enclose = |op, x: &BigFloat| Mpfr::enclose(Scalar::Unary(op, x), Bits::unchecked(bits));
    let is_slow = |n: i32| n.unsigned_abs() >= HIGH_ORDER && value.is_normal();
    let is_pole = op.has_gamma_poles() && *value <= 0 && (value.is_integer() || value.is_infinite());
    Some(match op {
        _ if is_pole || op.is_out_of_reach() => between(f64::NEG_INFINITY, f64::INFINITY),
        // There, both are about 1 / sqrt(x) = 2^-2048 in size, far below the least f64.
        Unary::BesselJ(_) | Unary::BesselY(_) if value.get_exp().is_some_and(|exponent| exponent > FAR) => {
            between(-super::LEAST, super::LEAST)
        }
        // For a negative order and a large argument, MPFR asks for more memory than there is, and aborts.
        Unary::BesselJ(n @ ..0) => negated_if(n % 2 != 0, enclose(Unary::BesselJ(-n), x)),
        Unary::BesselY(n @ ..0) => negated_if(n % 2 != 0, enclose(Unary::BesselY(-n), x)),
        Unary::BesselJ(n) if *value < 0 => negated_if(n % 2 != 0, enclose(op, &-x.clone())),
        Unary::BesselJ(n) if is_slow(n) && *value > n => narrowed(recurrence(Unary::BesselJ, n, value, bits)),
        Unary::BesselY(n) if is_slow(n) => narrowed(recurrence(Unary::BesselY, n, value, bits)),
        Unary::Polygamma(1..) if value.is_infinite() => between(0.0, 0.0),
        Unary::Polygamma(n @ 1..) => narrowed(polygamma(n, value, bits.min(MAX_BITS) + GUARD_BITS)),
        _ => return None,
    })
}

fn negated_if(condition: bool, [lo, hi]: [BigFloat; 2]) -> [BigFloat; 2] {
    if condition { [-hi, -lo] } else { [lo, hi] }
}

/// `C_(k+1) = (2k / x) C_k - C_(k-1)` from the orders 0 and 1. Where `x < n`, only `Y` survives it.
///
/// Beside the values, each step widens the intervals by a factor of at most `1 + sqrt 2`, which is less than 4/3 of a bit.
fn recurrence(kind: fn(i32) -> Unary, n: i32, x: &Float, bits: u32) -> Wide {
    let working = bits.max(x.prec()) + GUARD_BITS + 4 * n.unsigned_abs() / 3;
    let x = Wide::of(x, Bits::unchecked(working));
    let [mut lower, mut upper] = [0, 1].map(|order| Wide(x.0.around(Scalar::Unary(kind(order), &x.0.lo()))));
    for k in 1..n.unsigned_abs() {
        let next = x.whole(2 * k) / x.clone() * upper.clone() - lower;
        lower = std::mem::replace(&mut upper, next);
    }
    upper
}

fn polygamma(n: u32, x: &Float, bits: u32) -> Wide {
    let bits = Bits::unchecked(bits);
    let argument = Wide::of(x, bits);
    if *x > 0 {
        return zeta::polygamma(n, &argument);
    }
    // The fractional part of a float is exact.
    zeta::reflected_polygamma(n, &argument, &-Wide::of(&x.clone().fract(), bits))
}

/// An interval at the working precision, whose operators take their operands by value.
#[derive(Clone)]
struct Wide(Mpfr);

impl Wide {
    fn of(x: &Float, bits: Bits) -> Self {
        let end = |round| BigFloat::with(bits.get(), |out| _ = out.assign_round(x, round));
        Self(Mpfr::new(end(Round::Down), end(Round::Up)))
    }
}

macro_rules! by_value {
    ($($operator:ident $method:ident),*) => {$(
        impl $operator for Wide {
            type Output = Self;

            fn $method(self, other: Self) -> Self {
                Self(self.0.$method(&other.0))
            }
        }
    )*};
}
by_value!(Add add, Sub sub, Mul mul, Div div);

impl Neg for Wide {
    type Output = Self;

    fn neg(self) -> Self {
        Self(-&self.0)
    }
}

impl Enclosure for Wide {
    fn whole(&self, value: u32) -> Self {
        Self(self.0.constant(value.into()))
    }

    fn estimate(&self) -> f64 {
        self.0.magnitude()
    }

    fn ln(&self) -> Self {
        Self(self.0.apply(Unary::Ln))
    }

    fn give_or_take(self, error: Self) -> Self {
        self + Self(error.0.symmetric())
    }

    fn bernoulli(&self) -> impl ExactSizeIterator<Item = Self> {
        thread_local! {
            /// The coefficients for the last precision. They cost far more than the sum that uses them.
            static LAST: RefCell<Option<Rc<[Wide]>>> = const { RefCell::new(None) };
        }
        let last = LAST.take().filter(|last| last[0].0.precision() == self.0.precision());
        let coefficients = last.unwrap_or_else(|| self.bernoulli_anew().collect());
        LAST.set(Some(Rc::clone(&coefficients)));
        (0..coefficients.len()).map(move |j| coefficients[j].clone())
    }
}

impl Wide {
    /// `B_2j / (2j)! = -2 zeta(2j) / (-4 pi^2)^j` (DLMF 25.6.2). Each term gains more than five bits.
    fn bernoulli_anew(&self) -> impl Iterator<Item = Self> {
        let bits = self.0.precision().get();
        let ratio = -&(&self.0.around(Scalar::Pi).sqr() * self.0.constant(4.0));
        let mut factor = self.0.constant(-2.0);
        (1..bits / 5).map(move |j| {
            let lo = BigFloat::with(bits, |out| _ = out.assign_round(Float::zeta_u(2 * j), Round::Down));
            let hi = BigFloat::with(bits, |out| {
                out.assign_round(lo.get(), Round::Up);
                out.next_up();
            });
            factor = &factor / &ratio;
            Self(&factor * Mpfr::new(lo, hi))
        })
    }
}
