//! Runs the stages in turn.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use devs_core::description::{Description, Detail};

use crate::check::Words;
use crate::check::crates::Crate;
use crate::document::{Document, Operation};
use crate::emit::native::NativeFiles;
use crate::emit::output;
use crate::emit::{Skeleton, SourceMap};
use crate::python::{self, Interface, Python};
use crate::resolve::symbols::Symbols;
use crate::rust::stack::with_deep_stack;
use crate::source::Sources;
use crate::source::diagnostic::{Diagnostic, Diagnostics};
use crate::source::rustc::RustError;
use crate::{Error, check, emit, read};

/// What to compile, and for whom.
#[derive(Clone, Copy, Debug)]
pub struct Job<'a> {
    /// The model's XML file.
    pub model: &'a Path,
    /// Change files, whose additions the patterns of controls may name.
    pub changes: &'a [PathBuf],
    /// The output is for `include!`, and sees the names around it.
    pub embedded: bool,
}

/// A model in Rust.
#[derive(Debug)]
pub struct Compiled {
    /// The simulation's name.
    pub name: String,
    /// The generated file, with its checksum.
    pub rust: String,
    /// The name of the function in it that returns the `Setup`.
    pub setup: String,
    /// The names of its stored experiments.
    pub experiments: Vec<String>,
    /// Whether its crate needs `devs-cosim`.
    pub uses_cosim: bool,
    /// A coupled model declares a coupling with a delay.
    pub has_delays: bool,
    /// Whether its crate needs `devs-flow`.
    pub uses_flows: bool,
    /// Its models in C and C++.
    pub native: NativeFiles,
    /// One for each atomic model that has no behaviour.
    pub skeletons: Vec<Skeleton>,
    /// The published crates that it uses.
    pub crates: Vec<Crate>,
    /// The file that pins their versions.
    pub lock_file: PathBuf,
    /// The text of that file, once the command has read or made it.
    pub lock: OnceLock<String>,
    stamp_length: usize,
    map: SourceMap,
    sources: Sources,
    warnings: Diagnostics,
}

impl Job<'_> {
    /// Reads, checks and emits.
    pub fn compile(self) -> Result<Compiled, Error> {
        with_deep_stack(|| self.stages(read::Files::Disk, &[], |_, _| {}))
    }

    /// As [`compile`](Self::compile), from these names and texts. The model can reach no other file.
    pub fn compile_texts(self, files: &[(&str, &str)]) -> Result<Compiled, Error> {
        with_deep_stack(|| self.stages(read::Files::Memory(files), &[], |_, _| {}))
    }

    /// As [`compile`](Self::compile), for the Python package.
    pub fn compile_for(self, python: Python) -> Result<(Compiled, Interface), Error> {
        with_deep_stack(|| {
            let (files, mut interface) =
                (python.text.map_or(read::Files::Disk, read::Files::Beside), Interface::default());
            let compiled = self.stages(files, python.models, |symbols, sources| {
                interface = Interface::new(symbols, sources)
            })?;
            Ok((compiled, interface))
        })
    }

    /// What its binary would say to `--describe`, if the XML alone can tell.
    pub fn describe(self, detail: Detail) -> Option<Description> {
        with_deep_stack(|| {
            let (mut sources, mut diagnostics) = (Sources::default(), Diagnostics::default());
            let mut document = read::read(self.model, read::Files::Disk, &mut sources, &mut diagnostics)?;
            let (symbols, words) = self.check(&mut document, &[], &mut diagnostics)?;
            emit::description::describe(&symbols, &words, detail)
        })
    }

    /// What `emit` needs, if there is no error. Only the instances of generic models are left in it.
    fn check<'d>(
        self,
        document: &'d mut Document,
        foreseen: &[Operation],
        diagnostics: &mut Diagnostics,
    ) -> Option<(Symbols<'d>, Words)> {
        let symbols = Symbols::new(document, self.embedded);
        let words = check::check(&symbols, foreseen, diagnostics);
        let underivable = Some(symbols.underivable).filter(|_| diagnostics.errors() == 0)?;
        document.models.truncate(document.models.len() - document.generics.len());
        let mut symbols = Symbols::new(document, self.embedded);
        symbols.underivable = underivable;
        Some((symbols, words))
    }

    /// `inspect` is shown a document that has no errors.
    fn stages(
        self,
        files: read::Files,
        in_python: &[String],
        inspect: impl FnOnce(&Symbols, &Sources),
    ) -> Result<Compiled, Error> {
        let (mut sources, mut diagnostics) = (Sources::default(), Diagnostics::default());
        let mut document = read::read(self.model, files, &mut sources, &mut diagnostics);
        let emitted = document.as_mut().and_then(|document| {
            let foreseen = read::foreseen_operations(self.changes, &mut sources);
            python::bind(in_python, document, &mut diagnostics);
            let (symbols, words) = self.check(document, &foreseen, &mut diagnostics)?;
            inspect(&symbols, &sources);
            Some((emit::emit(&symbols, &words, self.embedded), NativeFiles::of(&symbols)))
        });
        diagnostics.tidy();
        let (Some(document), Some((emitted, native))) = (document, emitted) else {
            return Err(Error::found(sources, diagnostics));
        };
        let stamp = output::stamp("rs", &emitted.text);
        Ok(Compiled {
            name: document.settings.name,
            experiments: document.experiments.iter().map(|each| each.name.to_string()).collect(),
            uses_cosim: emitted.text.contains("devs_cosim::"),
            has_delays: document.models.iter().any(|model| match &model.body {
                crate::document::Body::Coupled(coupled) => {
                    coupled.couplings.iter().any(|it| it.delay.is_some())
                }
                _ => false,
            }),
            uses_flows: emitted.text.contains("devs_flow::"),
            native,
            crates: Crate::merged(&document.crates),
            lock_file: document.settings.lock,
            lock: OnceLock::new(),
            stamp_length: stamp.len(),
            rust: stamp + &emitted.text,
            setup: emitted.setup,
            skeletons: emitted.skeletons,
            map: emitted.map,
            sources,
            warnings: diagnostics,
        })
    }
}

