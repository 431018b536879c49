//! Arithmetic modulo primes, and the way back to the rationals.

mod echelon;
mod lift;
mod polynomial;
mod primes;
mod radix;

pub(super) use echelon::RowEchelon;
pub(super) use lift::{Lift, lift};
pub(super) use primes::Primes;
pub(super) use radix::{Digits, MixedRadix};

use num_bigint::BigInt;
use num_traits::Signed;

/// The products of residues in a dense vector that take one unit of work.
pub(super) const RESIDUES_PER_UNIT: usize = 24;

/// The integers modulo a prime below 2^31, so that two products of residues fit a word.
#[derive(Clone, Copy, Debug)]
pub(super) struct Field(u32);

impl Field {
    /// Far from 2^31 and from every round number, which a model is more likely to hold.
    pub const FIRST: Self = Self(2_038_074_743);

    /// This field, and those of the smaller primes in turn.
    pub fn and_smaller(self) -> impl Iterator<Item = Self> {
        let candidates = (1 << 30..=self.0).rev().step_by(2).map(Self);
        candidates
            .filter(|field| [3, 5, 7, 11, 13].iter().all(|q| !field.0.is_multiple_of(*q)) && field.is_prime())
    }

    pub fn prime(self) -> u32 {
        self.0
    }

    /// Miller and Rabin's test. These bases decide every number below 2^32 (Jaeschke 1993).
    fn is_prime(self) -> bool {
        let twos = (self.0 - 1).trailing_zeros();
        [2, 7, 61].into_iter().all(|base| {
            let start = self.power(base, (self.0 - 1) >> twos);
            let mut squares =
                std::iter::successors(Some(start), |&x| Some(self.times(x, x))).take(twos as usize);
            start == 1 || squares.any(|x| x == self.0 - 1)
        })
    }

    pub fn residue(self, n: &BigInt) -> u32 {
        let prime = u64::from(self.0);
        let size = n.iter_u32_digits().rev().fold(0, |rest, digit| (rest << 32 | u64::from(digit)) % prime);
        if n.is_negative() { self.negated(size as u32) } else { size as u32 }
    }

    pub fn plus(self, a: u32, b: u32) -> u32 {
        (a + b).min((a + b).wrapping_sub(self.0))
    }

    pub fn negated(self, a: u32) -> u32 {
        if a == 0 { 0 } else { self.0 - a }
    }

    pub fn times(self, a: u32, b: u32) -> u32 {
        (u64::from(a) * u64::from(b) % u64::from(self.0)) as u32
    }

    pub fn power(self, base: u32, exponent: u32) -> u32 {
        (0..u32::BITS - exponent.leading_zeros()).rev().fold(1, |power, bit| {
            let square = self.times(power, power);
            if exponent >> bit & 1 == 1 { self.times(square, base) } else { square }
        })
    }

    /// By Euclid's algorithm. It is zero for zero.
    pub fn inverse(self, a: u32) -> u32 {
        let (mut r0, mut r1, mut t0, mut t1) = (self.0, a, 0, 1_i64);
        while r1 != 0 {
            (r0, r1, t0, t1) = (r1, r0 % r1, t1, t0 - i64::from(r0 / r1) * t1);
        }
        t0.rem_euclid(self.0.into()) as u32
    }

    /// `target += factor * source`, with the quotient by the prime estimated ahead (Shoup), so that it vectorises.
    pub fn add_multiple(self, target: &mut [u32], factor: u32, source: &[u32]) {
        if factor == 0 {
            return;
        }
        let ratio = ((u64::from(factor) << 32) / u64::from(self.0)) as u32;
        for (sum, &x) in target.iter_mut().zip(source) {
            let quotient = ((u64::from(x) * u64::from(ratio)) >> 32) as u32;
            let product = x.wrapping_mul(factor).wrapping_sub(quotient.wrapping_mul(self.0));
            *sum = self.plus(*sum, product.min(product.wrapping_sub(self.0)));
        }
    }

    pub fn dot(self, a: &[u32], b: &[u32]) -> u32 {
        let (mut wrapped, mut high) = (0_u64, 0_u64);
        for product in a.iter().zip(b).map(|(&a, &b)| u64::from(a) * u64::from(b)) {
            wrapped = wrapped.wrapping_add(product);
            high = high.wrapping_add(product >> 32);
        }
        // The sum of the lower halves.
        let low = wrapped.wrapping_sub(high << 32);
        let prime = u64::from(self.0);
        ((((high % prime) << 32) + low) % prime) as u32
    }
}
