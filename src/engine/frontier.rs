//! The open boxes of one process, between two steps of the search.

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::mem::take;

use super::OpenBox;

/// A box with its [priority](super::NodeOrder::priority). The greatest is the first to be searched.
pub(in crate::engine) struct Ranked<I> {
    pub priority: f64,
    pub open: OpenBox<I>,
}

impl<I> Ord for Ranked<I> {
    fn cmp(&self, other: &Self) -> Ordering {
        other.priority.total_cmp(&self.priority).then(self.open.share.total_cmp(&other.open.share))
    }
}

impl<I> PartialOrd for Ranked<I> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<I> PartialEq for Ranked<I> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl<I> Eq for Ranked<I> {}

/// The queue and the stack are kept apart, so that one thread searches in the same order however it is paused.
pub(crate) struct Frontier<I> {
    pub(super) queue: BinaryHeap<Ranked<I>>,
    /// The stacks of all threads, end to end.
    pub(super) stack: Vec<OpenBox<I>>,
}

impl<I> From<Vec<OpenBox<I>>> for Frontier<I> {
    fn from(stack: Vec<OpenBox<I>>) -> Self {
        Self { queue: BinaryHeap::new(), stack }
    }
}

impl<I> Frontier<I> {
    pub fn len(&self) -> usize {
        self.queue.len() + self.stack.len()
    }

    #[cfg(feature = "mpi")]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The next box is the last.
    pub fn iter(&self) -> impl Iterator<Item = &OpenBox<I>> {
        self.queue.iter().map(|ranked| &ranked.open).chain(&self.stack)
    }

    /// Removes all boxes, and returns them as [`iter`](Self::iter) does.
    pub fn take(&mut self) -> Vec<OpenBox<I>> {
        take(&mut self.queue).into_iter().map(|ranked| ranked.open).chain(take(&mut self.stack)).collect()
    }

    /// Lets `keep` narrow each box, and drops those that it refuses.
    pub fn retain(&mut self, keep: &mut dyn FnMut(&mut OpenBox<I>) -> bool) {
        let mut queue = take(&mut self.queue).into_vec();
        queue.retain_mut(|ranked| keep(&mut ranked.open));
        self.queue = queue.into();
        self.stack.retain_mut(keep);
    }
}
