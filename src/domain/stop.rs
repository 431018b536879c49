//! The signal to stop, for the arithmetic, which has no context to ask.
//!
//! One value of a special function can take minutes in MPFR, and a preimage takes hundreds. Once the search on this
//! thread is stopped, such operations answer at once, with a wider enclosure. That is sound, like any early return.

use std::cell::RefCell;
use std::rc::Rc;

type Signal = Rc<dyn Fn() -> bool>;

thread_local! {
    /// That of the innermost scope of this thread.
    static SIGNAL: RefCell<Option<Signal>> = const { RefCell::new(None) };
}

/// While it lives, slow operations on this thread heed a signal to stop.
#[must_use]
pub(crate) struct StopScope {
    outer: Option<Signal>,
}

impl StopScope {
    pub fn new(is_stopped: impl Fn() -> bool + 'static) -> Self {
        Self { outer: SIGNAL.replace(Some(Rc::new(is_stopped))) }
    }
}

impl Drop for StopScope {
    fn drop(&mut self) {
        SIGNAL.set(self.outer.take());
    }
}

/// Whether the search on this thread is stopped. `None` outside any [`StopScope`].
pub(super) fn signal() -> Option<bool> {
    SIGNAL.try_with(|signal| signal.borrow().as_ref().map(|is_stopped| is_stopped())).ok().flatten()
}

pub(super) fn is_due() -> bool {
    signal() == Some(true)
}
