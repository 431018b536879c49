//! What a sweep writes on the nodes: intervals for HC4Revise, unions for TAC. Nothing else tells the two apart.
//!
//! Labels are written in place, since a union is too large to move about.

use std::marker::PhantomData;

use crate::domain::{Empty, Hull, IntervalDomain, UnionDomain, pieces};

pub(crate) trait Labels<I: IntervalDomain> {
    /// A set of reals. It is not empty unless an error was returned.
    type Label: Clone;
    /// Collects the pieces of a label.
    type Builder: UnionDomain<I>;

    fn of(interval: I) -> Self::Label;

    fn pieces(label: &Self::Label) -> &[I];

    #[inline(always)]
    fn hull(label: &Self::Label) -> I {
        match Self::pieces(label) {
            [first, .., last] => first.hull(last),
            pieces => pieces[0].clone(),
        }
    }

    /// Sets `out` to the pieces of a label, or to one interval.
    fn assign(out: &mut Self::Label, pieces: &[I]);

    /// Sets `out` to what `fill` inserts, and `gap` if those pieces were apart.
    fn write(
        out: &mut Self::Label,
        gap: &mut bool,
        fill: impl FnOnce(&mut Self::Builder),
    ) -> Result<(), Empty>;

    /// Writes the union of `rule` over the pieces of `a`.
    #[inline(always)]
    fn map(
        a: &Self::Label,
        out: &mut Self::Label,
        gap: &mut bool,
        rule: impl Fn(&I, &mut Self::Builder),
    ) -> Result<(), Empty> {
        Self::write(
            out,
            gap,
            #[inline(always)]
            |out| match Self::pieces(a) {
                [a] => rule(a, out),
                pieces => pieces.iter().for_each(|a| rule(a, out)),
            },
        )
    }

    /// The same over all pairs of pieces.
    #[inline(always)]
    fn zip(
        [a, b]: [&Self::Label; 2],
        out: &mut Self::Label,
        gap: &mut bool,
        rule: impl Fn(&I, &I, &mut Self::Builder),
    ) -> Result<(), Empty> {
        Self::write(
            out,
            gap,
            #[inline(always)]
            |out| match [Self::pieces(a), Self::pieces(b)] {
                [[a], [b]] => rule(a, b, out),
                [a, b] => a.iter().for_each(|a| b.iter().for_each(|b| rule(a, b, out))),
            },
        )
    }

    /// The same over all triples of pieces.
    #[inline(always)]
    fn zip3(
        [a, b, c]: [&Self::Label; 3],
        out: &mut Self::Label,
        gap: &mut bool,
        rule: impl Fn(&I, &I, &I, &mut Self::Builder),
    ) -> Result<(), Empty> {
        Self::write(
            out,
            gap,
            #[inline(always)]
            |out| match [Self::pieces(a), Self::pieces(b), Self::pieces(c)] {
                [[a], [b], [c]] => rule(a, b, c, out),
                [a, b, c] => {
                    a.iter().for_each(|a| b.iter().for_each(|b| c.iter().for_each(|c| rule(a, b, c, out))))
                }
            },
        )
    }

    /// Whether `new`, which lies in the hull of `old`, lost nothing.
    #[inline(always)]
    fn covers(new: &Self::Label, old: &Self::Label) -> bool {
        match [Self::pieces(new), Self::pieces(old)] {
            [[new], [old]] => old.is_subset(new),
            [new, old] => pieces::lie_in(old, new),
        }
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
    fn assign(out: &mut I, pieces: &[I]) {
        *out = pieces[0].clone();
    }

    #[inline(always)]
    fn write(out: &mut I, gap: &mut bool, fill: impl FnOnce(&mut Hull<I>)) -> Result<(), Empty> {
        let mut hull = Hull::default();
        fill(&mut hull);
        *gap |= hull.closed_a_gap();
        *out = hull.into_interval().ok_or(Empty)?;
        Ok(())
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

    #[inline(always)]
    fn pieces(label: &U) -> &[I] {
        label.pieces()
    }

    #[inline(always)]
    fn assign(out: &mut U, pieces: &[I]) {
        out.clear();
        match pieces {
            [piece] => out.insert(piece.clone()),
            _ => pieces.iter().for_each(|piece| out.insert(piece.clone())),
        }
    }

    #[inline(always)]
    fn write(out: &mut U, gap: &mut bool, fill: impl FnOnce(&mut U)) -> Result<(), Empty> {
        out.clear();
        fill(out);
        *gap |= out.pieces().len() > 1;
        if out.pieces().is_empty() { Err(Empty) } else { Ok(()) }
    }
}
