//! Checks a model that is held in memory, and tells at which elements its faults lie.

use std::path::PathBuf;

use devs_codegen::__private::{Finding, survey_texts};
use serde::Serialize;

use crate::markup::{self, Element, SideFile};
use crate::survey::Survey;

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

/// Checks the document `root`, whose files of code are `side_files`. It reads no file.
pub fn examine(root: &Element, side_files: &[SideFile]) -> Examination {
    examination(root, side_files, &[], false)
}

/// As [`examine`], where the controls may name what these change files add. It finds any number of faults.
pub fn examine_with_changes(root: &Element, side_files: &[SideFile], changes: &[PathBuf]) -> Examination {
    examination(root, side_files, changes, true)
}

fn examination(root: &Element, side_files: &[SideFile], changes: &[PathBuf], lists_all: bool) -> Examination {
    let xml = root.to_xml();
    let others = side_files.iter().map(|file| (file.name.as_str(), file.text.as_str()));
    let texts: Vec<_> = [("model.xml", xml.as_str())].into_iter().chain(others).collect();
    let (survey, findings) = survey_texts(&texts, changes, lists_all);
    let offsets: Vec<_> = findings.iter().map(|finding| finding.offset).collect();
    let places = if offsets.is_empty() { Vec::new() } else { markup::locate(&xml, &offsets) };
    let faults = findings.into_iter().zip(places).map(|(finding, (trail, attribute))| {
        let Finding { is_error, is_malformed, is_global, title, help, .. } = finding;
        Fault { is_error, is_malformed, is_global, title, help, trail, attribute }
    });
    Examination { faults: faults.collect(), survey }
}
