//! Eight intervals of `f64` side by side, for running one tape on eight boxes.
//!
//! Each operation rounds to nearest, and then moves its bounds outward by more than that can err. So no result is exact,
//! which suits a contractor and no proof. No operand may be greater in size than [`LARGEST`]: then no product overflows.
//! A lane whose lower end lies above its upper one is empty, and its results mean nothing.

mod accurate;
mod elementary;
mod kernel;
#[cfg(test)]
mod tests;

pub(crate) use accurate::ACCURACY;
pub(crate) use elementary::Elementary;
pub(crate) use kernel::{Floats, Isa, Job, LANES, Mask, Portable, Processor};

use super::{F64, IntervalDomain};

pub(crate) const LARGEST: f64 = 1e140;
/// More than any underflow. Its cube is still a normal number, on which processors are quick.
pub(crate) const TINY: f64 = 1e-90;
/// The highest power that has rules here.
pub(crate) const MAX_POWER: i32 = 16;
/// Newton's steps toward a root. They take an error of 6% to about 1e-10.
const ROOT_STEPS: usize = 3;

/// The lower ends, and the upper ones.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Intervals(pub [Floats; 2]);

#[inline(always)]
pub(crate) const fn splat(value: f64) -> Floats {
    Floats([value; LANES])
}

const ZERO: Floats = splat(0.0);
const INFINITY: Floats = splat(f64::INFINITY);

impl Intervals {
    #[inline(always)]
    pub const fn splat([lo, hi]: [f64; 2]) -> Self {
        Self([splat(lo), splat(hi)])
    }

    #[inline(always)]
    pub fn lane(&self, lane: usize) -> F64 {
        F64::new(self.0[0].0[lane], self.0[1].0[lane])
    }

    #[inline(always)]
    pub fn set_lane(&mut self, lane: usize, x: &F64) {
        [self.0[0].0[lane], self.0[1].0[lane]] = if x.is_empty() { [1.0, 0.0] } else { x.to_f64() };
    }
}

/// The positions of the bits that are set.
#[inline(always)]
pub(crate) fn lanes(mask: Mask) -> impl Iterator<Item = usize> {
    let rest = |mask: &Mask| Some(mask & mask.wrapping_sub(1));
    std::iter::successors(Some(mask), rest)
        .take_while(|&mask| mask != 0)
        .map(|mask| mask.trailing_zeros() as usize)
}

/// Interval arithmetic on an instruction set.
pub(crate) trait Arithmetic: Isa {
    /// A bound above a result that was rounded the given number of times, as a product or a quotient of exact numbers.
    /// One that overflowed downward gives NaN, which [`meet`](Self::meet) ignores.
    #[inline(always)]
    fn above(self, x: Floats, roundings: i32) -> Floats {
        self.add(self.add(x, splat(TINY)), self.mul(self.abs(x), splat(f64::from(roundings) * f64::EPSILON)))
    }

    #[inline(always)]
    fn below(self, x: Floats, roundings: i32) -> Floats {
        self.sub(self.sub(x, splat(TINY)), self.mul(self.abs(x), splat(f64::from(roundings) * f64::EPSILON)))
    }

    /// The part of `x` within some bounds.
    #[inline(always)]
    fn meet(self, Intervals([lo, hi]): Intervals, x: Intervals) -> Intervals {
        Intervals([self.max(lo, x.0[0]), self.min(hi, x.0[1])])
    }

    /// The hull of two, either of which may be empty.
    #[inline(always)]
    fn join(self, Intervals([a, b]): Intervals, Intervals([c, d]): Intervals) -> Intervals {
        let lo = self.if_less(b, a, c, self.if_less(d, c, a, self.min(a, c)));
        let hi = self.if_less(b, a, d, self.if_less(d, c, b, self.max(b, d)));
        Intervals([lo, hi])
    }

    #[inline(always)]
    fn opposite(self, Intervals([lo, hi]): Intervals) -> Intervals {
        Intervals([self.neg(hi), self.neg(lo)])
    }

    #[inline(always)]
    fn magnitude(self, Intervals([lo, hi]): Intervals) -> Floats {
        self.max(self.neg(lo), hi)
    }

    #[inline(always)]
    fn mignitude(self, Intervals([lo, hi]): Intervals) -> Floats {
        self.max(self.max(lo, self.neg(hi)), ZERO)
    }

    #[inline(always)]
    fn product(self, Intervals([a, b]): Intervals, Intervals([c, d]): Intervals) -> Intervals {
        let [ac, ad, bc, bd] = [self.mul(a, c), self.mul(a, d), self.mul(b, c), self.mul(b, d)];
        let lo = self.min(self.min(ac, ad), self.min(bc, bd));
        let hi = self.max(self.max(ac, ad), self.max(bc, bd));
        Intervals([self.below(lo, 1), self.above(hi, 1)])
    }

