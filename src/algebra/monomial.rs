//! Products of variables, in the graded reverse lexicographic order.

use std::cmp::Ordering;

use super::GaveUp;

/// With the degree, a monomial then fills one cache line.
const SLOTS: usize = 63;
pub(crate) const MAX_VARIABLES: usize = SLOTS;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Monomial {
    degree: u8,
    /// The last variable comes first.
    exponents: [u8; SLOTS],
}

impl Monomial {
    pub const ONE: Self = Self { degree: 0, exponents: [0; SLOTS] };

    pub fn variable(index: usize) -> Self {
        let mut exponents = [0; SLOTS];
        exponents[SLOTS - 1 - index] = 1;
        Self { degree: 1, exponents }
    }

    pub fn degree(&self) -> usize {
        self.degree.into()
    }

    pub fn exponent(&self, variable: usize) -> usize {
        self.exponents[SLOTS - 1 - variable].into()
    }

    /// The variables that occur in it.
    pub fn variables(&self) -> impl Iterator<Item = usize> {
        (0..SLOTS).filter(|&variable| self.exponent(variable) > 0)
    }

    /// A degree past 255 is too large.
    pub fn times(&self, other: &Self) -> Result<Self, GaveUp> {
        let degree = self.degree.checked_add(other.degree).ok_or(GaveUp::ForGood)?;
        Ok(Self { degree, exponents: self.zip(other, u8::wrapping_add) })
    }

    /// The quotient by a divisor.
    pub fn over(&self, divisor: &Self) -> Self {
        Self { degree: self.degree - divisor.degree, exponents: self.zip(divisor, u8::wrapping_sub) }
    }

    pub fn divides(&self, other: &Self) -> bool {
        self.degree <= other.degree && self.zip(other, u8::saturating_sub) == Self::ONE.exponents
    }

    pub fn lcm(&self, other: &Self) -> Result<Self, GaveUp> {
        let exponents = self.zip(other, u8::max);
        let degree: usize = exponents.iter().map(|&exponent| usize::from(exponent)).sum();
        Ok(Self { degree: degree.try_into().or(Err(GaveUp::ForGood))?, exponents })
    }

    /// A plain loop, which becomes two vector instructions.
    #[inline(always)]
    fn zip(&self, other: &Self, combine: impl Fn(u8, u8) -> u8) -> [u8; SLOTS] {
        let mut exponents = self.exponents;
        exponents.iter_mut().zip(&other.exponents).for_each(|(a, &b)| *a = combine(*a, b));
        exponents
    }
}

/// The greater has the higher degree, or else less of the last variable in which they differ.
impl Ord for Monomial {
    fn cmp(&self, other: &Self) -> Ordering {
        self.degree.cmp(&other.degree).then_with(|| other.exponents.cmp(&self.exponents))
    }
}

impl PartialOrd for Monomial {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
