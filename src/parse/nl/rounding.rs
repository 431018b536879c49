//! Finds the number that was meant, from one that a modelling tool computed in floats.
//!
//! Pyomo writes `n + 29.3 <= 32.3` as `n <= 2.9999999999999964`, and `n/3` as `0.3333333333333333 n`. A long number
//! stands for a short decimal or a simple fraction if it is near one on two counts:
//!
//! - Rounding explains the distance. A difference of floats is a multiple of their last place, so the lowest bit that
//!   is set in it shows how large its error may be.
//! - Chance does not: few numbers lie that near to one so simple.
//!
//! This is a guess about the model, made before any proof. The report states it.

use crate::domain::Rational;

/// A number with fewer significant digits than this was typed.
const LONG: usize = 13;
/// The relative error that any long number may have: that of about a hundred operations.
const USUAL_ERROR: f64 = 2e-14;
/// The error that a difference may have, in units of its lowest bit.
const CANCELLATION_ERROR: f64 = 8.0;
/// No number is moved by more than this share of itself, unless it is a residue.
const MAX_ERROR: f64 = 1e-8;
/// The largest share of all numbers that may lie as near to an equally simple one. Over all the candidates, that
/// takes fewer than one irrational number in a thousand for a simple one.
const MAX_CHANCE: f64 = 1e-4;
/// The largest magnitude of a residue: what is left of zero by floats that should cancel, as in `0.1 + 0.2 - 0.3`.
const MAX_RESIDUE: f64 = 1e-10;
/// A float of at most this many significant bits is a residue, or else meant as it is, as `2^-40` is.
const FEW_BITS: u32 = 4;

/// Where a number stands.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// The limit of a constraint, which is where a tool sums the constant terms.
    Limit,
    Other,
}

/// The simpler number that a written one seems to stand for.
pub fn meant(written: &Rational, role: Role) -> Option<Rational> {
    // Most numbers are settled here. Thirteen digits take more bits than this.
    if written.is_integer() || written.bits() <= 32 {
        return None;
    }
    let value = written.to_f64();
    if !value.is_normal() || Rational::try_from(value).is_ok_and(|float| float == *written) {
        return None;
    }
    let shortest = format!("{:e}", value.abs());
    let (mantissa, exponent) = shortest.split_once('e').expect("the format has an exponent");
    let size = if mantissa.replace('.', "").len() < LONG {
        // A tool that prints 17 digits writes 0.1 as 0.10000000000000001.
        shortest.parse().ok()
    } else if significant_bits(value) <= FEW_BITS {
        (role == Role::Limit && value.abs() <= MAX_RESIDUE).then(|| 0.into())
    } else {
        let cancellation = CANCELLATION_ERROR * 0.5_f64.powi(significant_bits(value) as i32 - 1);
        let error = cancellation.clamp(USUAL_ERROR, MAX_ERROR);
        let mantissa = mantissa.parse().expect("the format has a mantissa");
        let scale = Rational::power_of_ten(exponent.parse().expect("the exponent is whole"));
        simple_fraction(mantissa, error * mantissa).and_then(|fraction| fraction.fold_mul(&scale))
    };
    size.map(|size: Rational| if written.is_negative() { -size } else { size })
        .filter(|meant| meant != written)
}

/// The bits of a normal float from its highest to its lowest that is set.
fn significant_bits(value: f64) -> u32 {
    f64::MANTISSA_DIGITS - value.to_bits().trailing_zeros().min(f64::MANTISSA_DIGITS - 1)
}

/// A fraction within `tolerance` of `m`, which lies in `[1, 10)`, if it is too near for chance.
///
/// In a unit interval there are `q` decimals with the denominator `q = 10^k`, and fewer than `q^2 / 2` fractions with
/// a denominator up to `q`. Twice the distance, times that count, is the chance.
fn simple_fraction(m: f64, tolerance: f64) -> Option<Rational> {
    let decimals = std::iter::successors(Some(1.0), |q| Some(10.0 * q)).take(LONG - 1);
    let decimals = decimals.map(|q: f64| ([(q * m).round(), q], q));
    let fractions = convergents(m).map(|[p, q]| ([p, q], q * q / 2.0));
    let ([p, q], _) = decimals.chain(fractions).find(|&([p, q], count)| {
        let distance = (q.mul_add(m, -p).abs() / q).max(f64::EPSILON * m);
        distance <= tolerance && 2.0 * distance * count <= MAX_CHANCE
    })?;
    Rational::from(p as i64).fold_div(&Rational::from(q as i64))
}

