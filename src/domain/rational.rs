//! Exact numbers: what a model says, and what a bound is worth.

use std::fmt;
use std::ops::Neg;
use std::str::FromStr;

use num_bigint::{BigInt, BigUint, Sign};
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Pow, Signed, ToPrimitive, Zero};

use super::Round;

/// Folding stops at this size, so that a chain of exact operations stays linear in time.
const FOLD_BITS: u64 = 2048;

/// An exact rational number, free of any backend.
///
/// ```
/// use boxset::domain::{Rational, Round};
///
/// let third: Rational = "1/3".parse()?;
/// assert_eq!(third.to_decimal(3, Round::Down), "0.333");
/// assert_eq!(third.to_decimal(3, Round::Up), "0.334");
/// assert_eq!("2.5e-1".parse::<Rational>()?, "1/4".parse()?);
/// # Ok::<(), boxset::domain::NumberError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Rational(pub(crate) BigRational);

/// Why a text or a float is no [`Rational`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum NumberError {
    /// Neither a decimal nor a fraction.
    #[error("expected a decimal such as 0.25 or 1e-8, or a fraction such as 1/3")]
    Malformed,
    /// Too many digits, or too large an exponent.
    #[error("a number is past the limit of {} digits, or of that exponent", Rational::MAX_DIGITS)]
    TooLong,
    /// An infinity or a NaN.
    #[error("expected a finite number")]
    NotFinite,
}

impl Rational {
    /// The limit on the digits of a decimal that is read, and on its exponent.
    pub const MAX_DIGITS: usize = 400_000;

    /// `mantissa * 2^exponent`.
    pub(crate) fn dyadic(mantissa: BigInt, exponent: i64) -> Self {
        let Some(zeros) = mantissa.trailing_zeros() else { return Self::from(0) };
        let odd = mantissa >> zeros;
        let exponent = exponent + zeros as i64;
        Self(if exponent >= 0 {
            BigRational::from_integer(odd << exponent)
        } else {
            BigRational::new_raw(odd, BigInt::one() << -exponent)
        })
    }

    pub(crate) fn power_of_ten(exponent: i32) -> Self {
        let power = BigRational::from_integer(ten_to(exponent.unsigned_abs().into()));
        Self(if exponent < 0 { power.recip() } else { power })
    }

    pub(crate) fn times(&self, other: &Self) -> Self {
        Self(&self.0 * &other.0)
    }

    /// The inverse of [`Self::dyadic`], with at least `bits` bits if it has to round.
    pub(crate) fn to_dyadic(&self, bits: u32, round: Round) -> (BigInt, i64) {
        let numer = self.0.numer();
        let denom = self.0.denom();
        if denom.trailing_zeros() == Some(denom.bits() - 1) {
            return (numer.clone(), 1 - denom.bits() as i64);
        }
        let shift = (i64::from(bits) + 1 + denom.bits() as i64 - numer.bits() as i64).max(0);
        (divide(&(numer << shift), denom, round), -shift)
    }

    /// `numer / 10^places`. Only twos and fives can cancel, which spares a quadratic gcd.
    fn decimal(mut numer: BigInt, places: u32) -> Self {
        let Some(zeros) = numer.trailing_zeros() else { return Self::from(0) };
        let twos = zeros.min(places.into());
        numer >>= twos;
        let mut fives = places;
        for step in [4096, 64, 1] {
            if fives < step {
                continue;
            }
            let power = Pow::pow(BigInt::from(5), step);
            while fives >= step && numer.is_multiple_of(&power) {
                numer /= &power;
                fives -= step;
            }
        }
        Self(BigRational::new_raw(numer, Pow::pow(BigInt::from(5), fives) << (u64::from(places) - twos)))
    }

    /// At most `digits` significant digits, rounded as asked, without trailing zeros.
    pub fn to_decimal(&self, digits: usize, round: Round) -> String {
        if self.is_zero() {
            return "0".into();
        }
        let digits = digits.clamp(1, 4 * Self::MAX_DIGITS) as i64;
        let numer = self.0.numer();
        let denom = self.0.denom();
        // An underestimate of log10, so the first quotient has a few digits to spare.
        let log = ((numer.bits() as f64 - denom.bits() as f64 - 1.0) * std::f64::consts::LOG10_2).floor();
        let mut places = digits - log as i64;
        if let Some(text) = self.to_decimal_in_words(digits, places, round) {
            return text;
        }
        let mut scaled = match places {
            0.. => divide(&(numer * ten_to(places as u64)), denom, round),
            _ => divide(numer, &(denom * ten_to(places.unsigned_abs())), round),
        };
        let limit = ten_to(digits as u64);
        let ten = BigInt::from(10);
        while scaled.magnitude() > limit.magnitude() {
            scaled = divide(&scaled, &ten, round);
            places -= 1;
        }
        layout(&scaled, places)
    }

