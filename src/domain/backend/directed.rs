//! Sums and products of MPFR intervals, with one operation for each end, rounded in its own direction.
//!
//! The provided methods of [`IntervalDomain`](crate::domain::IntervalDomain) give the same ends. They copy each operand,
//! and enclose each end on both sides.

use std::cmp::Ordering;

use rug::float::Round as Toward;
use rug::ops::AssignRound;
use rug::{Assign, Float};

use super::BigFloat;
use super::mpfr::within_range;
use crate::domain::Round;
use crate::domain::scalar::{max, min};

/// The ends of an interval that is not empty.
pub(super) type Ends<'a> = [&'a Float; 2];

/// A value on `bits` bits.
pub(super) fn rounded<T>(value: T, bits: u32, round: Round) -> BigFloat
where
    Float: AssignRound<T, Round = Toward>,
{
    let toward = if round == Round::Up { Toward::Up } else { Toward::Down };
    within_range(BigFloat::with(bits, |end| _ = end.assign_round(value, toward)), round)
}

pub(super) fn sum([a, b]: Ends<'_>, [c, d]: Ends<'_>, bits: u32) -> [BigFloat; 2] {
    [rounded(a + c, bits, Round::Down), rounded(b + d, bits, Round::Up)]
}

pub(super) fn difference([a, b]: Ends<'_>, [c, d]: Ends<'_>, bits: u32) -> [BigFloat; 2] {
    [rounded(a - d, bits, Round::Down), rounded(b - c, bits, Round::Up)]
}

/// The signs tell which corners matter.
pub(super) fn product([a, b]: Ends<'_>, [c, d]: Ends<'_>, bits: u32) -> [BigFloat; 2] {
    // An infinite end is no member, so zero times it is zero.
    let times = |[x, y]: Ends<'_>, round| match x.is_zero() || y.is_zero() {
        true => BigFloat::with(bits, |end| end.assign(0)),
        false => rounded(x * y, bits, round),
    };
    let corners = |least: Ends<'_>, most: Ends<'_>| [times(least, Round::Down), times(most, Round::Up)];
    if !is_negative(a) {
        corners([if is_negative(c) { b } else { a }, c], [if is_negative(d) { a } else { b }, d])
    } else if !is_positive(b) {
        corners([if is_negative(d) { b } else { a }, d], [if is_negative(c) { a } else { b }, c])
    } else if !is_negative(c) {
        corners([a, d], [b, d])
    } else if !is_positive(d) {
        corners([b, c], [a, c])
    } else {
        let ([lo, hi], [other_lo, other_hi]) = (corners([a, d], [b, d]), corners([b, c], [a, c]));
        [min(lo, other_lo), max(hi, other_hi)]
    }
}

pub(super) fn is_negative(x: &Float) -> bool {
    x.cmp0() == Some(Ordering::Less)
}

pub(super) fn is_positive(x: &Float) -> bool {
    x.cmp0() == Some(Ordering::Greater)
}