impl Compiled {
    /// Leaves the behaviour of these models to their skeletons, and forgets the others. After that,
    /// rustc's errors are no longer traced to the XML.
    pub fn keep_skeletons(&mut self, is_kept: impl Fn(&Skeleton) -> bool) {
        self.skeletons.retain(is_kept);
        let mut text = self.rust.split_off(self.stamp_length);
        for skeleton in self.skeletons.iter().rev() {
            text.replace_range(skeleton.passive.clone(), &skeleton.declaration());
        }
        self.rust = output::stamp("rs", &text) + &text;
        self.map = SourceMap::default();
    }

    /// The files that the model was read from.
    pub fn inputs(&self) -> impl Iterator<Item = &PathBuf> {
        self.sources.files.iter().map(|file| &file.path)
    }

    /// The same, each with its text.
    pub fn texts(&self) -> impl Iterator<Item = (&PathBuf, &str)> {
        self.sources.files.iter().map(|file| (&file.path, file.text.as_str()))
    }

    /// For each line of the generated file, the line of the model that it stems from.
    pub fn origins(&self) -> String {
        let (stamp, rust) = self.rust.split_at(self.stamp_length);
        emit::origins::table(rust, stamp.lines().count() + 1, &self.map, &self.sources)
    }

    /// The warnings as text; empty if there are none.
    pub fn warnings(&self, colour: bool) -> String {
        self.warnings.render(&self.sources, colour)
    }

    /// Shows an error of rustc at the XML that it stems from, if it stems from any. The text is
    /// empty if a warning has said it all.
    pub fn explain(&self, error: &RustError, colour: bool) -> Option<String> {
        let origin = |range: &Range<usize>| {
            let start = range.start.checked_sub(self.stamp_length)?;
            self.map.origin(start..range.end.saturating_sub(self.stamp_length))
        };
        let places: Vec<_> =
            error.places.iter().filter_map(|(at, label)| Some((origin(at)?, label))).collect();
        let exact: Vec<_> = places.iter().filter(|((_, is_exact), _)| *is_exact).collect();
        let ((main, _), label) = exact.first().copied().or(places.first())?;
        let is_here = |warning: &Diagnostic| warning.place() == Some(*main);
        if error.is_unknown_name() && self.warnings.iter().any(is_here) {
            return Some(String::new());
        }
        let written = self.sources.files[main.file].text.get(main.start..main.end).unwrap_or_default();
        let (title, label) = match error.read_only_variable(written) {
            Some(name) => (format!("`{name}` cannot be changed here"), ""),
            None => (error.title.clone(), label.as_str()),
        };
        let mut diagnostic = Diagnostic::error(Some(*main), title);
        diagnostic.label(label);
        for ((span, _), label) in
            exact.into_iter().filter(|((span, _), label)| span != main && !label.is_empty())
        {
            diagnostic.related(*span, *label);
        }
        error.advice(written).into_iter().for_each(|help| _ = diagnostic.help(help));
        Some(diagnostic.render(&self.sources, colour))
    }
}

/// The errors and warnings of a failed compilation, as text.
pub fn render(error: &Error, colour: bool) -> String {
    error.diagnostics.render(&error.sources, colour)
}

/// How many errors a failed compilation has.
pub fn error_count(error: &Error) -> usize {
    error.diagnostics.errors()
}

/// An error that has no place in a model.
pub fn plain_error(title: String) -> Error {
    Error::new(title)
}
