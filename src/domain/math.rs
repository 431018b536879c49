//! The notation of mathematics, for the intervals of any backend.
//!
//! Rust lets no crate give operators to every type of a trait, so they belong to a wrapper.

use std::fmt;
use std::ops::{Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Sub, SubAssign};

use super::backend::display;
use super::{Binary, IntervalDomain, Rational, Tools, Unary};

/// An interval of any backend, with `+ - * /`, `==`, `Display`, and the functions by name.
///
/// An operand is another `Math`, an `i32`, an `f64` or a [`Rational`], by value or by reference. A number is enclosed
/// at the interval's precision. A float is enclosed together with the decimal that it prints as, so `0.1 * x` is right
/// on either reading. That takes the width of an `f64`: for all the digits of a wider backend, use a `Rational`.
///
/// ```
/// use boxset::domain::{F64, IntervalDomain, Math};
///
/// /// One step of interval Newton for `exp(x) = 2x + 1`.
/// fn newton<I: IntervalDomain>(x: &Math<I>) -> Math<I> {
///     let m = x.mid();
///     x.intersect(&m - (m.exp() - 2.0 * &m - 1) / (x.exp() - 2))
/// }
///
/// let x = (0..4).fold(Math(F64::new(1.0, 2.0)), |x, _| newton(&x));
/// assert_eq!(format!("{x:.6}"), "[1.25643, 1.25644]");
/// assert_eq!(Math(F64::new(1.0, 2.0)).sqr() / 2, Math(F64::new(0.5, 2.0)));
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Math<I>(pub I);

/// What may stand beside a [`Math`]. The module is private, so no other crate can add to it.
pub trait Operand<I> {
    /// Calls `f` with the operand as an interval, at the precision of `like`.
    fn with_interval(&self, like: &I, f: impl FnOnce(&I) -> I) -> I;
}

impl<I> Operand<I> for Math<I> {
    #[inline]
    fn with_interval(&self, _: &I, f: impl FnOnce(&I) -> I) -> I {
        f(&self.0)
    }
}

impl<I, T: Operand<I>> Operand<I> for &T {
    #[inline]
    fn with_interval(&self, like: &I, f: impl FnOnce(&I) -> I) -> I {
        (**self).with_interval(like, f)
    }
}

impl<I: IntervalDomain> Operand<I> for i32 {
    #[inline]
    fn with_interval(&self, like: &I, f: impl FnOnce(&I) -> I) -> I {
        f(&like.constant((*self).into()))
    }
}

impl<I: IntervalDomain> Operand<I> for f64 {
    #[inline]
    fn with_interval(&self, like: &I, f: impl FnOnce(&I) -> I) -> I {
        f(&if prints_exactly(*self) {
            like.constant(*self)
        } else {
            like.between(self.next_down(), self.next_up())
        })
    }
}

impl<I: IntervalDomain> Operand<I> for Rational {
    fn with_interval(&self, like: &I, f: impl FnOnce(&I) -> I) -> I {
        f(&I::from_rational(self, like.precision()))
    }
}

/// A quick, sufficient test that a float is a decimal of at most 15 digits, which it then prints as.
fn prints_exactly(value: f64) -> bool {
    // A multiple of 2^-10 has at most ten places.
    let is_short_fraction = value.abs() < 1e5 && (value * 1024.0).fract() == 0.0;
    is_short_fraction || (value.abs() < 1e15 && value.fract() == 0.0)
}

macro_rules! functions {
    ($($method:ident $op:ident),*; $($binary_method:ident $binary_op:ident),*) => {
        $(
            #[doc = concat!("The hull of the image under [`Unary::", stringify!($op), "`].")]
            pub fn $method(&self) -> Self {
                self.apply(Unary::$op)
            }
        )*
        $(
            #[doc = concat!("The hull of the image under [`Binary::", stringify!($binary_op), "`].")]
            pub fn $binary_method(&self, other: impl Operand<I>) -> Self {
                self.with(other, |x, y| x.combine(Binary::$binary_op, y))
            }
        )*
    };
}