    /// The hull of the points of `x` whose product with some point of `y` lies in `z`, in these lanes.
    #[inline(always)]
    fn factor(self, z: Intervals, y: Intervals, x: Intervals, alive: Mask) -> Intervals {
        if self.less(ZERO, y.0[0]) & alive == alive {
            return self.positive_factor(z, y, x);
        }
        let negative = self.positive_factor(self.opposite(z), self.opposite(y), x);
        if self.less(y.0[1], ZERO) & alive == alive {
            return negative;
        }
        let Intervals([lo, hi]) = self.join(negative, self.positive_factor(z, y, x));
        // With y = 0 and z = 0, any x will do.
        let clearance = self.max(self.max(y.0[0], self.neg(y.0[1])), self.max(z.0[0], self.neg(z.0[1])));
        Intervals([self.if_less(ZERO, clearance, lo, x.0[0]), self.if_less(ZERO, clearance, hi, x.0[1])])
    }

    /// The same over the `y > 0`: `x` lies in `z / y`.
    #[inline(always)]
    fn positive_factor(
        self,
        Intervals([a, b]): Intervals,
        Intervals([c, d]): Intervals,
        x: Intervals,
    ) -> Intervals {
        let c = self.max(c, ZERO);
        let lo = self.below(self.div(a, self.if_less(a, ZERO, c, d)), 1);
        let hi = self.above(self.div(b, self.if_less(ZERO, b, c, d)), 1);
        self.meet(Intervals([self.if_less(ZERO, d, lo, INFINITY), hi]), x)
    }

    /// `x^n`, rounded `n - 1` times.
    #[inline(always)]
    fn raise(self, x: Floats, n: i32) -> Floats {
        let mut power = x;
        for _ in 1..n {
            power = self.mul(power, x);
        }
        power
    }

    /// For `n` from 2 to [`MAX_POWER`], with a result no greater than [`LARGEST`].
    #[inline(always)]
    fn power(self, x: Intervals, n: i32) -> Intervals {
        let Intervals([lo, hi]) = x;
        if n % 2 == 1 {
            return Intervals([self.below(self.raise(lo, n), n), self.above(self.raise(hi, n), n)]);
        }
        let least = self.mignitude(x);
        Intervals([
            self.max(self.below(self.raise(least, n), n), ZERO),
            self.above(self.raise(self.magnitude(x), n), n),
        ])
    }

    /// The hull of the points of `x` whose `n`-th power lies in `z`.
    #[inline(always)]
    fn root(self, Intervals([a, b]): Intervals, x: Intervals, n: i32) -> Intervals {
        if n % 2 == 1 {
            let Intervals([a_least, a_most]) = self.root_of(self.abs(a), n);
            let Intervals([b_least, b_most]) = self.root_of(self.abs(b), n);
            let lo = self.if_less(a, ZERO, self.neg(a_most), a_least);
            return self.meet(Intervals([lo, self.if_less(b, ZERO, self.neg(b_least), b_most)]), x);
        }
        let size =
            Intervals([self.root_of(self.max(a, ZERO), n).0[0], self.root_of(self.max(b, ZERO), n).0[1]]);
        self.join(self.meet(size, x), self.meet(self.opposite(size), x))
    }

    /// Bounds on the `n`-th root of `z >= 0`. By the inequality of the means, for any `t > 0`:
    ///
    /// `t' = ((n - 1) t + z / t^(n-1)) / n` is at least the root, and so `z / t'^(n-1)` at most.
    #[inline(always)]
    fn root_of(self, z: Floats, n: i32) -> Intervals {
        if n == 2 {
            let root = self.sqrt(z);
            return Intervals([self.below(root, 1), self.above(root, 1)]);
        }
        let normal = self.max(z, splat(TINY));
        // The bits of a float are nearly its logarithm.
        let one = 1.0_f64.to_bits() as i64;
        let share = (1 << 20) / i64::from(n);
        let mut t = normal;
        for t in &mut t.0 {
            *t = f64::from_bits((one + ((t.to_bits() as i64).wrapping_sub(one) >> 20) * share) as u64);
        }
        for _ in 0..ROOT_STEPS {
            let sum = self.add(self.mul(t, splat(f64::from(n - 1))), self.div(normal, self.raise(t, n - 1)));
            t = self.mul(sum, splat(f64::from(n).recip()));
        }
        let most = self.above(t, n + 3);
        Intervals([self.below(self.div(z, self.raise(most, n - 1)), n), most])
    }
}

impl<A: Isa> Arithmetic for A {}
