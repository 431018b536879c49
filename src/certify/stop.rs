//! When the second pass gives up.

use std::time::Instant;

use crate::work::Cancel;

#[derive(Debug)]
pub(super) struct Stop {
    pub cancel: Cancel,
    pub deadline: Option<Instant>,
    pub max_boxes: u64,
}

impl Stop {
    /// Whether the time is up, or the caller has cancelled.
    pub fn is_due(&self) -> bool {
        self.cancel.is_cancelled() || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }
}
