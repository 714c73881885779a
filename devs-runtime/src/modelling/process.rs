//! Whether this thread is working for another process of the run.

use std::cell::Cell;

thread_local! {
    static REMOTE_MODEL: Cell<Option<u64>> = const { Cell::new(None) };
    static IS_CROSSING: Cell<bool> = const { Cell::new(false) };
}

/// The number of the model that is running, if its kernel is in another process.
pub(crate) fn remote_model() -> Option<u64> {
    REMOTE_MODEL.get()
}

pub(crate) fn as_remote_model<T>(number: u64, work: impl FnOnce() -> T) -> T {
    REMOTE_MODEL.set(Some(number));
    let outcome = work();
    REMOTE_MODEL.set(None);
    outcome
}

pub(crate) fn is_crossing() -> bool {
    IS_CROSSING.get()
}

/// Within `work`, messages are written and read with what their printed form leaves out.
pub fn crossing<T>(work: impl FnOnce() -> T) -> T {
    IS_CROSSING.set(true);
    let outcome = work();
    IS_CROSSING.set(false);
    outcome
}
