//! Notices where cancellation or rounding, and not its width, keeps a box undecided.
//!
//! A small share of the work goes into a survey of some box by the [`CentredRelaxation`]. If the equations cancel there,
//! that relaxation runs on each box, for as long as it gains. If rounding hides more equations than the box can spare, the
//! box is *blurred*: no split will isolate its solutions.

use crate::contract::{CentredRelaxation, Context, Survey};
use crate::domain::{Cell, Empty, IntervalDomain};
use crate::tape::System;
use crate::work::Backoff;

/// The surveys that find nothing take one part of the work in this many.
const PART: u64 = 100;
/// The work before the first survey in `f64`: about a millisecond.
const FIRST_IN_FLOATS: u64 = 1 << 17;
/// The boxes that get the relaxation, after one on which it has overcome cancellation.
const TURNS: u32 = 32;
/// A higher precision that keeps failing to help is asked about one blurred box in `2^MAX_MISSES`.
const MAX_MISSES: u32 = 12;
/// The relaxation is dense, and is not tried on more variables.
const MAX_VARIABLES: usize = 200;

/// Tells whether a higher precision sees every equation on a box.
pub(crate) type FinerLook<'a, I> = Box<dyn FnMut(&[I], &mut Context<I>) -> bool + Send + 'a>;

/// What a box needs next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Remedy {
    /// As far as is known, a split.
    Split,
    /// A higher precision, which is to come.
    MoreBits,
    /// Nothing helps: rounding hides all equations.
    None,
}

pub(super) struct Cancellation<'a, I: IntervalDomain> {
    system: System<I>,
    /// It is built for the first survey, which a small search never has.
    relaxation: Option<CentredRelaxation<I>>,
    /// The count of work at which the next survey is due.
    due: u64,
    /// The boxes that are still to get the relaxation.
    turns: u32,
    /// Where a higher precision follows the search.
    finer_look: Option<FinerLook<'a, I>>,
    finer_looks: Backoff,
}

impl<'a, I: IntervalDomain> Cancellation<'a, I> {
    /// It acts where the solutions should be isolated. Interval constants would pass for rounding.
    pub fn new(system: &System<I>, finer_look: Option<FinerLook<'a, I>>) -> Self {
        let applies = system.freedom() == 0
            && !system.equations().is_empty()
            && !system.has_interval_constants()
            && system.dimension() <= MAX_VARIABLES;
        let least = if I::bits(system.precision()) > f64::MANTISSA_DIGITS { 0 } else { FIRST_IN_FLOATS };
        Self {
            system: system.clone(),
            relaxation: None,
            due: if applies { least.max(PART * (system.dimension() as u64 - 1).pow(3)) } else { u64::MAX },
            turns: 0,
            finer_look,
            finer_looks: Backoff::new(MAX_MISSES),
        }
    }

    /// May narrow a box that contraction and the proofs have left open.
    #[inline]
    pub fn examine(&mut self, cell: &mut Cell<I>, cx: &mut Context<I>) -> Result<Remedy, Empty> {
        let start = cx.work();
        if self.turns == 0 && start < self.due {
            return Ok(Remedy::Split);
        }
        let remedy = self.relax(cell, cx).map(|survey| self.remedy(survey, cell, cx));
        self.due = cx.work().saturating_add(PART * (cx.work() - start));
        remedy
    }

    fn relax(&mut self, cell: &mut Cell<I>, cx: &mut Context<I>) -> Result<Survey, Empty> {
        let relaxation = self.relaxation.get_or_insert_with(|| CentredRelaxation::new(&self.system));
        if self.turns == 0 {
            let survey = cx.book("cancellation check", |cx| relaxation.survey(cell.variables(), cx));
            if !survey.cancels {
                return Ok(survey);
            }
        }
        let result = cx.apply(relaxation, cell);
        let survey = relaxation.last_survey();
        self.turns = if survey.cancels && survey.has_gained { TURNS } else { self.turns.saturating_sub(1) };
        result.map(|()| survey)
    }

    fn remedy(&mut self, survey: Survey, cell: &Cell<I>, cx: &mut Context<I>) -> Remedy {
        let sharp = self.system.equations().len().saturating_sub(survey.noisy);
        let is_wide = |&v: &usize| !self.system.domains()[v].is_discrete && cx.is_splittable(cell, v);
        if survey.noisy == 0 || sharp >= (0..self.system.dimension()).filter(is_wide).count() {
            return Remedy::Split;
        }
        cx.statistics.blurred += 1;
        if let Some(finer_look) = self.finer_look.as_mut().filter(|_| self.finer_looks.take_turn()) {
            let helps = finer_look(cell.variables(), cx);
            self.finer_looks.record(helps);
            if helps {
                // The larger boxes on the stack may be blurred too.
                self.turns = TURNS;
                return Remedy::MoreBits;
            }
        }
        if sharp > 0 {
            return Remedy::Split;
        }
        self.turns = TURNS;
        Remedy::None
    }
}
