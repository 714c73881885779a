//! The first stage: XML files become one [`Document`].

mod changes;
mod controls;
mod element;
mod experiments;
mod files;
mod flows;
mod generics;
mod models;
mod native;
mod paths;
mod prefixes;
mod ready;
mod repeat;
mod top;
mod views;

use std::cell::RefCell;
use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use devs_files::grammar::{CHANGE_FILE, Grammar};

use self::element::{Context, Element};
use self::files::{read_text, well_formed};
use crate::document::{
    Body, Control, DataType, Dependency, Document, Experiment, Generic, Model, Operation, Preset, Settings,
    View,
};
use crate::language::LANGUAGE;
use crate::prefix::{Scope, Scopes};
use crate::resolve::ready::NS2;
use crate::rust::helper::Helper;
use crate::source::diagnostic::{Diagnostic, Diagnostics};
use crate::source::{Sources, Span, Text};

pub(crate) use self::element::content;
pub(crate) use self::files::Files;
pub use self::files::{identity, lock_file, neighbour, parse_xml};
pub(crate) use self::paths::parse_pattern;

enum Declaration {
    /// The file, and any prefix.
    Include(Text, Option<Text>),
    Crate(Dependency),
    Rust(Text),
    Data(DataType),
    Model(Model),
    Generic(Generic, Model),
    Use(ready::Use),
    Control(Control),
    Experiment(Experiment),
    View(View),
    Preset(Preset),
}

/// Reads `path` and all that it includes. Gives nothing if a whole file is lost, since the
/// next stage would only miss its declarations.
pub(crate) fn read(
    path: &Path,
    files: Files,
    sources: &mut Sources,
    diagnostics: &mut Diagnostics,
) -> Option<Document> {
    let mut reader = Reader::new(files, sources, std::mem::take(diagnostics));
    let document = reader.document(path);
    *diagnostics = reader.diagnostics.into_inner();
    document.filter(|_| reader.complete)
}

/// The operations of a change file, as far as they can be read. Its faults are left to the
/// simulation, which reads it in earnest.
pub(crate) fn foreseen_operations(paths: &[PathBuf], sources: &mut Sources) -> Vec<Operation> {
    paths.iter().flat_map(|path| operations_in(path, sources)).collect()
}

fn operations_in(path: &Path, sources: &mut Sources) -> Vec<Operation> {
    let mut reader = Reader::new(Files::Disk, sources, Diagnostics::default());
    let read = reader.load(path, None, Scope::MAIN).and_then(|file| {
        reader.parse(file, &CHANGE_FILE, |root| {
            let changes = root.children().into_iter();
            let actions = changes.flat_map(changes::actions);
            actions.flat_map(|action| action.operations).map(|(_, operation)| operation).collect()
        })
    });
    read.unwrap_or_default()
}

struct Reader<'a> {
    files: Files<'a>,
    sources: &'a mut Sources,
    diagnostics: RefCell<Diagnostics>,
    seen: HashSet<(Scope, PathBuf)>,
    /// Worked out when the first prefix is met.
    scopes: Option<Scopes>,
    /// That of each source which is read with a prefix.
    scope_of: HashMap<usize, Scope>,
    complete: bool,
}

impl<'a> Reader<'a> {
    fn new(files: Files<'a>, sources: &'a mut Sources, diagnostics: Diagnostics) -> Self {
        let (seen, scopes, scope_of) = Default::default();
        Self { files, sources, diagnostics: diagnostics.into(), seen, scopes, scope_of, complete: true }
    }

    fn document(&mut self, path: &Path) -> Option<Document> {
        let file = self.load(path, None, Scope::MAIN)?;
        let read = |root: Element| (settings(root, path), root.optional("top").is_some(), declarations(root));
        let (settings, has_top, mut pending) = self.parse(file, &LANGUAGE, read)?;
        let mut document = Document { settings, ..Document::default() };
        let mut uses = Vec::new();
        pending.reverse();
        while let Some(declaration) = pending.pop() {
            match declaration {
                Declaration::Include(href, prefix) => {
                    let file = self.include(&href, prefix.as_ref());
                    let included = file.and_then(|file| self.parse(file, &LANGUAGE, declarations));
                    pending.extend(included.into_iter().flatten().rev());
                }
                Declaration::Rust(src) => {
                    let Some((file, prefix)) = self.helper_file(&src) else { continue };
                    let mut helper =
                        Helper::parse(&self.sources.files[file], file, self.diagnostics.get_mut());
                    helper.iter_mut().for_each(|helper| helper.stem.insert_str(0, &prefix));
                    self.complete &= helper.is_some();
                    document.helpers.extend(helper);
                }
                Declaration::Crate(dependency) => document.crates.push(dependency),
                Declaration::Generic(generic, model) => {
                    document.generics.push(generic);
                    document.models.push(model);
                }
                Declaration::Data(data) => document.data.push(data),
                Declaration::Model(mut model) => {
                    if let Body::Native(native) = &mut model.body {
                        native.file = self.c_file(&native.src, &mut document.c_files);
                    }
                    document.models.push(model);
                }
                Declaration::Control(control) => document.controls.push(control),
                Declaration::Experiment(experiment) => document.experiments.push(experiment),
                Declaration::Preset(preset) => document.presets.push(preset),
                Declaration::View(view) => document.views.push(view),
                Declaration::Use(mut used) => {
                    if let Some(script) = used.script.as_mut().filter(|_| used.model.as_str() == NS2)
                        && let Some(file) = self.follow_again(script)
                    {
                        let quoted = serde_json::Value::from(&*self.sources.files[file].text).to_string();
                        *script = Text::verbatim(quoted, script.span);
                    }
                    uses.push(used);
                }
            }
        }
        if !has_top {
            top::report_missing(&document, self.diagnostics.get_mut());
        }
        let uses = self.instantiate(&mut document, uses);
        self.complete &= ready::bind(&mut document, uses, self.diagnostics.get_mut());
        generics::move_to_the_end(&mut document);
        self.load_tables(&mut document);
        Some(document)
    }

