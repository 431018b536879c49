//! Complex numbers whose parts are floats, intervals or balls.

use std::ops::{Add, Mul, Sub};

use crate::domain::{Ball, F64, IntervalDomain};

pub(crate) trait Part: Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> {
    fn of(value: f64) -> Self;
}

impl Part for f64 {
    #[inline(always)]
    fn of(value: f64) -> Self {
        value
    }
}

impl Part for F64 {
    #[inline(always)]
    fn of(value: f64) -> Self {
        Self::point(value)
    }
}

impl Part for Ball {
    #[inline(always)]
    fn of(value: f64) -> Self {
        value.into()
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Complex<T = f64> {
    pub re: T,
    pub im: T,
}

/// A set of complex numbers.
pub(crate) type Rectangle = Complex<F64>;

impl<T: Part> Complex<T> {
    #[inline(always)]
    pub fn real(re: T) -> Self {
        Self { re, im: T::of(0.0) }
    }

    #[inline(always)]
    pub fn zero() -> Self {
        Self::real(T::of(0.0))
    }

    #[inline(always)]
    pub fn scaled(self, factor: f64) -> Self {
        self.map(|part| part * T::of(factor))
    }

    #[inline(always)]
    pub fn conjugate(self) -> Self {
        Self { re: self.re, im: T::of(0.0) - self.im }
    }

    #[inline(always)]
    pub fn map<U>(self, f: impl Fn(T) -> U) -> Complex<U> {
        Complex { re: f(self.re), im: f(self.im) }
    }
}

impl Complex {
    /// `exp(re) (cos(im) + i sin(im))`.
    pub fn exp(self) -> Self {
        let (sin, cos) = pxfm::f_sincos(self.im);
        Self { re: cos, im: sin }.scaled(pxfm::f_exp(self.re))
    }

    /// Within a factor of `sqrt(2)` of the modulus.
    #[inline(always)]
    pub fn size(self) -> f64 {
        self.re.abs() + self.im.abs()
    }

    #[inline(always)]
    pub fn reciprocal(self) -> Self {
        self.conjugate().scaled((self.re * self.re + self.im * self.im).recip())
    }
}

impl<T: Part> Add for Complex<T> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self { re: self.re + other.re, im: self.im + other.im }
    }
}

impl<T: Part> Sub for Complex<T> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self { re: self.re - other.re, im: self.im - other.im }
    }
}

impl<T: Part> Mul for Complex<T> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self { re: self.re * other.re - self.im * other.im, im: self.re * other.im + self.im * other.re }
    }
}
