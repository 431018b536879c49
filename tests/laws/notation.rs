//! The operators of `Math` and of `Rational`.

use boxset::domain::{F64, IntervalDomain, Math, Rational};
use proptest::prelude::*;

fn holds<I: IntervalDomain>(Math(x): &Math<I>, value: &Rational) -> bool {
    I::exact(&x.lo()).is_some_and(|lo| lo <= *value) && I::exact(&x.hi()).is_some_and(|hi| *value <= hi)
}

/// `x = p/q` and `y = hundredths/100`. Each formula is computed in intervals, and in integers.
fn formulas_hold_their_values<I: IntervalDomain>(precision: I::Precision, [p, q, hundredths]: [i32; 3]) {
    let fraction = |a: i32, b: i32| format!("{a}/{b}").parse::<Rational>().unwrap();
    let x = Math(I::from_rational(&fraction(p, q), precision));
    let y = f64::from(hundredths) / 100.0;
    let mut assigned = x.clone();
    assigned *= &x;
    assigned -= 1;
    for (result, numerator, denominator) in [
        (&x + y, 100 * p + hundredths * q, 100 * q),
        (y - &x, hundredths * q - 100 * p, 100 * q),
        (y * &x, hundredths * p, 100 * q),
        (3 / -&x, -3 * q, p),
        (&x / 7 - fraction(1, 3), 3 * p - 7 * q, 21 * q),
        (fraction(1, 3) / x.sqr(), q * q, 3 * p * p),
        (x.powi(-1).max(0) + x.min(0), q, p),
        (x.ln().exp(), p, q),
        (assigned, p * p - q * q, q * q),
    ] {
        assert!(holds(&result, &fraction(numerator, denominator)), "{result} for {numerator}/{denominator}");
        assert!(result.0.to_f64()[1] - result.0.to_f64()[0] < 1e-9, "{result}");
    }
    // The float's own value is held too.
    let zero = Math(I::from_f64(0.0, 0.0, precision));
    assert!(holds(&(&zero + y), &y.try_into().unwrap()));

    let empty = (-&x).sqrt();
    assert!(empty == x.intersect(-1) && empty == empty.mid() && empty != x && x != x.hull(-1));
    assert_eq!(format!("{empty} {:.3}", (zero + 1) / 3), "[empty] [0.333, 0.334]");
}

proptest! {
    #![proptest_config(crate::config(200))]

    #[test]
    fn math_encloses_on_every_backend(p in 1..99, q in 1..99, hundredths in -999..999) {
        let numbers = [p, q, hundredths];
        formulas_hold_their_values::<F64>((), numbers);
        #[cfg(any(target_arch = "aarch64", all(target_feature = "avx2", target_feature = "fma")))]
        formulas_hold_their_values::<boxset::domain::Inari>((), numbers);
        #[cfg(feature = "mpfr")]
        formulas_hold_their_values::<boxset::domain::Mpfr>(boxset::domain::Bits::new(200).unwrap(), numbers);
    }

    #[test]
    fn rationals_follow_the_rules_of_fractions(a in -99..99_i64, b in 1..99_i64, c in 1..99_i64, d in -99..0_i64) {
        let fraction = |a: i64, b: i64| format!("{a}/{b}").parse::<Rational>().unwrap();
        let [x, y] = [fraction(a, b), fraction(c, d)];
        assert_eq!(&x + &y, fraction(a * d + c * b, b * d));
        assert_eq!(&x - y.clone(), fraction(a * d - c * b, b * d));
        assert_eq!([x.clone(), -&y].into_iter().product::<Rational>(), fraction(-a * c, b * d));
        assert_eq!(x.checked_div(&y), Some(fraction(a * d, b * c)));
        let mut whole = x;
        whole *= b;
        assert_eq!(whole, a.into());
    }
}
