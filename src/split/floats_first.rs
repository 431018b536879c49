//! Splits a wide box where its rounded copy would be split.

use super::{Split, SplitStrategy};
use crate::contract::{Context, FloatsFirst};
use crate::domain::{Cell, Empty, F64, IntervalDomain, Tools};

impl<I: IntervalDomain, F: SplitStrategy<F64>, P: SplitStrategy<I>> SplitStrategy<I>
    for FloatsFirst<I, F, P>
{
    fn split(&mut self, cell: &mut Cell<I>, cx: &mut Context<I>) -> Option<Split<I>> {
        if !self.suits_floats(cell, cx) {
            return self.precise.split(cell, cx);
        }
        match self.in_floats(cell, cx, |twin, cell, cx| Ok(twin.split(cell, cx))) {
            Err(Empty) => Some(Split::refutation()),
            Ok(None) => self.precise.split(cell, cx),
            Ok(Some(split)) => {
                let x = &cell[split.variable()];
                let pieces = split.pieces().iter().filter(|piece| !piece.is_empty());
                let pieces = pieces.map(|piece| x.between(piece.lo(), piece.hi()).intersect(x));
                Some(split.with_pieces(pieces.filter(|piece| !piece.is_empty()).collect()))
            }
        }
    }
}
