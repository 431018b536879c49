//! What a global method sees.

use std::cell::RefCell;
use std::fmt;

use super::{Effort, Eliminator, Need};
use crate::domain::IntervalDomain;
use crate::engine::{Frontier, OpenBox, SolutionStore};
use crate::model::Model;
use crate::prove::{Classifier, Kind, LabelledBox};
use crate::tape::System;

/// The work ahead of a search is taken to be at least its work so far, and at most this many times that.
const FARTHEST: f64 = 8.0;

/// A search during a review, for a [`GlobalMethod`](super::GlobalMethod) to read.
pub struct SearchView<'s, I: IntervalDomain> {
    pub(super) model: &'s Model,
    pub(super) system: &'s System<I>,
    pub(super) open: &'s Frontier<I>,
    pub(super) store: &'s SolutionStore<I>,
    pub(super) review: &'s Review<I>,
    pub(super) has_reached_a_limit: bool,
    pub(super) is_over: bool,
    pub(super) is_tolerance_given: bool,
    pub(super) is_one_enough: bool,
    pub(super) classifier: &'s dyn Fn() -> Classifier<'s, I>,
    /// The model as polynomials. It is written once, for whichever method asks first.
    pub(super) eliminator: &'s RefCell<Eliminator>,
}

/// The state of the search when a review began.
pub(super) struct Review<I> {
    pub work: u64,
    /// The share of the search that was done at the review before, and at this one.
    pub explored: [f64; 2],
    pub hull: Vec<I>,
    pub need: Need,
    pub allowance: u64,
}

impl<I: IntervalDomain> SearchView<'_, I> {
    /// The model, with its exact constants.
    pub fn model(&self) -> &Model {
        self.model
    }

    /// The system that is searched.
    pub fn system(&self) -> &System<I> {
        self.system
    }

    /// The boxes that are still to be searched. Under MPI, those that are lent to other ranks are left out.
    pub fn open(&self) -> impl Iterator<Item = &OpenBox<I>> {
        self.open.iter()
    }

    /// The enclosures of the isolated solutions that are proven so far.
    pub fn roots(&self) -> impl Iterator<Item = &[I]> {
        let is_root = |result: &&LabelledBox<I>| matches!(result, LabelledBox::Root(Kind::Solution, _));
        self.store.results().iter().filter(is_root).map(LabelledBox::bounds)
    }

    /// The boxes that were given up so far.
    pub fn unknown(&self) -> impl Iterator<Item = &[I]> {
        self.store.results().iter().filter(|result| result.kind() == Kind::Unknown).map(LabelledBox::bounds)
    }

    /// Whether the search has ended, with no open box or at a limit.
    pub fn is_over(&self) -> bool {
        self.is_over
    }

    /// Whether the first solution ends the search, as in a [decision](crate::Solver::decide).
    pub fn is_one_enough(&self) -> bool {
        self.is_one_enough
    }

    /// Whether some box is proven to hold a solution, so that nothing can refute the model.
    pub fn has_solution(&self) -> bool {
        self.store.proven() > 0
    }

    /// The work for this turn of a method that tries to refute the model, or to decide it. It about doubles from one
    /// turn to the next. It is large where [one solution is enough](Self::is_one_enough), and zero once there is one.
    pub fn allowance(&self) -> u64 {
        if self.has_solution() { 0 } else { self.review.allowance }
    }

    /// The work that has gone into boxes so far. That of the global methods is not counted.
    pub fn work(&self) -> u64 {
        self.review.work
    }

    /// The share of the search tree that is done, from 0 to 1, if each split divided it evenly.
    pub fn explored(&self) -> f64 {
        self.review.explored[1]
    }

    /// An estimate of the work that is still to do: from one to eight times that so far.
    pub fn work_ahead(&self) -> u64 {
        // At the pace of the later half of the work. That misleads either way, so it counts only within limits.
        let [earlier, now] = self.review.explored;
        let times = match self.review.need {
            Need::Unbounded => FARTHEST,
            _ => ((1.0 - now) / (now - earlier).max(f64::EPSILON) / 2.0).clamp(1.0, FARTHEST),
        };
        (self.work() as f64 * times) as u64
    }

    pub(super) fn effort(&self) -> Effort {
        Effort { work: self.work(), ahead: self.work_ahead() }
    }
}

impl<I: IntervalDomain> fmt::Debug for SearchView<'_, I> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SearchView")
            .field("open", &self.open.len())
            .field("work", &self.work())
            .finish_non_exhaustive()
    }
}
