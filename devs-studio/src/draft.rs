//! The model as it stands, in a temporary folder, for the compiler.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{fs, io};

use devs_codegen::__private::Job;
use devs_tools::Fault;
use devs_tools::markup::locate;
use serde_json::Value as Json;
use tempfile::TempDir;

use crate::editor::Model;

const NAME: &str = "model.xml";

pub struct Draft {
    folder: TempDir,
    model: PathBuf,
    xml: String,
    edition: u64,
    /// Its elements have the ids by which the page is told of their faults.
    source: Arc<Model>,
}

impl Draft {
    /// `lock` is the lock file of a model that has a file. A draft pins its crates there too.
    pub fn new(source: Arc<Model>, edition: u64, lock: Option<PathBuf>) -> Result<Self, String> {
        let write = || {
            let xml = match lock.filter(|_| source.root.all("crate").next().is_some()) {
                Some(lock) => {
                    source.root.clone().with("lock", std::path::absolute(lock)?.to_string_lossy()).to_xml()
                }
                None => source.root.to_xml(),
            };
            let folder = TempDir::with_prefix("devs-studio-")?;
            for file in &source.side_files {
                // The name may come from a database, and must not lead out of the folder.
                let name = Path::new(&file.name).file_name().ok_or(io::ErrorKind::InvalidFilename)?;
                fs::write(folder.path().join(name), &file.text)?;
            }
            let model = folder.path().join(NAME);
            fs::write(&model, &xml)?;
            io::Result::Ok(Self { folder, model, xml, edition, source })
        };
        write().map_err(|error| format!("cannot write the model to a temporary folder: {error}"))
    }

    pub fn model(&self) -> &Path {
        &self.model
    }

    pub fn edition(&self) -> u64 {
        self.edition
    }

    /// Leaves the files where they are, and tells where that is.
    pub fn keep(self) -> PathBuf {
        let _ = self.folder.keep();
        self.model
    }

    pub fn rust(&self) -> Result<String, String> {
        let compiled = Job { model: &self.model, changes: &[], embedded: false }.compile();
        compiled
            .map(|compiled| compiled.rust)
            .map_err(|_| "there is Rust once the model has no errors".to_owned())
    }

    /// The output of a failed build without the temporary folder, and its errors at their elements.
    pub fn explain(&self, output: &str) -> (String, Vec<Json>) {
        let output = output.replace(&self.folder.path().join("").display().to_string(), "");
        let starts = self.xml.match_indices('\n').map(|(end, _)| end + 1);
        let starts: Vec<_> = [0].into_iter().chain(starts).collect();
        let read = |report: &str| {
            let mut lines = report.lines();
            let title = lines.next()?.strip_prefix("error: ")?.to_owned();
            let (line, column) =
                lines.next()?.trim().strip_prefix(&format!("--> {NAME}:"))?.split_once(':')?;
            let start = *starts.get(line.parse::<usize>().ok()?.checked_sub(1)?)?;
            let (offset, _) =
                self.xml[start..].char_indices().nth(column.parse::<usize>().ok()?.checked_sub(1)?)?;
            let notes =
                lines.filter_map(|line| line.split_once("= help: ").or_else(|| line.rsplit_once("^ ")));
            let help = notes.map(|(_, note)| note.to_owned()).collect();
            let (trail, attribute) = locate(&self.xml, &[start + offset]).pop()?;
            Some(Fault {
                is_error: true,
                is_malformed: false,
                is_global: false,
                title,
                help,
                trail,
                attribute,
            })
        };
        let faults = errors(&output).filter_map(read).map(|fault| self.source.locate(&fault)).collect();
        (output, faults)
    }
}

/// Each error's paragraph, without a remark that may stand directly above it.
fn errors(output: &str) -> impl Iterator<Item = &str> {
    output.split("\n\n").filter_map(|paragraph| match paragraph.starts_with("error: ") {
        true => Some(paragraph),
        false => Some(&paragraph[paragraph.find("\nerror: ")? + 1..]),
    })
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_remark_does_not_hide_the_first_error() {
        let output = "Waiting for another build\nerror: a\n --> x\n\nwarning: b\n\nerror: c";
        assert_eq!(super::errors(output).collect::<Vec<_>>(), ["error: a\n --> x", "error: c"]);
    }
}
