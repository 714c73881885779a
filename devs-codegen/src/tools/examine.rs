//! Checks a model that is held in memory, and tells at which elements its faults lie.

use std::path::{Path, PathBuf};

use serde::Serialize;

use crate::read::{self, Files};
use crate::resolve::symbols::Symbols;
use crate::rust::stack::with_deep_stack;
use crate::source::Sources;
use crate::source::diagnostic::Diagnostics;
use crate::tools::markup::{self, Element, SideFile};
use crate::tools::survey::Survey;
use crate::{Error, check};

/// An error or a warning.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Fault {
    /// Whether the model cannot be built with it.
    pub is_error: bool,
    /// Whether the XML is not the language's, whatever else the model declares.
    pub is_malformed: bool,
    /// Whether it takes the whole hierarchy to find it.
    pub is_global: bool,
    /// What is wrong.
    pub title: String,
    /// More about it, and what to do.
    pub help: Vec<String>,
    /// The indexes of the children that lead from the root to its element.
    pub trail: Vec<usize>,
    /// The attribute that it lies in.
    pub attribute: Option<String>,
}

/// All that `check` finds out.
#[derive(Debug, Default)]
pub struct Examination {
    /// As much of the structure as could be read.
    pub survey: Survey,
    /// In the order of the document.
    pub faults: Vec<Fault>,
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

/// Checks the document `root`, whose files of code are `side_files`. It reads no file.
pub fn examine(root: &Element, side_files: &[SideFile]) -> Examination {
    examine_into(Diagnostics::default(), root, side_files, &[])
}

/// As [`examine`], where the controls may name what these change files add. It finds any number of faults.
pub fn examine_with_changes(root: &Element, side_files: &[SideFile], changes: &[PathBuf]) -> Examination {
    examine_into(Diagnostics::unlimited(), root, side_files, changes)
}

fn examine_into(
    mut diagnostics: Diagnostics,
    root: &Element,
    side_files: &[SideFile],
    changes: &[PathBuf],
) -> Examination {
    const NAME: &str = "model.xml";
    let xml = root.to_xml();
    let others = side_files.iter().map(|file| (file.name.as_str(), file.text.as_str()));
    let texts: Vec<_> = [(NAME, xml.as_str())].into_iter().chain(others).collect();
    with_deep_stack(|| {
        let mut sources = Sources::default();
        let (survey, malformed) =
            stages(NAME.as_ref(), Files::Memory(&texts), changes, &mut sources, &mut diagnostics);
        let mut found: Vec<_> = diagnostics.iter().enumerate().collect();
        found.sort_by_key(|(_, diagnostic)| diagnostic.place());
        found.dedup_by_key(|(_, diagnostic)| (diagnostic.place(), diagnostic.is_error()));
        let offset =
            |span: Option<crate::source::Span>| span.filter(|span| span.file == 0).map(|at| at.start);
        let offsets: Vec<_> = found.iter().map(|(_, each)| offset(each.place()).unwrap_or(0)).collect();
        let places = if offsets.is_empty() { Vec::new() } else { markup::locate(&xml, &offsets) };
        let faults = found.into_iter().zip(places).map(|((number, diagnostic), (trail, attribute))| {
            let mut help = diagnostic.notes();
            if let Some(span) = diagnostic.place().filter(|span| span.file != 0) {
                let file = &sources.files[span.file];
                help.push(format!(
                    "in {}:{}",
                    file.path.display(),
                    file.lines_around(span.start..span.end).1
                ));
            }
            Fault {
                is_error: diagnostic.is_error(),
                is_malformed: number < malformed,
                is_global: number >= diagnostics.local.max(malformed),
                title: diagnostic.title().to_owned(),
                help,
                trail,
                attribute,
            }
        });
        Examination { faults: faults.collect(), survey }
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
