//! The sweep's readers, for the fuzzer.

use std::io::Cursor;

use devs_runtime::{Kinds, Setup};

use super::{cases, values};
use crate::run::model::{Model, Program};

/// The names and the rows of a table of cases, or its first fault.
pub fn read_cases<K: Kinds>(
    setup: fn() -> Setup<K>,
    bytes: Vec<u8>,
) -> Result<(Vec<String>, Vec<Vec<String>>), String> {
    // This parses the text as a list of `--vary` too, without making the millions of values that it may mean.
    values::doubts(&String::from_utf8_lossy(&bytes));
    let outline = Program(&setup).outline().map_err(|_| "the model cannot be built".to_owned())?;
    let text = Box::new(devs_files::Decoder::new(Cursor::new(bytes), drop));
    cases::read(&outline, "cases", text).map(|cases| (cases.names, cases.rows))
}
