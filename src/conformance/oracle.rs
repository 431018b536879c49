//! The value of an operator at a point, by code that shares nothing with the backends or the rules.

mod special;

use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};

use crate::domain::{Binary, IntervalDomain, Rational, Unary};

pub(super) const BINARY: [Binary; 10] = {
    use Binary::*;
    [Add, Sub, Mul, Div, Pow, Min, Max, Atan2, Hypot, GeneralPow]
};

pub(super) fn unary_operators() -> Vec<Unary> {
    Unary::NAMED
        .iter()
        .chain(&Unary::UNRESERVED)
        .map(|&(_, op)| op)
        .chain([0, 1, 2].map(Unary::Polygamma))
        .chain([0, -3].map(Unary::BesselJ))
        .chain([0, 2].map(Unary::BesselY))
        .chain([0, 1, 3, 4, 9, -1, -2, -3, -5, -6].map(Unary::Powi))
        .collect()
}

/// A real number between two rationals that are equal or very near.
#[derive(Clone, Debug)]
pub(super) struct Real([BigRational; 2]);

impl Real {
    pub fn new(value: f64) -> Self {
        let value = BigRational::from_float(value).unwrap_or_default();
        Self([value.clone(), value])
    }

    pub fn between(lo: BigRational, hi: BigRational) -> Self {
        Self([lo, hi])
    }

    /// The nearest multiple of a third, which may be no float.
    pub fn third_near(value: f64) -> Self {
        let value = BigRational::new(((3.0 * value).round() as i64).into(), 3.into());
        Self([value.clone(), value])
    }

    pub fn is_exact(&self) -> bool {
        self.0[0] == self.0[1]
    }

    pub fn ends(&self) -> [Rational; 2] {
        self.0.clone().map(Rational)
    }

    /// Whether the number may lie in `x`.
    pub fn meets<I: IntervalDomain>(&self, x: &I) -> bool {
        let [lo, hi] = self.ends();
        !x.is_empty()
            && I::exact(&x.lo()).is_none_or(|end| end <= hi)
            && I::exact(&x.hi()).is_none_or(|end| lo <= end)
    }

    /// Whether the number lies strictly between the ends of `x`.
    pub fn is_inside<I: IntervalDomain>(&self, x: &I) -> bool {
        let [lo, hi] = self.ends();
        I::exact(&x.lo()).is_none_or(|end| end < lo) && I::exact(&x.hi()).is_none_or(|end| hi < end)
    }

    pub fn enclosure<I: IntervalDomain>(&self, precision: I::Precision) -> I {
        let [lo, hi] = self.ends().map(|end| I::from_rational(&end, precision));
        lo.hull(&hi)
    }

    fn may_be_zero(&self) -> bool {
        !self.0[0].is_positive() && !self.0[1].is_negative()
    }

    /// The hull of `values`, unless it is too wide to count as a point, or too large or long to compute with.
    fn hull(values: &[BigRational]) -> Option<Self> {
        let lo = values.iter().min()?;
        let hi = values.iter().max()?;
        let is_tame = (hi - lo).to_f64()? < 1e-7 && hi.to_f64()?.abs() < 1e9 && hi.denom().bits() < 1000;
        is_tame.then(|| Self([lo.clone(), hi.clone()]))
    }

    /// The ends as floats, rounded outward.
    pub fn floats(&self) -> [f64; 2] {
        let [lo, hi] = self.0.each_ref().map(|end| end.to_f64().unwrap_or(f64::NAN));
        if self.is_exact() && Self::new(lo).0 == self.0 { [lo, hi] } else { [lo.next_down(), hi.next_up()] }
    }

    fn roughly(values: &[f64]) -> Option<Self> {
        let widened = values.iter().flat_map(|v| [-1e-12, 1e-12].map(|margin| v + margin * (1.0 + v.abs())));
        Self::hull(&widened.map(BigRational::from_float).collect::<Option<Vec<_>>>()?)
    }

    /// `None` where the operator is undefined, or the value is in doubt.
    pub fn apply(&self, op: Unary) -> Option<Self> {
        let exactly = |f: &dyn Fn(&BigRational) -> BigRational| Self::hull(&self.0.each_ref().map(f));
        let f: fn(f64) -> f64 = match op {
            Unary::Powi(_) | Unary::Abs if self.may_be_zero() && !self.is_exact() => return None,
            Unary::Powi(..0) if self.may_be_zero() => return None,
            Unary::Powi(n) => return exactly(&|x| x.pow(n)),
            Unary::Abs => return exactly(&Signed::abs),
            Unary::Sign => return exactly(&Signed::signum),
            Unary::Floor => return exactly(&BigRational::floor),
            Unary::Ceil => return exactly(&BigRational::ceil),
            Unary::Sqrt => f64::sqrt,
            Unary::Exp => f64::exp,
            Unary::Ln => f64::ln,
            Unary::Sin => f64::sin,
            Unary::Cos => f64::cos,
            Unary::Tan => f64::tan,
            Unary::Asin => f64::asin,
            Unary::Acos => f64::acos,
            Unary::Atan => f64::atan,
            Unary::Sinh => f64::sinh,
            Unary::Cosh => f64::cosh,
            Unary::Tanh => f64::tanh,
            Unary::Asinh => f64::asinh,
            Unary::Acosh => f64::acosh,
            Unary::Atanh => f64::atanh,
            Unary::Log2 => f64::log2,
            Unary::Log10 => f64::log10,
            Unary::Cbrt => f64::cbrt,
            _ => return Self::roughly(&self.floats().map(|x| special::value(op, x))),
        };
        let values = self.floats().map(f);
        // Such as `cos 0` and `ln 1`.
        let is_whole =
            self.is_exact() && (self.0[0].is_zero() || self.0[0].is_one()) && values[0].fract() == 0.0;
        if is_whole { Some(Self::new(values[0])) } else { Self::roughly(&values) }
    }

    /// As [`apply`](Self::apply).
    pub fn combine(&self, op: Binary, other: &Self) -> Option<Self> {
        let corners = [(0, 0), (0, 1), (1, 0), (1, 1)];
        let exactly = |f: fn(BigRational, BigRational) -> BigRational| {
            Self::hull(&corners.map(|(i, j)| f(self.0[i].clone(), other.0[j].clone())))
        };
        let roughly = |f: fn(f64, f64) -> f64| {
            Self::roughly(&corners.map(|(i, j)| f(self.floats()[i], other.floats()[j])))
        };
        match op {
            Binary::Add => exactly(|x, y| x + y),
            Binary::Sub => exactly(|x, y| x - y),
            Binary::Mul => exactly(|x, y| x * y),
            Binary::Min => exactly(Ord::min),
            Binary::Max => exactly(Ord::max),
            Binary::Div if !other.may_be_zero() => exactly(|x, y| x / y),
            Binary::GeneralPow => {
                match other.0[0].to_i32().filter(|n| other.is_exact() && n.unsigned_abs() < 64) {
                    Some(n) if other.0[0].is_integer() => self.apply(Unary::Powi(n)),
                    _ => self.combine(Binary::Pow, other),
                }
            }
            Binary::Pow if self.0[0].is_positive() => roughly(f64::powf),
            Binary::Pow if self.0.iter().all(Zero::is_zero) && other.0[0].is_positive() => Some(self.clone()),
            Binary::Atan2 if !(self.may_be_zero() && other.may_be_zero()) => roughly(f64::atan2),
            Binary::Hypot => roughly(f64::hypot),
            Binary::Div | Binary::Pow | Binary::Atan2 => None,
        }
    }
}
