//! What the rules need of each operator: its values, where it is defined, and its derivatives.

use crate::elementary::{asin, atan, atan2, cos, exp, ln, pow, sin};
use crate::interval::{Interval, NON_NEGATIVE, ONE, REALS, TWO, UNIT, ZERO, ZERO_TO_ONE, between, point};
use crate::real::Real;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Unary {
    Neg,
    /// For any base; the exponent is at least 2.
    Power(u32),
    Sqrt,
    Exp,
    Ln,
    Sin,
    Cos,
    Asin,
    Atan,
    Abs,
    Sign,
    Floor,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Binary {
    Add,
    Sub,
    Mul,
    Div,
    Pow,
    Min,
    Max,
    Atan2,
}

impl Unary {
    pub const NAMES: [(&str, Self); 11] = [
        ("neg", Self::Neg),
        ("sqrt", Self::Sqrt),
        ("exp", Self::Exp),
        ("ln", Self::Ln),
        ("sin", Self::Sin),
        ("cos", Self::Cos),
        ("asin", Self::Asin),
        ("atan", Self::Atan),
        ("abs", Self::Abs),
        ("sign", Self::Sign),
        ("floor", Self::Floor),
    ];

    /// Its values at the points of a non-empty `x` where it is defined.
    pub fn image(self, x: &Interval) -> Interval {
        let sign = |x: &Real| f64::from(i8::from(*x > 0.0) - i8::from(*x < 0.0));
        match self {
            Self::Neg => -x,
            Self::Power(n) => x.power(n),
            Self::Sqrt => x.sqrt(),
            Self::Exp => exp(x),
            Self::Ln => ln(x),
            Self::Sin => sin(x),
            Self::Cos => cos(x),
            Self::Asin => asin(x),
            Self::Atan => atan(x),
            Self::Abs => x.abs(),
            Self::Sign => between(sign(&x.lo), sign(&x.hi)),
            Self::Floor => between(x.lo.floor(), x.hi.floor()),
        }
    }

    pub fn is_defined(self, x: &Interval) -> bool {
        match self {
            Self::Sqrt => x.is_within(&NON_NEGATIVE),
            Self::Ln => x.lo > 0.0,
            Self::Asin => x.is_within(&UNIT),
            _ => true,
        }
    }

    /// Holds `(f(u) - f(v)) / (u - v)` for any two points of `x`, on which it is defined.
    pub fn slopes(self, x: &Interval) -> Interval {
        match self {
            Self::Neg => -ONE,
            Self::Power(n) => point(n.into()) * x.power(n - 1),
            Self::Sqrt if x.lo > 0.0 => point(0.5) / x.sqrt(),
            Self::Exp => exp(x),
            Self::Ln => ONE / x,
            Self::Sin => cos(x),
            Self::Cos => -sin(x),
            Self::Asin if x.abs().hi < 1.0 => ONE / (ONE - x.power(2)).sqrt(),
            Self::Atan => ONE / (ONE + x.power(2)),
            Self::Abs if x.lo >= 0.0 => ONE,
            Self::Abs if x.hi <= 0.0 => -ONE,
            Self::Abs => UNIT,
            Self::Sign | Self::Floor if self.image(x).is_point() => ZERO,
            _ => REALS,
        }
    }

    /// Its second derivative on `x`, on which it is defined. All reals, where it may have none.
    pub fn curvature(self, x: &Interval) -> Interval {
        match self {
            Self::Power(n) => point(n.into()) * point((n - 1).into()) * x.power(n - 2),
            Self::Sqrt if x.lo > 0.0 => point(-0.25) / (x * x.sqrt()),
            Self::Exp => exp(x),
            Self::Ln => -ONE / x.power(2),
            Self::Sin => -sin(x),
            Self::Cos => -cos(x),
            Self::Asin if x.abs().hi < 1.0 => x * self.slopes(x).power(3),
            Self::Atan => -TWO * x * self.slopes(x).power(2),
            Self::Abs if x.lo >= 0.0 || x.hi <= 0.0 => ZERO,
            _ => REALS,
        }
    }
}

impl Binary {
    pub const NAMES: [(&str, Self); 8] = [
        ("add", Self::Add),
        ("sub", Self::Sub),
        ("mul", Self::Mul),
        ("div", Self::Div),
        ("pow", Self::Pow),
        ("min", Self::Min),
        ("max", Self::Max),
        ("atan2", Self::Atan2),
    ];

    /// Its values at the points of non-empty `x` and `y` where it is defined.
    pub fn image(self, x: &Interval, y: &Interval) -> Interval {
        match self {
            Self::Add => x + y,
            Self::Sub => x - y,
            Self::Mul => x * y,
            Self::Div => x / y,
            Self::Pow => pow(x, y),
            Self::Min => between(x.lo.min(&y.lo), x.hi.min(&y.hi)),
            Self::Max => between(x.lo.max(&y.lo), x.hi.max(&y.hi)),
            Self::Atan2 => atan2(x, y),
        }
    }

    pub fn is_defined(self, x: &Interval, y: &Interval) -> bool {
        match self {
            Self::Div => !y.contains(0.0),
            Self::Pow => x.lo > 0.0 || (x.lo == 0.0 && y.lo > 0.0),
            Self::Atan2 => !(x.contains(0.0) && y.contains(0.0)),
            _ => true,
        }
    }

    /// `[s, t]` with `f(u, v) - f(u', v')` in `s (u - u') + t (v - v')`, for any two points of a box on which it is
    /// defined.
    pub fn slopes(self, x: &Interval, y: &Interval) -> [Interval; 2] {
        match self {
            Self::Add => [ONE, ONE],
            Self::Sub => [ONE, -ONE],
            Self::Mul => [y.clone(), x.clone()],
            Self::Div => [ONE / y, -x / y.power(2)],
            Self::Pow if x.lo > 0.0 => [y * pow(x, &(y - ONE)), ln(x) * pow(x, y)],
            Self::Min if x.hi <= y.lo => [ONE, ZERO],
            Self::Min if y.hi <= x.lo => [ZERO, ONE],
            Self::Min => [ZERO_TO_ONE; 2],
            Self::Max => Self::Min.slopes(&-x, &-y),
            // Away from the jump, which is where the first argument is 0 and the second is negative.
            Self::Atan2 if y.lo > 0.0 || !x.contains(0.0) => [y, &-x].map(|a| a / (x.power(2) + y.power(2))),
            _ => [REALS; 2],
        }
    }
}
