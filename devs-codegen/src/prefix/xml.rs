//! Puts prefixes into the text of an XML file. The table of the language says where names stand.

use std::ops::Range;

use devs_core::path;
use devs_files::grammar::{Form, Value};
use devs_files::roxmltree::Node;

use super::Renames;
use super::declared::{Space, attribute, children, descendants, value};
use super::rust::{self, Shadows};
use crate::check::SNIPPET_NAMES;
use crate::language::{LANGUAGE, rust_parts};
use crate::read::content;
use crate::resolve::ready::carries_jobs;
use crate::rust::variables::bindings;
use crate::rust::words::{Edits, edited};
use crate::source::{Span, Text};

/// A place in the text, and why it cannot have a prefix.
type Refusal = (Range<usize>, String);

/// It also declares `ready_models` under their new names. Text that is not XML stays as it is.
pub(super) fn rewritten(text: &str, renames: &Renames, ready_models: &[String]) -> Result<String, Refusal> {
    let Ok(xml) = devs_files::parse_xml(text) else { return Ok(text.to_owned()) };
    let mut rewriter = Rewriter { text, renames, edits: Vec::new() };
    for (node, form) in children(xml.root_element(), LANGUAGE.root()) {
        rewriter.declaration(node, form)?;
    }
    let declare = |ready: &String| {
        let name = rewriter.renamed(Space::Model, ready)?;
        Some(format!(
            r#"<atomic name="{name}" use="{ready}"{}/>"#,
            rewriter.job_type(ready).unwrap_or_default()
        ))
    };
    let (declarations, (_, inside)) =
        (ready_models.iter().filter_map(declare).collect(), content(xml.root_element()));
    rewriter.edits.push((inside.end..inside.end, declarations));
    Ok(edited(text, rewriter.edits).unwrap_or_else(|| text.to_owned()))
}

struct Rewriter<'a> {
    text: &'a str,
    renames: &'a Renames,
    edits: Edits,
}

