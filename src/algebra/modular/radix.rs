//! Lists of long integers, laid out digit by digit, so that the way to and from residues is in whole vectors.

use num_bigint::{BigInt, BigUint};
use num_traits::{One, Signed, Zero};

use super::{Field, RESIDUES_PER_UNIT};
use crate::algebra::budget::words;
use crate::algebra::{Budget, GaveUp};

/// Integers in base 2^32.
#[derive(Clone, Debug)]
pub(in crate::algebra) struct Digits {
    /// By place, the lowest first: that digit of each magnitude.
    places: Vec<Vec<u32>>,
    is_negative: Vec<bool>,
}

impl Digits {
    pub fn new<'a>(numbers: impl IntoIterator<Item = &'a BigInt>) -> Self {
        let numbers: Vec<_> = numbers.into_iter().collect();
        let mut places = vec![];
        for (index, number) in numbers.iter().enumerate() {
            for (place, digit) in number.iter_u32_digits().enumerate() {
                if place == places.len() {
                    places.push(vec![]);
                }
                let digits: &mut Vec<u32> = &mut places[place];
                digits.resize(index, 0);
                digits.push(digit);
            }
        }
        Self { places, is_negative: numbers.iter().map(|number| number.is_negative()).collect() }
    }

    pub fn residues(&self, field: Field, budget: &mut Budget<'_>) -> Result<Vec<u32>, GaveUp> {
        budget.spend((self.places.len() + 4) * (1 + self.is_negative.len() / RESIDUES_PER_UNIT))?;
        let base = field.times(1 << 16, 1 << 16);
        let mut residues = vec![0; self.is_negative.len()];
        let mut unit = 1;
        for digits in &self.places {
            field.add_multiple(&mut residues, unit, digits);
            unit = field.times(unit, base);
        }
        for (residue, &is_negative) in residues.iter_mut().zip(&self.is_negative) {
            *residue = if is_negative { field.negated(*residue) } else { *residue };
        }
        Ok(residues)
    }
}

/// Integers modulo a product of primes, as `d0 + p0 (d1 + p1 (d2 + ...))` (Garner's Chinese remaindering).
#[derive(Clone, Debug)]
pub(in crate::algebra) struct MixedRadix {
    /// Each prime, with that digit of each number.
    places: Vec<(Field, Vec<u32>)>,
    modulus: BigInt,
}

impl Default for MixedRadix {
    fn default() -> Self {
        Self { places: vec![], modulus: BigInt::one() }
    }
}

impl MixedRadix {
    pub fn modulus(&self) -> &BigInt {
        &self.modulus
    }

    pub fn len(&self) -> usize {
        self.places.first().map_or(0, |(_, digits)| digits.len())
    }

    /// Takes in the residues modulo a new prime. The next digit is `(residue - number) / modulus` there.
    pub fn include(&mut self, field: Field, image: &[u32], budget: &mut Budget<'_>) {
        budget.owe((self.places.len() + 4) * (2 + image.len() / RESIDUES_PER_UNIT));
        let mut difference = image.to_vec();
        let mut unit = 1;
        for (earlier, digits) in &self.places {
            field.add_multiple(&mut difference, field.negated(unit), digits);
            unit = field.times(unit, earlier.prime());
        }
        let mut digits = vec![0; image.len()];
        field.add_multiple(&mut digits, field.inverse(unit), &difference);
        self.places.push((field, digits));
        self.modulus *= field.prime();
    }

    /// One number, from 0 to the modulus.
    pub fn value(&self, index: usize, budget: &mut Budget<'_>) -> Result<BigInt, GaveUp> {
        budget.spend(self.places.len() * (1 + words(&self.modulus) / 16))?;
        let mut value = BigUint::zero();
        // Two places fit a word.
        for pair in self.places.rchunks(2) {
            let join = |(base, digit): (u64, u64), (field, digits): &(Field, Vec<u32>)| {
                (base * u64::from(field.prime()), digit + base * u64::from(digits[index]))
            };
            let (base, digit) = pair.iter().fold((1, 0), join);
            value *= base;
            value += digit;
        }
        Ok(value.into())
    }

    /// A number of bits that no size passes, if each number is taken between minus and plus half the modulus.
    ///
    /// The leading digits of a small number are 0, and those of a small negative one are the greatest there are.
    pub fn signed_bits(&self) -> u64 {
        let length = |index: usize| {
            let leading = |digit: &dyn Fn(Field) -> u32| {
                self.places.iter().rev().take_while(|(field, digits)| digits[index] == digit(*field)).count()
            };
            self.places.len() - leading(&|_| 0).max(leading(&|field| field.prime() - 1))
        };
        let longest = (0..self.len()).map(length).max().unwrap_or(0);
        self.places[..longest].iter().map(|(field, _)| field.prime()).product::<BigUint>().bits()
    }
}