impl<I: IntervalDomain> Math<I> {
    functions!(sqrt Sqrt, exp Exp, ln Ln, sin Sin, cos Cos, tan Tan, asin Asin, acos Acos, atan Atan, sinh Sinh,
        cosh Cosh, tanh Tanh, asinh Asinh, acosh Acosh, atanh Atanh, abs Abs, sign Sign, floor Floor, ceil Ceil,
        log2 Log2, log10 Log10, cbrt Cbrt, erf Erf, erfc Erfc, gamma Gamma, lgamma Lgamma;
        pow Pow, min Min, max Max, atan2 Atan2, hypot Hypot);

    /// The square, which is tighter than `x * x`.
    pub fn sqr(&self) -> Self {
        Self(self.0.sqr())
    }

    /// An integer power, of any base.
    pub fn powi(&self, exponent: i32) -> Self {
        self.apply(Unary::Powi(exponent))
    }

    /// The hull of the image under an operator that is chosen at run time.
    pub fn apply(&self, op: Unary) -> Self {
        Self(self.0.apply(op))
    }

    /// The point [`IntervalDomain::mid`], as an interval. That of the empty interval is empty.
    pub fn mid(&self) -> Self {
        if self.0.is_empty() { self.clone() } else { Self(I::point(self.0.mid())) }
    }

    /// The common part.
    pub fn intersect(&self, other: impl Operand<I>) -> Self {
        self.with(other, I::intersect)
    }

    /// The smallest interval that holds both.
    pub fn hull(&self, other: impl Operand<I>) -> Self {
        self.with(other, I::hull)
    }

    #[inline]
    fn with(&self, other: impl Operand<I>, f: impl FnOnce(&I, &I) -> I) -> Self {
        Self(other.with_interval(&self.0, |other| f(&self.0, other)))
    }
}

macro_rules! operators {
    ($($operator:ident $method:ident $assignment:ident $assign:ident),*) => {$(
        operators!(@left $operator $method: Math<I>, &Math<I>);
        operators!(@right $operator $method: i32, f64, Rational, &Rational);

        impl<I: IntervalDomain, T: Operand<I>> $assignment<T> for Math<I> {
            #[inline]
            fn $assign(&mut self, other: T) {
                *self = self.with(other, <I as IntervalDomain>::$method);
            }
        }
    )*};
    (@left $operator:ident $method:ident: $($left:ty),*) => {$(
        impl<I: IntervalDomain, T: Operand<I>> $operator<T> for $left {
            type Output = Math<I>;

            #[inline]
            fn $method(self, other: T) -> Math<I> {
                self.with(other, <I as IntervalDomain>::$method)
            }
        }
    )*};
    (@right $operator:ident $method:ident: $($number:ty),*) => {$(
        operators!(@number $operator $method: $number, Math<I>);
        operators!(@number $operator $method: $number, &Math<I>);
    )*};
    (@number $operator:ident $method:ident: $number:ty, $right:ty) => {
        impl<I: IntervalDomain> $operator<$right> for $number {
            type Output = Math<I>;

            #[inline]
            fn $method(self, x: $right) -> Math<I> {
                x.with(self, |x, number| <I as IntervalDomain>::$method(number, x))
            }
        }
    };
}
operators!(Add add AddAssign add_assign, Sub sub SubAssign sub_assign);
operators!(Mul mul MulAssign mul_assign, Div div DivAssign div_assign);

impl<I: IntervalDomain> Neg for &Math<I> {
    type Output = Math<I>;

    #[inline]
    fn neg(self) -> Math<I> {
        Math(IntervalDomain::neg(&self.0))
    }
}

impl<I: IntervalDomain> Neg for Math<I> {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        -&self
    }
}

/// Whether the two are the same set. All empty intervals are equal.
impl<I: IntervalDomain> PartialEq for Math<I> {
    fn eq(&self, other: &Self) -> bool {
        self.0.is_subset(&other.0) && other.0.is_subset(&self.0)
    }
}

/// `[lo, hi]`, rounded outward. A precision, as in `{:.5}`, is the number of significant digits.
impl<I: IntervalDomain> fmt::Display for Math<I> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        display(&self.0, f)
    }
}
