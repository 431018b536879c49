//! Expressions under construction, with their operators.

use std::ops::{Add, AddAssign, Div, DivAssign, Index, Mul, MulAssign, Neg, Rem, RemAssign, Sub, SubAssign};
use std::sync::Arc;

use crate::domain::{Binary, Callee, Cell, NumberError, Rational, Unary};

/// A variable of a [`Model`](super::Model).
#[derive(Clone, Copy, Debug)]
pub struct Var {
    pub(super) index: usize,
    pub(super) column: Option<usize>,
    pub(super) stamp: u64,
}

impl Var {
    /// Its position in a box.
    pub fn index(self) -> usize {
        self.index
    }

    /// Its position in the boxes of an answer, which leave out the [quantified](super::Model::quantifier) variables.
    pub fn column(self) -> Option<usize> {
        self.column
    }
}

impl<I> Index<Var> for Cell<I> {
    type Output = I;

    fn index(&self, variable: Var) -> &I {
        &self[variable.index]
    }
}

/// A named constant of a [`Model`](super::Model), from [`Model::constant`](super::Model::constant).
#[derive(Clone, Copy, Debug)]
pub struct Constant {
    pub(super) index: usize,
    pub(super) stamp: u64,
}

/// A real expression. Cloning is cheap, and shares it.
///
/// Variables, named constants, integers, floats and [`Rational`]s convert to it. A float stands for the shortest decimal
/// that reads back as it, so `0.1` is exactly one tenth; [`Rational::try_from`] gives its binary value.
///
/// ```
/// use boxset::{Expr, Model};
///
/// let mut model = Model::new();
/// let x = model.var("x", 0..=1);
/// let y = model.var("y", ..);
/// let wave = (2 * Expr::pi() * x).sin();
/// model.require((&wave / 3 + 0.1).le(y));
/// model.require(wave.within(0.5..=0.75));
/// ```
#[derive(Clone)]
pub struct Expr(pub(super) Arc<Tree>);

pub(super) struct Tree {
    pub head: Head,
    pub arguments: Vec<Expr>,
}

pub(super) enum Head {
    Variable(Var),
    Constant(Constant),
    Number(Result<Rational, NumberError>),
    Pi,
    /// An interval constant. The arguments are the ends that exist.
    Interval {
        lo: bool,
        hi: bool,
    },
    Neg,
    Unary(Unary),
    Binary(Binary),
    Call(Callee),
    Derivative(Var),
}

/// A sum of many terms is a deep tree, which must not be dropped by recursion.
impl Drop for Tree {
    fn drop(&mut self) {
        while let Some(Expr(argument)) = self.arguments.pop() {
            if let Some(mut last) = Arc::into_inner(argument) {
                self.arguments.append(&mut last.arguments);
            }
        }
    }
}

impl Expr {
    pub(super) fn new(head: Head, arguments: Vec<Self>) -> Self {
        Self(Arc::new(Tree { head, arguments }))
    }

    /// The number pi, exactly.
    pub fn pi() -> Self {
        Self::new(Head::Pi, vec![])
    }
}

impl From<Var> for Expr {
    fn from(variable: Var) -> Self {
        Self::new(Head::Variable(variable), vec![])
    }
}

impl From<&Var> for Expr {
    fn from(variable: &Var) -> Self {
        (*variable).into()
    }
}

impl From<Constant> for Expr {
    fn from(constant: Constant) -> Self {
        Self::new(Head::Constant(constant), vec![])
    }
}

impl From<&Constant> for Expr {
    fn from(constant: &Constant) -> Self {
        (*constant).into()
    }
}

impl From<&Expr> for Expr {
    fn from(expr: &Expr) -> Self {
        expr.clone()
    }
}

impl From<Rational> for Expr {
    fn from(value: Rational) -> Self {
        Self::new(Head::Number(Ok(value)), vec![])
    }
}

impl From<f64> for Expr {
    fn from(value: f64) -> Self {
        if value == f64::NEG_INFINITY {
            return -Self::from(f64::INFINITY);
        }
        let exact =
            if value.is_infinite() { Err(NumberError::NotFinite) } else { format!("{value:e}").parse() };
        Self::new(Head::Number(exact), vec![])
    }
}

macro_rules! from_integers {
    ($($integer:ty),*) => {$(
        impl From<$integer> for Expr {
            fn from(value: $integer) -> Self {
                Self::new(Head::Number(value.to_string().parse()), vec![])
            }
        }
    )*};
}
from_integers!(i32, i64, u32, usize);

impl<T: Into<Expr>> std::iter::Sum<T> for Expr {
    fn sum<Terms: Iterator<Item = T>>(terms: Terms) -> Self {
        terms.map(Into::into).reduce(|sum: Self, term| sum + term).unwrap_or_else(|| 0.into())
    }
}

impl<T: Into<Expr>> std::iter::Product<T> for Expr {
    fn product<Factors: Iterator<Item = T>>(factors: Factors) -> Self {
        factors.map(Into::into).reduce(|product: Self, factor| product * factor).unwrap_or_else(|| 1.into())
    }
}

