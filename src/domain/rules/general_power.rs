//! The power of C and of IEEE 754, which takes every base where its exponent is an integer:
//!
//! ```text
//! x^y =  pow(x, y)     for x > 0, and for x = 0 < y
//!        1             for x = y = 0
//!        pow(-x, y)    for x < 0 and an even y
//!       -pow(-x, y)    for x < 0 and an odd y
//! ```
//!
//! Each rule is the union of those of the four cases.

use num_traits::{One, Zero};

use super::{Binary, Regularity, Unary};
use crate::domain::arithmetic::bilinear;
use crate::domain::{Hull, IntervalDomain, Scalar, Tools, UnionDomain};

/// `x^y = exp(y ln x)` rises and falls as `(x - 1) y` does.
pub(super) fn real_power<I: IntervalDomain>(x: &I, y: &I) -> I {
    let x = x.positive_part();
    if x.is_zero() {
        return if !y.is_empty() && y.hi() > I::Bound::zero() { x } else { x.empty() };
    }
    bilinear(&x, &I::Bound::one(), y, |a, b| I::enclose(Scalar::Pow(a, b), x.precision()))
}

/// The largest magnitude of an exponent that goes to the rules of [`Unary::Powi`].
const MAX_POWI: f64 = 1e9;

#[derive(Clone, Copy)]
enum Parity {
    Even,
    Odd,
}

impl Parity {
    /// The hull of the integers `2 k + r` in `y`, where `r` is 0 or 1.
    fn hull<I: IntervalDomain>(self, y: &I) -> I {
        let r = y.constant(if matches!(self, Self::Odd) { 1.0 } else { 0.0 });
        let y = y.integer_hull();
        let k = y.sub(&r).mul(&y.constant(0.5)).integer_hull();
        k.add(&k).add(&r).intersect(&y)
    }

    /// `(-1)^y z`.
    fn signed<I: IntervalDomain>(self, z: &I) -> I {
        match self {
            Self::Even => z.clone(),
            Self::Odd => z.neg(),
        }
    }
}

/// Calls `case(parity, sizes, exponents)` for each of the two cases of a negative base that occurs.
fn negative_bases<I: IntervalDomain>(x: &I, y: &I, mut case: impl FnMut(Parity, &I, &I)) {
    let sizes = x.neg().positive_part();
    if sizes.is_empty() || sizes.is_zero() {
        return;
    }
    for parity in [Parity::Even, Parity::Odd] {
        let exponents = parity.hull(y);
        if !exponents.is_empty() {
            case(parity, &sizes, &exponents);
        }
    }
}

fn is_one_integer<I: IntervalDomain>(y: &I) -> bool {
    !y.is_empty() && y.is_point() && !y.integer_hull().is_empty()
}

/// The operator of one argument that it is, if `y` is one integer of moderate size.
fn as_powi<I: IntervalDomain>(y: &I) -> Option<Unary> {
    let n = is_one_integer(y).then(|| y.to_f64()[0])?;
    (n.abs() <= MAX_POWI).then_some(Unary::Powi(n as i32))
}

/// Whether `0^0 = 1` is a point of the box.
fn has_origin<I: IntervalDomain>(z: &I, x: &I, y: &I) -> bool {
    x.has_zero() && y.has_zero() && z.meets(&z.constant(1.0))
}

pub(super) fn image<I: IntervalDomain>(x: &I, y: &I, out: &mut impl UnionDomain<I>) {
    if let Some(powi) = as_powi(y) {
        return powi.image(x, out);
    }
    out.insert(real_power(x, y));
    if x.has_zero() && y.has_zero() {
        out.insert(x.constant(1.0));
    }
    negative_bases(x, y, |parity, sizes, exponents| out.insert(parity.signed(&real_power(sizes, exponents))));
}

pub(super) fn base<I: IntervalDomain>(z: &I, x: &I, y: &I, out: &mut impl UnionDomain<I>) {
    if z.is_empty() || x.is_empty() || y.is_empty() {
        return;
    }
    if let Some(powi) = as_powi(y) {
        return powi.preimage(z, x, out);
    }
    Binary::Pow.left_preimage(z, x, y, out);
    if has_origin(z, x, y) {
        out.insert(x.constant(0.0));
    }
    negative_bases(x, y, |parity, sizes, exponents| {
        let z = parity.signed(z);
        out.insert(Hull::of(x, |hull| Binary::Pow.left_preimage(&z, sizes, exponents, hull)).neg());
    });
}

