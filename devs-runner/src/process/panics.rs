//! A panic in a model is reported once, as an error of the run.

use std::backtrace::Backtrace;
use std::panic::Location;
use std::path::Path;
use std::sync::OnceLock;

use devs_runtime::__private::{cite_with, is_guarded, note_panic_place};

use crate::process::failure::note;

/// `devs run` passes the table here, so that a line more in the XML needs no new binary.
pub const ORIGINS_VARIABLE: &str = "DEVS_ORIGINS";

/// A generated file, and the rows that say where its lines stem from.
static ORIGINS: OnceLock<(&str, String)> = OnceLock::new();

/// The panics that the kernel will catch print nothing but a backtrace that is asked for. Their errors say
/// where they happened.
pub fn keep_quiet() {
    let usual = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        let (true, Some(location)) = (is_guarded(), panic.location()) else { return usual(panic) };
        note_panic_place(place(location));
        if std::env::var_os("RUST_BACKTRACE").is_some_and(|value| value != "0") {
            let (cause, backtrace) = (panic.payload_as_str().unwrap_or_default(), Backtrace::force_capture());
            note(format_args!("panicked at {}: {cause}\nstack backtrace:\n{backtrace}", place(location)));
        }
    }));
}

/// Lets a panic in `file` be cited by the model's own line. Each row of `table` is a line's number and
/// its origin, which holds until the next row. An empty table is taken from [`ORIGINS_VARIABLE`].
pub fn cite_origins(file: &'static str, table: &'static str) {
    cite_with(origin);
    ORIGINS.get_or_init(|| {
        (file, std::env::var(ORIGINS_VARIABLE).ok().filter(|_| table.is_empty()).unwrap_or(table.into()))
    });
}

fn origin(file: &str, line: u32) -> Option<String> {
    let (_, table) = ORIGINS.get().filter(|(generated, _)| Path::new(generated) == file)?;
    let rows = table.lines().filter_map(|row| row.split_once(' '));
    let (_, origin) =
        rows.take_while(|(first, _)| first.parse().is_ok_and(|first: u32| first <= line)).last()?;
    Some(origin.to_owned())
}

fn place(location: &Location) -> String {
    origin(location.file(), location.line()).unwrap_or_else(|| location.to_string())
}
