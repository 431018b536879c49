//! The laws of powers and logarithms, and the exact values of the circular functions.
//!
//! Each holds wherever its left side is defined.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::One;

use super::polynomial::{Atom, Monomial, Polynomial, Ring, raised};
use crate::domain::{Rational, Unary};

/// A number is factored by trial up to here. What is left counts as a prime, or a power of one.
const LARGEST_TRIAL: u32 = 1000;
/// The price of those trials, for each word of the number.
const TRIAL_FUEL: usize = 16;

pub(super) fn fraction(numerator: i64, denominator: i64) -> Rational {
    Rational(num_rational::BigRational::new(numerator.into(), denominator.into()))
}

impl Ring {
    /// `base^exponent`, for `base >= 0`.
    pub fn rational_power(&mut self, base: &Polynomial, exponent: &Rational) -> Option<Polynomial> {
        if exponent.is_integer() {
            return self.powi(base, exponent.to_i64()?.try_into().ok()?);
        }
        if base.0.is_empty() {
            return (!exponent.is_negative()).then(Polynomial::default);
        }
        match self.positive_factors(base) {
            // (a b)^e = a^e b^e, for positive a and b.
            Some(factors) => self.reduced(1.into(), raised(&factors, exponent)?),
            None => self.atom_to_the(Atom::Base(base.clone()), exponent.clone()),
        }
    }

    /// `base^exponent = exp(exponent ln base)`, for a base that is plainly positive.
    pub fn real_power(&mut self, base: &Polynomial, exponent: &Polynomial) -> Option<Polynomial> {
        self.positive_factors(base)?;
        let logarithm = self.ln(base)?;
        let product = self.product(exponent, &logarithm)?;
        self.exp(&product)
    }

    /// `exp(a + b) = exp(a) exp(b)`, and `exp(c ln u) = u^c`.
    pub fn exp(&mut self, argument: &Polynomial) -> Option<Polynomial> {
        argument.0.iter().try_fold(Polynomial::number(1), |product, (monomial, c)| {
            let only = monomial.first_key_value().filter(|(_, power)| monomial.len() == 1 && power.is_one());
            let factor = match only.map(|(&position, _)| self.atom_at(position).clone()) {
                Some(Atom::Unary(Unary::Ln, u)) => self.rational_power(&u, c)?,
                _ => self.atom_to_the(Atom::Exp(monomial.clone()), c.clone())?,
            };
            self.product(&product, &factor)
        })
    }

    /// `ln(a^e b) = e ln a + ln b` for positive a and b, and `ln(exp u) = u`.
    pub fn ln(&mut self, argument: &Polynomial) -> Option<Polynomial> {
        let Some(factors) = self.positive_factors(argument) else {
            return Some(self.atom(Atom::Unary(Unary::Ln, argument.clone())));
        };
        factors.iter().try_fold(Polynomial::default(), |sum, (&position, exponent)| {
            let logarithm = match self.atom_at(position).clone() {
                Atom::Exp(u) => Polynomial::term(1.into(), u),
                Atom::Base(prime) => self.atom(Atom::Unary(Unary::Ln, prime)),
                other => {
                    let other = self.atom(other);
                    self.atom(Atom::Unary(Unary::Ln, other))
                }
            };
            sum.plus(&logarithm.times(exponent)?)
        })
    }

    /// `ln argument / ln base`.
    pub fn logarithm(&mut self, base: i64, argument: &Polynomial) -> Option<Polynomial> {
        let numerator = self.ln(argument)?;
        let denominator = self.ln(&Polynomial::number(base))?;
        self.quotient(&numerator, &denominator)
    }

    /// `gamma(n) = (n - 1)!`, for a positive integer.
    pub fn gamma(&mut self, argument: &Polynomial) -> Option<Polynomial> {
        let n = argument.as_number()?.to_i64().filter(|&n| n > 0)?;
        (1..n).try_fold(Polynomial::number(1), |product, k| self.product(&product, &Polynomial::number(k)))
    }

