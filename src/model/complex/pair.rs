//! A complex expression as its two real parts. It is defined where both are.
//!
//! Short numbers are folded, and a part that is the number zero is left out of sums and products. Each operation still
//! uses both parts of each operand, so none makes an expression defined where it was not.

use std::ops::{Add, Mul, Neg, Sub};
use std::sync::Arc;

use crate::domain::{Binary, Rational, Unary};
use crate::model::Expr;
use crate::model::expr::Head;
use crate::model::graph::MAX_EXPONENT;

/// A number of more bits than this is not folded here.
const FOLDED_BITS: u64 = 256;
/// Two expressions count as different after this many of their nodes are compared.
const COMPARED_NODES: usize = 48;

/// `re + i im`.
#[derive(Clone, Debug)]
pub(super) struct Pair {
    pub re: Expr,
    pub im: Expr,
}

impl Pair {
    pub fn real(re: impl Into<Expr>) -> Self {
        Self { re: re.into(), im: 0.into() }
    }

    /// Whether its imaginary part is written as zero.
    pub fn is_real(&self) -> bool {
        is_zero(&self.im)
    }

    /// Whether it is written as zero.
    pub fn is_zero(&self) -> bool {
        is_zero(&self.re) && self.is_real()
    }

    /// Whether both parts are numbers.
    pub fn is_number(&self) -> bool {
        number(&self.re).is_some() && number(&self.im).is_some()
    }

    /// Whether the two are seen to be written alike.
    pub fn is_same(&self, other: &Self) -> bool {
        let mut nodes_left = COMPARED_NODES;
        is_same(&self.re, &other.re, &mut nodes_left) && is_same(&self.im, &other.im, &mut nodes_left)
    }

    pub fn conjugate(&self) -> Self {
        Self { re: self.re.clone(), im: negative(&self.im) }
    }

    pub fn times_i(&self) -> Self {
        Self { re: negative(&self.im), im: self.re.clone() }
    }

    /// `|z|^2`.
    pub fn norm(&self) -> Expr {
        plus(&square(&self.re), &square(&self.im))
    }

    /// `|z|`.
    pub fn modulus(&self) -> Expr {
        match [&self.re, &self.im] {
            [only, zero] | [zero, only] if is_zero(zero) => only.abs(),
            [re, im] => re.hypot(im),
        }
    }

    /// `1/z = conj(z) / |z|^2`.
    pub fn reciprocal(&self) -> Self {
        if self.is_real() {
            return Self::real(over(&1.into(), &self.re));
        }
        let norm = self.norm();
        Self { re: over(&self.re, &norm), im: over(&negative(&self.im), &norm) }
    }

    /// By repeated squaring: `(x + i y)^2 = x^2 - y^2 + 2 i x y`.
    pub fn power(&self, n: u64) -> Self {
        match n {
            0 => Self::real(1).where_defined(self),
            1 => self.clone(),
            _ if self.is_real() && n <= MAX_EXPONENT as u64 => {
                Self::real(self.re.apply(Unary::Powi(n as i32)))
            }
            _ if n % 2 == 1 => &self.power(n - 1) * self,
            _ => {
                let Self { re: x, im: y } = self.power(n / 2);
                Self { re: minus(&square(&x), &square(&y)), im: times(&2.into(), &times(&x, &y)) }
            }
        }
    }

    /// The same value, but undefined wherever `condition` is.
    pub fn where_defined(self, condition: &Self) -> Self {
        Self { re: where_defined(&where_defined(&self.re, &condition.re), &condition.im), ..self }
    }
}

impl Neg for &Pair {
    type Output = Pair;

    fn neg(self) -> Pair {
        Pair { re: negative(&self.re), im: negative(&self.im) }
    }
}

impl Add for &Pair {
    type Output = Pair;

    fn add(self, other: Self) -> Pair {
        Pair { re: plus(&self.re, &other.re), im: plus(&self.im, &other.im) }
    }
}

impl Sub for &Pair {
    type Output = Pair;

    fn sub(self, other: Self) -> Pair {
        Pair { re: minus(&self.re, &other.re), im: minus(&self.im, &other.im) }
    }
}

