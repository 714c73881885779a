//! A panic in a model is reported once, as an error of the run.

use std::cell::Cell;

thread_local! {
    static LOCATION: Cell<Option<String>> = const { Cell::new(None) };
}

/// Silences the panics that the kernel will catch, unless a backtrace is asked for.
pub fn keep_quiet() {
    let usual = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        let wants_backtrace = std::env::var_os("RUST_BACKTRACE").is_some_and(|value| value != "0");
        if wants_backtrace || !devs_runtime::__private::is_guarded() {
            usual(panic);
        } else {
            LOCATION.set(panic.location().map(ToString::to_string));
        }
    }));
}

/// Adds to an error where the Rust code panicked, if it did.
pub fn with_location(message: String) -> String {
    match LOCATION.take() {
        Some(location) => format!("{message}\n  (panicked at {location})"),
        None => message,
    }
}
