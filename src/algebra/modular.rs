//! Arithmetic modulo primes, and the way back to the rationals. Whatever comes of it is a guess, to be checked.

use std::collections::BTreeMap;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};

use super::budget::words;
use super::{Budget, GaveUp};

/// The bits that the modulus must have to spare before a fraction is believed.
const SPARE_BITS: u64 = 24;

/// The integers modulo a prime below 2^31, so that two products of residues fit a word.
#[derive(Clone, Copy, Debug)]
pub(super) struct Field(u32);

impl Field {
    /// Far from 2^31 and from every round number, which a model is more likely to hold.
    pub const FIRST: Self = Self(2_038_074_743);

    /// The fields of the primes from the first one downward.
    fn all() -> impl Iterator<Item = Self> {
        let candidates = (1 << 30..=Self::FIRST.0).rev().step_by(2).map(Self);
        candidates.filter(|field| field.is_prime())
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

    fn power(self, base: u32, exponent: u32) -> u32 {
        (0..u32::BITS).rev().fold(1, |power, bit| {
            self.times(self.times(power, power), if exponent >> bit & 1 == 1 { base } else { 1 })
        })
    }

    /// By Fermat's theorem. It is zero for zero.
    pub fn inverse(self, a: u32) -> u32 {
        self.power(a, self.0 - 2)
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

    /// Scales a polynomial, lowest coefficient first, so that its last one is 1.
    pub fn make_monic(self, polynomial: &mut [u32]) {
        let scale = self.inverse(polynomial.last().copied().unwrap_or(0));
        polynomial.iter_mut().for_each(|c| *c = self.times(*c, scale));
    }

    /// The remainder by a monic polynomial, without leading zeros.
    pub fn remainder(self, mut dividend: Vec<u32>, monic: &[u32]) -> Vec<u32> {
        while let Some(&lead) = dividend.last().filter(|&&lead| lead == 0 || dividend.len() >= monic.len()) {
            let shift = dividend.len().saturating_sub(monic.len());
            self.add_multiple(&mut dividend[shift..], self.negated(lead), monic);
            dividend.pop();
        }
        dividend
    }
}

/// The residues of some rationals modulo a product of primes.
struct Residues {
    modulus: BigInt,
    values: Vec<BigInt>,
    /// The size of the modulus at which the rationals are next looked for.
    next_attempt: u64,
}

impl Residues {
    /// Garner's step of Chinese remaindering: `x + m ((r - x) / m mod p)`.
    fn include(&mut self, field: Field, image: &[u32]) {
        let scale = field.inverse(field.residue(&self.modulus));
        for (value, &residue) in self.values.iter_mut().zip(image) {
            let difference = field.plus(residue, field.negated(field.residue(value)));
            *value += &self.modulus * field.times(difference, scale);
        }
        self.modulus *= field.0;
    }

    /// The rationals times their common denominator, if all are small enough to be believed.
    fn numerators(&self, budget: &mut Budget<'_>) -> Result<Option<Vec<BigInt>>, GaveUp> {
        let mut denominator = BigInt::one();
        let mut numerators: Vec<BigInt> = vec![];
        for value in &self.values {
            budget.multiply(3, words(&self.modulus), words(&denominator))?;
            let scaled = (value * &denominator).mod_floor(&self.modulus);
            let Some((numerator, factor)) = self.fraction(scaled, budget)? else { return Ok(None) };
            if !factor.is_one() {
                budget.multiply(numerators.len(), words(&self.modulus), words(&factor))?;
                numerators.iter_mut().for_each(|earlier| *earlier *= &factor);
                denominator *= factor;
            }
            numerators.push(numerator);
        }
        Ok(Some(numerators))
    }

    /// Rational reconstruction (Wang 1981): each remainder `r` of Euclid's algorithm on the modulus and the
    /// residue is `t` times the residue. The first pair with `|r t|` well below the modulus is taken.
    fn fraction(&self, residue: BigInt, budget: &mut Budget<'_>) -> Result<Option<(BigInt, BigInt)>, GaveUp> {
        let (mut r0, mut r1) = (self.modulus.clone(), residue);
        let (mut t0, mut t1) = (BigInt::zero(), BigInt::one());
        while r1.bits() + t1.bits() + SPARE_BITS > self.modulus.bits() {
            if r1.is_zero() {
                return Ok(None);
            }
            budget.multiply(4, words(&self.modulus), 1)?;
            let (quotient, remainder) = r0.div_rem(&r1);
            (r0, r1) = (r1, remainder);
            (t0, t1) = (t1.clone(), t0 - quotient * t1);
        }
        Ok(Some((r1 * t1.signum(), t1.abs())))
    }
}

/// Finds a list of rationals, up to a positive factor, from its images modulo primes.
///
/// `image` gives `None` for a prime that does not suit. An unlucky prime shows by a list of another length.
/// `check` gets each guess, and gives `None` if that is wrong.
pub(super) fn lift<T>(
    mut image: impl FnMut(Field, &mut Budget<'_>) -> Result<Option<Vec<u32>>, GaveUp>,
    mut check: impl FnMut(Vec<BigInt>, &mut Budget<'_>) -> Result<Option<T>, GaveUp>,
    budget: &mut Budget<'_>,
) -> Result<T, GaveUp> {
    /// The work of finding the next prime.
    const PRIME: usize = 500;

    let mut by_length = BTreeMap::new();
    for field in Field::all() {
        budget.spend(PRIME)?;
        let Some(image) = image(field, budget)? else { continue };
        let residues = by_length.entry(image.len()).or_insert_with(|| Residues {
            modulus: BigInt::one(),
            values: vec![BigInt::zero(); image.len()],
            next_attempt: 0,
        });
        budget.multiply(image.len(), words(&residues.modulus), 12)?;
        residues.include(field, &image);
        if residues.modulus.bits() >= residues.next_attempt {
            residues.next_attempt = residues.modulus.bits() * 5 / 4;
            if let Some(guess) = residues.numerators(budget)?
                && let Some(answer) = check(guess, budget)?
            {
                return Ok(answer);
            }
        }
    }
    Err(GaveUp::ForGood)
}
