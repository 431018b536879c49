//! `exp`, `ln` and `cos` in all lanes at once, by short series. Their bounds are good to some eight digits.

use std::f64::consts::{LN_2, LOG2_E, SQRT_2, TAU};

use super::{Arithmetic, Floats, INFINITY, Intervals, TINY, ZERO, splat};

/// More than a series and all its roundings err by: for `exp` relatively, and for the others absolutely.
const ERROR: f64 = 1e-10;
/// Beyond these, `exp` is below [`TINY`] or above [`LARGEST`](super::LARGEST).
const EXPONENTS: [f64; 2] = [-220.0, 330.0];
/// Added to a smaller float, it rounds that to an integer, which is then in the last bits of the sum.
pub(super) const ROUNDER: f64 = 1.5 * (1_u64 << 52) as f64;
/// `acos(z) = sqrt(1 - z) p(z)` on `[0, 1]`, within about 2e-8 (Abramowitz and Stegun, 4.4.46).
const ARCCOSINE: [f64; 8] = [
    1.570_796_305_0,
    -0.214_598_801_6,
    0.088_978_987_4,
    -0.050_174_304_6,
    0.030_891_881_0,
    -0.017_088_125_6,
    0.006_670_090_1,
    -0.001_262_491_1,
];
/// In turns, so six times that in radians.
const ARCCOSINE_ERROR: f64 = 2e-8;

/// The coefficients `sign^k / (first + stride k)!`.
pub(super) const fn taylor<const N: usize>(first: usize, stride: usize, sign: f64) -> [f64; N] {
    let mut coefficients = [0.0; N];
    let mut term = 1.0;
    let mut power = 0;
    while power < first + stride * N {
        if power >= first && (power - first).is_multiple_of(stride) {
            coefficients[(power - first) / stride] = term;
            term *= sign;
        }
        power += 1;
        term /= power as f64;
    }
    coefficients
}

/// Interval functions on an instruction set. An angle is a phase away from that of a cosine: `cos(x - 2 pi phase)`.
pub(crate) trait Elementary: Arithmetic {
    /// For a result no greater than [`LARGEST`](super::LARGEST).
    #[inline(always)]
    fn exp(self, Intervals([lo, hi]): Intervals) -> Intervals {
        let lo = self.mul(self.exp_of(lo), splat(1.0 - ERROR));
        Intervals([self.sub(lo, splat(TINY)), self.mul(self.exp_of(hi), splat(1.0 + ERROR))])
    }

    /// Of the positive part.
    #[inline(always)]
    fn ln(self, Intervals([lo, hi]): Intervals) -> Intervals {
        let least = self.if_less(lo, splat(TINY), self.neg(INFINITY), self.sub(self.ln_of(lo), splat(ERROR)));
        Intervals([least, self.add(self.ln_of(hi), splat(ERROR))])
    }

    /// Once the middle is moved to within half a turn of zero, the cosine falls with the distance from zero.
    #[inline(always)]
    fn cos(self, x: Intervals, phase: f64) -> Intervals {
        let lo = self.turns_below(x.0[0], phase);
        let hi = self.neg(self.turns_below(self.neg(x.0[1]), -phase));
        let whole = self.round(self.mul(self.add(lo, hi), splat(0.5)));
        let near = Intervals([self.sub(lo, whole), self.sub(hi, whole)]);
        let least = self.sub(self.cos_of(self.magnitude(near)), splat(ERROR));
        let most = self.add(self.cos_of(self.mignitude(near)), splat(ERROR));
        self.meet(Intervals([least, most]), Intervals::splat([-1.0, 1.0]))
    }

    /// The hull of the points of `x` whose cosine lies in `z`, which is within `[-1, 1]`.
    #[inline(always)]
    fn arccos(self, Intervals([lo, hi]): Intervals, x: Intervals, phase: f64) -> Intervals {
        let near = self.sub(self.arccos_of(hi), splat(ARCCOSINE_ERROR));
        let far = self.add(self.arccos_of(lo), splat(ARCCOSINE_ERROR));
        let least = self.first_within([near, far], x.0[0], phase);
        let most = self.neg(self.first_within([near, far], self.neg(x.0[1]), -phase));
        self.meet(Intervals([least, most]), x)
    }

