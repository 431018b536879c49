//! The simplest rational number of an interval, by continued fractions.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Zero};

use super::Rational;

impl Rational {
    /// The number of `[lo, hi]` with the least denominator, and of those the nearest to zero. It shares the continued
    /// fractions of the two ends for as long as they agree.
    pub(crate) fn simplest_between(lo: &Self, hi: &Self) -> Self {
        debug_assert!(lo <= hi);
        if hi.is_negative() {
            return -Self::simplest_between(&-hi, &-lo);
        } else if lo.is_negative() {
            return 0.into();
        }
        let [(mut a, mut b), (mut c, mut d)] =
            [lo, hi].map(|end| (end.0.numer().clone(), end.0.denom().clone()));
        // The last two convergents p/q.
        let (mut p, mut q) = ([BigInt::zero(), BigInt::one()], [BigInt::one(), BigInt::zero()]);
        loop {
            let (whole, rest) = a.div_rem(&b);
            let next = |pair: &[BigInt; 2], quotient: &BigInt| quotient * &pair[1] + &pair[0];
            let ceiling = if rest.is_zero() { whole.clone() } else { &whole + 1 };
            if &ceiling * &d <= c {
                return Self::from_parts(next(&p, &ceiling), next(&q, &ceiling));
            }
            p = [p[1].clone(), next(&p, &whole)];
            q = [q[1].clone(), next(&q, &whole)];
            // [a/b, c/d] becomes [1/(c/d - whole), 1/(a/b - whole)].
            let below = &c - &whole * &d;
            (a, b, c, d) = (d, below, b, rest);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Rational;

    #[test]
    fn no_fraction_between_the_ends_has_a_smaller_denominator() {
        let fraction = |p: i64, q: i64| Rational::from(p) / q;
        for (p, q, width) in (-40..40).flat_map(|p| [(p, 17, 0), (p, 17, 1), (p, 13, 3), (p, 7, 40)]) {
            let (lo, hi) = (fraction(p, q), fraction(p, q) + fraction(width, 50));
            let by_trial = (1..).find(|&q| (&lo * q).ceil() <= &hi * q).unwrap();
            let simplest = Rational::simplest_between(&lo, &hi);
            assert!(lo <= simplest && simplest <= hi);
            assert_eq!(*simplest.parts().1, by_trial.into(), "{lo} to {hi}");
        }
    }
}
