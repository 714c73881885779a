//! Source files, places in them, and text that remembers where it came from.

pub(crate) mod diagnostic;
pub(crate) mod rustc;

use std::ops::{Deref, Range};
use std::path::PathBuf;

/// A range of bytes in one of the [`Sources`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    pub(crate) file: usize,
    pub(crate) start: usize,
    pub(crate) end: usize,
}

impl Span {
    pub(crate) fn new(file: usize, range: Range<usize>) -> Self {
        Self { file, start: range.start, end: range.end }
    }

    pub(crate) fn contains(self, inner: Self) -> bool {
        self.file == inner.file && self.start <= inner.start && inner.end <= self.end
    }
}

#[derive(Debug)]
pub(crate) struct SourceFile {
    pub path: PathBuf,
    pub text: String,
    line_starts: Vec<usize>,
}

impl SourceFile {
    /// The whole lines that hold `range`, and the number of the first.
    pub fn lines_around(&self, range: Range<usize>) -> (Range<usize>, usize) {
        let line_of = |offset| self.line_starts.partition_point(|&start| start <= offset);
        let (first, last) = (line_of(range.start), line_of(range.end));
        let end = self.line_starts.get(last).copied().unwrap_or(self.text.len());
        (self.line_starts[first - 1]..end, first)
    }
}

/// Every file that a model was read from, decoded.
#[derive(Debug, Default)]
pub(crate) struct Sources {
    pub files: Vec<SourceFile>,
}

impl Sources {
    pub fn add(&mut self, path: PathBuf, text: String) -> usize {
        self.files.push(SourceFile { path, text: String::new(), line_starts: Vec::new() });
        self.replace(self.files.len() - 1, text);
        self.files.len() - 1
    }

    /// Only for a file that no span refers to yet.
    pub fn replace(&mut self, file: usize, text: String) {
        let breaks = text.match_indices('\n').map(|(offset, _)| offset + 1);
        self.files[file].line_starts = std::iter::once(0).chain(breaks).collect();
        self.files[file].text = text;
    }
}

/// An attribute's value or an element's text, with XML's escapes undone.
#[derive(Clone, Debug, Default)]
pub(crate) struct Text {
    pub value: String,
    pub span: Span,
    /// It belongs to an instance of a generic model, so it holds no type parameters any more.
    pub is_replaced: bool,
    /// Offsets in the value and in the file at which the two are in step again after an escape.
    anchors: Vec<(usize, usize)>,
}

impl Text {
    pub fn verbatim(value: impl Into<String>, span: Span) -> Self {
        Self { value: value.into(), span, is_replaced: false, anchors: Vec::new() }
    }

    /// Pairs `value` with the part `span` of the `xml` that it was read from.
    pub fn from_xml(value: String, xml: &str, span: Span) -> Self {
        let raw = xml.get(span.start..span.end).filter(|raw| *raw != value).unwrap_or_default();
        let mut anchors = Vec::new();
        let (mut read, mut written, mut in_cdata) = (0, 0, false);
        while let Some(rest) = raw.get(read..).filter(|rest| !rest.is_empty()) {
            let past = |end: &str| rest.find(end).map_or(rest.len(), |at| at + end.len());
            let next = value[written..].chars().next().map_or(0, char::len_utf8);
            let (skipped, produced) = match in_cdata {
                true if rest.starts_with("]]>") => {
                    in_cdata = false;
                    ("]]>".len(), 0)
                }
                false if rest.starts_with("<![CDATA[") => {
                    in_cdata = true;
                    ("<![CDATA[".len(), 0)
                }
                false if rest.starts_with("<!--") => (past("-->"), 0),
                false if rest.starts_with("<doc>") => (past("</doc>"), 0),
                false if rest.starts_with('&') => (past(";"), next),
                _ if rest.starts_with("\r\n") => (2, next),
                _ => (rest.chars().next().map_or(1, char::len_utf8), next),
            };
            read += skipped;
            written += produced;
            if skipped != produced {
                anchors.push((written, span.start + read));
            }
        }
        Self { value, span, is_replaced: false, anchors }
    }

    fn locate(&self, offset: usize) -> usize {
        let (before, after) = self.anchors.split_at(self.anchors.partition_point(|&(at, _)| at <= offset));
        let (at, in_file) = before.last().copied().unwrap_or((0, self.span.start));
        // A replacement may be longer than what was written.
        (in_file + offset - at).min(after.first().map_or(self.span.end, |&(_, next)| next)).min(self.span.end)
    }

    /// Where a part of the value stands in its file.
    pub fn span_of(&self, range: Range<usize>) -> Span {
        Span::new(self.span.file, self.locate(range.start)..self.locate(range.end))
    }

    /// Cuts `range` after each escape, so that offsets within a piece are offsets in the file.
    pub fn pieces(&self, range: Range<usize>) -> Vec<Range<usize>> {
        let cuts = self.anchors_within(&range).iter().map(|&(at, _)| at);
        let mut start = range.start;
        cuts.chain([range.end])
            .map(|end| std::mem::replace(&mut start, end)..end)
            .filter(|piece| !piece.is_empty())
            .collect()
    }

    fn anchors_within(&self, range: &Range<usize>) -> &[(usize, usize)] {
        let first = self.anchors.partition_point(|&(at, _)| at <= range.start);
        let last = self.anchors.partition_point(|&(at, _)| at <= range.end);
        &self.anchors[first..last]
    }

    /// A part of the value, without the white space around it.
    pub fn slice(&self, range: Range<usize>) -> Self {
        let part = &self.value[range.clone()];
        let start = range.end - part.trim_start().len();
        let range = start..start + part.trim().len();
        let anchors = self.anchors_within(&range).iter();
        Self {
            value: part.trim().to_owned(),
            anchors: anchors.map(|&(at, in_file)| (at - start, in_file)).collect(),
            span: self.span_of(range),
            is_replaced: self.is_replaced,
        }
    }

    /// With these parts replaced. Each replacement stands at the place of what it replaces.
    pub fn replaced(&self, mut edits: Vec<(Range<usize>, String)>) -> Self {
        edits.sort_by_key(|(range, _)| range.start);
        let (mut new, mut copied) = (Self { is_replaced: true, ..Self::verbatim("", self.span) }, 0);
        let end = (self.value.len()..self.value.len(), String::new());
        for (range, replacement) in edits.into_iter().chain([end]) {
            let (kept, start) = (copied..range.start, new.value.len());
            new.anchors
                .extend(self.anchors_within(&kept).iter().map(|&(at, place)| (start + at - copied, place)));
            new.value.extend([&self.value[kept], &replacement]);
            new.anchors.push((new.value.len(), self.locate(range.end)));
            copied = range.end;
        }
        new
    }

    pub fn trimmed(&self) -> Self {
        self.slice(0..self.value.len())
    }

    pub fn as_str(&self) -> &str {
        &self.value
    }
}

impl Deref for Text {
    type Target = str;

    fn deref(&self) -> &str {
        &self.value
    }
}

impl std::fmt::Display for Text {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(&self.value)
    }
}
