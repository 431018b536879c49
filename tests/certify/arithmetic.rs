//! The checker's arithmetic, against MPFR.

use rug::Float;
use rug::float::Round;
use rug::ops::Pow;

use crate::borrowed::interval::{Interval, between, point};
use crate::borrowed::operator::{Binary, Unary};
use crate::borrowed::real::Real;
use crate::borrowed::work;
use crate::support::{Dice, cases};

/// Enough for the exact sum of any two floats.
const EXACT: u32 = 2200;
const BITS: u32 = 256;

fn unary_operators() -> impl Iterator<Item = Unary> {
    Unary::NAMES.into_iter().map(|(_, op)| op).chain([2, 3, 4, 7].map(Unary::Power))
}

/// `None` where it is undefined, or out of MPFR's range.
fn unary(op: Unary, x: f64) -> Option<Float> {
    let x = Float::with_val(BITS, x);
    let value = match op {
        Unary::Neg => -x,
        Unary::Power(n) => x.pow(n),
        Unary::Sqrt => x.sqrt(),
        Unary::Exp => x.exp(),
        Unary::Ln => x.ln(),
        Unary::Sin => x.sin(),
        Unary::Cos => x.cos(),
        Unary::Asin => x.asin(),
        Unary::Atan => x.atan(),
        Unary::Abs => x.abs(),
        Unary::Sign if x.is_zero() => x,
        Unary::Sign => x.signum(),
        Unary::Floor => x.floor(),
    };
    Some(value).filter(Float::is_finite)
}

fn binary(op: Binary, x: f64, y: f64, bits: u32) -> Option<Float> {
    // The reals have no negative zero.
    let [x, y] = [x, y].map(|value| Float::with_val(bits, value + 0.0));
    let value = match op {
        Binary::Add => x + y,
        Binary::Sub => x - y,
        Binary::Mul => x * y,
        Binary::Div => x / y,
        Binary::Min => x.min(&y),
        Binary::Max => x.max(&y),
        Binary::Pow if x < 0 || (x == 0 && y <= 0) => return None,
        Binary::Pow => x.pow(y),
        Binary::Atan2 if x == 0 && y == 0 => return None,
        Binary::Atan2 => x.atan2(&y),
    };
    Some(value).filter(Float::is_finite)
}

fn to_float(x: &Real) -> Float {
    match x {
        Real::Short(x) => Float::with_val(EXACT, x),
        Real::Long(x) => Float::with_val(EXACT, Float::parse(x.to_string()).unwrap()),
    }
}

fn holds(x: &Interval, value: &Float) -> bool {
    to_float(&x.lo) <= *value && *value <= to_float(&x.hi)
}

/// An interval, perhaps unbounded, and a float in it that is often an end.
fn sample(dice: &mut Dice) -> (Interval, f64) {
    let inside = dice.float();
    let mut reach = || {
        let [far, near] = [dice.float().abs(), dice.between(0.0, 3.0)];
        dice.pick(&[0.0, 0.0, near, near, far, f64::INFINITY])
    };
    (between(inside - reach(), inside + reach()), inside)
}

/// Runs the checker's side in each rounding mode that can be set here.
fn in_each_mode<T>(compute: impl Fn() -> T) -> Vec<T> {
    #[cfg(target_arch = "x86_64")]
    return crate::mode::ROUNDINGS.iter().map(|&mode| crate::mode::with(mode, &compute)).collect();
    #[cfg(not(target_arch = "x86_64"))]
    vec![compute()]
}

#[test]
fn the_basic_operations_are_the_tightest_in_each_rounding_mode() {
    let mut dice = Dice::new(7);
    let tightest = |value: Float| between(value.to_f64_round(Round::Down), value.to_f64_round(Round::Up));
    for _ in 0..cases(5000) {
        let [x, y] = [(); 2].map(|()| dice.float());
        for op in [Binary::Add, Binary::Sub, Binary::Mul, Binary::Div] {
            let Some(expected) = binary(op, x, y, EXACT).map(tightest) else { continue };
            assert!(
                in_each_mode(|| op.image(&point(x), &point(y))).iter().all(|z| *z == expected),
                "{op:?} {x:e} {y:e}"
            );
        }
        let expected = unary(Unary::Sqrt, x.abs()).map(tightest).unwrap();
        assert!(in_each_mode(|| point(x.abs()).sqrt()).iter().all(|z| *z == expected), "{x:e}");
    }
}

#[test]
fn each_image_holds_each_value_in_each_rounding_mode() {
    let mut dice = Dice::new(8);
    for _ in 0..cases(2000) {
        let [(x, u), (y, v)] = [(); 2].map(|()| sample(&mut dice));
        for op in unary_operators() {
            let images = in_each_mode(|| [&x, &point(u)].map(|x| op.image(x))).concat();
            match unary(op, u) {
                Some(value) => {
                    assert!(images.iter().all(|z| holds(z, &value)), "{op:?} {x:?} {u:e}: {images:?}")
                }
                None => assert!(!op.is_defined(&x) || op == Unary::Exp, "{op:?} {x:?} {u:e}"),
            }
        }
        for (_, op) in Binary::NAMES {
            let images = in_each_mode(|| [op.image(&x, &y), op.image(&point(u), &point(v))]).concat();
            match binary(op, u, v, BITS) {
                Some(value) => {
                    assert!(images.iter().all(|z| holds(z, &value)), "{op:?} {x:?} {y:?} {u:e} {v:e}")
                }
                None => {
                    assert!(!op.is_defined(&x, &y) || (op == Binary::Pow && u > 0.0), "{op:?} {x:?} {y:?}")
                }
            }
        }
    }
}

