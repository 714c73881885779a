//! The table by which a running simulation tells where in the model it has panicked.

use std::fmt::Write;

use super::SourceMap;
use crate::source::Sources;

/// A row such as `85 shop.xml:14` wherever the origin changes. `rust` starts on the line `first_line`.
///
/// Only a file's name is given, so that a binary is the same wherever it is built from.
pub(crate) fn table(rust: &str, first_line: usize, map: &SourceMap, sources: &Sources) -> String {
    let (mut table, mut start, mut last) = (String::new(), 0, None);
    for (number, line) in (first_line..).zip(rust.split_inclusive('\n')) {
        let origin = map
            .origin(start..start + line.len())
            .map(|(span, _)| (span.file, sources.files[span.file].lines_around(span.start..span.start).1));
        if let Some((file, line)) = origin.filter(|_| origin != last) {
            let name = sources.files[file].path.file_name().unwrap_or_default().to_string_lossy();
            let _ = writeln!(table, "{number} {}:{line}", name.replace(char::is_control, " "));
        }
        (start, last) = (start + line.len(), origin);
    }
    table
}