impl<'a> Rewriter<'a> {
    fn renamed(&self, space: Space, name: &str) -> Option<&'a String> {
        self.renames.get(&(space, name.to_owned()))
    }

    /// The attribute by which a ready model carries the library's `Job`, if it needs one.
    fn job_type(&self, ready: &str) -> Option<String> {
        self.renamed(Space::Rust, "Job")
            .filter(|_| carries_jobs(ready))
            .map(|job| format!(r#" type="{job}""#))
    }

    /// An element's attributes and its text, each with its name and what it means.
    fn values(&self, node: Node, form: &Form) -> Vec<(&'static str, Value, Text)> {
        let text = |value: String, range| Text::from_xml(value, self.text, Span::new(0, range));
        let attributes = form.attributes.iter().filter_map(|known| {
            let found = attribute(node, known.name)?;
            Some((known.name, known.value, text(found.value().to_owned(), found.range_value()).trimmed()))
        });
        let inside = form.text.map(|kind| (kind, content(node)));
        attributes.chain(inside.map(|(kind, (value, range))| ("", kind, text(value, range)))).collect()
    }

    fn declaration(&mut self, top: Node, top_form: &'static Form) -> Result<(), Refusal> {
        let used = value(top, "use");
        if let Some(src) = attribute(top, "src").filter(|_| top_form.tag == "atomic" && used.is_none()) {
            let cause = "a model in C or C++ cannot have a prefix, since its code spells its names; include this \
                file without one";
            return Err((src.range_value(), cause.to_owned()));
        }
        let is_ready =
            |name: &&str| top_form.tag == "atomic" && self.renamed(Space::GenericModel, name).is_none();
        if let Some(job) = used.filter(is_ready).and_then(|ready| self.job_type(ready))
            && let (None, Some(last)) = (value(top, "type"), attribute(top, "use"))
        {
            self.edits.push((last.range().end..last.range().end, job));
        }
        let elements = descendants(top, top_form);
        let shadows = self.shadows(top, &elements);
        for (node, form) in elements {
            for (name, kind, text) in self.values(node, form) {
                let whole = |space| {
                    Vec::from_iter(self.renamed(space, &text).map(|new| (0..text.len(), new.clone())))
                };
                let edits = match (self.meaning(top, node, form, name).unwrap_or(kind), name) {
                    (_, "use") => {
                        whole(if form.tag == "atomic" { Space::GenericModel } else { Space::OwnControl })
                    }
                    (Value::Declares(space), _) if node == top => whole(Space::of(space)),
                    (Value::Model, _) => whole(Space::Model),
                    (Value::Control, _) => self.listed(Space::Control, &text),
                    (Value::Data, "values") => self.listed(Space::Model, &text),
                    (Value::Members | Value::Cases, _) => self.controls_in(&text),
                    (kind, _) => self.in_rust(kind, &text, &shadows),
                };
                edits.into_iter().try_for_each(|edit| self.place(&text, edit))?;
            }
        }
        Ok(())
    }

    /// Some parameters of a ready control name things.
    fn meaning(&self, top: Node, node: Node, form: &Form, attribute: &str) -> Option<Value> {
        let is_ready = self.renamed(Space::OwnControl, value(top, "use")?).is_none();
        match value(node, "name").filter(|_| is_ready && form.id == "controlSet" && attribute == "value")? {
            "type" => Some(Value::Type),
            "model" => Some(Value::Model),
            "replaces" => Some(Value::Control),
            _ => None,
        }
    }

    fn shadows(&self, top: Node, elements: &[(Node, &'static Form)]) -> Shadows {
        let mut shadows = Shadows::default();
        shadows.variables.extend(SNIPPET_NAMES.into_iter().chain(["network", "ta"]).map(str::to_owned));
        let parameters = value(top, "generic").into_iter().flat_map(|list| list.split(','));
        shadows.types.extend(parameters.map(|name| name.trim().to_owned()));
        for (name, kind, text) in elements.iter().flat_map(|&(node, form)| self.values(node, form)) {
            match (name, kind) {
                ("name", Value::Declares("variable") | Value::Text) => {
                    _ = shadows.variables.insert(text.value)
                }
                ("each", _) => {
                    let names = text.split(',').filter_map(|each| each.split_whitespace().next());
                    shadows.variables.extend(names.map(str::to_owned));
                }
                (_, Value::Code) => {
                    shadows
                        .variables
                        .extend(bindings(&text).filter(|name| !name.starts_with(char::is_uppercase)));
                }
                _ => {}
            }
        }
        shadows
    }

    fn in_rust(&self, kind: Value, text: &str, shadows: &Shadows) -> Edits {
        let in_part = |Range { start, end }| {
            let edits =
                rust::edits(&text[start..end], kind == Value::Type, self.renames, shadows).into_iter();
            edits.map(move |(range, new)| (start + range.start..start + range.end, new))
        };
        rust_parts(kind, text).into_iter().flat_map(in_part).collect()
    }

    /// For a list that holds nothing but names of this space.
    fn listed(&self, space: Space, text: &str) -> Edits {
        let items = path::split(text, 0..text.len(), |mark| mark == ',' || mark.is_whitespace()).into_iter();
        let renamed = |item: Range<usize>| Some((item.clone(), self.renamed(space, &text[item])?.clone()));
        items.map(renamed).collect::<Option<_>>().unwrap_or_default()
    }

    /// Among paths to variables, `Control` and `Control.variable`.
    fn controls_in(&self, text: &str) -> Edits {
        let items = path::split(text, 0..text.len(), |mark| ",;|\"".contains(mark) || mark.is_whitespace())
            .into_iter();
        let renamed = |item: Range<usize>| {
            let name = text[item.clone()].split(['.', '=']).next()?;
            Some((item.start..item.start + name.len(), self.renamed(Space::Control, name)?.clone()))
        };
        items.filter_map(renamed).collect()
    }

    /// Notes an edit of a value as one of the file.
    fn place(&mut self, text: &Text, (range, new): (Range<usize>, String)) -> Result<(), Refusal> {
        let (old, Span { start, .. }) = (&text[range.clone()], text.span_of(range));
        if !self.text.get(start..).is_some_and(|written| written.starts_with(old)) {
            let cause = format!("`{old}` cannot get its prefix here; write this value without entities");
            return Err((text.span.start..text.span.end, cause));
        }
        self.edits.push((start..start + old.len(), new));
        Ok(())
    }
}
