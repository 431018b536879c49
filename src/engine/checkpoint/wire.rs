//! Numbers, lists and intervals as bytes.

use num_bigint::BigInt;
use num_traits::Signed;

use crate::domain::{IntervalDomain, Rational, Round, Scalar};

/// Counts stay below this, so that a resumed search can add to them.
const MAX_COUNT: u64 = 1 << 62;
/// Binary exponents stay within this size, well past MPFR's here, so that no bound takes much memory to read.
const MAX_EXPONENT: u64 = 1 << 22;

#[derive(Debug, Default)]
pub(super) struct Writer(pub Vec<u8>);

impl Writer {
    /// LEB128.
    pub fn count(&mut self, mut value: u64) {
        while value >= 0x80 {
            self.0.push(value as u8 | 0x80);
            value >>= 7;
        }
        self.0.push(value as u8);
    }

    pub fn float(&mut self, value: f64) {
        self.0.extend(value.to_le_bytes());
    }

    pub fn bytes(&mut self, bytes: &[u8]) {
        self.count(bytes.len() as u64);
        self.0.extend_from_slice(bytes);
    }

    pub fn list<T>(&mut self, items: &[T], mut write: impl FnMut(&mut Self, &T)) {
        self.count(items.len() as u64);
        items.iter().for_each(|item| write(self, item));
    }

    pub fn width(&mut self, value: &Rational) {
        let (numer, denom) = value.parts();
        self.bytes(&numer.to_signed_bytes_le());
        self.bytes(&denom.to_signed_bytes_le());
    }

    pub fn bounds<I: IntervalDomain>(&mut self, bounds: &[I]) {
        for x in bounds {
            self.end(I::exact(&x.lo()));
            self.end(I::exact(&x.hi()));
        }
    }

    /// An odd mantissa and its exponent in zigzag form, or no mantissa for an infinity.
    fn end(&mut self, value: Option<Rational>) {
        let Some(value) = value else { return self.bytes(&[]) };
        // A binary float is dyadic, so nothing is rounded.
        let (mantissa, exponent) = value.to_dyadic(0, Round::Down);
        let zeros = mantissa.trailing_zeros().unwrap_or(0);
        let exponent = exponent + zeros as i64;
        self.bytes(&(mantissa >> zeros).to_signed_bytes_le());
        self.count(((exponent << 1) ^ (exponent >> 63)) as u64);
    }
}

/// The inverse of [`Writer`]. Each method gives `None` for bytes that break the format.
#[derive(Debug)]
pub(super) struct Reader<'a>(pub &'a [u8]);

impl<'a> Reader<'a> {
    pub fn count(&mut self) -> Option<u64> {
        let last = self.0.iter().take(9).position(|&byte| byte < 0x80)?;
        let digits = self.0.split_off(..=last)?;
        let value = digits.iter().rev().fold(0, |value, byte| value << 7 | u64::from(byte & 0x7f));
        (value < MAX_COUNT).then_some(value)
    }

    pub fn below(&mut self, limit: usize) -> Option<usize> {
        self.count()?.try_into().ok().filter(|&value| value < limit)
    }

    pub fn float(&mut self) -> Option<f64> {
        self.0.split_off(..8)?.try_into().ok().map(f64::from_le_bytes)
    }

    pub fn bytes(&mut self) -> Option<&'a [u8]> {
        let length = self.below(usize::MAX)?;
        self.0.split_off(..length)
    }

    /// Nothing is reserved ahead, so a false length only runs out of bytes.
    pub fn list<T>(&mut self, mut read: impl FnMut(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        (0..self.below(self.0.len())?).map(|_| read(self)).collect()
    }

    pub fn width(&mut self) -> Option<Rational> {
        let [numer, denom] = [self.bytes()?, self.bytes()?].map(BigInt::from_signed_bytes_le);
        denom.is_positive().then(|| Rational::from_parts(numer, denom))
    }

    pub fn bounds<I: IntervalDomain>(&mut self, count: usize, precision: I::Precision) -> Option<Vec<I>> {
        let mut interval = || {
            let lo = self.end::<I>(f64::NEG_INFINITY, precision)?;
            Some(I::new(lo, self.end::<I>(f64::INFINITY, precision)?)).filter(|x| !x.is_empty())
        };
        (0..count).map(|_| interval()).collect()
    }

    /// A bound that the backend would have to round is refused: a proof is about the very box.
    fn end<I: IntervalDomain>(&mut self, infinity: f64, precision: I::Precision) -> Option<I::Bound> {
        let [below, above] = match self.bytes()? {
            [] => I::enclose(Scalar::Float(infinity), precision),
            mantissa => {
                let zigzag = self.count().filter(|&zigzag| zigzag <= 2 * MAX_EXPONENT)? as i64;
                let exponent = (zigzag >> 1) ^ -(zigzag & 1);
                let value = Rational::dyadic(BigInt::from_signed_bytes_le(mantissa), exponent);
                I::enclose(Scalar::Rational(&value), precision)
            }
        };
        (below == above).then_some(below)
    }
}

#[cfg(test)]
mod tests {
    use proptest::num::f64::{INFINITE, NEGATIVE, NORMAL, POSITIVE, SUBNORMAL, ZERO};
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;
    use crate::domain::F64;

    fn returns<I: IntervalDomain>(x: &I) -> bool {
        let mut writer = Writer::default();
        writer.bounds(std::slice::from_ref(x));
        let mut reader = Reader(&writer.0);
        let back = reader.bounds::<I>(1, x.precision());
        reader.0.is_empty() && back.is_some_and(|back| back[0].lo() == x.lo() && back[0].hi() == x.hi())
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

        #[test]
        fn every_bound_comes_back_exactly(
            ends in prop::array::uniform2(POSITIVE | NEGATIVE | NORMAL | SUBNORMAL | ZERO | INFINITE),
        ) {
            let x = F64::new(ends[0].min(ends[1]), ends[0].max(ends[1]));
            prop_assume!(!x.is_empty());
            prop_assert!(returns(&x));
            #[cfg(feature = "mpfr")]
            {
                use crate::domain::{Bits, Mpfr, Unary};
                let x: Mpfr = x.convert(Bits::new(300).unwrap());
                let third = x.div(&Mpfr::from_f64(3.0, 3.0, x.precision()));
                // The power overflows and underflows MPFR's own range.
                prop_assert!(returns(&third) && returns(&third.apply(Unary::Powi(2001))));
            }
        }
    }

    #[test]
    fn bounds_have_the_documented_bytes() {
        let mut writer = Writer::default();
        writer.bounds(&[F64::new(-0.75, 40.0), F64::new(0.0, f64::INFINITY)]);
        assert_eq!(writer.0, [1, 0xfd, 3, 1, 5, 6, 1, 0, 0, 0]);
    }

    #[test]
    fn a_bound_that_needs_rounding_is_refused() {
        let read = |bytes: &[u8]| Reader(bytes).bounds::<F64>(1, ());
        // [2^52 + 1, inf] is a box of floats, and [2^53 + 1, inf] is not.
        assert!(read(&[7, 1, 0, 0, 0, 0, 0, 0x10, 0, 0]).is_some());
        assert!(read(&[7, 1, 0, 0, 0, 0, 0, 0x20, 0, 0]).is_none());
    }
}
