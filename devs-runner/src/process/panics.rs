//! A panic in a model is reported once, as an error of the run.

use std::cell::Cell;
use std::panic::Location;
use std::path::Path;
use std::sync::OnceLock;

/// A generated file, and the rows that say where its lines stem from.
static ORIGINS: OnceLock<(&str, &str)> = OnceLock::new();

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
            LOCATION.set(panic.location().map(place));
        }
    }));
}

/// Lets a panic in `file` be cited by the model's own line. Each row of `table` is a line's number and
/// its origin, which holds until the next row.
pub fn cite_origins(file: &'static str, table: &'static str) {
    ORIGINS.get_or_init(|| (file, table));
}

fn place(location: &Location) -> String {
    let origin =
        ORIGINS.get().filter(|(file, _)| Path::new(file) == location.file()).and_then(|(_, table)| {
            let rows = table.lines().filter_map(|row| row.split_once(' '));
            rows.take_while(|(first, _)| first.parse().is_ok_and(|first: u32| first <= location.line()))
                .last()
        });
    origin.map_or_else(|| location.to_string(), |(_, origin)| origin.to_owned())
}

/// Adds to an error where the Rust code panicked, if it did.
pub fn with_location(message: String) -> String {
    match LOCATION.take() {
        Some(location) => format!("{message}\n  (panicked at {location})"),
        None => message,
    }
}
