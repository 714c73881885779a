//! One XML element, checked against the attributes and children that its place allows.

use std::cell::RefCell;

use devs_files::is_doc;
use devs_files::roxmltree::{self, Attribute, Node};
use devs_runtime::__private::closest;

use crate::rust::snippet::Snippet;
use crate::source::diagnostic::{Diagnostic, Diagnostics};
use crate::source::{Span, Text};

/// Attributes of these name spaces speak to XML editors, not to us.
const EDITOR_NAMESPACES: [&str; 2] = ["http://www.w3.org/2001/XMLSchema-instance", roxmltree::NS_XML_URI];

/// Whether an attribute is no part of the model, as `xsi:schemaLocation` is not.
pub fn is_for_editors(attribute: &Attribute) -> bool {
    attribute.namespace().is_some_and(|uri| EDITOR_NAMESPACES.contains(&uri))
}

/// Where an attribute belongs that one may well expect on `tag`.
fn proper_place(tag: &str, attribute: &str) -> Option<&'static str> {
    Some(match (tag, attribute) {
        ("phase", "to") => "a rule names the next phase: put `<timeout to=\"..\"/>` inside the `<phase>`",
        ("component", "each") => "a component is repeated with `count`, and its `<set>` sees `index`",
        (_, "each") => {
            "`each` repeats `<send>`, `<couple>`, `<inject>`, `<copy>`, `<wake>` and the operations of a `<change>`"
        }
        _ => return None,
    })
}

/// An element's name, and its attributes separated by spaces.
pub(super) type Form = (&'static str, &'static str);

#[derive(Clone, Copy)]
pub(super) struct Element<'a> {
    node: Node<'a, 'a>,
    file: usize,
    form: Form,
    diagnostics: &'a RefCell<Diagnostics>,
}

impl<'a> Element<'a> {
    /// Reports whatever `forms` does not allow. A near miss is read as what it was meant to be,
    /// so that it causes no further errors.
    pub fn new(
        node: Node<'a, 'a>,
        file: usize,
        forms: &[Form],
        diagnostics: &'a RefCell<Diagnostics>,
    ) -> Option<Self> {
        let written = node.tag_name().name();
        let names = || forms.iter().map(|form| form.0);
        let form = |name: &str| forms.iter().copied().find(|form| form.0 == name);
        let mut element = Self { node, file, form: ("", ""), diagnostics };
        element.form = form(written).or_else(|| {
            let title = match node.parent_element() {
                Some(parent) => {
                    format!("unknown element `<{written}>` in `<{}>`", parent.tag_name().name())
                }
                None => format!("unknown root element `<{written}>`"),
            };
            element.error(element.span(), title, |error| error.suggest(written, names()));
            form(&closest(written, names())?)
        })?;
        for attribute in element.attributes() {
            let name = attribute.name();
            if !element.allowed().any(|allowed| allowed == name) {
                element.error(
                    Span::new(file, attribute.range_qname()),
                    format!("unknown attribute `{name}` on `<{}>`", element.tag()),
                    |error| match proper_place(element.tag(), name) {
                        Some(help) => error.help(help),
                        None => error.suggest(name, element.allowed()),
                    },
                );
            }
        }
        Some(element)
    }

