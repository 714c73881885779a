//! Takes a page's blocks in order, and hands each to its test.

use std::fs;
use std::path::{Path, PathBuf};

use crate::page::{Block, blocks};
use crate::support::{Project, repository};
use crate::{exempt, read};

pub type Verdict = Result<(), String>;

pub struct Reader<'a> {
    pub page: &'a str,
    project: Project,
}

impl<'a> Reader<'a> {
    pub fn new(page: &'a str) -> Self {
        let project = Project::empty();
        let entries = walkdir::WalkDir::new(repository("examples")).into_iter();
        for entry in entries.filter_entry(|entry| entry.file_name() != "target").map(Result::unwrap) {
            let copy = project.path("").join(entry.path().strip_prefix(repository("")).unwrap());
            match entry.file_type().is_dir() {
                true => fs::create_dir(copy).unwrap(),
                false => drop(fs::copy(entry.path(), copy).unwrap()),
            }
        }
        Self { page, project }
    }

    /// Where the page's commands run, from the top of the repository.
    pub fn home(&self) -> &str {
        self.page.strip_suffix("README.md").unwrap_or_default()
    }

    /// A file in the copy of that folder.
    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.project.path(self.home()).join(name)
    }

    /// The faults of the page, each with its line.
    pub fn follow(&self, text: &str) -> Vec<String> {
        let blocks = blocks(text);
        let mut faults = Vec::new();
        for (index, block) in blocks.iter().enumerate() {
            let mut verdicts: Vec<_> = block.commands().iter().map(|command| self.command(command)).collect();
            verdicts.push(self.block(block, &blocks[index + 1..]));
            let placed = |fault| format!("{}:{}: {fault}", self.page, block.line);
            faults.extend(verdicts.into_iter().filter_map(Result::err).map(placed));
        }
        faults
    }

    fn block(&self, block: &Block, later: &[Block]) -> Verdict {
        if let Some(name) = &block.file {
            return self.save_for(later, name, &block.text);
        }
        match block.language.as_str() {
            "sh" | "console" => Ok(()),
            "xml" => self.xml(&block.text, later),
            "rust" | "rust,no_run" => self.is_included_by("tests/manual-rust/src/lib.rs"),
            "sql" => self.is_included_by("tests/manual-rust/tests/sql.rs"),
            "text" if block.text.contains(['─', '│']) => Ok(()),
            language if exempt::BLOCKS.contains(&(self.page, language)) => Ok(()),
            language => Err(format!("no test reads this `{language}` block; see tests/manual/main.rs")),
        }
    }

    /// Saves a file that is tested by what the later blocks do with it.
    pub fn save_for(&self, later: &[Block], name: &str, text: &str) -> Verdict {
        fs::write(self.path(name), text).unwrap();
        let is_used = later.iter().any(|block| block.text.contains(name));
        is_used.then_some(()).ok_or_else(|| format!("nothing uses {name}"))
    }

    fn is_included_by(&self, test: &str) -> Verdict {
        let is_included = read(test).contains(&format!("include_str!(\"../../../{}\")", self.page));
        is_included.then_some(()).ok_or_else(|| format!("{test} does not include this page"))
    }
}
