//! What a sweep writes on the nodes: intervals for HC4Revise, unions for TAC. Nothing else tells the two apart.

use std::marker::PhantomData;

use crate::domain::{Empty, Hull, IntervalDomain, UnionDomain};

pub(crate) trait Labels<I: IntervalDomain> {
    /// A set of reals that is not empty.
    type Label: Clone;
    /// Collects the pieces of a label.
    type Builder: UnionDomain<I>;

    fn of(interval: I) -> Self::Label;

    fn pieces(label: &Self::Label) -> &[I];

    /// Sets `gap` if the pieces were apart.
    fn finish(builder: Self::Builder, gap: &mut bool) -> Result<Self::Label, Empty>;

    /// The union of `rule` over the pieces of `a`.
    #[inline(always)]
    fn map(
        a: &Self::Label,
        gap: &mut bool,
        rule: impl Fn(&I, &mut Self::Builder),
    ) -> Result<Self::Label, Empty> {
        let mut out = Self::Builder::default();
        for a in Self::pieces(a) {
            rule(a, &mut out);
        }
        Self::finish(out, gap)
    }

    /// The union of `rule` over all pairs of pieces.
    #[inline(always)]
    fn zip(
        [a, b]: [&Self::Label; 2],
        gap: &mut bool,
        rule: impl Fn(&I, &I, &mut Self::Builder),
    ) -> Result<Self::Label, Empty> {
        let mut out = Self::Builder::default();
        for a in Self::pieces(a) {
            for b in Self::pieces(b) {
                rule(a, b, &mut out);
            }
        }
        Self::finish(out, gap)
    }

    /// The union of `rule` over all triples of pieces.
    #[inline(always)]
    fn zip3(
        [a, b, c]: [&Self::Label; 3],
        gap: &mut bool,
        rule: impl Fn(&I, &I, &I, &mut Self::Builder),
    ) -> Result<Self::Label, Empty> {
        let mut out = Self::Builder::default();
        for a in Self::pieces(a) {
            for b in Self::pieces(b) {
                for c in Self::pieces(c) {
                    rule(a, b, c, &mut out);
                }
            }
        }
        Self::finish(out, gap)
    }

    /// Whether `new`, which lies in the hull of `old`, lost nothing.
    #[inline(always)]
    fn covers(new: &Self::Label, old: &Self::Label) -> bool {
        Self::pieces(old).iter().all(|old| Self::pieces(new).iter().any(|new| old.is_subset(new)))
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Intervals;

impl<I: IntervalDomain> Labels<I> for Intervals {
    type Label = I;
    type Builder = Hull<I>;

    #[inline(always)]
    fn of(interval: I) -> I {
        interval
    }

    #[inline(always)]
    fn pieces(label: &I) -> &[I] {
        std::slice::from_ref(label)
    }

    #[inline(always)]
    fn finish(hull: Hull<I>, gap: &mut bool) -> Result<I, Empty> {
        *gap |= hull.closed_a_gap();
        hull.into_interval().ok_or(Empty)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Unions<U>(PhantomData<U>);

impl<I: IntervalDomain, U: UnionDomain<I>> Labels<I> for Unions<U> {
    type Label = U;
    type Builder = U;

    fn of(interval: I) -> U {
        let mut union = U::default();
        union.insert(interval);
        union
    }

    #[inline]
    fn pieces(label: &U) -> &[I] {
        label.pieces()
    }

    #[inline]
    fn finish(union: U, gap: &mut bool) -> Result<U, Empty> {
        *gap |= union.pieces().len() > 1;
        if union.pieces().is_empty() { Err(Empty) } else { Ok(union) }
    }
}