    /// The same steps in 128 bits, which hold those of an `f64` of everyday size: a result has millions of bounds.
    fn to_decimal_in_words(&self, digits: i64, mut places: i64, round: Round) -> Option<String> {
        let numer = self.0.numer().magnitude().to_u128()?;
        let twos = self.binary_places()?;
        // numer * 10^places / 2^twos = numer * 5^places / 2^(twos - places)
        let product = 5_u128.checked_pow(places.try_into().ok()?)?.checked_mul(numer)?;
        let is_away = matches!(round, Round::Down) == self.is_negative();
        let divide = |a: u128, b: u128| if is_away { a.div_ceil(b) } else { a / b };
        let power = 1_u128.checked_shl(twos.abs_diff(places as u64).try_into().ok()?)?;
        let mut scaled =
            if twos >= places as u64 { divide(product, power) } else { product.checked_mul(power)? };
        let limit = 10_u128.checked_pow(digits as u32)?;
        while scaled > limit {
            (scaled, places) = (divide(scaled, 10), places - 1);
        }
        Some(layout_digits(self.is_negative(), &scaled.to_string(), places))
    }

    /// `k`, if the denominator is `2^k`.
    fn binary_places(&self) -> Option<u64> {
        self.0.denom().trailing_zeros().filter(|&twos| twos + 1 == self.0.denom().bits())
    }

    /// The finite decimal expansion, if there is one. Every binary float has one.
    pub fn to_exact_decimal(&self) -> Option<String> {
        if let Some(places) = self.binary_places() {
            return Some(layout(&(self.0.numer() * Pow::pow(BigInt::from(5), places)), places as i64));
        }
        let denom = self.0.denom();
        let twos = denom.trailing_zeros().unwrap_or(0);
        let places = twos.max((denom.bits() - twos) / 2);
        let (scaled, rest) = (self.0.numer() * ten_to(places)).div_rem(denom);
        rest.is_zero().then(|| layout(&scaled, places as i64))
    }

    /// The nearest float: an estimate, not a bound.
    pub fn to_f64(&self) -> f64 {
        self.0.to_f64().unwrap_or(f64::NAN)
    }

    pub(crate) fn to_i64(&self) -> Option<i64> {
        self.is_integer().then(|| self.0.numer().to_i64()).flatten()
    }

    pub(crate) fn is_integer(&self) -> bool {
        self.0.is_integer()
    }

    pub(crate) fn is_zero(&self) -> bool {
        self.0.is_zero()
    }

    pub(crate) fn is_one(&self) -> bool {
        self.is_integer() && self.0.numer().is_one()
    }

    pub(crate) fn is_negative(&self) -> bool {
        self.0.is_negative()
    }

    pub(crate) fn abs(&self) -> Self {
        Self(self.0.abs())
    }

    pub(crate) fn floor(&self) -> Self {
        Self(divide(self.0.numer(), self.0.denom(), Round::Down).into())
    }

    pub(crate) fn ceil(&self) -> Self {
        Self(divide(self.0.numer(), self.0.denom(), Round::Up).into())
    }

    /// The size of the representation.
    pub(crate) fn bits(&self) -> u64 {
        self.0.numer().bits() + self.0.denom().bits()
    }

    /// Past the size of any folded result: only a literal is this long.
    pub(crate) fn is_long(&self) -> bool {
        self.bits() > 2 * FOLD_BITS
    }

    pub(crate) fn parts(&self) -> (&BigInt, &BigInt) {
        (self.0.numer(), self.0.denom())
    }

    /// The inverse of [`Self::parts`].
    pub(crate) fn from_parts(numer: BigInt, denom: BigInt) -> Self {
        Self(BigRational::new_raw(numer, denom))
    }

