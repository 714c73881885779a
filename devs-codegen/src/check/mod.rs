//! The third stage: finds all that is wrong with names, types and snippets, and notes what they resolve to.

mod arrays;
mod atomic;
mod changes;
mod controls;
mod coupled;
pub(crate) mod crates;
mod cycles;
mod data;
mod flow_steps;
mod flows;
mod levels;
mod native;
mod operations;
mod patterns;
mod presets;
mod reach;
mod sizes;
mod snippets;
mod tables;
mod times;
mod types;
mod undeclared;
mod values;
mod views;

use std::collections::{HashMap, HashSet};

use self::reach::Structure;
use self::undeclared::Doubts;
use crate::document::{Body, Direction, Model, Operation, Port, Variable};
use crate::resolve::ready;
use crate::resolve::symbols::Symbols;
use crate::resolve::types::Ty;
use crate::rust::helper::Definition;
use crate::rust::{UNUSABLE, is_identifier};
use crate::source::Text;
use crate::source::diagnostic::Diagnostics;

/// The names that snippets are given, which no variable may take.
pub const SNIPPET_NAMES: [&str; 5] = ["now", "elapsed", "msg", "index", "rng"];

struct Checker<'a> {
    symbols: &'a Symbols<'a>,
    diagnostics: &'a mut Diagnostics,
    words: Words,
    doubts: Doubts,
}

/// The names that snippets use; generated code keeps clear of them.
#[derive(Default)]
pub(crate) struct Words {
    pub bound: HashSet<String>,
    /// Left to Rust.
    pub free: HashSet<String>,
}

/// `foreseen` are structure changes from outside.
pub(crate) fn check<'a>(
    symbols: &'a Symbols<'a>,
    foreseen: &'a [Operation],
    diagnostics: &'a mut Diagnostics,
) -> Words {
    let document = symbols.document;
    let mut checker = Checker { symbols, diagnostics, words: Words::default(), doubts: Doubts::default() };
    checker.doubts.has_lost_names = checker.diagnostics.errors() > 0;
    checker.names();
    checker.crates();
    checker.data_types();
    // A faulty type would be reported again wherever the generic model has its parameter.
    if document.type_arguments.iter().filter(|ty| !checker.type_named(ty).is_known()).count() > 0 {
        checker.diagnostics.local = checker.diagnostics.iter().count();
        return checker.words;
    }
    for model in &document.models {
        checker.variables(&model.variables);
        checker.ports(model);
    }
    for control in &document.controls {
        checker.variables(&control.variables);
    }
    checker.foresee(foreseen);
    let port_types = checker.port_types();
    for (id, model) in document.models.iter().enumerate() {
        checker.port_arrays(model);
        match &model.body {
            Body::Atomic(atomic) => checker.atomic(id, atomic, &port_types),
            Body::Bound(path) => checker.binding(path),
            Body::Native(native) => checker.native(model, native),
            Body::Coupled(coupled) => checker.coupled(id, coupled),
            Body::Family(members) => checker.family(model, members),
        }
    }
    let top = checker.model_named(&document.settings.top);
    checker.diagnostics.local = checker.diagnostics.iter().count();
    let structure = Structure::new(symbols, top, foreseen);
    checker.selections(&structure);
    checker.self_couplings(&structure);
    checker.cycles();
    checker.impossible_operations(&structure);
    for control in &document.controls {
        checker.control(control, &structure);
    }
    checker.presets(&structure);
    checker.views(&structure);
    checker.report_doubts();
    checker.words
}