/// `docs/certificates.md` asks this of a checker that is to accept what boxset writes.
#[test]
fn the_elementary_functions_are_as_narrow_as_the_format_asks() {
    use boxset::domain::{F64, IntervalDomain, Unary as Theirs};
    let mut dice = Dice::new(9);
    let pairs = [
        (Unary::Exp, Theirs::Exp),
        (Unary::Ln, Theirs::Ln),
        (Unary::Sin, Theirs::Sin),
        (Unary::Cos, Theirs::Cos),
        (Unary::Asin, Theirs::Asin),
        (Unary::Atan, Theirs::Atan),
    ];
    let loosen = |x: F64, ulps: f64| x * F64::new(1.0 - ulps * f64::EPSILON, 1.0 + ulps * f64::EPSILON);
    for _ in 0..cases(5000) {
        let x = dice.float();
        for (op, theirs) in pairs.into_iter().filter(|(op, _)| op.is_defined(&point(x))) {
            let allowed = loosen(loosen(F64::point(x), 8.0).apply(theirs), 64.0);
            let found = op.image(&point(x));
            let is_in_range = (1e-290..1e13).contains(&x.abs()) && (1e-290..1e290).contains(&allowed.mag());
            assert!(
                !is_in_range || F64::new(found.lo.near(), found.hi.near()).is_subset(&allowed),
                "{op:?} {x:e}: {found:?}"
            );
        }
    }
}

/// Short intervals that often end at, or hold, a pole, a kink or a jump; and three evenly spaced points of each.
fn grid(dice: &mut Dice) -> (Interval, [f64; 3]) {
    let lo = dice.below(33) as f64 / 4.0 - 4.0;
    let steps = 16 * (1 + dice.below(6));
    let spacing = 1 + dice.below(steps / 2);
    let first = dice.below(steps - 2 * spacing + 1);
    (between(lo, lo + steps as f64 / 64.0), [0, 1, 2].map(|k| lo + (first + k * spacing) as f64 / 64.0))
}

#[test]
fn slopes_and_curvatures_hold_the_divided_differences() {
    let mut dice = Dice::new(10);
    for _ in 0..cases(2000) {
        let [(x, u), (y, v)] = [(); 2].map(|()| grid(&mut dice));
        let h = u[1] - u[0];
        for op in unary_operators().filter(|op| op.is_defined(&x)) {
            let [a, b, c] = u.map(|u| unary(op, u).unwrap());
            assert!(holds(&op.slopes(&x), &((b.clone() - &a) / h)), "{op:?} {x:?}");
            assert!(holds(&op.curvature(&x), &((a - b * 2 + c) / (h * h))), "{op:?} {x:?}");
        }
        for (_, op) in Binary::NAMES.into_iter().filter(|(_, op)| op.is_defined(&x, &y)) {
            let [s, t] = op.slopes(&x, &y);
            for [i, j] in [[1, 0], [0, 1], [1, 2]] {
                let change = binary(op, u[i], v[j], BITS).unwrap() - binary(op, u[0], v[0], BITS).unwrap();
                assert!(
                    holds(&(&s * point(u[i] - u[0]) + &t * point(v[j] - v[0])), &change),
                    "{op:?} {x:?} {y:?}"
                );
            }
        }
    }
}

#[test]
fn a_decimal_is_enclosed_at_its_exact_value() {
    let mut dice = Dice::new(11);
    for _ in 0..cases(5000) {
        let digits = dice.below(18);
        let text = match dice.below(3) {
            0 => format!("{:.digits$e}", dice.float()),
            1 => format!("{:.digits$}", dice.between(-99.0, 99.0)),
            _ => format!("{}e{}", dice.below(99), dice.below(800) as i32 - 400),
        };
        let value = Float::with_val(EXACT, Float::parse(&text).unwrap());
        assert!(
            in_each_mode(|| Interval::of_decimal(&text).unwrap()).iter().all(|x| holds(x, &value)),
            "{text}"
        );
    }
}

#[test]
fn long_decimals_hold_each_value_and_have_their_digits() {
    let mut dice = Dice::new(12);
    for _ in 0..cases(150) {
        let digits = dice.pick(&[20, 33, 60]);
        work::begin();
        work::set_digits(Some(digits));
        let [(x, u), (y, v)] = [(); 2].map(|()| sample(&mut dice));
        let is_plain = [u, v].iter().all(|value| (0.01..50.0).contains(&value.abs()));
        let judge = |wide: Interval, narrow: Interval, value: Float| {
            // MPFR's own rounding error must not count against an exact result.
            let slack = value.clone().abs() >> (BITS - 2);
            for z in [&wide, &narrow] {
                assert!(
                    to_float(&z.lo) - &slack <= value && value <= to_float(&z.hi) + &slack,
                    "{u:e} {v:e} {z:?}"
                );
            }
            let error = (to_float(&narrow.hi) - to_float(&narrow.lo)) / (value.abs() + 1);
            assert!(!is_plain || error < 10_f64.powi(5 - digits as i32), "{u:e} {v:e} {narrow:?}");
        };
        for op in unary_operators() {
            unary(op, u).into_iter().for_each(|value| judge(op.image(&x), op.image(&point(u)), value));
        }
        for (_, op) in Binary::NAMES {
            let narrow = op.image(&point(u), &point(v));
            binary(op, u, v, BITS)
                .into_iter()
                .for_each(|value| judge(op.image(&x, &y), narrow.clone(), value));
        }
        assert!(!work::is_spent());
    }
    work::begin();
}