pub(super) fn exponent<I: IntervalDomain>(z: &I, x: &I, y: &I, out: &mut impl UnionDomain<I>) {
    if z.is_empty() || x.is_empty() || y.is_empty() {
        return;
    }
    Binary::Pow.right_preimage(z, x, y, out);
    if has_origin(z, x, y) {
        out.insert(y.constant(0.0));
    }
    negative_bases(x, y, |parity, sizes, exponents| {
        let z = parity.signed(z);
        out.insert(parity.hull(&Hull::of(y, |hull| Binary::Pow.right_preimage(&z, sizes, exponents, hull))));
    });
}

pub(super) fn regularity<I: IntervalDomain>(x: &I, y: &I) -> Regularity {
    let zero = I::Bound::zero();
    if x.is_empty() || y.is_empty() {
        Regularity::Partial
    } else if x.lo() > zero || (is_one_integer(y) && (y.lo() >= zero || !x.has_zero())) {
        Regularity::Lipschitz
    } else if x.lo() >= zero && y.lo() >= zero {
        Regularity::Defined
    } else {
        Regularity::Partial
    }
}

/// `[y x^(y - 1), z ln x]`. Where the base may not be positive, a Lipschitz box has one exponent, and no slope along it.
pub(super) fn derivatives<I: IntervalDomain>(x: &I, y: &I, z: &I) -> [I; 2] {
    let zero = x.constant(0.0);
    if !is_one_integer(y) || (!x.is_empty() && x.lo() > I::Bound::zero()) {
        Binary::Pow.derivatives(x, y, z)
    } else if y.is_zero() {
        [zero.clone(), zero]
    } else {
        [y.mul(&x.combine(Binary::GeneralPow, &y.sub(&x.constant(1.0)))), zero]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::domain::{F64, Union};

    /// Each rule keeps each point of a grid, on boxes that reach out from it to either side. The powers of these bases
    /// are exact in floats, so the oracle is a product.
    fn keeps_the_integer_powers<I: IntervalDomain>(precision: I::Precision) {
        let sides = |v: f64| {
            [[0.0, 0.0], [0.5, 0.0], [0.0, 1.5], [2.25, 2.25], [f64::INFINITY, 0.0], [0.0, f64::INFINITY]]
                .map(|[below, above]| I::from_f64(v - below, v + above, precision))
        };
        let keeps = |v: f64, rule: &dyn Fn(&mut Union<I>)| {
            let mut union = Union::default();
            rule(&mut union);
            union.pieces().iter().any(|piece| piece.meets(&piece.constant(v)))
        };
        let op = Binary::GeneralPow;
        for u in [-2.0, -1.0, -0.5, 0.0, 2.0] {
            for n in (-3_i32..=3).filter(|&n| u != 0.0 || n >= 0) {
                let w: f64 = (0..n.abs()).map(|_| if n < 0 { 1.0 / u } else { u }).product();
                let z = I::from_f64(w, w, precision);
                for (x, y) in sides(u).iter().flat_map(|x| sides(n.into()).map(|y| (x, y))) {
                    assert!(keeps(w, &|out| op.image(x, &y, out)), "{u}^{n} on {x:?} {y:?}");
                    assert!(keeps(u, &|out| op.left_preimage(&z, x, &y, out)), "{u}^{n} on {x:?} {y:?}");
                    assert!(
                        keeps(n.into(), &|out| op.right_preimage(&z, x, &y, out)),
                        "{u}^{n} on {x:?} {y:?}"
                    );
                    let may_be_undefined =
                        (x.to_f64()[0] < 0.0 && !y.is_point()) || (x.has_zero() && y.to_f64()[0] < 0.0);
                    assert_eq!(op.regularity(x, &y) == Regularity::Partial, may_be_undefined, "{x:?} {y:?}");
                }
            }
        }
    }

    #[test]
    fn no_integer_power_is_lost() {
        keeps_the_integer_powers::<F64>(());
        #[cfg(feature = "mpfr")]
        keeps_the_integer_powers::<crate::domain::Mpfr>(crate::domain::Bits::new(100).unwrap());
    }
}