macro_rules! arithmetic {
    ($($op:ident $method:ident $assign_op:ident $assign:ident),*) => {$(
        arithmetic!(@left $op $method: Expr, &Expr, Var, &Var, Constant, &Constant);
        arithmetic!(@right $op $method: i32 Expr, i32 &Expr, i32 Var, i32 &Var, i32 Constant, i32 &Constant);
        arithmetic!(@right $op $method: f64 Expr, f64 &Expr, f64 Var, f64 &Var, f64 Constant, f64 &Constant);

        impl<T: Into<Expr>> $assign_op<T> for Expr {
            fn $assign(&mut self, other: T) {
                *self = (&*self).$method(other);
            }
        }
    )*};
    (@apply Rem, $left:expr, $right:expr) => { $left.modulo($right) };
    (@apply $op:ident, $left:expr, $right:expr) => { Expr::new(Head::Binary(Binary::$op), vec![$left, $right.into()]) };
    (@left $op:ident $method:ident: $($left:ty),*) => {$(
        impl<T: Into<Expr>> $op<T> for $left {
            type Output = Expr;

            fn $method(self, other: T) -> Expr {
                arithmetic!(@apply $op, Expr::from(self), other)
            }
        }
    )*};
    (@right $op:ident $method:ident: $($number:ident $right:ty),*) => {$(
        impl $op<$right> for $number {
            type Output = Expr;

            fn $method(self, other: $right) -> Expr {
                Expr::from(self).$method(other)
            }
        }
    )*};
}
arithmetic!(Add add AddAssign add_assign, Sub sub SubAssign sub_assign);
arithmetic!(Mul mul MulAssign mul_assign, Div div DivAssign div_assign, Rem rem RemAssign rem_assign);

macro_rules! negation {
    ($($operand:ty),*) => {$(
        impl Neg for $operand {
            type Output = Expr;

            fn neg(self) -> Expr {
                Expr::new(Head::Neg, vec![self.into()])
            }
        }
    )*};
}
negation!(Expr, &Expr, Var, &Var, Constant, &Constant);

/// The functions, which variables, named constants and expressions all have.
macro_rules! methods {
    ($($receiver:ty),*) => {$(
        impl $receiver {
            methods!(@unary sqrt Sqrt, exp Exp, ln Ln, sin Sin, cos Cos, tan Tan, asin Asin, acos Acos, atan Atan,
                sinh Sinh, cosh Cosh, tanh Tanh, asinh Asinh, acosh Acosh, atanh Atanh, abs Abs, sign Sign,
                floor Floor, ceil Ceil, log2 Log2, log10 Log10, cbrt Cbrt, erf Erf, erfc Erfc, gamma Gamma,
                lgamma Lgamma);
            methods!(@binary min Min, max Max, atan2 Atan2, hypot Hypot);

            /// The square.
            pub fn sqr(&self) -> Expr {
                self.apply(Unary::Powi(2))
            }

            /// An integer power.
            pub fn powi(&self, exponent: i32) -> Expr {
                self.pow(exponent)
            }

            /// A power. An exponent that the model makes an integer takes every base, and a negative constant base
            /// has its values at the integers: see [`Binary::GeneralPow`]. Any other is [`Binary::Pow`]. Where it matters
            /// whether an exponent is a constant integer, and that cannot be decided, compiling reports
            /// [`UndecidedExponent`](super::ModelError::UndecidedExponent).
            pub fn pow(&self, exponent: impl Into<Expr>) -> Expr {
                self.combine(Binary::Pow, exponent)
            }

            /// `self - divisor * floor(self / divisor)`, which is also written `self % divisor`. Unlike the remainder of
            /// Rust's numbers, it has the sign of the divisor.
            pub fn modulo(&self, divisor: impl Into<Expr>) -> Expr {
                let divisor = divisor.into();
                self - &divisor * (self / &divisor).floor()
            }

            /// The Bessel function of the first kind, of an order from -1000 to 1000.
            pub fn besselj(&self, order: i32) -> Expr {
                self.apply(Unary::BesselJ(order))
            }

            /// The Bessel function of the second kind, of an order from -1000 to 1000. It is defined for `self > 0`.
            pub fn bessely(&self, order: i32) -> Expr {
                self.apply(Unary::BesselY(order))
            }

            /// The partial derivative by a variable. It is defined where `self` is, and where each operator on the
            /// way to the variable is differentiable: that of `|x|` is undefined at 0, and that of `ln x` below.
            ///
            /// Compiling reports [`NoDerivative`](super::ModelError::NoDerivative) if the variable lies below a
            /// user's function.
            pub fn diff(&self, variable: Var) -> Expr {
                Expr::new(Head::Derivative(variable), vec![self.into()])
            }

            /// Applies an operator that is chosen at run time.
            pub fn apply(&self, op: Unary) -> Expr {
                Expr::new(Head::Unary(op), vec![self.into()])
            }

            /// Applies an operator of two arguments that is chosen at run time.
            pub fn combine(&self, op: Binary, other: impl Into<Expr>) -> Expr {
                Expr::new(Head::Binary(op), vec![self.into(), other.into()])
            }
        }
    )*};
    (@unary $($method:ident $op:ident),*) => {$(
        #[doc = concat!("See [`Unary::", stringify!($op), "`].")]
        pub fn $method(&self) -> Expr {
            self.apply(Unary::$op)
        }
    )*};
    (@binary $($method:ident $op:ident),*) => {$(
        #[doc = concat!("See [`Binary::", stringify!($op), "`]; `self` is the first argument.")]
        pub fn $method(&self, other: impl Into<Expr>) -> Expr {
            self.combine(Binary::$op, other)
        }
    )*};
}
methods!(Expr, Var, Constant);
