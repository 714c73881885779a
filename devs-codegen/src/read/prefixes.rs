//! Loads included files and helper files, with the prefixes that `crate::prefix` works out.

use super::Reader;
use crate::prefix::{Scope, Scopes};
use crate::source::{Span, Text};

impl Reader<'_> {
    fn scope_at(&self, link: &Text) -> Scope {
        self.scope_of.get(&link.span.file).copied().unwrap_or(Scope::MAIN)
    }

    /// Gives nothing for a file that was loaded before with the same prefix.
    pub(super) fn include(&mut self, href: &Text, prefix: Option<&Text>) -> Option<usize> {
        if prefix.is_some() && self.scopes.is_none() {
            let main = &self.sources.files[0];
            self.scopes = Some(Scopes::among(self.files, &main.path, &main.text));
        }
        let Some(scopes) = &self.scopes else { return self.follow(href) };
        let path = self.locate(href);
        let scope = match scopes.of_link(self.scope_at(href), &path, prefix.map(Text::as_str)) {
            Ok(scope) => scope,
            Err(cause) => return self.give_up(prefix.unwrap_or(href).span, cause),
        };
        let file = self.load(&path, Some(href.span), scope)?;
        self.scope_of.insert(file, scope);
        match self.scopes.as_ref()?.xml(scope, &path, &self.sources.files[file].text) {
            Ok(text) => self.sources.replace(file, text),
            Err((range, cause)) => return self.give_up(Span::new(file, range), cause),
        }
        Some(file)
    }

    /// Also gives the prefix of the file's module.
    pub(super) fn helper_file(&mut self, src: &Text) -> Option<(usize, String)> {
        let Some(scopes) = &self.scopes else { return Some((self.follow(src)?, String::new())) };
        let path = self.locate(src);
        let scope = scopes.of_link(self.scope_at(src), &path, None).unwrap_or(Scope::MAIN);
        let (file, scopes) = (self.load(&path, Some(src.span), scope)?, self.scopes.as_ref()?);
        self.sources.replace(file, scopes.rust(scope, &self.sources.files[file].text));
        Some((file, scopes.prefix(scope).to_owned()))
    }

    fn give_up<T>(&mut self, span: Span, cause: String) -> Option<T> {
        self.diagnostics.get_mut().error(span, cause);
        self.complete = false;
        None
    }
}