/// The convergents `[p, q]` of the continued fraction of `m`, as far as a float determines them:
///
/// ```text
/// p_k = a_k p_(k-1) + p_(k-2),   q_k = a_k q_(k-1) + q_(k-2)
/// ```
fn convergents(m: f64) -> impl Iterator<Item = [f64; 2]> {
    let first = (m.fract(), [1.0, 0.0], [m.floor(), 1.0]);
    let steps =
        std::iter::successors(Some(first), |&(rest, [p0, q0], [p1, q1]): &(f64, [f64; 2], [f64; 2])| {
            let a = rest.recip().floor();
            Some((rest.recip() - a, [p1, q1], [a * p1 + p0, a * q1 + q0]))
        });
    steps.map(|(_, _, convergent)| convergent).take_while(|[_, q]| q * q * f64::EPSILON < 1.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn of(value: f64, role: Role) -> Option<Rational> {
        meant(&format!("{value:e}").parse().unwrap(), role)
    }

    fn number(text: &str) -> Option<Rational> {
        Some(text.parse().unwrap())
    }

    #[test]
    fn float_arithmetic_on_short_numbers_is_undone() {
        for (value, exact) in [
            (32.3 - 29.3, "3"),
            (0.7 - 0.9, "-0.2"),
            (1.0 / 3.0, "1/3"),
            (1e-20 / 3.0, "1/300000000000000000000"),
            (0.1 * 0.7, "0.07"),
            (1.0 / 7.3, "10/73"),
            (1234.5 - 1234.4, "0.1"),
            (1048578.4 - 1048575.4, "3"),
            ((32.3 - 29.3) * 0.1, "0.3"),
            ((0..1000).map(|_| 0.1).sum(), "100"),
            (0.1 + 0.2 - 0.3, "0"),
        ] {
            assert_eq!(of(value, Role::Limit), number(exact), "{value}");
        }
        assert_eq!(meant(&"0.10000000000000001".parse().unwrap(), Role::Other), number("0.1"));
    }

    #[test]
    fn each_difference_of_two_prices_comes_back() {
        for a in (1..2_000_000_i64).step_by(19_997) {
            for b in (a - 900..a + 900).step_by(37) {
                let exact = format!("{}e-2", a - b).parse::<Rational>().unwrap();
                let value = a as f64 / 100.0 - b as f64 / 100.0;
                let written = format!("{value:e}").parse().unwrap();
                match meant(&written, Role::Limit) {
                    Some(found) => assert_eq!(found, exact),
                    _ => assert_eq!(written, exact),
                }
            }
        }
    }

    #[test]
    fn what_was_typed_or_is_irrational_stays() {
        for typed in [0.1, 2.999999999, 1e-300, 0.333333333333, 9007199254740991.0, 0.00006103515625] {
            assert_eq!(of(typed, Role::Limit), None, "{typed}");
        }
        for long in [std::f64::consts::PI, 2_f64.sqrt(), 2_f64.ln(), 1.0 - 1e-13, 2_f64.powi(-30)] {
            assert_eq!(of(long, Role::Limit), None, "{long}");
        }
        assert_eq!(of(2_f64.powi(-40), Role::Other), None);
        let roots = (2..5000).map(|n| f64::from(n).cbrt()).filter(|root| (root - root.round()).abs() > 1e-6);
        assert!(roots.filter(|&root| of(root, Role::Other).is_some()).count() < 5);
    }

    #[test]
    fn only_what_is_inexact_is_counted() {
        use crate::parse::nl::written::greatest_integer;
        use crate::parse::{Numbers, Source};

        let counts = |coefficient, limit, numbers| {
            let source = Source::decode(&greatest_integer(coefficient, limit)).unwrap();
            let rounding = source.with_numbers(numbers).parse(None).unwrap().rounding;
            (rounding.numbers, rounding.widened)
        };
        assert_eq!(counts(1.0, 32.3 - 29.3, Numbers::Exact), (1, 0));
        assert_eq!(counts(1.0, 32.3 - 29.3, Numbers::Rounded), (1, 0));
        assert_eq!(counts(0.1, 0.3, Numbers::Rounded), (0, 1));
        assert_eq!(counts(2_f64.sqrt(), 18_f64.sqrt(), Numbers::Rounded), (0, 1));
        assert_eq!(counts(1.0, 2.9999999999, Numbers::Rounded), (0, 1));
        assert_eq!(counts(0.5, 1.25, Numbers::Rounded), (0, 0));
    }
}
