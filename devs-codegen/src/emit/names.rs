//! Every Rust name that the output uses, chosen in one place so that none collides with a user's.

use std::collections::{HashMap, HashSet};

use crate::check::Words;
use crate::document::flows::FLOWS_FIELD;
use crate::document::{Body, Direction, Model, Variable};
use crate::resolve::ready;
use crate::resolve::symbols::Symbols;
use crate::resolve::types::{self, IN_SCOPE, Ty};
use crate::rust::helper::Definition;
use crate::rust::{UNUSABLE, identifier, is_identifier, is_keyword};

/// The macros tell a field's role by these names of its type.
pub(super) const ROLES: [&str; 10] = [
    "Input",
    "Output",
    "InputArray",
    "OutputArray",
    "FeedThrough",
    "ObjectInput",
    "ObjectOutput",
    "Executive",
    "Target",
    "Late",
];

/// What snippets expect of Rust's prelude and of our imports.
const AMBIENT: &str = "std core alloc serde rand rand_distr devs_runtime devs_runner str \
    Some None Ok Err Copy Send Sized Sync Unpin Drop Fn FnMut FnOnce AsMut AsRef From Into TryFrom \
    TryInto Default Clone Eq Ord PartialEq PartialOrd Iterator IntoIterator DoubleEndedIterator \
    ExactSizeIterator Extend FromIterator Future IntoFuture ToOwned ToString";

/// Hands out names that differ from all before.
#[derive(Default)]
pub(super) struct Namer {
    taken: HashSet<String>,
    attempts: HashMap<String, usize>,
}

impl Namer {
    /// For the fields of a struct: variables keep their own names.
    pub fn beside(variables: &[Variable]) -> Self {
        let taken = variables.iter().map(|variable| variable.name.value.clone()).collect();
        Self { taken, ..Self::default() }
    }

    pub fn fresh(&mut self, wish: &str, suffix: &str) -> String {
        identifier(&self.fresh_where(wish, suffix, |_| true))
    }

    fn fresh_where(&mut self, wish: &str, suffix: &str, mut accept: impl FnMut(&str) -> bool) -> String {
        let attempt = self.attempts.entry(wish.to_owned()).or_default();
        loop {
            *attempt += 1;
            let name = match *attempt {
                1 => wish.to_owned(),
                2 => format!("{wish}{suffix}"),
                later => format!("{wish}{suffix}{}", later - 1),
            };
            if !UNUSABLE.contains(&name.as_str()) && !self.taken.contains(&name) && accept(&name) {
                self.taken.insert(name.clone());
                return name;
            }
        }
    }
}

pub(super) fn upper_camel(name: &str) -> String {
    let words = name.split('_').flat_map(|word| {
        let mut letters = word.chars();
        letters.next().into_iter().flat_map(char::to_uppercase).chain(letters)
    });
    let joined: String = words.collect();
    if is_identifier(&joined) { joined } else { format!("N{name}") }
}

pub(super) fn snake_case(name: &str) -> String {
    let (mut snake, mut previous) = (String::new(), '_');
    for letter in name.chars() {
        if letter.is_uppercase() && previous.is_lowercase() {
            snake.push('_');
        }
        snake.extend(letter.to_lowercase());
        previous = letter;
    }
    snake
}

pub(super) struct ModelNames {
    pub ty: String,
    ports: HashMap<(Direction, String), String>,
    components: HashMap<String, String>,
    pub phase_field: String,
    pub changes_field: String,
}

impl ModelNames {
    fn new(model: &Model, ty: String) -> Self {
        let mut fields = Namer::beside(&model.variables);
        fields.taken.extend(model.flows().map(|_| FLOWS_FIELD.to_owned()));
        let mut constants = HashSet::new();
        let ports = model.ports.iter().map(|port| {
            let suffix = if port.direction == Direction::Input { "_in" } else { "_out" };
            let field = match model.body {
                Body::Bound(_) => port.name.value.clone(),
                _ => fields.fresh_where(&port.name, suffix, |name| constants.insert(name.to_uppercase())),
            };
            ((port.direction, port.name.value.clone()), field)
        });
        let ports = ports.collect();
        let components = model.coupled().into_iter().flat_map(|coupled| &coupled.components);
        let components = components.map(|each| (each.name.value.clone(), fields.fresh(&each.name, "_model")));
        Self {
            ty,
            ports,
            components: components.collect(),
            phase_field: fields.fresh("phase", "_now"),
            changes_field: fields.fresh("changes", "_asked"),
        }
    }

    /// The port's field, without `r#`.
    pub fn port_stem(&self, direction: Direction, name: &str) -> &str {
        &self.ports[&(direction, name.to_owned())]
    }

    pub fn port(&self, direction: Direction, name: &str) -> String {
        identifier(self.port_stem(direction, name))
    }

    pub fn constant(&self, direction: Direction, name: &str) -> String {
        self.port_stem(direction, name).to_uppercase()
    }

    pub fn component(&self, name: &str) -> &str {
        &self.components[name]
    }
}

pub(super) struct Names {
    /// Types, modules and functions of the generated module.
    pub items: Namer,
    /// The alias of the runtime crate.
    pub devs: String,
    pub cx: String,
    pub out: String,
    pub next: String,
    pub request: String,
    pub message: String,
    pub value: String,
    pub kinds: String,
    pub setup: String,
    pub helpers: Vec<String>,
    pub models: Vec<ModelNames>,
    pub controls: HashMap<String, String>,
    /// The types of the ready models that the document names.
    pub ready_types: Vec<&'static str>,
    /// What the document and its helpers define.
    defined: HashSet<String>,
    renamed: HashMap<String, String>,
}

