//! Errors and warnings, rendered in rustc's style.

use std::collections::HashSet;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use devs_runtime::__private::closest;

use crate::source::{Sources, Span};

/// Longer lists of valid names are noise rather than help.
const MOST_CHOICES_LISTED: usize = 14;

#[derive(Debug)]
pub(crate) struct Diagnostic {
    is_error: bool,
    title: String,
    span: Option<Span>,
    label: String,
    related: Vec<(Span, String)>,
    help: Vec<String>,
}

impl Diagnostic {
    pub fn error(span: Option<Span>, title: impl Into<String>) -> Self {
        Self {
            is_error: true,
            title: title.into(),
            span,
            label: String::new(),
            related: Vec::new(),
            help: Vec::new(),
        }
    }

    pub fn label(&mut self, label: impl Into<String>) -> &mut Self {
        self.label = label.into();
        self
    }

    pub fn related(&mut self, span: Span, label: impl Into<String>) -> &mut Self {
        self.related.push((span, label.into()));
        self
    }

    pub fn help(&mut self, help: impl Into<String>) -> &mut Self {
        self.help.push(help.into());
        self
    }

    /// Offers the candidate that `word` is a slip for, or else all of them if they are few.
    pub fn suggest(
        &mut self,
        word: &str,
        candidates: impl IntoIterator<Item = impl AsRef<str>>,
    ) -> &mut Self {
        let candidates: Vec<_> = candidates.into_iter().collect();
        let mut names: Vec<&str> = candidates.iter().map(AsRef::as_ref).collect();
        names.sort_unstable();
        names.dedup();
        match closest(word, &names) {
            Some(near) => self.help(format!("did you mean `{near}`?")),
            None if names.is_empty() || names.len() > MOST_CHOICES_LISTED => self,
            None if names.len() == 1 => self.help(format!("expected `{}`", names[0])),
            None => self.help(format!("expected one of `{}`", names.join("`, `"))),
        }
    }

    pub fn is_error(&self) -> bool {
        self.is_error
    }

    pub fn title(&self) -> &str {
        &self.title
    }

    pub fn place(&self) -> Option<Span> {
        self.span
    }

    /// What it says beyond its title, as far as that makes sense without an excerpt.
    pub fn notes(&self) -> Vec<String> {
        let label = Some(&self.label).filter(|label| !label.is_empty());
        label.into_iter().chain(&self.help).cloned().collect()
    }

    pub fn render(&self, sources: &Sources, colour: bool) -> String {
        let level = if self.is_error { Level::ERROR } else { Level::WARNING };
        let mut group = Group::with_title(level.primary_title(&self.title));
        let primary = self.span.map(|span| (AnnotationKind::Primary, span, &self.label));
        let related = self.related.iter();
        let marks: Vec<_> = primary
            .into_iter()
            .chain(related.map(|(span, label)| (AnnotationKind::Context, *span, label)))
            .collect();
        for marks in marks.chunk_by(|a, b| a.1.file == b.1.file) {
            let file = &sources.files[marks[0].1.file];
            let whole = |span: Span| {
                let start = file.text.floor_char_boundary(span.start);
                start..file.text.ceil_char_boundary(span.end).max(start)
            };
            let hull = marks.iter().map(|mark| whole(mark.1));
            let hull = hull.reduce(|a, b| a.start.min(b.start)..a.end.max(b.end));
            // Only the lines concerned, so that many errors in a long file stay cheap.
            let (lines, first_line) = file.lines_around(hull.unwrap_or_default());
            let annotations = marks.iter().map(|&(kind, span, label)| {
                let range = whole(span);
                kind.span(range.start - lines.start..range.end - lines.start)
                    .label(Some(label).filter(|label| !label.is_empty()))
            });
            let excerpt = Snippet::source(&file.text[lines.clone()])
                .line_start(first_line)
                .path(file.path.display().to_string());
            group = group.element(excerpt.annotations(annotations));
        }
        group = group.elements(self.help.iter().map(|help| Level::HELP.message(help)));
        let renderer = if colour { Renderer::styled() } else { Renderer::plain() };
        renderer.render(&[group]) + "\n\n"
    }
}

/// Everything that the stages have found so far.
#[derive(Debug, Default)]
pub(crate) struct Diagnostics {
    found: Vec<Diagnostic>,
}

impl Diagnostics {
    pub fn push(&mut self, diagnostic: Diagnostic) -> &mut Diagnostic {
        self.found.push_mut(diagnostic)
    }

    pub fn error(&mut self, span: Span, title: impl Into<String>) -> &mut Diagnostic {
        self.push(Diagnostic::error(Some(span), title))
    }

    pub fn warning(&mut self, span: Span, title: impl Into<String>) -> &mut Diagnostic {
        self.push(Diagnostic { is_error: false, ..Diagnostic::error(Some(span), title) })
    }

    pub fn iter(&self) -> impl Iterator<Item = &Diagnostic> {
        self.found.iter()
    }

    pub fn errors(&self) -> usize {
        self.found.iter().filter(|found| found.is_error).count()
    }

    /// Sorts by place, and keeps the first error at each: later ones there follow from it.
    pub fn tidy(&mut self) {
        let mut seen = HashSet::new();
        self.found.retain(|found| found.span.is_none_or(|at| seen.insert((at, found.is_error))));
        self.found.sort_by_key(|found| found.span);
    }

    pub fn render(&self, sources: &Sources, colour: bool) -> String {
        self.found.iter().map(|found| found.render(sources, colour)).collect()
    }
}
