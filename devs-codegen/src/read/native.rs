//! Models in C or C++, and the files that they reach.

use super::element::Element;
use super::models::model;
use super::{Files, Reader, identity};
use crate::document::{Body, CFile, Model, Native};
use crate::emit::native::{copy_name, is_cpp, quoted_includes};
use crate::source::{Span, Text};

pub(super) fn declaration(element: Element, src: Text) -> Model {
    if let Some(path) = element.optional("rust") {
        element.refuse(path.span, "a model is in Rust or in C, not in both", "remove `rust` or `src`");
    }
    let language = is_cpp(&src);
    if language.is_none() {
        let help = "C ends in `.c`, and C++ in `.cc`, `.cpp` or `.cxx`; Rust is bound with `rust`";
        element.refuse(src.span, format!("`{src}` is neither C nor C++"), help);
    }
    let order = element.choice("confluent");
    let (is_cpp, external_first) = (language == Some(true), order == Some("external-first"));
    model(element, |_| Body::Native(Native { src, file: None, is_cpp, external_first }))
}

impl Reader<'_> {
    /// As `follow`, but also for a file that was loaded before.
    pub(super) fn follow_again(&mut self, link: &Text) -> Option<usize> {
        let wanted = identity(&self.locate(link));
        self.follow(link)
            .or_else(|| self.sources.files.iter().position(|file| identity(&file.path) == wanted))
    }

    fn exists(&self, link: &Text) -> bool {
        match self.files {
            Files::Disk | Files::Beside(_) => self.locate(link).is_file(),
            Files::Memory(texts) => texts.iter().any(|(name, _)| *name == link.as_str()),
        }
    }

    /// The number of the file in `known`, which also gets all that it includes.
    pub(super) fn c_file(&mut self, link: &Text, known: &mut Vec<CFile>) -> Option<usize> {
        let source = self.follow_again(link)?;
        if let Some(number) = known.iter().position(|file| file.source == source) {
            return Some(number);
        }
        let (number, file) = (known.len(), &self.sources.files[source]);
        let (name, mut text) =
            (file.path.file_name().unwrap_or_default().display().to_string(), file.text.clone());
        known.push(CFile { source, name, text: String::new() });
        for range in quoted_includes(&text).into_iter().rev() {
            let link = Text::verbatim(&text[range.clone()], Span::new(source, range.clone()));
            // Any other is for the compiler to find.
            if let Some(included) = self.exists(&link).then(|| self.c_file(&link, known)).flatten() {
                text.replace_range(range, &copy_name(included, &known[included].name));
            }
        }
        known[number].text = text;
        Some(number)
    }
}
