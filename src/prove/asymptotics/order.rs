//! Orders of infinity (Hardy 1910): the functions `exp(b t) t^a (ln t)^l` of a large parameter `t`.

use std::cmp::Ordering;

use crate::domain::{IntervalDomain, Tools, Unary};

/// The least start of a [`Tail`]. From `e` on, `ln t / t` falls and `ln ln t` is not negative.
pub(super) const LEAST_START: f64 = 4.0;

/// `exp(b t) t^a (ln t)^l`, where at each point the exponents are some numbers of these intervals. It is positive.
#[derive(Clone, Debug)]
pub(super) struct Order<I> {
    pub b: I,
    pub a: I,
    pub l: I,
}

impl<I: IntervalDomain> Order<I> {
    /// `t^a`, at the precision of `like`.
    pub fn power(a: f64, like: &I) -> Self {
        Self { b: like.constant(0.0), a: like.constant(a), l: like.constant(0.0) }
    }

    /// `ln t`.
    pub fn logarithm(like: &I) -> Self {
        Self { l: like.constant(1.0), ..Self::power(0.0, like) }
    }

    pub fn is_one(&self) -> bool {
        self.b.is_zero() && self.a.is_zero() && self.l.is_zero()
    }

    /// Whether it is the same function as `other`. Equal intervals are not enough for that.
    pub fn is_same(&self, other: &Self) -> bool {
        self.over(other).is_one()
    }

    pub fn tends_to_infinity(&self) -> bool {
        let least = [&self.b, &self.a, &self.l].map(|exponent| exponent.to_f64()[0]);
        least.iter().all(|least| least.is_finite()) && least > [0.0; 3]
    }

    /// About how two orders compare for large `t`.
    pub fn compare(&self, other: &Self) -> Ordering {
        let most = |order: &Self| [&order.b, &order.a, &order.l].map(|exponent| exponent.to_f64()[1] + 0.0);
        let pairs = most(self).into_iter().zip(most(other));
        pairs.fold(Ordering::Equal, |first, (own, other)| first.then(own.total_cmp(&other)))
    }

    pub fn times(&self, other: &Self) -> Self {
        Self { b: self.b.add(&other.b), a: self.a.add(&other.a), l: self.l.add(&other.l) }
    }

    pub fn over(&self, other: &Self) -> Self {
        Self { b: self.b.sub(&other.b), a: self.a.sub(&other.a), l: self.l.sub(&other.l) }
    }

    pub fn to_the(&self, exponent: &I) -> Self {
        Self { b: self.b.mul(exponent), a: self.a.mul(exponent), l: self.l.mul(exponent) }
    }
}

/// The values `t >= T` of the parameter.
#[derive(Clone, Debug)]
pub(super) struct Tail<I> {
    pub t: I,
    ln_t: I,
    ln_ln_t: I,
    /// `ln t / t`.
    first_ratio: I,
    /// `ln ln t / ln t`.
    second_ratio: I,
    /// A [sum](Self::sum) gives up its bound from above, where that lets it keep its sign.
    pub keeps_signs: bool,
}

impl<I: IntervalDomain> Tail<I> {
    /// `None` unless `start` is a number from [`LEAST_START`] on.
    pub fn from(start: I::Bound) -> Option<Self> {
        let t =
            Some(I::point(start)).filter(|t| !t.is_empty() && t.lo() >= t.number(LEAST_START))?.and_above();
        let ln_t = t.apply(Unary::Ln);
        Some(Self {
            first_ratio: ln_over(&t),
            second_ratio: ln_over(&ln_t),
            ln_ln_t: ln_t.apply(Unary::Ln),
            ln_t,
            t,
            keeps_signs: false,
        })
    }

    pub fn keeping_signs(self) -> Self {
        Self { keeps_signs: true, ..self }
    }

    /// Encloses the values of an order. Its logarithm is nested so that the leading exponent decides the sign:
    ///
    /// `b t + a ln t + l ln ln t = t (b + (ln t / t) (a + (ln ln t / ln t) l))`.
    pub fn range(&self, order: &Order<I>) -> I {
        let logarithm = if order.is_one() {
            return self.t.constant(1.0);
        } else if !order.b.is_zero() {
            self.t.mul(&order.b.add(&self.first_ratio.mul(&self.power_of(order))))
        } else if !order.a.is_zero() {
            self.ln_t.mul(&self.power_of(order))
        } else {
            self.ln_ln_t.mul(&order.l)
        };
        logarithm.apply(Unary::Exp)
    }

    /// The exponents `p` with `t^a (ln t)^l = t^p`.
    pub fn power_of(&self, order: &Order<I>) -> I {
        order.a.add(&self.second_ratio.mul(&order.l))
    }
}

/// Encloses `ln s / s` on a half-line within `s >= 1`. It rises to `1/e < 3/8` at `e < 3`, and then falls to zero.
fn ln_over<I: IntervalDomain>(s: &I) -> I {
    let start = I::point(s.lo());
    let greatest =
        if s.lo() >= s.number(3.0) { start.apply(Unary::Ln).div(&start) } else { s.constant(0.375) };
    greatest.hull(&s.constant(0.0))
}
