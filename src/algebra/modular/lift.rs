//! From residues to rationals. Whatever comes of it is a guess, to be checked.

use std::collections::BTreeMap;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};

use super::{Field, MixedRadix, Primes};
use crate::algebra::budget::words;
use crate::algebra::integer::leading_steps;
use crate::algebra::{Budget, GaveUp};

/// The bits that the modulus must have to spare before a fraction is believed.
const SPARE_BITS: u64 = 24;
/// If this many primes in a row do not suit, what was expected of them is wrong.
const MAX_MISFITS: usize = 8;
/// A wrong guess that comes back this many times is not the fault of too few primes.
const MAX_REPEATS: usize = 4;
/// A guess is nearly always right, so its check may overdraw the budget by this multiple of the work of the images.
const FOR_A_CHECK: u64 = 3;

/// The image of a list modulo a prime, or `None` if the prime does not suit.
pub(in crate::algebra) type Reader<'a> =
    dyn Fn(Field, &mut Budget<'_>) -> Result<Option<Vec<u32>>, GaveUp> + Sync + 'a;

/// The search for a list of rationals, up to a positive factor, by its images modulo primes.
///
/// An unlucky prime mostly shows by a list of another length. If it does not, it only becomes a common factor of each
/// numerator and denominator (Böhm, Decker, Fieker and Pfister 2015).
#[derive(Clone, Debug, Default)]
pub(in crate::algebra) struct Lift {
    primes: Primes,
    /// The residues so far, and the size of the modulus at which the rationals are next looked for.
    by_length: BTreeMap<usize, (MixedRadix, u64)>,
    misfits: usize,
    /// The last wrong guess, and how often it has come back.
    refuted: (Vec<BigInt>, usize),
}

impl Lift {
    /// Goes on until `check` accepts a guess. `None` if the primes do not suit, or agree on a wrong guess.
    pub fn run<T>(
        &mut self,
        image: &Reader<'_>,
        mut check: impl FnMut(&[BigInt], &mut Budget<'_>) -> Result<Option<T>, GaveUp>,
        budget: &mut Budget<'_>,
    ) -> Result<Option<T>, GaveUp> {
        while self.misfits < MAX_MISFITS && self.refuted.1 < MAX_REPEATS {
            for (residues, next_attempt) in self.by_length.values_mut() {
                if residues.modulus().bits() < *next_attempt {
                    continue;
                }
                match numerators(residues, budget)? {
                    None => {}
                    Some(guess) if guess == self.refuted.0 => self.refuted.1 += 1,
                    Some(guess) => {
                        match check(&guess, &mut budget.overdrawn(FOR_A_CHECK * self.primes.work))? {
                            None => self.refuted = (guess, 0),
                            answer => return Ok(answer),
                        }
                    }
                }
                *next_attempt = residues.modulus().bits() * 17 / 16 + 1;
            }
            for (field, image) in self.primes.next_images(image, budget)? {
                self.misfits = if image.is_some() { 0 } else { self.misfits + 1 };
                if let Some(image) = image {
                    self.by_length.entry(image.len()).or_default().0.include(field, &image, budget);
                }
            }
        }
        Ok(None)
    }
}

/// The list, where only finitely many primes are unlucky for it.
pub(in crate::algebra) fn lift<T>(
    image: &Reader<'_>,
    mut check: impl FnMut(&[BigInt], &mut Budget<'_>) -> Result<Option<T>, GaveUp>,
    budget: &mut Budget<'_>,
) -> Result<T, GaveUp> {
    let mut lift = Lift::default();
    loop {
        match lift.run(image, &mut check, budget)? {
            Some(answer) => return Ok(answer),
            None => lift = Lift { primes: lift.primes, ..Lift::default() },
        }
    }
}

/// The rationals times their common denominator, if all are small enough to be believed.
fn numerators(residues: &MixedRadix, budget: &mut Budget<'_>) -> Result<Option<Vec<BigInt>>, GaveUp> {
    let modulus = residues.modulus();
    let mut denominator = BigInt::one();
    let mut numerators: Vec<BigInt> = vec![];
    for place in 0..residues.len() {
        budget.multiply(3, words(modulus), words(&denominator))?;
        let scaled = (residues.value(place, budget)? * &denominator).mod_floor(modulus);
        let Some((numerator, factor)) = fraction(scaled, modulus, budget)? else { return Ok(None) };
        if !factor.is_one() {
            budget.multiply(numerators.len(), words(modulus), words(&factor))?;
            numerators.iter_mut().for_each(|earlier| *earlier *= &factor);
            denominator *= factor;
        }
        numerators.push(numerator);
    }
    Ok(Some(numerators))
}

/// Rational reconstruction (Wang 1981): each remainder `r` of Euclid's algorithm on the modulus and the
/// residue is `t` times the residue. The first pair with `|r t|` well below the modulus is taken.
///
/// Such a pair is followed by a large quotient, which ends a run of Lehmer's steps.
fn fraction(
    residue: BigInt,
    modulus: &BigInt,
    budget: &mut Budget<'_>,
) -> Result<Option<(BigInt, BigInt)>, GaveUp> {
    let (mut r0, mut r1) = (modulus.clone(), residue);
    let (mut t0, mut t1) = (BigInt::zero(), BigInt::one());
    while r1.bits() + t1.bits() + SPARE_BITS > modulus.bits() {
        if r1.is_zero() {
            return Ok(None);
        }
        budget.multiply(8, words(modulus), 1)?;
        match leading_steps(&r0, &r1, 1 << (SPARE_BITS - 2)) {
            [a, b, c, d] if b != 0 => {
                (r0, r1) = (&r0 * a + &r1 * b, r0 * c + r1 * d);
                (t0, t1) = (&t0 * a + &t1 * b, t0 * c + t1 * d);
            }
            _ => {
                let (quotient, remainder) = r0.div_rem(&r1);
                (r0, r1) = (r1, remainder);
                (t0, t1) = (t1.clone(), t0 - quotient * t1);
            }
        }
    }
    Ok(Some((r1 * t1.signum(), t1.abs())))
}
