//! Checks a model without emitting it, and gives its survey with all that is wrong.

use std::path::{Path, PathBuf};

use super::Survey;
use crate::read::{self, Files};
use crate::resolve::symbols::Symbols;
use crate::rust::stack::with_deep_stack;
use crate::source::Sources;
use crate::source::diagnostic::{Diagnostic, Diagnostics};
use crate::{Error, check};

/// An error or a warning, as plain data.
#[derive(Clone, Debug)]
pub struct Finding {
    /// Whether the model cannot be built with it.
    pub is_error: bool,
    /// Whether the reader has found it, so that the XML is not the language's.
    pub is_malformed: bool,
    /// Whether it takes the whole hierarchy to find it.
    pub is_global: bool,
    /// What is wrong.
    pub title: String,
    /// More about it, and what to do. For a fault in another file, this names the place.
    pub help: Vec<String>,
    /// Where it starts in the main file; 0 for a fault in another.
    pub offset: usize,
}

/// Returns the number of faults that the reader has found, too.
fn stages(
    path: &Path,
    files: Files,
    changes: &[PathBuf],
    sources: &mut Sources,
    found: &mut Diagnostics,
) -> (Survey, usize) {
    let document = read::read(path, files, sources, found);
    let malformed = found.iter().count();
    let survey = document.map(|document| {
        let symbols = Symbols::new(&document, false);
        check::check(&symbols, &read::foreseen_operations(changes, sources), found);
        Survey::new(&symbols)
    });
    (survey.unwrap_or_default(), malformed)
}

/// Checks the model that these names and texts make, of which the first is the main file. Its
/// controls may name what the change files add. The findings are in the order of the document.
pub fn survey_texts(texts: &[(&str, &str)], changes: &[PathBuf], lists_all: bool) -> (Survey, Vec<Finding>) {
    with_deep_stack(|| {
        let mut diagnostics = if lists_all { Diagnostics::unlimited() } else { Diagnostics::default() };
        let (mut sources, main) = (Sources::default(), texts.first().map_or("", |(name, _)| name));
        let (survey, malformed) =
            stages(main.as_ref(), Files::Memory(texts), changes, &mut sources, &mut diagnostics);
        let mut found: Vec<_> = diagnostics.iter().enumerate().collect();
        found.sort_by_key(|(_, diagnostic)| diagnostic.place());
        found.dedup_by_key(|(_, diagnostic)| (diagnostic.place(), diagnostic.is_error()));
        let finding = |(number, diagnostic): (usize, &Diagnostic)| {
            let (mut help, span) = (diagnostic.notes(), diagnostic.place().unwrap_or_default());
            if span.file != 0 {
                let file = &sources.files[span.file];
                let (_, line) = file.lines_around(span.start..span.end);
                help.push(format!("in {}:{line}", file.path.display()));
            }
            Finding {
                is_error: diagnostic.is_error(),
                is_malformed: number < malformed,
                is_global: number >= diagnostics.local.max(malformed),
                title: diagnostic.title().to_owned(),
                help,
                offset: if span.file == 0 { span.start } else { 0 },
            }
        };
        (survey, found.into_iter().map(finding).collect())
    })
}

/// The structure of the model in a file, if it has no errors, and its warnings in colour.
pub fn survey_file(path: &Path) -> Result<(Survey, String), Error> {
    with_deep_stack(|| {
        let (mut sources, mut diagnostics) = Default::default();
        let (survey, _) = stages(path, Files::Disk, &[], &mut sources, &mut diagnostics);
        diagnostics.tidy();
        if diagnostics.errors() == 0 {
            Ok((survey, diagnostics.render(&sources, true)))
        } else {
            Err(Error::found(sources, diagnostics))
        }
    })
}
