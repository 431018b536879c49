//! The real roots of a square-free polynomial, and the signs of other polynomials there.

use num_bigint::{BigInt, Sign};
use num_traits::{One, Signed, Zero};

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

/// A number lies within `radius` of `centre`, both over a power of two that is left unsaid.
pub(super) struct Ball {
    pub centre: BigInt,
    pub radius: BigInt,
}

impl Ball {
    /// Whether the radius is below `2^-bits` of the number.
    pub fn has_bits(&self, bits: u64) -> bool {
        self.radius.is_zero() || self.radius.bits() + bits + 1 < self.centre.bits()
    }
}

/// Bisection with Descartes' rule of signs (Collins and Akritas 1976).
pub(super) fn isolate(p: &Univariate, budget: &mut Budget<'_>) -> Result<Vec<RealRoot>, GaveUp> {
    // The roots lie in 2^bound (-1, 1). Each part is 2^(bound + 1) (index, index + 1) / 2^depth - 2^bound,
    // with `p` carried from there to (0, 1).
    let bound = root_bound(p);
    let mut whole: Vec<_> = p.coefficients().iter().zip(0..).map(|(c, power)| c << (bound * power)).collect();
    translate(&mut whole, Sign::Minus, budget)?;
    whole.iter_mut().enumerate().for_each(|(power, c)| *c <<= power);

    let mut roots = vec![];
    let mut parts = vec![(whole, BigInt::zero(), 0_u64)];
    while let Some((mut part, index, depth)) = parts.pop() {
        let end = |index: &BigInt| ((index << 1_u8) - (BigInt::one() << depth)) << bound;
        let root = |lo, hi, left_sign| RealRoot { lo, hi, shift: depth, left_sign, stride: 1 };
        if part[0].is_zero() {
            roots.push(root(end(&index), end(&index), Sign::NoSign));
            part.remove(0);
        }
        // The roots in (0, 1) are the positive ones of (1 + y)^n p(1 / (1 + y)).
        let mut test: Vec<_> = part.iter().rev().cloned().collect();
        translate(&mut test, Sign::Plus, budget)?;
        match sign_changes(&test) {
            0 => {}
            1 => roots.push(root(end(&index), end(&(&index + 1)), part[0].sign())),
            _ => {
                part.iter_mut().rev().enumerate().for_each(|(codegree, c)| *c <<= codegree);
                let mut upper = part.clone();
                translate(&mut upper, Sign::Plus, budget)?;
                parts.push((upper, 2 * &index + 1, depth + 1));
                parts.push((part, 2 * index, depth + 1));
            }
        }
    }
    for root in &mut roots {
        while root.lo != root.hi && root.end_values(p, budget)?.iter().any(Zero::is_zero) {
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

fn sign_changes(p: &[BigInt]) -> usize {
    let signs: Vec<_> = p.iter().filter(|c| !c.is_zero()).map(BigInt::sign).collect();
    signs.windows(2).filter(|pair| pair[0] != pair[1]).count()
}

impl RealRoot {
    /// Quadratic interval refinement (Abbott 2014): of `2^stride` equal parts, the secant picks one. If the root is
    /// there the stride doubles, and otherwise it is halved.
    pub fn refine(&mut self, p: &Univariate, budget: &mut Budget<'_>) -> Result<(), GaveUp> {
        if self.lo == self.hi {
            return Ok(());
        }
        let [at_lo, at_hi] = self.end_values(p, budget)?;
        budget.multiply(self.stride as usize / 64, words(&at_lo), 1)?;
        let part = (&at_lo << self.stride) / (&at_lo - at_hi);
        let width = &self.hi - &self.lo;
        let lo = (&self.lo << self.stride) + part * &width;
        let mut guess = Self { hi: &lo + width, lo, shift: self.shift + self.stride, ..*self };
        match guess.end_values(p, budget)?.map(|value| value.sign()) {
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
        let sign = p.scaled_value(&middle, self.shift + 1, p.degree(), budget)?.sign();
        self.lo = if sign == -self.left_sign { &self.lo << 1 } else { middle.clone() };
        self.hi = if sign == self.left_sign { &self.hi << 1 } else { middle };
        self.shift += 1;
        Ok(())
    }

    fn end_values(&self, p: &Univariate, budget: &mut Budget<'_>) -> Result<[BigInt; 2], GaveUp> {
        let mut value = |end| p.scaled_value(end, self.shift, p.degree(), budget);
        Ok([value(&self.lo)?, value(&self.hi)?])
    }

    /// The bits after the point that are known.
    pub fn accuracy(&self) -> u64 {
        self.shift.saturating_sub((&self.hi - &self.lo).bits())
    }

    pub fn ends(&self) -> [Rational; 2] {
        [&self.lo, &self.hi].map(|end| Rational::dyadic(end.clone(), -(self.shift as i64)))
    }

    pub fn may_lie_in(&self, lo: &Rational, hi: &Rational) -> bool {
        let [own_lo, own_hi] = self.ends();
        own_lo <= *hi && *lo <= own_hi
    }

    /// Whether it is a root of `divisor`, which divides its own polynomial and so has no other root here.
    pub fn is_root_of(&self, divisor: &Univariate, budget: &mut Budget<'_>) -> Result<bool, GaveUp> {
        let [at_lo, at_hi] = self.end_values(divisor, budget)?;
        Ok(at_lo.is_zero() || at_lo.sign() != at_hi.sign())
    }

    /// Encloses `2^(shift * degree) h(root)`, by the mean value theorem: `|h(root) - h(lo)| <= (hi - lo) max |h'|`.
    /// The `degree` is above that of `h`.
    pub fn enclose(&self, h: &Univariate, degree: usize, budget: &mut Budget<'_>) -> Result<Ball, GaveUp> {
        let size = self.lo.abs().max(self.hi.abs());
        let slope = h.derivative().majorant().scaled_value(&size, self.shift, degree - 1, budget)?;
        let centre = h.scaled_value(&self.lo, self.shift, degree, budget)?;
        Ok(Ball { centre, radius: (&self.hi - &self.lo) * slope })
    }
}
