//! The real roots of a square-free polynomial, and the signs of other polynomials there.

use num_bigint::{BigInt, Sign};
use num_integer::Integer;
use num_traits::{One, Zero};

use super::ball::Ball;
use super::budget::words;
use super::univariate::Univariate;
use super::{Budget, GaveUp};
use crate::domain::Rational;

/// The only root of its polynomial in `[lo, hi] / 2^shift`. An end is a root only if both are.
#[derive(Clone, Debug)]
pub(super) struct RealRoot {
    lo: BigInt,
    hi: BigInt,
    shift: u64,
    /// The sign of the polynomial between `lo` and the root.
    left_sign: Sign,
    /// The bits that the next refinement hopes to gain.
    stride: u64,
}

/// Bisection with Descartes' rule of signs (Collins and Akritas 1976), in Bernstein's basis (Lane and Riesenfeld 1981).
/// The roots are in increasing order.
pub(super) fn isolate(p: &Univariate, budget: &mut Budget<'_>) -> Result<Vec<RealRoot>, GaveUp> {
    // The roots lie in 2^bound (-1, 1). Each part is 2^(bound + 1) (index, index + 1) / 2^depth - 2^bound,
    // with a positive multiple of the coefficients of `p` there.
    let bound = root_bound(p);
    let mut roots = vec![];
    let mut parts = vec![(bernstein(p, bound, budget)?, BigInt::zero(), 0_u64)];
    while let Some((part, index, depth)) = parts.pop() {
        let end = |index: &BigInt| ((index << 1_u8) - (BigInt::one() << depth)) << bound;
        let root = |lo, hi, left_sign| RealRoot { lo, hi, shift: depth, left_sign, stride: 1 };
        if part[0].is_zero() && index.bit(0) {
            roots.push(root(end(&index), end(&index), Sign::NoSign));
        }
        let signs: Vec<_> = part.iter().filter(|c| !c.is_zero()).map(BigInt::sign).collect();
        match signs.windows(2).filter(|pair| pair[0] != pair[1]).count() {
            0 => {}
            1 => roots.push(root(end(&index), end(&(&index + 1)), signs[0])),
            _ => {
                let [lower, upper] = halves(part, budget)?;
                parts.push((upper, 2 * &index + 1, depth + 1));
                parts.push((lower, 2 * index, depth + 1));
            }
        }
    }
    for root in &mut roots {
        while root.lo != root.hi && root.end_signs(p, budget)?.contains(&Sign::NoSign) {
            root.bisect(p, budget)?;
        }
    }
    Ok(roots)
}

/// The exponent of a power of two above Fujiwara's bound `2 max |a(n-k) / a(n)|^(1/k)` on the roots.
pub(super) fn root_bound(p: &Univariate) -> u64 {
    let mut coefficients = p.coefficients().iter().rev();
    let lead = coefficients.next().map_or(0, BigInt::bits);
    1 + coefficients.zip(1..).map(|(c, k)| (c.bits() + 1).saturating_sub(lead).div_ceil(k)).max().unwrap_or(0)
}

/// A positive multiple of the coefficients `b` of `p` on `2^bound [-1, 1]`. With `q` for `p` carried to `[0, 1]`,
///
/// `(1 + y)^n q(1 / (1 + y)) = sum of binomial(n, k) b(n - k) y^k`.
fn bernstein(p: &Univariate, bound: u64, budget: &mut Budget<'_>) -> Result<Vec<BigInt>, GaveUp> {
    let mut q: Vec<_> = p.coefficients().iter().zip(0..).map(|(c, power)| c << (bound * power)).collect();
    translate(&mut q, Sign::Minus, budget)?;
    q.iter_mut().enumerate().for_each(|(power, c)| *c <<= power);
    q.reverse();
    translate(&mut q, Sign::Plus, budget)?;
    q.reverse();
    // Each binomial divides the least common multiple of 1 to n.
    let n = p.degree();
    let mut weight = (1..=n).fold(BigInt::one(), |lcm, k| {
        let common = (&lcm % k).gcd(&k.into());
        lcm * k / common
    });
    for (k, c) in q.iter_mut().enumerate() {
        budget.multiply(2, words(c), words(&weight))?;
        *c *= &weight;
        weight = weight * (k + 1) / (n - k).max(1);
    }
    Ok(q)
}

