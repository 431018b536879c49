//! The laws of intervals and of unions.

use super::dice::{Dice, Verdict, check, ensure};
use super::oracle::{BINARY, Real, unary_operators};
use super::{Counterexample, low_bits};
use crate::domain::{Binary, IntervalDomain, Union, UnionDomain};

/// Checks a backend's set operations, and that each operator's image and preimages hold the points they must.
/// Above 53 bits, that includes arguments that no `f64` holds: a function that drops their low bits fails.
///
/// # Errors
/// With the operation and the operands that break a law.
pub fn backend<I: IntervalDomain>(precision: I::Precision, cases: u32) -> Result<(), Counterexample> {
    check(cases, |dice| sets::<I>(precision, dice).and_then(|()| rules::<I, Union<I>>(precision, dice)))?;
    low_bits::are_kept::<I>(precision).map_err(Counterexample)
}

/// Checks that a union holds what was inserted, in sorted and separate pieces with the same hull; and
/// that its set operations keep the points they must.
///
/// # Errors
/// With the insertions that break a law.
pub fn union<I: IntervalDomain, U: UnionDomain<I>>(
    precision: I::Precision,
    cases: u32,
) -> Result<(), Counterexample> {
    check(cases, |dice| {
        let mut union = U::default();
        let mut inserted = vec![];
        ensure!(union.pieces().is_empty(), "the default union is not empty");
        for _ in 0..dice.below(40) {
            let lo = dice.number();
            let below = dice.below(40) == 39;
            let above = dice.pick(&[0.0, 0.01, 0.01, 0.25, 0.25, 2.0, -1.0]);
            let piece = I::from_f64(if below { f64::NEG_INFINITY } else { lo }, lo + above, precision);
            union.insert(piece.clone());
            inserted.extend((!piece.is_empty()).then_some(piece));
            let pieces = union.pieces();
            let hull = |all: &[I]| all.iter().cloned().reduce(|a, b| a.hull(&b)).map(|x| (x.lo(), x.hi()));
            for (holds, fault) in [
                (inserted.iter().all(|x| pieces.iter().any(|piece| x.is_subset(piece))), "loses a point"),
                (pieces.len() <= U::CAPACITY, "exceeds its capacity"),
                (!pieces.iter().any(I::is_empty), "has an empty piece"),
                (pieces.windows(2).all(|pair| pair[0].hi() < pair[1].lo()), "is not sorted and separate"),
                (hull(pieces) == hull(&inserted), "has another hull"),
            ] {
                ensure!(holds, "the union {pieces:?} of {inserted:?} {fault}");
            }
        }
        rules::<I, U>(precision, dice)?;
        set_operations(&union, precision, dice)
    })
}

fn set_operations<I: IntervalDomain, U: UnionDomain<I>>(
    a: &U,
    precision: I::Precision,
    dice: &mut Dice,
) -> Verdict {
    let mut b = U::default();
    for _ in 0..dice.below(6) {
        let lo = dice.number();
        b.insert(I::from_f64(lo, lo + dice.pick(&[0.0, 0.25, 1.0, 3.0]), precision));
    }
    let results = [a.union(&b), a.intersect(&b), a.difference(&b)];
    for point in (-32..=32).map(|quarters| f64::from(quarters) / 4.0) {
        let holds = |union: &U| union.pieces().iter().any(|piece| Real::new(point).meets(piece));
        let expected = [holds(a) || holds(&b), holds(a) && holds(&b), holds(a) && !holds(&b)];
        let is_kept = results.iter().zip(expected).all(|(result, expected)| holds(result) || !expected);
        let is_found = a.contains(&I::from_f64(point, point, precision).lo()) == holds(a);
        let is_ordered = !a.is_subset(&b) || !expected[2];
        let pair = || format!("{:?} and {:?}", a.pieces(), b.pieces());
        ensure!(is_kept, "an operation on {} loses a point, {point}", pair());
        ensure!(is_found && is_ordered, "`contains` or `is_subset` misplaces {point} in {}", pair());
    }
    Ok(())
}

