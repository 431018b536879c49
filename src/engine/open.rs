//! A box that waits its turn.

use std::sync::Arc;

use crate::contract::Context;
use crate::domain::{Cell, Empty, IntervalDomain, SharedSort};
use crate::prove::{leave_regions, overlap};
use crate::split::Split;
use crate::tape::System;

/// A box that is still to be searched.
///
/// It is self-contained: any thread or process can go on from its bounds alone. The rest saves work.
#[derive(Clone, Debug)]
pub struct OpenBox<I> {
    pub(crate) cell: Cell<I>,
    /// Its part of the whole search, if each split divided the work evenly.
    pub(crate) share: f64,
    /// The uniqueness regions that reach into it. Their roots are on record.
    pub(crate) regions: Vec<Arc<[I]>>,
}

impl<I: IntervalDomain> OpenBox<I> {
    /// One interval for each variable. In an optimisation, the last is that of the objective's value.
    pub fn bounds(&self) -> &[I] {
        self.cell.variables()
    }

    /// Its part of the whole search, from 0 to 1, if each split divided that evenly: `2^-depth` under bisection.
    pub fn share(&self) -> f64 {
        self.share
    }

    pub(crate) fn new(variables: Vec<I>, share: f64) -> Self {
        Self { cell: Cell::new(variables), share, regions: vec![] }
    }

    /// The initial box, unless that is empty.
    pub(crate) fn root(system: &System<I>) -> Option<Self> {
        let cell = Some(system.cell()).filter(|cell| !cell.variables().iter().any(I::is_empty))?;
        Some(Self { cell, share: 1.0, regions: vec![] })
    }

    /// Remembers the region of a root that is on record, if it reaches into the box.
    pub(crate) fn note_region(&mut self, region: &Arc<[I]>) {
        if overlap(self.cell.variables(), region) {
            self.regions.push(Arc::clone(region));
        }
    }

    /// Takes the regions out of the box, where what is left is a box or two.
    pub(crate) fn leave_regions(&mut self) -> Result<(), Empty> {
        self.regions.retain(|region| overlap(region, self.cell.variables()));
        leave_regions(&mut self.cell, &self.regions)
    }

    /// Pushes the children so that the lowest comes off first.
    pub(crate) fn branch(
        self,
        split: &Split<I>,
        system: &System<I>,
        stack: &mut Vec<Self>,
        cx: &mut Context<I>,
    ) {
        let share = self.share / split.pieces().len() as f64;
        let children = split.children(self.cell, system, cx).rev();
        stack.extend(children.map(|cell| Self { cell, share, regions: self.regions.clone() }));
    }
}

/// Deals boxes into at most `hands` stacks, each with large boxes at the bottom and small ones on top.
///
/// All then go on with the deepest boxes, so the open ones stay few however often they are dealt.
pub(super) fn deal<I>(mut open: Vec<OpenBox<I>>, hands: usize) -> Vec<Vec<OpenBox<I>>> {
    if hands == 1 {
        return vec![open];
    }
    open.order_by(|a, b| b.share.total_cmp(&a.share));
    let mut stacks: Vec<_> = (0..hands.min(open.len())).map(|_| vec![]).collect();
    open.into_iter().enumerate().for_each(|(k, open)| stacks[k % hands].push(open));
    stacks
}
