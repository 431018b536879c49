//! The elementary functions of `z = x + i y`, on their principal branches. On a cut the argument is `+pi`.

use super::pair::{Pair, is_zero, minus, negative, number, plus, times};
use crate::domain::{Rational, Unary};
use crate::model::Expr;

/// A real function, with its exact value at the number zero.
fn at(op: Unary, x: &Expr) -> Expr {
    match op {
        Unary::Exp | Unary::Cos | Unary::Cosh if is_zero(x) => 1.into(),
        Unary::Sin | Unary::Sinh if is_zero(x) => 0.into(),
        _ => x.apply(op),
    }
}

impl Pair {
    fn polar(modulus: &Expr, angle: &Expr) -> Self {
        Self { re: times(modulus, &at(Unary::Cos, angle)), im: times(modulus, &at(Unary::Sin, angle)) }
    }

    /// `exp(x) (cos y + i sin y)`.
    pub fn exp(&self) -> Self {
        Self::polar(&at(Unary::Exp, &self.re), &self.im)
    }

    /// `sin x cosh y + i cos x sinh y`.
    pub fn sin(&self) -> Self {
        let Self { re: x, im: y } = self;
        Self {
            re: times(&at(Unary::Sin, x), &at(Unary::Cosh, y)),
            im: times(&at(Unary::Cos, x), &at(Unary::Sinh, y)),
        }
    }

    /// `cos x cosh y - i sin x sinh y`.
    pub fn cos(&self) -> Self {
        let Self { re: x, im: y } = self;
        let im = negative(&times(&at(Unary::Sin, x), &at(Unary::Sinh, y)));
        Self { re: times(&at(Unary::Cos, x), &at(Unary::Cosh, y)), im }
    }

    /// `sinh x cos y + i cosh x sin y`.
    pub fn sinh(&self) -> Self {
        self.swapped().sin().swapped()
    }

    /// `cosh x cos y + i sinh x sin y`.
    pub fn cosh(&self) -> Self {
        self.swapped().cos().conjugate()
    }

    /// `y + i x`.
    fn swapped(&self) -> Self {
        Self { re: self.im.clone(), im: self.re.clone() }
    }

    /// `ln |z| + i arg z`. It is undefined at zero.
    pub fn ln(&self) -> Self {
        Self { re: self.modulus().ln(), im: self.im.atan2(&self.re) }
    }

    /// `sqrt(|z|) exp(i arg(z) / 2)`. A formula in radicals would have a kink on the positive axis.
    pub fn sqrt(&self) -> Self {
        let modulus = self.modulus();
        // The root of a negative number lies exactly on the axis, which a later cut may depend on.
        if self.is_real() && number(&self.re).is_some_and(Rational::is_negative) {
            return Self::real(modulus.sqrt()).times_i();
        }
        Self::polar(&modulus.sqrt(), &(self.angle(&modulus) / 2))
    }

    /// `z^(a + i b) = |z|^a exp(-b arg z) exp(i (a arg z + b ln |z|))`. At zero it is zero if `a > 0`.
    pub fn pow(&self, Self { re: a, im: b }: &Self) -> Self {
        let modulus = self.modulus();
        let angle = self.angle(&modulus);
        // This moves the logarithm off its pole just where the power has a value.
        let logarithm = (&modulus + a.max(0).min(at_zero(&modulus))).ln();
        let size = times(&modulus.pow(a), &at(Unary::Exp, &negative(&times(b, &angle))));
        Self::polar(&size, &plus(&times(a, &angle), &times(b, &logarithm)))
    }

    /// `arg z`, and zero at zero.
    fn angle(&self, modulus: &Expr) -> Expr {
        self.im.atan2(&self.re + at_zero(modulus))
    }

    /// `-i ln(i z + sqrt(1 - z^2))`.
    pub fn asin(&self) -> Self {
        -&(&self.times_i() + &(&Self::real(1) - &self.power(2)).sqrt()).ln().times_i()
    }

    /// `pi/2 - asin z`.
    pub fn acos(&self) -> Self {
        &Self::real(Expr::pi() / 2) - &self.asin()
    }

    /// `-i atanh(i z)`.
    pub fn atan(&self) -> Self {
        -&self.times_i().atanh().times_i()
    }

    /// `ln(z + sqrt(z^2 + 1))`.
    pub fn asinh(&self) -> Self {
        (self + &(&self.power(2) + &Self::real(1)).sqrt()).ln()
    }

    /// `ln(z + sqrt(z + 1) sqrt(z - 1))`.
    pub fn acosh(&self) -> Self {
        let one = Self::real(1);
        (self + &(&(self + &one).sqrt() * &(self - &one).sqrt())).ln()
    }

    /// `(ln(1 + z) - ln(1 - z)) / 2`.
    pub fn atanh(&self) -> Self {
        let one = Self::real(1);
        let [above, below] = [&one + self, &one - self].map(|z| z.ln());
        Self { re: minus(&above.re, &below.re) / 2, im: minus(&above.im, &below.im) / 2 }
    }
}

/// 1 where a modulus is zero, and 0 elsewhere.
fn at_zero(modulus: &Expr) -> Expr {
    1 - modulus.sign()
}