    /// A bound below the first angle from `x` on that is between `near` and `far` turns from a whole one.
    #[inline(always)]
    fn first_within(self, [near, far]: [Floats; 2], x: Floats, phase: f64) -> Floats {
        let turns = self.turns_below(x, phase);
        let whole = self.round(turns);
        let rest = self.sub(turns, whole);
        let from_the_right = self.if_less(far, rest, self.sub(splat(1.0), far), near);
        let first = self.if_less(self.neg(near), rest, from_the_right, self.neg(far));
        let first = self.add(self.add(self.max(first, rest), splat(phase - ERROR)), whole);
        self.below(self.mul(first, splat(TAU)), 4)
    }

    /// A bound below `x / (2 pi) - phase`.
    #[inline(always)]
    fn turns_below(self, x: Floats, phase: f64) -> Floats {
        self.below(self.sub(self.mul(x, splat(TAU.recip())), splat(phase + 4.0 * f64::EPSILON)), 4)
    }

    /// The nearest integer. Past 2^51 it may be another one nearby, where the rounding of turns is more than a turn.
    #[inline(always)]
    fn round(self, x: Floats) -> Floats {
        self.sub(self.add(x, splat(ROUNDER)), splat(ROUNDER))
    }

    #[inline(always)]
    fn horner<const N: usize>(self, coefficients: [f64; N], x: Floats) -> Floats {
        let mut sum = splat(coefficients[N - 1]);
        for k in (0..N - 1).rev() {
            sum = self.add(self.mul(sum, x), splat(coefficients[k]));
        }
        sum
    }

    /// `exp(x) = 2^k exp(r)`, with `|r| <= ln(2) / 2`. Ten terms leave a relative 1e-11, and `r` errs by 1e-13.
    #[inline(always)]
    fn exp_of(self, x: Floats) -> Floats {
        let x = self.min(self.max(x, splat(EXPONENTS[0])), splat(EXPONENTS[1]));
        let mut power = self.add(self.mul(x, splat(LOG2_E)), splat(ROUNDER));
        let r = self.sub(x, self.mul(self.sub(power, splat(ROUNDER)), splat(LN_2)));
        for k in &mut power.0 {
            *k = f64::from_bits((k.to_bits() << 52).wrapping_add(1.0_f64.to_bits()));
        }
        self.mul(self.horner(const { taylor::<10>(0, 1, 1.0) }, r), power)
    }

    /// Of `z` or [`TINY`], whichever is greater. With `z = 2^k m` and `s = (m - 1) / (m + 1)` below 0.172 in size:
    ///
    /// `ln z = k ln 2 + 2 (s + s^3 / 3 + ...)`. Seven terms leave 5e-13.
    #[inline(always)]
    fn ln_of(self, z: Floats) -> Floats {
        const SERIES: [f64; 7] = [2.0, 2.0 / 3.0, 2.0 / 5.0, 2.0 / 7.0, 2.0 / 9.0, 2.0 / 11.0, 2.0 / 13.0];

        let mut m = self.max(z, splat(TINY));
        let mut k = ZERO;
        for (m, k) in m.0.iter_mut().zip(&mut k.0) {
            let exponent = (m.to_bits().wrapping_sub((SQRT_2 / 2.0).to_bits()) as i64 >> 52) as u64;
            *m = f64::from_bits(m.to_bits().wrapping_sub(exponent << 52));
            *k = f64::from_bits(ROUNDER.to_bits().wrapping_add(exponent)) - ROUNDER;
        }
        let s = self.div(self.sub(m, splat(1.0)), self.add(m, splat(1.0)));
        self.add(self.mul(k, splat(LN_2)), self.mul(s, self.horner(SERIES, self.mul(s, s))))
    }

