//! Each rule keeps the points that it must, and gives the same bits on each instruction set.

use num_rational::BigRational;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

/// The results of all rules, for `x`, `y`, a set of products and a set of powers.
#[derive(Clone, Copy)]
struct Rules([Intervals; 4], i32);

impl Job for Rules {
    type Output = [Intervals; 4];

    #[inline(always)]
    fn run(self, isa: impl Isa) -> Self::Output {
        let Self([x, y, product, power], n) = self;
        [isa.product(x, y), isa.power(x, n), isa.factor(product, y, x, Mask::MAX), isa.root(power, x, n)]
    }
}

fn exact(x: f64) -> BigRational {
    BigRational::from_float(x).unwrap()
}

/// A point, and how far an interval around it reaches on each side.
fn sample() -> impl Strategy<Value = (f64, [f64; 2])> {
    let point =
        prop_oneof![1 => Just(0.0), 6 => -3.0..3.0, 1 => -1e7..1e7, 1 => -1e-30..1e-30, 1 => -1e-200..1e-200];
    (point, prop::array::uniform2(prop::sample::select(&[0.0, 0.0, 1e-9, 0.5, 4.0][..])))
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn each_rule_keeps_its_points(samples in prop::array::uniform8((sample(), sample())), n in 2..=MAX_POWER) {
        let mut operands = [Intervals::default(); 4];
        for (lane, &((u, around_u), (v, around_v))) in samples.iter().enumerate() {
            let widen = |x: F64, [below, above]: [f64; 2]| x + F64::new(-below, above);
            let [u, v] = [u, v].map(F64::point);
            let power = u.apply(crate::domain::Unary::Powi(n));
            let values = [widen(u, around_u), widen(v, around_v), u * v, widen(power, around_v)];
            operands.iter_mut().zip(values).for_each(|(operand, value)| operand.set_lane(lane, &value));
        }
        let results = Processor::Portable.run(Rules(operands, n));
        for processor in Processor::all() {
            prop_assert_eq!(processor.run(Rules(operands, n)), results);
        }
        for (lane, &((u, _), (v, _))) in samples.iter().enumerate() {
            let points = [exact(u) * exact(v), exact(u).pow(n), exact(u), exact(u)];
            for (rule, (Intervals([lo, hi]), point)) in results.iter().zip(points).enumerate() {
                prop_assert!(exact(lo.0[lane]) <= point && point <= exact(hi.0[lane]), "rule {rule}, lane {lane}");
            }
        }
    }
}

#[test]
fn roots_and_factors_are_tight() {
    let operands = [[-9.0, 9.0], [2.0, 4.0], [8.0, 12.0], [-8.0, 27.0]].map(Intervals::splat);
    let [.., factor, root] = Processor::widest().run(Rules(operands, 3));
    assert!(factor.lane(0).is_subset(&F64::new(1.999_999, 6.000_001)));
    assert!(root.lane(0).is_subset(&F64::new(-2.000_001, 3.000_001)));
}
