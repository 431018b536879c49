//! When the second pass gives up.

use std::time::Instant;

use crate::algebra::{Budget, GaveUp};
use crate::work::{Cancel, Meter};

#[derive(Debug)]
pub(super) struct Stop {
    pub cancel: Cancel,
    pub deadline: Option<Instant>,
    pub max_boxes: u64,
}

impl Stop {
    pub fn never() -> Self {
        Self { cancel: Cancel::new(), deadline: None, max_boxes: u64::MAX }
    }

    /// Whether the time is up, or the caller has cancelled.
    pub fn is_due(&self) -> bool {
        self.cancel.is_cancelled() || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    /// What exact algebra finds with this much work.
    pub fn within<T>(&self, work: u64, find: impl FnOnce(&mut Budget<'_>) -> Result<T, GaveUp>) -> Option<T> {
        if self.is_due() {
            return None;
        }
        find(&mut Budget::new(work, &mut Meter::new().with_cancel(self.cancel.clone()))).ok()
    }
}
