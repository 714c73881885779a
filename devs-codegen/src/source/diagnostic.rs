//! Errors and warnings, rendered in rustc's style.

use std::collections::HashSet;

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use devs_runtime::__private::closest;

use crate::source::{Sources, Span};

/// Longer lists of valid names are noise rather than help.
const MOST_CHOICES_LISTED: usize = 14;

/// Errors beyond this many are only counted, and so are warnings. Seeking a suggestion for each of
/// very many would take quadratic time.
const MOST_LISTED: usize = 500;

/// A longer excerpt is left out, and a longer message is cut.
const LONGEST_TEXT: usize = 10_000;

#[derive(Debug)]
pub(crate) struct Diagnostic {
    is_listed: bool,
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
            is_listed: true,
            is_error: true,
            title: cut(title.into()),
            span,
            label: String::new(),
            related: Vec::new(),
            help: Vec::new(),
        }
    }

    pub fn label(&mut self, label: impl Into<String>) -> &mut Self {
        self.label = cut(label.into());
        self
    }

    pub fn related(&mut self, span: Span, label: impl Into<String>) -> &mut Self {
        self.related.push((span, label.into()));
        self
    }

    pub fn help(&mut self, help: impl Into<String>) -> &mut Self {
        self.help.push(cut(help.into()));
        self
    }

    /// Offers the candidate that `word` is a slip for, or else all of them if they are few.
    pub fn suggest(
        &mut self,
        word: &str,
        candidates: impl IntoIterator<Item = impl AsRef<str>>,
    ) -> &mut Self {
        if !self.is_listed {
            return self;
        }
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
            if lines.len() > LONGEST_TEXT {
                let start = whole(marks[0].1).start;
                let (line, number) = file.lines_around(start..start);
                let column = file.text[line.start..start].chars().count() + 1;
                group = group
                    .element(Origin::path(file.path.display().to_string()).line(number).char_column(column));
                continue;
            }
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

fn cut(mut text: String) -> String {
    if text.len() > LONGEST_TEXT {
        text.truncate(text.floor_char_boundary(LONGEST_TEXT));
        text.push('…');
    }
    text
}

/// Everything that the stages have found so far.
#[derive(Debug, Default)]
pub(crate) struct Diagnostics {
    found: Vec<Diagnostic>,
    /// How many were found before the checks that need the whole hierarchy.
    pub local: usize,
    /// How many warnings, and how many errors, have been pushed.
    pushed: [usize; 2],
    /// Whether those beyond the limit are kept too, though without suggestions.
    keeps_all: bool,
    /// The last of those beyond the limit, for its caller to fill in.
    unlisted: Option<Box<Diagnostic>>,
}

impl Diagnostics {
    pub fn unlimited() -> Self {
        Self { keeps_all: true, ..Self::default() }
    }

    pub fn push(&mut self, diagnostic: Diagnostic) -> &mut Diagnostic {
        let pushed = &mut self.pushed[usize::from(diagnostic.is_error)];
        *pushed += 1;
        match *pushed <= MOST_LISTED {
            true => self.found.push_mut(diagnostic),
            false if self.keeps_all => self.found.push_mut(Diagnostic { is_listed: false, ..diagnostic }),
            false => self.unlisted.insert(Box::new(Diagnostic { is_listed: false, ..diagnostic })),
        }
    }

    /// A warning whose title names its place.
    pub fn warn_of_file(&mut self, title: String) {
        self.push(Diagnostic { is_error: false, ..Diagnostic::error(None, title) });
    }

    fn unlisted(&self, is_error: bool) -> usize {
        if self.keeps_all { 0 } else { self.pushed[usize::from(is_error)].saturating_sub(MOST_LISTED) }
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
        self.found.iter().filter(|found| found.is_error).count() + self.unlisted(true)
    }

    /// Sorts by place, and keeps the first error at each: later ones there follow from it.
    pub fn tidy(&mut self) {
        let mut seen = HashSet::new();
        self.found.retain(|found| found.span.is_none_or(|at| seen.insert((at, found.is_error))));
        self.found.sort_by_key(|found| found.span);
    }

    pub fn render(&self, sources: &Sources, colour: bool) -> String {
        let more = Some(self.unlisted(true) + self.unlisted(false)).filter(|more| *more > 0);
        let more = more.map(|more| format!("{more} more errors and warnings are not shown\n\n"));
        self.found.iter().map(|found| found.render(sources, colour)).chain(more).collect()
    }
}
