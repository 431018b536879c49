//! The Taylor coefficients of each operator, to any order, in any arithmetic.

use super::Unary;
use crate::domain::{F64, IntervalDomain, Rational, Scalar, Tools};

/// Numbers that a series can be computed in. A result stands for the real one, wherever that is defined.
pub(crate) trait Arithmetic {
    type Value: Clone;

    fn fraction(&mut self, numerator: i64, denominator: i64) -> Self::Value;
    fn number(&mut self, value: &Rational) -> Self::Value;
    fn pi(&mut self) -> Self::Value;
    fn add(&mut self, a: &Self::Value, b: &Self::Value) -> Self::Value;
    fn mul(&mut self, a: &Self::Value, b: &Self::Value) -> Self::Value;
    fn apply(&mut self, op: Unary, a: &Self::Value) -> Self::Value;
    /// Whether it is proven to be zero.
    fn is_zero(&self, a: &Self::Value) -> bool;

    /// `a * numerator / denominator`.
    fn scale(&mut self, a: &Self::Value, numerator: i64, denominator: i64) -> Self::Value {
        let factor = self.fraction(numerator, denominator);
        self.mul(a, &factor)
    }
}

/// Intervals of `f64`, with a count of the work on them.
#[derive(Clone, Debug, Default)]
pub(crate) struct Intervals {
    pub work: u64,
}

impl Arithmetic for Intervals {
    type Value = F64;

    fn fraction(&mut self, numerator: i64, denominator: i64) -> F64 {
        let numerator = F64::point(numerator as f64);
        if denominator == 1 { numerator } else { numerator / F64::point(denominator as f64) }
    }

    fn number(&mut self, value: &Rational) -> F64 {
        F64::from_rational(value, ())
    }

    fn pi(&mut self) -> F64 {
        F64::point(0.0).around(Scalar::Pi)
    }

    fn add(&mut self, a: &F64, b: &F64) -> F64 {
        *a + *b
    }

    fn mul(&mut self, a: &F64, b: &F64) -> F64 {
        self.work += 1;
        *a * *b
    }

    fn apply(&mut self, op: Unary, a: &F64) -> F64 {
        /// The work of a power or an elementary function.
        const COST: u64 = 8;

        self.work += COST;
        a.apply(op)
    }

    fn is_zero(&self, a: &F64) -> bool {
        a.is_zero()
    }
}

impl Unary {
    /// Whether it has [Taylor coefficients](Self::series). It is then analytic wherever it is graded Lipschitz.
    pub(crate) fn has_series(self) -> bool {
        use Unary::*;
        !matches!(self, Abs | Sign | Floor | Ceil | Gamma | Lgamma | Polygamma(_) | BesselJ(_) | BesselY(_))
    }

    /// `f^(k)(x) / k!` for `k` from 0 to `order`, if it [has a series](Self::has_series).
    pub(crate) fn series<A: Arithmetic>(self, x: &A::Value, order: usize, a: &mut A) -> Vec<A::Value> {
        use Unary::*;
        let value = a.apply(self, x);
        match self {
            Powi(n) => binomial(x, n, 1, order, a),
            Sqrt => binomial(&value, 1, 2, order, a),
            Cbrt => binomial(&value, 1, 3, order, a),
            Exp => cyclic(value.clone(), value, 1, order, a),
            Sin => cyclic(value, a.apply(Cos, x), -1, order, a),
            Cos => {
                let sine = a.apply(Sin, x);
                cyclic(value, a.scale(&sine, -1, 1), -1, order, a)
            }
            Sinh => cyclic(value, a.apply(Cosh, x), 1, order, a),
            Cosh => cyclic(value, a.apply(Sinh, x), 1, order, a),
            Tan => riccati(value, 1, order, a),
            Tanh => riccati(value, -1, order, a),
            _ => {
                let mut series = vec![value];
                for (k, slope) in (1..=order as i64).zip(self.series_of_derivative(x, order, a)) {
                    series.push(a.scale(&slope, 1, k));
                }
                series
            }
        }
    }

    /// At least `order` coefficients of the derivative, for an operator that is the integral of a simpler one.
    fn series_of_derivative<A: Arithmetic>(self, x: &A::Value, order: usize, a: &mut A) -> Vec<A::Value> {
        use Unary::*;
        let series = match self {
            Ln | Log2 | Log10 => binomial(x, -1, 1, order, a),
            Atan => inverse_of_quadric(x, [1, 1], 1, order, a),
            Atanh => inverse_of_quadric(x, [1, -1], 1, order, a),
            Asin | Acos => inverse_of_quadric(x, [1, -1], 2, order, a),
            Asinh => inverse_of_quadric(x, [1, 1], 2, order, a),
            Acosh => inverse_of_quadric(x, [-1, 1], 2, order, a),
            Erf | Erfc => gaussian(x, order, a),
            _ => unreachable!("{self:?} has no series, or a rule of its own"),
        };
        let factor = match self {
            Acos => a.fraction(-1, 1),
            Log2 | Log10 => {
                let base = a.fraction(if self == Log2 { 2 } else { 10 }, 1);
                let logarithm = a.apply(Ln, &base);
                a.apply(Powi(-1), &logarithm)
            }
            Erf | Erfc => {
                let pi = a.pi();
                let root = a.apply(Sqrt, &pi);
                let inverse = a.apply(Powi(-1), &root);
                a.scale(&inverse, if self == Erf { 2 } else { -2 }, 1)
            }
            _ => return series,
        };
        series.iter().map(|term| a.mul(term, &factor)).collect()
    }
}

