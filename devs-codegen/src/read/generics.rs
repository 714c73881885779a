//! Atomic models with type parameters. An instance is the generic model's element, read once more
//! with the parameters replaced, so the later stages see an ordinary model.

use std::cell::RefCell;
use std::collections::{BTreeMap, HashMap};
use std::ops::Range;

use devs_files::grammar::Value;

use super::element::{Context, Element};
use super::ready::{Use, as_rust};
use super::{Reader, models};
use crate::document::{Document, Generic};
use crate::language::{LANGUAGE, rust_parts};
use crate::resolve::types::is_standard_type;
use crate::rust::is_identifier;
use crate::rust::words::{Edits, each_word};
use crate::source::Text;

/// Each type parameter, and the type that it stands for.
pub(super) type Arguments = [(String, String)];

/// The items of a list, whose commas stand outside all brackets.
fn items(list: &Text) -> Vec<Text> {
    let (mut depth, mut start, mut items) = (0, 0, Vec::new());
    for (offset, mark) in list.char_indices() {
        let is_arrow = list[..offset].ends_with('-');
        depth += i32::from("<([".contains(mark)) - i32::from(">)]".contains(mark) && !is_arrow);
        if mark == ',' && depth == 0 {
            items.push(list.slice(std::mem::replace(&mut start, offset + 1)..offset));
        }
    }
    items.push(list.slice(start..list.len()));
    items
}

/// The type parameters of an `<atomic>`, if it has any.
pub(super) fn declaration(element: Element) -> Option<Generic> {
    let list = element.optional("generic")?;
    if let Some(src) = element.optional("src") {
        element.refuse(
            src.span,
            "a model in C or C++ cannot have type parameters",
            "remove `generic` or `src`",
        );
    }
    let parameters = items(&list);
    for (place, name) in parameters.iter().enumerate() {
        let help = if name.contains(':') {
            "write the name alone; each instance is checked with its own types, so none needs a bound"
        } else if !is_identifier(name) || !name.starts_with(char::is_uppercase) {
            "expected names that start with a capital letter, such as `T` or `Key, Value`"
        } else if is_standard_type(name) || name.as_str() == "Self" {
            "Rust has a type of this name"
        } else if parameters[..place].iter().any(|earlier| earlier.value == name.value) {
            "it is in the list twice"
        } else {
            continue;
        };
        element.refuse(name.span, format!("`{name}` cannot be a type parameter"), help);
    }
    Some(Generic { name: element.required("name"), parameters, extent: element.extent() })
}

/// The edits that put the arguments in place of the parameters in a value.
pub(super) fn substitutions(value: Value, text: &str, arguments: &Arguments) -> Edits {
    let mut edits = Vec::new();
    for Range { start, end } in rust_parts(value, text) {
        each_word(&text[start..end], |word| {
            let is_free = word.starts_path() && word.qualifier().is_none();
            let Some((_, ty)) = arguments.iter().find(|(name, _)| is_free && *name == word.name) else {
                return;
            };
            // `Vec<u8>::new()` is no expression.
            let needs_brackets = word.is_qualifier() && !ty.split("::").all(is_identifier);
            let new = if needs_brackets { format!("<{ty}>") } else { ty.clone() };
            edits.push((start + word.range.start..start + word.range.end, new));
        });
    }
    edits
}

impl Reader<'_> {
    /// Adds the instances of generic models to the document. Returns the other uses.
    pub(super) fn instantiate(&mut self, document: &mut Document, uses: Vec<Use>) -> Vec<Use> {
        let (mut by_file, mut others) = (BTreeMap::<_, Vec<_>>::new(), Vec::new());
        let generics: HashMap<_, _> =
            document.generics.iter().rev().map(|it| (it.name.as_str(), it)).collect();
        for (order, used) in uses.into_iter().enumerate() {
            let Some(generic) = generics.get(used.model.as_str()) else {
                others.push(used);
                continue;
            };
            let Some(types) = self.type_arguments(generic, &used) else {
                self.complete = false;
                continue;
            };
            let pairs = generic.parameters.iter().zip(&types);
            let arguments: Vec<_> = pairs.map(|(name, ty)| (name.value.clone(), as_rust(ty))).collect();
            by_file.entry(generic.extent.file).or_default().push((order, generic.extent, arguments, used));
            document.type_arguments.extend(types);
        }
        let mut made = BTreeMap::new();
        for (file, instances) in by_file {
            // The first reading has reported the element's mistakes.
            let context = Context { file, diagnostics: &RefCell::default() };
            let Ok(xml) = devs_files::parse_xml(&self.sources.files[file].text) else { continue };
            let declarations = Element::root(xml.root_element(), &LANGUAGE, &context).map(|it| it.children());
            let declarations: HashMap<_, _> =
                declarations.iter().flatten().map(|it| (it.extent(), *it)).collect();
            for (order, extent, arguments, Use { name, doc, .. }) in instances {
                let Some(element) = declarations.get(&extent) else { continue };
                let mut model = models::atomic(element.with_arguments(&arguments));
                model.name = name;
                if !doc.is_empty() {
                    model.doc = doc;
                }
                made.insert(order, model);
            }
        }
        document.models.extend(made.into_values());
        others
    }

    fn type_arguments(&mut self, generic: &Generic, used: &Use) -> Option<Vec<Text>> {
        let (name, diagnostics) = (&generic.name, self.diagnostics.get_mut());
        if let Some(script) = &used.script {
            diagnostics.error(script.span, format!("an instance of `{name}` has no `src`"));
        }
        let types = used.item.as_ref().map(items).unwrap_or_default();
        if types.len() == generic.parameters.len() && types.iter().all(|ty| !ty.is_empty()) {
            return Some(types);
        }
        let wanted = match generic.parameters.len() {
            1 => "one type".to_owned(),
            count => format!("{count} types, between commas,"),
        };
        let place = used.item.as_ref().unwrap_or(&used.model).span;
        let error = diagnostics.error(place, format!("`{name}` needs {wanted} in the attribute `type`"));
        generic
            .parameters
            .iter()
            .for_each(|parameter| _ = error.related(parameter.span, "for this parameter"));
        None
    }
}

/// Moves the generic models behind all others, where they can be dropped before code is written.
pub(super) fn move_to_the_end(document: &mut Document) {
    let Document { models, generics, .. } = document;
    models.sort_by_cached_key(|model| generics.iter().any(|generic| generic.name.span == model.name.span));
}
