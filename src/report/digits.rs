//! Shows an interval by the digits that are certain. The work grows with the digits of its ends, and not with their exponents.

use crate::domain::{Round, divide, layout};
use num_bigint::BigInt;
use num_traits::{Pow, Signed, Zero};

/// With fewer certain digits than this, the two ends say more.
const FEWEST: usize = 4;
/// The ends of a wide interval get this many.
const WIDE: usize = 6;
/// An interval around zero is shown by its radius if that is below ten to this power.
const SMALL_ORDER: i64 = -4;

/// `mantissa * 10^exponent`, where trailing zeros count as digits.
#[derive(Debug, PartialEq)]
struct Decimal {
    mantissa: BigInt,
    exponent: i64,
}

impl Decimal {
    /// `None` for an infinity.
    fn parse(text: &str) -> Option<Self> {
        let (mantissa, exponent) = text.split_once('e').unwrap_or((text, "0"));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let exponent = exponent.parse::<i64>().ok()? - fraction.len() as i64;
        Some(Self { mantissa: [whole, fraction].concat().parse().ok()?, exponent })
    }

    /// The nearest multiple of `10^exponent`; a tie goes away from zero.
    fn rounded(&self, exponent: i64) -> Self {
        let scale: BigInt = Pow::pow(BigInt::from(10), self.exponent.abs_diff(exponent));
        let mantissa = if exponent <= self.exponent {
            &self.mantissa * scale
        } else {
            (&self.mantissa + self.mantissa.signum() * &scale / 2) / scale
        };
        Self { mantissa, exponent }
    }

    /// At most `digits` significant digits.
    fn cut(self, digits: usize, round: Round) -> Self {
        let dropped = (self.order() - self.exponent - digits as i64).max(0);
        let scale = Pow::pow(BigInt::from(10), dropped as u64);
        Self { mantissa: divide(&self.mantissa, &scale, round), exponent: self.exponent + dropped }
    }

    fn exceeds(&self, other: &Self) -> bool {
        let sign = self.mantissa.sign();
        if sign != other.mantissa.sign() || self.mantissa.is_zero() {
            sign > other.mantissa.sign()
        } else if self.order() != other.order() {
            (self.order() > other.order()) == self.mantissa.is_positive()
        } else {
            let exponent = self.exponent.min(other.exponent);
            self.rounded(exponent).mantissa > other.rounded(exponent).mantissa
        }
    }

    /// Without trailing zeros.
    fn short_text(&self) -> String {
        layout(&self.mantissa, -self.exponent)
    }

    /// The least power of ten above its magnitude.
    fn order(&self) -> i64 {
        self.mantissa.magnitude().to_string().len() as i64 + self.exponent
    }

    fn text(&self) -> String {
        let digits = self.mantissa.magnitude().to_string();
        let point = self.order();
        let sign = if self.mantissa.is_negative() { "-" } else { "" };
        match point {
            -4..=0 => format!("{sign}0.{}{digits}", "0".repeat(-point as usize)),
            1.. if self.exponent < 0 => {
                format!("{sign}{}.{}", &digits[..point as usize], &digits[point as usize..])
            }
            _ if self.exponent == 0 => format!("{sign}{digits}"),
            _ if digits.len() == 1 => format!("{sign}{digits}e{}", point - 1),
            _ => format!("{sign}{}.{}e{}", &digits[..1], &digits[1..], point - 1),
        }
    }
}

/// The longest number, of `most` digits at most, to which both ends round, and so every point between them.
fn common(lo: &str, hi: &str, most: Option<u32>) -> Option<Decimal> {
    let lo = Decimal::parse(lo)?;
    let hi = Decimal::parse(hi)?;
    let is_far_apart = lo.order().abs_diff(hi.order()) > 2;
    if lo.mantissa.is_zero() || lo.mantissa.sign() != hi.mantissa.sign() || is_far_apart {
        return None;
    }
    let exponent = lo.exponent.min(hi.exponent);
    let order = lo.order().max(hi.order());
    let width = Decimal { mantissa: hi.rounded(exponent).mantissa - lo.rounded(exponent).mantissa, exponent };
    let finest = most.map_or(width.order(), |most| width.order().max(order - i64::from(most)));
    let agreed = |place| {
        Some(lo.rounded(place)).filter(|rounded| *rounded == hi.rounded(place) && !rounded.mantissa.is_zero())
    };
    // Ends on either side of a tie disagree at that place alone, so one digit more may do.
    [finest, finest - 1].into_iter().chain(finest + 1..order).find_map(agreed)
}

