//! Sets of signs, and the rule of signs.

use std::ops::{Add, BitAnd, Mul, Neg, Not};

use num_bigint::Sign;

/// The signs that a number may have.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Signs {
    pub negative: bool,
    pub zero: bool,
    pub positive: bool,
}

impl Signs {
    pub const NONE: Self = Self { negative: false, zero: false, positive: false };
    pub const ANY: Self = Self { negative: true, zero: true, positive: true };
    pub const NEGATIVE: Self = Self { negative: true, ..Self::NONE };
    pub const ZERO: Self = Self { zero: true, ..Self::NONE };
    pub const POSITIVE: Self = Self { positive: true, ..Self::NONE };
    pub const NON_NEGATIVE: Self = Self { negative: false, ..Self::ANY };
    pub const NON_ZERO: Self = Self { zero: false, ..Self::ANY };
    pub const NON_POSITIVE: Self = Self { positive: false, ..Self::ANY };

    pub fn has(self, sign: Sign) -> bool {
        Self::from(sign).implies(self)
    }

    pub fn implies(self, other: Self) -> bool {
        self & other == self
    }

    /// Those of a positive power.
    pub fn power(self, exponent: usize) -> Self {
        match exponent % 2 {
            0 => Self { negative: false, zero: self.zero, positive: self.negative || self.positive },
            _ => self,
        }
    }
}

impl From<Sign> for Signs {
    fn from(sign: Sign) -> Self {
        Self { negative: sign == Sign::Minus, zero: sign == Sign::NoSign, positive: sign == Sign::Plus }
    }
}

impl BitAnd for Signs {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self {
            negative: self.negative && other.negative,
            zero: self.zero && other.zero,
            positive: self.positive && other.positive,
        }
    }
}

/// The other signs.
impl Not for Signs {
    type Output = Self;

    fn not(self) -> Self {
        Self { negative: !self.negative, zero: !self.zero, positive: !self.positive }
    }
}

/// The signs of the opposite number.
impl Neg for Signs {
    type Output = Self;

    fn neg(self) -> Self {
        Self { negative: self.positive, zero: self.zero, positive: self.negative }
    }
}

/// The signs that a sum may have.
impl Add for Signs {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let may_cancel = (self.negative && other.positive) || (self.positive && other.negative);
        Self {
            negative: self.negative || other.negative,
            zero: may_cancel || (self.zero && other.zero),
            positive: self.positive || other.positive,
        }
    }
}

/// The signs that a product may have.
impl Mul for Signs {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        Self {
            negative: (self.negative && other.positive) || (self.positive && other.negative),
            zero: self.zero || other.zero,
            positive: (self.positive && other.positive) || (self.negative && other.negative),
        }
    }
}
