//! Puts prefixes into snippets, types and helper files.

use std::collections::HashSet;
use std::ops::Range;

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use syn::visit::Visit;

use super::Renames;
use super::declared::Space;
use crate::rust::helper::{Definition, Helper};
use crate::rust::words::{Edits, Word, each_word, edited, mark, word};
use crate::rust::{identifier, name_of, tokenize};

/// The names that mean something nearer than a declaration of the library.
#[derive(Default)]
pub(super) struct Shadows {
    /// Variables, which hide only a name that stands alone.
    pub variables: HashSet<String>,
    /// Type parameters.
    pub types: HashSet<String>,
}

impl<'ast> Visit<'ast> for Shadows {
    /// A pattern with a capital letter names a constant.
    fn visit_pat_ident(&mut self, pattern: &'ast syn::PatIdent) {
        self.variables
            .extend(Some(name_of(&pattern.ident)).filter(|name| !name.starts_with(char::is_uppercase)));
        syn::visit::visit_pat_ident(self, pattern);
    }

    fn visit_type_param(&mut self, parameter: &'ast syn::TypeParam) {
        self.types.insert(name_of(&parameter.ident));
    }
}

fn new_name<'a>(found: &Word, renames: &'a Renames, shadows: &Shadows) -> Option<&'a String> {
    let renamed = |space| renames.get(&(space, found.name.clone()));
    let is_macro = mark(found.after.first()) == '!' && mark(found.after.get(1)) != '=';
    let is_method = word(found.back(1)).is_some_and(|before| before == "fn");
    if let Some(module) = found.qualifier() {
        let is_ours = found.starts_path() || renames.contains_key(&(Space::Module, module));
        return renamed(Space::Rust)
            .or_else(|| renamed(Space::Module).filter(|_| found.is_qualifier()))
            .filter(|_| is_ours);
    } else if !found.starts_path() || is_macro || is_method || shadows.types.contains(&found.name) {
        return None;
    }
    let is_literal = matches!(found.after.first(), Some(TokenTree::Group(it)) if it.delimiter() == Delimiter::Brace)
        && found.name.starts_with(char::is_uppercase);
    let is_variable = shadows.variables.contains(&found.name) && !found.is_called() && !is_literal;
    renamed(Space::Module)
        .filter(|_| found.is_qualifier())
        .or_else(|| renamed(Space::Rust).filter(|_| !is_variable))
}

/// The edits to a snippet or, with `is_type`, to the value of a `type`.
pub(super) fn edits(code: &str, is_type: bool, renames: &Renames, shadows: &Shadows) -> Edits {
    // A type that stands alone may be a keyword without its `r#`.
    if let Some(new) =
        renames.get(&(Space::Rust, code.to_owned())).filter(|_| is_type && !shadows.types.contains(code))
    {
        return vec![(0..code.len(), identifier(new))];
    }
    let mut edits = Vec::new();
    each_word(code, |found| {
        let new = match renames.get(&(Space::Rust, found.name.clone())) {
            _ if is_type && found.is_schema_name() => None,
            // A doc comment arrives as an attribute, whose words have the comment's place.
            _ if code[found.range.clone()].starts_with('/') => None,
            Some(new) if is_type && found.starts_path() && !shadows.types.contains(&found.name) => Some(new),
            _ => new_name(found, renames, shadows),
        };
        edits.extend(new.map(|new| (found.range.clone(), identifier(new))));
    });
    for place in tokenize(code).map(|tokens| captures(code, tokens, false)).unwrap_or_default() {
        let name = &code[place.clone()];
        let new = renames.get(&(Space::Rust, name.to_owned())).filter(|_| !shadows.variables.contains(name));
        edits.extend(new.map(|new| (place, new.clone())));
    }
    edits
}

/// The places of constants that format strings may capture, as in `"{LIMIT}"`.
fn captures(code: &str, tokens: TokenStream, is_in_macro: bool) -> Vec<Range<usize>> {
    let (mut found, mut previous) = (Vec::new(), None);
    for token in tokens {
        let range = token.span().byte_range();
        match &token {
            TokenTree::Group(group) => {
                let is_formatting =
                    mark(previous.as_ref()) == '!' && group.delimiter() == Delimiter::Parenthesis;
                found.extend(captures(code, group.stream(), is_formatting));
            }
            TokenTree::Literal(_) if is_in_macro => {
                let literal = code[range.clone()].replace("{{", "  ");
                for (open, _) in literal.match_indices('{') {
                    let name = literal[open + 1..].split(['}', ':']).next().unwrap_or_default();
                    let start = range.start + open + 1;
                    found.extend((!name.contains(char::is_lowercase)).then_some(start..start + name.len()));
                }
            }
            _ => {}
        }
        previous = Some(token);
    }
    found
}

/// Gives nothing if the file stays as it is. Each item is looked at alone, with the names that it binds.
pub(super) fn rewritten_file(text: &str, renames: &Renames) -> Option<String> {
    let mut all = Vec::new();
    for (name, span, definition) in Helper::of_text(text).definitions {
        let new = renames.get(&(Space::Rust, name)).filter(|_| !matches!(definition, Definition::Import(_)));
        all.extend(new.map(|new| (span.start..span.end, identifier(new))));
    }
    for item in tokenize(text).and_then(syn::parse2::<syn::File>).ok()?.items {
        let (mut shadows, Range { start, end }) =
            (Shadows::default(), syn::spanned::Spanned::span(&item).byte_range());
        shadows.visit_item(&item);
        let found = edits(text.get(start..end)?, false, renames, &shadows).into_iter();
        all.extend(found.map(|(range, new)| (start + range.start..start + range.end, new)));
    }
    edited(text, all)
}
