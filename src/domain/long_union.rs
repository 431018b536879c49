//! The union whose capacity is chosen at run time.

use std::fmt;

use super::pieces::order;
use super::union::as_a_set;
use super::{IntervalDomain, UnionDomain};

/// A union on the heap, for sums of many gaps. Past its capacity it closes the narrowest eighth of its gaps at once,
/// so that an insertion stays cheap. The default capacity is 64.
///
/// ```
/// use boxset::domain::{F64, IntervalDomain, LongUnion, UnionDomain};
///
/// let mut squares = LongUnion::with_capacity(1000);
/// squares.extend((0..1000).map(|k| F64::point(f64::from(k * k))));
/// assert_eq!(squares.pieces().len(), 1000);
/// assert!(squares.contains(&49.0) && !squares.contains(&50.0));
/// ```
#[derive(Clone)]
pub struct LongUnion<I> {
    pieces: Vec<I>,
    capacity: usize,
}

const DEFAULT_CAPACITY: usize = 64;

impl<I: IntervalDomain> LongUnion<I> {
    /// An empty union that holds the given number of pieces, from 2 to [`CAPACITY`](UnionDomain::CAPACITY).
    pub fn with_capacity(capacity: usize) -> Self {
        Self { pieces: vec![], capacity: capacity.clamp(2, Self::CAPACITY) }
    }

    #[cold]
    fn close_narrow_gaps(&mut self) {
        let width = |after: usize| self.pieces[after].lo() - self.pieces[after - 1].hi();
        let mut gaps: Vec<_> = (1..self.pieces.len()).map(|after| (width(after), after)).collect();
        let (narrower, last, _) = gaps.select_nth_unstable_by(self.capacity / 8, order);
        let mut joins_the_last = vec![false; self.pieces.len()];
        narrower.iter().chain([&*last]).for_each(|&(_, after)| joins_the_last[after] = true);
        let mut joins = joins_the_last.into_iter().skip(1);
        self.pieces
            .dedup_by(|next, kept| (joins.next() == Some(true)).then(|| *kept = kept.hull(next)).is_some());
    }
}

impl<I> Default for LongUnion<I> {
    fn default() -> Self {
        Self { pieces: vec![], capacity: DEFAULT_CAPACITY }
    }
}

impl<I: fmt::Debug> fmt::Debug for LongUnion<I> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.pieces.fmt(f)
    }
}

impl<I: IntervalDomain> UnionDomain<I> for LongUnion<I> {
    const CAPACITY: usize = 1 << 14;

    #[inline(always)]
    fn pieces(&self) -> &[I] {
        &self.pieces
    }

    fn insert(&mut self, piece: I) {
        if piece.is_empty() {
            return;
        } else if self.pieces.last().is_none_or(|last| last.hi() < piece.lo()) {
            self.pieces.push(piece);
        } else {
            let first = self.pieces.partition_point(|old| old.hi() < piece.lo());
            let end = first + self.pieces[first..].iter().take_while(|old| old.lo() <= piece.hi()).count();
            if first < end {
                self.pieces[first] = piece.hull(&self.pieces[first]).hull(&self.pieces[end - 1]);
                self.pieces.drain(first + 1..end);
            } else {
                self.pieces.insert(first, piece);
            }
        }
        if self.pieces.len() > self.capacity {
            self.close_narrow_gaps();
        }
    }

    #[inline(always)]
    fn clear(&mut self) {
        self.pieces.clear();
    }

    #[inline(always)]
    fn capacity(&self) -> usize {
        self.capacity
    }
}

as_a_set!(LongUnion<I>, I: IntervalDomain);
