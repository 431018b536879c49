//! `f64` at its extremes, and printing.

use boxset::domain::{F64, IntervalDomain, Rational, Round, Unary, Union, UnionDomain};
use proptest::prelude::*;

/// Any bit pattern, with many near underflow, overflow and 1, and many with short significands.
pub fn float() -> impl Strategy<Value = f64> {
    let exponent =
        prop_oneof![0..2047u64, 0..60u64, 480..540u64, 1015..1035u64, 1525..1545u64, 2040..2047u64];
    let random =
        (any::<u64>(), exponent, prop_oneof![Just(0), 0..53u32]).prop_map(|(bits, exponent, cut)| {
            f64::from_bits((bits >> cut << cut) & !(2047 << 52) | exponent << 52)
        });
    let special = prop::sample::select(vec![0.0, 5e-324, f64::MIN_POSITIVE, 1.0, f64::MAX, f64::INFINITY]);
    prop_oneof![4 => random, 1 => (special, any::<bool>()).prop_map(|(x, flip)| if flip { -x } else { x })]
}

proptest! {
    #![proptest_config(crate::config(20_000))]

    #[test]
    #[cfg(any(target_arch = "aarch64", all(target_feature = "avx2", target_feature = "fma")))]
    fn vector_equals_inari([a, b, c, d] in [float(), float(), float(), float()]) {
        fn results<I: IntervalDomain<Bound = f64>>([a, b, c, d]: [f64; 4]) -> [Option<[f64; 2]>; 9] {
            let (x, y) = (I::new(a.min(b), a.max(b)), I::new(c.min(d), c.max(d)));
            [x.add(&y), x.sub(&y), x.mul(&y), x.scale(&y), x.div(&y), x.sqrt(), x.sqr(), x.hull(&y), x.intersect(&y)]
                .map(|z| (!z.is_empty()).then(|| [z.lo(), z.hi()]))
        }
        prop_assert_eq!(results::<F64>([a, b, c, d]), results::<boxset::domain::Inari>([a, b, c, d]));
    }
}

proptest! {
    #![proptest_config(crate::config(2000))]

    #[test]
    fn decimals_round_outward(x in float().prop_filter("finite", |x| x.is_finite()), digits in 1..25usize) {
        let exact = Rational::try_from(x).unwrap();
        let [lo, hi] = [Round::Down, Round::Up].map(|round| exact.to_decimal(digits, round).parse::<Rational>().unwrap());
        let nearest: Rational = format!("{x:.*e}", digits - 1).parse().unwrap();
        prop_assert!(lo <= exact && exact <= hi && (nearest == lo || nearest == hi));
    }

    #[test]
    fn periodic_reverses_keep_distant_points(
        op in prop::sample::select(vec![Unary::Sin, Unary::Cos, Unary::Tan]),
        x in prop_oneof![-1e3..1e3, -2e15..2e15, -3e16..3e16, -1e300..1e300],
        reach in prop::array::uniform2(prop::sample::select(vec![0.0, 1.0, 7.0, 40.0, 1e15, f64::INFINITY])),
    ) {
        let value = match op { Unary::Sin => f64::sin(x), Unary::Cos => x.cos(), _ => x.tan() };
        let (margin, domain) = (1e-14 * value.abs(), F64::new(x - reach[0], x + reach[1]));
        let (z, mut pieces) = (F64::new(value - margin, value + margin), Union::<F64>::default());
        op.preimage(&z, &domain, &mut pieces);
        prop_assert!(pieces.pieces().iter().any(|piece| piece.contains(&x)));
        prop_assert!(!domain.apply(op).intersect(&z).is_empty());
    }
}
