//! The best point so far, which all threads share.

use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};

use super::Goal;
use crate::domain::{IntervalDomain, Tools};
use crate::work::lock;

/// A box that is proven to hold a feasible point. Its last side encloses the objective there.
///
/// If that side has no lower end, the box holds feasible points of ever lower values.
#[derive(Clone, Debug)]
pub(crate) struct Best<I>(pub Vec<I>);

impl<I: IntervalDomain> Best<I> {
    pub fn value(&self) -> &I {
        &self.0[self.0.len() - 1]
    }

    /// The sides of the model's variables.
    pub fn point(&self) -> &[I] {
        &self.0[..self.0.len() - 1]
    }

    /// Whether a box with these `values` of the objective needs no search, given the [`wanted`](Self::wanted) ones.
    /// One that only touches those closes the gap too, which a relative gap needs at an optimum of 0.
    pub fn leaves_out(&self, values: &I, wanted: &I, goal: &Goal) -> bool {
        !values.meets(wanted) || (!goal.wants_all && values.lo() >= wanted.hi())
    }

    pub fn is_unbounded(&self) -> bool {
        !self.value().is_bounded()
    }

    /// The values of the objective that are still to be searched.
    pub fn wanted(&self, goal: &Goal) -> I {
        match self.value() {
            value if self.is_unbounded() => value.empty(),
            value if goal.wants_all => value.and_below(),
            value => I::point(goal.closing::<I>(value.hi())).and_below(),
        }
    }
}

#[derive(Debug)]
pub(crate) struct Incumbent<I> {
    best: Mutex<Option<Best<I>>>,
    /// It counts the improvements, so that a thread need not lock to see that there is none.
    version: AtomicU64,
}

impl<I: IntervalDomain> Incumbent<I> {
    pub fn new() -> Self {
        Self { best: Mutex::new(None), version: AtomicU64::new(0) }
    }

    pub fn version(&self) -> u64 {
        self.version.load(Ordering::Acquire)
    }

    pub fn best(&self) -> Option<Best<I>> {
        lock(&self.best).clone()
    }

    /// Keeps a box if it is better than the last. Returns whether it is.
    pub fn offer(&self, new: Best<I>) -> bool {
        let mut best = lock(&self.best);
        let betters = |old: &Best<I>| {
            !old.is_unbounded() && (new.is_unbounded() || new.value().hi() < old.value().hi())
        };
        let is_better = best.as_ref().is_none_or(betters);
        if is_better {
            *best = Some(new);
            self.version.fetch_add(1, Ordering::Release);
        }
        is_better
    }
}
