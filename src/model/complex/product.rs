//! A complex expression as a product of powers, so that an equation can be cleared of its denominators.
//!
//! The parts of `1/z` take every value near zero, so no box around a pole could be refuted. `N/D = 0` is `N = 0` with
//! `D != 0`, which has no pole, and is polynomial if the function is rational.

use super::pair::{Pair, is_zero, times, where_defined};
use crate::model::graph::MAX_EXPONENT;
use crate::model::{Constraint, Expr};

/// A product of more factors than this is multiplied out.
const MAX_FACTORS: usize = 32;

/// It is defined where each base is, and no divisor is zero.
#[derive(Clone, Debug)]
pub(super) struct Product(Vec<Factor>);

#[derive(Clone, Debug)]
struct Factor {
    base: Pair,
    /// It is positive, unless the base is a divisor.
    exponent: i64,
    /// Something was divided by it. That stays so when its powers cancel.
    is_divisor: bool,
}

impl From<Pair> for Product {
    fn from(base: Pair) -> Self {
        Self(vec![Factor { base, exponent: 1, is_divisor: false }])
    }
}

impl Product {
    /// About the number of operations that it takes to multiply it out, and to compare its factors with as many.
    pub fn cost(&self) -> usize {
        let squarings = |factor: &Factor| 1 + factor.exponent.unsigned_abs().max(1).ilog2() as usize;
        self.0.iter().map(|factor| 16 * squarings(factor) + 4 * self.0.len()).sum()
    }

    /// The two parts, if they are all that it has.
    pub fn as_pair(&self) -> Option<&Pair> {
        match &self.0[..] {
            [Factor { base, exponent: 1, is_divisor: false }] => Some(base),
            _ => None,
        }
    }

    pub fn pair(&self) -> Pair {
        let mut pair = self.multiplied(|factor| factor.exponent);
        if self.0.iter().any(|factor| factor.exponent < 0) {
            pair = &pair * &self.multiplied(|factor| -factor.exponent).reciprocal();
        }
        self.cancelled().fold(pair, |pair, divisor| pair.where_defined(&divisor.reciprocal()))
    }

    /// The product of the bases to those of these exponents that are positive.
    fn multiplied(&self, exponent: impl Fn(&Factor) -> i64) -> Pair {
        let powers = self
            .0
            .iter()
            .filter(|factor| exponent(factor) > 0)
            .map(|factor| factor.base.power(exponent(factor) as u64));
        powers.reduce(|product, power| &product * &power).unwrap_or_else(|| Pair::real(1))
    }

    /// The divisors that are no longer in the denominator.
    fn cancelled(&self) -> impl Iterator<Item = &Pair> {
        self.0.iter().filter(|factor| factor.is_divisor && factor.exponent >= 0).map(|factor| &factor.base)
    }

    /// The product of the moduli, which keeps the size of a pole.
    pub fn modulus(&self) -> Expr {
        let powers = self.0.iter().map(|Factor { base, exponent, .. }| match exponent {
            1 => base.modulus(),
            _ => base.modulus().pow(*exponent),
        });
        let product = powers.reduce(|product, power| times(&product, &power)).unwrap_or_else(|| 1.into());
        self.cancelled().fold(product, |product, divisor| where_defined(&product, &(1 / divisor.modulus())))
    }

    /// The constraint that it is zero. Each factor counts once, so that a power gives no multiple root.
    pub fn is_zero(&self) -> Constraint {
        let Pair { re, im } = self.multiplied(|factor| i64::from(!factor.is_divisor));
        let equations = [re, im].into_iter().filter(|part| !is_zero(part)).map(|part| part.eq(0));
        let divisors = self.0.iter().filter(|factor| factor.is_divisor);
        Constraint::all(equations.chain(divisors.map(|factor| factor.base.norm().gt(0))))
    }

    pub fn conjugate(&self) -> Self {
        Self(self.0.iter().map(|factor| Factor { base: factor.base.conjugate(), ..*factor }).collect())
    }

    pub fn power(&self, n: i32) -> Self {
        if n == 0 {
            return self.pair().power(0).into();
        }
        let raised = |Factor { base, exponent, is_divisor }: &Factor| {
            let exponent = exponent * i64::from(n);
            // A real pole is no obstacle, and a number has none.
            match exponent < 0 && (base.is_real() || base.is_number()) {
                true => Factor { base: base.reciprocal(), exponent: -exponent, is_divisor: false },
                false => Factor { base: base.clone(), exponent, is_divisor: *is_divisor || exponent < 0 },
            }
        };
        Self(self.0.iter().map(raised).collect()).within_limits()
    }

    pub fn times(&self, other: &Self) -> Self {
        let mut product = self.clone();
        other.0.iter().for_each(|factor| product.include(factor.clone()));
        product.within_limits()
    }

    fn include(&mut self, new: Factor) {
        let is_plain_number = |factor: &Factor| factor.exponent == 1 && factor.base.is_number();
        if is_plain_number(&new)
            && let Some(number) = self.0.iter_mut().find(|own| is_plain_number(own))
        {
            number.base = &number.base * &new.base;
        } else if let Some(own) = self.0.iter_mut().find(|own| own.base.is_same(&new.base)) {
            own.exponent += new.exponent;
            own.is_divisor |= new.is_divisor;
        } else {
            self.0.push(new);
        }
    }

    /// `a + b` or `a - b`, as `(a D + b D) / D` with the least common denominator `D`.
    pub fn combined(&self, other: &Self, combine: impl Fn(&Pair, &Pair) -> Pair) -> Self {
        if other.as_pair().is_some_and(Pair::is_zero) {
            return self.clone();
        } else if self.as_pair().is_some_and(Pair::is_zero) && other.as_pair().is_none() {
            return other.times(&combine(&Pair::real(0), &Pair::real(1)).into());
        }
        let mut denominator: Vec<Factor> = vec![];
        for divisor in self.0.iter().chain(&other.0).filter(|factor| factor.is_divisor) {
            let exponent = (-divisor.exponent).max(0);
            match denominator.iter_mut().find(|own| own.base.is_same(&divisor.base)) {
                Some(own) => own.exponent = own.exponent.max(exponent),
                None => denominator.push(Factor { exponent, ..divisor.clone() }),
            }
        }
        let cleared = |term: &Self| {
            let mut term = term.clone();
            denominator.iter().for_each(|factor| term.include(factor.clone()));
            // Each divisor has met its own copy, unless two that are alike were too long to be seen as such.
            term.0
                .iter()
                .all(|factor| factor.exponent >= 0)
                .then(|| term.multiplied(|factor| factor.exponent))
        };
        let Some((a, b)) = cleared(self).zip(cleared(other)) else {
            return combine(&self.pair(), &other.pair()).into();
        };
        let mut sum = Self::from(combine(&a, &b));
        denominator
            .into_iter()
            .for_each(|factor| sum.include(Factor { exponent: -factor.exponent, ..factor }));
        sum.within_limits()
    }

    fn within_limits(mut self) -> Self {
        if self.0.len() > MAX_FACTORS {
            let numerator = self.multiplied(|factor| if factor.is_divisor { 0 } else { factor.exponent });
            self.0.retain(|factor| factor.is_divisor);
            self.0.append(&mut Self::from(numerator).0);
        }
        let is_huge = |factor: &Factor| factor.exponent.abs() > i64::from(MAX_EXPONENT);
        if self.0.len() > MAX_FACTORS || self.0.iter().any(is_huge) { self.pair().into() } else { self }
    }
}