    /// The cosine of an angle in turns, or of half a turn if that is less. It is `sin(pi/2 - 2 pi turns)`; eight terms leave 7e-12.
    #[inline(always)]
    fn cos_of(self, turns: Floats) -> Floats {
        let angle = self.mul(self.sub(splat(0.25), self.min(turns, splat(0.5))), splat(TAU));
        self.mul(angle, self.horner(const { taylor::<8>(1, 2, -1.0) }, self.mul(angle, angle)))
    }

    /// In turns.
    #[inline(always)]
    fn arccos_of(self, z: Floats) -> Floats {
        let size = self.min(self.abs(z), splat(1.0));
        let angle = self.mul(self.sqrt(self.sub(splat(1.0), size)), self.horner(ARCCOSINE, size));
        let turns = self.mul(angle, splat(TAU.recip()));
        self.if_less(z, ZERO, self.sub(splat(0.5), turns), turns)
    }
}

impl<A: Arithmetic> Elementary for A {}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::super::{Isa, Job, Processor};
    use super::*;
    use crate::domain::{F64, IntervalDomain, Tools, Unary};

    /// The image of `x`, and the part of `x` whose image may lie in `z`.
    #[derive(Clone, Copy)]
    struct Rule(Unary, Intervals, Intervals);

    impl Job for Rule {
        type Output = [Intervals; 2];

        #[inline(always)]
        fn run(self, isa: impl Isa) -> Self::Output {
            match self {
                Self(Unary::Exp, x, z) => [isa.exp(x), isa.meet(isa.ln(z), x)],
                Self(Unary::Sin, x, z) => [isa.cos(x, 0.25), isa.arccos(z, x, 0.25)],
                Self(_, x, z) => [isa.cos(x, 0.0), isa.arccos(z, x, 0.0)],
            }
        }
    }

    fn run(processor: Processor, op: Unary, x: F64, z: F64) -> [F64; 2] {
        processor
            .run(Rule(op, Intervals::splat(x.to_f64()), Intervals::splat(z.to_f64())))
            .map(|all| all.lane(3))
    }

    #[test]
    fn each_series_is_within_its_bound_on_a_fine_grid() {
        for (op, reach, width) in
            [(Unary::Exp, 200.0, 1e-9), (Unary::Sin, 7.0, 1e-6), (Unary::Cos, 7.0, 1e-6)]
        {
            for k in -50_000..50_000 {
                let u = F64::point(reach * (f64::from(k) + 0.3) / 50_000.0);
                let value = u.apply(op);
                let [image, _] = run(Processor::widest(), op, u, value);
                assert!(value.is_subset(&image) && image.width() < 1e-9 * value.mag().max(1.0), "{op:?} {u}");
                let [_, preimage] = run(Processor::widest(), op, u + F64::new(-2e-5, 2e-5), value);
                assert!(u.is_subset(&preimage), "{op:?} {u}");
                assert!(
                    preimage.width() < width
                        || (op != Unary::Exp && value.mag() > 0.999_999)
                        || value.hi() < 1e-70
                );
            }
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 4000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

        #[test]
        fn each_rule_keeps_its_point(
            op in prop::sample::select(&[Unary::Exp, Unary::Sin, Unary::Cos][..]),
            u in prop_oneof![-9.0..9.0, -800.0..300.0, (-8..8).prop_map(|k| f64::from(k) * TAU / 4.0), (-60.0..300.0_f64).prop_map(|e| -e.exp2())],
            reaches in prop::array::uniform4(prop::sample::select(&[0.0, 0.0, 1e-9, 0.4, 2.0, 9.0][..])),
        ) {
            let u = F64::point(u);
            let x = u + F64::new(-reaches[0], reaches[1]);
            let z = (u.apply(op) + F64::new(-reaches[2], reaches[3])).intersect(&u.entire().apply(op));
            let [image, preimage] = run(Processor::Portable, op, x, z);
            prop_assert!(x.apply(op).is_subset(&image) && u.is_subset(&preimage));
            for processor in Processor::all() {
                prop_assert_eq!(run(processor, op, x, z), [image, preimage]);
            }
        }
    }
}
