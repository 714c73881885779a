//! Stopping a run from inside a model.

use std::cell::Cell;
use std::fmt::Display;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::OnceLock;

thread_local! {
    static GUARDED: Cell<bool> = const { Cell::new(false) };
    static PANIC_PLACE: Cell<Option<String>> = const { Cell::new(None) };
}

/// Stops the run with an error that names the calling model and the time.
///
/// ```
/// # use devs_runtime::prelude::*;
/// #[derive(Atomic)]
/// struct Fuse {}
///
/// impl Behavior for Fuse {
///     const FIRST: Next = Next::after(3.0);
///
///     fn internal(&mut self, _: &Context) -> Next {
///         fail("blown")
///     }
/// }
/// # kinds! { enum Model { atomic: Fuse; } }
///
/// let error = Setup::<Model>::new(Fuse::default()).build()?.run().unwrap_err();
/// assert_eq!((error.time(), error.cause()), (Some(3.0), "blown"));
/// # Ok::<(), devs_runtime::Error>(())
/// ```
///
/// # Panics
///
/// Outside a simulation it is an ordinary panic.
#[cold]
#[track_caller]
pub fn fail(cause: impl Display) -> ! {
    if GUARDED.get() {
        // Unlike a panic, this prints nothing.
        resume_unwind(Box::new(cause.to_string()))
    }
    panic!("{cause}")
}

/// Whether a panic on this thread will become an error, so that a panic hook can stay quiet.
pub fn is_guarded() -> bool {
    GUARDED.get()
}

/// From a panic hook: the error that this panic becomes will cite `place`.
pub fn note_panic_place(place: String) {
    PANIC_PLACE.set(Some(place));
}

/// Finds the place in a model's own files from which a line of a generated file stems.
type Citer = fn(&str, u32) -> Option<String>;

static CITER: OnceLock<Citer> = OnceLock::new();

/// Lets errors cite a model's own files.
pub fn cite_with(citer: Citer) {
    CITER.get_or_init(|| citer);
}

/// A line of Rust as `file:line`, or the line of the model that it was generated from.
pub fn cite(file: &str, line: u32) -> String {
    CITER.get().and_then(|citer| citer(file, line)).unwrap_or_else(|| format!("{file}:{line}"))
}

/// Runs users' code, and turns a panic or a [`fail`] into its text.
#[inline]
pub fn guard<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    let outer = GUARDED.replace(true);
    let outcome = catch_unwind(AssertUnwindSafe(work));
    GUARDED.set(outer);
    outcome.map_err(cause_of)
}

#[cold]
fn cause_of(payload: Box<dyn std::any::Any + Send>) -> String {
    let cause = match payload.downcast::<String>() {
        Ok(text) => *text,
        Err(payload) => payload.downcast_ref::<&str>().map_or("it panicked", |text| text).to_owned(),
    };
    match PANIC_PLACE.take() {
        Some(place) => format!("{cause}\n  (panicked at {place})"),
        None => cause,
    }
}
