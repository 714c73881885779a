//! Turns DEVS model XML into Rust that uses the macros of `devs-runtime`.
//!
//! The `devs` command is built on this crate. Call it from a `build.rs` to mix XML with
//! hand-written models:
//!
//! ```no_run
//! fn main() -> Result<(), devs_codegen::Error> {
//!     devs_codegen::Config::new().compile("model.xml")
//! }
//! ```
//!
//! That writes `model.rs` into Cargo's `OUT_DIR`. The crate then depends on `devs-runtime` and
//! holds `include!(concat!(env!("OUT_DIR"), "/model.rs"));`, which declares a type for each
//! struct, enum, model and control, the enum `Model` of all kinds, and `fn setup()`. The
//! document's types, snippets and `rust=` bindings see the names around the `include!`. Where the
//! document has a `Model` or a function `setup` of its own, ours are `ModelKind` and `setup_`.

mod check;
mod compile;
mod document;
mod emit;
mod language;
mod prefix;
mod python;
mod read;
mod resolve;
mod rust;
mod source;
mod survey;

use std::fmt;
use std::path::{Path, PathBuf};

use crate::compile::Job;
use crate::emit::{native, output};
use crate::source::Sources;
use crate::source::diagnostic::{Diagnostic, Diagnostics};

/// What our other crates need beyond the public interface. It may change in any release.
#[doc(hidden)]
pub mod __private {
    pub use crate::check::SNIPPET_NAMES;
    pub use crate::check::crates::Crate;
    pub use crate::compile::{Compiled, Job, error_count, plain_error, render};
    pub use crate::document::Direction;
    pub use crate::emit::native::{NativeFiles, is_cpp, quoted_includes};
    pub use crate::emit::output::{digest, is_replaceable, stamp, unstamped, write_if_changed};
    pub use crate::language::LANGUAGE;
    pub use crate::language::schema::xml_schema;
    pub use crate::prefix::{Scope, Scopes};
    pub use crate::python::{Interface, Python};
    pub use crate::read::{identity, lock_file, neighbour, parse_xml};
    pub use crate::resolve::ready::{
        carries_jobs, is_ready_model, is_ready_type, ready_control_parameters, ready_controls, ready_models,
    };
    pub use crate::resolve::types::is_standard_type;
    pub use crate::rust::stack::with_deep_stack;
    pub use crate::rust::{UNUSABLE, is_identifier};
    pub use crate::source::rustc::RustError;
    pub use crate::survey::findings::{Finding, survey_file, survey_texts};

    /// The names in snippets and helper files.
    pub mod rust {
        pub use crate::rust::helper::definitions;
        pub use crate::rust::variables::{is_taken, variable_edits};
        pub use crate::rust::words::{Edits, Word, each_word, edited, mark, word};
        pub use crate::rust::{identifier, name_of, tokenize};
    }

    /// A model's structure as plain data.
    pub mod survey {
        pub use crate::survey::*;
    }
}

/// How to compile a model from a build script.
///
/// ```
/// let folder = tempfile::tempdir()?;
/// let model = folder.path().join("lamp.xml");
/// std::fs::write(&model, r#"<devs version="1" top="Lamp"><atomic name="Lamp"/></devs>"#)?;
/// devs_codegen::Config::new().out_dir(folder.path()).compile(&model)?;
/// assert!(std::fs::read_to_string(folder.path().join("lamp.rs"))?.contains("pub struct Lamp"));
///
/// std::fs::write(&model, r#"<devs version="1" top="Lmap"><atomic name="Lamp"/></devs>"#)?;
/// let error = devs_codegen::Config::new().out_dir(folder.path()).compile(&model).unwrap_err();
/// assert!(error.to_string().contains("did you mean `Lamp`?"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Config {
    out_dir: Option<PathBuf>,
}

impl Config {
    /// Writes into Cargo's `OUT_DIR`.
    pub fn new() -> Self {
        Self::default()
    }

    /// Writes into `directory` instead.
    pub fn out_dir(&mut self, directory: impl Into<PathBuf>) -> &mut Self {
        self.out_dir = Some(directory.into());
        self
    }

    /// Compiles `NAME.xml` to `NAME.rs`, and tells Cargo to do so again when an input changes.
    /// Models in C or C++ are compiled too; the crate then also depends on `devs-cosim`. It must
    /// itself depend on each `<crate>` of the model, and a warning names any that it lacks.
    ///
    /// # Errors
    ///
    /// Fails with every fault of the model, or if the output cannot be written. A file that is
    /// not as this function left it is never overwritten.
    pub fn compile(&self, model: impl AsRef<Path>) -> Result<(), Error> {
        let model = model.as_ref();
        let directory = self.out_dir.clone().or_else(|| std::env::var_os("OUT_DIR").map(PathBuf::from));
        let directory = directory
            .ok_or_else(|| Error::new("`OUT_DIR` is not set; outside a build script, call `out_dir`"))?;
        let compiled = Job { model, changes: &[], embedded: true }.compile()?;
        for input in compiled.inputs() {
            println!("cargo::rerun-if-changed={}", input.display());
        }
        for line in compiled.warnings(false).trim_end().lines() {
            println!("cargo::warning={line}");
        }
        let manifest =
            std::env::var_os("CARGO_MANIFEST_DIR").map(|folder| Path::new(&folder).join("Cargo.toml"));
        let manifest = manifest.and_then(|path| std::fs::read_to_string(path).ok());
        for each in compiled.crates.iter().filter(|it| manifest.as_ref().is_some_and(|text| !it.is_in(text)))
        {
            println!("cargo::warning={} needs `{each}` under [dependencies] in Cargo.toml", model.display());
        }
        let path = directory.join(model.file_name().unwrap_or_default()).with_extension("rs");
        let failed = |error| Error::new(format!("cannot write {}: {error}", path.display()));
        if !output::is_replaceable(&path).map_err(failed)? {
            return Err(Error::new(format!(
                "{} was written or edited by hand; move it away first",
                path.display()
            )));
        }
        output::write_if_changed(&path, &compiled.rust).map_err(failed)?;
        let folder = path.with_extension("native");
        for (name, text) in &compiled.native.files {
            output::write_if_changed(&folder.join(name), text).map_err(failed)?;
        }
        if compiled.native.units.is_empty() {
            return Ok(());
        }
        let library = format!("models_{}", output::digest([path.as_os_str().as_encoded_bytes()]));
        native::compiler::compile(&folder, &library, &compiled.native.units).map_err(Error::new)
    }
}

/// Every fault of a model. It prints in rustc's style, with file, line and excerpt.
pub struct Error {
    sources: Sources,
    diagnostics: Box<Diagnostics>,
}

impl Error {
    fn new(title: impl Into<String>) -> Self {
        let mut diagnostics = Diagnostics::default();
        diagnostics.push(Diagnostic::error(None, title));
        Self::found(Sources::default(), diagnostics)
    }

    fn found(sources: Sources, diagnostics: Diagnostics) -> Self {
        Self { sources, diagnostics: Box::new(diagnostics) }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(compile::render(self, false).trim_end())
    }
}

/// As `Display`, since this is what a build script prints when its `main` returns an error.
impl fmt::Debug for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "\n{self}")
    }
}

impl std::error::Error for Error {}
