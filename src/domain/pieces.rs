//! Sets that are lists of intervals, sorted and apart.

use std::cmp::Ordering;

use super::{IntervalDomain, Tools};

/// The pieces that meet an interval.
#[inline]
pub(crate) fn meeting<'a, I: IntervalDomain>(pieces: &'a [I], x: &I) -> &'a [I] {
    if x.is_empty() {
        return &[];
    }
    let rest = &pieces[pieces.partition_point(|piece| piece.hi() < x.lo())..];
    &rest[..rest.iter().take_while(|piece| piece.meets(x)).count()]
}

#[inline]
pub(crate) fn lie_in<I: IntervalDomain>(inner: &[I], outer: &[I]) -> bool {
    inner.iter().all(|piece| meeting(outer, piece).first().is_some_and(|around| piece.is_subset(around)))
}

pub(crate) fn common<'a, I: IntervalDomain>(a: &'a [I], b: &'a [I]) -> impl Iterator<Item = I> + 'a {
    a.iter().flat_map(|a| meeting(b, a).iter().map(|b| a.intersect(b)))
}

/// The closure of what some pieces leave of an interval.
pub(crate) fn without<I: IntervalDomain>(x: &I, pieces: &[I]) -> impl Iterator<Item = I> {
    let holes = meeting(pieces, x);
    let starts = [x.lo()].into_iter().chain(holes.iter().map(I::hi));
    let ends = holes.iter().map(I::lo).chain([x.hi()]);
    starts.zip(ends).filter(move |(lo, hi)| lo < hi || holes.is_empty()).map(|(lo, hi)| I::new(lo, hi))
}

pub(crate) fn order<B: PartialOrd>(a: &B, b: &B) -> Ordering {
    a.partial_cmp(b).unwrap_or(Ordering::Equal)
}

/// The union of any intervals, as pieces.
pub(crate) fn tidy<I: IntervalDomain>(intervals: &mut Vec<I>) {
    intervals.retain(|x| !x.is_empty());
    intervals.sort_by(|a, b| order(&a.lo(), &b.lo()));
    intervals.dedup_by(|next, kept| kept.meets(next).then(|| *kept = kept.hull(next)).is_some());
}

/// Intervals whose union holds the numbers that lie in at least `q >= 1` of some intervals, by their ends
/// (Jaulin and Bazeille 2009). A number does so when, for some `k`, `k + q` have begun and at most `k` have ended.
pub(crate) fn shared_by<'a, I: IntervalDomain>(
    q: usize,
    lower_ends: &'a mut [I::Bound],
    upper_ends: &'a mut [I::Bound],
) -> impl Iterator<Item = I> + 'a {
    lower_ends.sort_unstable_by(order);
    upper_ends.sort_unstable_by(order);
    lower_ends.iter().skip(q - 1).zip(&*upper_ends).map(|(lo, hi)| I::new(lo.clone(), hi.clone()))
}