impl Mul for &Pair {
    type Output = Pair;

    /// `(a + i b) (c + i d) = a c - b d + i (a d + b c)`.
    fn mul(self, other: Self) -> Pair {
        if self.is_zero() || other.is_zero() {
            return Pair::real(0).where_defined(self).where_defined(other);
        }
        let (Pair { re: a, im: b }, Pair { re: c, im: d }) = (self, other);
        Pair { re: minus(&times(a, c), &times(b, d)), im: plus(&times(a, d), &times(b, c)) }
    }
}

/// The value of a short number.
pub(super) fn number(e: &Expr) -> Option<&Rational> {
    match &e.0.head {
        Head::Number(Ok(value)) if value.bits() <= FOLDED_BITS => Some(value),
        _ => None,
    }
}

pub(super) fn is_zero(e: &Expr) -> bool {
    number(e).is_some_and(Rational::is_zero)
}

fn is_one(e: &Expr) -> bool {
    number(e).is_some_and(Rational::is_one)
}

fn folded(a: &Expr, b: &Expr, fold: impl Fn(&Rational, &Rational) -> Option<Rational>) -> Option<Expr> {
    fold(number(a)?, number(b)?).map(Expr::from)
}

pub(super) fn negative(a: &Expr) -> Expr {
    number(a).map_or_else(|| -a, |a| (-a.clone()).into())
}

pub(super) fn plus(a: &Expr, b: &Expr) -> Expr {
    match [a, b] {
        [only, zero] | [zero, only] if is_zero(zero) => only.clone(),
        _ => folded(a, b, Rational::fold_add).unwrap_or_else(|| a + b),
    }
}

pub(super) fn minus(a: &Expr, b: &Expr) -> Expr {
    if is_zero(a) || number(b).is_some_and(|b| b.is_zero() || number(a).is_some()) {
        plus(a, &negative(b))
    } else {
        a - b
    }
}

/// Beside a zero the other factor is dropped, so the caller has to use that elsewhere.
pub(super) fn times(a: &Expr, b: &Expr) -> Expr {
    match [a, b] {
        [zero, _] | [_, zero] if is_zero(zero) => zero.clone(),
        [only, one] | [one, only] if is_one(one) => only.clone(),
        _ => folded(a, b, Rational::fold_mul).unwrap_or_else(|| a * b),
    }
}

fn over(a: &Expr, b: &Expr) -> Expr {
    folded(a, b, Rational::fold_fraction).unwrap_or_else(|| a.combine(Binary::Div, b))
}

fn square(a: &Expr) -> Expr {
    folded(a, a, Rational::fold_mul).unwrap_or_else(|| a.sqr())
}

/// `value + 0 * condition`, unless the condition plainly has a value everywhere.
pub(super) fn where_defined(value: &Expr, condition: &Expr) -> Expr {
    match condition.0.head {
        Head::Variable(_) | Head::Constant(_) | Head::Number(Ok(_)) | Head::Pi => value.clone(),
        _ => plus(value, &(Expr::from(0) * condition)),
    }
}

fn is_same(a: &Expr, b: &Expr, nodes_left: &mut usize) -> bool {
    if Arc::ptr_eq(&a.0, &b.0) {
        return true;
    } else if *nodes_left == 0 {
        return false;
    }
    *nodes_left -= 1;
    let has_same_head = match (&a.0.head, &b.0.head) {
        (Head::Variable(a), Head::Variable(b)) => a.stamp == b.stamp,
        (Head::Constant(a), Head::Constant(b)) => a.stamp == b.stamp,
        (Head::Number(Ok(a)), Head::Number(Ok(b))) => a == b,
        (Head::Unary(a), Head::Unary(b)) => a == b,
        (Head::Binary(a), Head::Binary(b)) => a == b,
        (Head::Pi, Head::Pi) | (Head::Neg, Head::Neg) => true,
        _ => false,
    };
    has_same_head && a.0.arguments.iter().zip(&b.0.arguments).all(|(a, b)| is_same(a, b, nodes_left))
}