/// The digits of a root: `1.414213562373095`, `4.00000000000000`, an exact `4`, or `0 ± 2e-17`.
pub(super) fn of_root([lo, hi]: &[String; 2], most: Option<u32>) -> String {
    let enough = most.map_or(FEWEST, |most| FEWEST.min(most as usize)) as i64;
    if lo == hi {
        return lo.clone();
    } else if let Some(value) = common(lo, hi, most).filter(|value| value.order() - value.exponent >= enough)
    {
        return value.text();
    }
    let radius = Decimal::parse(lo).zip(Decimal::parse(hi)).and_then(|(lo, hi)| {
        let has_zero = !lo.mantissa.is_positive() && !hi.mantissa.is_negative();
        let below = Decimal { mantissa: -lo.mantissa, ..lo };
        let radius = if below.exceeds(&hi) { below } else { hi };
        (has_zero && radius.order() <= SMALL_ORDER).then_some(radius)
    });
    match radius {
        Some(radius) => format!("0 ± {}", radius.cut(1, Round::Up).short_text()),
        None => of_range(&[lo.clone(), hi.clone()], false),
    }
}

/// `[lo, hi]`, with digits enough to tell the ends apart. It is rounded outward, or inward where a proof speaks
/// of each of its points.
pub(super) fn of_range([lo, hi]: &[String; 2], is_inward: bool) -> String {
    if lo == hi {
        return lo.clone();
    }
    let shared = common(lo, hi, None).map_or(0, |value| value.order() - value.exponent) as usize;
    let short = |end: &str, is_up: bool| {
        Some(Decimal::parse(end)?.cut(WIDE.max(shared + 4), if is_up { Round::Up } else { Round::Down }))
    };
    let from = short(lo, is_inward);
    let to = short(hi, !is_inward);
    if matches!((&from, &to), (Some(from), Some(to)) if from.exceeds(to)) {
        return format!("[{lo}, {hi}]");
    }
    let text =
        |short: Option<Decimal>, end: &str| short.map_or_else(|| end.into(), |short| short.short_text());
    format!("[{}, {}]", text(from, lo), text(to, hi))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn root(lo: &str, hi: &str, most: Option<u32>) -> String {
        of_root(&[lo.into(), hi.into()], most)
    }

    #[test]
    fn a_root_shows_what_both_ends_round_to() {
        assert_eq!(root("1.4142135623730949", "1.4142135623730952", None), "1.414213562373095");
        assert_eq!(root("3.9999999999999996", "4.0000000000000009", None), "4.00000000000000");
        assert_eq!(root("-0.0123459", "-0.0123441", None), "[-0.0123459, -0.0123441]");
        assert_eq!(root("-0.01234561", "-0.01234559", None), "-0.0123456");
        assert_eq!(root("9.99999e29", "1.000001e30", None), "1.00000e30");
        assert_eq!(root("123451", "123452", None), "1.2345e5");
        assert_eq!(root("3", "3", None), "3");
        assert_eq!(root("-1.2e-17", "1e-300", None), "0 ± 2e-17");
        assert_eq!(root("-inf", "2", None), "[-inf, 2]");
    }

    #[test]
    fn asked_digits_are_given_and_a_tie_gets_one_more() {
        assert_eq!(root("1.4142135623730949", "1.4142135623730952", Some(5)), "1.4142");
        assert_eq!(root("1.4142135623730949", "1.4142135623730952", Some(1)), "1");
        assert_eq!(root("0.1499999999", "0.1500000001", Some(1)), "0.15");
        assert_eq!(root("0.1", "0.4", Some(1)), "[0.1, 0.4]");
    }

    #[test]
    fn a_range_rounds_the_safe_way() {
        let ends = ["0.12345678".into(), "0.98765432".into()];
        assert_eq!(of_range(&ends, false), "[0.123456, 0.987655]");
        assert_eq!(of_range(&ends, true), "[0.123457, 0.987654]");
    }

    /// Written out, these numbers would not fit in memory.
    #[test]
    fn an_exponent_is_never_expanded() {
        assert_eq!(root("-2e-99999999999", "1.25e-99999999998", None), "0 ± 2e-99999999998");
        assert_eq!(root("1.5", "3.1234561e99999999999", None), "[1.5, 3.12346e99999999999]");
        let ends = ["-3.1234561e99999999999".into(), "-1.0000001e-99999999999".into()];
        assert_eq!(of_range(&ends, true), "[-3.12345e99999999999, -1.00001e-99999999999]");
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

        #[test]
        fn both_ends_lie_within_half_a_unit(lo in 1..1_i64 << 50, shift in 0..50_u32, width in 1..1_i64 << 50) {
            let hi: i64 = lo + 1 + (width >> shift);
            if let Some(value) = common(&lo.to_string(), &hi.to_string(), None) {
                let unit = 10_i64.pow(value.exponent as u32);
                let shown = i64::try_from(value.mantissa).unwrap() * unit;
                prop_assert!(2 * (shown - lo).abs() <= unit && 2 * (hi - shown).abs() <= unit);
            }
        }
    }
}
