//! The logger's CSV file.

use std::fs::File;
use std::io::{LineWriter, Write};

#[derive(Default)]
struct LogFile(Option<LineWriter<File>>);

impl LogFile {
    /// An empty path gives a log that keeps nothing.
    fn create(path: &str) -> Self {
        if path.is_empty() {
            return Self(None);
        }
        let file = File::create(path).unwrap_or_else(|error| panic!("cannot create the log {path}: {error}"));
        let mut log = Self(Some(LineWriter::new(file)));
        log.write(format_args!("time,event,sensor,x,y,strength"));
        log
    }

    fn write(&mut self, row: std::fmt::Arguments) {
        if let Some(file) = &mut self.0 {
            writeln!(file, "{row}").unwrap_or_else(|error| panic!("cannot write the log: {error}"));
        }
    }
}
