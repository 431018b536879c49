//! Exact arithmetic on [`Rational`].

use std::iter::{Product, Sum};
use std::ops::{Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Sub, SubAssign};

use super::Rational;

impl Rational {
    /// The quotient, or `None` if the divisor is zero, where `/` panics.
    ///
    /// `+ - * /` are exact. They take values or references, and an integer on the right.
    ///
    /// ```
    /// use boxset::domain::Rational;
    ///
    /// let third = Rational::from(1) / 3;
    /// let tenth: Rational = "0.1".parse()?;
    /// assert_eq!((&third - &tenth * 2).to_string(), "2/15");
    /// assert_eq!((1..=4).map(|n| Rational::from(1) / n).sum::<Rational>(), "25/12".parse()?);
    /// assert_eq!(third.checked_div(&0.into()), None);
    /// # Ok::<(), boxset::domain::NumberError>(())
    /// ```
    pub fn checked_div(&self, divisor: &Self) -> Option<Self> {
        (!divisor.is_zero()).then(|| self / divisor)
    }
}

macro_rules! operators {
    ($($operator:ident $method:ident $assignment:ident $assign:ident),*) => {$(
        operators!(@left $operator $method: Rational, &Rational);
        operators!(@assign $method $assignment $assign: Rational, &Rational, i64);
    )*};
    (@left $operator:ident $method:ident: $($left:ty),*) => {$(
        impl $operator<&Rational> for $left {
            type Output = Rational;

            fn $method(self, other: &Rational) -> Rational {
                Rational((&self.0).$method(&other.0))
            }
        }

        impl $operator<Rational> for $left {
            type Output = Rational;

            fn $method(self, other: Rational) -> Rational {
                self.$method(&other)
            }
        }

        impl $operator<i64> for $left {
            type Output = Rational;

            fn $method(self, other: i64) -> Rational {
                self.$method(Rational::from(other))
            }
        }
    )*};
    (@assign $method:ident $assignment:ident $assign:ident: $($right:ty),*) => {$(
        impl $assignment<$right> for Rational {
            fn $assign(&mut self, other: $right) {
                *self = (&*self).$method(other);
            }
        }
    )*};
}
operators!(Add add AddAssign add_assign, Sub sub SubAssign sub_assign);
operators!(Mul mul MulAssign mul_assign, Div div DivAssign div_assign);

impl Neg for &Rational {
    type Output = Rational;

    fn neg(self) -> Rational {
        -self.clone()
    }
}

impl Sum for Rational {
    fn sum<Terms: Iterator<Item = Self>>(terms: Terms) -> Self {
        terms.fold(0.into(), Add::add)
    }
}

impl Product for Rational {
    fn product<Factors: Iterator<Item = Self>>(factors: Factors) -> Self {
        factors.fold(1.into(), Mul::mul)
    }
}
