//! Where a monotone function crosses a level, by a search with its image as the test.

use num_traits::Zero;

use crate::domain::scalar::{max, min};
use crate::domain::{IntervalDomain, Tools, stop};

/// The evaluations in search of one crossing. A dozen is usual; where the function is flat it takes a bisection
/// for each bit.
const MAX_STEPS: usize = 120;
/// The steps within which the bracket must have halved, or it is bisected.
const PATIENCE: usize = 3;

/// For an `f` that never falls on `x`: a part of `x`, before which `f` is below `z`, and after which it is above.
///
/// `f` is asked about single points. It may answer with the empty interval at an end of `x`, such as a pole.
pub(super) fn rising_through<I: IntervalDomain>(z: &I, x: &I, f: &dyn Fn(&I) -> I) -> I {
    let lo = last_below(&z.lo(), x, f);
    // The other end is the same problem, turned half a circle.
    let hi = -last_below(&-z.hi(), &I::new(lo.clone(), x.hi()).neg(), &|t| f(&t.neg()).neg());
    I::new(lo, hi)
}

/// An end of a bracket.
struct End<B> {
    at: B,
    /// By how much the function's upper bound exceeds the level there, if that is finite. It only guides the search.
    excess: Option<B>,
}

/// A point of `x` at which `f` is proven to be below `level`, as late as can be found; or else the start of `x`.
///
/// This is regula falsi in its Illinois form (Dowell and Jarratt 1971), with a bisection where that stalls.
fn last_below<I: IntervalDomain>(level: &I::Bound, x: &I, f: &dyn Fn(&I) -> I) -> I::Bound {
    let probe = |at: I::Bound| {
        let value = f(&I::point(at.clone()));
        if value.is_empty() {
            return (End { at, excess: None }, false);
        }
        let excess = Some(value.hi() - level.clone()).filter(|excess| !I::point(excess.clone()).is_empty());
        (End { at, excess }, value.hi() < *level)
    };
    if x.is_point() || *level == x.number(f64::NEG_INFINITY) {
        return x.lo();
    }
    let (mut below, is_below) = probe(x.lo());
    if !is_below && below.excess.is_some() {
        return x.lo();
    }
    let (mut above, is_below) = probe(x.hi());
    if is_below {
        return x.hi();
    }
    let mut earlier_width = x.width();
    let mut was_below = None;
    for step in (1..=MAX_STEPS).take_while(|_| !stop::is_due()) {
        let bracket = I::new(below.at.clone(), above.at.clone());
        let mut is_stalled = false;
        if step % PATIENCE == 0 {
            is_stalled = bracket.width() > earlier_width * x.number(0.5);
            earlier_width = bracket.width();
        }
        let guess = if is_stalled { None } else { secant(&bracket, &below, &above) };
        // Beside a pole at zero, the crossing may have any magnitude.
        let is_one_sided = bracket.lo() >= I::Bound::zero() || bracket.hi() <= I::Bound::zero();
        let least = if is_one_sided { f64::MIN_POSITIVE } else { 1.0 };
        let Some(at) = guess.or_else(|| halfway(&bracket, least)) else { break };
        let (end, is_below) = probe(at);
        let (moved, kept) = if is_below { (&mut below, &mut above) } else { (&mut above, &mut below) };
        *moved = end;
        // An end that stays twice in a row counts for half, which draws the next guess across the root.
        if was_below.replace(is_below) == Some(is_below) {
            kept.excess = kept.excess.take().map(|excess| excess * x.number(0.5));
        }
    }
    below.at
}

/// Where the chord between the ends crosses the level, moved strictly inside the bracket.
fn secant<I: IntervalDomain>(bracket: &I, below: &End<I::Bound>, above: &End<I::Bound>) -> Option<I::Bound> {
    let fall = below.excess.clone()?;
    let share = fall.clone() / (fall - above.excess.clone()?);
    let guess = bracket.lo() + share * bracket.width();
    let step = Some(I::point(guess.clone())).filter(|guess| !guess.is_empty())?.ulp();
    let guess = min(max(guess, bracket.lo() + step.clone()), bracket.hi() - step);
    (bracket.lo() < guess && guess < bracket.hi()).then_some(guess)
}

/// A point strictly inside `x` that halves its width, or its orders of magnitude above `least` if it spans many.
pub(super) fn halfway<I: IntervalDomain>(x: &I, least: f64) -> Option<I::Bound> {
    /// The ratio of the ends from which the magnitudes are halved.
    const WIDE: f64 = 1e3;
    let near = max(x.mig(), x.number(least));
    if !x.is_bounded() || x.mag() < near.clone() * x.number(WIDE) {
        return x.cut();
    }
    let size = I::point(near).sqrt().mul(&I::point(x.mag()).sqrt()).lo();
    let point = if x.hi() == x.mag() { size } else { -size };
    if x.lo() < point && point < x.hi() { Some(point) } else { x.cut() }
}
