//! Other tools' files as ours. Each reader fills a `Foreign`; `repair` and `write` do the rest.

mod cdpp;
mod cdpp_sections;
mod events;
mod foreign;
mod names;
mod repair;
mod sesm;
mod value;
mod vle;
mod vle_values;
mod write;
mod xml;

use std::path::Path;

use devs_files::{Decoded, cdpp_events};

pub use self::events::Events;
use self::foreign::Notes;
use crate::markup::Element;

/// What a foreign file has become.
#[derive(Debug)]
pub enum Import {
    /// A document, with passive atomic models.
    Model(Element),
    /// Input for a run.
    Events(Events),
}

/// An import, and all that it lacks or has changed.
#[derive(Debug)]
pub struct Imported {
    /// The result.
    pub import: Import,
    /// A sentence each, with the file and the line in front.
    pub notes: Vec<String>,
}

/// Reads the file that another names, given the path of that one and the name.
pub type Includer<'a> = dyn FnMut(&Path, &str) -> Result<(std::path::PathBuf, Decoded), String> + 'a;

/// Imports a file of VLE, CD++ or SESM. Its contents tell which it is.
pub fn import_file(path: &Path) -> Result<Imported, String> {
    import(path, devs_files::read_text(path)?, &mut cdpp_sections::read_neighbour)
}

/// As [`import_file`], for a text that is at hand.
pub fn import(path: &Path, source: Decoded, include: &mut Includer) -> Result<Imported, String> {
    let mut notes = Notes::default();
    let (file, text) = (path.display().to_string(), source.text);
    source.warning.into_iter().for_each(|doubt| notes.add(&format!("{file}:{}", doubt.line), doubt));
    let first = text.lines().map(cdpp_events::uncommented).find(|line| !line.is_empty());
    let mut foreign = match first {
        None if text.lines().all(|line| cdpp_sections::uncommented(line).is_empty()) => {
            return Err(format!("{file} is empty"));
        }
        Some(line) if line.starts_with('<') => from_xml(&file, &text, &mut notes)?,
        _ if first.is_some_and(cdpp_events::is_event) || has_extension(path, "ev") => {
            let events = events::read(&file, &text, &mut notes)?;
            return Ok(Imported { import: Import::Events(events), notes: notes.into_lines() });
        }
        _ => cdpp::read(&file, &cdpp_sections::read(path, &text, include, &mut notes)?, &mut notes)?,
    };
    if foreign.name.trim().is_empty() {
        foreign.name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
    }
    let mut root = write::document(repair::repaired(foreign, &mut notes), &mut notes);
    let notes = notes.into_lines();
    let listed: String =
        notes.iter().map(|note| format!("\n  {}", note.replace(&file, &bare_name(path)))).collect();
    root.comment = format!(" What the import left out or changed:{listed}\n");
    Ok(Imported { import: Import::Model(root), notes })
}

fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|found| found.eq_ignore_ascii_case(extension))
}

fn bare_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

fn from_xml(file: &str, text: &str, notes: &mut Notes) -> Result<foreign::Foreign, String> {
    let document = devs_files::parse_xml(text).map_err(|fault| fault.remark(text).at(file))?;
    let source = xml::Source::new(file, text);
    let root = source.element(document.root_element());
    let foreign = match root.tag() {
        "vle_project" => vle::read(root, notes)?,
        "model" | "coupledModel" | "atomicModel" => sesm::read(root, notes)?,
        "devs" | "changes" => return Err(format!("{file} is a file of devs already, and needs no import")),
        other => {
            return Err(
                root.fault(format_args!("`<{other}>` is the root of neither a VLE nor an SESM model"))
            );
        }
    };
    source.note_unread(root, notes);
    Ok(foreign)
}