impl<'a> Checker<'a> {
    /// Checks the names of one name space.
    fn declare<'n>(&mut self, what: &str, names: impl IntoIterator<Item = &'n Text>) {
        let mut seen = HashMap::new();
        for name in names {
            if self.is_usable(name)
                && let Some(&first) = seen.get(name.as_str())
            {
                self.diagnostics
                    .error(name.span, format!("the {what} `{name}` is declared twice"))
                    .related(first, "first declared here");
            }
            seen.entry(name.as_str()).or_insert(name.span);
        }
    }

    fn is_usable(&mut self, name: &Text) -> bool {
        let help = if !is_identifier(name) {
            "a name is a letter or `_`, then letters, digits and `_`"
        } else if UNUSABLE.contains(&name.as_str()) {
            "any name will do but `self`, `Self`, `super`, `crate` and `_`"
        } else {
            return true;
        };
        self.diagnostics.error(name.span, format!("`{name}` cannot be a name")).help(help);
        false
    }

    fn names(&mut self) {
        let document = self.symbols.document;
        self.declare("type", document.data.iter().map(|data| &data.name));
        self.declare("model", document.models.iter().map(|model| &model.name));
        self.declare("control", document.controls.iter().map(|control| &control.name));
        self.declare("experiment", document.experiments.iter().map(|experiment| &experiment.name));
        for (name, span, definition) in document.helpers.iter().flat_map(|each| &each.definitions) {
            if matches!(definition, Definition::Type | Definition::Alias { .. })
                && let Some(data) = self.symbols.data.get(name.as_str())
            {
                self.diagnostics
                    .error(*span, format!("the type `{name}` is declared twice"))
                    .related(data.name.span, "also declared here");
            }
        }
    }

    fn variables(&mut self, variables: &[Variable]) {
        self.declare("variable", variables.iter().map(|variable| &variable.name));
        for Variable { name, ty, default, table, .. } in variables {
            if SNIPPET_NAMES.contains(&name.as_str()) {
                self.diagnostics
                    .error(name.span, format!("a variable cannot be called `{name}`"))
                    .help("snippets are given `now`, `elapsed`, `msg`, `index` and `rng`");
            }
            let ty = self.resolve(ty);
            match (default, table) {
                (Some(link), Some(file)) => self.table(file, link, ty),
                (Some(data), None) => self.data(data, ty),
                (None, _) => {}
            }
        }
    }

    fn ports(&mut self, model: &Model) {
        for direction in [Direction::Input, Direction::Output] {
            self.declare(direction.word(), model.ports(direction).map(|port| &port.name));
        }
        model.ports.iter().for_each(|port| self.port_type(port));
    }

    fn port_type(&mut self, port: &Port) {
        let ty = self.resolve(&port.ty);
        let is_struct = |name: &str| self.symbols.data.get(name).is_some_and(|data| !data.is_enum);
        let fits = match ty {
            Ty::Declared(name) => is_struct(name),
            other => matches!(other, Ty::Unknown | Ty::Foreign(..)),
        };
        if port.object && !fits {
            let span = port.ty.text.as_ref().unwrap_or(&port.name).span;
            self.diagnostics
                .error(span, format!("an object port cannot carry `{ty}`"))
                .help("its type must be a `<struct>`, whose changed fields travel");
        }
    }

    fn port_types(&self) -> HashSet<Ty> {
        let models = &self.symbols.document.models;
        models.iter().flat_map(|model| &model.ports).map(Port::wire).collect()
    }

    /// Resolves the types of ports that a change file adds; its faults are not ours to report.
    fn foresee(&mut self, operations: &[Operation]) {
        let kept = std::mem::take(self.diagnostics);
        for operation in operations {
            if let Operation::AddPort(port) = operation {
                self.port_type(port);
            }
        }
        *self.diagnostics = kept;
    }

    fn model_named(&mut self, name: &Text) -> Option<usize> {
        let found = self.symbols.id(name);
        if let Some(generic) = self.symbols.document.generics.iter().find(|it| it.name.value == name.value) {
            let types = vec![".."; generic.parameters.len()].join(", ");
            self.diagnostics.error(name.span, format!("`{name}` is generic, and needs its types")).help(format!(
                "declare `<atomic name=\"My{name}\" use=\"{name}\" type=\"{types}\"/>`, and name that here"
            ));
            return None;
        }
        if found.is_none() {
            self.diagnostics.error(name.span, format!("unknown model `{name}`")).suggest(
                name,
                self.symbols.models.keys().copied().chain(ready::MODELS.iter().map(|each| each.name)),
            );
        }
        found
    }

    fn port_named(&mut self, id: usize, direction: Direction, name: &Text) -> Option<&'a Port> {
        let symbols = self.symbols;
        let (found, face) = (symbols.port(id, direction, name), symbols.model(symbols.face(id)));
        // A family without a usable member has an error of its own.
        if found.is_none() && !matches!(face.body, Body::Family(_)) {
            let title = format!("`{}` has no {} `{name}`", symbols.model(id).name, direction.word());
            let error = self.diagnostics.error(name.span, title);
            if symbols.port(id, direction.opposite(), name).is_some() {
                error.label(format!("this is an {}", direction.opposite().word()));
            }
            let array = name.split_once('[').and_then(|(base, _)| symbols.port(id, direction, base));
            match array.filter(|port| port.is_array && direction == Direction::Input) {
                Some(port) => error.help(format!(
                    "name the whole array, `{}`; `index` says where a message came",
                    port.name
                )),
                None => error.suggest(name, face.ports(direction).map(|port| port.name.as_str())),
            };
        }
        found
    }

    fn binding(&mut self, path: &Text) {
        if let Err(error) = crate::rust::tokenize(path).and_then(syn::parse2::<syn::TypePath>) {
            self.diagnostics.error(path.span, format!("`{path}` is not a Rust type: {error}"));
        }
    }

    /// Refuses to tell `id` from one of `others` that is bound to the same Rust type.
    fn distinct_kind(&mut self, name: &Text, id: usize, others: impl IntoIterator<Item = usize>) {
        let path = |id| self.symbols.bound_type(id);
        let is_twin = |&other: &usize| other != id && path(other) == path(id);
        if let Some(twin) = path(id).and_then(|_| others.into_iter().find(is_twin)) {
            let twin = &self.symbols.model(twin).name;
            self.diagnostics
                .error(name.span, format!("a run cannot tell `{name}` from `{twin}`"))
                .help("both are bound to the same Rust type");
        }
    }
}
