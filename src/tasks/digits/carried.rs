//! A user's parts, which are written for the first backend, at a higher precision.
//!
//! Each sees the box rounded outward to its own backend, so what it says holds for the finer box too. It stops helping
//! where a box is narrower than its numbers, and the built-in parts go on from there.

use std::sync::Arc;

use crate::contract::{BoxedContractor, Context, Contractor, Observer};
use crate::domain::{Cell, Empty, Gap, IntervalDomain, Mpfr, SharedSort, Tools};
use crate::engine::{BoxedNodeOrder, NodeOrder, OpenBox};
use crate::prove::{BoxedExistenceTest, Existence, ExistenceTest};
use crate::split::{BoxedSplitStrategy, Split, SplitStrategy};
use crate::tape::System;

/// A part, with the system that it was built for and a context on its backend.
pub(crate) struct Carried<I: IntervalDomain, P> {
    pub part: P,
    pub system: System<I>,
    pub cx: Context<I>,
}

fn convert<I: IntervalDomain, J: IntervalDomain>(x: &[I], precision: J::Precision) -> Vec<J> {
    x.iter().map(|x| x.convert(precision)).collect()
}

impl<I: IntervalDomain, P> Carried<I, P> {
    /// Runs the part on a rounded copy of `cell`, and charges its work to `cx`.
    fn run<T>(
        &mut self,
        cell: &Cell<Mpfr>,
        cx: &mut Context<Mpfr>,
        action: impl FnOnce(&mut P, &mut Cell<I>, &mut Context<I>) -> T,
    ) -> (T, Cell<I>) {
        let mut rounded = Cell::new(convert(cell.variables(), self.system.precision()));
        self.system.adopt(&mut rounded);
        self.cx.begin_node();
        let before = self.cx.work();
        let result = action(&mut self.part, &mut rounded, &mut self.cx);
        cx.spend(self.cx.work() - before);
        (result, rounded)
    }
}

impl<I: IntervalDomain> Contractor<Mpfr> for Carried<I, BoxedContractor<'_, I>> {
    fn contract(&mut self, cell: &mut Cell<Mpfr>, cx: &mut Context<Mpfr>) -> Result<(), Empty> {
        let (result, rounded) = self.run(cell, cx, |part, rounded, cx| part.contract(rounded, cx));
        result?;
        (0..cell.variables().len()).try_for_each(|variable| {
            let pieces: Vec<_> = rounded.pieces(variable).collect();
            cell.narrow_to_union(variable, &convert(&pieces, cell[variable].precision()))
        })
    }

    fn holds(&mut self, x: &[Mpfr]) -> bool {
        self.part.holds(&convert(x, self.system.precision()))
    }

    fn name(&self) -> &'static str {
        self.part.name()
    }
}

impl<I: IntervalDomain> SplitStrategy<Mpfr> for Carried<I, BoxedSplitStrategy<'_, I>> {
    fn split(&mut self, cell: &mut Cell<Mpfr>, cx: &mut Context<Mpfr>) -> Option<Split<Mpfr>> {
        let split = self.run(cell, cx, |part, rounded, cx| part.split(rounded, cx)).0?;
        let variable = split.variable();
        let mut pieces: Vec<Mpfr> = convert(split.pieces(), cell[variable].precision());
        pieces.retain(|piece| piece.meets(&cell[variable]));
        match &pieces[..] {
            [_, _, ..] if split.is_natural() => Some(Split::natural(variable, pieces)),
            [below, _] => Split::at(cell, variable, below.hi()),
            _ => None,
        }
    }
}

impl<I: IntervalDomain> ExistenceTest<Mpfr> for Carried<I, BoxedExistenceTest<'_, I>> {
    fn test(&mut self, x: &[Mpfr], cx: &mut Context<Mpfr>) -> Existence<Mpfr> {
        // The precision only rises, so the boxes come back exactly.
        let back = |found: Vec<I>| convert(&found, x[0].precision());
        match self.run(&Cell::new(x.to_vec()), cx, |part, rounded, cx| part.test(rounded.variables(), cx)).0 {
            Existence::Undecided => Existence::Undecided,
            Existence::AtLeastOne(found) => Existence::AtLeastOne(back(found)),
            Existence::ExactlyOne { enclosure, region } => {
                Existence::ExactlyOne { enclosure: back(enclosure), region: back(region) }
            }
        }
    }
}