    /// Numerator and denominator, if products of two such fit a machine word.
    fn small(&self) -> Option<(i64, i64)> {
        Some((self.0.numer().to_i32()?.into(), self.0.denom().to_i32()?.into()))
    }

    fn reduced(numer: i64, denom: i64) -> Self {
        let gcd = numer.gcd(&denom);
        Self(BigRational::new_raw((numer / gcd).into(), (denom / gcd).into()))
    }

    // The `fold_*` operations decline where the result is undefined or would be too large.

    pub(crate) fn fold_add(&self, other: &Self) -> Option<Self> {
        if let (Some((a, b)), Some((c, d))) = (self.small(), other.small()) {
            return Some(Self::reduced(a * d + c * b, b * d));
        }
        if self.is_zero() || other.is_zero() {
            return Some(if self.is_zero() { other } else { self }.clone());
        }
        (self.bits() + other.bits() <= FOLD_BITS).then(|| Self(&self.0 + &other.0))
    }

    pub(crate) fn fold_mul(&self, other: &Self) -> Option<Self> {
        if let (Some((a, b)), Some((c, d))) = (self.small(), other.small()) {
            return Some(Self::reduced(a * c, b * d));
        }
        if self.is_one() || other.is_one() {
            return Some(if self.is_one() { other } else { self }.clone());
        }
        (self.bits() + other.bits() <= FOLD_BITS).then(|| Self(&self.0 * &other.0))
    }

    pub(crate) fn fold_div(&self, other: &Self) -> Option<Self> {
        if other.is_zero() { None } else { self.fold_mul(&Self(other.0.recip())) }
    }

    /// A quotient as a model writes it. The `p/q` that any folded number prints as is folded again.
    pub(crate) fn fold_fraction(&self, other: &Self) -> Option<Self> {
        let bits = self.bits() + other.bits();
        if bits <= FOLD_BITS || other.is_one() {
            return self.fold_div(other);
        }
        let fits = self.is_integer() && other.is_integer() && bits <= 2 * FOLD_BITS + 2;
        (fits && !other.is_zero()).then(|| Self(&self.0 / &other.0))
    }

    pub(crate) fn fold_powi(&self, n: i32) -> Option<Self> {
        let fits = self.bits().saturating_mul(n.unsigned_abs().into()) <= FOLD_BITS;
        (fits && (n >= 0 || !self.is_zero())).then(|| Self(Pow::pow(&self.0, n)))
    }

    pub(crate) fn fold_sqrt(&self) -> Option<Self> {
        if self.is_negative() || self.bits() > FOLD_BITS {
            return None;
        }
        let root = Self(BigRational::new(self.0.numer().sqrt(), self.0.denom().sqrt()));
        (Self(&root.0 * &root.0) == *self).then_some(root)
    }
}

fn ten_to(power: u64) -> BigInt {
    Pow::pow(BigInt::from(10), power)
}

pub(crate) fn divide(numer: &BigInt, denom: &BigInt, round: Round) -> BigInt {
    match round {
        Round::Down => numer.div_floor(denom),
        Round::Up => Integer::div_ceil(numer, denom),
    }
}

/// Writes `scaled / 10^places`, with an exponent where that is easier to read.
pub(crate) fn layout(scaled: &BigInt, places: i64) -> String {
    if scaled.is_zero() {
        return "0".into();
    }
    layout_digits(scaled.is_negative(), &scaled.magnitude().to_string(), places)
}

pub(super) fn layout_digits(is_negative: bool, all: &str, places: i64) -> String {
    let digits = all.trim_end_matches('0');
    let point = all.len() as i64 - places;
    let sign = if is_negative { "-" } else { "" };
    match point {
        -4..=0 => format!("{sign}0.{}{digits}", "0".repeat(-point as usize)),
        1.. if (point as usize) < digits.len() => {
            format!("{sign}{}.{}", &digits[..point as usize], &digits[point as usize..])
        }
        1..=21 => format!("{sign}{digits}{}", "0".repeat(point as usize - digits.len())),
        _ if digits.len() == 1 => format!("{sign}{digits}e{}", point - 1),
        _ => format!("{sign}{}.{}e{}", &digits[..1], &digits[1..], point - 1),
    }
}

impl FromStr for Rational {
    type Err = NumberError;

