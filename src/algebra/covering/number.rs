//! Real algebraic numbers, each a simple root of a polynomial over the coordinates before it.

use std::cell::RefCell;
use std::cmp::Ordering;
use std::rc::Rc;

use num_bigint::{BigInt, Sign};

use super::point::Point;
use crate::algebra::multivariate::Multivariate;
use crate::algebra::{Budget, GaveUp};
use crate::domain::Rational;

/// Two numbers that agree to this many bits after the point are tested for equality.
const CLOSE_BITS: u64 = 24;
/// A root is tested for being rational, if its denominator would have at most this many bits.
const DENOMINATOR_BITS: u64 = 96;
/// The same, for a root of a polynomial with irrational coefficients, where nothing bounds the denominator.
const GUESSED_BITS: u64 = 12;
/// The work of halving an interval, beside that of finding a sign.
const BISECTION: usize = 60;

/// A coordinate of a [`Point`]. Its clones share what is found out about it.
#[derive(Clone, Debug)]
pub(in crate::algebra) struct Number(Rc<RefCell<Enclosure>>);

#[derive(Clone, Debug)]
struct Enclosure {
    /// They are equal for a rational. Otherwise they are dyadic, and no roots.
    ends: [Rational; 2],
    /// Its only root between the ends is the number. That is simple, and the leading coefficient is not zero.
    polynomial: Option<Rc<Multivariate>>,
    /// The sign of the polynomial at the upper end.
    upper_sign: Sign,
}

impl From<Rational> for Number {
    fn from(value: Rational) -> Self {
        let enclosure =
            Enclosure { ends: [value.clone(), value], polynomial: None, upper_sign: Sign::NoSign };
        Self(Rc::new(RefCell::new(enclosure)))
    }
}

impl Number {
    /// The root of `polynomial` that the `ends` isolate, over the coordinates of `point`.
    pub(super) fn root(
        polynomial: &Rc<Multivariate>,
        ends: [Rational; 2],
        point: Point<'_>,
        budget: &mut Budget<'_>,
    ) -> Result<Self, GaveUp> {
        if ends[0] == ends[1] {
            let [value, _] = ends;
            return Ok(value.into());
        }
        let upper_sign = point.sign_above(polynomial, &ends[1], budget)?;
        Ok(Self(Rc::new(RefCell::new(Enclosure { ends, polynomial: Some(polynomial.clone()), upper_sign }))))
    }

    pub fn as_rational(&self) -> Option<Rational> {
        let own = self.0.borrow();
        own.polynomial.is_none().then(|| own.ends[0].clone())
    }

    pub fn ends(&self) -> [Rational; 2] {
        self.0.borrow().ends.clone()
    }

    pub(super) fn polynomial(&self) -> Option<Rc<Multivariate>> {
        self.0.borrow().polynomial.clone()
    }

    /// Takes a divisor of its polynomial in place of that, if it is a root of the divisor. Returns whether it is.
    pub(super) fn adopt(
        &self,
        divisor: Multivariate,
        point: Point<'_>,
        budget: &mut Budget<'_>,
    ) -> Result<bool, GaveUp> {
        let [lo, hi] = self.ends();
        let upper_sign = point.sign_above(&divisor, &hi, budget)?;
        if point.sign_above(&divisor, &lo, budget)? == upper_sign {
            return Ok(false);
        }
        *self.0.borrow_mut() = Enclosure { ends: [lo, hi], polynomial: Some(Rc::new(divisor)), upper_sign };
        Ok(true)
    }

    /// The bits after the point that are known.
    pub(super) fn accuracy(&self) -> u64 {
        let own = self.0.borrow();
        if own.polynomial.is_none() {
            return u64::MAX;
        }
        let ([lo, hi], shift) = aligned(&own.ends);
        shift.saturating_sub((hi - lo).bits())
    }

    fn bisect(&self, point: Point<'_>, budget: &mut Budget<'_>) -> Result<(), GaveUp> {
        if self.polynomial().is_none() {
            return Ok(());
        }
        budget.spend(BISECTION)?;
        let ([lo, hi], shift) = aligned(&self.0.borrow().ends);
        let middle = Rational::dyadic(lo + hi, -1 - shift as i64);
        match self.compare_rational(&middle, point, budget)? {
            Ordering::Less => self.0.borrow_mut().ends[1] = middle,
            Ordering::Greater => self.0.borrow_mut().ends[0] = middle,
            Ordering::Equal => {}
        }
        Ok(())
    }

    /// Narrows it to a width of `2^-bits`. `point` has the coordinates before it.
    pub(super) fn refine(&self, bits: u64, point: Point<'_>, budget: &mut Budget<'_>) -> Result<(), GaveUp> {
        while self.accuracy() < bits {
            self.bisect(point, budget)?;
        }
        Ok(())
    }