/// A number, and an interval that was asked to hold it.
fn sample<I: IntervalDomain>(precision: I::Precision, dice: &mut Dice) -> (f64, Real, I) {
    let point = dice.number() * dice.pick(&[1.0, 1.0, 1.0, 0.1, 1e-3, 1e3]);
    let [lo, hi] = dice.around(point);
    (point, Real::new(point), I::from_f64(lo, hi, precision))
}

fn sets<I: IntervalDomain>(precision: I::Precision, dice: &mut Dice) -> Verdict {
    let (point, u, x) = sample::<I>(precision, dice);
    let (_, v, y) = sample::<I>(precision, dice);
    let hull = x.hull(&y);
    let common = x.intersect(&y);
    let [lo, hi] = x.to_f64();
    let empty = I::from_f64(1.0, 0.0, precision);
    for (holds, operation) in [
        (u.meets(&x), "from_f64"),
        (lo <= point && point <= hi, "to_f64"),
        (u.meets(&hull) && v.meets(&hull), "hull"),
        (u.meets(&common) == u.meets(&y), "intersect"),
        (common.is_subset(&x) && x.is_subset(&hull) && (!x.is_subset(&y) || u.meets(&y)), "is_subset"),
        (x.contains(&x.mid()), "mid"),
        (Real::new(-point).meets(&x.neg()), "neg"),
        (u.combine(Binary::Mul, &v).is_none_or(|product| product.meets(&x.scale(&y))), "scale"),
        (u.combine(Binary::Div, &v).is_none_or(|quotient| quotient.meets(&x.div(&y))), "div"),
        (BINARY.iter().all(|&op| x.combine(op, &empty).is_empty()), "an empty operand"),
        (empty.is_subset(&x) && !x.is_subset(&empty) && !empty.contains(&x.mid()), "an empty set"),
        (
            [f64::NEG_INFINITY, f64::INFINITY].iter().all(|&end| I::from_f64(end, end, precision).is_empty()),
            "an infinite point",
        ),
    ] {
        ensure!(holds, "{operation} is wrong for {point} in {x:?}, and {y:?}");
    }
    Ok(())
}

fn rules<I: IntervalDomain, U: UnionDomain<I>>(precision: I::Precision, dice: &mut Dice) -> Verdict {
    let (a, u, x) = sample::<I>(precision, dice);
    let (b, v, y) = sample::<I>(precision, dice);
    let slack = dice.around(0.0);
    let range = |w: &Real| w.enclosure::<I>(precision).add(&I::from_f64(slack[0], slack[1], precision));
    let keeps = |point: &Real, rule: &dyn Fn(&mut U)| {
        let mut union = U::default();
        rule(&mut union);
        union.pieces().iter().any(|piece| point.meets(piece))
    };
    for op in unary_operators() {
        let Some(w) = u.apply(op) else { continue };
        let z = range(&w);
        ensure!(w.meets(&x.apply(op)) && keeps(&w, &|out| op.image(&x, out)), "{op:?} of {x:?} loses {a}");
        ensure!(keeps(&u, &|out| op.preimage(&z, &x, out)), "{op:?} of {x:?} in {z:?} loses {a}");
    }
    for op in BINARY {
        let Some(w) = u.combine(op, &v) else { continue };
        let z = range(&w);
        for (holds, rule) in [
            (w.meets(&x.combine(op, &y)) && keeps(&w, &|out| op.image(&x, &y, out)), "image"),
            (keeps(&u, &|out| op.left_preimage(&z, &x, &y, out)), "left preimage"),
            (keeps(&v, &|out| op.right_preimage(&z, &x, &y, out)), "right preimage"),
        ] {
            ensure!(holds, "the {rule} of {op:?} on {x:?} and {y:?} in {z:?} loses ({a}, {b})");
        }
    }
    Ok(())
}
