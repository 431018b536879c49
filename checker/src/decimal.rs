//! Exact decimals of any length. They are the ends of precise intervals, and the coefficients of polynomials.

use std::cmp::Ordering;
use std::fmt;

use num_bigint::{BigInt, Sign};

use crate::{limits, rounding, work};

/// `digits * 10^exponent`.
#[derive(Clone, Debug)]
pub struct Decimal {
    digits: BigInt,
    exponent: i64,
}

/// The digits of a text such as `-12.5e-3`, without the sign and the point, and the power of ten that they count.
pub fn split(text: &str) -> Option<(String, i64)> {
    let (significand, exponent) = text.split_once('e').unwrap_or((text, "0"));
    let (whole, fraction) = significand.split_once('.').unwrap_or((significand, ""));
    let digits = [whole.strip_prefix('-').unwrap_or(whole), fraction].concat();
    // `str::parse::<f64>` stops reading an exponent at 2^16.
    let exponent = i64::from(exponent.parse::<i16>().ok()?) - fraction.len() as i64;
    let is_decimal = !digits.is_empty() && digits.bytes().all(|digit| digit.is_ascii_digit());
    is_decimal.then_some((digits, exponent))
}

/// Pays for a product or a quotient of two integers with these numbers of digits.
fn pay(a: i64, b: i64) {
    work::spend(((a / 19 + 10) * (b / 19 + 10)) as u64);
}

fn power_of_ten(n: i64) -> BigInt {
    pay(n, n);
    BigInt::from(10).pow(n as u32)
}

/// The least integer at or above `a / b`, for `b > 0`. Rust's quotient rounds toward zero.
fn ceiling(a: &BigInt, b: &BigInt) -> BigInt {
    if a.sign() == Sign::Plus { (a - 1) / b + 1 } else { a / b }
}

impl Decimal {
    pub fn new(digits: i64, exponent: i64) -> Self {
        Self { digits: digits.into(), exponent }
    }

    /// `None` if it is no decimal, or too long.
    pub fn parse(text: &str) -> Option<Self> {
        let (digits, exponent) = split(text).filter(|_| text.len() as i64 <= limits::DECIMAL_PLACES)?;
        pay(digits.len() as i64, digits.len() as i64);
        let size: BigInt = digits.parse().ok()?;
        Some(Self { digits: if text.starts_with('-') { -size } else { size }, exponent })
    }

    /// Of a finite float: `m 2^-k = m 5^k 10^-k`.
    pub fn of_float(x: f64) -> Self {
        if x == 0.0 {
            return Self::new(0, 0);
        }
        let (m, e) = rounding::parts(x);
        let (m, e) = (BigInt::from(m >> m.trailing_zeros()), e + m.trailing_zeros() as i32);
        pay(e.abs().into(), e.abs().into());
        let size = if e < 0 { m * BigInt::from(5).pow(e.unsigned_abs()) } else { m << e };
        Self { digits: if x < 0.0 { -size } else { size }, exponent: e.min(0).into() }
    }

    /// One of the two floats around it.
    pub fn near(&self) -> f64 {
        let Self { digits, exponent } = self.clone().rounded_up(20);
        format!("{digits}e{}", exponent.clamp(-999, 999)).parse().unwrap_or(f64::NAN)
    }

    /// How it compares with zero.
    pub fn sign(&self) -> Ordering {
        self.digits.sign().cmp(&Sign::NoSign)
    }

    /// The number of its digits, or one more.
    pub fn length(&self) -> i64 {
        (self.digits.bits() * 30_103 / 100_000) as i64 + 1
    }

    /// Unless it is zero, its size is below `10^order`, and above a thousandth of that.
    pub fn order(&self) -> i64 {
        self.exponent + self.length()
    }

    /// Its digits as a multiple of `10^exponent`, which is not above its own unit.
    fn in_units(&self, exponent: i64) -> BigInt {
        pay(self.length(), self.exponent - exponent);
        &self.digits * power_of_ten(self.exponent - exponent)
    }

    pub fn negated(&self) -> Self {
        Self { digits: -&self.digits, exponent: self.exponent }
    }

    pub fn plus(&self, y: &Self) -> Self {
        let exponent = self.exponent.min(y.exponent);
        Self { digits: self.in_units(exponent) + y.in_units(exponent), exponent }
    }

    pub fn times(&self, y: &Self) -> Self {
        pay(self.length(), y.length());
        Self { digits: &self.digits * &y.digits, exponent: self.exponent + y.exponent }
    }

    /// The least multiple of `10^exponent` at or above it.
    fn ceiling_at(self, exponent: i64) -> Self {
        if exponent <= self.exponent {
            return self;
        }
        pay(self.length(), exponent - self.exponent);
        Self { digits: ceiling(&self.digits, &power_of_ten(exponent - self.exponent)), exponent }
    }

    /// Keeps at least this number of digits, and at most one more.
    pub fn rounded_up(self, digits: usize) -> Self {
        let unit = self.order() - 1 - digits as i64;
        self.ceiling_at(unit)
    }

    pub fn floor(&self) -> Self {
        self.negated().ceiling_at(0).negated()
    }

    /// At or above the quotient, and with at least this number of digits. `None` unless `y > 0`.
    pub fn over(&self, y: &Self, digits: usize) -> Option<Self> {
        if y.sign().is_le() {
            return None;
        }
        let unit = self.exponent - y.length() - digits as i64;
        pay(self.order() - unit, y.length());
        Some(Self { digits: ceiling(&self.in_units(unit), &y.digits), exponent: unit - y.exponent })
    }

    /// At or below and at or above the root of a positive number, with at least this number of digits.
    pub fn sqrt_bounds(&self, digits: usize) -> [Self; 2] {
        let exponent = self.exponent.div_euclid(2) - digits as i64;
        let square = self.in_units(2 * exponent);
        pay(10 * (self.order() - 2 * exponent), self.order() - 2 * exponent);
        let below = square.sqrt();
        let above = &below + u8::from(&below * &below < square);
        [below, above].map(|digits| Self { digits, exponent })
    }

    pub fn compare(&self, y: &Self) -> Ordering {
        pay(0, 0);
        let gap = self.order() - y.order();
        match self.sign() {
            sign if sign != y.sign() || sign.is_eq() => sign.cmp(&y.sign()),
            sign if gap > 2 => sign,
            sign if gap < -2 => sign.reverse(),
            _ => self.plus(&y.negated()).sign(),
        }
    }
}

/// Its exact value.
impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let all = self.digits.magnitude().to_string();
        let digits = all.trim_end_matches('0');
        // The place of the point, from the left.
        let point = self.exponent + all.len() as i64;
        let sign = if self.sign().is_lt() { "-" } else { "" };
        match point {
            _ if digits.is_empty() => write!(f, "0"),
            -4..=0 => write!(f, "{sign}0.{}{digits}", "0".repeat(-point as usize)),
            1..=20 if digits.len() <= point as usize => write!(f, "{sign}{digits:0<0$}", point as usize),
            1..=20 => write!(f, "{sign}{}.{}", &digits[..point as usize], &digits[point as usize..]),
            _ if digits.len() == 1 => write!(f, "{sign}{digits}e{}", point - 1),
            _ => write!(f, "{sign}{}.{}e{}", &digits[..1], &digits[1..], point - 1),
        }
    }
}
