//! Taylor's theorem with Lagrange's remainder, at the point `p` where a function's derivatives are decimals:
//!
//! ```text
//! f(u) = sum over j < k of f^(j)(p) h^j / j!  +  D h^k / k!,        h = u - p,
//! ```
//!
//! where `D = f^(k)(v)` for some `v` strictly between `p` and `u`, or `f^(k)(p)` at `u = p`. The term `remainder`
//! is that `D`. Evaluation gives its range, and an identity may use the equation.

use crate::decimal::Decimal;
use crate::elementary::{atan, exp, half_pi, sin, wave};
use crate::interval::{Interval, NON_NEGATIVE, ONE, point};
use crate::operator::Unary;
use crate::problem::{Id, Problem, Term};
use crate::reader::Words;
use crate::{Verdict, ensure, limits};

#[derive(Clone, Copy, Debug)]
pub struct Remainder {
    /// The term `f(u)`.
    pub function: Id,
    op: Unary,
    /// The term `u`.
    pub argument: Id,
    /// `k`.
    pub order: u32,
}

impl Remainder {
    /// Reads `TERM ORDER`.
    pub fn read(problem: &Problem, words: &mut Words) -> Verdict<Self> {
        use Unary::{Atan, Cos, Exp, Ln, Sin, Sqrt};
        let function = problem.term(words)?;
        let Term::Unary(op @ (Exp | Sin | Cos | Atan | Ln | Sqrt), argument) = problem.terms[function] else {
            return Err("this term has no Taylor expansion".into());
        };
        let order = words.parse()?;
        ensure((1..=limits::TAYLOR_ORDER).contains(&order), "the order is too high, or zero")?;
        Ok(Self { function, op, argument, order })
    }

    /// `p`.
    pub fn point(&self) -> i8 {
        matches!(self.op, Unary::Ln | Unary::Sqrt).into()
    }

    /// `f^(j)(p)`.
    pub fn derivative(&self, j: u32) -> Decimal {
        let integer = |n: i64| Decimal::new(n, 0);
        let j = i64::from(j);
        let sine = |quarters: i64| integer([0, 1, 0, -1][quarters as usize % 4]);
        match self.op {
            Unary::Exp => integer(1),
            Unary::Sin => sine(j),
            Unary::Cos => sine(j + 1),
            Unary::Atan => (1..j).fold(sine(j), |product, i| product.times(&integer(i))),
            Unary::Ln => (1..j).fold(integer(j.min(1)), |product, i| product.times(&integer(-i))),
            _ => (0..j).fold(integer(1), |product, i| product.times(&Decimal::new(5 - 10 * i, -1))),
        }
    }

    /// Holds `D` wherever the argument lies in `u`, and the function is defined.
    pub fn range(&self, u: &Interval) -> Interval {
        let k = self.order;
        let v = u.hull(&point(self.point().into()));
        // (a - 1) (a - 2) ... (a - k + 1)
        let falling = |a: f64| (1..k).fold(ONE, |product, i| product * point(a - f64::from(i)));
        match self.op {
            Unary::Exp => exp(&v),
            Unary::Sin => wave(&v, k.into()),
            Unary::Cos => wave(&v, (k + 1).into()),
            // (k - 1)! sin(k (atan v + pi/2)) / (1 + v^2)^(k/2)
            Unary::Atan => {
                falling(k.into()) * sin(&(point(k.into()) * (atan(&v) + half_pi())))
                    / (ONE + v.power(2)).sqrt().power(k)
            }
            Unary::Ln => falling(0.0) / v.intersect(&NON_NEGATIVE).power(k),
            _ => point(0.5) * falling(0.5) / v.sqrt().power(2 * k - 1),
        }
    }
}