    /// A term as powers of primes, of pi and of exponentials, if it is a product of those.
    pub fn positive_factors(&mut self, term: &Polynomial) -> Option<Monomial> {
        let (monomial, coefficient) = term.as_term()?;
        let is_positive = |&position: &usize| match self.atom_at(position) {
            Atom::Pi | Atom::Exp(_) => true,
            Atom::Base(base) => base.as_number().is_some_and(|base| !base.is_negative()),
            _ => false,
        };
        if coefficient.is_negative() || coefficient.is_long() || !monomial.keys().all(is_positive) {
            return None;
        }
        self.burn(TRIAL_FUEL * term.size())?;
        let mut factors = monomial.clone();
        let (numerator, denominator) = coefficient.parts();
        for (integer, sign) in [(numerator, 1), (denominator, -1)] {
            for (prime, multiplicity) in prime_powers(integer.clone()) {
                let base = self.atom(Atom::Base(Polynomial::number(Rational(prime.into()))));
                let (&position, _) = base.as_term()?.0.first_key_value()?;
                let exponent = factors.entry(position).or_insert_with(|| 0.into());
                *exponent = exponent.fold_add(&(sign * multiplicity).into())?;
            }
        }
        Some(factors)
    }

    /// The sine or the cosine, at multiples of pi/4 and of pi/6.
    pub fn wave(&mut self, op: Unary, argument: &Polynomial) -> Option<Polynomial> {
        const FULL_TURN: i64 = 24;
        let twelfths = argument.ratio_to(&self.atom(Atom::Pi))?.fold_mul(&12.into())?;
        let twelfths = (&twelfths - (&twelfths / FULL_TURN).floor() * FULL_TURN).to_i64()?;
        let twelfths = (twelfths + if op == Unary::Cos { FULL_TURN / 4 } else { 0 }).rem_euclid(FULL_TURN);
        // sin(pi + u) = -sin u, and sin(pi - u) = sin u.
        let acute = (twelfths % 12).min(12 - twelfths % 12);
        // The sines of 0, 30, 45, 60 and 90 degrees are sqrt(0)/2 to sqrt(4)/2.
        let square = [0, 2, 3, 4, 6].iter().position(|&angle| angle == acute)?;
        let root = self.rational_power(&Polynomial::number(square as i64), &fraction(1, 2))?;
        root.times(&fraction(if twelfths < 12 { 1 } else { -1 }, 2))
    }

    pub fn tan(&mut self, argument: &Polynomial) -> Option<Polynomial> {
        let sine = self.wave(Unary::Sin, argument)?;
        let cosine = self.wave(Unary::Cos, argument)?;
        self.quotient(&sine, &cosine)
    }

    /// The multiple of pi/12 in the principal range at which the inverse of `op` takes `value`.
    pub fn angle(&mut self, op: Unary, value: &Polynomial) -> Option<Polynomial> {
        let pi = self.atom(Atom::Pi);
        let twelfths = if op == Unary::Acos { 0..=12 } else { -6..=6 };
        twelfths.filter_map(|k| pi.times(&fraction(k, 12))).find(|angle| {
            let image = match op {
                Unary::Asin => self.wave(Unary::Sin, angle),
                Unary::Acos => self.wave(Unary::Cos, angle),
                _ => self.tan(angle),
            };
            image.as_ref() == Some(value)
        })
    }

    /// `sinh` and `cosh` are `(exp(u) -+ exp(-u)) / 2`, and `tanh` is their quotient.
    pub fn hyperbolic(&mut self, op: Unary, argument: &Polynomial) -> Option<Polynomial> {
        let rising = self.exp(argument)?.times(&fraction(1, 2))?;
        let falling = self.exp(&argument.negated())?.times(&fraction(1, 2))?;
        match op {
            Unary::Sinh => rising.plus(&falling.negated()),
            Unary::Cosh => rising.plus(&falling),
            _ => self.quotient(&rising.plus(&falling.negated())?, &rising.plus(&falling)?),
        }
    }
}

/// Powers whose product is the positive `integer`.
pub(crate) fn prime_powers(mut integer: BigInt) -> Vec<(BigInt, i64)> {
    let mut powers = vec![];
    for trial in (2..LARGEST_TRIAL).map(BigInt::from) {
        if &trial * &trial > integer {
            break;
        }
        let mut multiplicity = 0;
        while integer.is_multiple_of(&trial) {
            integer /= &trial;
            multiplicity += 1;
        }
        powers.extend((multiplicity > 0).then_some((trial, multiplicity)));
    }
    let mut multiplicity = 1;
    for degree in [2, 3, 5, 7] {
        while !integer.is_one() && integer.nth_root(degree).pow(degree) == integer {
            integer = integer.nth_root(degree);
            multiplicity *= i64::from(degree);
        }
    }
    powers.extend((!integer.is_one()).then_some((integer, multiplicity)));
    powers
}
