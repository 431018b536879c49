//! Inner boxes, by contracting a box to the points that are no solutions.
//!
//! What that takes off holds solutions only. With the contraction from outside it is a separator (Jaulin and
//! Desrochers 2014). It also sees that `x <= 0 or x >= 0` holds everywhere, which no evaluation does.

use super::Separator;
use super::centred::Centred;
use crate::contract::Context;
use crate::domain::{Cell, Empty, IntervalDomain, Tools};
use crate::project::{Hc4Revise, Projector};
use crate::tape::System;

/// A thinner slab than this share of its side is not worth a box.
const THINNEST: f64 = 0.1;
/// The complement is projected again while a side loses this share, for up to `MAX_PASSES` passes.
const PROGRESS: f64 = 0.2;
const MAX_PASSES: usize = 3;

/// The built-in [`Separator`]: it contracts a box to the points that are no solutions, and what that takes off is inner.
pub struct InnerContraction<I: IntervalDomain> {
    system: System<I>,
    projector: Hc4Revise<I>,
    centred: Option<Centred<I>>,
    /// It holds each point of the box that is no solution.
    rest: Cell<I>,
    before: Vec<I>,
}

impl<I: IntervalDomain> InnerContraction<I> {
    /// `None` unless the solutions of the system may fill a region.
    pub fn new(system: &System<I>) -> Option<Self> {
        (system.complement().is_some() && system.freedom() > 0).then(|| Self {
            system: system.clone(),
            projector: Hc4Revise::new(),
            centred: Centred::new(system),
            rest: system.cell(),
            before: vec![],
        })
    }

    /// A box that holds each point of `cell` that is no solution.
    fn contract(&mut self, cell: &mut Cell<I>, cx: &mut Context<I>) -> Result<&[I], Empty> {
        self.rest.clone_from(cell);
        let Some(complement) = self.system.complement() else { return Ok(self.rest.variables()) };
        for pass in 0..MAX_PASSES {
            self.rest.variables().clone_into(&mut self.before);
            let result = self.projector.project(complement, &mut self.rest);
            cx.spend(self.projector.cost(complement));
            result?;
            if pass == 0 {
                // What was decided on the whole box holds in its children.
                let decided = self.rest.choices().iter().enumerate().skip(complement.number);
                decided.for_each(|(part, &choice)| cell.choose(part, choice));
            }
            let has_shrunk = |(new, old): (&I, &I)| new.share_of(old) < 1.0 - PROGRESS;
            if !self.rest.variables().iter().zip(&self.before).any(has_shrunk) {
                break;
            }
        }
        Ok(self.rest.variables())
    }
}

impl<I: IntervalDomain> Separator<I> for InnerContraction<I> {
    /// Moves slabs of solutions from the faces of `cell` to `inner`. `Empty` if that leaves nothing.
    fn separate(
        &mut self,
        cell: &mut Cell<I>,
        inner: &mut Vec<Vec<I>>,
        cx: &mut Context<I>,
    ) -> Result<(), Empty> {
        self.system.adopt(cell);
        let is_sharp = self.centred.as_mut().map_or(Ok(false), |centred| centred.separate(cell, cx))?;
        let rest = match &self.centred {
            Some(centred) if is_sharp => &centred.failures[..],
            _ => self.contract(cell, cx).unwrap_or_default(),
        };
        take_slabs(cell, rest, inner)
    }

    fn subsumes_evaluation(&self) -> bool {
        true
    }
}

/// Moves the slabs of `cell` that lie outside the box `rest` to `inner`. If `rest` has no side, that is the whole cell.
pub(super) fn take_slabs<I: IntervalDomain>(
    cell: &mut Cell<I>,
    rest: &[I],
    inner: &mut Vec<Vec<I>>,
) -> Result<(), Empty> {
    if rest.is_empty() {
        inner.push(cell.variables().to_vec());
        return Err(Empty);
    }
    for (variable, rest) in rest.iter().enumerate() {
        let x = cell[variable].clone();
        // A slab is closed, so it stops just short of the rest. No slab lies beyond an infinite end.
        let margin = |end: I::Bound| {
            let end = Some(I::point(end)).filter(|end| !end.is_empty())?;
            let ulp = if x.is_bounded() { x.ulp() } else { end.hull(&x.constant(1.0)).ulp() };
            Some(end.add(&I::new(-ulp.clone(), ulp)))
        };
        let below = margin(rest.lo()).map(|margin| (I::new(x.lo(), margin.lo()), margin.and_above()));
        let above = margin(rest.hi()).map(|margin| (I::new(margin.hi(), x.hi()), margin.and_below()));
        for (slab, kept) in below.into_iter().chain(above) {
            let slab = slab.intersect(&x);
            if !slab.is_empty() && (!x.is_bounded() || slab.share_of(&x) >= THINNEST) {
                let mut bounds = cell.variables().to_vec();
                bounds[variable] = slab;
                inner.push(bounds);
                cell.narrow(variable, &kept)?;
            }
        }
    }
    Ok(())
}

impl<I: IntervalDomain> std::fmt::Debug for InnerContraction<I> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("InnerContraction").field("system", &self.system).finish_non_exhaustive()
    }
}
