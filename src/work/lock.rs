//! A lock that outlives a panic.

use std::sync::{Mutex, MutexGuard, PoisonError};

/// A panic in a user's part ends the search, so a poisoned lock guards nothing that is used again.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