/// The series of `x^(p/q)`, from `root = x^(1/q)`: `y_k = binomial(p/q, k) root^(p - k q)`.
fn binomial<A: Arithmetic>(root: &A::Value, p: i32, q: i32, order: usize, a: &mut A) -> Vec<A::Value> {
    let mut binomial = a.fraction(1, 1);
    let mut series = Vec::with_capacity(order + 1);
    for k in 0..=order as i32 {
        let power = match p - k * q {
            // A polynomial has ended, and its root may be zero.
            _ if a.is_zero(&binomial) => binomial.clone(),
            0 => a.fraction(1, 1),
            1 => root.clone(),
            exponent => a.apply(Unary::Powi(exponent), root),
        };
        series.push(a.mul(&binomial, &power));
        binomial = a.scale(&binomial, (p - k * q).into(), (q * (k + 1)).into());
    }
    series
}

/// `y'' = sign y`, so `y_k = sign y_(k-2) / (k (k - 1))`.
fn cyclic<A: Arithmetic>(y0: A::Value, y1: A::Value, sign: i64, order: usize, a: &mut A) -> Vec<A::Value> {
    let mut y = vec![y0, y1];
    for k in 2..=order {
        y.push(a.scale(&y[k - 2], sign, (k * (k - 1)) as i64));
    }
    y.truncate(order + 1);
    y
}

/// `y' = 1 + sign y^2`, so `(k + 1) y_(k+1) = [k = 0] + sign sum_j y_j y_(k-j)`.
fn riccati<A: Arithmetic>(y0: A::Value, sign: i64, order: usize, a: &mut A) -> Vec<A::Value> {
    let mut y = vec![y0];
    for k in 0..order {
        let mut sum = a.fraction(if k == 0 { sign } else { 0 }, 1);
        for j in 0..=k {
            let term = if 2 * j == k { a.apply(Unary::Powi(2), &y[j]) } else { a.mul(&y[j], &y[k - j]) };
            sum = a.add(&sum, &term);
        }
        y.push(a.scale(&sum, sign, k as i64 + 1));
    }
    y
}

/// The series of `y = q^(-1/n)` for `q = c + s x^2`, and `n` 1 or 2. From `n q y' = -q' y`:
///
/// `n k q y_k = -s (2 x (n (k - 1) + 1) y_(k-1) + (n (k - 2) + 2) y_(k-2))`.
fn inverse_of_quadric<A: Arithmetic>(
    x: &A::Value,
    [c, s]: [i64; 2],
    n: i64,
    order: usize,
    a: &mut A,
) -> Vec<A::Value> {
    let square = a.apply(Unary::Powi(2), x);
    let square = a.scale(&square, s, 1);
    let constant = a.fraction(c, 1);
    let q = a.add(&constant, &square);
    let inverse = a.apply(Unary::Powi(-1), &q);
    let mut y = vec![if n == 2 { a.apply(Unary::Sqrt, &inverse) } else { inverse.clone() }];
    for k in 1..order {
        let product = a.mul(x, &y[k - 1]);
        let mut sum = a.scale(&product, 2 * (n * (k as i64 - 1) + 1), 1);
        if k >= 2 {
            let earlier = a.scale(&y[k - 2], n * (k as i64 - 2) + 2, 1);
            sum = a.add(&sum, &earlier);
        }
        let quotient = a.mul(&sum, &inverse);
        y.push(a.scale(&quotient, -s, n * k as i64));
    }
    y
}

/// The series of `y = exp(-x^2)`. From `y' = -2 x y`: `k y_k = -2 (x y_(k-1) + y_(k-2))`.
fn gaussian<A: Arithmetic>(x: &A::Value, order: usize, a: &mut A) -> Vec<A::Value> {
    let square = a.apply(Unary::Powi(2), x);
    let exponent = a.scale(&square, -1, 1);
    let mut y = vec![a.apply(Unary::Exp, &exponent)];
    for k in 1..order {
        let mut sum = a.mul(x, &y[k - 1]);
        if k >= 2 {
            sum = a.add(&sum, &y[k - 2]);
        }
        y.push(a.scale(&sum, -2, k as i64));
    }
    y
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::domain::Regularity;

    /// By Taylor's theorem, with Lagrange's remainder. It is so narrow that a wrong coefficient would miss the value.
    #[test]
    fn each_series_holds_its_function() {
        let named = Unary::NAMED.into_iter().chain(Unary::UNRESERVED).map(|(_, op)| op);
        let step = F64::point(1.0 / 64.0);
        let mut checked = 0;
        for op in named.chain([Unary::Powi(-3), Unary::Powi(5)]).filter(|op| op.has_series()) {
            for start in [-1.75, -0.5, 0.0, 0.375, 2.5].map(F64::point) {
                let x = start.hull(&(start + step));
                if op.regularity(&x, &x.apply(op)) < Regularity::Lipschitz {
                    continue;
                }
                for order in 0..=7 {
                    let mut terms = op.series(&start, order, &mut Intervals::default());
                    terms[order] = op.series(&x, order, &mut Intervals::default())[order];
                    let value = terms.iter().rev().fold(F64::point(0.0), |sum, term| sum * step + term);
                    assert!(value.meets(&(start + step).apply(op)), "{op:?} from {start} to order {order}");
                    // Near a pole the remainder is large, as the whole range is.
                    let is_sharp = value.width() < 1e-6 * x.apply(op).width() + 1e-12;
                    assert!(order < 7 || is_sharp, "{op:?} from {start}: {value}");
                }
                checked += 1;
            }
        }
        assert!(checked > 80);
    }
}
