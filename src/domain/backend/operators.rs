//! `+ - * /`, negation and `Display` for the backends' intervals.
//!
//! With `std::ops::Add` in scope, `x.add(&y)` finds that trait's method before [`IntervalDomain::add`]. Three things
//! keep such a call working: an inherent method settles the choice for a borrowed `x`; the right operand may be
//! anything that dereferences to an interval; and a type that is not `Copy` is a left operand only by reference.

use std::fmt;
use std::ops::{Add, Deref, Div, Mul, Neg, Sub};

use crate::domain::{IntervalDomain, Round};

/// The right side of an operator: an interval, or any reference to one.
pub trait Operand<I> {
    fn interval(&self) -> &I;
}

impl<I, R: Deref<Target: Operand<I>>> Operand<I> for R {
    #[inline(always)]
    fn interval(&self) -> &I {
        (**self).interval()
    }
}

/// Implements everything for `$interval`, with each of `$left` as the left operand.
macro_rules! operators {
    ($interval:ty $(where $P:ident: $bound:path)?; $($left:ty),+) => {
        operators!(@all [$($P: $bound)?] $interval; $($left),+);
    };
    (@all $generics:tt $interval:ty; $($left:ty),+) => {
        operators!(@once $generics $interval; add, sub, mul, div);
        $(
            operators!(@neg $generics $interval, $left);
            operators!(@binary $generics $interval, $left, Add add);
            operators!(@binary $generics $interval, $left, Sub sub);
            operators!(@binary $generics $interval, $left, Mul mul);
            operators!(@binary $generics $interval, $left, Div div);
        )+
    };
    (@once [$($generics:tt)*] $interval:ty; $($method:ident),+) => {
        impl<$($generics)*> $interval {
            $(
                #[doc = concat!("The same as [`IntervalDomain::", stringify!($method), "`], and as the operator.")]
                #[inline(always)]
                pub fn $method(&self, other: &Self) -> Self {
                    IntervalDomain::$method(self, other)
                }
            )+

            /// The same as [`IntervalDomain::neg`], and as the operator.
            #[inline(always)]
            pub fn neg(&self) -> Self {
                IntervalDomain::neg(self)
            }
        }

        impl<$($generics)*> Operand<$interval> for $interval {
            #[inline(always)]
            fn interval(&self) -> &Self {
                self
            }
        }

        /// `[lo, hi]`, rounded outward. A precision, as in `{:.5}`, is the number of significant digits.
        impl<$($generics)*> fmt::Display for $interval {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                display(self, f)
            }
        }
    };
    (@neg [$($generics:tt)*] $interval:ty, $left:ty) => {
        impl<$($generics)*> Neg for $left {
            type Output = $interval;

            #[inline(always)]
            fn neg(self) -> $interval {
                <$interval as IntervalDomain>::neg(self.interval())
            }
        }
    };
    (@binary [$($generics:tt)*] $interval:ty, $left:ty, $operator:ident $method:ident) => {
        impl<R: Operand<$interval>, $($generics)*> $operator<R> for $left {
            type Output = $interval;

            #[inline(always)]
            fn $method(self, other: R) -> $interval {
                <$interval as IntervalDomain>::$method(self.interval(), other.interval())
            }
        }
    };
}

operators!(super::Vector; super::Vector, &super::Vector);
#[cfg(any(
    target_arch = "aarch64",
    all(target_arch = "x86_64", target_feature = "avx2", target_feature = "fma")
))]
operators!(super::Inari; super::Inari, &super::Inari);
#[cfg(feature = "mpfr")]
operators!(super::Mpfr<P> where P: super::MpfrPrecision; &super::Mpfr<P>);

/// Enough decimal digits to tell neighbouring bounds apart.
pub(crate) fn all_digits<I: IntervalDomain>(x: &I) -> usize {
    (f64::from(I::bits(x.precision())) * std::f64::consts::LOG10_2).ceil() as usize + 1
}

pub(crate) fn display<I: IntervalDomain>(x: &I, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    let digits = f.precision().unwrap_or(all_digits(x)).max(1);
    let end = |bound, round, infinity: &str| {
        I::bound_to_decimal(&bound, digits, round).unwrap_or_else(|| infinity.to_owned())
    };
    let text = match x.is_empty() {
        true => "[empty]".to_owned(),
        false => format!("[{}, {}]", end(x.lo(), Round::Down, "-inf"), end(x.hi(), Round::Up, "inf")),
    };
    // `Formatter::pad` would take the precision for a length to cut at.
    let width = f.width().unwrap_or(0);
    match f.align() {
        Some(fmt::Alignment::Right) => write!(f, "{text:>width$}"),
        Some(fmt::Alignment::Center) => write!(f, "{text:^width$}"),
        Some(fmt::Alignment::Left) | None => write!(f, "{text:<width$}"),
    }
}