    pub fn tag(&self) -> &'static str {
        self.form.0
    }

    /// The element's name in its start tag.
    pub fn span(&self) -> Span {
        let start = self.node.range().start + 1;
        let rest = self.source().get(start..).unwrap_or_default();
        let length = rest.find(|c: char| c.is_whitespace() || c == '/' || c == '>');
        Span::new(self.file, start..start + length.unwrap_or_default())
    }

    pub fn error(
        &self,
        span: Span,
        title: impl Into<String>,
        explain: impl FnOnce(&mut Diagnostic) -> &mut Diagnostic,
    ) {
        explain(self.diagnostics.borrow_mut().error(span, title));
    }

    pub fn refuse(&self, span: Span, title: impl Into<String>, help: impl Into<String>) {
        self.error(span, title, |error| error.help(help));
    }

    fn source(&self) -> &'a str {
        self.node.document().input_text()
    }

    fn allowed(&self) -> impl Iterator<Item = &'static str> + use<> {
        self.form.1.split_whitespace()
    }

    fn attributes(&self) -> impl Iterator<Item = Attribute<'a, 'a>> + use<'a> {
        self.node.attributes().filter(|found| !is_for_editors(found))
    }

    /// An attribute with the white space around its value.
    pub fn untrimmed(&self, name: &str) -> Option<Text> {
        let meant = |written: &str| {
            !self.allowed().any(|allowed| allowed == written)
                && closest(written, self.allowed()).is_some_and(|near| near == name)
        };
        let exact = self.attributes().find(|found| found.name() == name);
        let attribute = exact.or_else(|| self.attributes().find(|found| meant(found.name())))?;
        Some(self.text_at(attribute.value().to_owned(), attribute.range_value()))
    }

    fn text_at(&self, value: String, range: std::ops::Range<usize>) -> Text {
        let span = Span::new(self.file, range.clone());
        match self.source().get(range).filter(|raw| *raw != value) {
            Some(raw) => Text::unescaped(value, raw, span),
            None => Text::verbatim(value, span),
        }
    }

    pub fn optional(&self, name: &str) -> Option<Text> {
        self.untrimmed(name).map(|text| text.trimmed())
    }

    /// A missing attribute reads as empty text at the place of its error, which hides the
    /// errors that follow from it.
    pub fn required(&self, name: &str) -> Text {
        self.optional(name).unwrap_or_else(|| {
            let title = format!("`<{}>` needs the attribute `{name}`", self.tag());
            self.error(self.span(), title, |error| error);
            Text::verbatim("", self.span())
        })
    }

    pub fn snippet(&self, name: &str) -> Option<Snippet> {
        self.optional(name).map(Snippet::new)
    }

    pub fn required_snippet(&self, name: &str) -> Snippet {
        Snippet::new(self.required(name))
    }

    /// The attribute's value, if it is given and is one of `choices`.
    pub fn choice(&self, name: &str, choices: &[&'static str]) -> Option<&'static str> {
        let text = self.optional(name)?;
        let chosen = choices.iter().copied().find(|choice| *choice == text.as_str());
        if chosen.is_none() {
            let title = format!("`{name}` cannot be `{text}`");
            self.error(text.span, title, |error| error.suggest(&text, choices));
        }
        chosen
    }

    pub fn required_choice(&self, name: &str, choices: &[&'static str]) -> Option<&'static str> {
        self.required(name);
        self.choice(name, choices)
    }

    pub fn boolean(&self, name: &str) -> Option<bool> {
        match self.optional(name)?.as_str() {
            "1" => Some(true),
            "0" => Some(false),
            _ => self.choice(name, &["true", "false"]).map(|word| word == "true"),
        }
    }

    pub fn flag(&self, name: &str) -> bool {
        self.boolean(name).unwrap_or(false)
    }

    pub fn doc(&self) -> String {
        let paragraphs = self.node.children().filter(is_doc).map(|doc| {
            let parts = doc.descendants().filter(Node::is_text);
            parts.filter_map(|part| part.text()).collect::<String>()
        });
        paragraphs.collect::<Vec<_>>().join("\n\n")
    }

    /// The children other than `<doc>`. Text between them is an error.
    pub fn children(&self, forms: &[Form]) -> Vec<Self> {
        for node in self.node.children().filter(Node::is_text) {
            let text = self.text_at(node.text().unwrap_or_default().to_owned(), node.range());
            let text = text.trimmed();
            if let Some(line) = text.lines().next() {
                self.refuse(
                    text.span_of(0..line.len()),
                    format!("stray text in `<{}>`", self.tag()),
                    "Rust goes in `<do>`, and a description in `<doc>`",
                );
            }
        }
        self.elements(forms)
    }

    fn elements(&self, forms: &[Form]) -> Vec<Self> {
        let forms = [forms, &[("doc", "")]].concat();
        let nodes = self.node.children().filter(Node::is_element);
        let read = nodes.filter_map(|node| Self::new(node, self.file, &forms, self.diagnostics));
        read.filter(|child| child.tag() != "doc").collect()
    }

    /// For an element that holds nothing but `<doc>`.
    pub fn leaf(self) -> Self {
        self.children(&[]);
        self
    }

    /// The Rust between the tags of a `<do>`.
    pub fn code(&self) -> Snippet {
        Snippet::new(self.content())
    }

    /// The text between the tags.
    pub fn content(&self) -> Text {
        self.elements(&[]);
        let parts = self.node.children().filter(Node::is_text);
        let value: String = parts.filter_map(|part| part.text()).collect();
        let whole = self.node.range();
        let start = self.node.first_child().map_or(whole.end, |first| first.range().start);
        let content = self.source().get(start..whole.end).unwrap_or_default();
        let end = start + content.rfind("</").unwrap_or_default();
        self.text_at(value, start..end)
    }
}
