//! One element of a model, checked against the table of the language, with its values as `Text`.

use std::cell::RefCell;
use std::ops::Range;

use devs_files::grammar::{Checked, Grammar, Mistake, Reviewer, Value};
use devs_files::is_doc;
use devs_files::roxmltree::{Attribute, Node};
use devs_runtime::__private::closest;

use super::generics::{Arguments, substitutions};
use crate::rust::snippet::Snippet;
use crate::source::diagnostic::{Diagnostic, Diagnostics};
use crate::source::{Span, Text};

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

/// Our element for a word of SimPy or of its like.
fn step_for(word: &str) -> Option<&'static str> {
    Some(match word {
        "request" | "seize" => "acquire",
        "timeout" | "yield" | "delay" | "hold" => "wait",
        "with" => "use",
        "process" => "flow",
        "while" | "for" => "loop",
        "return" => "end",
        "except" | "catch" => "interrupted",
        _ => return None,
    })
}

/// What the elements of one file share.
pub(super) struct Context<'a> {
    pub file: usize,
    pub diagnostics: &'a RefCell<Diagnostics>,
}

impl Reviewer for Context<'_> {
    fn report(&self, range: Range<usize>, title: String, holder: &str, mistake: Mistake) {
        let mut diagnostics = self.diagnostics.borrow_mut();
        let span = Span::new(self.file, range);
        if let ("on", Mistake::Element("send", _)) = (holder, &mistake) {
            let help = "send from the `<timeout>` of a phase that lasts 0, or use `<feedthrough>`";
            diagnostics.error(span, "`<on>` cannot `<send>`").help(help);
            return;
        }
        let error = diagnostics.error(span, title);
        match mistake {
            Mistake::Attribute(name, _) if let Some(help) = proper_place(holder, name) => error.help(help),
            Mistake::Element(word, known)
                if let Some(step) = step_for(word).filter(|step| known.contains(step)) =>
            {
                error.help(format!("did you mean `<{step}>`?"))
            }
            Mistake::Element(word, known) | Mistake::Attribute(word, known) | Mistake::Word(word, known) => {
                error.suggest(word, known)
            }
            Mistake::Text => error.help("Rust goes in `<do>`, and a description in `<doc>`"),
            Mistake::Missing => error,
        };
    }

    fn closest(&self, word: &str, known: &[&'static str]) -> Option<String> {
        closest(word, known)
    }

    fn allows_annotations(&self) -> bool {
        false
    }
}

#[derive(Clone, Copy)]
pub(super) struct Element<'a> {
    checked: Checked<'a>,
    context: &'a Context<'a>,
    /// For an instance of a generic model.
    arguments: &'a Arguments,
}

impl<'a> Element<'a> {
    pub fn root(node: Node<'a, 'a>, grammar: &'static Grammar, context: &'a Context<'a>) -> Option<Self> {
        Some(Self { checked: Checked::root(node, grammar, context)?, context, arguments: &[] })
    }

    /// The same element, in whose types and snippets these replace the type parameters.
    pub fn with_arguments(self, arguments: &'a Arguments) -> Self {
        Self { arguments, ..self }
    }

    /// From its start tag to its end tag.
    pub fn extent(&self) -> Span {
        Span::new(self.context.file, self.checked.node.range())
    }

    pub fn tag(&self) -> &'static str {
        self.checked.form.tag
    }

    /// The element's name in its start tag.
    pub fn span(&self) -> Span {
        Span::new(self.context.file, self.checked.range())
    }

    pub fn error(
        &self,
        span: Span,
        title: impl Into<String>,
        explain: impl FnOnce(&mut Diagnostic) -> &mut Diagnostic,
    ) {
        explain(self.context.diagnostics.borrow_mut().error(span, title));
    }

    pub fn refuse(&self, span: Span, title: impl Into<String>, help: impl Into<String>) {
        self.error(span, title, |error| error.help(help));
    }

    fn source(&self) -> &'a str {
        self.checked.node.document().input_text()
    }

    fn text_at(&self, value: String, range: Range<usize>, kind: Option<Value>) -> Text {
        let span = Span::new(self.context.file, range);
        let text = Text::from_xml(value, self.source(), span);
        match kind.filter(|_| !self.arguments.is_empty()) {
            Some(kind) => text.replaced(substitutions(kind, &text, self.arguments)),
            None => text,
        }
    }

    fn value_of(&self, attribute: Attribute) -> Text {
        let kind = self.checked.form.attribute(attribute.name()).map(|known| known.value);
        self.text_at(attribute.value().to_owned(), attribute.range_value(), kind)
    }

    /// An attribute with the white space around its value.
    pub fn untrimmed(&self, name: &str) -> Option<Text> {
        self.checked.attribute(name).map(|attribute| self.value_of(attribute))
    }

    pub fn optional(&self, name: &str) -> Option<Text> {
        self.untrimmed(name).map(|text| text.trimmed())
    }

    /// A missing attribute reads as empty text at the place of its error, which hides the
    /// errors that follow from it.
    pub fn required(&self, name: &str) -> Text {
        let found = self.checked.required(name).map(|attribute| self.value_of(attribute).trimmed());
        found.unwrap_or_else(|| Text::verbatim("", self.span()))
    }

    pub fn snippet(&self, name: &str) -> Option<Snippet> {
        self.optional(name).map(Snippet::new)
    }

    pub fn required_snippet(&self, name: &str) -> Snippet {
        Snippet::new(self.required(name))
    }

    /// The attribute's value, if it is given and is one of the words that the table lists.
    pub fn choice(&self, name: &str) -> Option<&'static str> {
        self.checked.word(name)
    }

    pub fn boolean(&self, name: &str) -> Option<bool> {
        self.checked.flag(name)
    }

    pub fn flag(&self, name: &str) -> bool {
        self.boolean(name).unwrap_or(false)
    }

    pub fn doc(&self) -> String {
        let paragraphs = self.checked.node.children().filter(is_doc).map(|doc| {
            let parts = doc.descendants().filter(Node::is_text);
            parts.filter_map(|part| part.text()).collect::<String>()
        });
        paragraphs.collect::<Vec<_>>().join("\n\n")
    }

    /// The children that the table allows here, other than `<doc>`. Any other is an error.
    pub fn children(&self) -> Vec<Self> {
        self.checked.children().into_iter().map(|checked| Self { checked, ..*self }).collect()
    }

    /// For an element that holds nothing but `<doc>`.
    pub fn leaf(self) -> Self {
        self.children();
        self
    }

    /// The Rust between the tags of a `<do>`.
    pub fn code(&self) -> Snippet {
        Snippet::new(self.content())
    }

    /// The text between the tags.
    pub fn content(&self) -> Text {
        let (value, range) = content(self.leaf().checked.node);
        self.text_at(value, range, self.checked.form.text)
    }
}

/// The text between an element's tags, and where it stands.
pub(crate) fn content(node: Node) -> (String, Range<usize>) {
    let value = node.children().filter(Node::is_text).filter_map(|part| part.text()).collect();
    let whole = node.range();
    let start = node.first_child().map_or(whole.end, |first| first.range().start);
    let content = node.document().input_text().get(start..whole.end).unwrap_or_default();
    (value, start..start + content.rfind("</").unwrap_or_default())
}
