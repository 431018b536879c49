//! Rationals with an infinitesimal part: `x < c` is `x <= c - delta`, for all small positive `delta`.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};

use crate::algebra::budget::words;
use crate::algebra::integer::remove_content;
use crate::algebra::{Budget, GaveUp};
use crate::domain::Rational;

/// `(real + infinitesimal delta) / denominator`, in lowest terms and with a positive denominator.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Level {
    real: BigInt,
    infinitesimal: BigInt,
    denominator: BigInt,
}

impl Default for Level {
    fn default() -> Self {
        Self::new(&0.into(), 0)
    }
}

impl Level {
    pub fn new(real: &Rational, deltas: i8) -> Self {
        let (real, denominator) = real.parts();
        Self { real: real.clone(), infinitesimal: denominator * deltas, denominator: denominator.clone() }
    }

    /// `self + other * numerator / denominator`.
    pub fn plus(
        &self,
        other: &Self,
        [numerator, denominator]: [&BigInt; 2],
        budget: &mut Budget<'_>,
    ) -> Result<Self, GaveUp> {
        budget.multiply(8, words(&self.denominator), words(&other.denominator) + words(denominator))?;
        let ours = &other.denominator * denominator.abs();
        let theirs = &self.denominator * numerator * denominator.signum();
        let mut sum = Self {
            real: &self.real * &ours + &other.real * &theirs,
            infinitesimal: &self.infinitesimal * &ours + &other.infinitesimal * &theirs,
            denominator: &self.denominator * ours,
        };
        if !sum.denominator.is_one() {
            remove_content(
                [&mut sum.real, &mut sum.infinitesimal, &mut sum.denominator].into_iter(),
                budget,
            )?;
        }
        Ok(sum)
    }

    /// Its value where `delta = 2^-shift`.
    pub fn at(&self, shift: u64, budget: &mut Budget<'_>) -> Result<Rational, GaveUp> {
        let shift = if self.infinitesimal.is_zero() { 0 } else { shift };
        let mut parts = [(&self.real << shift) + &self.infinitesimal, &self.denominator << shift];
        remove_content(parts.iter_mut(), budget)?;
        let [numerator, denominator] = parts;
        Ok(Rational::from_parts(numerator, denominator))
    }

    /// The least `shift` from which on `self <= other` holds at `delta = 2^-shift`, as it does for small `delta`.
    pub fn shift_below(&self, other: &Self) -> u64 {
        let room = &other.real * &self.denominator - &self.real * &other.denominator;
        let need = &self.infinitesimal * &other.denominator - &other.infinitesimal * &self.denominator;
        if need.is_positive() && room.is_positive() {
            (Integer::div_ceil(&need, &room) - 1_u8).bits()
        } else {
            0
        }
    }
}

impl Ord for Level {
    fn cmp(&self, other: &Self) -> Ordering {
        if self.denominator == other.denominator {
            return (&self.real, &self.infinitesimal).cmp(&(&other.real, &other.infinitesimal));
        }
        let by =
            |ours: &BigInt, theirs: &BigInt| (ours * &other.denominator).cmp(&(theirs * &self.denominator));
        by(&self.real, &other.real).then_with(|| by(&self.infinitesimal, &other.infinitesimal))
    }
}

impl PartialOrd for Level {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