    fn from_str(text: &str) -> Result<Self, NumberError> {
        match text.split_once('/') {
            None => read_decimal(text),
            Some((numer, denom)) => match (read_decimal(numer)?, read_decimal(denom)?) {
                (_, denom) if denom.is_zero() => Err(NumberError::NotFinite),
                (numer, denom) => numer.fold_div(&denom).ok_or(NumberError::TooLong),
            },
        }
    }
}

fn read_decimal(text: &str) -> Result<Rational, NumberError> {
    let sign = if text.starts_with('-') { Sign::Minus } else { Sign::Plus };
    let text = text.strip_prefix(['-', '+']).unwrap_or(text);
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits = [whole, fraction].concat();
    let is_number = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    if !is_number(&digits) || !is_number(exponent.strip_prefix(['-', '+']).unwrap_or(exponent)) {
        return Err(NumberError::Malformed);
    }
    let exponent: i32 = exponent.parse().map_err(|_| NumberError::TooLong)?;
    if digits.len().max(exponent.unsigned_abs() as usize) > Rational::MAX_DIGITS {
        return Err(NumberError::TooLong);
    }
    let magnitude = BigUint::parse_bytes(digits.as_bytes(), 10).ok_or(NumberError::Malformed)?;
    let numer = BigInt::from_biguint(sign, magnitude);
    Ok(match exponent - fraction.len() as i32 {
        power @ 0.. => Rational((numer * ten_to(power as u64)).into()),
        places => Rational::decimal(numer, places.unsigned_abs()),
    })
}

/// The exact value: a decimal if there is one, else a fraction.
impl fmt::Display for Rational {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.to_exact_decimal().unwrap_or_else(|| self.0.to_string()))
    }
}

impl From<i64> for Rational {
    fn from(value: i64) -> Self {
        Self(BigInt::from(value).into())
    }
}

/// The exact value of the float: `0.1` gives 0.1000000000000000055...
impl TryFrom<f64> for Rational {
    type Error = NumberError;

    fn try_from(value: f64) -> Result<Self, NumberError> {
        if !value.is_finite() {
            return Err(NumberError::NotFinite);
        }
        let (mantissa, exponent, sign) = num_traits::Float::integer_decode(value);
        Ok(Self::dyadic(BigInt::from(mantissa as i64 * i64::from(sign)), exponent.into()))
    }
}

impl Neg for Rational {
    type Output = Self;

    fn neg(self) -> Self {
        Self(-self.0)
    }
}

// Values are always in lowest terms. num-rational compares and hashes by continued fractions,
// which recurses once for each partial quotient.

impl PartialEq for Rational {
    fn eq(&self, other: &Self) -> bool {
        self.parts() == other.parts()
    }
}

impl Eq for Rational {}

impl std::hash::Hash for Rational {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.parts().hash(state);
    }
}

impl Ord for Rational {
    fn cmp(&self, other: &Self) -> std::cmp::Ordering {
        (self.0.numer() * other.0.denom()).cmp(&(other.0.numer() * self.0.denom()))
    }
}

impl PartialOrd for Rational {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

#[cfg(test)]
mod tests {
    use super::{Rational, Round};

    /// The standard library prints a float exactly, given digits enough. The sizes cross both ends of the 128-bit path.
    #[test]
    fn a_float_is_cut_as_its_exact_digits_are() {
        for value in (-90..90).map(|n| 1.7_f64.powi(n) * std::f64::consts::PI) {
            let text = format!("{value:.200e}");
            let (mantissa, exponent) = text.split_once('e').unwrap();
            let kept = mantissa[..18].replace('.', "");
            let exponent = exponent.parse::<i32>().unwrap() - 16;
            let is_inexact = mantissa[18..].contains(|digit| digit != '0');
            let decimal =
                |step: u64| format!("{}e{exponent}", kept.parse::<u64>().unwrap() + step).parse::<Rational>();
            let cut = |value: f64, round| {
                Rational::try_from(value).unwrap().to_decimal(17, round).parse::<Rational>()
            };
            assert_eq!(
                [cut(value, Round::Down), cut(value, Round::Up)],
                [decimal(0), decimal(is_inexact.into())]
            );
            assert_eq!(cut(-value, Round::Down), decimal(is_inexact.into()).map(|end| -end));
            let exact = Rational::try_from(value).unwrap().to_exact_decimal().unwrap();
            assert_eq!(exact.parse::<Rational>(), text.parse());
        }
    }
}