    fn load_tables(&mut self, Document { models, controls, .. }: &mut Document) {
        let variables = models.iter_mut().map(|model| &mut model.variables);
        for variable in variables.chain(controls.iter_mut().map(|control| &mut control.variables)).flatten() {
            if let (Some(table), Some(link)) = (&mut variable.table, &variable.default) {
                let file = self.follow_again(&link.text).map(|file| &self.sources.files[file]);
                table.content = file.map(|file| (file.path.display().to_string(), file.text.clone()));
            }
        }
    }

    /// Loads the file that `link` names, relative to the file that holds the link.
    fn follow(&mut self, link: &Text) -> Option<usize> {
        self.load(&self.locate(link), Some(link.span), Scope::MAIN)
    }

    fn locate(&self, link: &Text) -> PathBuf {
        self.files.locate(&self.sources.files[link.span.file].path, link)
    }

    /// Gives nothing for a file that was loaded before.
    fn load(&mut self, path: &Path, link: Option<Span>, scope: Scope) -> Option<usize> {
        if !self.seen.insert((scope, identity(path))) {
            return None;
        }
        let text = match (self.files, link) {
            (Files::Disk, None) => read_text(path),
            (Files::Beside(text), None) => Ok((text.to_owned(), None)),
            (files, _) => files.linked(path),
        };
        let title = match text {
            Ok((text, doubt)) => {
                doubt.into_iter().for_each(|doubt| self.diagnostics.get_mut().warn_of_file(doubt));
                return Some(self.sources.add(path.to_owned(), text));
            }
            Err(title) => title,
        };
        self.diagnostics.get_mut().push(Diagnostic::error(link, title));
        self.complete = false;
        None
    }

    fn parse<T>(
        &mut self,
        file: usize,
        grammar: &'static Grammar,
        read: impl FnOnce(Element) -> T,
    ) -> Option<T> {
        let text = &self.sources.files[file].text;
        let xml = well_formed(text, file, self.diagnostics.get_mut());
        let context = Context { file, diagnostics: &self.diagnostics };
        let result = xml.and_then(|xml| Element::root(xml.root_element(), grammar, &context).map(read));
        self.complete &= result.is_some();
        result
    }
}

fn declarations(root: Element) -> Vec<Declaration> {
    if let Some(version) = root.optional("version").filter(|version| version.as_str() != "1") {
        let title = format!("unknown language version `{version}`");
        root.refuse(version.span, title, "this release reads version `1`");
    }
    let read = |element: Element| match element.tag() {
        "include" => Declaration::Include(element.leaf().required("href"), element.optional("prefix")),
        "crate" => Declaration::Crate(dependency(element.leaf())),
        "rust" => Declaration::Rust(element.leaf().required("src")),
        "struct" | "enum" => Declaration::Data(models::data_type(element)),
        "atomic" => match element.optional("use") {
            Some(used) => Declaration::Use(ready::declared_use(element, used)),
            None if let Some(generic) = generics::declaration(element) => {
                Declaration::Generic(generic, models::atomic(element))
            }
            None => Declaration::Model(models::atomic(element)),
        },
        "experiment" => Declaration::Experiment(experiments::experiment(element)),
        "set" | "choose" => Declaration::Preset(preset(element.leaf())),
        "view" => Declaration::View(views::view(element)),
        "coupled" => Declaration::Model(models::coupled(element)),
        "family" => Declaration::Model(models::family(element)),
        _ => Declaration::Control(controls::control(element)),
    };
    root.children().into_iter().map(read).collect()
}

fn dependency(element: Element) -> Dependency {
    let features = element.optional("features").unwrap_or_default();
    let words =
        devs_core::path::split(&features, 0..features.len(), |mark| mark == ',' || mark.is_whitespace());
    Dependency {
        name: element.required("name"),
        version: element.required("version"),
        features: words.into_iter().map(|word| features.slice(word)).collect(),
        has_default_features: element.boolean("default-features").unwrap_or(true),
    }
}

fn preset(element: Element) -> Preset {
    let is_choice = element.tag() == "choose";
    let value = match is_choice {
        true => element.required("member"),
        false => element.untrimmed("value").unwrap_or_else(|| element.required("value")),
    };
    Preset { target: element.required("name"), value, is_choice }
}

fn settings(root: Element, path: &Path) -> Settings {
    let number = |name, is_valid: fn(f64) -> bool, expected: &str| {
        let text = root.optional(name)?;
        let number = text.parse().ok().filter(|number| is_valid(*number));
        if number.is_none() {
            root.refuse(text.span, format!("`{name}` cannot be `{text}`"), expected);
        }
        number
    };
    let is_power_of_ten =
        |number: f64| (-18..=18).any(|exponent| format!("1e{exponent}").parse() == Ok(number));
    // Its absence is reported once the models are known.
    let top = root.optional("top").unwrap_or_else(|| Text::verbatim("", root.span()));
    root.required("version");
    let file_stem = || path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
    Settings {
        name: root.optional("name").map_or_else(file_stem, |name| name.value),
        doc: root.doc(),
        top,
        until: number("until", |time| time >= 0.0, "expected a time from 0 on, or `inf`")
            .zip(root.optional("until").map(|text| text.value)),
        resolution: number("resolution", is_power_of_ten, "expected a power of ten from `1e-18` to `1e18`"),
        classic: root.choice("semantics") == Some("classic"),
        lock: lock_file(path, root.optional("lock").as_deref()),
    }
}