    /// If it equals `value`, it is that rational from now on.
    pub(super) fn compare_rational(
        &self,
        value: &Rational,
        point: Point<'_>,
        budget: &mut Budget<'_>,
    ) -> Result<Ordering, GaveUp> {
        let (polynomial, upper_sign) = match &*self.0.borrow() {
            Enclosure { ends: [own, _], polynomial: None, .. } => return Ok(own.cmp(value)),
            Enclosure { ends: [lo, _], .. } if value <= lo => return Ok(Ordering::Greater),
            Enclosure { ends: [_, hi], .. } if value >= hi => return Ok(Ordering::Less),
            Enclosure { polynomial: Some(polynomial), upper_sign, .. } => (polynomial.clone(), *upper_sign),
        };
        Ok(match point.sign_above(&polynomial, value, budget)? {
            Sign::NoSign => {
                self.0.swap(&Self::from(value.clone()).0);
                Ordering::Equal
            }
            sign if sign == upper_sign => Ordering::Less,
            _ => Ordering::Greater,
        })
    }

    /// The order of two numbers over the same point.
    pub(super) fn compare(
        &self,
        other: &Self,
        point: Point<'_>,
        budget: &mut Budget<'_>,
    ) -> Result<Ordering, GaveUp> {
        let mut may_be_equal = true;
        loop {
            budget.spend(BISECTION / 2)?;
            if let Some(value) = other.as_rational() {
                return self.compare_rational(&value, point, budget);
            } else if let Some(value) = self.as_rational() {
                return Ok(other.compare_rational(&value, point, budget)?.reverse());
            }
            let ([a, b], [c, d]) = (self.ends(), other.ends());
            let is_nested = (a <= c && d <= b) || (c <= a && b <= d);
            if b <= c || d <= a {
                return Ok(a.cmp(&c));
            } else if is_nested && self.polynomial() == other.polynomial() {
                return Ok(Ordering::Equal);
            } else if may_be_equal && self.accuracy().min(other.accuracy()) >= CLOSE_BITS {
                if self.equals(other, point, budget)? {
                    let own = self.0.borrow().clone();
                    *other.0.borrow_mut() = own;
                    return Ok(Ordering::Equal);
                }
                may_be_equal = false;
            }
            if self.accuracy() <= other.accuracy() { self } else { other }.bisect(point, budget)?;
        }
    }

    /// Whether it is a root of the other's polynomial, between the other's ends.
    fn equals(&self, other: &Self, point: Point<'_>, budget: &mut Budget<'_>) -> Result<bool, GaveUp> {
        let Some(polynomial) = other.polynomial() else { return Ok(false) };
        let [lo, hi] = other.ends();
        let coordinates = [point.0, std::slice::from_ref(self)].concat();
        Ok(self.compare_rational(&lo, point, budget)?.is_gt()
            && self.compare_rational(&hi, point, budget)?.is_lt()
            && Point(&coordinates).is_zero(&polynomial, budget)?)
    }

    /// Finds out whether it is a rational with a short denominator. Two such differ by more than the width that is
    /// reached here, so it can only be the simplest.
    pub(super) fn try_rational(&self, point: Point<'_>, budget: &mut Budget<'_>) -> Result<(), GaveUp> {
        let Some(polynomial) = self.polynomial() else { return Ok(()) };
        let bits = match polynomial.as_univariate() {
            Some(_) => polynomial.lead().bits().min(DENOMINATOR_BITS),
            None => GUESSED_BITS,
        };
        self.refine(2 * bits + 1, point, budget)?;
        let [lo, hi] = self.ends();
        if lo < hi {
            budget.spend(BISECTION * bits as usize)?;
            let guess = Rational::simplest_between(&lo, &hi);
            if guess.parts().1.bits() <= bits {
                self.compare_rational(&guess, point, budget)?;
            }
        }
        Ok(())
    }

    /// A simple rational strictly between two numbers that rise. `None` is infinite.
    pub(super) fn between(
        lower: Option<&Self>,
        upper: Option<&Self>,
        point: Point<'_>,
        budget: &mut Budget<'_>,
    ) -> Result<Rational, GaveUp> {
        /// The bits that are gained after the numbers are apart, so that most of the gap is in view.
        const FURTHER_BITS: u64 = 2;

        for number in lower.into_iter().chain(upper) {
            number.refine(FURTHER_BITS, point, budget)?;
        }
        match (lower, upper) {
            (None, None) => Ok(0.into()),
            (Some(lower), None) => Ok((lower.ends()[1].floor() + 1).max(0.into())),
            (None, Some(upper)) => Ok((upper.ends()[0].ceil() - 1).min(0.into())),
            (Some(lower), Some(upper)) => {
                while lower.ends()[1] >= upper.ends()[0] {
                    budget.spend(BISECTION)?;
                    if lower.accuracy() <= upper.accuracy() { lower } else { upper }.bisect(point, budget)?;
                }
                for _ in 0..FURTHER_BITS {
                    lower.bisect(point, budget)?;
                    upper.bisect(point, budget)?;
                }
                let ([_, lo], [hi, _]) = (lower.ends(), upper.ends());
                budget.multiply(BISECTION, 1 + lo.bits() as usize / 16, 1 + hi.bits() as usize / 16)?;
                let margin = ((&hi - &lo) / 8).min(1.into());
                Ok(Rational::simplest_between(&(lo + &margin), &(hi - margin)))
            }
        }
    }
}

/// Two dyadic numbers as integers over one power of two, and its exponent.
fn aligned(ends: &[Rational; 2]) -> ([BigInt; 2], u64) {
    let shifts = ends.each_ref().map(|end| end.parts().1.bits() - 1);
    let shift = shifts[0].max(shifts[1]);
    ([0, 1].map(|side| ends[side].parts().0 << (shift - shifts[side])), shift)
}