impl Names {
    pub fn new(symbols: &Symbols, words: &Words) -> Self {
        let document = symbols.document;
        let defined = symbols.data.keys().chain(symbols.helpers.keys());
        let defined: HashSet<_> = defined.map(|name| (*name).to_owned()).collect();
        let ambient = AMBIENT.split_whitespace().chain(IN_SCOPE).chain(ROLES).chain(types::scalars());
        let mut items = Namer::default();
        let is_value =
            |name: &&String| matches!(symbols.helpers.get(name.as_str()), Some((_, Definition::Value)));
        let (values, types): (Vec<_>, Vec<_>) = defined.iter().partition(is_value);
        items.taken.extend(ambient.map(str::to_owned).chain(types.into_iter().cloned()));
        items.taken.extend(foreign_roots(symbols));
        let is_used = |name: &&str| symbols.is_ready_type(name) && items.taken.contains(*name);
        let ready_types = ready::TYPES.into_iter().filter(is_used).collect();
        let helpers = document.helpers.iter().map(|helper| {
            let stem = &helper.stem;
            let is_usable = is_identifier(stem) && !is_keyword(stem);
            items.fresh(if is_usable { stem } else { "helper" }, "_code")
        });
        let helpers = helpers.collect();
        items.taken.extend(values.into_iter().chain(&words.free).cloned());
        // Users' code calls it by this name, and a local may shadow a function.
        let setup = items.fresh("setup", "_");
        items.taken.extend(words.bound.iter().cloned());
        let type_name = |name: &str| match name.starts_with(char::is_uppercase) {
            true => name.to_owned(),
            false => upper_camel(name),
        };
        let models = document.models.iter();
        let models =
            models.map(|model| ModelNames::new(model, items.fresh(&type_name(&model.name), "Model")));
        let models = models.collect();
        let own = document.controls.iter().filter(|control| control.uses.is_none());
        let controls =
            own.map(|each| (each.name.value.clone(), items.fresh(&type_name(&each.name), "Control")));
        let controls = controls.collect();
        let renamed = document.data.iter().filter(|data| types::is_primitive(&data.name));
        let renamed = renamed
            .map(|data| (data.name.value.clone(), items.fresh(&upper_camel(&data.name), "Data")))
            .collect();
        let kinds = loop {
            let kinds = items.fresh("Model", "Kind");
            // `kinds!` declares these enums beside the one that it is given.
            if ["Message", "Coupled", "Control"]
                .iter()
                .all(|tail| items.taken.insert(format!("__{kinds}{tail}")))
            {
                break kinds;
            }
        };
        let [devs, cx, out, next, request, message, value] =
            ["devs", "cx", "out", "next", "request", "message", "value"].map(|wish| items.fresh(wish, "_"));
        Self {
            items,
            devs,
            cx,
            out,
            next,
            request,
            message,
            value,
            kinds,
            setup,
            helpers,
            models,
            controls,
            ready_types,
            defined,
            renamed,
        }
    }

    pub fn is_defined(&self, name: &str) -> bool {
        self.defined.contains(name)
    }

    /// A declared struct or enum.
    pub fn data(&self, name: &str) -> String {
        self.renamed.get(name).cloned().unwrap_or_else(|| identifier(name))
    }

    /// A standard type: by its short name, unless that means something else here.
    pub fn standard(&self, name: &str) -> String {
        let is_in_scope = IN_SCOPE.contains(&name) || types::container(name).is_none();
        if is_in_scope && !self.is_defined(name) { name.to_owned() } else { types::absolute(name) }
    }

    pub fn ty(&self, ty: &Ty) -> String {
        ty.spell(&|part| match part {
            Ty::Scalar(name) | Ty::Container(name, _) => self.standard(name),
            Ty::Declared(name) => self.data(name),
            Ty::Patch(_) => format!("{}::Patch", self.devs),
            other => other.head().to_owned(),
        })
    }
}

/// The first names of paths into hand-written code, which a generated item would shadow.
fn foreign_roots(symbols: &Symbols) -> Vec<String> {
    let document = symbols.document;
    let root = |path: &str| path.split(|c| !unicode_ident::is_xid_continue(c)).next().map(str::to_owned);
    let controls = document.controls.iter().flat_map(|control| &control.variables);
    let variables = document.models.iter().flat_map(|model| &model.variables).chain(controls);
    let ports = document.models.iter().flat_map(|model| &model.ports).map(|port| &port.ty);
    let fields = document.data.iter().flat_map(|data| &data.members).map(|field| &field.ty);
    let references = variables.map(|variable| &variable.ty).chain(ports).chain(fields);
    let mut pending: Vec<_> = references.map(|reference| reference.ty.get()).collect();
    let mut roots = Vec::new();
    while let Some(ty) = pending.pop() {
        pending.extend(ty.arguments());
        if let Ty::Foreign(path, _) = ty {
            roots.extend(root(path));
        }
    }
    roots.extend(document.models.iter().filter_map(|model| match &model.body {
        Body::Bound(path) => root(path),
        _ => None,
    }));
    // A path that starts with a helper file's name means that file.
    roots.retain(|root| document.helpers.iter().all(|helper| helper.stem != *root));
    roots
}