/// The coefficients on each half, by de Casteljau's algorithm with sums for the means.
fn halves(mut b: Vec<BigInt>, budget: &mut Budget<'_>) -> Result<[Vec<BigInt>; 2], GaveUp> {
    let mut lower = vec![];
    for last in (0..b.len()).rev() {
        budget.spend(8 + last * (1 + words(&b[0]) / 12))?;
        lower.push(&b[0] << last);
        for k in 0..last {
            let (before, after) = b.split_at_mut(k + 1);
            before[k] += &after[0];
        }
    }
    b.iter_mut().enumerate().for_each(|(k, c)| *c <<= k);
    Ok([lower, b].map(|mut half| {
        let twos = half.iter().filter_map(BigInt::trailing_zeros).min().unwrap_or(0);
        half.iter_mut().for_each(|c| *c >>= twos);
        half
    }))
}

/// `p(y + 1)` or `p(y - 1)`, by repeated Horner steps.
fn translate(p: &mut [BigInt], direction: Sign, budget: &mut Budget<'_>) -> Result<(), GaveUp> {
    for first in 0..p.len() {
        budget.spend((p.len() - first) * (1 + words(&p[first]) / 8))?;
        for power in (first + 1..p.len()).rev() {
            let (lower, upper) = p.split_at_mut(power);
            if direction == Sign::Plus {
                lower[power - 1] += &upper[0]
            } else {
                lower[power - 1] -= &upper[0]
            }
        }
    }
    Ok(())
}

impl RealRoot {
    /// Quadratic interval refinement (Abbott 2014): of `2^stride` equal parts, the secant picks one. If the root is
    /// there the stride doubles, and otherwise it is halved.
    pub fn refine(&mut self, p: &Univariate, budget: &mut Budget<'_>) -> Result<(), GaveUp> {
        if self.lo == self.hi {
            return Ok(());
        }
        let ends =
            [self.value(p, &self.lo, self.stride, budget)?, self.value(p, &self.hi, self.stride, budget)?];
        let unit = ends[0].exponent.min(ends[1].exponent);
        let [at_lo, at_hi] = ends.map(|end| end.centre << (end.exponent - unit));
        budget.multiply(self.stride as usize / 64, words(&at_lo), 1)?;
        let part = (&at_lo << self.stride) / (&at_lo - at_hi);
        let width = &self.hi - &self.lo;
        let lo = (&self.lo << self.stride) + part * &width;
        let mut guess = Self { hi: &lo + width, lo, shift: self.shift + self.stride, ..*self };
        match guess.end_signs(p, budget)? {
            [Sign::NoSign, _] => guess.hi = guess.lo.clone(),
            [_, Sign::NoSign] => guess.lo = guess.hi.clone(),
            [left, right] if left != right => guess.stride *= 2,
            _ => {
                self.stride = (self.stride / 2).max(1);
                return self.bisect(p, budget);
            }
        }
        *self = guess;
        Ok(())
    }

    fn bisect(&mut self, p: &Univariate, budget: &mut Budget<'_>) -> Result<(), GaveUp> {
        let middle = &self.lo + &self.hi;
        let sign = Ball::at(p, &middle, self.shift + 1, 0, budget)?.centre.sign();
        self.lo = if sign == -self.left_sign { &self.lo << 1 } else { middle.clone() };
        self.hi = if sign == self.left_sign { &self.hi << 1 } else { middle };
        self.shift += 1;
        Ok(())
    }

    fn value(
        &self,
        p: &Univariate,
        end: &BigInt,
        bits: u64,
        budget: &mut Budget<'_>,
    ) -> Result<Ball, GaveUp> {
        Ball::at(p, end, self.shift, bits, budget)
    }

    fn end_signs(&self, p: &Univariate, budget: &mut Budget<'_>) -> Result<[Sign; 2], GaveUp> {
        Ok([
            self.value(p, &self.lo, 0, budget)?.centre.sign(),
            self.value(p, &self.hi, 0, budget)?.centre.sign(),
        ])
    }

    /// The bits after the point that are known.
    pub fn accuracy(&self) -> u64 {
        self.shift.saturating_sub((&self.hi - &self.lo).bits())
    }

    pub fn ends(&self) -> [Rational; 2] {
        [&self.lo, &self.hi].map(|end| Rational::dyadic(end.clone(), -(self.shift as i64)))
    }

    /// Whether it is a root of `divisor`, which divides its own polynomial and so has no other root here.
    pub fn is_root_of(&self, divisor: &Univariate, budget: &mut Budget<'_>) -> Result<bool, GaveUp> {
        let [at_lo, at_hi] = self.end_signs(divisor, budget)?;
        Ok(at_lo == Sign::NoSign || at_lo != at_hi)
    }

    /// Encloses `h(root)`. If the root is known exactly, it has these `bits`.
    pub fn enclose(&self, h: &Univariate, bits: u64, budget: &mut Budget<'_>) -> Result<Ball, GaveUp> {
        match self.lo == self.hi {
            true => self.value(h, &self.lo, bits, budget),
            false => Ball::over(h, &self.lo, &self.hi, self.shift, budget),
        }
    }
}
