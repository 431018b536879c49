//! Polynomials in one variable modulo a prime, the lowest coefficient first.

use super::Field;

impl Field {
    /// Scales a polynomial so that its last coefficient is 1.
    pub fn make_monic(self, polynomial: &mut [u32]) {
        let scale = self.inverse(polynomial.last().copied().unwrap_or(0));
        polynomial.iter_mut().for_each(|c| *c = self.times(*c, scale));
    }

    /// The quotient and the remainder by a monic polynomial. The remainder has no leading zeros.
    pub fn divide(self, mut dividend: Vec<u32>, monic: &[u32]) -> (Vec<u32>, Vec<u32>) {
        let mut quotient = vec![0; (dividend.len() + 1).saturating_sub(monic.len())];
        for (shift, factor) in quotient.iter_mut().enumerate().rev() {
            *factor = dividend[shift + monic.len() - 1];
            self.add_multiple(&mut dividend[shift..], self.negated(*factor), monic);
        }
        dividend.truncate(dividend.iter().rposition(|&c| c != 0).map_or(0, |last| last + 1));
        (quotient, dividend)
    }

    /// The monic gcd of two polynomials, by Euclid's algorithm. The last coefficient of `divisor` is not zero.
    pub fn gcd(self, mut divisor: Vec<u32>, mut dividend: Vec<u32>) -> Vec<u32> {
        loop {
            self.make_monic(&mut divisor);
            let (_, remainder) = self.divide(dividend, &divisor);
            if remainder.is_empty() {
                return divisor;
            }
            (dividend, divisor) = (divisor, remainder);
        }
    }

    /// The product of two polynomials.
    pub fn product(self, a: &[u32], b: &[u32]) -> Vec<u32> {
        let (short, long) = if a.len() < b.len() { (a, b) } else { (b, a) };
        let mut product = vec![0; (a.len() + b.len()).saturating_sub(1)];
        short.iter().enumerate().for_each(|(shift, &c)| self.add_multiple(&mut product[shift..], c, long));
        product
    }

    pub fn derivative(self, polynomial: &[u32]) -> Vec<u32> {
        polynomial.iter().zip(0..).skip(1).map(|(&c, power)| self.times(c, power)).collect()
    }

    /// The first remainder `r` of Euclid's algorithm on `modulus` and `b` with at most `length` coefficients, and the `t`
    /// with `r = t b` modulo the modulus, which is monic. `r` is monic or zero.
    pub fn remainder_within(self, modulus: &[u32], b: Vec<u32>, length: usize) -> (Vec<u32>, Vec<u32>) {
        let (mut r0, mut r1) = (modulus.to_vec(), self.divide(b, modulus).1);
        let (mut t0, mut t1) = (vec![], vec![1]);
        while let Some(&lead) = r1.last() {
            let scale = self.inverse(lead);
            (r1, t1) = (self.product(&[scale], &r1), self.product(&[scale], &t1));
            if r1.len() <= length {
                break;
            }
            let (quotient, remainder) = self.divide(r0, &r1);
            let product = self.product(&quotient, &t1);
            t0.resize(product.len(), 0);
            self.add_multiple(&mut t0, self.negated(1), &product);
            (r0, r1, t0, t1) = (r1, remainder, t1, t0);
        }
        (r1, t1)
    }

    /// The monic polynomial of least degree whose recurrence a sequence obeys, if that is at most half its length.
    /// It is the denominator of a Padé approximant to `sum of s_k / T^(k + 1)`.
    pub fn recurrence(self, sequence: &[u32]) -> Vec<u32> {
        let power = [vec![0; sequence.len()], vec![1]].concat();
        let reversed = sequence.iter().rev().copied().collect();
        let (_, mut denominator) = self.remainder_within(&power, reversed, sequence.len() / 2);
        self.make_monic(&mut denominator);
        denominator
    }

    /// The polynomial part of `p(T) sum of s_k / T^(k + 1)`.
    pub fn numerator(self, p: &[u32], sequence: &[u32]) -> Vec<u32> {
        (1..p.len()).map(|power| self.dot(&p[power..], sequence)).collect()
    }
}