impl<I: IntervalDomain> Carried<I, BoxedNodeOrder<'_, I>> {
    /// Rounded copies of some boxes. Each has its position in place of its last split, which an order cannot read.
    fn copies(&self, boxes: &[OpenBox<Mpfr>]) -> Vec<OpenBox<I>> {
        let copy = |(position, open): (usize, &OpenBox<Mpfr>)| {
            let mut copy = OpenBox::new(convert(open.bounds(), self.system.precision()), open.share());
            copy.cell.set_last_split(Some(position));
            copy
        };
        boxes.iter().enumerate().map(copy).collect()
    }
}

/// Puts the boxes in the order that their copies are now in.
fn follow<I: IntervalDomain>(boxes: &mut [OpenBox<Mpfr>], copies: &[OpenBox<I>]) {
    let rank = |position: usize| copies.iter().position(|copy| copy.cell.last_split() == Some(position));
    let mut ranked: Vec<_> =
        boxes.iter().enumerate().map(|(position, open)| (rank(position), open.clone())).collect();
    ranked.order_by(|a, b| a.0.cmp(&b.0));
    boxes.iter_mut().zip(ranked).for_each(|(place, (_, open))| *place = open);
}

impl<I: IntervalDomain> NodeOrder<Mpfr> for Carried<I, BoxedNodeOrder<'_, I>> {
    fn sort_children(&mut self, children: &mut [OpenBox<Mpfr>], split: &Split<Mpfr>) {
        let mut copies = self.copies(children);
        self.part
            .sort_children(&mut copies, &split.with_pieces(convert(split.pieces(), self.system.precision())));
        follow(children, &copies);
    }

    fn rearrange(&mut self, stack: &mut [OpenBox<Mpfr>], nodes: u64) -> bool {
        let mut copies = self.copies(stack);
        let has_rearranged = self.part.rearrange(&mut copies, nodes);
        if has_rearranged {
            follow(stack, &copies);
        }
        has_rearranged
    }

    fn keep(&mut self, stack: &[OpenBox<Mpfr>], rival: Option<f64>) -> usize {
        let copies = self.copies(stack);
        self.part.keep(&copies, rival)
    }

    fn priority(&self, open: &OpenBox<Mpfr>) -> f64 {
        self.part.priority(&self.copies(std::slice::from_ref(open))[0])
    }
}

/// An observer, which is shown each box rounded outward to its backend.
pub(crate) struct CarriedObserver<I: IntervalDomain>(pub Arc<dyn Observer<I>>, pub I::Precision);

impl<I: IntervalDomain> Observer<Mpfr> for CarriedObserver<I> {
    fn contraction(&self, name: &str, before: &[Mpfr], after: Option<&[Mpfr]>) {
        self.0.contraction(name, &convert(before, self.1), after.map(|x| convert(x, self.1)).as_deref());
    }

    /// A gap is rounded inward, and one that vanishes is not shown.
    fn gap(&self, x: &[Mpfr], gap: &Gap<Mpfr>) {
        let [lo, hi] =
            [gap.interval.lo(), gap.interval.hi()].map(|end| <Mpfr>::point(end).convert::<I>(self.1));
        if !lo.is_empty() && !hi.is_empty() && lo.hi() < hi.lo() {
            self.0.gap(
                &convert(x, self.1),
                &Gap { variable: gap.variable, interval: I::new(lo.hi(), hi.lo()) },
            );
        }
    }

    fn split(&self, x: &[Mpfr], variable: usize, pieces: &[Mpfr]) {
        self.0.split(&convert(x, self.1), variable, &convert(pieces, self.1));
    }
}
